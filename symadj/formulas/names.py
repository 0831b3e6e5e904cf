"""Names of quantities. A Greek letter and its English spelling are one name: α is alpha."""

import re
import unicodedata

from symadj.document.greek import GREEK
from symadj.errors import SymadjError, quoted

_SPELLED = {letter: spelling for spelling, letter in GREEK.items()}
NAME = r"[^\W\d]\w*"


def canonical(name: str) -> str:
    """Δh₁ is Delta_h_1."""
    if name.isascii():
        return name
    name = re.sub("_?([₀-₉]+)", r"_\1", name.replace("∆", "Δ"))
    pieces = re.split(f"([{''.join(_SPELLED)}])", unicodedata.normalize("NFKC", name))
    spelled = ""
    for piece in filter(None, pieces):
        is_joined = spelled and not spelled.endswith("_") and piece[0].isalpha()
        spelled += ("_" if is_joined else "") + _SPELLED.get(piece, piece)
    return spelled


def checked_name(name: object) -> str:
    spelled = canonical(name.strip()) if isinstance(name, str) else ""
    if not re.fullmatch(NAME, spelled) or len(spelled) > 60 or not spelled.strip("_"):
        raise SymadjError(
            f"{quoted(name)} cannot be a name. Use up to 60 letters, digits and _, starting with a letter; "
            "latex= sets how it prints."
        )
    return spelled
