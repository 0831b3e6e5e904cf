"""A TOML network file, with its tables of points and observations, as a Network."""

import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from symadj.errors import Notice, SymadjError, at, quoted, refuse_unknown
from symadj.files.tables import Table, folded, read_table
from symadj.files.toml import check_format, keyed
from symadj.formulas.tree import Node
from symadj.network.axes import AXES
from symadj.network.field_book import FieldBook, Point, Row
from symadj.network.kinds import LINE_LENGTH, Kind, Measure
from symadj.network.network import OPTIONS, ROLES, Network, field_book_of
from symadj.network.readers.cells import CellReader, SigmaReader
from symadj.network.readers.columns import (
    AMBIGUOUS,
    POINT_COLUMNS,
    columns_of,
    observation_columns,
    split_title,
)
from symadj.problem.options import read_options
from symadj.units.dimension import LENGTH
from symadj.units.numbers import decimal_marks
from symadj.units.quantity import Notation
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
_DATA = {"h_i": "h_i", "h_j": "h_j", "d_line": LINE_LENGTH}
_ROWS_FOR_MARKS = 5000  # enough to show a table's decimal mark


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
        typed = () if self.table.has_decimal_points else self.table.rows[:_ROWS_FOR_MARKS]
        self.marks = decimal_marks(cells[place] for _, cells in typed for place in places)

    def rows(self) -> Iterator[tuple[str, list[str]]]:
        return ((f"{self.path.name}, line {line}", cells) for line, cells in self.table.rows)

    def texts(self, name: str) -> list[str]:
        """A column of words or ids; empty ones if the table does not have it."""
        if name not in self.columns:
            return [""] * len(self.table.rows)
        place = self.columns[name].place
        return [" ".join(cells[place].split()) for _, cells in self.table.rows]

    def length_readers(self, names: Iterable[str]) -> dict[str, CellReader]:
        return {
            name: CellReader(self.columns[name], LENGTH, self.marks) for name in names if name in self.columns
        }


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
        book = field_book_of(network)
        for name, given in keyed(settings.get("sigma", {}), book.kinds, "kind in sigma:").items():
            book.set_sigma(book.kinds[name], given, may_be_bare=False)
        mark = one_of(".", ",")(settings["decimal_mark"]) if "decimal_mark" in settings else ""
    with at("[options]"):
        read_options(options := keyed(tables.get("options", {}), OPTIONS, "option for a network:"))
    book.options = options | {key: settings[key] for key in ("relative", "steps") if key in settings}
    observations = _Source(
        path.parent / settings["observations"],
        observation_columns(book.kinds.values()),
        ("from", "to"),
        AMBIGUOUS,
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
        if source.unknown:
            book.notices.append(Notice("unknown_columns", tuple(source.unknown)))
    book.sources += [path, *(source.path for source in sources)]
    if points:
        _read_points(book, points)
    _read_observations(book, observations, declares_points=points is None)
    return network


def _read_points(book: FieldBook, source: _Source) -> None:
    with at(source.path):
        for line, cells in source.table.rows if "role" not in source.columns else ():
            if "fixed" in (_ROLE_WORDS.get(word, word) for word in map(str.lower, cells[1:])):
                raise SymadjError(
                    f"line {line} marks a point as fixed, but no column is named role. Rename it."
                )
        readers = source.length_readers(AXES)
    for (place, cells), name, word in zip(
        source.rows(), source.texts("id"), source.texts("role"), strict=True
    ):
        with at(place):
            word = folded(word)
            refuse_unknown([role := _ROLE_WORDS.get(word, word)], ROLES, "role")
            given = {axis: read(cells[read.column.place]) for axis, read in readers.items()}
            y, x, height = (given.get(axis, math.nan) for axis in AXES)
            book.add_point(name, Point((y, x, height), ROLES[role], place))


class _KindColumns:
    """The column of a kind's values, and that of their sigmas."""

    def __init__(self, kind: Kind, source: _Source, angles: Notation | None) -> None:
        self.kind, self.place = kind, source.columns[kind.name].place
        self.read = CellReader(source.columns[kind.name], kind.dimension, source.marks, angles)
        own = source.columns.get(f"sigma_{kind.name}")
        self._sigmas = (own.place, SigmaReader(own, kind.dimension, source.marks, angles)) if own else None

    def sigma(self, cells: list[str]) -> float | Node:
        if self._sigmas is None:
            return math.nan
        place, read = self._sigmas
        return read(cells[place])


def _observed_kinds(book: FieldBook, source: _Source) -> list[Kind]:
    in_tables = {name: kind for name, kind in book.kinds.items() if kind.columns is not None}
    kinds = [in_tables[name] for name in source.columns if name in in_tables]
    if not kinds:
        raise SymadjError(f"no column holds observations. Name one {', '.join(in_tables)}.")
    titles = {kind.measures: source.columns[kind.name].title for kind in kinds}
    is_like_levelling = book.dimension != 1 and titles.keys() == {Measure.RISE, Measure.DISTANCE}
    if is_like_levelling and not any(math.isfinite(point.coordinates[0]) for point in book.points.values()):
        raise SymadjError(
            f"the column {quoted(titles[Measure.DISTANCE])} holds horizontal distances, but no point has y "
            "and x. If it is the length of each levelling line, name it length; else give rough coordinates."
        )
    return kinds


def _read_observations(book: FieldBook, source: _Source, declares_points: bool) -> None:
    with at(source.path):
        observed = [_KindColumns(kind, source, book.angle_notation) for kind in _observed_kinds(book, source)]
        data_readers = {_DATA[name]: read for name, read in source.length_readers(_DATA).items()}
    empty, sets = [], dict[str, str]()
    all_ends = zip(source.texts("from"), source.texts("to"), source.texts("back"), strict=True)
    for (place, cells), ends, set_name in zip(source.rows(), all_ends, source.texts("set"), strict=True):
        if set_name:  # a blank goes on with the station's last set
            sets[ends[0]] = set_name
        set_name, data, is_empty = sets.get(ends[0], ""), {}, True
        try:
            for key, read in data_readers.items():
                if not math.isnan(value := read(cells[read.column.place])):
                    data[key] = value
            for own in observed:
                if not math.isnan(value := own.read(cells[own.place])):
                    row = Row(ends[: own.kind.ends], value, own.sigma(cells), place, set_name, data or None)
                    book.add_observation(own.kind, row)
                    is_empty = False
                    for end in row.ends if declares_points else ():
                        if end not in book.points:
                            book.add_point(end, Point())
        except SymadjError:  # entering `at` for every row would slow a large table
            with at(place):
                raise
        if is_empty:
            empty.append(place)
    if empty:
        book.notices.append(Notice("rows_without_observation", tuple(empty)))
