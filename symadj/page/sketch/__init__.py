"""The drawing of a problem's geometry, to scale."""
