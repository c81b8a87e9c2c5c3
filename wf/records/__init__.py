"""A calculation on one page, for a checker to sign."""
