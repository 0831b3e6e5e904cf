"""This module holds a formula as a tree, just as it was written.

SymPy reorders terms, so the page and the numbers work from this tree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from symadj.units.quantity import Quantity


@dataclass(frozen=True, slots=True)
class Literal:
    """A literal is a number in a formula, with or without a unit."""

    quantity: Quantity


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Pi:
    pass


@dataclass(frozen=True, slots=True)
class Sum:
    terms: tuple[Node, ...]
    signs: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Product:
    factors: tuple[Node, ...]
    powers: tuple[int, ...]  # 1 multiplies, -1 divides


@dataclass(frozen=True, slots=True)
class Power:
    base: Node
    exponent: Node


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple[Node, ...]


Node = Literal | Name | Pi | Sum | Product | Power | Call


def number(value: int | Decimal) -> Literal:
    """Return the node of a plain number."""
    return Literal(Quantity.of(Decimal(value)))


ZERO = number(0)
UNITY = number(1)


def is_zero(node: Node) -> bool:
    """Tell whether the node is a literal whose SI value is zero."""
    return isinstance(node, Literal) and node.quantity.si == 0


def signed_terms(node: Node) -> list[tuple[int, Node]]:
    """Return the terms of a sum as pairs of a sign and a node. Any other node is one positive term."""
    return list(zip(node.signs, node.terms, strict=True)) if isinstance(node, Sum) else [(1, node)]


def summed(terms: list[tuple[int, Node]]) -> Node:
    """Return the sum of these signed terms. No terms give 0, and one positive term gives that term itself."""
    if not terms:
        return ZERO
    if len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1]
    return Sum(tuple(term for _, term in terms), tuple(sign for sign, _ in terms))


def negated(node: Node) -> Node:
    return Sum((node,), (-1,))


def difference(left: Node, right: Node) -> Node:
    """Return the node of `left` − `right`, leaving out a side that is zero."""
    return left if is_zero(right) else summed([*([] if is_zero(left) else signed_terms(left)), (-1, right)])


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sum(parts, _) | Product(parts, _) | Call(_, parts):
            return parts
        case Power(base, exponent):
            return base, exponent
    return ()


def rebuilt(node: Node, change: Callable[[Node], Node]) -> Node:
    """Return a copy of the node with `change` applied to each of its direct children."""
    match node:
        case Sum(terms, signs):
            return Sum(tuple(map(change, terms)), signs)
        case Product(factors, powers):
            return Product(tuple(map(change, factors)), powers)
        case Power(base, exponent):
            return Power(change(base), change(exponent))
        case Call(function, arguments):
            return Call(function, tuple(map(change, arguments)))
    return node


def walk(node: Node) -> Iterator[Node]:
    """Yield the node and all nodes below it, in written order, with parents before their children."""
    pending = [node]
    while pending:
        yield (current := pending.pop())
        pending.extend(reversed(children(current)))


def names_in(node: Node) -> list[str]:
    """Return the names in the formula, each once, in written order."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def size(node: Node) -> int:
    """Return the number of nodes in the formula."""
    return sum(1 for _ in walk(node))


def substituted(node: Node, replacements: Mapping[str, Node]) -> Node:
    """Return the formula with each name that is a key of `replacements` replaced by its node."""
    if isinstance(node, Name):
        return replacements.get(node.name, node)
    return rebuilt(node, lambda child: substituted(child, replacements))


def replaced(node: Node, old: Node, new: Node) -> Node:
    """Return the formula with `new` in place of every part that equals `old`."""
    return new if node == old else rebuilt(node, lambda child: replaced(child, old, new))


def rational_value(node: Node) -> Fraction | None:
    """Return the exact value of a sum, product or quotient of plain numbers, such as the exponent (2/3).

    Any other formula gives None.
    """
    if isinstance(node, Literal):
        return None if node.quantity.unit.symbols else node.quantity.magnitude
    if not isinstance(node, Sum | Product):
        return None
    total = Fraction(isinstance(node, Product))
    for part, sign_or_power in zip(
        children(node), node.signs if isinstance(node, Sum) else node.powers, strict=True
    ):
        value = rational_value(part)
        if value is None or (isinstance(node, Product) and sign_or_power < 0 and not value):
            return None
        total = total + sign_or_power * value if isinstance(node, Sum) else total * value**sign_or_power
    return total
