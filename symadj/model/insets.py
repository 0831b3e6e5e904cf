"""This module finds what Markdown must not read in a user's text: mathematics, placeholders and addresses.

Each of these insets is replaced by a mark before the text is parsed. So its _, * and | mean nothing to
Markdown, a line of a formula starts no list, and its line is known for a message.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from symadj.document.math_commands import ENVIRONMENTS
from symadj.document.mathematics import COMMANDS, checked_mathematics
from symadj.errors import SymadjError, quoted
from symadj.formulas.names import NAME

MARK = re.compile("\ufdd0([0-9]+)\ufdd1")  # Unicode keeps these two for a program's own use.
_IN_PARAGRAPH = r"(?:(?!\n[ \t>]*\n).)"
_ADDRESS = (
    r"<[^<>\n]*>|[^()\n\"]*?\.(?i:pdf|svg|png|jpe?g|tikz|tex)(?=[ \t]*[)\"\n]|\Z)|(?:[^\s()]|\([^\s()]*\))+"
)
_START = re.compile(
    "|".join(
        [
            rf"(?P<display>\$\$|\\begin\{{(?:{'|'.join(ENVIRONMENTS)})\*?\}})",
            # Markdown also writes \[1\] for brackets that are no link.
            rf"\\\[(?P<bracketed>(?=[^\]]*[\\^_=+][^\]]*\\\]){_IN_PARAGRAPH}*?)\\\]",
            rf"\\\((?P<parenthesised>{_IN_PARAGRAPH}+?)\\\)",
            r"(?P<var>\\var\{[^{}]*\})",
            r"(?P<dollar>\$)",
            r"^[ \t>]*(?P<fence>```+(?=[^`\n]*$)|~~~+).*?(?:^[ \t>]*(?P=fence)|\Z)",
            rf"(?P<ticks>`++){_IN_PARAGRAPH}+?(?<!`)(?P=ticks)(?!`)|`+",
            r"(?P<command>\\[A-Za-z]++)(?:\{[^{}=.$]*\})*|\\.|<[A-Za-z]+:[^\s<>]*>",
            rf"\]\([ \t]*(?P<address>{_ADDRESS})(?=(?:\s+(?:\"[^\"]*\"|'[^']*'))?\s*\))",
            rf"^[ \t]*\[[^\]\n]+\]:[ \t]*(?P<defined>{_ADDRESS})(?=[ \t]*(?:\"[^\"]*\")?[ \t]*$)",
            r"(?<=[)\]])\{ *width *= *(?P<width>[^{}]*)\}",
            r"\{ *table *:(?P<table>[^{}]*)\}",
            rf"(?P<braces>\{{(?: *{NAME}(?:\.\w*)* *=? *(?:[:!][^{{}} ]*)?|[^{{}}=$]+=[^{{}}=$]+)\}})",
        ]
    ),
    re.DOTALL | re.MULTILINE,
)
_INLINE = re.compile(rf"((?:\\.|(?![$\\`]){_IN_PARAGRAPH})+)\$", re.DOTALL)
_PRICE = re.compile(r" ?[0-9][0-9.,]*+(?![A-Za-z{(]| *[\\^_=])")
_TAG = re.compile(r"\\tag\{([A-Za-z0-9.*-]+)\}")
_ESCAPED = {"\a": "a", "\b": "b", "\f": "f", "\v": "v", "\r": "r", "\t": "t", "\n": "n"}


class LineError(SymadjError):
    """This error knows its line in a user's text, from 1."""

    line = 1


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Return a context that raises any SymadjError inside it anew as a LineError with this line."""
    try:
        yield
    except SymadjError as error:
        placed = LineError(str(error))
        placed.line = line
        raise placed from None


@dataclass(frozen=True)
class Inset:
    kind: str  # "math", "display", "braces", "table", "address", "width", or a "command" outside mathematics
    typed: str
    content: str  # Mathematics has been checked.
    line: int
    start: int  # its index in the text
    tag: str = ""  # of a display


def normalised(text: str) -> str:
    r"""Return the text with Unix line ends, and with the backslashes that a string's escapes took.

    In double quotes, TOML and Python make a control character of the start of \beta, \frac or \rho.
    """
    text = re.sub("[\a\b\f\v](?=[A-Za-z])", lambda found: "\\" + _ESCAPED[found[0]], text)
    return re.sub("[\ufdd0\ufdd1]", "", re.sub("\r\n?", "\n", _restored(text, "\r")))


def _restored(text: str, control: str) -> str:
    """Put the escape back for each `control` character that starts a known command."""

    def command(found: re.Match[str]) -> str:
        return typed if (typed := f"\\{_ESCAPED[control]}{found[1]}") in COMMANDS else found[0]

    return re.sub(f"{control}([A-Za-z]+)", command, text)


def marked(text: str) -> tuple[str, tuple[Inset, ...]]:
    """Return a normalised text with a mark for each inset, and the insets. Refuse broken mathematics."""
    pieces: list[str] = []
    insets: list[Inset] = []
    copied = position = 0
    line, counted = 1, 0
    while found := _START.search(text, position):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        with on_line(line):
            inset = _inset(found, line)
        position = max(found.end(), inset.start + len(inset.typed) if inset else 0)
        if inset:
            pieces += [text[copied : inset.start], f"\ufdd0{len(insets)}\ufdd1"]
            insets.append(inset)
            copied = inset.start + len(inset.typed)
    return "".join([*pieces, text[copied:]]), tuple(insets)


def _inset(found: re.Match[str], line: int) -> Inset | None:
    """Return the inset that starts with what was found, or None if that is for Markdown to read.

    Mathematics that is not closed is refused.
    """
    text, start = found.string, found.start()
    match found.lastgroup:
        case "display":
            closing = "$$" if found[0] == "$$" else found[0].replace("begin", "end", 1)
            if (end := text.find(closing, found.end())) < 0:
                raise SymadjError(f"{quoted(text[start:].splitlines()[0])} has no closing {closing}. Add it.")
            typed = text[start : end + len(closing)]
            return _mathematics("display", found, typed, typed[2:-2] if closing == "$$" else typed, line)
        case "dollar":
            latex = _between_dollars(text, start)
            return _mathematics("math", found, f"${latex}$", latex, line) if latex else None
        case "bracketed" | "parenthesised" | "var" as group:
            return _mathematics(
                "display" if group == "bracketed" else "math", found, found[0], found[group], line
            )
        case "address" | "defined" as group:
            return Inset("address", found[group], found[group].strip("<>"), line, found.start(group))
        case "table" | "width" | "braces" as kind:
            return Inset(kind, found[0], " ".join(found[kind].split()), line, start)
        case "command":
            return Inset("command", found[0], found["command"], line, start)
    return None


def _between_dollars(text: str, start: int) -> str:
    """Return the mathematics that the $ at `start` opens, or "" if it belongs to a price.

    Any other $ with no closing $ is refused.
    """
    closed = _INLINE.match(text, start + 1)
    latex, after = (closed[1], text[closed.end() : closed.end() + 2]) if closed else ("", "")
    if re.search("[0-9] ?$", text[max(start - 2, 0) : start]) and re.match(
        r"[\s,.;:)/?!*|]|$", text[start + 1 :]
    ):
        return ""
    # The second $ of "$5 and $x$" or "$5–$10" closes nothing.
    opens_again = re.search(r"^\S.*[\s(]$", latex, re.DOTALL) and re.match(r"[\w\\]", after)
    starts_price = after[:1].isdigit() or (latex[-1:] == " " == latex[:1] and after.strip().isdigit())
    ends_in_words = re.fullmatch(r"[0-9][^\\^_=]*\s", latex)
    if _PRICE.match(text, start + 1) and (not closed or opens_again or starts_price or ends_in_words):
        return ""
    if not closed or opens_again:
        raise SymadjError(
            f"the $ of {quoted(text[start:].splitlines()[0])} has no closing $. Add it, or write \\$ for a "
            "dollar sign."
        )
    return latex


def _mathematics(kind: str, found: re.Match[str], typed: str, latex: str, line: int) -> Inset:
    text, start = found.string, found.start()
    if text[text.rfind("\n", 0, start) + 1 : start].lstrip().startswith(">"):
        latex = re.sub(r"\n[ \t>]*>", "\n", latex)  # It stands in a quotation.
    latex = _restored(latex, "\t")
    # A line that starts with u may be what is left of \nu. A display on lines of its own is taken as typed.
    may_be_escaped = not re.fullmatch(r"(?s)\n.*\n[ \t]*", latex) and not re.search(r"\\(?![abfvr])", text)
    if may_be_escaped and (meant := _restored(latex, "\n")) != latex:
        raise SymadjError(
            f"a line break in {quoted(typed)} may stand for the \\n of {quoted(meant)}. Put the text between "
            "''' and ''' (in Python, r'…'), or break the line elsewhere."
        )
    tag = _TAG.search(latex) if kind == "display" else None
    try:
        checked = checked_mathematics(latex.replace(tag[0], "", 1) if tag else latex, kind == "display")
    except SymadjError as error:
        raise SymadjError(f"in {quoted(' '.join(typed.split()))}: {error}") from None
    return Inset(kind, typed, checked, line, start, tag[1] if tag else "")
