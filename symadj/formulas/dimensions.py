"""This module finds the dimension of a formula, and refuses one whose dimensions do not fit together."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from symadj.errors import SymadjError, quoted
from symadj.formulas.functions import FUNCTIONS
from symadj.formulas.plain import formula_text
from symadj.formulas.tree import (
    Call,
    Literal,
    Name,
    Node,
    Pi,
    Power,
    Product,
    Sum,
    is_zero,
    rational_value,
)
from symadj.units.dimension import ANGLE, PLAIN, Dimension


@dataclass(frozen=True)
class Dimensions:
    """This class finds the dimensions of formulas from the `known` dimensions of their names."""

    known: Mapping[str, Dimension]

    def of(self, node: Node) -> Dimension:
        """Return the dimension of the formula, or raise an error that names the parts which do not fit."""
        match node:
            case Literal(quantity):
                return quantity.unit.dimension
            case Name(name):
                return self.known[name]
            case Pi():
                return PLAIN
            case Sum(terms, _):
                return self._common(terms, "added to")
            case Product(factors, powers):
                result = PLAIN
                for factor, power in zip(factors, powers, strict=True):
                    result *= self.of(factor) ** power
                return result
            case Power():
                return self._of_power(node)
            case Call():
                return self._of_call(node)

    def _common(self, parts: tuple[Node, ...], verb: str) -> Dimension:
        """Return the dimension that the parts share, or refuse them with `verb` in the message.

        A zero fits any dimension. Angles and plain numbers fit each other, and give an angle.
        """
        typed = [(part, self.of(part)) for part in parts if not is_zero(part)]
        if not typed:
            return self.of(parts[0])
        first, common = typed[0]
        for part, dimension in typed[1:]:
            if not dimension.matches(common):
                is_bare = PLAIN in (dimension, common)
                raise SymadjError(
                    f"{dimension} ({quoted(formula_text(part))}) cannot be {verb} {common} "
                    f"({quoted(formula_text(first))}). "
                    + (
                        "Give the number a unit, as in 2 m."
                        if is_bare
                        else "Check the formula and the units."
                    )
                )
        return ANGLE if any(dimension.is_angle for _, dimension in typed) else common

    def _of_power(self, node: Power) -> Dimension:
        self._require_plain(node.exponent, "an exponent")
        base, exponent = self.of(node.base), rational_value(node.exponent)
        if exponent is not None:
            return base ** exponent.limit_denominator(1000)
        self._require_plain(node.base, "the base of a power that is not a plain fraction")
        return PLAIN

    def _of_call(self, node: Call) -> Dimension:
        row = FUNCTIONS[node.function]
        if row.takes == "branches":
            self.of(node.arguments[0])
            common = self._common(node.arguments[1:], "an alternative to")
        elif row.takes == "alike":
            common = self._common(node.arguments, "compared with" if row.sign else "combined with")
        else:
            wanted = "an angle" if row.takes == "angle" else "a plain number"
            for argument in node.arguments:
                self._require_plain(argument, f"the argument of {row.name}", wanted)
            common = PLAIN
        return {"angle": ANGLE, "number": PLAIN, "same": common, "root": common ** Fraction(1, 2)}[row.gives]

    def _require_plain(self, node: Node, role: str, wanted: str = "a plain number") -> None:
        """Raise an error unless the node is a plain number or an angle.

        `role` and `wanted` word the message.
        """
        dimension = self.of(node)
        if dimension.powers:
            raise SymadjError(
                f"{role} must be {wanted}, but {quoted(formula_text(node))} is {dimension}. "
                "Check the formula and the units."
            )
