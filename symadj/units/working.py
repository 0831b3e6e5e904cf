"""This module holds the working units, in which the matrices are written."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from symadj.units.dimension import Dimension
from symadj.units.unit import METRE, RADIAN, Unit, coherent_unit


@dataclass(frozen=True)
class WorkingUnits:
    length: Unit = METRE
    angle: Unit = RADIAN
    others: tuple[Unit, ...] = ()  # each in place of its SI base unit, such as years for seconds

    def of(self, dimension: Dimension) -> Unit:
        """Return the working unit for quantities of this dimension."""
        return _unit_of(self, dimension)


@lru_cache(maxsize=1024)
def _unit_of(units: WorkingUnits, dimension: Dimension) -> Unit:
    """Compose the unit of a dimension from the working units of length, of angle and of other base
    quantities.
    """
    factors, rest = [], dimension
    for other in units.others:
        ((base, _),) = other.dimension.powers
        if power := dict(dimension.powers).get(base, Fraction(0)):
            factors.append(other**power)
            rest = rest / other.dimension**power
    if units.angle != RADIAN and dimension.angle:  # radians are bare numbers
        factors.append(units.angle**dimension.angle)
    unit = coherent_unit(rest, units.length)
    for factor in factors:
        unit *= factor
    return unit
