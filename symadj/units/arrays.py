"""Series of quantities, from lists and arrays."""

import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from symadj.errors import SymadjError, quoted
from symadj.units.digits import is_typed
from symadj.units.dimension import Dimension
from symadj.units.numbers import NUMBER
from symadj.units.quantity import Notation, Quantity, as_quantity, is_pint, unit_of_pint
from symadj.units.uncertain import as_uncertain
from symadj.units.unit import ONE, Unit, plain_marks


def as_list(values: Any) -> list[Any]:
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
    """Bare numbers get the `unit`, and the decimals of the longest, since a float drops its last zeros."""
    given = [as_uncertain(value, unit or ONE) or value for value in values]
    if unit is None or not unit.symbols:
        return given
    bare = {place: as_quantity(value) for place, value in enumerate(given) if _is_number(value)}
    decimals = max((own.notation.decimals for own in bare.values() if is_typed(own)), default=0)
    for place, own in bare.items():
        given[place] = Quantity(own.magnitude, Notation(unit, max(decimals, own.notation.decimals)))
    # Text stays text, since only the problem's other numbers can tell whether its comma marks decimals.
    return [f"{own} {unit.text}" if _is_number_as_text(own) else own for own in given]


def _is_number(value: object) -> bool:
    is_symbolic_number = getattr(value, "is_number", False) and not is_pint(value)
    return isinstance(value, numbers.Real | Decimal) or bool(is_symbolic_number)


def _is_number_as_text(value: object) -> bool:
    if not isinstance(value, str):
        return False
    halves = " ".join(plain_marks(value).split()).lstrip("+-± ").split("±")
    return all(NUMBER.fullmatch(half.strip()) for half in halves)


def array_in_si(given: Any, dimension: Dimension, is_difference: bool = False) -> np.ndarray:
    """One or many numbers, quantities or texts."""

    def converted(magnitude: Any, unit: Unit) -> Any:
        if unit.symbols and not unit.dimension.matches(dimension):
            raise SymadjError(f"it is {dimension}, so it cannot be given in {unit.text}.")
        return magnitude * unit.size + (0 if is_difference else unit.zero)

    if isinstance(given, np.ma.MaskedArray):
        given = np.where(np.ma.getmaskarray(given), np.nan, given.data)
    if is_pint(given):
        given = converted(np.asarray(given.magnitude, dtype=float), unit_of_pint(given))
    elif isinstance(given, list | tuple) and any(map(is_pint, given)):
        given = [converted(item.magnitude, unit_of_pint(item)) if is_pint(item) else item for item in given]
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.zeros((0, 0))
    if array.ndim > 1:
        raise SymadjError("give a flat array, with one number for each set.")
    if array.dtype.kind not in "fiu":
        quantities = [as_quantity(item) for item in array.ravel().tolist()]
        array = np.array([converted(float(q.magnitude), q.unit) for q in quantities]).reshape(array.shape)
    return array.astype(float, copy=False)
