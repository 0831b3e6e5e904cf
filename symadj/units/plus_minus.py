"""This module splits a value that is typed with its σ: 40.00 ± 0.05 m, (6.4 ± 0.2)e3 m or 8.420(5) m."""

import re
from decimal import Decimal

from symadj.errors import SymadjError, at, quoted
from symadj.units.numbers import NUMBER, POWER_OF_TEN, is_grouped_by_comma, read_number
from symadj.units.signs import plain_quantity
from symadj.units.unit import SHARES

PLUS_MINUS = re.compile(r"±|\+/?-")
_BRACKETED = re.compile(r"(?P<sign>[-+]?) ?\((?P<value>[^()±]*(?:\([^()±]*\)[^()±]*)*)±(?P<rest>.*)")
_SIGMA_IN_BRACKETS = re.compile(r"(?P<value>[^()±]+)\( ?± ?(?P<sigma>[^()±]+)\)(?P<tail>.*)")
_CONCISE = re.compile(
    r"(?P<lead>[-+]? ?(?:[0-9]+ ?° ?)?(?:[0-9]+ ?′ ?)?)(?P<number>[0-9.,][0-9., ]*?) ?"
    r"\((?P<sigma>[0-9]+(?:[.,][0-9]+)?)\)(?P<tail>.*)"
)
_POWER = re.compile(POWER_OF_TEN)
_LONGEST = 400  # characters
_EXAMPLES = "Write it as 40.00 ± 0.05 m, (1.23 ± 0.04)e-3 m or 8.420(5) m."


class DoubtfulSigma(str):
    """This is the text of a σ that was split from an entry with two readings. It remembers that entry."""

    entry: str


def with_sigma(text: str) -> tuple[str, str] | None:
    """Split text into its value and its σ, each with its unit and its power of ten.

    Return None if the text holds no σ or is very long, and refuse a malformed one. The σ is a DoubtfulSigma
    if the text could be read otherwise.
    """
    plain = PLUS_MINUS.sub("±", plain_quantity(text)) if len(text) <= _LONGEST else ""
    if "±" not in plain[1:] and not _CONCISE.fullmatch(plain):
        return None
    with at(quoted(text)):
        value, sigma, is_doubtful = _halves(plain)
    if is_doubtful:
        sigma = DoubtfulSigma(sigma)
        sigma.entry = text
    return value, sigma


def _halves(text: str) -> tuple[str, str, bool]:
    """Split text with ± or a bracketed σ into the value, the σ, and whether they could be read otherwise.

    A malformed entry is refused, and so is 8.42(± 5), whose σ may count units or last digits.
    """
    if re.search("± ?[-+±~≈≅≃]", text):
        raise SymadjError(f"a σ has no further sign after its ±. {_EXAMPLES}")
    if found := _CONCISE.fullmatch(text):
        return _concise(*found.groups())
    if found := _SIGMA_IN_BRACKETS.fullmatch(text):
        value, sigma, tail = (part.strip() for part in found.groups())
        if sigma.isdigit() and re.search("[.,][0-9]+$", value):
            raise SymadjError(f"{sigma} may count whole units or last digits. {_EXAMPLES}")
        return _sharing(value, sigma, tail)
    if found := _BRACKETED.fullmatch(text):
        sigma, tail = _up_to_closing(found["rest"])
        return _sharing(found["sign"] + found["value"].strip(), sigma.strip(), tail)
    value, _, sigma = text.partition("±")
    return _unbracketed(value.strip(), sigma.strip())


def _up_to_closing(text: str) -> tuple[str, str]:
    """Return the text before and after the first unmatched ), or the whole text and "" if there is none.

    In the latter case, text that holds a ( is refused.
    """
    depth = 0
    for place, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return text[:place], text[place + 1 :]
    if "(" in text:
        raise SymadjError(f"a bracket is not closed. {_EXAMPLES}")
    return text, ""


def _bare(text: str) -> re.Match[str] | None:
    """Return the match of a number that has perhaps a sign but no unit, or None for any other text."""
    return NUMBER.fullmatch(text.lstrip("+- "))


def _digits(found: re.Match[str]) -> Decimal:
    """Return a number without its power of ten."""
    digits = NUMBER.fullmatch(found["digits"])
    assert digits
    return read_number(digits, may_group=False)


