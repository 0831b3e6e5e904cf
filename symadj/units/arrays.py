"""Series of quantities, from lists and arrays."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from symadj.errors import SymadjError
from symadj.units.digits import is_typed
from symadj.units.dimension import Dimension
from symadj.units.quantity import Notation, Quantity, as_quantity, is_pint, unit_of_pint
from symadj.units.unit import Unit, read_unit


def series(values: Iterable[Any], unit: str) -> list[Any]:
    """Bare numbers get the `unit`, and the decimals of the longest, since a float drops its last zeros."""
    given = list(values)
    bare = {
        place: as_quantity(value)
        for place, value in enumerate(given)
        if unit and isinstance(value, int | float | Decimal | np.number)
    }
    decimals = max((own.notation.decimals for own in bare.values() if is_typed(own)), default=0)
    for place, own in bare.items():
        given[place] = Quantity(
            own.magnitude, Notation(read_unit(unit), max(decimals, own.notation.decimals))
        )
    return given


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
