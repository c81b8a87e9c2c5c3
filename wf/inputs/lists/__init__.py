"""Lists of flaws: a file's columns as options, its rows in batches, and the results."""
