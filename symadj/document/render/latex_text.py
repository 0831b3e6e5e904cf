"""This module turns any text into LaTeX that prints it, under pdfLaTeX and LuaLaTeX."""

import re
import unicodedata
from functools import lru_cache

from symadj.document.blocks import Inline, LineBreak, Math, Span, unstyled
from symadj.document.glyphs import GREEK_LATEX, LETTERS, OPERATORS, RELATIONS
from symadj.document.greek import GREEK
from symadj.document.render.scripts import IN_OWN_SCRIPT, RUNS

_SPECIAL = {character: f"\\{character}" for character in "&%$#_{}"}
_SPECIAL |= {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
}
_SPECIAL |= {">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\symadjquote{}", "`": r"\textasciigrave{}"}
_SPECIAL |= {
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\u00a0": "~",
    "°": r"\ensuremath{^\circ}",
    "º": r"\ensuremath{^\circ}",
}
_SPECIAL |= {
    "′": r"\ensuremath{'}",
    "″": r"\ensuremath{''}",
    "√": r"\ensuremath{\surd}",
    "▸": r"\ensuremath{\triangleright}",
}
_SPECIAL |= {
    "ς": r"\ensuremath{\varsigma}",
    "≠": r"\ensuremath{\ne}",
    "ᵀ": r"\textsuperscript{T}",
    "⁻": r"\ensuremath{^-}",
    "µ": r"\ensuremath{\mu}",
}
_SPECIAL |= {digit: rf"\textsuperscript{{{n}}}" for n, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_SPECIAL |= {digit: rf"\textsubscript{{{n}}}" for n, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_IN_MATHEMATICS = {
    glyph: command for command, glyph in (LETTERS | OPERATORS | RELATIONS).items() if not glyph.isascii()
}
_IN_MATHEMATICS |= {letter: GREEK_LATEX[spelling] for spelling, letter in GREEK.items()}
_TEXT_SIGNS = "–—‘’“”„‚«»‹›…€§©®±¼½¾¿¡£¥†‡•‰´"
_NOT_IN_T1 = "ĦħĸĿŀŉŦŧſ"
_STYLES = {"emphasis": "emph", "strong": "textbf", "code": "texttt"}
_LONGEST_WORD = 30  # a longer one, such as a file name, may break anywhere
_CYRILLIC = dict(
    zip(
        "абвгдђеёжзијйклљмнњопрстћуфхцчџшщъыьэюяѓѕќіїєґ",
        "a b v g d đ e ë ž z i j j k l lj m n nj o p r s t ć u f h c č dž š šč ’ y ’ è ju ja "
        "gj dz kj i ji je g".split(),
        strict=True,
    )
)


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    """Return LaTeX that prints the plain text, with each run of white space as one blank.

    A character that the fonts lack gets a stand-in or shows its code. Control characters are dropped.
    """
    text = re.sub(r"[^\S\u00a0]+", " ", unicodedata.normalize("NFC", text))
    pieces, position = [], 0
    for run in RUNS.finditer(text):
        pieces += [_in_standard_fonts(text[position : run.start()]), _in_own_script(run)]
        position = run.end()
    return "".join([*pieces, _in_standard_fonts(text[position:])])


def _in_own_script(run: re.Match[str]) -> str:
    """Return the LaTeX of a run of non-Latin text, with a stand-in for where no font has its script."""
    is_long = " " not in run[0] and len(run[0]) > _LONGEST_WORD  # as a Chinese sentence is
    return r"\allowbreak{}".join(
        f"{IN_OWN_SCRIPT}{run.lastgroup}}}{{{piece}}}{{{_in_standard_fonts(piece)}}}"
        for piece in (run[0] if is_long else [run[0]])
    )


def _in_standard_fonts(text: str) -> str:
    """Return the text as LaTeX for TeX's standard fonts, without ligatures. Long words may break anywhere."""
    pieces = (
        r"\allowbreak{}".join(map(_character, word))
        if len(word) > _LONGEST_WORD
        else "".join(map(_character, word))
        for word in text.split(" ")
    )
    return re.sub(r"([-,'])(?=\1)", r"\1{}", " ".join(pieces))  # no ligatures


def _character(character: str) -> str:
    """Return the LaTeX of one character.

    One that the fonts lack gets a Latin stand-in, or else shows its code. Control characters and combining
    accents are dropped.
    """
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character in _TEXT_SIGNS or (character.isascii() and character.isprintable()):
        return character
    if character in _IN_MATHEMATICS:
        return rf"\ensuremath{{{_IN_MATHEMATICS[character]}}}"
    if "À" <= character <= "ž" and character not in _NOT_IN_T1:
        return character
    if unicodedata.category(character) in ("Cc", "Cf", "Mn"):
        return ""
    # TeX's standard fonts have Latin letters only.
    latin = _CYRILLIC.get(character.lower(), "")
    stand_in = (latin.capitalize() if character.isupper() else latin) or unicodedata.normalize(
        "NFKD", character
    )
    return (
        "".join(map(_character, stand_in)) if stand_in != character else f"{{[}}U+{ord(character):04X}{{]}}"
    )


def inline_latex(content: Inline) -> str:
    return "".join(map(_part_latex, content))


def _part_latex(part: str | Math | Span | LineBreak) -> str:
    match part:
        case str():
            return escaped(part)
        case Math(latex):
            return f"${latex}$"
        case Span("link", content):
            address = [*unstyled((part,))][len([*unstyled(content)]) :]
            return inline_latex((*content, *address))
        case Span(style, content):
            return rf"\{_STYLES[style]}{{{inline_latex(content)}}}"
    return r"\leavevmode\newline{}"
