"""This module reads the table of observations. Each filled cell is used, or is named in a warning."""

import math
from collections.abc import Callable

from symadj.errors import Notice, SymadjError, at, quoted
from symadj.formulas.tree import Node, names_in
from symadj.network.field_book import FieldBook, read_face
from symadj.network.kinds import LINE_LENGTH, Kind, Measure
from symadj.network.packed_angles import look_packed
from symadj.network.preparation.plumb import is_plumb
from symadj.network.readers.cells import EMPTY, CellReader, SigmaReader
from symadj.network.readers.set_ups import SetUps
from symadj.network.readers.source import Source
from symadj.network.readers.vectors import VectorColumns
from symadj.network.rows import Row
from symadj.units.unit import DEGREE

_DATA = {"h_j": "h_j", "d_line": LINE_LENGTH}
_STAFFS = ("staff_back", "staff_ahead")
_LEVELLED = "height_difference"


class _KindColumns:
    """A _KindColumns reads the column of one kind's values, and the column of their sigmas."""

    def __init__(self, book: FieldBook, source: Source, kind: Kind, name: str) -> None:
        self.kind, self.place = kind, source.columns[name].place
        angles = book.angle_notation
        self.read = CellReader(
            source.columns[name], kind.dimension, source.decimal_marks, angles, book.packs_angles
        )
        sigma_column = source.columns.get(f"sigma_{kind.name}")
        self._sigmas = (
            (sigma_column.place, SigmaReader(sigma_column, kind.dimension, source.decimal_marks, angles))
            if sigma_column
            else None
        )

    def sigma(self, cells: list[str]) -> float | Node:
        """Return the σ in a row's `cells`, as a number or a formula, or NaN if the row gives none.

        An unreadable σ is refused.
        """
        if self._sigmas is None:
            return math.nan
        place, read = self._sigmas
        return read(cells[place])


def _observed_kinds(book: FieldBook, source: Source) -> list[Kind]:
    """Return the kinds that have a column in the table.

    Refuse a table with no observations, with only one staff column, or whose distances look like the lengths
    of levelling lines.
    """
    in_tables = {name: kind for name, kind in book.kinds.items() if kind.columns is not None}
    kinds = [in_tables[name] for name in source.columns if name in in_tables]
    titles = {kind.measures: source.columns[kind.name].title for kind in kinds}
    if staffs := [source.columns[name].title for name in _STAFFS if name in source.columns]:
        titles[Measure.RISE] = staffs[0]
    if len(staffs) == 1:
        raise SymadjError(
            f"the staff readings in {quoted(staffs[0])} need both a backsight and a foresight column."
        )
    if not titles:
        raise SymadjError(
            f"no column holds observations. Name one {', '.join(in_tables)}; or give staff readings as from, "
            "to, backsight and foresight."
        )
    is_like_levelling = book.dimension != 1 and titles.keys() == {Measure.RISE, Measure.DISTANCE}
    if is_like_levelling and not any(math.isfinite(point.coordinates[0]) for point in book.points.values()):
        raise SymadjError(
            f"the column {quoted(titles[Measure.DISTANCE])} holds horizontal distances, but no point has y "
            "and x. If it is the length of each levelling line, name it length; else give rough coordinates."
        )
    return kinds


