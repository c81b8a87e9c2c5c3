"""Published solutions, as they were printed."""
