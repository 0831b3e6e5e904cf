"""A problem's declarations, read and checked together as a model."""
