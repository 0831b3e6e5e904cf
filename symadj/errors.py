"""This module defines the one error and the one warning that symadj raises, and helps to word them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches


class SymadjError(Exception):
    """The input is bad, or the problem has no solution. The message names the place, the cause and the
    remedy.

    Examples
    --------
    >>> import symadj as sa
    >>> problem = sa.Problem()
    >>> try:
    ...     problem.observation("a", "3 meterz")
    ... except sa.SymadjError as error:
    ...     print(str(error).split(".")[0])
    observation a: '3 meterz': 'meterz' is not a unit
    """


class SymadjWarning(UserWarning):
    """A result was computed, but may not mean what was intended. The result's `warnings` say the same.

    Examples
    --------
    >>> import symadj as sa
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=sa.SymadjWarning):
    ...     pass  # whatever is solved here raises instead of warning
    """


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any SymadjError raised inside."""
    try:
        yield
    except SymadjError as error:
        if place and not str(error).startswith(f"{place}: "):
            error.args = (f"{place}: {error}",)
        raise


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known word nearest to `word`, or else lists the known ones."""
    words = list(known)
    folded = {candidate.casefold(): candidate for candidate in reversed(words)}
    for close in get_close_matches(word[:80].casefold(), folded, n=1, cutoff=0.5):
        return f"Did you mean {folded[close]!r}?"
    return f"The choices are {listed(words, 15)}." if words else ""


def refuse_unknown(words: Iterable[str], known: Collection[str], what: str = "key") -> None:
    """Raise an error, with a suggestion, for the first word that is not `known`. `what` names the kind of
    word.
    """
    for word in words:
        if word not in known:
            raise SymadjError(f"unknown {what} {quoted(word)}. {suggestion(str(word), known)}".rstrip())


def listed(words: Iterable[str], most: int = 10) -> str:
    """Join the words as "a, b and c". Those after the first `most` are only counted."""
    names = list(words)
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def quoted(text: object) -> str:
    """Return a user's text for a message: in quotes, on one line, and cut to 70 characters."""
    line = "".join(c if c.isprintable() else " " for c in str(text)[:71])
    return f"'{line[:70]}…'" if len(line) > 70 else f"'{line}'"


@dataclass(frozen=True)
class Notice:
    """A notice is a warning, kept as the key of its phrase and the names that fill it.

    It is worded later, in the language of the page.
    """

    key: str
    names: tuple[str, ...] = ()
    text: str = ""
