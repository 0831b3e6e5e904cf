"""This module reads series of quantities from lists and arrays."""

import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from symadj.errors import SymadjError, quoted
from symadj.units.digits import is_typed
from symadj.units.dimension import Dimension
from symadj.units.numbers import NUMBER
from symadj.units.plus_minus import with_sigma
from symadj.units.quantity import Notation, Quantity, as_quantity, is_pint, unit_of_pint
from symadj.units.signs import plain_quantity
from symadj.units.uncertain import as_uncertain
from symadj.units.unit import ONE, Unit


def as_list(values: Any) -> list[Any]:
    """Return a flat iterable, or a DataFrame of one column, as a list. Refuse anything else."""
    if getattr(values, "ndim", 1) == 2 and hasattr(values, "to_numpy") and values.shape[1] == 1:
        values = values.to_numpy()[:, 0]  # a DataFrame of one column
    if (
        isinstance(values, str | Mapping)
        or not isinstance(values, Iterable)
        or getattr(values, "ndim", 1) != 1
    ):
        raise SymadjError(f"a series is a flat list or array of values, not {quoted(values)}.")
    return list(values)


def series(values: Iterable[Any], unit: Unit | None) -> list[Any]:
    """Return the values as a list in which each bare number, also one in text, has `unit`, if there is one.

    Those that are not text then get the decimals of the longest among them, since a float drops its last
    zeros. Values of the package `uncertainties` become Uncertain, and all others stay as they are.
    """
    given = [as_uncertain(value, unit or ONE) or value for value in values]
    if unit is None or not unit.symbols:
        return given
    bare = {place: as_quantity(value) for place, value in enumerate(given) if _is_number(value)}
    decimals = max(
        (quantity.notation.decimals for quantity in bare.values() if is_typed(quantity)), default=0
    )
    for place, quantity in bare.items():
        given[place] = Quantity(quantity.magnitude, Notation(unit, max(decimals, quantity.notation.decimals)))
    # Text stays text, since only the problem's other numbers can tell whether its comma marks decimals.
    return [f"{value} {unit.text}" if _is_number_as_text(value) else value for value in given]


def _is_number(value: object) -> bool:
    """Tell whether the value is a bare number of Python, NumPy or SymPy."""
    is_symbolic_number = getattr(value, "is_number", False) and not is_pint(value)
    return isinstance(value, numbers.Real | Decimal) or bool(is_symbolic_number)


def _is_number_as_text(value: object) -> bool:
    """Tell whether the value is the text of a number with no unit, with or without its σ."""
    if not isinstance(value, str):
        return False
    halves = with_sigma(value) or (plain_quantity(value),)
    return all(NUMBER.fullmatch(half.lstrip("+-± ")) for half in halves)


def array_in_si(given: Any, dimension: Dimension, is_difference: bool = False) -> np.ndarray:
    """Return one or many numbers, quantities or texts as an array of floats in SI.

    Bare numbers are in SI already, and masked values become NaN. With `is_difference`, 1 °C is 1 K. A unit of
    another dimension is refused, and so is an array that is not flat.
    """

    def converted(magnitude: Any, unit: Unit) -> Any:
        if unit.symbols and not unit.dimension.matches(dimension):
            raise SymadjError(f"it is {dimension}, so it cannot be given in {unit.text}.")
        return magnitude * unit.size + (0 if is_difference else unit.zero)

    if isinstance(given, np.ma.MaskedArray):
        given = np.where(np.ma.getmaskarray(given), np.nan, given.data)
    if is_pint(given):
        given = converted(np.asarray(given.magnitude, dtype=float), unit_of_pint(given))
    elif isinstance(given, list | tuple) and any(map(is_pint, given)):
        given = [
            converted(value.magnitude, unit_of_pint(value)) if is_pint(value) else value for value in given
        ]
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.zeros((0, 0))
    if array.ndim > 1:
        raise SymadjError("give a flat array, with one number for each set.")
    if array.dtype.kind not in "fiu":
        quantities = [as_quantity(value) for value in array.ravel().tolist()]
        array = np.array([converted(float(q.magnitude), q.unit) for q in quantities]).reshape(array.shape)
    return array.astype(float, copy=False)
