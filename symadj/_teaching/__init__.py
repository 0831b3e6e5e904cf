"""Marking hand calculations and drawing exercise variants."""
