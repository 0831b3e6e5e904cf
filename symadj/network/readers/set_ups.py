"""This module fills in what a table writes once for several rows: station, set and instrument's height."""

import math
from itertools import groupby

from symadj.errors import Notice, SymadjError, at, quoted
from symadj.files.tables import folded
from symadj.network.field_book import FieldBook
from symadj.network.readers.cells import EMPTY
from symadj.network.readers.source import Source

_USE_WORDS = dict.fromkeys(("", "yes", "y", "1", "true", "da"), True) | dict.fromkeys(
    ("no", "n", "0", "false", "ne"), False
)


class SetUps:
    """SetUps list the station, the set and the instrument's height of every row, and whether it is used.

    A set-up is a run of rows from one station.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self.stations, self.sets = source.texts("from"), source.texts("set")
        self._without_station = [row for row, station in enumerate(self.stations) if row and not station]
        for row in self._without_station:
            self.stations[row] = self.stations[row - 1]
        last: dict[str, str] = {}
        for row, station in enumerate(self.stations) if "set" in source.columns else ():
            self.sets[row] = last[station] = self.sets[row] or last.get(station, "")
        self.is_used = [True] * len(self.stations)
        for row in source.filled("use"):
            self.is_used[row] = self._use(row)
        self.heights = [math.nan] * len(self.stations)
        self._height_rows: dict[int, int] = {}  # for each row, the one that its height is written in
        self._of_earlier_set_up: set[int] = set()
        if "h_i" in source.columns:
            self._read_heights()

    def _use(self, row: int) -> bool:
        """Tell whether the row's cell in the column `use` says yes. Refuse one that is neither yes nor no."""
        column = self._source.columns["use"]
        text = self._source.cells[row][column.place]
        if folded(text) not in _USE_WORDS or not folded(text):
            raise SymadjError(
                f"{self._source.places[row]}: column {quoted(column.title)}: {quoted(text)} is neither yes "
                "nor no. Write no or 0 to leave the row out, or nothing to use it."
            )
        return _USE_WORDS[folded(text)]

    def _read_heights(self) -> None:
        """Fill in `heights`: each row takes the instrument's height last written in its set-up.

        Rows above the first take that one. A set-up with none takes the last from an earlier set-up at its
        station, which is noted as doubtful, or else keeps NaN. An unreadable height is refused, with its
        place.
        """
        source = self._source
        with at(source.path):
            read = source.length_readers(["h_i"])["h_i"]
        last: dict[str, int] = {}
        for station, run in groupby(range(len(self.stations)), self.stations.__getitem__):
            rows = list(run)
            written = {row for row in rows if source.cells[row][read.column.place] not in EMPTY}
            if written:
                last[station] = min(written)
            elif station in last:
                self._of_earlier_set_up.update(rows)
            else:
                continue
            for row in rows:
                if row in written:
                    last[station] = row
                self._height_rows[row] = last[station]
        known: dict[str, float] = {}  # most rows repeat a few texts
        for row, written_row in self._height_rows.items():
            if (text := source.cells[written_row][read.column.place]) not in known:
                with at(source.places[written_row]):
                    known[text] = read(text)
            self.heights[row] = known[text]

    def idle_heights(self, needing: list[int]) -> list[int]:
        """Return the rows with an instrument's height that none of the rows `needing` one uses."""
        used = {(self.stations[row], self.heights[row]) for row in needing}
        return [
            row for row in self._source.filled("h_i") if (self.stations[row], self.heights[row]) not in used
        ]

    def report(self, book: FieldBook, needing: list[int]) -> None:
        """Add to `book` remarks on the stations and heights that were carried down, and up to two warnings.

        One warning names the rows that took their height from an earlier set-up, and the other the rows that
        are switched off. Carried heights count only in the rows `needing`, whose observations depend on the
        instrument's height.
        """
        source = self._source
        if self._without_station:
            book.remarks.append(Notice("station_carried"))
        carried = [row for row in needing if self._height_rows.get(row, row) != row]
        if carried:
            book.remarks.append(
                Notice("height_carried", tuple(dict.fromkeys(self.stations[row] for row in carried)))
            )
        if doubtful := [row for row in carried if row in self._of_earlier_set_up]:
            book.notices.append(Notice("height_of_earlier_set_up", (source.lines(doubtful),)))
        if off := [row for row, is_used in enumerate(self.is_used) if not is_used]:
            book.notices.append(Notice("switched_off", (source.lines(off),)))
