"""This package turns the readings of a field book into the observations that are adjusted."""
