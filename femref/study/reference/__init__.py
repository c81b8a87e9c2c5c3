"""From a range and a tolerance to proven formulas. See docs/how-to/formulas.md."""
