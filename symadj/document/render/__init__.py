"""This package renders a document in each output format."""
