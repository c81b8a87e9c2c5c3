"""A finite-element result as data, and its file. It needs no finite-element code."""
