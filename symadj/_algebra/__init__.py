"""Formulas: parse, check, differentiate, compile."""
