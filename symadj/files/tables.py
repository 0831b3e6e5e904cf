"""This module reads a table from a CSV file or a spreadsheet, however it was saved."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from symadj import limits
from symadj.errors import SymadjError
from symadj.files.text import decoded, read_bytes
from symadj.files.workbooks import is_workbook, sheets_of

Row = tuple[int, list[str]]  # its line in the file, and its cells
_HEADER_WITHIN = 30  # rows
_NUMERIC = re.compile(r"[-+−]?[\d.,]+")


@dataclass(frozen=True)
class DataTable:
    header: Row
    rows: list[Row]  # none is empty, and each is as long as the header
    is_header_known: bool
    has_decimal_points: bool  # its numbers come from a spreadsheet's cells, not from typed text
    other_sheets: tuple[str, ...] = ()  # that are visible and hold something, but were not read


def folded(name: str) -> str:
    """Return a column's name in lower case, without accents, and with _ for blanks and punctuation.

    So "Višinska razlika" becomes visinska_razlika.
    """
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.lower()) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", letters).strip("_")


def table_rows(
    content: bytes, is_known: Callable[[str], bool], limit: int | None = None
) -> tuple[list[Row], tuple[str, ...]]:
    """Return the non-empty rows of a CSV file or a workbook, and the names of the sheets that were not read.

    Each row is its line number and its cells. Of a workbook, only the first visible sheet with content is
    read. `is_known` recognises column names, which helps to find the delimiter. A table is refused if it has
    more than `limit` rows, beyond a fixed allowance for a title and a header.
    """
    most = None if limit is None else limit + 2 * _HEADER_WITHIN
    found, others = (
        _workbook_rows(content) if is_workbook(content) else (_csv_rows(decoded(content), is_known), ())
    )
    rows = list(islice(found, most))
    if len(rows) == most:
        raise SymadjError(f"the table has more than the limit of {limit} rows. Split it.")
    return rows, others


def read_table(path: Path, is_known: Callable[[str], bool], limit: int | None = None) -> DataTable:
    """Read a CSV file or a workbook's first filled sheet as a header and its rows.

    The header is the one of the first rows with the most names that `is_known` accepts. What stands above it
    is a title. Rows that repeat the header or start with "# " are dropped, and short ones are padded. Refused
    are an unreadable or empty table, one well over `limit` rows, a row longer than the header, and data above
    the header.
    """
    content = read_bytes(path, limits.TABLE_FILE_BYTES)
    rows, other_sheets = table_rows(content, is_known, limit)
    if not rows:
        raise SymadjError("the table is empty. Give it a header and some rows.")
    place, known = _header_place(rows, is_known)
    line, header = rows[place]
    body = [row for row in rows[place + 1 :] if row[1] != header and not row[1][0].startswith("# ")]
    if place:
        _refuse_data_as_title(rows[:place], body)
    for number, cells in body:
        if len(cells) > len(header):
            raise SymadjError(
                f"line {number} has {len(cells)} cells, but the header has {len(header)}. Name every column; "
                "with decimal commas, part the cells by semicolons."
            )
        cells += [""] * (len(header) - len(cells))
    return DataTable((line, header), body, known > 0, is_workbook(content), other_sheets)


def _refuse_data_as_title(title: list[Row], body: list[Row]) -> None:
    """Raise an error if a row above the header has numbers in the same columns as a row of the body.

    Sorting a sheet together with its header leaves rows of data above it. Only the body's first 1000 rows are
    compared, and a row of one cell always passes.
    """

    def shape(cells: list[str]) -> list[bool]:
        return [bool(_NUMERIC.fullmatch(cell)) for cell in cells]

    shapes = [shape(cells) for _, cells in body[:1000]]
    for line, cells in title:
        if len(cells) > 1 and any(shape(cells)) and shape(cells) in shapes:
            raise SymadjError(
                f"line {line} looks like a row of data, but stands above the header. Move the header to the "
                "top."
            )


def _header_place(rows: list[Row], is_known: Callable[[str], bool]) -> tuple[int, int]:
    """Return the index of the header among the rows, and how many known names it has.

    Only the first few rows are tried, and the earliest with the most known names wins. If none has one, the
    header is the first row of at least the usual width.
    """
    first = [cells for _, cells in rows[:_HEADER_WITHIN]]
    counts = Counter(map(len, first))
    usual = max(counts, key=lambda width: (counts[width], width))
    scores = [
        sum(map(is_known, filter(None, cells))) if len(cells) > 1 or usual == 1 else 0 for cells in first
    ]
    if max(scores):
        return scores.index(max(scores)), max(scores)
    return next(place for place, cells in enumerate(first) if len(cells) >= usual), 0


def _tidied(cells: list[str]) -> list[str]:
    """Return the cells stripped of blanks, and without the empty ones at the end."""
    cells = [cell.strip(" \t\n\u00a0\u200b\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _csv_rows(text: str, is_known: Callable[[str], bool]) -> Iterator[Row]:
    """Yield the rows of CSV text, split at the delimiter that its sep= line declares or that fits best.

    Each is its line number and its cells. Empty rows are skipped, and a quotation mark left open is refused.
    """
    if declared := re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE):
        return _split("\n" + text[declared.end() :], declared[1])

    def merit(delimiter: str) -> tuple[int, int]:
        """Return how many known names the header has with this delimiter, and how many rows it splits.

        Only the start of the text is tried.
        """
        rows = []
        with suppress(SymadjError):  # the rows before a fault tell the delimiter too
            for row in islice(_split(text[:100_000], delimiter), 10 * _HEADER_WITHIN):
                rows.append(row)
        return (_header_place(rows, is_known)[1] if rows else 0), sum(len(cells) > 1 for _, cells in rows)

    return _split(text, max(";\t,|", key=merit))


def _split(text: str, delimiter: str) -> Iterator[Row]:
    """Yield each non-empty row of CSV text with its line number.

    Refuse a quotation mark that is left open.
    """
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    has_quotes = '"' in text  # without them no cell can span lines, and a large table is spared the check
    try:
        for cells in reader:
            if has_quotes and any(
                cell.count("\n") > 1 or ("\n" in cell and delimiter in cell) for cell in cells
            ):
                line = reader.line_num - sum(cell.strip("\n").count("\n") for cell in cells)
                raise SymadjError(
                    f"line {line}: a quotation mark opens a cell that takes in the next lines. Close or "
                    "remove it."
                )
            if cells := _tidied(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise SymadjError(f"line {reader.line_num}: {error}. Save the table again as CSV.") from None


def _workbook_rows(content: bytes) -> tuple[list[Row], tuple[str, ...]]:
    """Return the non-empty rows of the first visible sheet that has any, and the names of later such sheets.

    Each row is its line number and its cells. Empty columns at the left are dropped.
    """
    sheets = sheets_of(content)
    for _, grid in sheets:
        if rows := [(line, cells) for line, row in enumerate(grid, 1) if (cells := _tidied(row))]:
            margin = min(next(place for place, cell in enumerate(cells) if cell) for _, cells in rows)
            others = tuple(name for name, other_grid in sheets if any(map(any, other_grid)))
            return [(line, cells[margin:]) for line, cells in rows], others
    return [], ()
