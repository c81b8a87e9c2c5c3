"""Where reference values come from: tables, fits and published solutions."""
