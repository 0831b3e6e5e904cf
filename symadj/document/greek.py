"""This module maps the English spellings of the Greek letters to the letters."""

_SPELLINGS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = dict(zip(_SPELLINGS.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK |= {spelling.capitalize(): letter.upper() for spelling, letter in GREEK.items()}
