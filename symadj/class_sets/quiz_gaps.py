"""This module writes Moodle's numerical gap for a result."""

import math
from collections.abc import Iterable, Sequence

from symadj.class_sets.key import Asked
from symadj.document.language import Language
from symadj.units.digits import showing
from symadj.units.printing import counted_text
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE, ONE, SECOND, Unit

Slips = Sequence[tuple[str, float]]  # each slip's name, and the result that it leads to
_SMALL = ("errors/", "limits/", "residuals/", "sigmas/", "ellipses/")
_SMALL_SHARE = 0.01  # such a value may be off by this share of itself, for rounding on the way
_UNCERTAINTY_SHARE = 0.05  # an adjusted value may be off by this share of its correction or sigma
_LARGEST_ALTERNATIVE = 1e12  # a slip's result beyond that is one that nobody would enter
_MOST_ALTERNATIVES = 4
_GAP_WIDTH = "999999999.999"  # a wrong alternative that keeps the box's width from hinting at the answer


def gap_of(asked: Asked, slips: Slips, language: Language) -> tuple[str, Unit, int]:
    """Return the gap for the result, its unit, and the decimals that it needs.

    An entry that matches one of the `slips` gets a hint that names it.
    """
    tolerance = max(1.5 * asked.notation.step, _UNCERTAINTY_SHARE * asked.uncertainty)
    if asked.key.startswith(_SMALL) and not asked.period:
        tolerance = max(tolerance, _SMALL_SHARE * abs(asked.value))
    rights = [asked.value]
    if (
        asked.period
    ):  # the same angle on the other side of zero, and beyond a turn if the tolerance gets there
        rights.append(asked.value - math.copysign(asked.period, asked.value))
        if 0 <= asked.value < tolerance:
            rights.append(asked.value + asked.period)
    hints: dict[float, str] = {}
    for name, value in slips:
        is_apart = all(abs(value - other) > 2.5 * tolerance for other in (*rights, *hints))
        if is_apart and abs(value) < _LARGEST_ALTERNATIVE and len(rights) + len(hints) <= _MOST_ALTERNATIVES:
            slip = language.word(f"slip_{name.replace('-', '_')}")
            hints[value] = "".join(map(str, language.phrase("hint_slip", slip=slip)))
    finer = _entered_notation(asked.notation)
    right = [_interval(value, tolerance, finer) for value in rights]
    wrong = {_interval(value, tolerance, finer): hint for value, hint in hints.items()}
    decimals = max(math.ceil(-math.log10(tolerance / finer.unit.size)), 0)
    return _gap(right, wrong, language), finer.unit, decimals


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


def _gap(right: Iterable[str], wrong: dict[str, str], language: Language) -> str:
    """Return a cloze gap that accepts the `right` intervals, and gives each `wrong` one its hint."""
    alternatives = [f"={interval}" for interval in dict.fromkeys(right)]
    alternatives += [f"%0%{interval}#{hint}" for interval, hint in wrong.items()]
    alternatives += [f"%0%{_GAP_WIDTH}:0.0", f"*#{language.word('quiz_wrong')}"]
    return f"{{1:NUMERICAL:{'~'.join(alternatives)}}}"
