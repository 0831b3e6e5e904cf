"""This module holds and reads quantities: numbers with their unit and their typed digits."""

from __future__ import annotations

import math
import numbers
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol, SupportsFloat

from symadj.errors import SymadjError, at, quoted
from symadj.units.dimension import Dimension
from symadj.units.numbers import NUMBER, read_number
from symadj.units.signs import plain_quantity
from symadj.units.unit import DEGREE, MINUTE, ONE, Unit, read_unit

LARGEST_BARE_ANGLE = 6.3  # rad: a rounded full turn. A larger bare number is degrees or gon
_PART = r"([0-9]+(?:[.,][0-9]+)?)"
_SEXAGESIMAL = re.compile(rf"(?:{_PART} ?° ?)?(?:{_PART} ?′ ?)?(?:{_PART} ?(″?))?")
_UNMARKED = re.compile(rf"([0-9]+)(?: | ?[-:] ?)([0-9]+)(?: | ?[-:] ?){_PART}")
_QUADRANT = re.compile(r"([NS]) ?([0-9].*?) ?([EW])", re.IGNORECASE)
_LETTERED = re.compile(rf"([0-9]+) ?d ?([0-9]+) ?m(?: ?{_PART} ?s)?")
_CENTESIMAL = re.compile(rf"([0-9]+) ?(?:gon|g|ᵍ) ?([0-9]{{1,2}}) ?(?:cgon|c|ᶜ)(?: ?{_PART} ?(?:cc|ᶜᶜ))?")
_EXAMPLES = "Write a number and its unit, such as 40.10 m, 45°30'15\" or 50.25 gon."


class BadSexagesimal(SymadjError):
    """An angle was typed with 60 or more minutes or seconds."""


class PintQuantity(Protocol):
    """This protocol stands for `pint.Quantity` in annotations, because Pint is slow to import."""

    @property
    def magnitude(self) -> object: ...

    @property
    def units(self) -> object: ...


class PintUnit(Protocol):
    """This protocol stands for `pint.Unit` in annotations."""

    @property
    def dimensionality(self) -> object: ...


Value = str | SupportsFloat | PintQuantity  # text with a unit, a bare number, or a Pint quantity


@dataclass(frozen=True)
class Notation:
    """A notation holds the unit and the digits that a number is written with.

    With 2 or 3 `parts`, the unit comes with its sixtieths, as in 5°15′ or 5′15″.
    """

    unit: Unit
    decimals: int  # of the last part; negative for 4e2
    parts: int = 1
    is_quadrant: bool = False  # a bearing as in N26°10′E

    @property
    def last_digit(self) -> Fraction:
        """Return the size of one step of the last digit, in `unit`."""
        return Fraction(10 ** max(-self.decimals, 0), 10 ** max(self.decimals, 0) * 60 ** (self.parts - 1))

    @property
    def step(self) -> float:
        """Return the size of one step of the last digit, in SI."""
        return 10.0**-self.decimals / int(60 ** (self.parts - 1)) * self.unit.size

    def with_decimals(self, decimals: int) -> Notation:
        return Notation(self.unit, decimals, self.parts, self.is_quadrant)

    def count(self, si: float) -> int:
        """Round the SI value to a whole number of last digits, and return that number. Halves go away from
        zero.
        """
        # Rounding to fifteen digits comes first, so that 0.285, stored as 0.28499999999999998, rounds up.
        magnitude = Decimal(f"{(si - self.unit.zero) / self.unit.size * 60 ** (self.parts - 1):.15g}")
        return int(magnitude.scaleb(self.decimals).to_integral_value("ROUND_HALF_UP"))


@dataclass(frozen=True)
class Quantity:
    """A quantity is an exact number with the unit and the digits that it is written with."""

    magnitude: Fraction  # exact, in the notation's unit
    notation: Notation

    def __hash__(self) -> int:
        return hash(self.si)

    @cached_property
    def count(self) -> int:
        """Return the magnitude as a whole number of last digits: 40.10 m gives 4010."""
        return round(self.magnitude / self.notation.last_digit)

    @property
    def unit(self) -> Unit:
        return self.notation.unit

    @cached_property
    def si(self) -> float:
        exact = self.magnitude * self.unit.factor + self.unit.offset
        return float(exact) * math.pi**self.unit.pi_power

    def as_difference(self) -> Quantity:
        """Return the quantity as a difference, in which 1 °C is 1 K. Only temperatures change."""
        if not self.unit.offset:
            return self
        return Quantity(self.magnitude, Notation(self.unit.for_differences(), self.notation.decimals))

    def counted_from(self, zero: Fraction) -> Quantity:
        """Return a temperature that prints as this one does, but whose `si` is less by `zero` kelvins."""
        return (
            Quantity(self.magnitude, replace(self.notation, unit=self.unit.counted_from(zero)))
            if zero
            else self
        )

    @staticmethod
    def rounded(si: float, notation: Notation) -> Quantity:
        """Return the SI value `si` as a quantity, rounded to the unit and the digits of `notation`."""
        return Quantity(notation.count(si) * notation.last_digit, notation)

    @staticmethod
    def of(number: Decimal, unit: Unit = ONE) -> Quantity:
        """Return `number` as a quantity in `unit`, with the decimals that it was written with."""
        return Quantity(Fraction(number), Notation(unit, -int(number.as_tuple().exponent)))


