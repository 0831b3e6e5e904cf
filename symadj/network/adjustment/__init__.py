"""This package adjusts a network's model and gives its result."""
