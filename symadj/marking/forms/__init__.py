"""This package writes what a student fills in: blank answer files and HTML forms."""
