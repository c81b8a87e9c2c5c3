"""The atlas's formats 1 and 2, whose series come from a full grid of solves."""
