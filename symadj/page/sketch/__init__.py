"""This package draws a problem's geometry, to scale."""
