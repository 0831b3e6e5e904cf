"""This module gives another number to something that is already declared."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from symadj.errors import SymadjError, refuse_unknown
from symadj.formulas.sympy_units import without_sympy_units
from symadj.model.declarations import Declarations
from symadj.model.inputs import known_name
from symadj.model.validation import decimal_marks_of, given_quantity
from symadj.units.numbers import AmbiguousNumber
from symadj.units.plus_minus import with_sigma
from symadj.units.quantity import Notation, Quantity, as_quantity, is_pint
from symadj.units.uncertain import as_uncertain
from symadj.units.unit import RADIAN, coherent_unit

_PRECISIONS = ("sigma", "cofactor", "weight", "distribution")  # each replaces the others


def change_value(declarations: Declarations, key: object, value: Any) -> None:
    """Set a declared value, or the part that a key such as "a.sigma" names, in place.

    A new precision replaces the old one of any kind, and None removes the part. A bare number is in SI, and a
    value with ± sets the σ too. A computed variable is refused. So are an unknown name or part, and a value
    that is no quantity.
    """
    stem, _, part = key.partition(".") if isinstance(key, str) else (key, "", "")
    name, part = known_name(stem, declarations.variables), part.strip() or "value"
    declared = declarations.variables[name]
    if "formula" in declared.parts:
        raise SymadjError(f"{name} is computed from a formula. Set the quantities that it is computed from.")
    parts = ("value", "error", "limit", *_PRECISIONS[:3]) if declared.role == "observation" else ("value",)
    refuse_unknown([part], parts, f"part of {name}:")
    value = without_sympy_units(value)
    changes = {part: value}
    if part == "value" and (uncertain := as_uncertain(value)):
        changes = {"value": uncertain.value, "sigma": uncertain.sigma}
        declarations.uncertain[name] = uncertain
    elif part == "value" and isinstance(value, str) and (halves := with_sigma(value)):
        changes = dict(zip(("value", "sigma"), halves, strict=True))
    elif part in ("value", "error", "limit", "sigma") and "value" in declared.parts:
        changes = {
            part: _in_si(value, given_quantity(declared.parts["value"], decimal_marks_of(declarations)))
        }
    refuse_unknown(changes, parts, f"part of {name}:")
    if changes.get("value") is not None:
        with suppress(AmbiguousNumber):
            given_quantity(changes["value"], "")
    is_replaced = changes.keys() & _PRECISIONS
    kept = {key: given for key, given in declared.parts.items() if not (is_replaced and key in _PRECISIONS)}
    if "error" in changes:
        kept.pop("exact_error", None)
    if "limit" in changes:
        kept.pop("limit_terms", None)
    parts_now = {key: given for key, given in (kept | changes).items() if given is not None}
    declarations.variables[name] = replace(declared, parts=parts_now)


def _in_si(value: Any, earlier: Quantity) -> Any:
    """Return a bare number in the SI unit of the `earlier` value's dimension, if that value has a unit.

    Anything else is returned as it is.
    """
    is_bare = value is not None and not isinstance(value, str | Quantity) and not is_pint(value)
    if not is_bare or getattr(value, "free_symbols", None) or not earlier.unit.symbols:
        return value
    number, dimension = as_quantity(value), earlier.unit.dimension
    if number.unit.symbols:
        return value
    unit = RADIAN if dimension.is_angle else coherent_unit(dimension)
    return Quantity(number.magnitude, Notation(unit, number.notation.decimals))
