"""This module reads an observation's σ wherever it is typed: in the settings, a call or a table's cell."""

from functools import lru_cache

from symadj.errors import SymadjError, quoted
from symadj.formulas.compiled import constant_value
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.reader import FormulaReader
from symadj.formulas.sigma import read_sigma
from symadj.formulas.tree import Literal, Name, Node, names_in
from symadj.network.kinds import LINE_LENGTH
from symadj.units.dimension import LENGTH, Dimension
from symadj.units.quantity import as_measure


def sigma_formula(given: object, dimension: Dimension, may_be_bare: bool, decimal_marks: str = "") -> Node:
    """Return `given` as the formula of a σ: a quantity, or a formula in the line's length d.

    For a length, ppm and per cent are shares of d. A σ that is unreadable or not of this `dimension` is
    refused, but with `may_be_bare` a number needs no unit.
    """
    whole = Name(LINE_LENGTH) if dimension == LENGTH else None
    formula = read_sigma(given, FormulaReader([LINE_LENGTH], decimal_marks), whole, dimension)
    if may_be_bare and isinstance(formula, Literal) and not formula.quantity.unit.symbols:
        as_measure(formula.quantity.si, dimension)  # which refuses bare seconds
        return formula
    found = Dimensions({LINE_LENGTH: LENGTH}).of(formula)
    if not found.matches(dimension) or found.is_angle != dimension.is_angle:
        raise SymadjError(
            f"{quoted(given)} is {found}, but {dimension} is needed. Write it with a unit, as in "
            '"1 mm" or "3 cc".'
        )
    return formula


def row_sigma(given: object, dimension: Dimension, decimal_marks: str = "") -> float | Node:
    """Read `given` as one row's σ: a number in SI units, or a formula if it depends on the line's length.

    A bare number is taken as SI. A σ that is unreadable or not of this `dimension` is refused.
    """
    if isinstance(given, str):
        return _typed_sigma(given, dimension, decimal_marks)
    if isinstance(given, int | float):
        return as_measure(given, dimension)
    return _evaluated(sigma_formula(given, dimension, True))


@lru_cache(maxsize=1024)  # most rows repeat a few texts
def _typed_sigma(text: str, dimension: Dimension, decimal_marks: str) -> float | Node:
    """Read `text` as `row_sigma` does, and cache the answer."""
    return _evaluated(sigma_formula(text, dimension, True, decimal_marks))


def _evaluated(formula: Node) -> float | Node:
    """Return the formula's value in SI units, or the formula itself if it holds a name."""
    if isinstance(formula, Literal):
        return formula.quantity.si
    return formula if names_in(formula) else constant_value(formula)
