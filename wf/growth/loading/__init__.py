"""What a crack bears: cycles and their counting, as factors on a few unit loads."""
