"""What an engineer types or lists, turned into flaws, loads and sources."""
