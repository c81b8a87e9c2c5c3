"""Our values beside exact and published ones."""
