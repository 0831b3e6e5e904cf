"""This package holds the table of typical slips, and what each does to a number or a formula."""
