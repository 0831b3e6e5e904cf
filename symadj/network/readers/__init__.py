"""This package reads networks from tables, Leica GSI files and GNU Gama's files."""
