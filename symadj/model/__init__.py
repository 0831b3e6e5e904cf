"""This package reads a problem's declarations and checks them together, which gives its model."""
