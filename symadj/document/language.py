"""This module loads and fills in the phrases of a page. A language is one file in languages/."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from symadj.document.blocks import Inline, LineBreak, Math, Span
from symadj.errors import SymadjError, quoted, refuse_unknown

Wording = str | Mapping[str, str]  # one text, or one for each language
Filler = str | int | Math | Sequence[str | Math | Span | LineBreak]
_FOLDER = files("symadj.document") / "languages"
_FILLER = re.compile(r"<([a-z_0-9]+)>")
_ALTERNATIVES = re.compile(r"\[\[(.*?)\]\]")
_NUMBER_FORMS = re.compile(r"\(\(([^()]*\|[^()]*)\)\)")
_PIECES = re.compile(r"(\$[^$]*\$|<[a-z_0-9]+>)")


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    decimal_mark: str
    babel: str
    headings: Mapping[str, str]
    phrases: Mapping[str, str]

    def phrase(self, key: str, **fillers: Filler) -> Inline:
        """Return the phrase with this key, in which $…$ is mathematics and each <name> is filled in.

        A filler that is a list is joined by commas; a tuple is not. Of [[a|b]], the first form whose fillers
        are all there is taken. Of ((one|two|more)), the form for `number` is taken, or for the length of
        `names`. A list of more than 13 is cut to 12 and an ellipsis.
        """
        content: list[str | Math | Span | LineBreak] = []
        for piece in filter(None, _PIECES.split(_chosen(self.phrases[key], fillers))):
            if piece[0] == "$":
                content.append(Math(piece[1:-1]))
            elif piece[0] != "<":
                content.append(piece)
            elif isinstance(filler := fillers[piece[1:-1]], str | int | Math):
                content.append(str(filler) if isinstance(filler, int) else filler)
            elif isinstance(filler, tuple):
                content += filler
            else:
                shown = [*filler[:12], "…"] if len(filler) > 13 else filler
                content += [part for name in shown for part in (", ", name)][1:]
        return tuple(content)

    def word(self, key: str) -> str:
        """Return the phrase with this key as it stands, with nothing filled in."""
        return self.phrases[key]

    def choose(self, wording: Wording) -> str:
        """Return a user's wording in this language, or else in English, or else in the first that it has."""
        if isinstance(wording, str):
            return wording
        return wording.get(self.code) or wording.get("en") or next(iter(wording.values()), "")


def _chosen(phrase: str, fillers: Mapping[str, Filler]) -> str:
    """Return the phrase with each [[a|b]] and ((one|two|more)) reduced to the form that fits the fillers."""

    def filled(found: re.Match[str]) -> str:
        choices = found[1].split("|")
        return next(
            (choice for choice in choices if all(fillers.get(key) for key in _FILLER.findall(choice))), ""
        )

    def agreeing(found: re.Match[str]) -> str:
        number, names, forms = fillers.get("number"), fillers.get("names"), found[1].split("|")
        count = number if isinstance(number, int) else len(names) if isinstance(names, list) else 0
        return forms[count - 1] if 0 < count < len(forms) else forms[-1]

    return _ALTERNATIVES.sub(filled, _NUMBER_FORMS.sub(agreeing, phrase))


def codes() -> list[str]:
    """Return the sorted codes of the languages that have a file."""
    return sorted(
        file.name.removesuffix(".toml") for file in _FOLDER.iterdir() if file.name.endswith(".toml")
    )


def language_table(code: str) -> dict[str, Any]:
    """Return the tables of the language's own file, with nothing added from English."""
    return tomllib.loads((_FOLDER / f"{code}.toml").read_text(encoding="utf-8"))


@cache
def language(code: str) -> Language:
    """Return the language with this code. What its file lacks comes from the English one.

    An unknown code raises an error.
    """
    refuse_unknown([code], codes(), "language")
    english = language_table("en")
    table = english if code == "en" else language_table(code)
    return Language(
        code,
        table.get("decimal_mark", english["decimal_mark"]),
        table.get("babel", english["babel"]),
        english["headings"] | table.get("headings", {}),
        english["phrases"] | table.get("phrases", {}),
    )


def wording(given: object, what: str) -> Wording:
    """Return the value if it is a text, or a text for each of some known languages, and refuse it otherwise.

    `what` names it in the message.
    """
    if isinstance(given, Mapping) and all(isinstance(text, str) for text in given.values()):
        refuse_unknown(given, codes(), f"language in the {what}:")
        return dict(given)
    if not isinstance(given, str):
        raise SymadjError(
            f"the {what} must be text in quotes, or a text for each language, not {quoted(given)}."
        )
    return given
