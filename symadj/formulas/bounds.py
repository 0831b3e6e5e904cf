"""This module refuses formulas that exact arithmetic would never finish, such as 9^9^9^9."""

import math

from symadj import limits
from symadj.errors import SymadjError
from symadj.formulas.compiled import constant_value
from symadj.formulas.functions import Expr
from symadj.formulas.tree import Node, Power, Product, children, names_in


def check_bounds(node: Node, depth: int = 0, exponent: float = 1.0) -> None:
    """Raise an error if the formula is nested too deeply, has too many factors, or has too large an exponent.

    `depth` is that of the node, and `exponent` is the product of the numeric exponents around it.
    """
    if depth > 2 * limits.FORMULA_NESTING:
        raise SymadjError(
            f"the formula is nested deeper than the limit of {limits.FORMULA_NESTING}. "
            "Name its parts as auxiliary quantities."
        )
    if isinstance(node, Product) and len(node.factors) > limits.PRODUCT_FACTORS:
        raise SymadjError(
            f"a product has more than the limit of {limits.PRODUCT_FACTORS} factors. "
            "Name its parts as auxiliary quantities."
        )
    if not isinstance(node, Power):
        for child in children(node):
            check_bounds(child, depth + 1, exponent)
        return
    check_bounds(node.exponent, depth + 1)
    if not names_in(node.exponent):
        power = abs(constant_value(node.exponent))
        exponent *= 1.0 if math.isnan(power) else max(power, 1.0)
        if exponent > limits.EXPONENT:
            raise exponent_too_large()
    check_bounds(node.base, depth + 1, exponent)


def bounded_power(base: Expr, exponent: Expr) -> Expr:
    """Return `base ** exponent`, or refuse a power whose exact value would be huge."""
    # Names may cancel and leave a number, which SymPy would then work out exactly.
    coefficient = base.as_coeff_Mul()[0]
    bits = max(abs(coefficient.p), coefficient.q).bit_length() if coefficient.is_Rational else 1
    if exponent.is_Rational and (abs(exponent) > limits.EXPONENT or abs(exponent) * bits > 100_000):
        raise exponent_too_large()
    return base**exponent


def exponent_too_large() -> SymadjError:
    return SymadjError(
        f"an exponent is over the limit of {limits.EXPONENT}. Check the powers in the formula."
    )
