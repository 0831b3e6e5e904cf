"""This module writes a tree as formula text that parses back to it."""

from symadj.formulas.functions import FUNCTIONS, is_condition
from symadj.formulas.tree import Call, Literal, Name, Node, Pi, Power, Product, Sum
from symadj.units.printing import quantity_text


def formula_text(node: Node) -> str:
    match node:
        case Literal(quantity):
            return quantity_text(quantity)
        case Name(name):
            return name
        case Pi():
            return "pi"
        case Sum(terms, signs):
            text = "".join(
                (" + " if sign > 0 else " - ") + _bracketed(term, Sum)
                for term, sign in zip(terms, signs, strict=True)
            )
            return ("" if signs[0] > 0 else "-") + text[3:]
        case Product(factors, powers):
            return "".join(
                ("*" if power > 0 else "/") + _bracketed(factor, Sum, Product, with_unit=True)
                for factor, power in zip(factors, powers, strict=True)
            )[1:]
        case Power(base, exponent):
            return "^".join(
                _bracketed(part, Sum, Product, Power, with_unit=True) for part in (base, exponent)
            )
        case Call(function, arguments) if is_condition(node):
            sign = FUNCTIONS[function].sign
            parts = [
                f"({formula_text(part)})" if is_compound(part) else formula_text(part) for part in arguments
            ]
            return f" {sign} ".join(parts) if len(parts) > 1 else f"{sign} {parts[0]}"
        case Call(function, arguments):
            return f"{function}({', '.join(map(formula_text, arguments))})"


def is_compound(node: Node) -> bool:
    """Tell whether the node is an and or an or, which needs brackets inside another condition."""
    return isinstance(node, Call) and node.function in ("and", "or")


def _bracketed(node: Node, *kinds: type, with_unit: bool = False) -> str:
    """Return the node's text, in brackets if it is of one of the `kinds` or, `with_unit`, a number with a
    unit.
    """
    has_unit = with_unit and isinstance(node, Literal) and node.quantity.unit.symbols
    return f"({formula_text(node)})" if has_unit or isinstance(node, kinds) else formula_text(node)