def _decimals(found: re.Match[str]) -> int:
    return -int(_digits(found).as_tuple().exponent)


def _may_group(value: str, sigma: str) -> bool:
    """Tell whether the value's comma, as in 1,234, may group thousands. A comma in the σ rules that out."""
    return is_grouped_by_comma(value, ".") and "," not in sigma


def _concise(lead: str, number: str, typed: str, tail: str) -> tuple[str, str, bool]:
    """Split 8.420(5), whose σ counts last digits, or 123.4(2.1), whose σ has its decimal mark.

    `lead` is the sign and any degrees and minutes, `typed` stands in the brackets, and `tail` follows them.
    Return the value, the σ and whether they could be read otherwise. A malformed entry is refused.
    """
    if not (found := _bare(number)):
        raise SymadjError(f"{quoted(number)} is not a number. {_EXAMPLES}")
    sigma = typed
    if typed.isdigit():
        sigma = f"{Decimal(typed).scaleb(-_decimals(found)):f}"
        sigma = sigma.replace(".", ",") if number.rfind(",") > number.rfind(".") else sigma
    if lead.strip("+- "):
        if tail.strip() != ("″" if "′" in lead else "′"):
            raise SymadjError("the σ of an angle stands before its last mark, as in 45°30′15.2(3)″.")
        return lead + number + tail, sigma + tail, False
    return *_sharing(lead + number, sigma, tail)[:2], _may_group(number, typed)


def _sharing(value: str, sigma: str, tail: str) -> tuple[str, str, bool]:
    """Give the value and the σ the power of ten and the unit in `tail`, which follows their brackets.

    Return both, and whether they could be read otherwise. A σ that has a unit keeps it. A tail that cannot
    belong to both is refused.
    """
    if not tail.strip():
        return _unbracketed(value, sigma)
    power = _POWER.match(tail)
    unit = tail[power.end() if power else 0 :].strip()
    numbers = _bare(value), _bare(sigma)
    has_powers = all(number and not number["exponent"] for number in numbers)
    if not numbers[0] or (power and not has_powers) or re.match("[0-9.,](?! ?/)", unit):
        raise SymadjError(f"{quoted(tail.strip())} cannot belong to both the value and its σ. {_EXAMPLES}")
    exponent = f"e{power['exponent'].strip('(){}')}" if power else ""
    shared = f"{exponent} {unit}".rstrip()
    return value + shared, sigma + shared if numbers[1] else sigma, bool(power) and _may_group(value, sigma)


def _unbracketed(value: str, sigma: str) -> tuple[str, str, bool]:
    """Give a bare value the unit of its σ, and also its power of ten where that is meant for both.

    Return both, and whether they could be read otherwise. A σ in ppm, % or ‰ gives the value nothing. A bare
    value beside a σ such as 1′30″ is refused.
    """
    first, second = _bare(value), NUMBER.match(sigma)
    if not first or not second:
        return value, sigma, False
    unit = sigma[second.end() :].strip()
    if re.match("[°′″] ?[0-9]|[0-9](?! ?/)", unit):
        raise SymadjError(f"{quoted(value)} has no unit. Give the value and its σ each their marks.")
    if unit in SHARES:
        return value, sigma, False
    if first["exponent"] or not second["exponent"]:
        return f"{value} {unit}".strip(), sigma, False
    exponent = int(second["exponent"].strip("(){}"))
    is_shared = _shares_power(first, second, exponent)
    ends_alike = _decimals(first) == _decimals(second) - exponent
    return f"{value}{f'e{exponent}' * is_shared} {unit}".strip(), sigma, is_shared or not ends_alike


def _shares_power(value: re.Match[str], sigma: re.Match[str], exponent: int) -> bool:
    """Tell whether the power of ten after the σ is also the value's, as in 6.4 ± 0.2 × 10³.

    A value is written to the last digit of its σ, so the reading counts in which they end more alike. But
    40.0 ± 1.5e-3 is how a program writes a small σ.
    """
    gap, digits = _decimals(value) - _decimals(sigma), _digits(sigma)
    is_programs = exponent < 0 and digits >= 1 and "e" in sigma[0].lower()
    return abs(gap) < abs(gap + exponent) and not is_programs
