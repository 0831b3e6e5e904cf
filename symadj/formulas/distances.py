"""This module finds distances for derivatives: those that the problem names, and those that a person would
name.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache

from symadj.formulas.equation_keys import is_equation
from symadj.formulas.program import Program
from symadj.formulas.tree import (
    Call,
    Name,
    Node,
    Power,
    Sum,
    names_in,
    number,
    rational_value,
    rebuilt,
    signed_terms,
    walk,
)

_DEEPEST = 2  # s of d and H, and d of Δy and Δx
Legs = frozenset[frozenset[tuple[int, Node]]]  # the differences of a distance, each with both of its signs


def _is_root(formula: Node) -> bool:
    if isinstance(formula, Power):
        return rational_value(formula.exponent) == Fraction(1, 2)
    return isinstance(formula, Call) and formula.function in ("sqrt", "hypot")


@lru_cache(maxsize=32)
def _names_in_sums_and_roots(program: Program) -> dict[str, list[str]]:
    """Map each quantity whose formula is a sum or a root to the names in that formula."""
    return {
        name: names_in(formula)
        for name, formula in program.formulas.items()
        if (isinstance(formula, Sum) or _is_root(formula)) and not is_equation(name)
    }


@lru_cache(maxsize=32)
def _roots(program: Program) -> list[str]:
    """Return the names of the quantities whose formula is a square root."""
    return [name for name in _names_in_sums_and_roots(program) if _is_root(program.formulas[name])]


def _reach(program: Program, names: Iterable[str]) -> dict[str, None]:
    """Return, as keys, the names and those that the sums and roots among them use, two levels deep."""
    found = dict.fromkeys(names)
    for _ in range(_DEEPEST):
        found |= dict.fromkeys(
            part for name in found for part in _names_in_sums_and_roots(program).get(name, ())
        )
    return found


def named_distances(program: Program, name: str) -> tuple[tuple[str, Node], ...]:
    """Return (name, formula) of each other square root that is built from the same quantities as `name`.

    The sums and roots that these and `name` use, two levels deep, are listed too. With no such root, the
    tuple is empty.
    """
    parts, reach = _names_in_sums_and_roots(program), _reach(program, names_in(program.formulas[name]))

    def is_in_reach(other: str, depth: int) -> bool:
        if other in reach or not depth or other not in parts:
            return other in reach
        return all(is_in_reach(part, depth - 1) for part in parts[other])

    roots = [root for root in _roots(program) if root != name and is_in_reach(root, _DEEPEST)]
    needed = _reach(program, roots) | reach if roots else {}
    return tuple((other, program.formulas[other]) for other in needed if other in parts and other != name)


def differences_in(node: Node) -> list[Node]:
    """Return the two or three differences of a sum like (y_B − y_A)² + (x_B − x_A)², and none for anything
    else.
    """
    found: list[Node] = []
    for sign, term in signed_terms(node):
        if sign < 0 or not isinstance(term, Power) or rational_value(term.exponent) != 2:
            return []
        if len(signed_terms(term.base)) < 2 or not all(
            isinstance(part, Name | Sum) for part in walk(term.base)
        ):
            return []
        found.append(term.base)
    return found if len(found) in (2, 3) else []


def _legs(node: Node) -> Legs:
    """Return a key for a squared distance that does not depend on the order or the signs of its differences.

    It is empty for any other formula.
    """
    return frozenset(
        frozenset((way * sign, term) for sign, term in signed_terms(difference))
        for difference in differences_in(node)
        for way in (1, -1)
    )


def unnamed_squares(formulas: Iterable[Node]) -> list[Node]:
    """Return each squared distance that the formulas spell out more than once, in the form of
    its first use.
    """
    found: dict[Legs, list[Node]] = {}
    for part in (part for formula in formulas for part in walk(formula) if isinstance(part, Sum)):
        if legs := _legs(part):
            found.setdefault(legs, []).append(part)
    return [places[0] for places in found.values() if len(places) > 1]


def with_distances(formula: Node, squares: Mapping[str, Node]) -> Node:
    """Return the formula with d² for each of the `squares` and d for its root, where d is its key.

    Negative powers of a square stay as they are.
    """
    names = {_legs(square): Name(name) for name, square in squares.items()}

    def named(node: Node) -> Node:
        base, exponent = node, Fraction(1)
        if isinstance(node, Power) and (exact := rational_value(node.exponent)):
            base, exponent = node.base, exact
        elif isinstance(node, Call) and node.function == "sqrt":
            base, exponent = node.arguments[0], Fraction(1, 2)
        distance = names.get(_legs(base))
        if distance is None or (2 * exponent).denominator != 1 or exponent < 0:
            return rebuilt(node, named)
        return distance if 2 * exponent == 1 else Power(distance, number(int(2 * exponent)))

    return named(formula) if names else formula
