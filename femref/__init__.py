"""Reference stress intensity factors for cracked cylinders and plates, by finite elements."""

import lazy_loader

# The public names are in __init__.pyi. Each is imported on first use, so that `femref --help` and
# a refusal of bad input come at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
