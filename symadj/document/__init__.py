"""This package holds a page's blocks and languages, and renders them."""
