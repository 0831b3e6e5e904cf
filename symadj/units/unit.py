"""This module reads units.

Surveyors' units come from a table; Pint, which is slow to load, has all others.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial
from importlib.resources import files
from typing import Any

from symadj.errors import SymadjError, quoted
from symadj.units.dimension import ANGLE, LENGTH, PLAIN, TEMPERATURE, Dimension
from symadj.units.signs import plain_signs


class AmbiguousUnit(SymadjError):
    """A unit's name has two meanings, as mil does."""


@dataclass(frozen=True)
class Unit:
    """A unit holds its printed symbols, its dimension and its exact conversion to SI."""

    symbols: tuple[tuple[str, Fraction], ...]  # as printed: (("m", 1), ("s", -2))
    factor: Fraction  # to SI, apart from the power of π
    dimension: Dimension
    pi_power: int = 0
    offset: Fraction = Fraction(0)  # of a temperature scale

    def __hash__(self) -> int:
        return hash(self.text)

    @cached_property
    def size(self) -> float:
        """Return the size of the unit in SI."""
        return float(self.factor) * math.pi**self.pi_power

    @cached_property
    def text(self) -> str:
        """Return the unit as it would be typed, such as m*s^-2."""
        return "*".join(
            symbol if power == 1 else f"{symbol}^{power}" if power.denominator == 1 else f"{symbol}^({power})"
            for symbol, power in self.symbols
        )

    @cached_property
    def zero(self) -> float:
        """Return the SI value of the unit's zero: 273.15 for °C, and 0 for all but temperatures."""
        return float(self.offset)

    def __mul__(self, other: Unit) -> Unit:
        powers = dict(self.symbols)
        for symbol, power in other.symbols:
            powers[symbol] = powers.get(symbol, Fraction(0)) + power
        symbols = tuple((symbol, power) for symbol, power in powers.items() if power)
        dimension = self.dimension * other.dimension
        return Unit(symbols, self.factor * other.factor, dimension, self.pi_power + other.pi_power)

    def __pow__(self, exponent: Fraction) -> Unit:
        if exponent == 1:
            return self
        symbols = tuple((symbol, power * exponent) for symbol, power in self.symbols)
        if exponent.denominator != 1:
            return Unit(symbols, Fraction(repr(self.size ** float(exponent))), self.dimension**exponent)
        whole = int(exponent)
        return Unit(symbols, self.factor**whole, self.dimension**whole, self.pi_power * whole)

    def counted_from(self, zero: Fraction) -> Unit:
        """Return the same unit, for SI values that count from `zero` kelvins instead of from
        absolute zero.
        """
        return replace(self, offset=self.offset - zero)

    def for_differences(self) -> Unit:
        """Return the unit without the offset of a temperature scale, since an error of 1 °C is 1 K."""
        return replace(self, offset=Fraction(0)) if self.offset else self


def _unit(symbol: str, factor: str | int | Fraction, dimension: Dimension, pi_power: int = 0) -> Unit:
    return Unit(((symbol, Fraction(1)),), Fraction(factor), dimension, pi_power)


ONE = Unit((), Fraction(1), PLAIN)
METRE = _unit("m", 1, LENGTH)
MILLIMETRE = _unit("mm", "1e-3", LENGTH)
RADIAN = _unit("rad", 1, ANGLE)
DEGREE = _unit("°", "1/180", ANGLE, 1)
MINUTE = _unit("′", "1/10800", ANGLE, 1)
SECOND = _unit("″", "1/648000", ANGLE, 1)
GON = _unit("gon", "1/200", ANGLE, 1)
MILLIGON = _unit("mgon", "1/200000", ANGLE, 1)
CC = _unit("cc", "1/2000000", ANGLE, 1)
KELVIN = _unit("K", 1, TEMPERATURE)
_CELSIUS = replace(_unit("°C", 1, TEMPERATURE), offset=Fraction("273.15"))

_FAHRENHEIT = replace(_unit("°F", "5/9", TEMPERATURE), offset=Fraction("459.67") * 5 / 9)
_PRESSURE, _ACCELERATION = Dimension.of(kg=1, m=-1, s=-2), Dimension.of(m=1, s=-2)

