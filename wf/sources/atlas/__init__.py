"""The shipped atlas: finite-element values for any pipe, by interpolation."""
