"""This module reads an answer file into a flat list of what the student wrote."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from symadj import limits
from symadj.document.printable import FilePath
from symadj.errors import SymadjError, at, suggestion
from symadj.files.text import decoded, read_bytes
from symadj.files.toml import as_table, check_format, keyed, parse_toml
from symadj.formulas.names import canonical
from symadj.marking.reading.answer_lines import BadLine, tables_by_line
from symadj.marking.reading.shapes import SplitText
from symadj.marking.reading.written_matrices import rows_of
from symadj.marking.reading.written_numbers import last_side
from symadj.page.question.tables import ENTRY_TABLES

TABLES = tuple(ENTRY_TABLES)
_HEADING = ("format", "student", "id", "problem")
_LONGEST_ROW = 1000  # characters
_PAIRED = tuple(name for name, table in ENTRY_TABLES.items() if table.name_count > 1)


@dataclass(frozen=True)
class Answers:
    entries: dict[str, Any]  # by key, such as "derivatives/D/a"; blank ones are left out
    student: str = ""
    source: Path | None = None
    id: str = ""
    problem: int = 0  # its number on a sheet of several


def read_answers(given: FilePath | Mapping[str, object]) -> Answers:
    """Return the answers in a mapping of tables, or in the TOML file at a path.

    Any other type raises an error, as do an unreadable file and, in a mapping, an unknown table.
    """
    if not isinstance(given, Mapping | str | PathLike):
        raise SymadjError(
            f"the answers are an object of type {type(given).__name__}. Give the path of a TOML file, or a "
            "mapping of its tables."
        )
    if isinstance(given, Mapping):
        return _answers(given, is_typed=False)
    with at(source := Path(given)):
        return replace(answers_in(read_bytes(source, limits.PROBLEM_FILE_BYTES)), source=source)


def answers_in(content: bytes) -> Answers:
    """Return the answers in a file's content. If it is not valid TOML, it is read line by line.

    If that finds no table of answers either, the TOML error is raised.
    """
    text = decoded(content)
    try:
        tables = parse_toml(text)
    except SymadjError:
        tables = tables_by_line(text)
        if not any(key.lower() in TABLES and table for key, table in tables.items()):
            raise
    return _answers(tables, is_typed=True)


def _answers(tables: Mapping[str, Any], is_typed: bool) -> Answers:
    """Return the answers that these tables hold.

    In a typed file an unknown table costs only its own entries; from a program it is an error. So it is in a
    file that has no table of answers, or that looks like a problem. An unknown format is always one.
    """
    named = {key: str(key).strip().lower() for key in tables}
    heading = {word: tables[key] for key, word in named.items() if word in _HEADING}
    check_format(heading)
    if not is_typed or not set(named.values()) & set(TABLES) or "observations" in named.values():
        keyed(tables, (*_HEADING, *TABLES), "table")
    entries: dict[str, Any] = {}
    for key, word in named.items():
        if word in TABLES and (not is_typed or isinstance(tables[key], Mapping)):
            with at(f"[{word}]"):
                _gather(entries, word, as_table(tables[key]), word in _PAIRED)
        elif word not in heading:
            _gather_strays(entries, str(key).strip(), tables[key])
    student, id, problem = (str(heading.get(word, "")).strip() for word in _HEADING[1:])
    return Answers(entries, student, None, id, int(problem) if re.fullmatch("[0-9]{1,3}", problem) else 0)


def _gather_strays(entries: dict[str, Any], key: str, given: Any) -> None:
    """Add to `entries`, as bad lines, what stands under a misspelt heading or under none."""
    if isinstance(given, Mapping):
        reason = f"there is no table [{key}]. {suggestion(key, TABLES)}"
        entries |= {f"{key}/{name}": BadLine(reason) for name, value in given.items() if not is_blank(value)}
    elif isinstance(given, BadLine):
        entries[key] = given
    elif not is_blank(given):
        entries[key] = BadLine("it stands in no table. Put it under a heading, such as [values].")


def _with_rows(given: Any) -> Any:
    """Return a matrix as lists of cells if it, or each of its rows, is one text. Anything else stays.

    A single text that is no matrix is cut to its last side. A text over the length limit is not split.
    """
    if isinstance(given, str):
        text = last_side(given[: limits.FORMULA_LENGTH + 1])
        rows = rows_of(text) if len(given) <= limits.FORMULA_LENGTH else None
        return SplitText(rows, text) if rows else text
    if isinstance(given, list | tuple) and all(
        isinstance(row, str) and len(row) < _LONGEST_ROW for row in given
    ):
        lines = [rows_of(row) if "[" in row or " " in row.strip() else None for row in given]
        if all(row and not isinstance(row[0], list) for row in lines):
            return SplitText(lines, given)
    return given


def _gather(entries: dict[str, Any], stem: str, table: Mapping[Any, Any], is_paired: bool) -> None:
    """Add a table's answers to `entries`, under keys that start with `stem`. Blank ones are left out.

    If `is_paired`, a name such as "D, a" is split into its parts. A key that is taken gets " (again)".
    """
    for name, given in table.items():
        parts = name if isinstance(name, tuple) else re.split("[,;/]", str(name)) if is_paired else [name]
        key = "/".join([stem, *(canonical(str(part).strip()) for part in parts)])
        if isinstance(given, Mapping) and key.count("/") < 4:
            _gather(entries, key, given, False)
        elif not is_blank(given):
            while key in entries:  # the same entry under two spellings: the second is reported, not dropped
                key += " (again)"
            entries[key] = _with_rows(given) if stem == "matrices" else given


def is_blank(given: Any) -> bool:
    """Tell whether an answer is empty: None, spaces, "?", or a list of only such."""
    if isinstance(given, list | tuple | np.ndarray):
        return all(map(is_blank, given))
    return given is None or (isinstance(given, str) and given.strip() in ("", "?"))
