"""This module reads names and equations in the forms that the Python interface takes."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import sympy as sp

from symadj.errors import SymadjError, quoted, refuse_unknown
from symadj.formulas.names import canonical, checked_name
from symadj.formulas.parse import undeclared


def name_of(quantity: object) -> str:
    """Return the name of a symbol or a text in its standard spelling. Refuse what is no valid name."""
    return checked_name(quantity)


def known_name(quantity: object, names: Collection[str]) -> str:
    """Return the name of a symbol or a text. Refuse it if it is not among `names`."""
    name = name_of(quantity)
    if name not in names:
        raise undeclared(name, names)
    return name


def input_key(key: object, roles: Mapping[str, str]) -> str:
    """Check a key that names an input, and return it as "a", "a.error" or "a.sigma".

    `roles` gives the role of each variable. A computed variable is refused, and so is the error or σ of
    anything but an observation.
    """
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


def label_of(given: object, what: str) -> str:
    """Return the name of an equation or a point. Refuse it unless it has 1 to 60 characters.

    `what` says in the message whose name it is.
    """
    text = (given.name if isinstance(given, sp.Symbol) else str(given)).strip()
    if not text or len(text) > 60:
        raise SymadjError(f"the name of {what} must have 1 to 60 characters, unlike {quoted(text)}.")
    return canonical(text) if re.fullmatch(r"\w+", text) else text


def entries_of(matrix: Any) -> sp.Matrix:
    """Return a SymPy matrix or matrix expression as a matrix of explicit entries."""
    return sp.Matrix(matrix.doit().as_explicit() if isinstance(matrix, sp.MatrixExpr) else matrix)


def equation_rows(given: Any) -> list[Any]:
    """Split a matrix, an equation between matrices, or a list into single equations. All else gives [].

    Sides of different shapes are refused.
    """
    if isinstance(given, sp.Equality) and given.lhs.is_Matrix:
        left, right = entries_of(given.lhs), entries_of(given.rhs)
        if left.shape != right.shape:
            raise SymadjError(
                f"the sides of the equation have the shapes {left.shape} and {right.shape}. Check them."
            )
        return [sp.Eq(a, b, evaluate=False) for a, b in zip(left, right, strict=True)]
    if getattr(given, "is_Matrix", False):
        return list(entries_of(given))
    return list(given) if isinstance(given, list | tuple | np.ndarray) else []
