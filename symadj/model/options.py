"""The [options] of a problem or a network are read and kept here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

from symadj import limits
from symadj.document.language import language
from symadj.errors import SymadjError, at, quoted, refuse_unknown
from symadj.least_squares.ellipses import ConfidenceRegion
from symadj.procedure.method import Method
from symadj.units.dimension import LENGTH
from symadj.units.quantity import Quantity, Value, as_unit
from symadj.units.settings import flag, one_of, plain_number, positive, whole_number
from symadj.units.unit import METRE, RADIAN, Unit
from symadj.units.working import WorkingUnits

Option = Value | bool | Sequence[str] | None
FURTHER_PARTS = (
    "substitutions",
    "cofactors",
    "residual_conditions",
    "linearisation_plot",
    "contribution_plot",
)
PROPAGATIONS = tuple(method for method in Method if not method.is_adjustment)
ADJUSTMENTS = tuple(method for method in Method if method.is_adjustment)


@dataclass(frozen=True)
class Options:
    method: Method | None = None
    iterations: int | None = None
    length_unit: Unit = METRE
    angle_unit: Unit = RADIAN
    sigma0: Quantity | None = None
    variance: str = "aposteriori"
    confidence: float = 0.95
    confidence_factor: str = "f"
    digits: int | None = None
    samples: int | None = None
    seed: int = 0
    general_formula: bool = False
    hide: tuple[str, ...] = ()
    show: tuple[str, ...] = ()
    other_units: tuple[Unit, ...] = ()  # Users do not set this: a page works in the data's degrees or years.
    given: frozenset[str] = frozenset()  # These are the options that the user has set.

    @property
    def units(self) -> WorkingUnits:
        return WorkingUnits(self.length_unit, self.angle_unit, self.other_units)

    def region(self, degrees_of_freedom: int | None) -> ConfidenceRegion:
        return ConfidenceRegion(
            self.confidence, degrees_of_freedom if self.confidence_factor == "f" else None
        )


def _length_unit(value: object) -> Unit:
    unit = as_unit(cast(str, value))
    if unit.dimension != LENGTH:
        raise SymadjError(f"{quoted(value)} is not a unit of length. Use m, dm, cm or mm, for example.")
    return unit


def _angle_unit(value: object) -> Unit:
    unit = as_unit(cast(str, {"min": "′", "sec": "″"}.get(str(value).strip(), value)))
    if not unit.dimension.is_angle:
        raise SymadjError(
            f"{quoted(value)} is not a unit of angles. Use rad, deg, arcmin, arcsec, gon, mgon or cc."
        )
    return unit


def _confidence(value: object) -> float:
    level = plain_number(value).si
    if not Decimal("0.01") <= level <= Decimal("0.999999"):
        raise SymadjError(f"{quoted(value)} is not a probability from 0.01 to 0.999999. Write 0.95 for 95 %.")
    return level


def hidable() -> list[str]:
    return [*language("en").headings, "contributions", "data", "parts"]


def _words(value: object, known: Sequence[str], what: str) -> tuple[str, ...]:
    """Return the words of a list, or of one text with commas, and refuse any that is not `known`."""
    given = value if isinstance(value, list | tuple | set) else str(value).split(",")
    words = tuple(word for typed in given if (word := str(typed).strip().lower().replace("-", "_")))
    refuse_unknown(words, known, what)
    return words


_READERS: dict[str, Callable[[object], Any]] = {
    "method": lambda value: Method(one_of(*(method.value for method in Method))(value)),
    "iterations": whole_number(1, limits.PASSES),
    "length_unit": _length_unit,
    "angle_unit": _angle_unit,
    "sigma0": positive,
    "variance": one_of("aposteriori", "apriori"),
    "confidence": _confidence,
    "confidence_factor": one_of("f", "chi2"),
    "digits": whole_number(16, limits.DIGITS),
    "samples": whole_number(100, limits.SAMPLES),
    "seed": whole_number(0, 2**63),
    "general_formula": flag,
    "hide": lambda value: _words(value, hidable(), "section"),
    "show": lambda value: _words(value, FURTHER_PARTS, "part"),
}


OPTION_NAMES = tuple(_READERS)


def read_options(given: Mapping[str, object]) -> Options:
    refuse_unknown(given, _READERS, "option")
    read = {}
    for key, value in given.items():
        if value is not None:
            with at(f"option {key}"):
                read[key] = _READERS[key](value)
    return Options(**read, given=frozenset(read))
