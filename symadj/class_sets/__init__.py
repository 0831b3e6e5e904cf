"""A different problem for every student, with sheets, keys and a quiz."""