KNOWN: dict[str, Unit] = {
    spelling: unit
    for unit, spellings in [
        (METRE, "m meter metre meters metres"),
        (MILLIMETRE, "mm millimeter millimetre"),
        (_unit("cm", "1e-2", LENGTH), "cm"),
        (_unit("dm", "1e-1", LENGTH), "dm"),
        (_unit("km", 1000, LENGTH), "km"),
        (_unit("µm", "1e-6", LENGTH), "µm μm um"),
        (_unit("a", 100, LENGTH**2), "a ar are"),
        (_unit("ha", 10000, LENGTH**2), "ha"),
        (_unit("L", "1e-3", LENGTH**3), "L l"),
        (_unit("cL", "1e-5", LENGTH**3), "cL cl"),
        (_unit("mL", "1e-6", LENGTH**3), "mL ml"),
        (RADIAN, "rad radian radians"),
        (_unit("mrad", "1e-3", ANGLE), "mrad"),
        (DEGREE, "° deg degree degrees"),
        (MINUTE, "′ arcmin arcminute"),
        (SECOND, "″ arcsec arcsecond"),
        (GON, "gon gons Gon grad grads grade ᵍ"),
        (_unit("cgon", "1/20000", ANGLE, 1), "cgon c ᶜ"),
        (MILLIGON, "mgon milligrade"),
        (CC, "cc ᶜᶜ"),
        (_unit("ppm", "1e-6", PLAIN), "ppm"),
        (_unit("%", "1e-2", PLAIN), "% percent pct"),
        (KELVIN, "K"),
        (_unit("‰", "1e-3", PLAIN), "‰ permille"),
        (_unit("ppb", "1e-9", PLAIN), "ppb"),
        (_CELSIUS, "°C degC ℃ degree_Celsius"),
        (_FAHRENHEIT, "°F degF ℉ degree_Fahrenheit"),
        (_unit("ft", "0.3048", LENGTH), "ft foot feet"),
        (_unit("sft", "1200/3937", LENGTH), "sft usft USft ftUS"),
        (_unit("ch", "79200/3937", LENGTH), "ch"),  # Gunter's chain, of 66 survey feet
        (_unit("ac", 43560 * Fraction(1200, 3937) ** 2, LENGTH**2), "ac"),
        (_unit("daa", 1000, LENGTH**2), "daa"),
        (_unit("Pa", 1, _PRESSURE), "Pa"),
        (_unit("hPa", 100, _PRESSURE), "hPa hpa"),
        (_unit("mbar", 100, _PRESSURE), "mbar mb"),
        (_unit("mGal", "1e-5", _ACCELERATION), "mGal mgal"),
        (_unit("µGal", "1e-8", _ACCELERATION), "µGal μGal uGal µgal μgal ugal"),
    ]
    for spelling in spellings.split()
}

# Names that mean one thing to Pint and another in the field.
_AMBIGUOUS = {
    "mil": "a turn has 6400 or 6000 mils, and a mil is also a length. Write mrad, gon or °; or thou",
    "Grad": "it is the degree in German. Write ° or gon",
    "Nm": "write N*m for newton metres, or nmi for nautical miles",
    "fm": "write fathom, or femtometer",
    "dms": "write the angle with its marks, as in 45°30'15\"",
}
_AMBIGUOUS |= {"mils": _AMBIGUOUS["mil"]}
# These keep Pint's meaning, with a warning that names the surveyor's.
_DOUBTFUL = {"g": "gon", "gr": "gon", "mg": "mgon", "cg": "cgon", "C": "°C", "F": "°F", "M": "m", "Mm": "mm"}
_DOUBTFUL |= {"st": "°", "mt": "m", "as": "″"}
# Pint puts any prefix before any unit: ppt is a picopint, and pa a picoyear.
_TAKE_PREFIXES = (
    "meter gram second ampere kelvin mole candela radian steradian hertz newton pascal joule watt coulomb "
    "volt farad ohm siemens weber tesla henry lumen lux becquerel gray sievert liter bar galileo metric_ton "
    "arcsecond grade degree electron_volt watt_hour ampere_hour calorie parsec force_gram force_pound "
    "pound_force_per_square_inch meter_Hg meter_H2O poise stokes gauss torr bit byte turn"
).split()
_LONG_YEARS = ("ka", "Ma", "Ga", "kyr", "Myr", "Gyr")

# Pint's other short names are odd here: b is a barn, u a dalton, and k Boltzmann's constant.
_ORDINARY = (
    "minute hour day week month year inch foot yard mile nautical_mile mile_per_hour kilometer_per_hour knot "
    "kilometer_per_second meter_per_second pound ounce gallon acre hectare are standard_atmosphere inch_Hg "
    "revolutions_per_minute arcminute milliarcsecond horsepower cubic_centimeter cubic_foot cubic_inch "
    "cubic_yard square_foot square_inch square_mile square_yard survey_foot degree_Rankine micron angstrom "
    "delta_degree_Celsius delta_degree_Fahrenheit astronomical_unit light_year volt_ampere pi"
).split()
_MARKS = "°′″%‰"
SHARES = ("ppm", "%", "‰")

