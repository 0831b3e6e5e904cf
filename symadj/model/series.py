"""This module repeats a formula that holds y_i once for each member of the series y."""

import re
from collections.abc import Collection, Iterator

import sympy as sp

from symadj.errors import SymadjError, listed
from symadj.formulas.names import NAME, canonical


def _length(stem: str, names: Collection[str]) -> int:
    """Count the members stem_1, stem_2, … that are among the names, up to the first gap."""
    count = 0
    while f"{stem}_{count + 1}" in names:
        count += 1
    return count


def _names_in(formula: object) -> list[str]:
    if isinstance(formula, sp.Basic):
        return [canonical(symbol.name) for symbol in formula.atoms(sp.Symbol)]
    return [*map(canonical, re.findall(NAME, formula))] if isinstance(formula, str) else []


def members(formula: object, names: Collection[str]) -> Iterator[object]:
    """Yield the formula for i = 1, 2, …, or nothing if it uses no series among `names`.

    Series of different lengths are refused.
    """
    lengths = {
        name: length
        for name in _names_in(formula)
        if name.endswith("_i") and name not in names and (length := _length(name[:-2], names))
    }
    if len(set(lengths.values())) > 1:
        sizes = listed(f"{name[:-2]} ({length})" for name, length in lengths.items())
        raise SymadjError(f"the series {sizes} differ in length. Give each the same number of values.")
    for index in range(1, max(lengths.values(), default=0) + 1):
        yield _renamed(formula, {name: f"{name[:-1]}{index}" for name in lengths})


def _renamed(formula: object, names: dict[str, str]) -> object:
    """Return the formula, a text or a SymPy expression, with each name replaced as `names` maps it."""
    if isinstance(formula, sp.Basic):
        symbols = (symbol for symbol in formula.atoms(sp.Symbol) if canonical(symbol.name) in names)
        return formula.xreplace({symbol: sp.Symbol(names[canonical(symbol.name)]) for symbol in symbols})
    return re.sub(NAME, lambda found: names.get(canonical(found[0]), found[0]), str(formula))


def member_name(name: str, index: int) -> str:
    """Return the name of one member of a series: y_3 for "y" or "y_i" and the index 3."""
    return f"{name.removesuffix('_i')}_{index}"
