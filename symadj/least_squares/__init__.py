"""This package computes least squares, statistical tests and error ellipses on plain arrays."""
