"""This module checks and spells names of quantities. A Greek letter and its spelling are one name: α is
alpha.
"""

import hashlib
import re
import unicodedata
from functools import lru_cache

import sympy as sp

from symadj.document.glyphs import checked_latex
from symadj.document.greek import GREEK
from symadj.errors import SymadjError, quoted
from symadj.units.quantity import Quantity, read_quantity

_SPELLED = {letter: spelling for spelling, letter in GREEK.items()}
NAME = r"[^\W\d]\w*"
_LONGEST = 60  # characters
_WORD = rf"(?:\\(?:{'|'.join(GREEK)}|varphi|varepsilon|vartheta)(?![A-Za-z])|[A-Za-z]+(?![A-Za-z]))"
_SCRIPT = rf"(?:(?:\\mathrm|\\text)?\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|{_WORD}|[0-9]+(?![0-9]))"
_LATEX_NAME = re.compile(
    r"(?P<delta>\\Delta *(?=[\\A-Za-z]))?"
    rf"(?:\\(?P<accent>hat|bar|tilde|dot|vec)(?![A-Za-z]) *\{{?(?P<accented>{_WORD}) *\}}?|(?P<base>{_WORD}))"
    rf" *'*(?P<scripts>(?:[_^] *{_SCRIPT} *){{0,2}})'*"
)


def canonical(name: str) -> str:
    """Return the name with Greek letters spelled out and subscript digits after a _: Δh₁ is Delta_h_1."""
    if name.isascii():
        return name
    name = re.sub("_?([₀-₉]+)", r"_\1", name.replace("∆", "Δ"))
    pieces = re.split(f"([{''.join(_SPELLED)}])", unicodedata.normalize("NFKC", name))
    spelled = ""
    for piece in filter(None, pieces):
        is_joined = spelled and not spelled.endswith("_") and piece[0].isalpha()
        spelled += ("_" if is_joined else "") + _SPELLED.get(piece, piece)
    return spelled


def quantity_named(name: str) -> Quantity | None:
    """Return the quantity that a symbol's name such as "6378 km" spells, or None if it spells none."""
    if not name.lstrip("-")[:1].isdigit():
        return None
    try:
        return read_quantity(name, ",.")
    except SymadjError:
        return None


def checked_name(name: object) -> str:
    """Return the canonical name for text or a SymPy symbol, and refuse what cannot be a name.

    Text must be a name as it is. A SymPy Symbol or Indexed may be called anything but a number.
    """
    spelled = canonical(name.strip()) if isinstance(name, str) else ""
    if isinstance(name, sp.Symbol | sp.Indexed) and not quantity_named(name.name):
        spelled = inner_name(name)
    if not _is_name(spelled):
        raise SymadjError(
            f"{quoted(name)} cannot be a name. Use up to 60 letters, digits and _, starting with a letter; "
            "latex= sets how it prints."
        )
    return spelled


def inner_name(symbol: sp.Symbol | sp.Indexed | str) -> str:
    r"""Return the name that stands for any SymPy symbol, or for the text of its name, in files and results.

    It is the name that prints as the symbol does: \Delta h is Delta_h, x' is xprime, and x_{1,2} and x[1, 2]
    are x_1_2. Where there is none, it is the symbol's letters and a checksum that keeps it apart from others.
    """
    return _inner_name(_text_of(symbol))


def latex_of(symbol: sp.Symbol | sp.Indexed | str) -> str | None:
    """Return the LaTeX that a symbol prints as if its name is LaTeX, and None if it has an ordinary name.

    If the LaTeX holds what a page may not, only its letters and digits are returned, in italics.
    """
    text = _text_of(symbol)
    if _is_name(canonical(text)):
        return None
    try:
        return checked_latex(
            re.sub(r"(\\[A-Za-z]+ *)|(?<=\w) +(?=\w)", lambda found: found[1] or r"\,", text)
        )
    except SymadjError:  # a command or a sign that a page may not hold: its letters must do
        return r"\mathit{" + r"\,".join(re.findall("[A-Za-z0-9]+", _letters_of(text)) or ["x"]) + "}"


def _is_name(text: str) -> bool:
    return bool(re.fullmatch(NAME, text) and len(text) <= _LONGEST and text.strip("_"))


def _text_of(symbol: sp.Symbol | sp.Indexed | str) -> str:
    """Return a symbol's name as text. The indices of an Indexed become its subscripts."""
    if not isinstance(symbol, sp.Indexed):
        return (symbol if isinstance(symbol, str) else str(symbol.name)).strip().replace("′", "'")
    base, indices = _text_of(symbol.base.name), [str(index) for index in symbol.indices]
    if _is_name(canonical(base)) and all(index.isalnum() for index in indices):
        lower, separator, upper = base.partition("__")
        return "_".join([lower, *indices]) + separator + upper
    return (f"{{{base}}}" if "_" in base else base) + f"_{{{','.join(indices)}}}"


@lru_cache(maxsize=4096)
def _inner_name(text: str) -> str:
    if re.fullmatch(NAME, name := canonical(text)) and name.strip("_"):
        return name
    if _is_name(name := _printed_alike(text)):
        return name
    letters = _letters_of(text)[: _LONGEST - 12].strip("_")
    checksum = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
    return f"{letters if letters[:1].isalpha() else 'x' + letters}_{checksum}"


def _letters_of(text: str) -> str:
    """Return the runs of letters and digits in the text, joined by _, with Greek letters and primes spelled
    out.
    """
    return "_".join(re.findall(r"[^\W_]+", canonical(text.replace("'", "prime"))))


def _printed_alike(text: str) -> str:
    """Return the ordinary name that prints as this LaTeX does, or "" if there is none."""
    commands = re.sub(f"[{''.join(_SPELLED)}]", lambda letter: f"\\{_SPELLED[letter[0]]} ", text.strip("$"))
    found = _LATEX_NAME.fullmatch(commands.strip())
    if not found:
        return ""
    base = (found["accented"] or found["base"]).lstrip("\\") + (found["accent"] or "")
    scripts = re.findall(rf"([_^]) *({_SCRIPT})", found["scripts"])
    indices = {sign: _index(content) for sign, content in scripts}
    is_ambiguous = base == "Delta" and indices.get("_", "")[:1].isalpha()  # Delta_h is Δh
    if len(indices) < len(scripts) or not all(indices.values()) or is_ambiguous:
        return ""
    lower = [found["delta"] and "Delta", base + "prime" * found[0].count("'"), indices.get("_")]
    return "_".join(filter(None, lower)) + (f"__{indices['^']}" if "^" in indices else "")


def _index(latex: str) -> str:
    """Return a LaTeX index as it is written in a name, or "" if that name would print otherwise."""
    latex = re.sub(r"\\(?:mathrm|text)\b|[{} ]", "", latex)
    if nested := re.fullmatch(rf"({_WORD})_([0-9]+)", latex):
        return nested[1].lstrip("\\") + f"_{nested[2]}"
    if not all(re.fullmatch(f"{_WORD}|[0-9]+", part) for part in latex.split(",")):
        return ""
    parts = [part.lstrip("\\") for part in latex.split(",")]
    is_nested = len(parts) == 2 and parts[0].isalpha() and (parts[1].isdigit() or parts[0] in GREEK)
    return "" if is_nested or (len(parts) > 1 and parts[0] == "Delta") else "_".join(parts)
