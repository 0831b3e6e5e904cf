"""Formulas that differ only in their names and numbers have one shape."""

from symadj.formulas.tree import Literal, Name, Node, Power, names_in, rebuilt


def slot(place: int) -> str:
    return f"#{place}"


def shape_of(formula: Node) -> tuple[Node, list[Name | Literal]]:
    """The formula with numbered slots, and what fills them. Numeric exponents belong to the shape."""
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
