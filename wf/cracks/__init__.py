"""What is cracked, and how: bodies, shapes, sizes and units."""
