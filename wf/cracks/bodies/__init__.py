"""The components that build their own solids for the general mesher, one in each file."""
