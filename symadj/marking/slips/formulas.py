"""The formulas that typical slips turn a right one into."""

from collections.abc import Callable, Iterator
from functools import lru_cache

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
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import DEGREE, ONE

_LARGEST = 200  # nodes of a formula that is searched for slips
_HOLE = "#hole"


def _each(formula: Node, changes: Callable[[Node], Iterator[Node]]) -> Iterator[Node]:
    """The formula with one part changed at a time."""
    for part in dict.fromkeys(walk(formula)) if size(formula) <= _LARGEST else ():
        yield from (replaced(formula, part, changed) for changed in changes(part))


def with_a_sign_flipped(formula: Node) -> Iterator[Node]:
    def flips(part: Node) -> Iterator[Node]:
        if isinstance(part, Sum):
            for place, sign in enumerate(part.signs):
                yield Sum(part.terms, (*part.signs[:place], -sign, *part.signs[place + 1 :]))

    return _each(formula, flips)


def with_sine_for_cosine(formula: Node) -> Iterator[Node]:
    def swaps(part: Node) -> Iterator[Node]:
        if isinstance(part, Call) and part.function in ("sin", "cos"):
            yield Call("sin" if part.function == "cos" else "cos", part.arguments)

    return _each(formula, swaps)


def with_bare_numbers_as_degrees(formula: Node) -> Node:
    if isinstance(formula, Literal) and formula.quantity.unit == ONE and formula.quantity.magnitude > 7:
        return Literal(
            Quantity(formula.quantity.magnitude, Notation(DEGREE, formula.quantity.notation.decimals))
        )
    return rebuilt(formula, with_bare_numbers_as_degrees)


def in_wrong_mode(formula: Node, typed: int = 180, taken: int | None = None) -> Node:
    """As a calculator works it whose half turn is `taken`, or π, on angles whose half turn is `typed`."""
    formula = rebuilt(formula, lambda child: in_wrong_mode(child, typed, taken))
    if isinstance(formula, Call) and is_trigonometric(formula):
        factors = (formula.arguments[0], number(typed), number(taken) if taken else Pi())
        return Call(formula.function, (Product(factors, (1, 1, -1)),))
    return formula


@lru_cache(maxsize=256)
def expanded(program: Program, name: str, but: str | None = None) -> Node | None:
    """The formula with all intermediates but one written out; None if that is long."""
    written: dict[str, Node] = {}
    for other in program.ancestors([name]):
        if other != but:
            written[other] = substituted(program.formulas[other], written)
            if size(written[other]) > _LARGEST:
                return None
    return written.get(name)


@lru_cache(maxsize=256)
def without_a_chain_factor(formula: Node, by: str) -> tuple[Node, ...]:
    """Derivatives that lack the inner or the outer factor of one function, or a whole branch."""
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
