"""The drawing of a problem's figure, to scale."""
