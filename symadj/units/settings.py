"""This module reads plain settings: counts, choices, flags and numbers."""

import numbers
from collections.abc import Callable

from symadj.errors import SymadjError, quoted, refuse_unknown
from symadj.units.quantity import Quantity, as_quantity


def whole_number(least: int, most: int) -> Callable[[object], int]:
    """Return a reader that accepts only whole numbers from `least` to `most`."""

    def read(value: object) -> int:
        is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        if not is_whole or not least <= int(str(value)) <= most:
            raise SymadjError(f"{quoted(value)} is not a whole number from {least} to the limit of {most}.")
        return int(str(value))

    return read


def one_of(*choices: str) -> Callable[[object], str]:
    """Return a reader that accepts only one of `choices`, in any letter case, and gives it in lower case."""

    def read(value: object) -> str:
        word = str(value).strip().lower()
        refuse_unknown([word], choices, "value")
        return word

    return read


def flag(value: object) -> bool:
    """Return the value if it is True or False, and refuse anything else."""
    if not isinstance(value, bool):
        raise SymadjError(f"{quoted(value)} is neither true nor false. Write one of them, without quotes.")
    return value


def plain_number(value: object) -> Quantity:
    """Read the value as a quantity with either decimal mark, and refuse it if it is an angle or has a
    dimension.
    """
    quantity = as_quantity(value, ",." if isinstance(value, str) and "," not in value else ",")
    if quantity.unit.dimension.powers or quantity.unit.dimension.angle:
        raise SymadjError(f"{quoted(value)} has a unit. Give a plain number.")
    return quantity


def positive(value: object) -> Quantity:
    """Read the value as a quantity, and refuse it unless it is above zero. A temperature is a difference."""
    quantity = as_quantity(value).as_difference()
    if quantity.si <= 0:
        raise SymadjError(f"{quoted(value)} is not above zero. Give a positive value.")
    return quantity
