"""This module reads the units of `sympy.physics.units`, which is imported only if the user has done so."""

import math
import sys
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from symadj.errors import SymadjError, quoted
from symadj.formulas.functions import Expr
from symadj.units.dimension import Dimension
from symadj.units.quantity import Quantity
from symadj.units.unit import ONE, Unit, coherent_unit, read_unit

_BASES = {"length": "m", "mass": "kg", "time": "s", "temperature": "K", "current": "A"}
_BASES |= {"amount_of_substance": "mol", "luminous_intensity": "cd"}
_GRAMS = 1000  # SymPy's scale factors count masses in grams
_SAME_SIZE = 1e-13  # relative


def is_unit(expression: Expr) -> bool:
    """Tell whether the expression is one of SymPy's units or physical constants."""
    units = sys.modules.get("sympy.physics.units")
    return units is not None and isinstance(expression, units.Quantity)


@lru_cache(maxsize=256)
def unit_of(given: Expr) -> Unit | Quantity:
    """Return our unit with the name of a SymPy unit, if it also has the same size.

    Anything else, such as a physical constant, is returned as a quantity in SI. A unit with no size in SI is
    refused.
    """
    from sympy.physics.units.systems.si import SI

    try:
        found = SI.get_dimension_system().get_dimensional_dependencies(SI.get_quantity_dimension(given))
        powers = {_BASES[str(base.name)]: Fraction(str(power)) for base, power in found.items()}
        size = float(SI.get_quantity_scale_factor(given)) / _GRAMS ** float(powers.get("kg", 0))
    except (KeyError, TypeError, ValueError):
        raise SymadjError(
            f"the unit {quoted(given)} has no size in SI. Write the number in SI units."
        ) from None
    dimension = Dimension.of(**powers)
    for spelling in () if type(given).__name__ == "PhysicalConstant" else (given.abbrev, given.name):
        with suppress(SymadjError):
            unit = read_unit(str(spelling))
            if unit.dimension.matches(dimension) and math.isclose(unit.size, size, rel_tol=_SAME_SIZE):
                return unit
    return Quantity.of(Decimal(f"{size:.15g}"), coherent_unit(dimension))


def _has_units(expression: Expr) -> bool:
    return any(map(is_unit, sp.preorder_traversal(expression)))


def without_sympy_units(given: object) -> object:
    """Return a number times SymPy's units as a Quantity, and anything else as it is.

    A sum with units, such as 2 m + 3 cm, is refused.
    """
    if not isinstance(given, sp.Expr) or given.free_symbols or not _has_units(given):
        return given
    number, unit = sp.S.One, ONE
    for factor in sp.Mul.make_args(given):
        base, power = factor.as_base_exp()
        if not _has_units(factor):
            number *= factor
        elif is_unit(base) and power.is_Rational:
            converted = unit_of(base)
            if isinstance(converted, Quantity):
                number, converted = number * sp.Float(converted.si) ** power, converted.unit
            unit *= converted ** Fraction(power.p, power.q)
        else:
            raise SymadjError(
                f"{quoted(given)} is not one number with a unit. Convert its terms to one unit."
            )
    return Quantity.of(Decimal(int(number)) if number.is_Integer else Decimal(f"{float(number):.15g}"), unit)
