"""From a network's model to its adjusted result."""
