"""This package finds the conditions of a network, as a surveyor would choose them."""