def as_quantity(value: object, decimal_marks: str = "") -> Quantity:
    """Return text, a Pint quantity or a bare number as a Quantity. Refuse anything else, and NaN or ∞.

    A Quantity is returned as it is. `decimal_marks` is as in `read_quantity`.
    """
    if isinstance(value, Quantity):
        return value
    if isinstance(value, str):
        return read_quantity(value, decimal_marks)
    if is_pint(value):
        pint_value: Any = value
        return Quantity.of(_decimal(pint_value.magnitude), unit_of_pint(value))
    return Quantity.of(_decimal(value))


def as_measure(value: object, dimension: Dimension) -> float:
    """Return the value in SI, and refuse it unless it has this dimension.

    A bare number is taken to be in SI or radians already. A bare angle beyond a full turn is refused.
    """
    quantity = as_quantity(value)
    typed_dimension = quantity.unit.dimension
    if quantity.unit.symbols and (
        not typed_dimension.matches(dimension) or typed_dimension.is_angle != dimension.is_angle
    ):
        raise SymadjError(f"{quoted(value)} is {typed_dimension}, but {dimension} is needed. Check its unit.")
    if dimension.is_angle and not quantity.unit.symbols and abs(quantity.si) > LARGEST_BARE_ANGLE:
        raise SymadjError(
            f'{quoted(value)} has no unit, so it would be radians. Add one, as in "45°" or "50 gon".'
        )
    return quantity.si


def is_pint(value: object) -> bool:
    """Tell whether the value is a Pint quantity, without importing Pint."""
    return hasattr(value, "magnitude") and hasattr(value, "unit_items")


def unit_of_pint(value: Any) -> Unit:
    """Return the unit of a Pint quantity as a Unit."""
    factors = [f"{name}^({Fraction(power).limit_denominator(9)})" for name, power in value.unit_items()]
    return read_unit("*".join(factors))


def as_unit(given: str | PintUnit) -> Unit:
    pint_unit: Any = given
    return unit_of_pint(1 * pint_unit) if hasattr(given, "dimensionality") else read_unit(str(given))


def _decimal(value: Any) -> Decimal:
    """Return a bare number as a Decimal. Refuse any other value, and one that is not finite or of ordinary
    size.
    """
    if isinstance(value, bool) or not (isinstance(value, numbers.Real | Decimal) or _is_symbolic(value)):
        raise SymadjError(f"{quoted(value)} is not a quantity. {_EXAMPLES}")
    if isinstance(value, numbers.Integral):
        number = Decimal(int(value))
    else:
        number = value if isinstance(value, Decimal) else Decimal(repr(float(value)))
    if not number.is_finite() or (number and abs(number.adjusted()) > 150):
        raise SymadjError(f"{quoted(number)} is not a finite number of ordinary size. {_EXAMPLES}")
    return number if abs(int(number.as_tuple().exponent)) < 200 else Decimal(repr(float(number)))


def _is_symbolic(value: object) -> bool:
    """Tell whether the value is a real SymPy number, such as pi/2."""
    return bool(getattr(value, "is_number", False) and getattr(value, "is_real", False))


def read_quantity(
    text: str,
    decimal_marks: str = "",
    bare_unit: Unit = ONE,
    unmarked_dms: bool = False,
    rounded_sixty: bool = False,
) -> Quantity:
    """Read text such as "40.10 m", "-0°30'" or "45-30-15" as a quantity. Refuse other or ambiguous text.

    A number with no unit has `bare_unit`. `decimal_marks` are those that the neighbouring numbers show; they
    decide what 1,234 means. With `unmarked_dms`, any three numbers are an angle. `rounded_sixty` accepts the
    60 seconds that a spreadsheet makes of 59.96.
    """
    rest = plain_quantity(text[:400])
    if found := _QUADRANT.fullmatch(rest):
        with at(quoted(text)):
            return _quadrant_bearing(
                found[1], read_quantity(found[2], decimal_marks, DEGREE, True, rounded_sixty), found[3]
            )
    sign = -1 if rest.startswith("-") else 1
    rest = _with_usual_marks(re.sub("^[-+] ?", "", rest))
    if (found := _UNMARKED.fullmatch(rest)) and (unmarked_dms or _looks_like_dms(*found.groups())):
        rest = "{}°{}′{}″".format(*found.groups())
    found = _SEXAGESIMAL.fullmatch(rest)
    if found and sum(part is not None for part in found.groups()[:3]) > 1:
        angle = _sexagesimal(text, rounded_sixty, *found.groups())
        return Quantity(sign * angle.magnitude, angle.notation)
    found = NUMBER.match(rest)
    tail = rest[found.end() :].strip() if found else ""
    if not found or len(text) > 400 or re.match(r"[-+:.,*/·]|[0-9](?! ?/)", tail):
        raise SymadjError(f"{quoted(text)} is not a quantity. {_EXAMPLES}")
    with at(quoted(text)):
        unit = read_unit(tail) if tail else bare_unit
    number = read_number(found, decimal_marks, may_group=not unit.dimension.is_angle)
    return Quantity.of(number.copy_negate() if sign < 0 else number, unit)


