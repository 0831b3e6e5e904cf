"""Formulas: read, check, differentiate, print and compile."""
