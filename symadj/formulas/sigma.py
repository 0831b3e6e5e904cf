"""This module is the one reader of a σ or a true error.

That may be a quantity, a data sheet's "2 mm + 2 ppm", or a formula.
"""

import re
from collections.abc import Collection
from contextlib import suppress

import sympy as sp

from symadj.errors import Notice, SymadjError, quoted
from symadj.formulas.names import NAME, canonical
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import (
    Call,
    Literal,
    Name,
    Node,
    Product,
    is_zero,
    number,
    rebuilt,
    signed_terms,
    summed,
)
from symadj.units.dimension import Dimension
from symadj.units.numbers import AmbiguousNumber
from symadj.units.plus_minus import PLUS_MINUS
from symadj.units.quantity import BadSexagesimal, Quantity, as_quantity
from symadj.units.signs import plain_quantity, with_angle_units
from symadj.units.unit import METRE, SHARES, AmbiguousUnit

_ONE_QUANTITY = re.compile(r"[-+−]? ?[\d.,][^-+*/(]*")
_FRACTION = re.compile(r"([-+]? ?[0-9]+) ?/ ?([1-9][0-9]*) ?([°′″%‰]|[^\W\d]+)")
_SHARE_OF_A_NAME = re.compile(rf"(?:{'|'.join(SHARES)}) ?[*· ] ?({NAME})$")


def read_sigma(
    given: object, reader: FormulaReader, whole: Node | None = None, dimension: Dimension | None = None
) -> Node:
    """Read a σ as a formula. A term in ppm or per cent is that share of the size of `whole`, if given.

    A leading ± is dropped, a later one adds, and two signs in a row are refused. `dimension` is that of the
    σ, where it is known. It tells a unit from a name that is spelt alike.
    """
    if isinstance(given, str):
        given = given.strip().replace("−", "-")
        if sign := PLUS_MINUS.match(given):
            given = given[sign.end() :]
        if re.search(rf"(?:^|[-+*/^±]) *(?:{PLUS_MINUS.pattern})|[-*/] *\+", given):
            raise SymadjError(f"{quoted(given)} has two signs in a row. Take one out.")
        given = PLUS_MINUS.sub("+", given)
    terms = signed_terms(read_error(given, reader, whole, dimension))
    return summed([(sign, _unsigned(term) if _holds_share(term) else term) for sign, term in terms])


def read_error(
    given: object, reader: FormulaReader, whole: Node | None = None, dimension: Dimension | None = None
) -> Node:
    """Read a true error as a formula. A term in ppm or per cent is that share of `whole`, if that is given.

    Unlike in `read_sigma`, the share keeps the sign of `whole`, as a scale error does. A bare number added to
    an angle is refused.
    """
    terms = signed_terms(_quantity_or_formula(given, reader, dimension))
    units = [term.quantity.unit for _, term in terms if isinstance(term, Literal) and not is_zero(term)]
    if any(unit.pi_power for unit in units) and not all(unit.symbols for unit in units):
        raise SymadjError(f"{quoted(given)} adds a bare number to an angle. Give each term its unit.")
    return summed(
        [(sign, Product((term, whole), (1, 1)) if whole and is_share(term) else term) for sign, term in terms]
    )


def is_share(node: Node) -> bool:
    """Tell whether the node is a number in ppm, per cent or per mille."""
    return isinstance(node, Literal) and node.quantity.unit.text in SHARES


def reads_as_quantity(quantity: Quantity, names: Collection[str]) -> bool:
    """Tell whether a σ's text reads back as this quantity: its unit is m, or holds none of `names`."""
    symbols = (canonical(symbol) for symbol, _ in quantity.unit.symbols)
    return quantity.unit == METRE or not any(symbol in names for symbol in symbols)


def _holds_share(term: Node) -> bool:
    """Tell whether the term is a product with a factor in ppm, per cent or per mille."""
    return isinstance(term, Product) and any(map(is_share, term.factors))


def _unsigned(product: Node) -> Node:
    """Return the product with abs() around each factor that is a name, since 2 ppm of −500 m is 1 mm."""
    return rebuilt(product, lambda factor: Call("abs", (factor,)) if isinstance(factor, Name) else factor)


def _quantity_or_formula(given: object, reader: FormulaReader, dimension: Dimension | None) -> Node:
    """Read the value as one quantity if it can be, and otherwise as a formula.

    So "2 m" stays a length beside a constant named m, but "0.01 a" is no area if a length is needed. A
    temperature is read as a difference. Doubtful readings are added to the reader's notices.
    """
    if isinstance(given, sp.Basic) and given.free_symbols:
        return reader.formula(given)
    if not isinstance(given, str):
        return Literal(as_quantity(given).as_difference())
    if found := re.fullmatch(r"\s*\{([^{}]*)\}\s*", given):
        return Literal(as_quantity(found[1], reader.decimal_marks).as_difference())
    text = plain_quantity(given)
    if dimension and dimension.is_angle and re.search("[a-z]", text) and not reader.names_in(text):
        with suppress(SymadjError):
            if (angle := as_quantity(with_angle_units(text), reader.decimal_marks)).unit.dimension.is_angle:
                return Literal(angle)
    if (found := _FRACTION.fullmatch(text)) and found[3] not in reader.names:  # 1/2″ is half a second
        top = as_quantity(f"{found[1]} {found[3]}").as_difference()
        return Product((Literal(top), number(int(found[2]))), (1, -1))
    try:
        quantity = as_quantity(given, reader.decimal_marks).as_difference()
    except (AmbiguousNumber, BadSexagesimal):
        raise
    except SymadjError as error:
        is_meant = isinstance(error, AmbiguousUnit) or _ONE_QUANTITY.fullmatch(given.strip())
        if is_meant and not reader.names_in(text):
            raise
    else:
        if _is_the_quantity(quantity, text, reader, dimension):
            return Literal(quantity)
    return _formula(given, reader, dimension)


def _is_the_quantity(
    quantity: Quantity, text: str, reader: FormulaReader, dimension: Dimension | None
) -> bool:
    """Tell whether text that reads as one quantity is meant so, although its unit may hold declared names.

    If the text would also fit as a product with those names, and the unit is not the metre, a notice is added
    to the reader.
    """
    if not (names := reader.names_in(text)):
        return True
    if _SHARE_OF_A_NAME.search(text) or (dimension and not quantity.unit.dimension.matches(dimension)):
        return False
    if quantity.unit != METRE and dimension and reader.fits(text, dimension):
        reader.notices[Notice("read_as_unit", names, text)] = None
    return True


def _formula(text: str, reader: FormulaReader, dimension: Dimension | None) -> Node:
    """Read a σ that is a formula, and refuse one that cannot be read.

    A data sheet's sum that holds a declared name, as "0.002 m + 2 ppm" may, is read term by term. `dimension`
    helps to tell units from names.
    """
    terms = re.split(r"(?<![eE^*/+-])\+", text)
    is_data_sheet = all(_ONE_QUANTITY.fullmatch(term.strip()) or "ppm" in term for term in terms)
    if len(terms) > 1 and is_data_sheet and reader.names_in(text) and not re.search(r"[-−(\[$]", text):
        return summed([(1, _quantity_or_formula(term, reader, dimension)) for term in terms])
    return reader.formula(text, dimension)
