"""From a geometry to a solution, with its error estimate, limits and doubts."""
