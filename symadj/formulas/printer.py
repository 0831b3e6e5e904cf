"""This module prints a formula's tree as LaTeX, in the textbook's typography."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from symadj.document.glyphs import FUNCTIONS as TEX_FUNCTIONS
from symadj.document.language import Language
from symadj.document.measure import LINE, width
from symadj.formulas.equation_keys import plain_name
from symadj.formulas.functions import FUNCTIONS, is_trigonometric, spellings
from symadj.formulas.plain import is_compound
from symadj.formulas.quadrants import arctangent, is_bearing
from symadj.formulas.symbols import Symbol, script, symbol_of, with_command
from symadj.formulas.tree import (
    UNITY,
    Call,
    Literal,
    Name,
    Node,
    Pi,
    Power,
    Product,
    Sum,
    children,
    rational_value,
    rebuilt,
    signed_terms,
    summed,
)
from symadj.units.printing import quantity_latex
from symadj.units.quantity import Quantity
from symadj.units.unit import DEGREE, Unit

_LIKE_OPERATORS = ("d", r"\Delta", r"\delta", r"\partial")  # d x would be a differential
_LIKE_FUNCTIONS = ("f", "g", "F")
_WIDEST_UNBROKEN = LINE - 9  # a wider fraction or root changes to a form that can break


def partial(of: str, by: str) -> str:
    """Return the LaTeX of the partial derivative ∂of/∂by."""
    return r"\frac{" + with_command(r"\partial", of) + "}{" + with_command(r"\partial", by) + "}"


@dataclass(frozen=True, eq=False)
class Printer:
    """A printer is called with a formula, and returns its LaTeX in one language and with one
    set of symbols.
    """

    language: Language
    symbols: Mapping[str, Symbol]
    angles: frozenset[str] = frozenset()  # names of angles, beside which π prints as 180°
    angle_unit: Unit = DEGREE
    _printed: dict[tuple[Node, bool], str] = field(default_factory=dict, init=False)

    def __call__(self, node: Node, is_angle: bool = False) -> str:
        if (key := (node, is_angle)) not in self._printed:
            self._printed[key] = self._print(self._in_degrees(node, is_angle))
        return self._printed[key]

    def symbol(self, name: str) -> Symbol:
        return self.symbols.get(name) or symbol_of(plain_name(name))

    @property
    def has_arctangents(self) -> bool:
        """Tell whether the language writes a bearing as the arctangent of a fraction."""
        return self.language.word("bearing_function") == "arctan"

    def _in_degrees(self, node: Node, is_angle: bool) -> Node:
        """Return the formula with multiples of π in degrees or gon wherever they stand for angles.

        `is_angle` says that the node itself is known to be an angle. Only those that come to a whole number
        of degrees or gon are changed.
        """
        if is_trigonometric(node):
            return rebuilt(node, lambda argument: self._in_degrees(argument, True))
        if isinstance(node, Call) and node.function == "if":
            condition, *pieces = node.arguments
            branches = (self._in_degrees(piece, is_angle) for piece in pieces)
            return Call("if", (self._in_degrees(condition, False), *branches))
        if isinstance(node, Sum) or _is_of_like_parts(node):
            is_angle = is_angle or any(
                isinstance(term, Name) and term.name in self.angles for term in children(node)
            )
            return rebuilt(node, lambda term: self._in_degrees(term, is_angle))
        half_turns = _multiple_of_pi(node) if is_angle else None
        if half_turns and (count := half_turns / self.angle_unit.factor).denominator == 1:
            return Literal(Quantity.of(Decimal(count.numerator), self.angle_unit))
        return rebuilt(node, lambda child: self._in_degrees(child, False))

    def _print(self, node: Node) -> str:
        match node:
            case Literal(quantity):
                return quantity_latex(quantity, self.language.decimal_mark)
            case Name(name):
                return self.symbol(name).latex
            case Pi():
                return r"\pi"
            case Sum():
                text = "".join(
                    (" + " if sign > 0 else " - ") + self._factor(term) for sign, term in signed_terms(node)
                )
                return ("" if node.signs[0] > 0 else "-") + text[3:]
            case Product():
                return self._product(node)
            case Power():
                return self._power(node)
            case Call():
                return self._call(node)

    def _factor(self, node: Node) -> str:
        """Print the node, in brackets if it is a sum, is negative or has cases."""
        text = self._print(node)
        return _bracketed(text) if isinstance(node, Sum) or text.startswith(("-", r"\begin")) else text

    def _product(self, node: Product) -> str:
        """Print a product as factors and fractions. A fraction ends where multiplying starts again, as in
        a/l*x.
        """
        groups: list[tuple[list[Node], list[Node]]] = []
        for factor, power in zip(node.factors, node.powers, strict=True):
            if not groups or (power > 0 and groups[-1][1]):
                groups.append(([], []))
            groups[-1][power < 0].append(factor)
        pieces = [
            piece
            for over, under in groups
            for piece in (self._fraction(over, under) if under else self._pieces(over))
        ]
        return _juxtaposed(pieces, self.symbol)

    def _pieces(self, factors: list[Node]) -> list[tuple[Node, str]]:
        """Pair each factor with its LaTeX."""
        return [(factor, self._factor(factor)) for factor in factors]

    def _fraction(self, over: list[Node], under: list[Node]) -> list[tuple[Node, str]]:
        """Return [(UNITY, LaTeX)] for the factors `over` divided by those `under`.

        A fraction that is too wide is written with a slash and brackets, so that it can break.
        """
        top, bottom = (
            self._print(side[0]) if len(side) == 1 else _juxtaposed(self._pieces(side), self.symbol)
            for side in (over, under)
        )
        text = rf"\frac{{{top}}}{{{bottom}}}"
        if _is_too_wide(text):
            text = _bracketed(f"{_bracketed(top)} / {_bracketed(bottom)}")
        return [(UNITY, text)]

    def _power(self, node: Power) -> str:
        base, exact = node.base, rational_value(node.exponent)
        is_fraction = exact is not None and exact.denominator > 1 and not isinstance(node.exponent, Literal)
        exponent = script("^", str(exact) if is_fraction else self._print(node.exponent))
        if isinstance(base, Call) and is_trigonometric(base) and exact in range(2, 10):
            return self._call(base, exponent)
        text = self._print(base)
        is_number = isinstance(base, Literal) and not base.quantity.unit.symbols and text[0] != "-"
        is_bare = (
            (is_number or isinstance(base, Name | Pi)) and "^" not in text and not text.startswith(r"\frac")
        )
        return (text if is_bare else _bracketed(text)) + exponent

    def _call(self, node: Call, exponent: str = "") -> str:
        """Print a call of a function. `exponent` is set on the function's name, as in sin²α."""
        function, first = node.function, node.arguments[0]
        if function == "hypot":
            two = Literal(Quantity.of(Decimal(2)))
            return self._call(Call("sqrt", (summed([(1, Power(side, two)) for side in node.arguments]),)))
        if is_bearing(node) and self.has_arctangents:
            return self._call(arctangent(node))
        if function == "if":
            return r"\begin{cases} " + r" \\ ".join(self._cases(node)) + r" \end{cases}"
        separator = ", " if self.language.decimal_mark == "." else "; "
        inside = separator.join(map(self._print, node.arguments))
        if function == "sqrt":
            return _bracketed(inside) + "^{1/2}" if _is_too_wide(inside) else rf"\sqrt{{{inside}}}"
        if function == "abs":
            # Bars alone do not show how they nest.
            inside = _bracketed(inside) if r"\lvert" in inside else inside
            return _bracketed(inside, r"\lvert ", r"\rvert ").rstrip()
        name = self.language.phrases.get(f"{function}_function", function)
        command = FUNCTIONS[function].latex or f"\\{name}"
        if command.split("_")[0] not in TEX_FUNCTIONS:
            return rf"\operatorname{{{command[1:]}}}{exponent}{_bracketed(inside)}"
        command += exponent
        if len(node.arguments) > 1:
            return command + _bracketed(inside)
        is_quotient = (
            isinstance(first, Product)
            and first.powers[-1] < 0
            and list(first.powers) == sorted(first.powers, reverse=True)
            and inside.startswith(r"\frac")
        )
        is_bare = isinstance(first, Name | Pi | Literal) or is_quotient or _is_multiple_angle(node)
        return (
            with_command(command, inside)
            if is_bare and function != "exp" and inside[0] != "-"
            else command + _bracketed(inside)
        )

    def _word(self, key: str) -> str:
        """Return the LaTeX of a word of a condition, such as "if" or "and", in the page's language."""
        return rf"\text{{{self.language.word(f'{key}_word')}}}"

    def _cases(self, node: Node) -> list[str]:
        """Return the LaTeX rows of a cases environment for an if(…), and for any if(…) in its last branch.

        Any other node gives one row, which says "otherwise".
        """
        if not (isinstance(node, Call) and node.function == "if"):
            return [f"{self._print(node)} & {self._word('otherwise')}"]
        condition, then, *otherwise = node.arguments
        first = rf"{self._print(then)} & {self._word('if')}\ {self._condition(condition)}"
        return [first, *(row for rest in otherwise for row in self._cases(rest))]

    def _condition(self, node: Node) -> str:
        assert isinstance(node, Call)
        row = FUNCTIONS[node.function]
        if row.takes == "alike":
            return f" {row.latex} ".join(map(self._print, node.arguments))
        if len(node.arguments) == 1:
            return rf"{self._word(row.name)}\ {_bracketed(self._condition(node.arguments[0]))}"
        parts = (
            _bracketed(self._condition(part)) if is_compound(part) else self._condition(part)
            for part in node.arguments
        )
        return rf"\ {self._word(row.name)}\ ".join(parts)


