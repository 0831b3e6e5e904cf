"""Values of the package `uncertainties`, which is never imported."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from symadj.units.quantity import Quantity, as_quantity, is_pint, unit_of_pint
from symadj.units.unit import ONE, Unit


@dataclass(frozen=True)
class Uncertain:
    value: Quantity
    sigma: Quantity
    shares: Mapping[object, float]  # of σ, from each independent variable; their squares add up to 1

    def correlation(self, other: "Uncertain") -> float:
        rho = sum(share * other.shares.get(source, 0.0) for source, share in self.shares.items())
        return max(-1.0, min(1.0, rho))


def as_uncertain(given: Any, unit: Unit = ONE) -> Uncertain | None:
    """None for any other kind of value. `unit` is that of a bare one."""
    if isinstance(given, Uncertain):
        return given
    number = given.magnitude if is_pint(given) else given
    if not hasattr(number, "error_components"):
        return None
    unit = unit_of_pint(given) if is_pint(given) else unit
    value, sigma = (
        replace(own := as_quantity(figure), notation=replace(own.notation, unit=in_unit))
        for figure, in_unit in ((number.nominal_value, unit), (number.std_dev, unit.for_differences()))
    )
    parts = {source: slope * source.std_dev for source, slope in number.derivatives.items()}
    return Uncertain(
        value, sigma, {source: part / number.std_dev for source, part in parts.items() if number.std_dev}
    )
