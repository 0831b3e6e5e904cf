"""This module writes Moodle's gaps: for a number, for a cell of a matrix, and for a verdict."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from symadj.class_sets.key import VALUE_TABLES
from symadj.document.language import Language
from symadj.document.render.svg import markup_text
from symadj.document.render.unicode_math import inline_text
from symadj.least_squares.linalg import Array
from symadj.page.question.answer import Answer
from symadj.units.digits import showing
from symadj.units.printing import counted_text
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE, ONE, SECOND, Unit

Slips = Sequence[tuple[str, float]]  # each slip's name, and the result that it leads to
_SMALL_SHARE = 0.01  # all but a value may be off by this share of itself, for rounding on the way
_UNCERTAINTY_SHARE = 0.05  # an adjusted value may be off by this share of its correction or sigma
_ZERO_SHARE = 1e-3  # any cell of a matrix may be off by this share of its neighbours
_ZERO_DECIMALS = 3  # of a number that is zero, and so has no digits to go by
_LARGEST_ALTERNATIVE = 1e12  # a slip's result beyond that is one that nobody would enter
_MOST_ALTERNATIVES = 4
_GAP_WIDTH = "999999999.999"  # a wrong alternative that keeps the box's width from hinting at the answer
_LARGEST_TOTAL = 10_000  # of a question's weights; Moodle's grades have five digits before the point


def whole_weights(points: Sequence[float]) -> list[int]:
    """Return whole numbers in the ratios of the gaps' points, which Moodle needs. Whole points stay.

    If exact ratios need too large a total, they are rounded. Gaps that are all worth nothing get 1 each.
    """
    if not any(points):
        return [1] * len(points)
    shares = [Fraction(share).limit_denominator(10**6) for share in points]
    scale = Fraction(math.lcm(*(share.denominator for share in shares)))
    scale = min(scale, _LARGEST_TOTAL / sum(shares, Fraction()))
    return [max(round(share * scale), 1) if share else 0 for share in shares]


def choice_gap(verdict: Answer, weight: int) -> str:
    """Return a verdict's menu. Its choices have the same order in every variant."""

    def escaped(text: str) -> str:
        return markup_text(text.replace("~", "∼").replace("#", r"\#").replace("}", r"\}"))

    choices = (
        ("=" if word == verdict.word else "%0%") + escaped(inline_text(text))
        for word, text in verdict.choices.items()
    )
    return f"{{{weight}:MULTICHOICE:{'~'.join(choices)}}}"


def cell_gaps(matrix: Array, weight: int, language: Language) -> list[list[str]]:
    """Return a Moodle gap for each cell of a matrix, by rows, each with the `weight`.

    Its tolerance is a share of the cell's value; near zero, it goes by the other cells.
    """

    def text(number: float) -> str:
        return np.format_float_positional(number + 0.0, 6, fractional=False, trim="0")

    sizes = np.abs(matrix)
    real = sizes[sizes > 1e-12 * sizes.max()]
    neighbours = np.minimum.outer(sizes.max(axis=1), sizes.max(axis=0))
    floor = _ZERO_SHARE * np.maximum(neighbours, real.min() if real.size else 1.0)
    tolerances = np.maximum(_SMALL_SHARE * sizes, floor)
    cells = np.where(sizes > 1e-12 * neighbours, matrix, 0.0)
    return [
        [
            _gap([f"{text(cell)}:{text(tolerance)}"], {}, weight, language)
            for cell, tolerance in zip(*row, strict=True)
        ]
        for row in zip(cells.tolist(), tolerances.tolist(), strict=True)
    ]


def _tolerance(asked: Answer, notation: Notation) -> float:
    """Return by how much an entry may be off, in SI. A count must be exact."""
    if asked.is_count:
        return 0.0
    tolerance = max(1.5 * notation.step, _UNCERTAINTY_SHARE * asked.uncertainty)
    is_small = asked.table not in VALUE_TABLES and not asked.period
    return max(tolerance, _SMALL_SHARE * abs(asked.value)) if is_small else tolerance


def gap_of(asked: Answer, slips: Slips, weight: int, language: Language) -> tuple[str, Unit, int]:
    """Return the gap for a number, its unit, and the decimals that it needs.

    An entry that matches one of the `slips` gets a hint that names it. Only the first few slips count, and
    none whose value is huge, or near a right one or an earlier slip's. For an equation the number is its
    misclosure, which is right with either sign.
    """
    notation = asked.notation
    if not (asked.value or asked.is_count or notation.decimals or asked.table in VALUE_TABLES):
        notation = notation.with_decimals(_ZERO_DECIMALS)
    tolerance = _tolerance(asked, notation)
    rights = [asked.value, -asked.value] if asked.table == "equations" else [asked.value]
    # The same angle is right on the other side of zero, and beyond a turn if the tolerance gets there.
    if asked.period:
        rights.append(asked.value - math.copysign(asked.period, asked.value))
        if 0 <= asked.value < tolerance:
            rights.append(asked.value + asked.period)
    hints: dict[float, str] = {}
    for name, value in slips:
        is_apart = all(abs(value - other) > 2.5 * tolerance for other in (*rights, *hints))
        if is_apart and abs(value) < _LARGEST_ALTERNATIVE and len(rights) + len(hints) <= _MOST_ALTERNATIVES:
            slip = language.word(f"slip_{name.replace('-', '_')}")
            hints[value] = "".join(map(str, language.phrase("hint_slip", slip=slip)))
    finer = _entered_notation(notation)
    right = [_interval(value, tolerance, finer) for value in rights]
    wrong = {_interval(value, tolerance, finer): hint for value, hint in hints.items()}
    decimals = max(math.ceil(-math.log10(tolerance / finer.unit.size)), 0) if tolerance else 0
    return _gap(right, wrong, weight, language), finer.unit, decimals


def _entered_notation(notation: Notation) -> Notation:
    """Return the notation of a gap's numbers, which has one digit more than the page's.

    Moodle grades each gap by itself, so it cannot carry between the parts of an angle. An angle is therefore
    one number: decimal degrees, or seconds if it is written in minutes and seconds.
    """
    if notation.parts == 1:
        return notation.with_decimals(notation.decimals + 1)
    return showing(Notation(DEGREE if notation.unit == DEGREE else SECOND, 0), notation.step, 2)


def _interval(value: float, tolerance: float, notation: Notation) -> str:
    """Return Moodle's "value:tolerance", with both as bare numbers in the notation's unit and digits."""
    bare = Notation(ONE, notation.decimals)
    return (
        f"{counted_text(notation.count(value), bare)}:{counted_text(round(tolerance / notation.step), bare)}"
    )


def _gap(right: Iterable[str], wrong: dict[str, str], weight: int, language: Language) -> str:
    """Return a cloze gap that accepts the `right` intervals, and gives each `wrong` one its hint."""
    alternatives = [f"={interval}" for interval in dict.fromkeys(right)]
    alternatives += [f"%0%{interval}#{hint}" for interval, hint in wrong.items()]
    alternatives += [f"%0%{_GAP_WIDTH}:0.0", f"*#{language.word('quiz_wrong')}"]
    return f"{{{weight}:NUMERICAL:{'~'.join(alternatives)}}}"
