"""Names, formulas and wordings in the forms that the Python interface takes."""

import re
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from symadj import _limits
from symadj._algebra.bounds import check_bounds
from symadj._algebra.from_sympy import NaturalOrder
from symadj._algebra.names import canonical, checked_name
from symadj._algebra.parse import parse_equation, parse_formula, undeclared
from symadj._algebra.tree import ZERO, Literal, Node, names_in
from symadj._errors import SymadjError, quoted, refuse_unknown
from symadj._model.problem import Picture, Wording
from symadj._report.digits import is_typed
from symadj._report.language import codes
from symadj._units.dimension import Dimension
from symadj._units.quantity import Notation, Quantity, as_quantity, is_pint, unit_of_pint
from symadj._units.unit import Unit, read_unit


def name_of(quantity: object) -> str:
    return checked_name(quantity.name if isinstance(quantity, sp.Symbol) else quantity)


def known_name(quantity: object, names: Collection[str]) -> str:
    name = name_of(quantity)
    if name not in names:
        raise undeclared(name, names)
    return name


def input_key(key: object, roles: Mapping[str, str]) -> str:
    """A given quantity's name, alone or with .error or .sigma."""
    stem, dot, part = key.partition(".") if isinstance(key, str) else (key, "", "")
    name, part = known_name(stem, roles), part.strip()
    if dot and part != "value":
        refuse_unknown([part], ("value", "error", "sigma"), "part")
        if roles[name] != "observation":
            raise SymadjError(f"{name} is not an observation, so it has no {part}.")
        return f"{name}.{part}"
    if roles[name] in ("auxiliary", "derived"):
        raise SymadjError(f"{name} is computed from a formula. Set the quantities that it is computed from.")
    return name


class FormulaReader:
    def __init__(self, names: Collection[str], marks: str = "") -> None:
        self.names, self.marks = names, marks
        self._order = NaturalOrder({name: place for place, name in enumerate(names)})

    def formula(self, given: Any) -> Node:
        if isinstance(given, str):
            return parse_formula(given, self.names, self.marks)
        if not isinstance(given, sp.Basic):
            return Literal(as_quantity(given))
        try:
            node = self._order.tree(given)
        except RecursionError:
            raise SymadjError(
                "the expression is nested too deeply. Name its parts as auxiliary quantities."
            ) from None
        check_bounds(node)
        for name in names_in(node):
            if name not in self.names:
                raise undeclared(name, self.names)
        return node

    def equation(self, given: Any) -> tuple[Node, Node]:
        if isinstance(given, str):
            return parse_equation(given, self.names, self.marks)
        if isinstance(given, bool | sp.logic.boolalg.BooleanAtom):
            raise SymadjError(
                f"the equation is simply {given}. Write sympy.Eq(left, right), not left == right."
            )
        if isinstance(given, sp.Equality):
            return self.formula(given.lhs), self.formula(given.rhs)
        return self.formula(given), ZERO


def wording(given: object, what: str) -> Wording:
    if isinstance(given, Mapping) and all(isinstance(text, str) for text in given.values()):
        refuse_unknown(given, codes(), f"language in the {what}:")
        return dict(given)
    if not isinstance(given, str):
        raise SymadjError(
            f"the {what} must be text in quotes, or a text for each language, not {quoted(given)}."
        )
    return given


def label_of(given: object, what: str) -> str:
    """The name of an equation or a point, which may be any short text."""
    text = (given.name if isinstance(given, sp.Symbol) else str(given)).strip()
    if not text or len(text) > 60:
        raise SymadjError(f"the name of {what} must have 1 to 60 characters, unlike {quoted(text)}.")
    return canonical(text) if re.fullmatch(r"\w+", text) else text


def read_picture(path: Path) -> Picture:
    try:
        with path.open("rb") as file:
            content = file.read(_limits.PICTURE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise SymadjError(
            f"the picture {path} cannot be read ({getattr(error, 'strerror', error)}). Check its path."
        ) from None
    ending = "png" if content.startswith(b"\x89PNG") else "jpg" if content.startswith(b"\xff\xd8") else ""
    if not ending or len(content) > _limits.PICTURE_BYTES:
        raise SymadjError(
            f"the picture {path} must be a PNG or JPEG file within the limit of "
            f"{_limits.PICTURE_BYTES // 2**20} MiB. Save it as one."
        )
    return Picture(content, ending)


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
