"""The conditions of a network, as a surveyor would choose them."""
