"""This package judges a paper's entries, and awards their points."""
