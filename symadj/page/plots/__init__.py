"""This package draws the plots on a page: ellipses, true errors and fitted curves."""
