"""This module decides how a name prints: nu_A__B is ν with A below and B above, and Delta_h_1 is Δh₁."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from symadj.document.glyphs import GREEK_LATEX
from symadj.formulas.names import NAME, canonical

_MODIFIERS = {"bar": r"\bar", "hat": r"\hat", "tilde": r"\tilde", "dot": r"\dot", "vec": r"\vec"}
_SIMPLE = re.compile(
    r"(\\Delta\s*(?=[\\A-Za-z]))?(\\[A-Za-z]+|[A-Za-z])((?:[_^](?:\w|\\[A-Za-z]+|\{(?:[^{}]|\{[^{}]*\})*\}))*)"
)


@dataclass(frozen=True)
class Symbol:
    """A symbol holds the LaTeX of a name in three parts: a prefix such as Δ, the base letter, and its
    scripts.
    """

    base: str
    scripts: str = ""
    prefix: str = ""

    @property
    def latex(self) -> str:
        return f"{self.prefix} {self.base}{self.scripts}".lstrip()

    def accented(self, accent: str) -> "Symbol":
        """Return the symbol with a hat or a bar on its base, in the wide form if the base is more than a
        letter.
        """
        if re.fullmatch(r"\\[A-Za-z]+|[A-Za-z]", self.base):
            return Symbol(with_command(accent, self.base), self.scripts, self.prefix)
        wide = {r"\hat": r"\widehat", r"\bar": r"\overline"}[accent]
        return Symbol(f"{wide}{{{self.base}}}", self.scripts, self.prefix)

    @property
    def error(self) -> str:
        """Return the LaTeX of this quantity's true error, such as Δa or Δ(Δh)."""
        return rf"\Delta({self.latex})" if self.prefix else with_command(r"\Delta", self.latex)


def with_command(command: str, argument: str) -> str:
    """Return a LaTeX command followed by its argument, with a blank between them only where it is needed."""
    return command + ("" if argument.startswith("\\") else " ") + argument


def script(sign: str, content: str) -> str:
    """Return `content` as a subscript or a superscript (`sign` is _ or ^), in braces if it needs them."""
    return sign + (content if re.fullmatch(r"[A-Za-z0-9]|\\[A-Za-z]+", content) else f"{{{content}}}")


@lru_cache(maxsize=65536)
def symbol_of(name: str, override: str | None = None) -> Symbol:
    """Return the symbol that a name prints as. `override` is a user's own LaTeX for it."""
    if override:
        simple = _SIMPLE.fullmatch(override)
        if simple:
            return Symbol(simple[2], simple[3], (simple[1] or "").strip())
        return Symbol(f"{{{override}}}" if re.search("[_^']", override) else override)
    if not re.fullmatch(NAME, name) or not name.strip("_"):
        return Symbol(r"\mathrm{" + _letters(name) + "}")
    lower, _, upper = canonical(name).strip("_").partition("__")
    pieces = lower.split("_")
    prefix = r"\Delta" if len(pieces) > 1 and pieces[0] == "Delta" and pieces[1][:1].isalpha() else ""
    head, *below = pieces[bool(prefix) :]
    if numbered := re.fullmatch(r"(\D+)(\d+)", head):
        head, below = numbered[1], [numbered[2], *below]
    scripts = "".join(
        script(sign, _index(parts)) for sign, parts in (("_", below), ("^", upper.split("_"))) if any(parts)
    )
    return Symbol(_word(head), scripts, prefix)


def verbatim(name: str) -> Symbol:
    """Return a symbol that shows the name as it is typed, for one that would otherwise look like another."""
    return Symbol(r"\mathit{" + r"\_".join(map(_letters, name.split("_"))) + "}")


def _word(word: str) -> str:
    """Return the LaTeX of a name's stem, such as a, alpha, xbar or xprime."""
    for ending, accent in _MODIFIERS.items():
        stem = word.removesuffix(ending)
        if stem != word and (len(stem) == 1 or stem in GREEK_LATEX):
            return f"{accent}{{{_word(stem)}}}"
    if word.endswith("prime") and len(word) > 5:
        return f"{{{_word(word[:-5])}'}}"
    letters = _letters(word)
    return GREEK_LATEX.get(word, letters if len(word) == 1 else rf"\mathit{{{letters}}}")


def _index(parts: list[str]) -> str:
    """Return the LaTeX of the index that these parts of a name form: d, 1 gives d₁, and A, B gives A,B."""
    parts = [part for part in parts if part]
    if parts[0] == "Delta" and len(parts) > 1:
        return with_command(r"\Delta", _index(parts[1:]))
    if (
        len(parts) == 2
        and parts[0].isalpha()
        and (parts[1].isdigit() or (len(parts[1]) == 1 and parts[0] in GREEK_LATEX))
    ):
        return _index(parts[:1]) + script("_", _letters(parts[1]))
    if len(parts) > 1:
        return ",".join(_index([part]) for part in parts)
    word = parts[0]
    if numbered := re.fullmatch(r"(\D+)(\d+)", word):
        return _index([numbered[1], numbered[2]])
    is_word = len(word) > 2 and word.islower() and word not in GREEK_LATEX
    return rf"\mathrm{{{_letters(word)}}}" if is_word else GREEK_LATEX.get(word, _letters(word))


def _letters(text: str) -> str:
    """Return the text in characters that mathematics fonts have.

    č loses its accent, an ASCII sign becomes a thin space, and any other character becomes its code.
    """
    bare = "".join(
        c for c in unicodedata.normalize("NFD", text.replace("đ", "d")) if not unicodedata.combining(c)
    )
    return "".join(
        c if c.isascii() and c.isalnum() else r"\," if c.isascii() else f"u{ord(c):x}" for c in bare
    )
