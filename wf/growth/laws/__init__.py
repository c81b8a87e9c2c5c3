"""How fast a crack grows at a given K. A new law is one class, and its name in a table."""