class ObservationTable:
    """An ObservationTable reads the rows of `source` into the field book as observations."""

    def __init__(self, book: FieldBook, source: Source) -> None:
        self._book, self._source = book, source
        with at(source.path):
            self._columns = [
                _KindColumns(book, source, kind, kind.name) for kind in _observed_kinds(book, source)
            ]
            self._staffs = [
                _KindColumns(book, source, book.kinds[_LEVELLED], name)
                for name in _STAFFS
                if name in source.columns
            ]
            self._data = {_DATA[name]: read for name, read in source.length_readers(_DATA).items()}
        self._set_ups, self._vectors = SetUps(source), VectorColumns(book, source)
        self._found: list[dict[str, int]] = []  # for each row, the index of its observation of each kind
        self._unused: dict[str, list[int]] = {}
        self._backsight = ("", math.nan)  # the last one: its point and its reading

    def read(self) -> None:
        """Add the table's observations to the book, and warn of unused or doubtful rows and cells.

        Rows that are switched off are skipped. A faulty row is refused, with its place.
        """
        source, set_ups = self._source, self._set_ups
        all_ends = zip(set_ups.stations, source.texts("to"), source.texts("back"), strict=True)
        for row, (ends, face) in enumerate(zip(all_ends, source.texts("face"), strict=True)):
            try:
                self._found.append(self._read_row(row, ends, face) if set_ups.is_used[row] else {})
            except SymadjError:  # entering `at` for every row would slow a large table
                with at(source.places[row]):
                    raise
        self._warn_of_rows()
        self._warn_of_cells()
        in_degrees = [
            column for column in self._columns if column.read.unit == DEGREE and not column.read.is_dms
        ]
        if look_packed(cells[column.place] for column in in_degrees for cells in source.cells):
            self._book.notices.append(
                Notice("looks_packed", tuple(column.read.column.title for column in in_degrees))
            )

    def _read_row(self, row: int, ends: tuple[str, ...], face_text: str) -> dict[str, int]:
        """Add one row's observations to the book, and return the index of each by the name of its kind.

        A horizontal distance of zero beside a plumb zenith is recorded as unused instead. A lone dH may be
        added as a levelled height difference. The row's variances and correlations go to the book too. A
        faulty cell or observation is refused.
        """
        cells, place, set_name = self._source.cells[row], self._source.places[row], self._set_ups.sets[row]
        data = {} if math.isnan(height := self._set_ups.heights[row]) else {"h_i": height}
        for key, read in self._data.items():
            if not math.isnan(value := read(cells[read.column.place])):
                data[key] = value
        face = 0 if face_text in EMPTY else read_face(face_text)
        values = [(column, column.read(text)) for column in self._columns if (text := cells[column.place])]
        if self._staffs:
            values.append((self._staffs[0], self._levelled(row, ends[0], values)))
        found: dict[str, int] = {}
        for kind_column, value in values:
            if math.isnan(value):
                continue
            kind = kind_column.kind
            if not value and kind.measures is Measure.DISTANCE and self._is_plumb(values):
                self._unused.setdefault(kind.name, []).append(row)
                continue
            if kind.name == "dH" and self._is_levelling(values):
                kind = self._book.kinds[_LEVELLED]
            observed = Row(
                ends[: kind.ends], value, kind_column.sigma(cells), place, set_name, data or None, face
            )
            if not found and (column := self._source.columns.get("name")):  # of the row's first observation
                observed = observed._replace(name=cells[column.place])
            found[kind.name] = self._book.add_observation(kind, observed)[1]
        if self._vectors.readers:
            self._vectors.read(row, cells, found)
        return found

    @staticmethod
    def _is_plumb(values: list[tuple[_KindColumns, float]]) -> bool:
        """Tell whether a row's `values` hold the zenith angle of a sight straight up or down."""
        return any(column.kind.tells_face and is_plumb(value) for column, value in values)

    def _is_levelling(self, values: list[tuple[_KindColumns, float]]) -> bool:
        """Tell whether a row's dH counts as levelled, in a table that has vectors too.

        It does if the row has no dy, dx or other height difference, and the book has a σ for levelling.
        """
        is_alone = all(
            column.kind.name not in ("dy", "dx", _LEVELLED) or math.isnan(value) for column, value in values
        )
        return is_alone and _LEVELLED in self._book.sigmas

    def _levelled(self, row: int, start: str, values: list[tuple[_KindColumns, float]]) -> float:
        """Return the row's backsight less its foresight, or NaN if it has no staff readings to use.

        The backsight is remembered: a later row with none takes it, if it is from the same point `start`. Any
        other lone reading is refused. Readings beside a height difference in `values` are recorded as unused.
        """
        back, ahead = (staff.read(self._source.cells[row][staff.place]) for staff in self._staffs)
        if any(column.kind.name == _LEVELLED and not math.isnan(value) for column, value in values):
            for name, reading in zip(_STAFFS, (back, ahead), strict=True):
                if not math.isnan(reading):
                    self._unused.setdefault(name, []).append(row)
            return math.nan
        if math.isnan(back) and math.isnan(ahead):
            return math.nan
        if math.isnan(back) and self._backsight[0] == start:
            back = self._backsight[1]
        if math.isnan(back - ahead):
            raise SymadjError("this row has only one staff reading. Give its backsight and its foresight.")
        self._backsight = start, back
        return back - ahead

    def _rows_with(self, test: Callable[[Kind], bool]) -> list[int]:
        """Return the rows that gave an observation of a kind that passes `test`."""
        names = {name for name in self._book.rows if test(self._book.kinds[name])}
        return [row for row, found in enumerate(self._found) if not names.isdisjoint(found)] if names else []

    def _warn_of_rows(self) -> None:
        """Add warnings to the book of carried or blank heights, of rows switched off, and of empty rows.

        An empty row is one that gave no observation; one that only opens a set-up is not named.
        """
        source, set_ups = self._source, self._set_ups
        needing = self._rows_with(lambda kind: kind.takes_heights)
        set_ups.report(self._book, needing)
        blanks = {"h_i": [row for row in needing if math.isnan(set_ups.heights[row])]}
        blanks["h_j"] = sorted(set(needing).difference(source.filled("h_j")))
        source.warn_of_cells(
            "heights_blank", {name: rows for name, rows in blanks.items() if source.filled(name)}
        )
        empty = [row for row, found in enumerate(self._found) if not found and set_ups.is_used[row]]
        targets = source.texts("to") if empty else []
        heads = {
            row - 1 for row in range(1, len(targets)) if set_ups.stations[row] == set_ups.stations[row - 1]
        }
        if places := tuple(source.places[row] for row in empty if targets[row] or row not in heads):
            self._book.notices.append(Notice("rows_without_observation", places))

    def _needs_length(self, row: int) -> bool:
        """Tell whether the σ of any observation in the row is a formula in the length of its line."""
        for name, index in self._found[row].items():
            sigma: float | Node | None = self._book.rows[name].sigmas[index]
            if isinstance(sigma, float):
                sigma = self._book.sigmas.get(name) if math.isnan(sigma) else None
            if sigma is not None and names_in(sigma):
                return True
        return False

    def _warn_of_cells(self) -> None:
        """Add warnings to the book of filled cells that no observation uses, except in rows switched off.

        Backsights, heights of instrument and target, and all other cells each have their own warning.
        """
        source, is_used = self._source, self._set_ups.is_used

        def filled_without(name: str, test: Callable[[Kind], bool]) -> list[int]:
            """Return the rows that fill the column `name`, but have no kind that passes `test`."""
            filled = source.filled(name)
            return sorted(set(filled).difference(self._rows_with(test))) if filled else []

        idle = self._unused | self._vectors.unused
        for name in source.columns:
            if name.startswith("sigma_"):
                kind = name.removeprefix("sigma_")
                read = {*source.filled(kind), *(source.filled("staff_ahead") if kind == _LEVELLED else ())}
                idle[name] = [row for row in source.filled(name) if row not in read]
        idle["d_line"] = [row for row in source.filled("d_line") if not self._needs_length(row)]
        idle["face"] = filled_without("face", lambda kind: kind.is_angle or kind.is_positive)
        if not any(column.kind.is_angle for column in self._columns) and "face" not in source.columns:
            idle["set"] = source.filled("set")
        heights = {
            "h_i": self._set_ups.idle_heights(self._rows_with(lambda kind: kind.takes_heights)),
            "h_j": filled_without("h_j", lambda kind: kind.takes_heights),
        }
        backsights = {"back": filled_without("back", lambda kind: kind.ends == 3)}
        for reason, cells in (
            ("idle_backsights", backsights),
            ("idle_heights", heights),
            ("idle_cells", idle),
        ):
            source.warn_of_cells(
                reason, {name: [row for row in rows if is_used[row]] for name, rows in cells.items()}
            )
