"""This module is the one reader of formulas, whether they are text, LaTeX or SymPy expressions."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias

import sympy as sp

from symadj import limits
from symadj.errors import Notice, SymadjError, quoted
from symadj.files.toml import restored_latex
from symadj.formulas.bounds import check_bounds
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.latex_reader import formula_from_latex, is_latex, without_delimiters
from symadj.formulas.names import NAME, canonical
from symadj.formulas.parse import SIDE_BY_SIDE, parse_formula, plain_formula, sides_of, undeclared
from symadj.formulas.symbols import symbol_of
from symadj.formulas.tree import ZERO, Literal, Node, Sum, difference, is_zero, names_in
from symadj.formulas.unit_or_name import Reading, UnitOrName, clashes_in, marked
from symadj.units.dimension import Dimension
from symadj.units.quantity import as_quantity

_MAY_HAVE_TWO_READINGS = re.compile(rf"[/÷].*(?:[0-9.°] *[^\W\d]|{SIDE_BY_SIDE})")
_FRACTION_OF_A_UNIT = re.compile(
    r"(?<![\w.,)^/])[0-9]+ ?/ ?[0-9]+ ?(?:[°′″%‰](?![CF0-9])|(?:m?gon|cc|deg|ppm)\b)"
)
Formula: TypeAlias = str | sp.Expr
SymbolOrName: TypeAlias = str | sp.Symbol


class FormulaReader:
    """A reader turns formulas in the declared `names` into trees.

    `decimal_marks` are those that the problem's numbers show. `latex` gives the LaTeX of the names that do
    not print in the usual way. `unit_or_name`, once it is set, tells the unit m from a name m; until then a
    name wins. `notices` gathers the readings that were in doubt.
    """

    def __init__(
        self, names: Collection[str], decimal_marks: str = "", latex: Mapping[str, str] | None = None
    ) -> None:
        self.names, self.decimal_marks, self._latex = names, decimal_marks, latex or {}
        self._order = NaturalOrder({name: place for place, name in enumerate(names)})
        self.unit_or_name: UnitOrName | None = None
        self.notices: dict[Notice, None] = {}
        self._marked: dict[str, str] = {}  # the reading that a text was last given

    def _as_text(self, given: str) -> str:
        """Convert a LaTeX formula to formula text, and refuse one that is no formula in the declared names.

        Other text, and text over the limit of length, is returned as it is.
        """
        if not is_latex(given) or len(given) > limits.FORMULA_LENGTH:
            return given
        symbols = {name: symbol_of(name, self._latex.get(name)).latex for name in self.names}
        return formula_from_latex(without_delimiters(restored_latex(given.strip(" \n"))), symbols)

    def other_reading(self, given: object) -> Node | None:
        """Return the formula with a/2b read as a/(2b), or None if that changes nothing or `given` is no text.

        `formula` reads such a product from left to right. An equation is returned as left minus right.
        """
        if not isinstance(given, str) or not _MAY_HAVE_TWO_READINGS.search(self._as_text(given)):
            return None
        text = self._as_text(given)
        sides = sides_of(self._marked.get(text, text))
        usual, tight = (difference(*self._parsed(sides, binds)) for binds in (False, True))
        return None if tight == usual else tight

    def names_in(self, text: str) -> tuple[str, ...]:
        """Return the declared names that stand in the text, whatever they mean there."""
        words = dict.fromkeys(
            map(canonical, re.findall(NAME, re.sub("(?<=[0-9.])[eE][-+]?[0-9]+", " ", text)))
        )
        return tuple(word for word in words if word in self.names)

    def _parsed(self, sides: Sequence[str], binds_tightly: bool = False) -> tuple[Node, Node]:
        """Return the trees of one or two sides. A missing one is zero."""
        left, *right = (parse_formula(side, self.names, self.decimal_marks, binds_tightly) for side in sides)
        return left, right[0] if right else ZERO

    def fits(self, text: str, dimension: Dimension | None) -> bool:
        """Tell whether the sides of the text can be read, and agree with each other and with `dimension`.

        It is always false until `unit_or_name` is set. A name of unknown dimension makes readable text fit.
        """
        if not self.unit_or_name:
            return False
        try:
            sides = tuple(parse_formula(side, self.names, self.decimal_marks) for side in sides_of(text))
            found = Dimensions(self.unit_or_name.dimensions).of(Sum(sides, (1,) * len(sides)))
        except SymadjError:
            return False
        except (KeyError, RecursionError):  # a name has no value, so no dimension speaks against the reading
            return True
        return dimension is None or found.matches(dimension) or all(map(is_zero, sides))

    def _with_units_marked(
        self, text: str, dimension: Dimension | None = None, is_bound: bool = False
    ) -> str:
        """Return formula text with a mark before each declared name that is meant as a unit.

        Doubtful readings, and fractions such as 1/2″, are added to `notices`. The marked text is remembered
        for `other_reading`. The text may be an equation. `dimension` and `is_bound` are as in `formula`.
        """
        if len(text) > limits.FORMULA_LENGTH:
            return text
        plain = plain_formula(text)
        if fraction := _FRACTION_OF_A_UNIT.search(plain):
            self.notices[Notice("unit_in_denominator", text=fraction[0])] = None
        if not self.unit_or_name or not (clashes := clashes_in(plain, self.names)):
            return text

        def fits(reading: Reading) -> bool:
            return self.fits(marked(plain, clashes, reading), dimension)

        reading, notices = self.unit_or_name.choose(clashes, fits, is_bound)
        self.notices |= dict.fromkeys(notices)
        self._marked[text] = marked(plain, clashes, reading)
        return self._marked[text]

    def formula(self, given: Any, dimension: Dimension | None = None, is_bound: bool = False) -> Node:
        """Return the tree of text, LaTeX, a SymPy expression or a quantity. Undeclared names are refused.

        The `dimension` that is expected helps to tell a unit from a name. So does `is_bound`, which says that
        the text is most often one quantity, as a limit or a coordinate is. Doubtful readings are added to
        `notices`.
        """
        if isinstance(given, str):
            return self._parsed([self._with_units_marked(self._as_text(given), dimension, is_bound)])[0]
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

    def comparison(self, sides: Sequence[str]) -> list[Node]:
        """Return the trees of the sides of a comparison. They are read together, to tell units from names.

        Undeclared names are refused, and doubtful readings are added to `notices`.
        """
        texts = [self._as_text(side) for side in sides]
        if all(len(sides_of(text)) == 1 for text in texts):
            texts = sides_of(self._with_units_marked("=".join(texts), is_bound=True))
        return [parse_formula(text, self.names, self.decimal_marks) for text in texts]

    def equation(self, given: Any) -> tuple[Node, Node]:
        """Return the trees of an equation's two sides. A bare formula equals zero.

        More than one = is refused, and so are undeclared names and the True or False that == gives. Doubtful
        readings are added to `notices`.
        """
        if isinstance(given, str):
            sides = sides_of(self._with_units_marked(self._as_text(given)))
            if len(sides) > 2:
                raise SymadjError(f"{quoted(given)} has more than one '='. Write one equation for each.")
            return self._parsed(sides)
        if isinstance(given, bool | sp.logic.boolalg.BooleanAtom):
            raise SymadjError(
                f"the equation is simply {given}. Write sympy.Eq(left, right), not left == right."
            )
        if isinstance(given, sp.Equality):
            return self.formula(given.lhs), self.formula(given.rhs)
        return self.formula(given), ZERO
