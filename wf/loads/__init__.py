"""The stress normal to the crack plane in the uncracked body, against the depth x."""
