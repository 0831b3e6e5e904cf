"""The derivatives that a page prints."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symadj._algebra.derivatives import partial_expressions
from symadj._algebra.program import Program
from symadj._algebra.tidy import Tidier
from symadj._algebra.to_sympy import Expr, to_sympy
from symadj._algebra.tree import ZERO, Node, is_zero, names_in, size

_LONGEST_INLINED = 32  # nodes; a longer derivative of an intermediate keeps its name
_MOST_TOTAL = 120  # derivatives; beyond that a page gives the links of the chain rule


@dataclass(frozen=True)
class Derivative:
    of: str
    by: str
    formula: Node


def derivative_name(of: str, by: str) -> str:
    """The name under which one derivative stands in the formula of another."""
    return f"∂{of}∂{by}"


def is_short(program: Program, names: tuple[str, ...]) -> bool:
    return sum(len(program.entries[name]) for name in program.ancestors(names)) <= _MOST_TOTAL


@lru_cache(maxsize=64)
def total_derivatives(program: Program, names: tuple[str, ...]) -> tuple[Derivative, ...]:
    """The derivatives of `names` by the variables, after those of intermediates that they refer to."""
    literals: dict[str, Node] = {}
    chained: dict[str, dict[str, Expr]] = {name: {name: sp.S.One} for name in program.variables}
    found: list[Derivative] = []
    for name in program.ancestors(names):
        formula = program.formulas[name]
        used = [other for other in names_in(formula) if program.entries[other]]
        links = partial_expressions(to_sympy(formula, literals), used)
        tidier = Tidier({other: program.formulas[other] for other in program.ancestors([name])}, literals)
        chained[name] = {}
        for by in program.variables_of(name):
            total = sp.Add(*(links[other] * chained[other].get(by, 0) for other in used))
            tidied = tidier.tidy(total)
            is_named = size(tidied) > _LONGEST_INLINED
            chained[name][by] = (
                sp.Symbol(derivative_name(name, by)) if is_named else to_sympy(tidied, literals)
            )
            if is_named or name in names:
                found.append(Derivative(name, by, tidied))
    return tuple(found)


@lru_cache(maxsize=4096)
def local_derivatives(name: str, formula: Node, by: tuple[str, ...]) -> tuple[Derivative, ...]:
    """The derivatives of one formula by names that stand in it."""
    literals: dict[str, Node] = {}
    links = partial_expressions(to_sympy(formula, literals), by)
    tidier = Tidier({name: formula}, literals)
    tidied = {other: tidier.tidy(link) if link != 0 else ZERO for other, link in links.items()}
    return tuple(Derivative(name, other, node) for other, node in tidied.items() if not is_zero(node))
