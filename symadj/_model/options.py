"""The [options] of a problem or a network."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from symadj import _limits
from symadj._errors import SymadjError, at, quoted, refuse_unknown
from symadj._units.dimension import LENGTH
from symadj._units.quantity import Quantity, as_quantity
from symadj._units.unit import METRE, Unit, read_unit

PROPAGATIONS = ("true-error", "covariance")
ADJUSTMENTS = ("conditional", "parametric", "combined")


@dataclass(frozen=True)
class Options:
    method: str | None = None
    iterations: int | None = None
    length_unit: Unit = METRE
    sigma0: Quantity | None = None
    variance: str = "aposteriori"
    confidence: float = 0.95
    digits: int | None = None
    samples: int | None = None
    seed: int = 0
    general_formula: bool = False


def whole_number(least: int, most: int) -> Callable[[object], int]:
    def read(value: object) -> int:
        is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        if not is_whole or not least <= int(str(value)) <= most:
            raise SymadjError(f"{quoted(value)} is not a whole number from {least} to the limit of {most}.")
        return int(str(value))

    return read


def one_of(*choices: str) -> Callable[[object], str]:
    def read(value: object) -> str:
        word = str(value).strip().lower()
        refuse_unknown([word], choices, "value")
        return word

    return read


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise SymadjError(f"{quoted(value)} is neither true nor false. Write one of them, without quotes.")
    return value


def plain_number(value: object) -> Quantity:
    quantity = as_quantity(value, ",." if isinstance(value, str) and "," not in value else ",")
    if quantity.unit.dimension.powers or quantity.unit.dimension.angle:
        raise SymadjError(f"{quoted(value)} has a unit. Give a plain number.")
    return quantity


def positive(value: object) -> Quantity:
    quantity = as_quantity(value).as_difference()
    if quantity.si <= 0:
        raise SymadjError(f"{quoted(value)} is not above zero. Give a positive value.")
    return quantity


def _length_unit(value: object) -> Unit:
    unit = read_unit(str(value))
    if unit.dimension != LENGTH:
        raise SymadjError(f"{quoted(value)} is not a unit of length. Use m, dm, cm or mm, for example.")
    return unit


def _confidence(value: object) -> float:
    level = plain_number(value).si
    if not Decimal("0.01") <= level <= Decimal("0.999999"):
        raise SymadjError(f"{quoted(value)} is not a probability from 0.01 to 0.999999. Write 0.95 for 95 %.")
    return level


_READERS: dict[str, Callable[[object], Any]] = {
    "method": one_of(*PROPAGATIONS, *ADJUSTMENTS),
    "iterations": whole_number(1, _limits.PASSES),
    "length_unit": _length_unit,
    "sigma0": positive,
    "variance": one_of("aposteriori", "apriori"),
    "confidence": _confidence,
    "digits": whole_number(16, _limits.DIGITS),
    "samples": whole_number(100, _limits.SAMPLES),
    "seed": whole_number(0, 2**63),
    "general_formula": flag,
}


def read_options(given: Mapping[str, object]) -> Options:
    refuse_unknown(given, _READERS, "option")
    read = {}
    for key, value in given.items():
        if value is not None:
            with at(f"option {key}"):
                read[key] = _READERS[key](value)
    return Options(**read)
