"""This module chooses how many digits a number needs, and the small unit for its errors."""

import math
from collections.abc import Sequence
from dataclasses import replace

from symadj.units.dimension import LENGTH
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import (
    CC,
    DEGREE,
    GON,
    METRE,
    MILLIGON,
    MILLIMETRE,
    MINUTE,
    SECOND,
)

DMS = Notation(DEGREE, 0, 3)
_LARGEST_IN_MINUTES = math.radians(3)
MOST_DIGITS = 14


def is_typed(quantity: Quantity) -> bool:
    """Tell whether the quantity has few enough digits to have been typed.

    Otherwise it was computed, and its sixteen digits mean nothing.
    """
    return len(str(abs(quantity.count))) <= MOST_DIGITS


def showing(notation: Notation, size: float, digits: int) -> Notation:
    """Return the notation with as many decimals as show `digits` significant digits of the SI value `size`.

    The decimals lie between 0 and 200, and a size of zero gets none.
    """
    in_last_part = abs(size) / notation.with_decimals(0).step
    decimals = digits - 1 - math.floor(math.log10(in_last_part * (1 + 1e-9))) if in_last_part else 0
    return notation.with_decimals(min(max(decimals, 0), 200))


def trimmed(notation: Notation, values: Sequence[float], least: int = 0) -> Notation:
    """Return the shortest form of the notation that still shows all the SI `values` exactly.

    At least `least` decimals stay. If that is 0, an angle may also lose its seconds.
    """
    shorter = [notation.with_decimals(decimals) for decimals in range(least, notation.decimals)]
    if notation.parts > 1 and not least and (notation.parts == 3 or notation.unit == MINUTE):
        shorter.insert(0, replace(notation, decimals=0, parts=notation.parts - 1))
    for candidate in shorter:
        counts = ((value - notation.unit.zero) / candidate.step for value in values)
        if all(abs(count - round(count)) * candidate.step < 1e-4 * notation.step for count in counts):
            return candidate
    return notation


def small_unit(notation: Notation, size: float, prefers_cc: bool = False) -> Notation:
    """Return the notation for errors, corrections and sigmas of this SI size, beside values in `notation`.

    For example, it is in millimetres beside metres, and in mgon (or cc, with `prefers_cc`) beside gon. A size
    too large for the small unit keeps a larger one. The notation has no decimals.
    """
    unit, size = notation.unit, abs(size)
    if unit.dimension == LENGTH and unit.text in ("km", "m", "dm", "cm"):
        unit = MILLIMETRE if size < 0.5 else METRE if unit.text == "km" and size < 500 else unit
    elif unit == GON and size < unit.size:
        unit = CC if prefers_cc else MILLIGON
    elif unit == DEGREE and notation.parts > 1:
        if size >= _LARGEST_IN_MINUTES:
            return Notation(DEGREE, 0, notation.parts)
        if notation.parts == 3 and size >= MINUTE.size:
            return Notation(MINUTE, 0, 2)
        unit = SECOND if notation.parts == 3 else MINUTE
    elif unit == DEGREE and size < MINUTE.size:
        unit = SECOND
    return Notation(unit.for_differences(), 0)
