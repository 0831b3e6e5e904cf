"""The derivatives that a page prints."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symadj.formulas.derivatives import partial_expressions
from symadj.formulas.functions import Expr
from symadj.formulas.program import Program
from symadj.formulas.tidy import Tidier
from symadj.formulas.to_sympy import to_sympy
from symadj.formulas.tree import Node, names_in, size

_LONGEST_CHAINED = 42  # nodes of a derivative that runs through intermediates
_MOST_CHAINED = 120  # derivatives


@dataclass(frozen=True)
class Derivative:
    of: str
    by: str
    formula: Node


def _tidier(known: dict[str, Node], literals: dict[str, Node]) -> Tidier:
    """A derivative may name quantities, but no equation, whose name stands for no value of its formula."""
    return Tidier({name: formula for name, formula in known.items() if not name.startswith("=")}, literals)


@lru_cache(maxsize=64)
def total_derivatives(program: Program, names: tuple[str, ...]) -> tuple[Derivative, ...]:
    """The derivatives of `names` by the variables; none if the links of the chain rule would read better."""
    ancestors = program.ancestors(names)
    if sum(len(program.entries[name]) for name in ancestors) > _MOST_CHAINED:
        return ()
    literals: dict[str, Node] = {}
    chained: dict[str, dict[str, Expr]] = {name: {name: sp.S.One} for name in program.variables}
    found: list[Derivative] = []
    for name in ancestors:
        formula = program.formulas[name]
        used = [other for other in names_in(formula) if program.entries[other]]
        links = partial_expressions(to_sympy(formula, literals), used)
        tidier = _tidier({other: program.formulas[other] for other in program.ancestors([name])}, literals)
        chained[name] = {}
        for by in program.variables_of(name):
            tidied = tidier.tidy(sp.Add(*(links[other] * chained[other].get(by, 0) for other in used)))
            if size(tidied) > _LONGEST_CHAINED and any(other in program.formulas for other in used):
                return ()
            chained[name][by] = to_sympy(tidied, literals)
            found += [Derivative(name, by, tidied)] * (name in names)
    return tuple(found)


@lru_cache(maxsize=4096)
def local_derivatives(
    name: str, formula: Node, by: tuple[str, ...], known: tuple[tuple[str, Node], ...] = ()
) -> tuple[Derivative, ...]:
    """The derivatives of one formula by names that stand in it. `known` formulas may be named in them too."""
    literals: dict[str, Node] = {}
    links = partial_expressions(to_sympy(formula, literals), by)
    tidier = _tidier({**dict(known), name: formula}, literals)
    return tuple(Derivative(name, other, tidier.tidy(link)) for other, link in links.items() if link != 0)
