"""A problem's matrices in symbols, and its NumPy functions."""
