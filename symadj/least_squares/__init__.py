"""Least squares, tests and ellipses on plain arrays."""
