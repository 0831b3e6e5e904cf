"""This package reads, checks, differentiates, prints and compiles formulas."""
