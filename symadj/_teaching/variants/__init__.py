"""A different problem for every student."""
