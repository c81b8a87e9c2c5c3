"""Solving a study's cases and storing them: workers, clusters and the folder."""
