"""This package puts a marked paper into words."""