def _with_usual_marks(text: str) -> str:
    """Rewrite 45d30m15s and 39 deg 30 min with ° and ′, 50g25c30cc in gon, and 10^3 as 1×10^3.

    Any other text is returned as it is.
    """
    if re.match("[0-9]+ ?deg ?[0-9]", text):
        return text.replace("deg", "°").replace("min", "′").replace("sec", "″")
    if found := _LETTERED.fullmatch(text):
        return f"{found[1]}°{found[2]}′{found[3] or ''}"
    if (found := _CENTESIMAL.fullmatch(text)) and (cc := Decimal((found[3] or "0").replace(",", "."))) < 100:
        gon = Decimal(f"{found[1]}.{found[2]:0>2}")
        return f"{gon + cc.scaleb(-4) if found[3] else gon} gon"
    return f"1×{text}" if text.startswith("10^") else text


def _quadrant_bearing(start: str, angle: Quantity, towards: str) -> Quantity:
    """Return the bearing from north that is written as N or S (`start`), an angle, and E or W (`towards`).

    An angle outside 0° to 90° is refused.
    """
    if not angle.unit.pi_power or not 0 <= angle.si <= math.pi / 2:
        raise SymadjError("a quadrant bearing has an angle of 0° to 90° between its letters, as in N26°10'E.")
    half_turn = 1 / angle.unit.factor
    quadrant = (start + towards).upper()
    turns, sign = {"NE": (0, 1), "SE": (1, -1), "SW": (1, 1), "NW": (2, -1)}[quadrant]
    magnitude = (turns * half_turn + sign * angle.magnitude) % (2 * half_turn)
    return Quantity(magnitude, replace(angle.notation, is_quadrant=True))


def _looks_like_dms(degrees: str, minutes: str, seconds: str) -> bool:
    """Tell whether three numbers are short enough for an angle, unlike the grouped digits of 1 250 400."""
    return len(degrees) <= 3 and len(minutes) <= 2 and len(re.split("[.,]", seconds)[0]) <= 2


def _sexagesimal(
    text: str,
    rounded_sixty: bool,
    degrees: str | None,
    minutes: str | None,
    seconds: str | None,
    seconds_sign: str | None,
) -> Quantity:
    """Return the angle of these typed degrees, minutes and seconds, of which None means left out.

    Without a `seconds_sign`, the 30 of 45°30 is minutes. Decimals before the last part are refused, and so is
    a very long `text`, which is the whole entry. So are 60 or more minutes or seconds after a higher part,
    but `rounded_sixty` lets the last part be 60.
    """
    if minutes is None and not seconds_sign:  # 45°30, with the last sign left out
        minutes, seconds = seconds, None
    typed = [Decimal((part or "0").replace(",", ".")) for part in (degrees, minutes, seconds)]
    parts = 2 if seconds is None else 3
    if len(text) > 100 or any(part != part.to_integral_value() for part in typed[: parts - 1]):
        raise SymadjError(
            f"{quoted(text)}: only the last part of an angle may have decimals, and only a few."
        )
    for name, part, has_higher in (("minutes", typed[1], degrees), ("seconds", typed[2], True)):
        is_rounded_up = rounded_sixty and part == 60 and name == ("minutes", "seconds")[parts - 2]
        if has_higher and part >= 60 and not is_rounded_up:
            raise BadSexagesimal(
                f"{quoted(text)} has {part} {name}, but {name} must be under 60. Correct the angle."
            )
    decimals = -int(typed[parts - 1].as_tuple().exponent)
    magnitude = sum((Fraction(part) / 60**place for place, part in enumerate(typed)), Fraction(0))
    if degrees is None:
        return Quantity(magnitude * 60, Notation(MINUTE, decimals, 2))
    return Quantity(magnitude, Notation(DEGREE, decimals, parts))
