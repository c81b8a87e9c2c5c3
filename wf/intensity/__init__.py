"""K and the T-stress for a crack under a load."""
