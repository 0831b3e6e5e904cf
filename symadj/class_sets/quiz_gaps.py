"""This module writes Moodle's numerical gaps for a result: one gap, or one for each part of an angle."""

import math
from collections.abc import Iterable, Sequence

from symadj.class_sets.key import Asked
from symadj.document.language import Language
from symadj.units.digits import showing
from symadj.units.printing import counted_text
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE, MINUTE, ONE, SECOND, Unit

Slips = Sequence[tuple[str, float]]  # each slip's name, and the result that it leads to
_SMALL = ("errors/", "residuals/", "sigmas/", "ellipses/")
_SMALL_SHARE = 0.01  # such a value may be off by this share of itself, for rounding on the way
_UNCERTAINTY_SHARE = 0.05  # an adjusted value may be off by this share of its correction or sigma
_LARGEST_ALTERNATIVE = 1e12  # a slip's result beyond that is one that nobody would enter
_MOST_ALTERNATIVES = 4
_GAP_WIDTH = "999999999.999"  # a wrong alternative that keeps the box's width from hinting at the answer
_PART_WIDTH = "9999.99"
_PARTS = (DEGREE, MINUTE, SECOND)


def gaps_of(asked: Asked, slips: Slips, language: Language) -> tuple[list[tuple[str, Unit]], int]:
    """Return each gap for the result with its unit, and the decimals that the last gap needs.

    An entry that matches one of the `slips` gets a hint that names it.
    """
    tolerance = max(1.5 * asked.notation.step, _UNCERTAINTY_SHARE * asked.uncertainty)
    if asked.key.startswith(_SMALL) and not asked.period:
        tolerance = max(tolerance, _SMALL_SHARE * abs(asked.value))
    rights = [
        asked.value,
        *([asked.value - math.copysign(asked.period, asked.value)] if asked.period else []),
    ]
    hints: dict[float, str] = {}
    for name, value in slips:
        is_apart = all(abs(value - other) > 2.5 * tolerance for other in (*rights, *hints))
        if is_apart and abs(value) < _LARGEST_ALTERNATIVE and len(rights) + len(hints) <= _MOST_ALTERNATIVES:
            slip = language.word(f"slip_{name.replace('-', '_')}")
            hints[value] = "".join(map(str, language.phrase("hint_slip", slip=slip)))
    units = [asked.notation.unit]
    if asked.notation.parts > 1:
        first = _PARTS.index(asked.notation.unit)
        units = list(_PARTS[first : first + asked.notation.parts])
    if len(units) > 1 and asked.value - tolerance < 0 and abs(asked.value) - tolerance < units[0].size:
        units = units[-1:]  # a gap cannot hold -0°
    finer = Notation(units[-1], showing(Notation(units[-1], 0), asked.notation.step, 1).decimals + 1)
    if len(units) == 1:
        finer = (
            asked.notation.with_decimals(asked.notation.decimals + 1) if asked.notation.parts == 1 else finer
        )
        right = [_interval(value, tolerance, finer) for value in rights]
        wrong = {_interval(value, tolerance, finer): hint for value, hint in hints.items()}
        gaps = [_gap(right, wrong, _GAP_WIDTH, language)]
    else:
        gaps = _angle_gaps(rights, hints, tolerance, units, finer, language)
    decimals = max(math.ceil(-math.log10(tolerance / units[-1].size)), 0)
    return list(zip(gaps, units, strict=True)), decimals


def _interval(value: float, tolerance: float, notation: Notation) -> str:
    """Return Moodle's "value:tolerance", with both as bare numbers in the notation's unit and digits."""
    bare = Notation(ONE, notation.decimals)
    return (
        f"{counted_text(notation.count(value), bare)}:{counted_text(round(tolerance / notation.step), bare)}"
    )


def _gap(right: Iterable[str], wrong: dict[str, str], width: str, language: Language) -> str:
    """Return a cloze gap that accepts the `right` intervals, and gives each `wrong` one its hint.

    `width` is a further wrong answer, whose length sets the size of the box.
    """
    alternatives = [f"={interval}" for interval in dict.fromkeys(right)]
    alternatives += [f"%0%{interval}#{hint}" for interval, hint in wrong.items()]
    alternatives += [f"%0%{width}:0.0", f"*#{language.word('quiz_wrong')}"]
    return f"{{1:NUMERICAL:{'~'.join(alternatives)}}}"


def _angle_gaps(
    rights: list[float],
    hints: dict[float, str],
    tolerance: float,
    units: list[Unit],
    finer: Notation,
    language: Language,
) -> list[str]:
    """Return a gap for each of an angle's `units`, such as degrees, minutes and seconds.

    The sign goes with the first gap. Near a whole minute, the numbers on both sides of it are right.
    """

    def parts(value: float, written: float) -> list[str]:
        """Return the intervals of the parts of `value`, when its whole parts are taken from `written`."""
        wholes, rest = [], abs(written)
        for unit in units[:-1]:
            count, rest = divmod(rest, unit.size)
            wholes.append(int(count))
        last = abs(value) - (abs(written) - rest)
        wholes[0] *= -1 if value < 0 else 1
        return [*(f"{count}.0:0.0" for count in wholes), _interval(last, tolerance, finer)]

    steps = min(math.ceil(tolerance / units[-2].size), _MOST_ALTERNATIVES)
    shifts = sorted((tolerance * step / steps for step in range(-steps, steps + 1)), key=abs)
    usual = [value for value in rights if value > 0 or value == rights[0]]
    accepted = [parts(value, value + shift) for value in usual for shift in shifts]
    gaps, named = [], set[float]()
    for place in range(len(units)):
        right = [intervals[place] for intervals in accepted]
        wrong = {}
        for value, hint in hints.items():
            if value not in named and (interval := parts(value, value)[place]) not in right:
                wrong[interval] = hint
                named.add(value)
        gaps.append(_gap(right, wrong, _PART_WIDTH, language))
    return gaps
