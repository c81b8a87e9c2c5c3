"""The one style of plot and the one set of page templates, for `wf` and `femref` alike."""
