"""An answer file as a flat list of what the student wrote."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from symadj.document.printable import FilePath
from symadj.errors import SymadjError, at
from symadj.files.toml import as_table, check_format, keyed, read_toml
from symadj.formulas.names import canonical

TABLES = (
    "values", "errors", "true_values", "sigmas", "residuals", "adjusted", "derivatives", "contributions",
    "correlations", "misclosures", "equations", "matrices", "statistics", "ellipses", "relative_ellipses",
)  # fmt: skip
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
        tables = keyed(read_toml(source) if source else given, ("format", "student", *TABLES), "table")
        check_format(tables)
        entries: dict[str, Any] = {}
        for table in (name for name in tables if name in TABLES):
            with at(f"[{table}]"):
                _gather(entries, table, as_table(tables[table]), table in _PAIRED)
    return Answers(entries, str(tables.get("student", "")), source)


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
            entries[key] = given


def is_blank(given: Any) -> bool:
    if isinstance(given, list | tuple | np.ndarray):
        return all(map(is_blank, given))
    return given is None or (isinstance(given, str) and given.strip() in ("", "?"))
