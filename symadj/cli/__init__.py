"""This package is the symadj command."""
