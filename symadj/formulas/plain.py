"""This module writes a tree as formula text that parses back to it."""

import re
from collections.abc import Collection

from symadj.formulas.functions import FUNCTIONS, is_condition
from symadj.formulas.names import canonical
from symadj.formulas.tree import Call, Literal, Name, Node, Pi, Power, Product, Sum
from symadj.units.printing import quantity_text
from symadj.units.quantity import Quantity
from symadj.units.unit import is_constant

# These are the quantities that the parser takes whole: an angle with its marks, or a number with words.
_ONE_TOKEN = re.compile(r"[0-9.e°′″]+|[0-9.e]+ (?:°[CF]|[%‰]|[^\W\d]+)(?:[\w*^()/-]*)")


def formula_text(node: Node, names: Collection[str] | None = None) -> str:
    """Return the formula as text.

    Text for a file needs the declared `names`. What could be taken for one of them then stands in braces, as
    the metres do in m + {1.50 m}.
    """

    def bracketed(part: Node, *kinds: type, with_unit: bool = False) -> str:
        text = formula_text(part, names)
        needs_them = (
            with_unit and isinstance(part, Literal) and (part.quantity.unit.symbols or text[0] == "-")
        )
        return f"({text})" if (needs_them and text[0] != "{") or isinstance(part, kinds) else text

    match node:
        case Literal(quantity):
            return _literal_text(quantity, names)
        case Name(name):
            return name
        case Pi():
            return _word("pi", names)
        case Sum(terms, signs):
            text = "".join(
                (" + " if sign > 0 else " - ") + bracketed(term, Sum)
                for term, sign in zip(terms, signs, strict=True)
            )
            return ("" if signs[0] > 0 else "-") + text[3:]
        case Product(factors, powers):
            text = "".join(
                ("*" if power > 0 else "/") + bracketed(factor, Sum, Product, with_unit=True)
                for factor, power in zip(factors, powers, strict=True)
            )
            return text[1:] if powers[0] > 0 else f"1{text}"
        case Power(base, exponent):
            return "^".join(bracketed(part, Sum, Product, Power, with_unit=True) for part in (base, exponent))
        case Call():
            return _call_text(node, names)


def _call_text(call: Call, names: Collection[str] | None) -> str:
    parts = [formula_text(part, names) for part in call.arguments]
    if not is_condition(call):
        return f"{call.function}({', '.join(parts)})"
    sign = _word(FUNCTIONS[call.function].sign, names)
    parts = [
        f"({text})" if is_compound(part) else text for part, text in zip(call.arguments, parts, strict=True)
    ]
    return f" {sign} ".join(parts) if len(parts) > 1 else f"{sign} {parts[0]}"


def _word(word: str, names: Collection[str] | None) -> str:
    """Return a word of the language of formulas, in braces if it is also a declared name."""
    return f"{{{word}}}" if names and word in names else word


def _literal_text(quantity: Quantity, names: Collection[str] | None) -> str:
    """Return a quantity's text, in braces if a parser that knows these names would not take it whole."""
    text = quantity_text(quantity)
    if names is None:
        return text
    symbols = [symbol for symbol, _ in quantity.unit.symbols]
    is_clear = _ONE_TOKEN.fullmatch(text.removeprefix("-") if quantity.unit.offset else text) and not any(
        canonical(symbol) in names or is_constant(symbol) for symbol in symbols
    )
    return text if is_clear else f"{{{text}}}"


def is_compound(node: Node) -> bool:
    """Tell whether the node is an and or an or, which needs brackets inside another condition."""
    return isinstance(node, Call) and node.function in ("and", "or")
