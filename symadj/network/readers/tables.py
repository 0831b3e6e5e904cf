"""A TOML network file, with its tables of points and observations, as a Network."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from symadj.errors import Notice, SymadjError, at, quoted, refuse_unknown
from symadj.files.tables import Table, folded, read_table
from symadj.files.toml import check_format, keyed
from symadj.network.field_book import FieldBook, Point, Row
from symadj.network.kinds import KIND_NAMES, built_in_kind
from symadj.network.model import AXES, Role
from symadj.network.network import OPTIONS, ROLES, Network
from symadj.network.readers.columns import (
    AMBIGUOUS,
    KIND_COLUMNS,
    OBSERVATION_COLUMNS,
    POINT_COLUMNS,
    CellReader,
    Column,
    columns_of,
    split_title,
)
from symadj.problem.options import read_options
from symadj.units.dimension import LENGTH
from symadj.units.numbers import decimal_marks
from symadj.units.settings import one_of

_SETTINGS = ("angle_unit", "refraction", "earth_radius", "dimension")
_KEYS = ("points", "observations", "sigma", "relative", "steps", "decimal_mark", *_SETTINGS)
_ROLE_WORDS = {
    "": "new",
    "fix": "fixed",
    "given": "fixed",
    "known": "fixed",
    "dana": "fixed",
    "nova": "new",
    "datumska": "datum",
}
_NOT_NUMBERS = ("id", "from", "to", "back", "set", "role")
_DATA = {"h_i": "h_i", "h_j": "h_j", "d_line": "d"}


class _Source:
    """One table with its columns."""

    def __init__(
        self, path: Path, known: Mapping[str, str], required: tuple[str, ...], ambiguous: Mapping[str, str]
    ) -> None:
        self.path = path
        with at(path):
            self.table: Table = read_table(path, lambda title: split_title(title)[0] in known)
            self.columns, self.unknown = columns_of(self.table, known, required, ambiguous)
        places = [column.place for name, column in self.columns.items() if name not in _NOT_NUMBERS]
        typed = () if self.table.has_decimal_points else self.table.rows[:5000]
        self.marks = decimal_marks(cells[place] for _, cells in typed for place in places)

    def rows(self) -> Iterator[tuple[str, list[str]]]:
        return ((f"{self.path.name}, line {line}", cells) for line, cells in self.table.rows)

    def text(self, name: str, cells: list[str]) -> str:
        column: Column | None = self.columns.get(name)
        return " ".join(cells[column.place].split()) if column else ""


def network_from(content: Mapping[str, Any], path: Path) -> Network:
    tables = keyed(content, ("format", "title", "network", "options"), "table or key")
    check_format(tables)
    with at("[network]"):
        settings = keyed(tables["network"], _KEYS)
        if not all(
            isinstance(settings.get(key, "" if key == "points" else None), str)
            for key in ("points", "observations")
        ):
            raise SymadjError(
                'give the files by their names: points = "points.csv" and observations = "observations.csv".'
            )
        network = Network(
            tables.get("title", path.stem), **{key: settings[key] for key in _SETTINGS if key in settings}
        )
        network._sources.append(path)
        for name, given in keyed(settings.get("sigma", {}), KIND_NAMES, "kind in sigma:").items():
            network._set_sigma(built_in_kind(name, network._book.frame), given)
        mark = one_of(".", ",")(settings["decimal_mark"]) if "decimal_mark" in settings else ""
    with at("[options]"):
        read_options(options := keyed(tables.get("options", {}), OPTIONS, "option for a network:"))
    network._options = options | {key: settings[key] for key in ("relative", "steps") if key in settings}
    observations = _Source(
        path.parent / settings["observations"], OBSERVATION_COLUMNS, ("from", "to"), AMBIGUOUS
    )
    points = (
        _Source(path.parent / settings["points"], POINT_COLUMNS, ("id",), {})
        if "points" in settings
        else None
    )
    sources = [observations, *filter(None, [points])]
    for source in sources:  # a file that does not show its decimal mark has that of the other
        source.marks = mark or source.marks or "".join(other.marks for other in sources if other.marks == ",")
        if source.table.has_decimal_points:  # only its cells of text can have commas
            source.marks = ",." if mark == "," else mark
        network._book.notices += [Notice("unknown_columns", tuple(source.unknown))] * bool(source.unknown)
    network._sources += [source.path for source in sources]
    if points:
        _read_points(network._book, points)
    _read_observations(network._book, observations, declares_points=points is None)
    return network


def _read_points(book: FieldBook, source: _Source) -> None:
    with at(source.path):
        for line, cells in source.table.rows if "role" not in source.columns else ():
            if "fixed" in (_ROLE_WORDS.get(word, word) for word in map(str.lower, cells[1:])):
                raise SymadjError(
                    f"line {line} marks a point as fixed, but no column is named role. Rename it."
                )
        readers = [
            CellReader(source.columns[axis], LENGTH, source.marks, None) if axis in source.columns else None
            for axis in AXES
        ]
    for place, cells in source.rows():
        with at(place):
            if not (name := source.text("id", cells)):
                raise SymadjError("the point has no id. Give it one, or delete the line.")
            word = folded(source.text("role", cells))
            refuse_unknown([role := _ROLE_WORDS.get(word, word)], ROLES, "role")
            y, x, height = (read(cells) if read else math.nan for read in readers)
            book.add_point(name, Point((y, x, height), ROLES[role], place))


def _read_observations(book: FieldBook, source: _Source, declares_points: bool) -> None:
    columns, angles = source.columns, book.angle_notation
    with at(source.path):
        kinds = [built_in_kind(name, book.frame) for name in columns if name in KIND_COLUMNS.values()]
        if not kinds:
            raise SymadjError(
                f"no column holds observations. Name one {', '.join(dict.fromkeys(KIND_COLUMNS.values()))}."
            )
        readers = [
            (
                kind,
                CellReader(columns[kind.name], kind.dimension, source.marks, angles),
                CellReader(own, kind.dimension, source.marks, angles, True)
                if (own := columns.get(f"sigma_{kind.name}"))
                else None,
            )
            for kind in kinds
        ]
        data_readers = {
            key: CellReader(columns[name], LENGTH, source.marks, None)
            for name, key in _DATA.items()
            if name in columns
        }
        is_plane_wanted = book.dimension != 1 and {kind.name for kind in kinds} == {
            "height_difference",
            "distance",
        }
        if is_plane_wanted and not any(math.isfinite(point.coordinates[0]) for point in book.points.values()):
            raise SymadjError(
                f"the column {quoted(columns['distance'].title)} holds horizontal distances, but no point "
                "has y and x. If it is the length of each levelling line, name it length; else give rough "
                "coordinates."
            )
    empty, sets = [], dict[str, str]()
    for place, cells in source.rows():
        with at(place):
            ends = tuple(source.text(name, cells) for name in ("from", "to", "back"))
            data = {key: value for key, read in data_readers.items() if not math.isnan(value := read(cells))}
            given = [
                (kind, value, sigma) for kind, read, sigma in readers if not math.isnan(value := read(cells))
            ]
            if named := source.text("set", cells):  # a blank goes on with the station's last set
                sets[ends[0]] = named
            empty += [place] * (not given)
            for kind, value, sigma in given:
                if not all(ends[: kind.ends]):
                    raise SymadjError(
                        f"this {kind.name} lacks an id in from, to or back. Write the ids in every row."
                    )
                if kind.dimension.is_angle and abs(value) > 2 * math.pi + 1e-9:
                    raise SymadjError(
                        f"the {kind.name} {quoted(source.text(kind.name, cells))} is more than a full turn. "
                        "Check it, and angle_unit."
                    )
                book.rows[kind.name].append(
                    Row(
                        ends[: kind.ends],
                        value,
                        sigma(cells) if sigma else math.nan,
                        place,
                        sets.get(ends[0], ""),
                        data or None,
                    )
                )
                for end in ends[: kind.ends] if declares_points else ():
                    book.points.setdefault(end, Point((math.nan,) * 3, (Role.NEW,) * 3))
    book.notices += [Notice("rows_without_observation", tuple(empty))] * bool(empty)