_FACTOR = re.compile(
    r"\s*(?P<join>[*/·]?)\s*(?P<symbol>°[CF]|[°′″%℃℉‰]|[^\W\d]+)"
    r"(?:\s*\^\s*(?P<power>-?\d(?:\.\d{1,3})?|\(-?\d(?:/[1-9])?\))|(?P<glued>-?\d))?\s*",
    re.UNICODE,
)
_SI_BASES = {"length": "m", "mass": "kg", "time": "s", "temperature": "K", "current": "A"}
_SI_BASES |= {"substance": "mol", "luminosity": "cd"}


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit:
    """Read text such as "mm", "m/s^2" or "m2" as a unit. Refuse one that is unknown or ambiguous."""
    rest = re.sub(r"^1\s*(?=/)", "", plain_signs(text).strip())
    # A page prints (″)² for seconds squared, and m (″)⁻¹ for metres per second of arc.
    rest = re.sub(r"(\([°′″]\)\^-?\d) +(?=[^\W\d])", r"\1·", re.sub(r"(?<=\w) *(?=\([°′″]\)\^)", "·", rest))
    rest = re.sub(r"\(([°′″])\)", r"\1", rest)
    rest = re.sub(r"° (?=[CF]\b)|° ?(?=K\b)", lambda found: "°" * (rest[found.end()] != "K"), rest)
    if bracket := re.fullmatch(r"(.*)/\s*\(([^()/]+)\)", rest):
        return read_unit(bracket[1]) * read_unit(bracket[2]) ** Fraction(-1)
    factors: list[Unit] = []
    while rest:
        found = _FACTOR.match(rest)
        if not found or len(factors) > 8:
            raise _unknown(text)
        power = Fraction((found["power"] or found["glued"] or "1").strip("()"))
        if not power or _is_mistyped(found, factors):
            raise _unknown(text)
        power = -power if found["join"] == "/" else power
        if found["symbol"] == "a" and (power < 0 or factors):
            raise AmbiguousUnit(
                f"{quoted(text)} is ambiguous: a is the are, and also the year. Write yr or are in its place."
            )
        factors.append(_unit_named(found["symbol"]) ** power)
        rest = rest[found.end() :]
    unit = factors[0] if len(factors) == 1 else math.prod(factors, start=ONE)
    if not Fraction(1, 10**60) < unit.factor < 10**60:
        raise _unknown(text)
    return unit


def _is_mistyped(factor: re.Match[str], earlier: list[Unit]) -> bool:
    """Tell whether a factor of a unit is a slip: 30′5′, 45° N, 5 k m, or the e-3 of a power of ten."""
    symbol = factor["symbol"]
    if factor["glued"] and symbol in _MARKS:
        return True
    if is_constant(symbol) and (factor["glued"] or _prefix_and_stem(symbol)[0]):  # me is no milli-e
        return True
    if not earlier:
        return factor["join"] in ("*", "·")
    neighbours = (earlier[-1].symbols[0][0], symbol)
    return not factor["join"] and any(
        word in _MARKS or (is_constant(word) and word != "π") for word in neighbours
    )


@cache
def _constants() -> frozenset[str]:
    """Return the names of Pint's physical constants, which it takes for units."""
    definitions = (files("pint") / "constants_en.txt").read_text(encoding="utf-8")
    return frozenset(re.findall(r"^(\w+) +=", definitions, re.MULTILINE)) - {"standard_atmosphere"}


def _prefix_and_stem(symbol: str) -> tuple[str, str]:
    """Return the prefix and the stem of a unit's name in Pint, such as "kilo" and "gram" for kg.

    A symbol that Pint does not know gives "" and the symbol itself.
    """
    prefix, stem, _ = (*_registry().parse_unit_name(symbol), ("", symbol, ""))[0]
    return prefix, stem


def is_constant(symbol: str) -> bool:
    """Tell whether the symbol is short for a physical constant, as e, k and alpha are to Pint."""
    return symbol not in KNOWN and (stem := _prefix_and_stem(symbol)[1]) in _constants() and stem != symbol


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=256)
def _unit_named(symbol: str) -> Unit:
    """Return the unit that one symbol names, from the table of known units or else from Pint. It is cached.

    An unknown or ambiguous symbol is refused, and so is a unit that is not linear, such as dB.
    """
    if symbol in KNOWN:
        return KNOWN[symbol]
    if symbol in _AMBIGUOUS:
        raise AmbiguousUnit(f"the unit {quoted(symbol)} is ambiguous: {_AMBIGUOUS[symbol]}.")
    registry = _registry()  # outside the try: a broken Pint is no fault of the unit
    try:
        unit = registry.Unit(symbol)
        zero, one, two = (registry.Quantity(x, unit).to_base_units() for x in (0.0, 1.0, 2.0))
        powers = {_SI_BASES[base.strip("[]")]: Fraction(p) for base, p in unit.dimensionality.items()}
        factor = Fraction(f"{one.magnitude - zero.magnitude:.{12 if zero.magnitude else 15}g}")
        is_linear = math.isclose(two.magnitude - one.magnitude, factor, rel_tol=1e-9)
        short = f"{unit:~}".replace("Δ", "delta_") or symbol
    except Exception:  # Pint raises many kinds
        raise _unknown(symbol) from None
    if not is_linear or factor <= 0:
        raise _unknown(symbol)
    dimension = ANGLE if str(one.units) == "radian" else Dimension.of(**powers)
    is_clear = _FACTOR.fullmatch(short) and short not in ("a", "c", "cc") and not _is_odd(short)
    shown = short if is_clear else symbol
    return Unit(((shown, Fraction(1)),), factor, dimension, offset=Fraction(f"{zero.magnitude:.15g}"))


