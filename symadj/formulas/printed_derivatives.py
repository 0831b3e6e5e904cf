"""This module finds the derivatives that a page prints."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from symadj.formulas.arithmetic import Array
from symadj.formulas.derivatives import partial_expressions, without_edges
from symadj.formulas.distances import named_distances
from symadj.formulas.equation_keys import is_equation
from symadj.formulas.functions import Expr
from symadj.formulas.program import Program
from symadj.formulas.spot_check import Pair, equal_anywhere, equal_at
from symadj.formulas.tidy import Tidier
from symadj.formulas.to_sympy import to_sympy
from symadj.formulas.tree import Node, names_in, size
from symadj.formulas.vocabulary import Vocabulary
from symadj.formulas.written_out import written_out

_LONGEST_CHAINED = 42  # nodes of a derivative that runs through intermediates
_MOST_CHAINED = 120  # derivatives


@dataclass(frozen=True)
class Derivative:
    of: str
    by: str
    formula: Node
    plain: Node  # before any rewrite


def _checked(
    derivatives: Sequence[Derivative], check: Callable[[list[Pair]], list[bool]]
) -> list[Derivative]:
    """Return the derivatives, with the plain form in place of each tidied one that fails the `check`."""
    pairs = list(
        dict.fromkeys(
            (derivative.formula, derivative.plain)
            for derivative in derivatives
            if derivative.formula != derivative.plain
        )
    )
    holds = dict(zip(pairs, check(pairs), strict=True)) if pairs else {}
    return [
        derivative
        if holds.get((derivative.formula, derivative.plain), True)
        else replace(derivative, formula=derivative.plain)
        for derivative in derivatives
    ]


def checked_at(derivatives: Sequence[Derivative], program: Program, inputs: Array) -> list[Derivative]:
    """Return the derivatives, with the plain form for each tidied one that fails at or near `inputs`.

    A tidied form fails if it differs from the plain one, or has no value at `inputs`, as by dividing by zero.
    """
    return _checked(derivatives, lambda pairs: equal_at(pairs, program, inputs))


def _tidied(
    name: str, slopes: Mapping[str, Expr], vocabulary: Vocabulary, definitions: Mapping[str, Node]
) -> list[Derivative]:
    """Return the tidied derivatives of `name`, which `slopes` gives by variable.

    One that differs from its plain form at a few random points keeps the plain form.
    """
    tidier = Tidier(vocabulary)
    found = [
        Derivative(name, by, vocabulary.tree(tidier.tidy(slope)), vocabulary.tree(slope))
        for by, slope in slopes.items()
    ]
    return _checked(found, lambda pairs: equal_anywhere(pairs, definitions))


def _links(formula: Node, by: Iterable[str], literals: dict[str, Node]) -> dict[str, Expr]:
    """Map each name in `by` to the formula's direct derivative by it, which is one link of the chain rule.

    Numbers with units become symbols, which are added to `literals`. The terms that only mark jumps are left
    out.
    """
    links = partial_expressions(to_sympy(formula, literals), by)
    return {name: without_edges(link) for name, link in links.items()}


def _quantities(formulas: Mapping[str, Node]) -> dict[str, Node]:
    """Return the formulas of quantities only, without those of equations.

    A derivative may not name an equation, whose name stands for no value of its formula.
    """
    return {name: formula for name, formula in formulas.items() if not is_equation(name)}


@lru_cache(maxsize=64)
def total_derivatives(program: Program, names: tuple[str, ...]) -> tuple[Derivative, ...]:
    """Return the tidied derivatives of `names` by the variables, through all intermediate quantities.

    They are those of the formulas as `written_out`, and are cached. The tuple is empty if they would be too
    many or too long, so that the chain rule's separate links read better.
    """
    ancestors = program.ancestors(names)
    if sum(len(program.entries[name]) for name in ancestors) > _MOST_CHAINED:
        return ()
    literals: dict[str, Node] = {}
    chained: dict[str, dict[str, Expr]] = {name: {name: sp.S.One} for name in program.variables}
    found: list[Derivative] = []
    for name in (name for name in ancestors if program.entries[name]):
        formula, gone = written_out(program, name)
        used = [other for other in names_in(formula) if program.entries[other]]
        links = _links(formula, used, literals)
        slopes = {
            by: sp.Add(*(links[other] * chained[other][by] for other in used if by in chained[other]))
            for by in program.variables_of(name)
        }
        formulas = {other: program.formulas[other] for other in reversed(program.ancestors([name]))}
        formulas[name] = formula
        definitions = _quantities(formulas | dict(named_distances(program, name)))
        vocabulary = Vocabulary(
            list(formulas.values()), definitions, formulas.keys() - gone, literals, program.row
        )
        derivatives = _tidied(name, slopes, vocabulary, definitions)
        is_chained = any(other in program.formulas for other in names_in(program.formulas[name]))
        if is_chained and any(size(derivative.formula) > _LONGEST_CHAINED for derivative in derivatives):
            return ()
        chained[name] = {derivative.by: to_sympy(derivative.formula, literals) for derivative in derivatives}
        if name in names:
            found += derivatives
    return tuple(found)


@lru_cache(maxsize=4096)
def local_derivatives(
    name: str, formula: Node, by: tuple[str, ...], known: tuple[tuple[str, Node], ...] = ()
) -> tuple[Derivative, ...]:
    """Return the tidied, non-zero derivatives of one formula by the names `by` that stand in it.

    The roots that are `known` may be named in them too.
    """
    literals: dict[str, Node] = {}
    slopes = {other: link for other, link in _links(formula, by, literals).items() if link != 0}
    definitions = _quantities({name: formula} | dict(known))
    return tuple(_tidied(name, slopes, Vocabulary([formula], definitions, [name], literals), definitions))
