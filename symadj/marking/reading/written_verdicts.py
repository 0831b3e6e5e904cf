"""This module reads the entries that are no plain numbers: a test's verdict, and a ratio such as 1 : 5000."""

import re
from collections.abc import Sequence

from symadj.document.language import codes, language
from symadj.errors import SymadjError, listed, quoted
from symadj.formulas.names import canonical

_SYNONYMS = {
    "passed": "true yes pass accepted accept ok da sprejet uspešen",
    "failed": "false no fail rejected reject ne zavrnjen neuspešen",
    "none": "false no - – nothing ni nič nobena noben",
}
_RATIO = re.compile(r"1\s*[:/]\s*([1-9][0-9]*(?:[ \u202f][0-9]{3})*)")
_FEWEST_RATIO_DIGITS = 2  # The zeros of 1 : 5000 only fill places, but 5 alone would say too little.


def choice_index(given: object, choices: Sequence[str]) -> int:
    """Return the index in `choices` of the verdict that is written, in any language. Refuse anything else."""
    text = str(given).strip().rstrip(".").strip()
    if (name := canonical(text.strip("$\\"))) in choices:
        return choices.index(name)
    for index, choice in enumerate(choices):
        phrases = (language(code).phrases.get(f"choice_{choice}", choice) for code in codes())
        if text.lower() in {*phrases, *_SYNONYMS.get(choice, "").split(), *[choice] * (choice in _SYNONYMS)}:
            return index
    raise SymadjError(f"{quoted(given)} is none of the possible answers. Write one of {listed(choices)}.")


def ratio_in(text: str) -> tuple[float, float] | None:
    """Return the value of a ratio 1 : n, and how far rounding may have moved it; or None for other text."""
    if not (found := _RATIO.fullmatch(text.strip())):
        return None
    digits = re.sub(r"\D", "", found[1])
    whole, shown = int(digits), max(len(digits.rstrip("0")), min(_FEWEST_RATIO_DIGITS, len(digits)))
    return 1 / whole, 1 / (whole - 10 ** (len(digits) - shown) / 2) - 1 / whole
