"""What a study makes of its stored cases: tables, fits, plots and the page."""