def _is_odd(symbol: str) -> bool:
    """Tell whether the symbol is short for a constant, or for a unit that few would think of."""
    if symbol in KNOWN:
        return False
    stem = _prefix_and_stem(symbol)[1]
    is_usual = stem in _ORDINARY or (stem in _TAKE_PREFIXES and symbol not in ("B", "G", "P"))
    return not is_usual and stem not in symbol and (len(symbol) <= 3 or is_constant(symbol))


def doubt_about(unit: Unit) -> str:
    """Return how a unit that may be meant otherwise is read, such as "g = gram ≠ gon", or "" if there is no
    doubt.
    """
    for symbol, _ in unit.symbols:
        if symbol not in KNOWN and symbol not in _LONG_YEARS:
            prefix, stem = _prefix_and_stem(symbol)
            if symbol in _DOUBTFUL and (len(unit.symbols) == 1 or symbol in ("C", "F")):
                return f"{symbol} = {prefix}{stem} ≠ {_DOUBTFUL[symbol]}"
            if (prefix and stem not in _TAKE_PREFIXES) or _is_odd(symbol):
                return f"{symbol} = {prefix}{stem.replace('_', ' ')}"
    return ""


def _unknown(text: str) -> SymadjError:
    """Return the error which says that `text` is not a unit."""
    return SymadjError(f"{quoted(text)} is not a unit. Write, for example, m, mm, m^2, ha, °, gon or mgon.")


_DERIVED = [
    _unit("Pa", 1, _PRESSURE),
    _unit("N", 1, Dimension.of(kg=1, m=1, s=-2)),
    _unit("J", 1, Dimension.of(kg=1, m=2, s=-2)),
    _unit("W", 1, Dimension.of(kg=1, m=2, s=-3)),
    _unit("V", 1, Dimension.of(kg=1, m=2, s=-3, A=-1)),
    _unit("Ω", 1, Dimension.of(kg=1, m=2, s=-3, A=-2)),
    _unit("H", 1, Dimension.of(kg=1, m=2, s=-2, A=-2)),
    _unit("F", 1, Dimension.of(kg=-1, m=-2, s=4, A=2)),
    _unit("T", 1, Dimension.of(kg=1, s=-2, A=-1)),
]


def _base_units_left(dimension: Dimension, unit: Unit) -> Fraction:
    """Return how many factors of SI base units are needed beside `unit` to make up `dimension`."""
    return sum((abs(power) for _, power in (dimension / unit.dimension).powers), Fraction(0))


@lru_cache(maxsize=256)
def coherent_unit(dimension: Dimension, length_unit: Unit = METRE) -> Unit:
    """Return the SI unit of a dimension, with `length_unit` in place of the metre. Angles are bare radians.

    With metres, a derived unit such as Pa or N is used where that is shorter.
    """
    unit = ONE
    if (mass := dict(dimension.powers).get("kg")) and length_unit == METRE:
        named = min(
            (derived ** (mass / dict(derived.dimension.powers)["kg"]) for derived in _DERIVED),
            key=partial(_base_units_left, dimension),
        )
        if _base_units_left(dimension, named) < _base_units_left(dimension, ONE) - 1:
            unit, dimension = named, dimension / named.dimension
    for base, power in sorted(dimension.powers, key=lambda pair: -pair[1]):
        unit *= (length_unit if base == "m" else _unit(base, 1, Dimension.of(**{base: 1}))) ** power
    return unit


HEADER_UNITS = ("m", "mm", "cm", "km", "gon", "mgon", "cc", "deg")


def header_unit(text: str) -> str:
    """Return a usual unit of a table's header in lower case, and any other text as it is.

    Headers are often in capitals, and MM there is no megamolar.
    """
    return text.lower() if text.lower() in HEADER_UNITS else text
