"""This package finds approximate coordinates for the points that have none."""
