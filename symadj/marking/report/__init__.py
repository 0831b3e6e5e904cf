"""A marked paper in words."""
