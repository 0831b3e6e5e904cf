"""This module reads numbers as people type them: with either decimal mark, grouped digits or a
power of ten.
"""

import re
from collections.abc import Iterable
from decimal import Decimal

from symadj import limits
from symadj.errors import SymadjError, quoted

POWER_OF_TEN = r"(?: ?[eE]| ?[×xX*·⋅∙•] ?10 ?\^ ?)(?P<exponent>[-+]?[0-9]+|[({][-+]?[0-9]+[)}])"
# Blanks group digits only in threes, so that "45 30 15" is not taken for one number.
NUMBER = re.compile(
    r"(?P<digits>(?:[0-9]{1,3}(?: [0-9]{3})+(?![0-9])|[0-9]+|(?=[.,][0-9]))"
    r"(?:[.,](?:(?:[0-9]{3} )+[0-9]{1,3}(?![0-9]| ?/)|[0-9]+))*\.?)"
    rf"(?:{POWER_OF_TEN})?"
)
_THREE_DECIMALS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class AmbiguousNumber(SymadjError):
    """A number has two readings: 1,234 is either a little over one or a little over a thousand."""


def decimal_marks(texts: Iterable[str]) -> str:
    """Return the decimal marks that the texts show beyond doubt, as "", ".", "," or ",."."""
    shown = set()
    for text in texts:
        for digits in re.findall(r"[0-9][0-9.,]*[0-9]", text):
            signs = re.sub("[0-9]", "", digits)
            if signs and signs.count(signs[-1]) == 1 and not _THREE_DECIMALS.fullmatch(digits):
                shown.add(signs[-1])
    return "".join(sorted(shown))


def is_grouped_by_comma(text: str, decimal_marks: str) -> bool:
    """Tell whether the text's 1,234 is read as thousands only because other numbers have a decimal point."""
    found = NUMBER.search(text)
    return bool(decimal_marks == "." and found and "," in found[0] and _THREE_DECIMALS.fullmatch(found[0]))


def read_number(found: re.Match[str], decimal_marks: str = "", may_group: bool = True) -> Decimal:
    """Return the value of a match of NUMBER, with its typed digits.

    `decimal_marks` are those that the neighbouring numbers show. They decide whether 1,234 has decimals or
    thousands, and it is refused where they cannot. Without `may_group`, it always has decimals. A number that
    is too long, badly grouped or has too large a power of ten is refused too.
    """
    typed = found[0]
    if len(typed) > limits.NUMBER_LENGTH:
        raise SymadjError(f"{quoted(typed)} is over the limit of {limits.NUMBER_LENGTH} digits. Round it.")
    digits = found["digits"].rstrip(".")
    signs = re.sub("[0-9 ]", "", digits)
    separator = signs[-1] if signs and signs.count(signs[-1]) == 1 else ""
    if may_group and not found["exponent"] and _THREE_DECIMALS.fullmatch(digits):
        if (separator == "," and decimal_marks not in (".", ",")) or (
            separator == "." and decimal_marks == ","
        ):
            whole, rest = digits.split(separator)
            raise AmbiguousNumber(
                f"{quoted(digits)} is ambiguous: its {'comma' if separator == ',' else 'point'} may mark "
                f"decimals or thousands. Write {whole}{rest} for thousands, or {digits}0 for decimals."
            )
        separator = "" if separator == "," and decimal_marks == "." else separator
    whole, _, decimals = digits.rpartition(separator) if separator else (digits, "", "")
    if not re.fullmatch(r"[0-9]*|[0-9]{1,3}([., ])[0-9]{3}(\1[0-9]{3})*", whole):
        raise SymadjError(f"{quoted(typed)} is not a number. Use one decimal mark, as in 1234.5.")
    exponent = int((found["exponent"] or "0").strip("(){}"))
    if abs(exponent) > limits.DECIMAL_EXPONENT:
        raise SymadjError(
            f"the power of ten in {quoted(typed)} is over the limit of {limits.DECIMAL_EXPONENT}. "
            "Use another unit."
        )
    return Decimal(f"0{re.sub('[., ]', '', whole)}.{decimals.replace(' ', '')}e{exponent}")
