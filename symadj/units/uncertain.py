"""This module reads values of the package `uncertainties`, without importing it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from symadj.units.quantity import Quantity, as_quantity, is_pint, unit_of_pint
from symadj.units.unit import ONE, Unit


@dataclass(frozen=True)
class Uncertain:
    """An Uncertain holds a value, its σ, and the share of that σ that comes from each
    independent variable.
    """

    value: Quantity
    sigma: Quantity
    shares: Mapping[object, float]  # of σ, from each independent variable; their squares add up to 1

    def correlation(self, other: "Uncertain") -> float:
        """Return the correlation coefficient of the two values, from the variables that they share."""
        rho = sum(share * other.shares.get(source, 0.0) for source, share in self.shares.items())
        return max(-1.0, min(1.0, rho))


def as_uncertain(given: Any, unit: Unit = ONE) -> Uncertain | None:
    """Convert a value of the package `uncertainties`, or return None for any other kind of value.

    The value has `unit`, unless it is wrapped in a Pint quantity. An Uncertain is returned as it is.
    """
    if isinstance(given, Uncertain):
        return given
    number = given.magnitude if is_pint(given) else given
    if not hasattr(number, "error_components"):
        return None
    unit = unit_of_pint(given) if is_pint(given) else unit
    value, sigma = (
        replace(quantity := as_quantity(magnitude), notation=replace(quantity.notation, unit=in_unit))
        for magnitude, in_unit in ((number.nominal_value, unit), (number.std_dev, unit.for_differences()))
    )
    parts = {source: slope * source.std_dev for source, slope in number.derivatives.items()}
    return Uncertain(
        value, sigma, {source: part / number.std_dev for source, part in parts.items() if number.std_dev}
    )
