"""This package holds a problem's steps as a graph, so that each can be redone from a student's numbers."""
