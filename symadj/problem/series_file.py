"""This module reads the values of a series from one column of a table."""

import re
from pathlib import Path

from symadj import limits
from symadj.errors import SymadjError, at, quoted, refuse_unknown
from symadj.files.tables import folded, read_table
from symadj.units.numbers import decimal_marks
from symadj.units.quantity import Quantity, read_quantity
from symadj.units.unit import header_unit, read_unit


def _split(title: str) -> tuple[str, str]:
    """Split a column's title, such as "y [m]", into its name and its unit, which may be empty."""
    found = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", title, re.DOTALL)
    return (found[1], found[2].strip()) if found else (title, "")


def read_column(path: Path, column: str, unit: str) -> list[Quantity]:
    """Return the quantities in the named column of a table file.

    Bare numbers are in the unit of the column's title, as in "y [m]", or else in `unit`. An empty cell is
    refused, and so is a `unit` that differs from the title's. So are a column that is missing or stands
    twice, and a table with no rows.
    """
    with at(path):
        wanted = _split(column)[0]
        table = read_table(
            path, lambda title: folded(_split(title)[0]) == folded(wanted), limits.OBSERVATIONS
        )
        titles = table.header[1]
        names = [_split(title)[0] for title in titles]
        places = [place for place, name in enumerate(names) if name == wanted]
        places = places or [place for place, name in enumerate(names) if folded(name) == folded(wanted)]
        refuse_unknown([] if places else [column], titles, "column")
        if len(places) > 1:
            raise SymadjError(f"several columns are named {quoted(column)}. Rename all but one.")
        title_unit = header_unit(_split(titles[places[0]])[1])
        if title_unit and unit and read_unit(title_unit) != read_unit(unit):
            raise SymadjError(
                f"the column is in {title_unit}, but unit says {unit}. Leave one of the two out."
            )
        marks_in_use = (
            ",." if table.has_decimal_points else decimal_marks(cell for _, row in table.rows for cell in row)
        )
        values = []
        for line, cells in table.rows:
            with at(f"line {line}, column {quoted(column)}"):
                if not cells[places[0]]:
                    raise SymadjError("the cell is empty. Fill it in, or delete the line.")
                values.append(read_quantity(cells[places[0]], marks_in_use, read_unit(title_unit or unit)))
        if not values:
            raise SymadjError("the table has a header but no rows. Add some.")
    return values
