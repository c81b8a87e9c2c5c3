"""Closed formulas fitted to a table: their forms, the fitting, storage and export."""
