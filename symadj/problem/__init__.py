"""This package holds `Problem` and `Solution` as users get them, with their files and their JSON."""
