"""This module is the one reader of formulas, whether they are text, LaTeX or SymPy expressions."""

import re
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import sympy as sp

from symadj import limits
from symadj.errors import SymadjError, quoted
from symadj.files.toml import restored_latex
from symadj.formulas.bounds import check_bounds
from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.latex_reader import formula_from_latex, is_latex, without_delimiters
from symadj.formulas.parse import SIDE_BY_SIDE, parse_formula, sides_of, undeclared
from symadj.formulas.symbols import symbol_of
from symadj.formulas.tree import ZERO, Literal, Node, difference, names_in
from symadj.units.quantity import as_quantity

_MAY_HAVE_TWO_READINGS = re.compile(rf"[/÷].*(?:[0-9.°] *[^\W\d]|{SIDE_BY_SIDE})")
Formula: TypeAlias = str | sp.Expr
SymbolOrName: TypeAlias = str | sp.Symbol


class FormulaReader:
    """A reader turns formulas in the declared `names` into trees.

    `decimal_marks` are those that the problem's numbers show. `latex` gives the LaTeX of the names that do
    not print in the usual way.
    """

    def __init__(
        self, names: Collection[str], decimal_marks: str = "", latex: Mapping[str, str] | None = None
    ) -> None:
        self.names, self.decimal_marks, self._latex = names, decimal_marks, latex or {}
        self._order = NaturalOrder({name: place for place, name in enumerate(names)})

    def _as_text(self, given: str) -> str:
        """Convert a LaTeX formula to formula text. Other text is returned as it is."""
        if not is_latex(given) or len(given) > limits.FORMULA_LENGTH:
            return given
        symbols = {name: symbol_of(name, self._latex.get(name)).latex for name in self.names}
        return formula_from_latex(without_delimiters(restored_latex(given.strip(" \n"))), symbols)

    def other_reading(self, given: object) -> Node | None:
        """Return the formula with a/2b read as a/(2b), or None if that changes nothing.

        `formula` reads such a product from left to right. An equation is returned as left minus right.
        """
        if not isinstance(given, str) or not _MAY_HAVE_TWO_READINGS.search(self._as_text(given)):
            return None
        usual, tight = (difference(*self.equation(given, binds)) for binds in (False, True))
        return None if tight == usual else tight

    def formula(self, given: Any) -> Node:
        """Return the tree of text, LaTeX, a SymPy expression or a quantity. Undeclared names are refused."""
        if isinstance(given, str):
            return parse_formula(self._as_text(given), self.names, self.decimal_marks)
        if not isinstance(given, sp.Basic):
            return Literal(as_quantity(given))
        try:
            node = self._order.tree(given)
        except RecursionError:
            raise SymadjError(
                "the expression is nested too deeply. Name its parts as auxiliary quantities."
            ) from None
        check_bounds(node)
        for name in names_in(node):
            if name not in self.names:
                raise undeclared(name, self.names)
        return node

    def equation(self, given: Any, binds_tightly: bool = False) -> tuple[Node, Node]:
        """Return the trees of an equation's two sides. A bare formula equals zero.

        With `binds_tightly`, a/2b is a/(2b).
        """
        if isinstance(given, str):
            sides = sides_of(self._as_text(given))
            if len(sides) > 2:
                raise SymadjError(f"{quoted(given)} has more than one '='. Write one equation for each.")
            left, *right = (
                parse_formula(side, self.names, self.decimal_marks, binds_tightly) for side in sides
            )
            return left, right[0] if right else ZERO
        if isinstance(given, bool | sp.logic.boolalg.BooleanAtom):
            raise SymadjError(
                f"the equation is simply {given}. Write sympy.Eq(left, right), not left == right."
            )
        if isinstance(given, sp.Equality):
            return self.formula(given.lhs), self.formula(given.rhs)
        return self.formula(given), ZERO