def _is_of_like_parts(node: Node) -> bool:
    """Tell whether the node is a comparison or a function such as max, whose arguments are
    angles if one is.
    """
    return isinstance(node, Call) and bool(FUNCTIONS[node.function].kink) and len(node.arguments) > 1


def _is_multiple_angle(node: Call) -> bool:
    """Tell whether the call is a trigonometric one like sin 2α, whose argument needs no brackets."""
    match node.arguments:
        case (Product((Literal(count), Name()), (1, 1)),):
            return is_trigonometric(node) and not count.unit.symbols and count.notation.decimals == 0
    return False


def _multiple_of_pi(node: Node) -> Fraction | None:
    """Return the rational number by which the node is a multiple of π, or None if it is no such multiple."""
    if isinstance(node, Pi):
        return Fraction(1)
    if not isinstance(node, Product):
        return None
    for place, factor in enumerate(node.factors):
        if node.powers[place] > 0 and (inner := _multiple_of_pi(factor)):
            rest = rational_value(
                Product((*node.factors[:place], UNITY, *node.factors[place + 1 :]), node.powers)
            )
            return inner * rest if rest else None
    return None


def _is_too_wide(text: str) -> bool:
    return len(text) > 60 and width(text) > _WIDEST_UNBROKEN


def _bracketed(text: str, opening: str = "(", closing: str = ")") -> str:
    """Put LaTeX in brackets, which grow if it holds a fraction or cases."""
    if r"\frac" not in text and r"\begin" not in text:
        return opening + text + closing
    left, right = (r"\Bigl", r"\Bigr") if _is_too_wide(text) else (r"\left", r"\right")  # \left cannot break
    return left + opening + text + right + closing


