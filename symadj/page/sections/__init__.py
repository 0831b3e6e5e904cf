"""This package holds the writers of the numeric page's sections, one file for each subject."""
