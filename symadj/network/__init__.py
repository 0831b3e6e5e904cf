"""This package reads a geodetic network into a field book, models it, adjusts it and reports on it."""
