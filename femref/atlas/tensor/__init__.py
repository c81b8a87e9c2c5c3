"""Building an atlas of format 2, from a full grid of solves."""
