"""An answer file as a flat list of what the student wrote."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from symadj import limits
from symadj.document.printable import FilePath
from symadj.errors import SymadjError, at, suggestion
from symadj.files.text import read_text
from symadj.files.toml import as_table, check_format, keyed, parse_toml
from symadj.formulas.names import canonical
from symadj.marking.answer_lines import BadLine, tables_by_line
from symadj.marking.written_figures import last_side
from symadj.marking.written_matrices import rows_of

TABLES = (
    "values", "errors", "true_values", "sigmas", "residuals", "adjusted", "derivatives", "contributions",
    "correlations", "misclosures", "equations", "matrices", "statistics", "ellipses", "relative_ellipses",
    "cofactors", "weights",
)  # fmt: skip
_LONGEST_ROW = 1000  # characters
_PAIRED = ("derivatives", "contributions", "correlations", "relative_ellipses")


@dataclass(frozen=True)
class Answers:
    entries: dict[str, Any]  # by key, such as "derivatives/D/a"; blank ones are left out
    student: str = ""
    source: Path | None = None


def read_answers(given: FilePath | Mapping[str, object]) -> Answers:
    """From a mapping, or from a TOML file."""
    if not isinstance(given, Mapping | str | PathLike):
        raise SymadjError(
            f"the answers are an object of type {type(given).__name__}. Give the path of a TOML file, or a "
            "mapping of its tables."
        )
    source = None if isinstance(given, Mapping) else Path(given)
    with at(source):
        tables = _tables_in(source) if source else given
        assert isinstance(tables, Mapping)
        named = {key: str(key).strip().lower() for key in tables}
        heading = {word: tables[key] for key, word in named.items() if word in ("format", "student")}
        check_format(heading)
        if not source or not set(named.values()) & set(TABLES) or "observations" in named.values():
            keyed(tables, ("format", "student", *TABLES), "table")  # a program's slip, or no answer file
        entries: dict[str, Any] = {}
        for key, word in named.items():
            if word in TABLES and (not source or isinstance(tables[key], Mapping)):
                with at(f"[{word}]"):
                    _gather(entries, word, as_table(tables[key]), word in _PAIRED)
            elif word not in heading:
                _gather_strays(entries, str(key).strip(), tables[key])
    return Answers(entries, str(heading.get("student", "")), source)


def _tables_in(source: Path) -> dict[str, Any]:
    text = read_text(source, limits.PROBLEM_FILE_BYTES)
    try:
        return parse_toml(text)
    except SymadjError:
        tables = tables_by_line(text)
        if not any(key.lower() in TABLES and own for key, own in tables.items()):
            raise
        return tables


def _gather_strays(entries: dict[str, Any], key: str, given: Any) -> None:
    """What stands under a misspelt heading, or under none."""
    if isinstance(given, Mapping):
        reason = f"there is no table [{key}]. {suggestion(key, TABLES)}"
        entries |= {f"{key}/{name}": BadLine(reason) for name, own in given.items() if not is_blank(own)}
    elif isinstance(given, BadLine):
        entries[key] = given
    elif not is_blank(given):
        entries[key] = BadLine("it stands in no table. Put it under a heading, such as [values].")


def _with_rows(given: Any) -> Any:
    """A matrix, or each of its rows, may be one text."""
    if isinstance(given, str):
        text = last_side(given[: limits.FORMULA_LENGTH + 1])
        return (len(given) <= limits.FORMULA_LENGTH and rows_of(text)) or text
    if isinstance(given, list | tuple) and all(
        isinstance(row, str) and len(row) < _LONGEST_ROW for row in given
    ):
        rows = [rows_of(row) if "[" in row or " " in row.strip() else None for row in given]
        if all(row and not isinstance(row[0], list) for row in rows):
            return rows
    return given


def _gather(entries: dict[str, Any], stem: str, table: Mapping[Any, Any], is_paired: bool) -> None:
    for name, given in table.items():
        parts = (
            name
            if isinstance(name, tuple)
            else re.split("[,;/]", str(name))
            if is_paired or stem == "ellipses"
            else [name]
        )
        key = "/".join([stem, *(canonical(str(part).strip()) for part in parts)])
        if isinstance(given, Mapping) and key.count("/") < 4:
            _gather(entries, key, given, False)
        elif not is_blank(given):
            while key in entries:  # the same entry under two spellings: the second is reported, not dropped
                key += " (again)"
            entries[key] = _with_rows(given) if stem == "matrices" else given


def is_blank(given: Any) -> bool:
    if isinstance(given, list | tuple | np.ndarray):
        return all(map(is_blank, given))
    return given is None or (isinstance(given, str) and given.strip() in ("", "?"))
