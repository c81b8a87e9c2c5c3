"""From K to the answer: critical sizes, thermal shock, and lives."""
