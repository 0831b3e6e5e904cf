"""This module finds a formula's shape.

Formulas that differ only in their names and numbers have one shape.
"""

from symadj.formulas.tree import Literal, Name, Node, Power, names_in, rebuilt


def slot(place: int) -> str:
    """Return the name that stands for the slot with this index in a shape."""
    return f"#{place}"


def shape_of(formula: Node) -> tuple[Node, list[Name | Literal]]:
    """Return the formula with numbered slots for its names and numbers, and the list of what fills the slots.

    Numeric exponents belong to the shape, and get no slot.
    """
    leaves: list[Name | Literal] = []
    places: dict[str, int] = {}

    def hollowed(node: Node) -> Node:
        if isinstance(node, Name | Literal):
            place = places.setdefault(node.name, len(leaves)) if isinstance(node, Name) else len(leaves)
            if place == len(leaves):
                leaves.append(node)
            return Name(slot(place))
        if isinstance(node, Power) and not names_in(node.exponent):
            return Power(hollowed(node.base), node.exponent)
        return rebuilt(node, hollowed)

    return hollowed(formula), leaves
