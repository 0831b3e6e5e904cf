"""This module reads and writes [marking]: what is asked, what it is worth, and how near it must be."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

from symadj.errors import SymadjError, at, quoted
from symadj.files.toml import as_table, keyed
from symadj.formulas.names import canonical

_PERCENTAGE = re.compile(r"([0-9]+(?:[.,][0-9]+)?)\s*%")


@dataclass(frozen=True)
class MarkingScheme:
    """A MarkingScheme says which entries earn how many points, and with what tolerance."""

    ask: Mapping[str, float] = field(default_factory=dict)  # points by the entry's key; empty: the results
    tolerance: str = "hand"  # or "strict", or a percentage such as "1 %"

    @property
    def share(self) -> float:
        """Return the tolerance as a share of the right value, such as 0.01; 0 if it is no percentage."""
        found = _PERCENTAGE.fullmatch(self.tolerance)
        return float(found[1].replace(",", ".")) / 100 if found else 0.0


def read_scheme(given: Mapping[str, Any]) -> MarkingScheme:
    """Return the scheme of a [marking] table. Refuse an unknown key, a bad tolerance and bad points."""
    table = keyed(given, ("ask", "tolerance"))
    tolerance = str(table.get("tolerance", "hand")).strip().lower()
    if tolerance not in ("hand", "strict") and not _PERCENTAGE.fullmatch(tolerance):
        raise SymadjError(f'{quoted(table["tolerance"])} is no tolerance. Write "hand", "strict" or "1 %".')
    with at("ask"):
        return MarkingScheme(read_ask(table.get("ask", {})), tolerance)


def read_ask(given: Any) -> dict[str, float]:
    """Return the points of each key in an `ask`: a table of points, or a list of keys that are worth one.

    Points that are no number of 0 or more are refused.
    """
    keys = [given] if isinstance(given, str) else given
    return _points("", dict.fromkeys(keys, 1) if _is_list_of_keys(keys) else as_table(keys))


def points_number(what: str, given: object) -> float:
    """Return a number of points, and refuse anything else in an error that names `what`."""
    if isinstance(given, Real | Decimal) and 0 <= float(given) < math.inf:
        return float(given)
    raise SymadjError(f"{what} is worth {quoted(given)}. Give its points as a number, 0 or more.")


def points_table(ask: Mapping[str, float]) -> dict[str, Decimal]:
    return {key: Decimal(f"{points:.12g}") for key, points in ask.items()}


def _is_list_of_keys(given: object) -> bool:
    return isinstance(given, list | tuple) and all(isinstance(key, str) for key in given)


def _points(stem: str, table: Mapping[str, Any]) -> dict[str, float]:
    """Flatten a nested table of points into keys such as "values/D", each of which starts with `stem`.

    Points that are no number of 0 or more are refused.
    """
    found: dict[str, float] = {}
    for name, points in table.items():
        key = stem + "/".join(canonical(part.strip()) for part in re.split("[/,]", str(name)))
        if isinstance(points, Mapping):  # values.D = 2
            found |= _points(f"{key}/", points)
        else:
            found[key] = points_number(key, points)
    return found


def scheme_table(scheme: MarkingScheme) -> dict[str, Any]:
    """Return the scheme as a [marking] table, without its defaults."""
    table: dict[str, Any] = {}
    if scheme.ask:
        table["ask"] = points_table(scheme.ask)
    if scheme.tolerance != "hand":
        table["tolerance"] = scheme.tolerance
    return table
