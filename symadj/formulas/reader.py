"""The one reader of formulas, as text or as SymPy expressions."""

from collections.abc import Collection
from typing import Any, TypeAlias

import sympy as sp

from symadj.errors import SymadjError
from symadj.formulas.bounds import check_bounds
from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.parse import parse_equation, parse_formula, undeclared
from symadj.formulas.tree import ZERO, Literal, Node, names_in
from symadj.units.quantity import as_quantity

Formula: TypeAlias = str | sp.Expr
SymbolOrName: TypeAlias = str | sp.Symbol


class FormulaReader:
    def __init__(self, names: Collection[str], marks: str = "") -> None:
        self.names, self.marks = names, marks
        self._order = NaturalOrder({name: place for place, name in enumerate(names)})

    def formula(self, given: Any) -> Node:
        if isinstance(given, str):
            return parse_formula(given, self.names, self.marks)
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

    def equation(self, given: Any) -> tuple[Node, Node]:
        if isinstance(given, str):
            return parse_equation(given, self.names, self.marks)
        if isinstance(given, bool | sp.logic.boolalg.BooleanAtom):
            raise SymadjError(
                f"the equation is simply {given}. Write sympy.Eq(left, right), not left == right."
            )
        if isinstance(given, sp.Equality):
            return self.formula(given.lhs), self.formula(given.rhs)
        return self.formula(given), ZERO
