"""The life of a crack: its stages, their integration, and the result."""
