"""Finite-element results as data, and the true weight function. Needs no finite-element code."""
