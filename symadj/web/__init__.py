"""This package serves problems for practice in the browser."""
