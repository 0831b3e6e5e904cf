"""Numbers as people type them: either decimal mark, grouped digits, powers of ten."""

import re
from collections.abc import Iterable
from decimal import Decimal

from symadj import limits
from symadj.errors import SymadjError, quoted

# Blanks group digits only in threes, so that "45 30 15" is not taken for one number.
NUMBER = re.compile(
    r"(?P<digits>(?:[0-9]{1,3}(?: [0-9]{3})+(?![0-9])|[0-9]+|(?=[.,][0-9]))"
    r"(?:[.,](?:(?:[0-9]{3} )+[0-9]{1,3}(?![0-9]| ?/)|[0-9]+))*\.?)"
    r"(?:(?:[eE]| ?[×x*·⋅] ?10 ?\^ ?)(?P<exponent>[-+]?[0-9]+|[({][-+]?[0-9]+[)}]))?"
)
_THREE_DECIMALS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class AmbiguousNumber(SymadjError):
    """1,234 is either a little over one or a little over a thousand."""


def decimal_marks(texts: Iterable[str]) -> str:
    """The decimal marks that the texts show beyond doubt: "", ".", "," or ",."."""
    marks = set()
    for text in texts:
        for digits in re.findall(r"[0-9][0-9.,]*[0-9]", text):
            signs = re.sub("[0-9]", "", digits)
            if signs and signs.count(signs[-1]) == 1 and not _THREE_DECIMALS.fullmatch(digits):
                marks.add(signs[-1])
    return "".join(sorted(marks))


def is_grouped_by_comma(text: str, marks: str) -> bool:
    """Whether the text's 1,234 is read as thousands only because other numbers have a decimal point."""
    found = NUMBER.search(text)
    return bool(marks == "." and found and "," in found[0] and _THREE_DECIMALS.fullmatch(found[0]))


def read_number(found: re.Match[str], marks: str = "", may_group: bool = True) -> Decimal:
    """The value of a match of NUMBER, with its typed digits. `marks` comes from `decimal_marks`."""
    typed = found[0]
    if len(typed) > limits.NUMBER_LENGTH:
        raise SymadjError(f"{quoted(typed)} is over the limit of {limits.NUMBER_LENGTH} digits. Round it.")
    digits = found["digits"].rstrip(".")
    signs = re.sub("[0-9 ]", "", digits)
    mark = signs[-1] if signs and signs.count(signs[-1]) == 1 else ""
    if may_group and not found["exponent"] and _THREE_DECIMALS.fullmatch(digits):
        if (mark == "," and marks not in (".", ",")) or (mark == "." and marks == ","):
            whole, rest = digits.split(mark)
            raise AmbiguousNumber(
                f"{quoted(digits)} is ambiguous: its {'comma' if mark == ',' else 'point'} may mark "
                f"decimals or thousands. Write {whole}{rest} for thousands, or {digits}0 for decimals."
            )
        mark = "" if mark == "," and marks == "." else mark
    whole, _, decimals = digits.rpartition(mark) if mark else (digits, "", "")
    if not re.fullmatch(r"[0-9]*|[0-9]{1,3}([., ])[0-9]{3}(\1[0-9]{3})*", whole):
        raise SymadjError(f"{quoted(typed)} is not a number. Use one decimal mark, as in 1234.5.")
    exponent = int((found["exponent"] or "0").strip("(){}"))
    if abs(exponent) > limits.DECIMAL_EXPONENT:
        raise SymadjError(
            f"the power of ten in {quoted(typed)} is over the limit of {limits.DECIMAL_EXPONENT}. "
            "Use another unit."
        )
    return Decimal(f"0{re.sub('[., ]', '', whole)}.{decimals.replace(' ', '')}e{exponent}")
