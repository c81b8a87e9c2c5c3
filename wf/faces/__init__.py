"""The face of each shape, and the part of its weight function that is known in closed form."""
