"""This module opens one table of a network, and finds its columns."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from symadj.errors import Notice, at, listed, quoted
from symadj.files.tables import DataTable, read_table
from symadj.network.field_book import FieldBook
from symadj.network.readers.cells import EMPTY, CellReader
from symadj.network.readers.columns import NOTES, columns_of, split_title
from symadj.units.dimension import LENGTH
from symadj.units.numbers import decimal_marks

_NOT_NUMBERS = ("id", "from", "to", "back", "set", "role", "face", "use")
_ROWS_FOR_DECIMAL_MARKS = 5000  # enough to show a table's decimal mark


class Source:
    """A Source holds the cells of one table of points or observations, and its columns by name."""

    def __init__(
        self,
        book: FieldBook,
        path: Path,
        known_beside: Callable[[Iterable[str]], Mapping[str, str]],
        required: tuple[str, ...],
        ambiguous: Mapping[str, str],
    ) -> None:
        """Read the table at `path`, and note in `book` the columns and sheets that are not used.

        `known_beside` takes the titles of a header, and maps each accepted spelling to its column's name. The
        columns in `required` must be there, and the titles in `ambiguous` are refused. So is a file that
        cannot be read, and a misspelt or repeated title.
        """
        self.path, self._book, usual = path, book, known_beside(())
        with at(path):
            self.table: DataTable = read_table(path, lambda title: split_title(title)[0] in usual)
            header = self.table.header[1]
            known = {book.convention.name(alias): name for alias, name in known_beside(header).items()}
            self.columns, unknown = columns_of(self.table, known, required, ambiguous)
        places = [column.place for name, column in self.columns.items() if name not in _NOT_NUMBERS]
        typed = () if self.table.has_decimal_points else self.table.rows[:_ROWS_FOR_DECIMAL_MARKS]
        self.decimal_marks = decimal_marks(cells[place] for _, cells in typed for place in places)
        self.cells = [cells for _, cells in self.table.rows]
        name = path.name
        self.places = [f"{name}, line {line}" for line, _ in self.table.rows]
        notes = tuple(
            title
            for place, title in enumerate(header)
            if known.get(split_title(title)[0]) == NOTES and any(cells[place] for cells in self.cells)
        )
        if notes:
            book.remarks.append(Notice("note_columns", notes, name))
        if unknown:
            book.notices.append(Notice("unknown_columns", tuple(unknown)))
        if self.table.other_sheets:
            book.notices.append(Notice("other_sheets", self.table.other_sheets, name))

    def texts(self, name: str) -> list[str]:
        """Return the cells of the column `name` with their spaces tidied, or empty texts if it is absent."""
        if name not in self.columns:
            return [""] * len(self.cells)
        place = self.columns[name].place
        tidied = {text: " ".join(text.split()) for text in {cells[place] for cells in self.cells}}
        return [tidied[cells[place]] for cells in self.cells]

    def filled(self, name: str) -> list[int]:
        """Return the indices of the rows that have something in the column `name`."""
        if name not in self.columns:
            return []
        place = self.columns[name].place
        return [row for row, cells in enumerate(self.cells) if cells[place] not in EMPTY]

    def length_readers(self, names: Iterable[str]) -> dict[str, CellReader]:
        """Return a reader of lengths for each of the columns `names` that the table has."""
        return {
            name: CellReader(self.columns[name], LENGTH, self.decimal_marks)
            for name in names
            if name in self.columns
        }

    def lines(self, rows: Iterable[int]) -> str:
        """Return where the `rows` stand in the file, as in "book.csv, line 2, 3 and 7"."""
        return f"{self.path.name}, line {listed(str(self.table.rows[row][0]) for row in rows)}"

    def warn_of_cells(self, reason: str, rows_by_column: Mapping[str, list[int]]) -> None:
        """Add the notice `reason` to the book, naming each column with its rows, if there are any rows."""
        names = tuple(
            f"{quoted(self.columns[name].title)} ({self.lines(rows)})"
            for name, rows in rows_by_column.items()
            if rows
        )
        if names:
            self._book.notices.append(Notice(reason, names))
