"""This module gives the formulas that typical slips turn a right one into, and those that undo a slip."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from symadj.formulas.derivatives import partials
from symadj.formulas.functions import is_trigonometric
from symadj.formulas.program import Program
from symadj.formulas.tree import (
    Call,
    Literal,
    Name,
    Node,
    Pi,
    Power,
    Product,
    Sum,
    children,
    names_in,
    number,
    rebuilt,
    replaced,
    size,
    substituted,
    summed,
    walk,
)
from symadj.least_squares.linalg import Array
from symadj.marking.slips.slip import SamplePoints
from symadj.marking.steps.graph import Meaning
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import DEGREE, ONE

_LARGEST = 200  # nodes of a formula that is searched for slips
_MOST_OTHERS = 20  # variables that a derivative may have been taken by instead
_HOLE = "#hole"


def _each(formula: Node, changes: Callable[[Node], Iterator[Node]]) -> Iterator[Node]:
    """Yield the formula with one part changed at a time, in each way that `changes` offers for that part.

    A formula larger than `_LARGEST` yields nothing.
    """
    for part in dict.fromkeys(walk(formula)) if size(formula) <= _LARGEST else ():
        yield from (replaced(formula, part, changed) for changed in changes(part))


def with_a_sign_flipped(formula: Node) -> Iterator[Node]:
    """Yield the formula with the sign of one term flipped, for each term of each sum.

    A very large formula yields nothing.
    """

    def flips(part: Node) -> Iterator[Node]:
        if isinstance(part, Sum):
            for place, sign in enumerate(part.signs):
                yield Sum(part.terms, (*part.signs[:place], -sign, *part.signs[place + 1 :]))

    return _each(formula, flips)


def with_sine_for_cosine(formula: Node) -> Iterator[Node]:
    """Yield the formula with one sine made a cosine, or the reverse, for each of them.

    A very large formula yields nothing.
    """

    def swaps(part: Node) -> Iterator[Node]:
        if isinstance(part, Call) and part.function in ("sin", "cos"):
            yield Call("sin" if part.function == "cos" else "cos", part.arguments)

    return _each(formula, swaps)


def with_bare_numbers_as_degrees(formula: Node) -> Node:
    """Return the formula with each bare number above 7, too large for radians, read as degrees."""
    if isinstance(formula, Literal) and formula.quantity.unit == ONE and formula.quantity.magnitude > 7:
        return Literal(
            Quantity(formula.quantity.magnitude, Notation(DEGREE, formula.quantity.notation.decimals))
        )
    return rebuilt(formula, with_bare_numbers_as_degrees)


def in_wrong_mode(formula: Node, typed: int = 180, taken: int | None = None) -> Node:
    """Return the formula as a calculator in the wrong mode for angles works it.

    Half a turn is `typed` in the unit of the angles, and `taken` (or else π) in that of the calculator.
    """
    formula = rebuilt(formula, lambda child: in_wrong_mode(child, typed, taken))
    if isinstance(formula, Call) and is_trigonometric(formula):
        factors = (formula.arguments[0], number(typed), number(taken) if taken else Pi())
        return Call(formula.function, (Product(factors, (1, 1, -1)),))
    return formula


@lru_cache(maxsize=256)
def expanded(program: Program, name: str, but: str | None = None) -> Node | None:
    """Return the formula of `name` with all intermediates except `but` written out.

    Return None if it grows too long, or if `name` has no formula.
    """
    written: dict[str, Node] = {}
    for other in program.ancestors([name]):
        if other != but:
            written[other] = substituted(program.formulas[other], written)
            if size(written[other]) > _LARGEST:
                return None
    return written.get(name)


@lru_cache(maxsize=256)
def without_a_chain_factor(formula: Node, by: str) -> tuple[Node, ...]:
    """Return the false derivatives by `by` that lack an inner factor, an outer factor or a whole branch.

    If the formula has a power or a root, twice and half the right derivative are among them. Only the first
    60 are returned.
    """
    found: list[Node] = []
    for outer in dict.fromkeys(
        part for part in walk(formula) if isinstance(part, Call | Power) and by in names_in(part)
    ):
        inner = next(child for child in children(outer) if by in names_in(child))
        for hole, factor in ((inner, number(1)), (outer, partials(inner, (by,))[0]), (outer, number(0))):
            hollow = replaced(formula, outer, replaced(outer, hole, Name(_HOLE)))
            direct, through = partials(hollow, (by, _HOLE))
            found.append(
                substituted(summed([(1, direct), (1, Product((through, factor), (1, 1)))]), {_HOLE: hole})
            )
    if any(
        isinstance(part, Power) or (isinstance(part, Call) and part.function in ("sqrt", "hypot"))
        for part in walk(formula)
    ):
        (right,) = partials(formula, (by,))
        found += [Product((right, number(2)), (1, power)) for power in (1, -1)]
    return tuple(found[:60])


def other_variables(program: Program, name: str, by: str) -> tuple[str, ...]:
    """Return the first few variables that the formula of `name` depends on, besides `by`."""
    return tuple(other for other in program.variables_of(name) if other != by)[:_MOST_OTHERS]


def half_a_turn_off(points: SamplePoints) -> Iterator[Array]:
    """Yield the right values plus and minus π, if they are those of an angle that repeats in whole turns."""
    meaning = points.meaning
    if meaning.by is None and meaning.of in points.model.periodic:
        right = points.meant(meaning)
        yield from (right + sign * np.pi for sign in (1, -1))


def by_other_variable(points: SamplePoints) -> Iterator[Array]:
    """Yield the values of the derivative by each of the first few other variables, if one is meant."""
    meaning = points.meaning
    if meaning.by:
        for other in other_variables(points.model.program, meaning.of, meaning.by):
            yield points.meant(Meaning(meaning.of, other, meaning.sign))


def broken_chain_rule(points: SamplePoints) -> Iterator[Array]:
    """Yield the values of derivatives that lack a part of the chain rule, 60 at most.

    Nothing is yielded unless a derivative is meant, and its formula is short enough to be written out.
    """
    meaning = points.meaning
    if meaning.by and (formula := expanded(points.model.program, meaning.of, meaning.by)):
        for derivative in without_a_chain_factor(formula, meaning.by):
            yield meaning.sign * points.of(derivative)
