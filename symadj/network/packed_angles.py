"""This module reads angles as calculators and data collectors write them: 45.3012 for 45°30′12″."""

import re
from collections.abc import Iterable

from symadj.errors import SymadjError, quoted

PACKED = "dd.mmss"
_NUMBER = re.compile(r"([-+−]?[0-9]{1,3})(?:[.,]([0-9]{0,20}))?")


def _parts(decimals: str | None) -> tuple[str, str]:
    """Split the `decimals` of a DD.MMSS angle into the texts of its minutes and its seconds.

    They are padded with zeros, because a spreadsheet drops those at the end.
    """
    digits = (decimals or "").ljust(4, "0")
    return digits[:2], f"{digits[2:4]}.{digits[4:]}".rstrip(".")


def unpacked(text: str) -> str:
    """Rewrite a DD.MMSS number such as "45.3012" as "45°30′12″". Return any other text as it is.

    A number with 60 minutes or more, or with over 60 seconds, is refused.
    """
    if not (found := _NUMBER.fullmatch(text.strip())):
        return text
    minutes, seconds = _parts(found[2])
    if int(minutes) >= 60 or float(seconds) > 60:
        raise SymadjError(
            f"{quoted(text)} is no DD.MMSS: it would have {minutes} minutes and {seconds} seconds. Correct "
            'it, or set angle_unit = "deg".'
        )
    return f"{found[1]}°{minutes}′{seconds}″"


def look_packed(texts: Iterable[str]) -> bool:
    """Tell whether `texts` look like DD.MMSS angles.

    They do if some bare numbers have decimals, and all of those could be minutes and seconds.
    """
    has_decimals = False
    for found in filter(None, map(_NUMBER.fullmatch, texts)):
        minutes, seconds = map(float, _parts(found[2]))
        if max(minutes, seconds) >= 60:
            return False
        has_decimals = has_decimals or bool(minutes or seconds)
    return has_decimals
