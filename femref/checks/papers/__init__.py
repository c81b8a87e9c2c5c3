"""`femref paper`: the tables of the five source papers, computed again beside the printed ones."""
