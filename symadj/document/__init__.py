"""A page's blocks, figures and languages."""