def _juxtaposed(pieces: list[tuple[Node, str]], symbol: Callable[[str], Symbol]) -> str:
    """Join printed factors side by side, with a dot between two that could otherwise be misread."""
    text = pieces[0][1]
    for (before, before_text), (after, after_text) in itertools.pairwise(pieces):
        while isinstance(before, Product):
            before = before.factors[-1] if before.powers[-1] > 0 else UNITY
        needs_dot = (
            re.match(r"(\\frac\{)?\d", after_text)
            or (after_text.startswith(r"\frac") and before_text[-1].isdigit() and isinstance(before, Literal))
            or (after_text.startswith(r"\frac") and before_text.startswith(r"\frac"))
            or (_is_function(before) and not _is_function(after))
            or (isinstance(before, Literal) and before.quantity.unit.symbols)
            or (r"\mathit" in after_text[:18] and not isinstance(before, Literal) and not _is_function(after))
            or (isinstance(before, Name) and r"\mathit" in before_text)
            or (
                isinstance(before, Name) and _would_run_together(symbol(before.name).latex, after, after_text)
            )
        )
        text += (r" \cdot " if needs_dot else " ") + after_text
    return text


def _would_run_together(symbol: str, after: Node, after_text: str) -> bool:
    """Tell whether `symbol` and the factor `after` it would be misread without a dot between them.

    Δx d reads as Δ(xd), d(x_B − x_A) as a differential, f(a + b) as a function and l n as a logarithm.
    """
    while isinstance(after, Product) and min(after.powers) > 0:
        after = after.factors[0]
    is_bracket = after_text.startswith(("(", r"\left(", r"\Bigl("))
    is_letter = isinstance(after.base if isinstance(after, Power) else after, Name)
    if symbol in _LIKE_OPERATORS or symbol.startswith(r"\Delta "):
        return is_letter or is_bracket
    return (is_bracket and symbol in _LIKE_FUNCTIONS) or (is_letter and symbol + after_text[0] in spellings())


def _is_function(node: Node) -> bool:
    """Tell whether the node prints as a function's name before its argument, as sin α and sin²α do."""
    base = node.base if isinstance(node, Power) and is_trigonometric(node.base) else node
    return isinstance(base, Call) and base.function not in ("sqrt", "abs", "hypot")
