"""This package makes a variant of a problem for each student, with sheets, keys and a quiz, and marks the
class.
"""
