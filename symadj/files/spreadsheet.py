"""This module writes CSV for spreadsheets, in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return the header and the rows as CSV.

    Text that starts like a formula gets an apostrophe first, since a spreadsheet would run it.
    """
    output = io.StringIO()
    for row in (header, *rows):
        csv.writer(output, lineterminator="\r\n").writerow(
            f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
            for cell in row
        )
    return output.getvalue()
