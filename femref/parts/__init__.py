"""A user's own part: its model, in a file or in Python, and K along its cracks."""
