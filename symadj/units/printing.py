"""This module prints quantities as LaTeX, and as text that can be read back."""

import math
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import ONE, Unit

_ANGLE_SIGNS = {"°": r"^\circ", "′": "'", "″": "''"}
_LATEX_SYMBOLS = {"°": r"{}^\circ", "′": "{}'", "″": "{}''", "%": r"\%", "‰": r"\mathrm{permille}"}
_LATEX_LETTERS = {
    "°": r"{}^\circ ",
    "µ": r"\mu ",
    "μ": r"\mu ",
    "Ω": r"\Omega ",
    "Å": "A",
    "π": r"\pi ",
    "_": r"\_",
}


def _sign_and_parts(count: int, notation: Notation) -> tuple[str, list[str]]:
    """Split a count of last digits into its sign and the digits of each part, such as degrees and minutes.

    All parts come from one rounded count, so 59.96″ carries into the minutes.
    """
    sign, count = "-" * (count < 0), abs(count)
    if notation.parts == 1:
        return sign, [f"{Decimal(f'{count}e{-notation.decimals}'):f}"]
    whole, fraction = divmod(count, 10**notation.decimals)
    lower = [f"{whole // 60**place % 60:02d}" for place in reversed(range(notation.parts - 1))]
    if notation.decimals:
        lower[-1] += f".{fraction:0{notation.decimals}d}"
    return sign, [str(whole // 60 ** (notation.parts - 1)), *lower]


def quantity_text(quantity: Quantity) -> str:
    """Return the quantity with its unit and its typed digits, as text that can be read back."""
    return counted_text(quantity.count, quantity.notation)


def _with_angle_signs(parts: list[str], notation: Notation) -> list[tuple[str, str]]:
    """Pair each part of a sexagesimal angle with its sign: °, ′ or ″.

    In a notation of minutes and seconds, 0′15″ becomes 15″, and 85′57″ becomes 1°25′57″.
    """
    if notation.unit.text != "′":
        return list(zip(parts, "°′″", strict=False))
    if parts[0] == "0":
        return [(parts[1].removeprefix("0"), "″")]
    degrees, minutes = divmod(int(parts[0]), 60)
    if degrees:
        return [(str(degrees), "°"), (f"{minutes:02d}", "′"), (parts[1], "″")]
    return list(zip(parts, "′″", strict=True))


def _in_quadrant(count: int, notation: Notation) -> tuple[str, int, str]:
    """Split a bearing, given as a count of last digits, into N or S, the count of its acute angle, and E or
    W.
    """
    half_turn = round(1 / notation.unit.factor / notation.last_digit)
    count %= 2 * half_turn
    east, angle = count <= half_turn, min(count, 2 * half_turn - count)
    return "N" if 2 * angle <= half_turn else "S", min(angle, half_turn - angle), "E" if east else "W"


def counted_text(count: int, notation: Notation) -> str:
    """Return the text, with its unit, of a value that is `count` last digits of the notation."""
    if notation.is_quadrant:
        start, angle, towards = _in_quadrant(count, notation)
        return start + counted_text(angle, replace(notation, is_quadrant=False)) + towards
    sign, parts = _sign_and_parts(count, notation)
    if len(parts) > 1:
        return sign + "".join(part + symbol for part, symbol in _with_angle_signs(parts, notation))
    digits = parts[0] if notation.decimals >= 0 else f"{abs(count)}e{-notation.decimals}"
    return f"{sign}{digits}{'' if notation.unit.text in _ANGLE_SIGNS else ' '}{notation.unit.text}".rstrip()


def quantity_latex(quantity: Quantity, decimal_mark: str = ".") -> str:
    return _counted_latex(quantity.count, quantity.notation, decimal_mark, True)


def _counted_latex(count: int, notation: Notation, decimal_mark: str, with_unit: bool) -> str:
    """Return the LaTeX of a value that is `count` last digits of the notation.

    If `with_unit` is set, the unit follows, and a very large or small number takes a power of ten. An angle
    in several parts, or a quadrant bearing, always has its marks.
    """
    if notation.is_quadrant:
        start, angle, towards = _in_quadrant(count, notation)
        inner = _counted_latex(angle, replace(notation, is_quadrant=False), decimal_mark, True)
        return rf"\mathrm{{{start}}}{inner}\mathrm{{{towards}}}"
    sign, parts = _sign_and_parts(count, notation)
    if len(parts) > 1:
        labelled = _with_angle_signs(parts, notation)
        return sign + " ".join(
            _digits_latex(part, decimal_mark) + _ANGLE_SIGNS[symbol] for part, symbol in labelled
        )
    digits, power = str(abs(count)), len(str(abs(count))) - 1 - notation.decimals
    if with_unit and count and not -6 < power < 13:
        kept = digits if notation.decimals > 0 else digits.rstrip("0")
        number = _digits_latex(f"{kept[0]}.{kept[1:]}".rstrip("."), decimal_mark) + rf" \times 10^{{{power}}}"
    else:
        number = _digits_latex(parts[0], decimal_mark)
    return _with_unit(sign + number, notation.unit if with_unit else ONE)


def significant_latex(
    si: float, unit: Unit = ONE, digits: int = 5, decimal_mark: str = ".", beside: float = 0.0
) -> str:
    """Return the LaTeX of the SI value `si` in `unit`, to `digits` significant digits. Zero has no unit.

    A number that is exact drops its trailing zeros. A very large or small one takes a power of ten, but one
    down to 10⁻⁶ does not if `beside`, the largest number of its column, has none.
    """
    number = si / unit.size
    if number == 0:
        return "0"
    mantissa, exponent = f"{number:.{digits - 1}e}".split("e")
    power = int(exponent)
    is_plain = -4 < power < 7 or (power == -4 and len(mantissa.strip("-0")) <= 3)
    is_plain = is_plain or (-7 < power < 0 and 1e-3 <= abs(beside) < 1e7)
    text = f"{number:.{max(digits - 1 - power, 0)}f}" if is_plain else mantissa
    if "." in text and math.isclose(float(f"{mantissa}e{power}"), number, rel_tol=1e-11):
        text = text.rstrip("0").rstrip(".")
    return _with_unit(
        _digits_latex(text, decimal_mark) + ("" if is_plain else rf" \times 10^{{{power}}}"), unit
    )


def rounded_latex(si: float, notation: Notation, decimal_mark: str = ".", with_unit: bool = True) -> str:
    """Return the LaTeX of the SI value `si`, rounded to the unit and the digits of `notation`."""
    return _counted_latex(notation.count(si), notation, decimal_mark, with_unit)


def _digits_latex(digits: str, decimal_mark: str) -> str:
    """Return the digits with the given decimal mark, grouped in threes if more than six stand before it."""
    whole, point, decimals = digits.partition(".")
    if len(whole.lstrip("-")) > 6:
        whole = f"{int(whole):,}".replace(",", r"\,")
    return whole + (point if decimal_mark == "." else point and "{,}") + decimals


def _with_unit(number: str, unit: Unit) -> str:
    """Return the LaTeX `number` followed by its unit, with a thin space unless the unit is °, ′ or ″."""
    if not unit.symbols:
        return number
    if unit.text in _ANGLE_SIGNS:
        return number + ("{}" if number.endswith("}") else "") + _ANGLE_SIGNS[unit.text]
    return rf"{number}\,{unit_latex(unit)}"


@lru_cache(maxsize=256)
def unit_latex(unit: Unit) -> str:
    factors = []
    for symbol, power in unit.symbols:
        letters = "".join(_LATEX_LETTERS.get(c, c if c.isascii() else "?") for c in symbol)
        base = _LATEX_SYMBOLS.get(symbol, rf"\mathrm{{{letters}}}")
        if power != 1:
            base = f"({base})" if symbol in _ANGLE_SIGNS else base
            base += f"^{power}" if len(str(power)) == 1 else f"^{{{power}}}"
        factors.append(base)
    return r"\,".join(factors)
