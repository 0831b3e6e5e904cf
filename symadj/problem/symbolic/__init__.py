"""A problem in symbols: its matrices, its general solution and its NumPy functions."""
