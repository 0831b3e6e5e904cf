"""Units. Surveyors' own come from a table; Pint, which is slow to load, supplies all others."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any

from symadj.errors import SymadjError, quoted
from symadj.units.dimension import ANGLE, LENGTH, PLAIN, Dimension


@dataclass(frozen=True)
class Unit:
    symbols: tuple[tuple[str, Fraction], ...]  # as printed: (("m", 1), ("s", -2))
    factor: Fraction  # to SI, apart from the power of π
    dimension: Dimension
    pi_power: int = 0
    offset: Fraction = Fraction(0)  # of a temperature scale

    def __hash__(self) -> int:
        return hash(self.text)

    @cached_property
    def size(self) -> float:
        return float(self.factor) * math.pi**self.pi_power

    @cached_property
    def text(self) -> str:
        """The unit as it would be typed."""
        return "*".join(
            symbol if power == 1 else f"{symbol}^{power}" if power.denominator == 1 else f"{symbol}^({power})"
            for symbol, power in self.symbols
        )

    @cached_property
    def zero(self) -> float:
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

    def for_differences(self) -> Unit:
        """An error of 1 °C is 1 K."""
        return replace(self, offset=Fraction(0)) if self.offset else self


def _unit(symbol: str, factor: str | int, dimension: Dimension, pi_power: int = 0) -> Unit:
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
_CELSIUS = replace(_unit("°C", 1, Dimension.of(K=1)), offset=Fraction("273.15"))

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
        (GON, "gon gons grad grade ᵍ"),
        (_unit("cgon", "1/20000", ANGLE, 1), "cgon c ᶜ"),
        (MILLIGON, "mgon milligrade"),
        (CC, "cc ᶜᶜ"),
        (_unit("ppm", "1e-6", PLAIN), "ppm"),
        (_unit("%", "1e-2", PLAIN), "% percent"),
        (_unit("K", 1, Dimension.of(K=1)), "K"),
        (_CELSIUS, "°C degC ℃ degree_Celsius"),
    ]
    for spelling in spellings.split()
}

_MARKS = str.maketrans("º˚'’´‘`\"”“−–", "°°′′′′′″″″--")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FACTOR = re.compile(
    r"\s*(?P<join>[*/·]?)\s*(?P<symbol>°[CF]|[°′″%℃‰]|[^\W\d]+)"
    r"(?:\s*\^\s*(?P<power>-?\d(?:\.\d{1,3})?|\(-?\d(?:/[1-9])?\))|(?P<glued>-?\d))?\s*",
    re.UNICODE,
)
_SI_BASES = {"length": "m", "mass": "kg", "time": "s", "temperature": "K", "current": "A"}
_SI_BASES |= {"substance": "mol", "luminosity": "cd"}


def plain_marks(text: str) -> str:
    """One spelling for each of the degree, minute, second, minus and power signs."""
    text = text.translate(_MARKS).replace("′′", "″").replace("**", "^")
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda found: "^" + found[0].translate(_SUPERSCRIPTS), text)


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit:
    rest = re.sub(r"^1\s*(?=/)", "", plain_marks(text).strip())
    if bracket := re.fullmatch(r"(.*)/\s*\(([^()/]+)\)", rest):
        return read_unit(bracket[1]) * read_unit(bracket[2]) ** Fraction(-1)
    factors: list[Unit] = []
    while rest:
        found = _FACTOR.match(rest)
        if not found or len(factors) > 8:
            raise _unknown(text)
        power = Fraction((found["power"] or found["glued"] or "1").strip("()"))
        if not power or (found["glued"] and found["symbol"] in "°′″"):  # 30′5′ is a mistyped angle
            raise _unknown(text)
        factors.append(_named(found["symbol"]) ** (-power if found["join"] == "/" else power))
        rest = rest[found.end() :]
    unit = factors[0] if len(factors) == 1 else math.prod(factors, start=ONE)
    if not Fraction(1, 10**60) < unit.factor < 10**60:
        raise _unknown(text)
    return unit


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=256)
def _named(symbol: str) -> Unit:
    if symbol in KNOWN:
        return KNOWN[symbol]
    try:
        unit = _registry().Unit(symbol)
        zero, one, two = (_registry().Quantity(x, unit).to_base_units() for x in (0.0, 1.0, 2.0))
        powers = {_SI_BASES[base.strip("[]")]: Fraction(p) for base, p in unit.dimensionality.items()}
        factor = Fraction(f"{one.magnitude - zero.magnitude:.{12 if zero.magnitude else 15}g}")
        is_linear = math.isclose(two.magnitude - one.magnitude, factor, rel_tol=1e-9)
        short = f"{unit:~}".replace("Δ", "delta_") or symbol
    except Exception:  # Pint raises many kinds
        raise _unknown(symbol) from None
    if not is_linear or factor <= 0:
        raise _unknown(symbol)
    dimension = ANGLE if str(one.units) == "radian" else Dimension.of(**powers)
    shown = short if _FACTOR.fullmatch(short) and short not in ("a", "c", "cc") else symbol
    return Unit(((shown, Fraction(1)),), factor, dimension, offset=Fraction(f"{zero.magnitude:.15g}"))


def _unknown(text: str) -> SymadjError:
    return SymadjError(f"{quoted(text)} is not a unit. Write, for example, m, mm, m^2, ha, °, gon or mgon.")


@lru_cache(maxsize=256)
def coherent_unit(dimension: Dimension, length_unit: Unit = METRE) -> Unit:
    """The SI unit of a dimension with the metre replaced; angles are bare radians."""
    unit, powers = ONE, dict(dimension.powers)
    if (mass := powers.get("kg")) and powers.get("s") == -2 * mass and length_unit == METRE:
        symbol, length = min(
            (("Pa", -1), ("N", 1)), key=lambda pair: abs(dimension.length_power - pair[1] * mass)
        )
        unit = _unit(symbol, 1, Dimension.of(kg=1, m=length, s=-2)) ** mass
        dimension = dimension / unit.dimension
    for base, power in sorted(dimension.powers, key=lambda pair: -pair[1]):
        unit *= (length_unit if base == "m" else _unit(base, 1, Dimension.of(**{base: 1}))) ** power
    return unit
