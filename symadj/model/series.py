"""This module repeats a formula that holds y_i once for each member of the series y."""

import re
from collections.abc import Collection, Iterator
from itertools import accumulate

import sympy as sp

from symadj.errors import SymadjError, listed
from symadj.formulas.names import NAME, canonical

SUM = re.compile(r"(?<!\w)sum *\(")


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


def with_sums(formula: object, names: Collection[str]) -> object:
    """Return a text with each sum(…) over a series written out term by term, and anything else as it is.

    A sum that has no series among `names` in it is refused.
    """
    while isinstance(formula, str) and "sum" not in names and (starts := list(SUM.finditer(formula))):
        found = starts[-1]  # The last one has no other sum inside it.
        depths = accumulate({"(": 1, ")": -1}.get(sign, 0) for sign in formula[found.end() :])
        end = next((found.end() + place for place, depth in enumerate(depths) if depth < 0), None)
        if end is None:
            raise SymadjError("the bracket of sum( is not closed. Add the ).")
        if not (terms := list(members(formula[found.end() : end], names))):
            raise SymadjError(
                "sum adds over a series that is declared before it. Write, for example, sum(v_i^2)."
            )
        formula = (
            f"{formula[: found.start()]}({' + '.join(f'({term})' for term in terms)}){formula[end + 1 :]}"
        )
    return formula


def _renamed(formula: object, names: dict[str, str]) -> object:
    """Return the formula, a text or a SymPy expression, with each name replaced as `names` maps it."""
    if isinstance(formula, sp.Basic):
        symbols = (symbol for symbol in formula.atoms(sp.Symbol) if canonical(symbol.name) in names)
        return formula.xreplace({symbol: sp.Symbol(names[canonical(symbol.name)]) for symbol in symbols})
    return re.sub(NAME, lambda found: names.get(canonical(found[0]), found[0]), str(formula))


def member_name(name: str, index: int) -> str:
    """Return the name of one member of a series: y_3 for "y" or "y_i" and the index 3."""
    return f"{name.removesuffix('_i')}_{index}"
