"""What `femref.compare` returns."""

from femref.checks.comparison import Comparison, Difference

__all__ = ["Comparison", "Difference"]
