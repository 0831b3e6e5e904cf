"""The frozen declarations of a problem or a network."""
