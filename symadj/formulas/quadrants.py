"""This module writes a bearing as the arctangent of a fraction, with what its quadrant adds."""

from collections.abc import Mapping
from decimal import Decimal

from symadj.formulas.compiled import evaluate
from symadj.formulas.tree import Call, Literal, Node, Product, Sum, rebuilt, signed_terms, summed
from symadj.units.quantity import Quantity
from symadj.units.unit import Unit

_ON_THE_AXIS = 1e-14  # of Δy: a smaller Δx is rounding


def is_bearing(node: Node) -> bool:
    return isinstance(node, Call) and node.function == "bearing"


def arctangent(bearing: Call) -> Call:
    """Return arctan(Δy / Δx) for a call of bearing(Δy, Δx), with nothing added for the quadrant."""
    return Call("atan", (Product(bearing.arguments, (1, -1)),))


def right_angles(count: int, unit: Unit) -> Literal:
    """Return the literal of `count` right angles in `unit`, which is the degree or the gon."""
    return Literal(Quantity.of(Decimal(int(count / (2 * unit.factor))), unit))


def with_quadrants(node: Node, values: Mapping[str, float], unit: Unit) -> Node:
    """Return the formula with each bearing as an arctangent plus what its quadrant adds at these `values`.

    A bearing due east or west becomes just one or three right angles. `unit` is the degree or the gon.
    """
    changed = rebuilt(node, lambda child: with_quadrants(child, values, unit))
    if isinstance(node, Sum) and isinstance(changed, Sum):
        terms = []
        for (sign, before), after in zip(signed_terms(node), changed.terms, strict=True):
            terms += signed_terms(after) if sign > 0 and is_bearing(before) else [(sign, after)]
        return summed(terms)
    if not (isinstance(changed, Call) and is_bearing(changed)):
        return changed
    dy, dx = (float(evaluate(side, values)) for side in changed.arguments)
    if abs(dx) <= _ON_THE_AXIS * abs(dy):
        return right_angles(1 if dy > 0 else 3, unit)
    if dx > 0 and dy >= 0:
        return arctangent(changed)
    return summed([(1, arctangent(changed)), (1, right_angles(2 if dx < 0 else 4, unit))])
