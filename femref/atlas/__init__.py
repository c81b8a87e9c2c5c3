"""Computing the atlas that `wf` ships."""
