"""A problem: its declarations, model, methods, page and files."""
