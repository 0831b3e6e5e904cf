"""This module spells out the characters that a console lacks, in such a way that formulas stay true."""

import re
import unicodedata
from collections.abc import Callable

from symadj.document.greek import GREEK

Spell = Callable[[str], str]

_ASCII = {letter: spelling for spelling, letter in GREEK.items()}
_ASCII |= dict(zip("⎡⎢⎣⎤⎥⎦−–·×′″≡‘’“”„▸≈đĐµ∂", '[[[]]]--*x\'"=\'\'""">~dDud', strict=True))
_ASCII |= {"°": " deg ", "√": "sqrt", "≤": "<=", "≥": ">=", "…": "...", "±": "+-", "→": "->", "∇": "MDB"}
_ASCII |= dict(zip("⎧⎨⎩⎫⎬⎭⎛⎜⎝⎞⎟⎠", "{{{}}}((()))", strict=True))
_ACCENTS = {"\u0302": "_hat", "\u0304": "_bar", "\u0303": "_tilde", "\u0307": "_dot", "\u20d7": "_vec"}
_SCRIPTS = re.compile("(?P<above>[⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ]+)|[₀₁₂₃₄₅₆₇₈₉]+")
_PREFIXES = {"Δ": "Delta_", "δ": "delta "}  # which stand close before their letter


def for_encoding(encoding: str) -> Spell:
    """Return a function that spells out those characters of a text which this encoding cannot show.

    It also turns control characters, except the newline, into blanks.
    """

    def fits(text: str) -> bool:
        return text.encode(encoding, "replace").decode(encoding) == text

    def spell_script(found: re.Match[str]) -> str:
        """Spell out a whole run of raised or lowered characters, as a code page may have ² but no ⁴."""
        if fits(found[0]):
            return found[0]
        gap = " " if found.string[found.end() : found.end() + 1].isalpha() else ""
        return ("^" if found["above"] else "_") + unicodedata.normalize("NFKD", found[0]) + gap

    def spell_one(character: str, following: str) -> str:
        if fits(character):
            return character
        # An accent tells one symbol from another, but inside a word such as côté it can go.
        table = _ASCII if following.isalpha() else _ASCII | _ACCENTS
        parts = character if character in table else unicodedata.normalize("NFKD", character)
        spelled = "".join(table.get(part, part if fits(part) else "") for part in parts)
        return spelled or ("" if unicodedata.combining(character) else f"[U+{ord(character):04X}]")

    def spell(text: str) -> str:
        if not text.isprintable():
            text = "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else " " for c in text)
        if fits(text):
            return text
        text = _SCRIPTS.sub(spell_script, text)
        if not fits("×"):
            text = text.replace("× 10", "* 10")  # x may be a quantity
        if not fits("√"):
            text = re.sub("√([0-9])", r"√(\1)", text)
        for prefix, spelled in _PREFIXES.items():
            if not fits(prefix):
                text = re.sub(rf"{prefix}(?=[^\W\d_])", spelled, text)
        return "".join(map(spell_one, text, text[1:] + " "))

    return spell
