"""Judging a paper's entries, and awarding their points."""
