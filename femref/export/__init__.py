"""Meshes and fields as files for other programs."""
