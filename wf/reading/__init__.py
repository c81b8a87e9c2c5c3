"""Users' files, from bytes to cells, numbers, tables and stress profiles."""
