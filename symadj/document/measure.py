"""This module estimates the size of mathematics, so that lines break before TeX sees them."""

import re
from functools import lru_cache

from symadj.document.glyphs import FUNCTIONS, OPERATORS, RELATIONS
from symadj.document.latex_syntax import FRACTIONS, SIZES, SPACES, Atom, matrix_cells, parse_latex

LINE = 37.0  # beside an equation number, on A4 with 25 mm margins at 11 pt
_MATRIX = re.compile(r"\\begin\{(?:bmatrix|cases)\}(.*?)\\end\{")
_DIGITS = str.maketrans("123456789", "000000000")
_FIXED = dict.fromkeys("0123456789", 0.5) | dict.fromkeys(".,;'|", 0.3) | dict.fromkeys("()[]ijlt", 0.39)
_FIXED |= dict.fromkeys(SIZES, 0.1) | SPACES | {name: 0.45 * len(name) - 0.1 for name in FUNCTIONS}
_FIXED |= dict.fromkeys(RELATIONS, 1.34) | {"m": 0.85, r"\Delta": 0.84, r"\cdot": 0.72}


def width(latex: str) -> float:
    """Return the estimated width of the LaTeX, in em."""
    # All digits are equally wide, so the pages of one exercise set share their measurements.
    return _width(latex.translate(_DIGITS))


@lru_cache(maxsize=50_000)
def _width(latex: str) -> float:
    return _sequence_width(parse_latex(latex), 1.0)


def height(latex: str) -> float:
    """Return the estimated height of the LaTeX, in lines."""
    return max(
        [1.7 if r"\frac" in latex else 1.0, *(body.count(r"\\") + 1 for body in _MATRIX.findall(latex))]
    )


def _sequence_width(atoms: list[Atom] | None, fraction_scale: float) -> float:
    """Return the width of the atoms with their scripts, in em. Fractions are scaled by `fraction_scale`."""
    total = 0.0
    for place, atom in enumerate(atoms or ()):
        if atom.head in OPERATORS and atom.head not in _FIXED:
            total += 1.22 if place else 0.78
        else:
            total += _nucleus_width(atom, fraction_scale)
        if atom.below or atom.above:
            total += 0.05 + 0.76 * max(_sequence_width(atom.below, 0.8), _sequence_width(atom.above, 0.8))
    return total


def _nucleus_width(atom: Atom, fraction_scale: float) -> float:
    """Return the width of one atom without its scripts, in em. A fraction is scaled by `fraction_scale`."""
    if atom.head in FRACTIONS:
        return 0.24 + fraction_scale * max(_sequence_width(part, 0.8) for part in atom.arguments)
    if atom.head == r"\begin":
        columns = list(zip(*matrix_cells(atom), strict=False))
        return 0.5 + sum(0.92 + max(_sequence_width(cell, 0.8) for cell in column) for column in columns)
    if atom.arguments:
        sign = 1.0 if atom.head == r"\sqrt" else 0.0
        return sign + _sequence_width(atom.arguments[0], fraction_scale)
    return _FIXED.get(atom.head, 0.8 if atom.head.lstrip("\\")[:1].isupper() else 0.56)
