"""An answer file that is not valid TOML is read line by line here, so that a bad line costs only itself."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from symadj.errors import quoted
from symadj.page.question.tables import ENTRY_TABLES

_HEADER = re.compile(r"\[+\s*([^\[\]=]*[^\W\d][^\[\]=]*?)\s*\]*\s*(?:#.*)?")
_STATEMENT = re.compile(r"([^=:]+?)\s*[=:]\s*(.*)", re.DOTALL)
_OPENING, _CLOSING = "\"'“”„‘’‚«»", "\"'“”‘’«»″"
_QUOTED_CELL = re.compile(rf"(?<=[\[,{{=])(\s*)[{_OPENING}](.*?)[{_CLOSING}](?=\s*[,\]}}])")


@dataclass(frozen=True)
class BadLine:
    """A BadLine stands for what could not be read, so that it is reported like any entry."""

    reason: str


def tables_by_line(text: str) -> dict[str, Any]:
    """Return the tables of a text that is nearly TOML. A line that is no entry becomes a BadLine.

    A key that names its table, as "values.b" does, belongs to that table under whatever heading it stands.
    """
    tables: dict[str, Any] = {}
    table = tables
    for number, statement in _statements(text.replace("\u00a0", " ").replace("\u200b", "")):
        if found := _HEADER.fullmatch(statement):
            table = tables
            for part in found[1].split("."):
                inner = table.setdefault(part.strip(_OPENING + " "), {})
                table = inner if isinstance(inner, dict) else {}
            continue
        if found := _STATEMENT.fullmatch(statement):
            key, value = found[1].strip(_OPENING + " ").replace(".", "/"), _value(found[2])
        else:
            key = f"line {number}"
            value = BadLine(f'{quoted(statement)} is no entry. Write each as name = "value".')
        home, (first, _, rest) = table, key.partition("/")
        name = first.strip().lower()
        if rest and name in ENTRY_TABLES and isinstance(tables.setdefault(name, {}), dict):
            home, key = tables[name], "/".join(part.strip(_OPENING + " ") for part in rest.split("/"))
        while key in home:
            key += " "  # the same once it is stripped, so it is reported as given twice
        home[key] = value
    return tables


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Yield each heading and each entry of a text, with the number of its first line.

    A list goes on until its bracket closes, or the next entry starts. Blank lines, comments and code fences
    are skipped; any other line is yielded, even if it is no entry.
    """
    start, pending = 0, ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith(("#", "```")):
            continue
        is_open = pending.count("[") > pending.count("]") and "=" in pending
        if is_open and "=" not in line and not re.fullmatch(r"\[[a-z_]{5,}\]", line):
            pending += "\n" + line
            continue
        if pending:
            yield start, pending
        start, pending = number, line
    if pending:
        yield start, pending


def _value(text: str) -> Any:
    """Return the value after an equals sign: as TOML reads it, or else as text or a table of texts."""
    straight = _QUOTED_CELL.sub(lambda found: f'{found[1]}"{found[2].replace(chr(34), "″")}"', text)
    for attempt in (text, straight):
        try:
            return tomllib.loads(f"value = {attempt}", parse_float=Decimal)["value"]
        except (ValueError, RecursionError, ArithmeticError):
            continue
    text = re.sub(r"(?:^|\s)#.*", "", text).strip()
    if text.startswith("{"):
        parts = re.split(r"[,;]\s*(?=\w+\s*=)", text.strip("{} "))
        return {key.strip(): _bare(value) for key, _, value in (part.partition("=") for part in parts)}
    return _bare(text)


def _bare(text: str) -> str:
    """Return a text without its quotes, of whatever shape. An angle's ″ may serve as the closing one."""
    text = text.strip().rstrip(",;")
    if not text or text[0] not in _OPENING:
        return text
    return text[1:-1].strip() if len(text) > 1 and text[-1] in _CLOSING else text[1:].strip()
