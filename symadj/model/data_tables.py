"""This module reads the placeholder {table: …}, which sets a problem's data as a table."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from symadj.errors import SymadjError, quoted, refuse_unknown, suggestion
from symadj.formulas.names import NAME, canonical
from symadj.model.model import Model
from symadj.model.placeholders import PARTS, is_known

_COLUMN = re.compile(rf"({NAME})(?:\.([a-z_]+))?")
_AXES = ("y", "x", "H")
_DECLARED_PARTS = ("error", "sigma", "limit", "cofactor", "weight")


@dataclass(frozen=True)
class DataColumn:
    stem: str  # the name that heads it, such as d for d_1, d_2, …; empty if each row is a quantity
    part: str | None
    names: Mapping[str, str]  # by the row's id


@dataclass(frozen=True)
class DataTable:
    ids: tuple[str, ...]
    columns: tuple[DataColumn, ...]
    labels: Mapping[str, list[str]]  # the teacher's first columns, by their heads
    has_points: bool = False

    def cells(self) -> Iterator[tuple[str, str | None]]:
        """Yield the name and the part that each cell holds."""
        for column in self.columns:
            yield from ((column.names[row], column.part) for row in self.ids if row in column.names)


def data_table(text: str, model: Model) -> DataTable:
    """Return the table that the text after "table:" asks for: "d, d.sigma; Line = AB, BC; rows = 1, 2".

    An unknown name or row is refused, and so is a list of labels that has not one for each row.
    """
    first, *clauses = (clause.strip() for clause in text.split(";"))
    entries = [_entry(typed.strip()) for typed in first.split(",")]
    labels = dict(map(_clause, filter(None, clauses)))
    chosen = labels.pop("rows", None)
    if all(name in model.variables for name, _ in entries) and not all(
        _members(name, model) for name, _ in entries
    ):
        columns, has_points = _of_quantities(entries, model), False
        ids = list(columns[0].names)
    else:
        columns = [column for stem, part in entries for column in _of_series(stem, part, model)]
        ids = _ids(columns, model, is_chosen=bool(chosen))
        points = model.survey.points if model.survey else model.points
        are_axes = {"y", "x"} <= {column.stem for column in columns} or columns[0].stem == "H"
        has_points = (are_axes and not "".join(ids).isdigit()) or set(ids) <= set(points)
    refuse_unknown(chosen or (), ids, "row")
    ids = chosen or ids
    for head, cells in labels.items():
        if len(cells) != len(ids):
            raise SymadjError(
                f"{quoted(head)} has {len(cells)} entries for {len(ids)} rows. Give one for each."
            )
    return DataTable(tuple(ids), tuple(columns), labels, has_points)


def _entry(typed: str) -> tuple[str, str | None]:
    if not (found := _COLUMN.fullmatch(typed)):
        raise SymadjError(f"{quoted(typed)} is no column. Write, for example, {{table: d, d.sigma}}.")
    refuse_unknown(filter(None, [found[2]]), PARTS, "part")
    return canonical(found[1]), found[2]


def _clause(typed: str) -> tuple[str, list[str]]:
    head, is_given, cells = typed.partition("=")
    if not is_given:
        raise SymadjError(f"{quoted(typed)} has no =. Write, for example, {{table: d; Line = AB, BC}}.")
    return head.strip(), [cell.strip() for cell in cells.split(",")]


def _members(stem: str, model: Model) -> dict[str, str]:
    """Return the names stem_ID by their ids. A coordinate of a declared point has that point's id."""
    owners = {name: point for point, names in model.points.items() for name in names}
    names = [name for name in model.variables if name.startswith(f"{stem}_")]
    indices = {name[len(stem) + 1 :]: name for name in names}
    # With y_A as a coordinate of the point 101, H_A belongs to that point too.
    points = {name.partition("_")[2]: point for name, point in owners.items()}
    owners |= model.survey.labels() if model.survey else {}
    return {
        owners.get(name) or (index if index.isdigit() else points.get(index, index)): name
        for index, name in indices.items()
    }


def _of_series(stem: str, part: str | None, model: Model) -> list[DataColumn]:
    """Return the column of the names that start with `stem`, or a column for each axis of the points.

    A stem that names no series is refused, and so is a part that none of its members can have.
    """
    if stem == "points" and model.points:
        columns = []
        for axis in range(max(map(len, model.points.values()))):
            names = {point: names[axis] for point, names in model.points.items() if axis < len(names)}
            stems = {name.rpartition("_")[0] or name for name in names.values()}
            columns.append(DataColumn(stems.pop() if len(stems) == 1 else _AXES[axis], part, names))
        return columns
    if stem in model.variables and not _members(stem, model):
        raise SymadjError(
            f"{stem} is one quantity, and the other columns are series. Give it a table of its own."
        )
    if not (names := _members(stem, model)):
        known = {name.rpartition("_")[0] or name for name in model.variables}
        raise SymadjError(
            f"no quantity is called {stem}, {stem}_1 or {stem}_A. {suggestion(stem, sorted(known))}"
        )
    if not any(is_known(model, name, part) for name in names.values()):
        raise SymadjError(f"the series {stem} has no {part}. Leave that column out.")
    return [DataColumn(stem, part, names)]


def _of_quantities(entries: list[tuple[str, str | None]], model: Model) -> list[DataColumn]:
    """Return the columns of a table with a row for each quantity: its value, and the parts named.

    If none is named, they are all those that any of the quantities declares.
    """
    names = {name: name for name, _ in entries}
    parts = [*dict.fromkeys(part for _, part in entries if part)] or [
        part
        for part in _DECLARED_PARTS
        if any(getattr(model.variables[name], part) is not None for name in names)
    ]
    return [DataColumn("", part, names) for part in (None, *parts)]


def _ids(columns: list[DataColumn], model: Model, is_chosen: bool) -> list[str]:
    """Return the ids of the rows, as first met, or by number if all are numbers and there are no points.

    Unless `is_chosen`, only rows with a constant or an observation count, if there are any.
    """
    cells = [cell for column in columns for cell in column.names.items()]
    given = [row for row, name in cells if model.variables[name].role in ("constant", "observation")]
    ids = list(dict.fromkeys(given if given and not is_chosen else (row for row, _ in cells)))
    return sorted(ids, key=int) if all(row.isdecimal() for row in ids) and not model.points else ids
