"""A fit for those without femref: as a report, as code, in a spreadsheet or in LaTeX."""
