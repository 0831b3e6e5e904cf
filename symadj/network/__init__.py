"""A geodetic network: its field book, model, adjustment and report."""
