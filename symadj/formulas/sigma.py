"""This module is the one reader of a σ or a true error.

That may be a quantity, a data sheet's "2 mm + 2 ppm", or a formula.
"""

import re

import sympy as sp

from symadj.errors import SymadjError
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Call, Literal, Name, Node, Product, rebuilt, signed_terms, summed
from symadj.units.numbers import AmbiguousNumber
from symadj.units.quantity import BadSexagesimal, as_quantity
from symadj.units.unit import AmbiguousUnit

SHARES = ("ppm", "%", "‰")
_PLUS_MINUS = re.compile(r"±|\+/?-")
_ONE_QUANTITY = re.compile(r"[-+−]? ?[\d.,][^-+*/(]*")


def read_sigma(given: object, reader: FormulaReader, whole: Node | None = None) -> Node:
    """Read a σ as a formula. A term in ppm or per cent is that share of the size of `whole`, if that is
    given.
    """
    if isinstance(given, str):
        given = given.strip()
        if sign := _PLUS_MINUS.match(given):
            given = given[sign.end() :]
        given = given.replace("±", "+")
    terms = signed_terms(read_error(given, reader, whole))
    return summed([(sign, _unsigned(term) if _holds_share(term) else term) for sign, term in terms])


def read_error(given: object, reader: FormulaReader, whole: Node | None = None) -> Node:
    """Read a true error as a formula. A term in ppm or per cent is that share of `whole`, if that is given.

    Unlike in `read_sigma`, the share keeps the sign of `whole`, as a scale error does.
    """
    terms = signed_terms(_quantity_or_formula(given, reader))
    return summed(
        [(sign, Product((term, whole), (1, 1)) if whole and is_share(term) else term) for sign, term in terms]
    )


def is_share(node: Node) -> bool:
    """Tell whether the node is a number in ppm, per cent or per mille."""
    return isinstance(node, Literal) and node.quantity.unit.text in SHARES


def _holds_share(term: Node) -> bool:
    """Tell whether the term is a product with a factor in ppm, per cent or per mille."""
    return isinstance(term, Product) and any(map(is_share, term.factors))


def _unsigned(product: Node) -> Node:
    """Return the product with abs() around each factor that is a name, since 2 ppm of −500 m is 1 mm."""
    return rebuilt(product, lambda factor: Call("abs", (factor,)) if isinstance(factor, Name) else factor)


def _quantity_or_formula(given: object, reader: FormulaReader) -> Node:
    """Read the value as one quantity if it can be, and otherwise as a formula.

    So "2 m" stays a length beside a constant named m.
    """
    if isinstance(given, sp.Basic) and given.free_symbols:
        return reader.formula(given)
    try:
        return Literal(as_quantity(given, reader.decimal_marks).as_difference())
    except (AmbiguousNumber, AmbiguousUnit, BadSexagesimal):
        raise
    except SymadjError:
        if not isinstance(given, str) or _ONE_QUANTITY.fullmatch(given.strip()):
            raise
    return reader.formula(given)
