"""A reduction's formula applied to numbers, or to symbols."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symadj.errors import SymadjError, at
from symadj.formulas.compiled import evaluate
from symadj.formulas.to_sympy import for_users
from symadj.formulas.tree import Literal
from symadj.network.reduction_formulas import UNITS, reduction
from symadj.problem.methods.evaluation import cause
from symadj.units.arrays import array_in_si
from symadj.units.quantity import Notation, Quantity, as_quantity
from symadj.units.unit import read_unit


def _is_symbolic(value: Any) -> bool:
    return isinstance(value, sp.Basic) and bool(value.free_symbols)


def _as_expression(value: Any, unit: str) -> Any:
    """A number keeps its unit, so that the dimensions of the whole formula can be checked."""
    if _is_symbolic(value):
        return value
    quantity = as_quantity(value)
    if quantity.si == 0:
        return sp.S.Zero
    if not quantity.unit.symbols:
        quantity = Quantity(quantity.magnitude, Notation(read_unit(unit), quantity.notation.decimals))
    return for_users(Literal(quantity), {}, keeps_units=True)


def reduced(name: str, **arguments: Any) -> Any:
    formula = reduction(name)
    if any(map(_is_symbolic, arguments.values())):
        return for_users(
            formula,
            {key: _as_expression(value, UNITS[key]) for key, value in arguments.items()},
            keeps_units=True,
        )
    numbers = {}
    for key, value in arguments.items():
        with at(f"{name}: {key}"):
            numbers[key] = array_in_si(value, read_unit(UNITS[key]).dimension)
            if key == "t" and (numbers[key] < 150).any():
                raise SymadjError(
                    'a bare number is in kelvins, and this one is too low for air. Write it as "20 °C".'
                )
    result = evaluate(formula, numbers)
    if np.ndim(result):
        return result
    if not np.isfinite(result):
        raise SymadjError(
            f"{name} has no value: {cause(formula, {key: float(value) for key, value in numbers.items()})}"
        )
    return float(result)


def over_series(formula: Callable[[Sequence[Any]], Any], values: Sequence[Any], least: int = 1) -> Any:
    if len(values) < least:
        raise SymadjError(f"at least {least} value(s) are needed, and {len(values)} were given.")
    if any(map(_is_symbolic, values)):
        return formula([_as_expression(value, "") for value in values])
    return float(formula([sp.Float(as_quantity(value).si, 20) for value in values]))
