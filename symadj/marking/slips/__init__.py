"""The typical slips, and what each does to a number or a formula."""
