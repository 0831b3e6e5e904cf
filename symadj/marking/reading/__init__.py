"""This package reads a paper: its files, and the numbers, formulas and matrices in them."""
