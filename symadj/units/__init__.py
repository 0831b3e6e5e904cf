"""Quantities as people type and print them."""
