"""This module reads the table of points, and declares the points that are observed without being in it."""

import math
import re
from dataclasses import replace
from itertools import chain

from symadj.errors import Notice, SymadjError, at, quoted, refuse_unknown
from symadj.files.tables import folded
from symadj.network.axes import AXES
from symadj.network.field_book import FieldBook, Point
from symadj.network.model import Role
from symadj.network.network import ROLES
from symadj.network.readers.cells import EMPTY, SigmaReader
from symadj.network.readers.source import Source
from symadj.units.dimension import LENGTH

_ROLE_WORDS = {
    "": "new",
    "fix": "fixed",
    "given": "fixed",
    "known": "fixed",
    "control": "fixed",
    "weighted": "fixed",
    "dana": "fixed",
    "nova": "new",
    "datumska": "datum",
}


def read_points(book: FieldBook, source: Source) -> None:
    """Add each row of `source` to the book as a point, with its coordinates, roles and sigmas.

    The book takes the unit of the first column of coordinates, and a warning of the sigmas of new points. A
    faulty point or an unknown role is refused, and so is a cell that says "fixed" in a table with no column
    of roles.
    """
    with at(source.path):
        for line, cells in source.table.rows if "role" not in source.columns else ():
            if "fixed" in (_ROLE_WORDS.get(word, word) for word in map(str.lower, cells[1:])):
                raise SymadjError(
                    f"line {line} marks a point as fixed, but no column is named role. Rename it."
                )
        readers = source.length_readers(AXES)
        control = _ControlSigmas(source)
    for read in list(readers.values())[:1]:
        book.convention = replace(book.convention, unit=read.unit or book.convention.unit)
    rows = zip(source.places, source.cells, source.texts("id"), source.texts("role"), strict=True)
    for row, (place, cells, name, word) in enumerate(rows):
        with at(place):
            word = folded(word).replace("fixed_xy", "fixed_yx")
            refuse_unknown([role := _ROLE_WORDS.get(word, word)], ROLES, "role")
            given = {axis: read(cells[read.column.place]) for axis, read in readers.items()}
            y, x, height = (given.get(axis, math.nan) for axis in AXES)
            sigmas = control.sigmas(row, ROLES[role if word else "fixed"])
            book.add_point(name, Point((y, x, height), ROLES[role], place, sigmas))
    source.warn_of_cells("sigmas_of_new_points", control.unused)


class _ControlSigmas:
    """_ControlSigmas read the sigmas of fixed coordinates from a table of points.

    Those of new points are not used: they are results of an earlier adjustment, whose observations would
    count twice.
    """

    def __init__(self, source: Source) -> None:
        self._source, self._readers = source, {}
        self.unused: dict[str, list[int]] = {}
        for axis, name in enumerate(AXES):
            if column := source.columns.get(f"sigma_{name}"):
                unit = column.unit or source.columns.get(name, column).unit
                with_unit = column if unit == "m" and not column.unit else replace(column, unit=unit)
                self._readers[axis] = SigmaReader(with_unit, LENGTH, source.decimal_marks, None)

    def sigmas(self, row: int, roles: tuple[Role, ...]) -> tuple[float, ...]:
        """Return the row's sigmas of y, x and H, with NaN where there is none or the role is not fixed.

        The tuple is empty if the table has no σ column. A σ of a coordinate that is not fixed is recorded as
        unused, and one that needs a line's length is refused.
        """
        if not self._readers:
            return ()
        sigmas = [math.nan] * len(AXES)
        for axis, read in self._readers.items():
            name = f"sigma_{AXES[axis]}"
            if (text := self._source.cells[row][self._source.columns[name].place]) in EMPTY:
                continue
            if roles[axis] != Role.FIXED:
                self.unused.setdefault(name, []).append(row)
            elif isinstance(sigma := read(text), float):
                sigmas[axis] = sigma
            else:
                raise SymadjError(f'{quoted(text)} needs a line, and a point has none. Write it as "5 mm".')
        return tuple(sigmas)


def _plain_spelling(name: str) -> str:
    """Return the id `name` without case, punctuation and leading zeros, so that its spellings match."""
    return " ".join(part.lstrip("0") for part in re.findall(r"\d+|[^\W\d_]+", name.casefold()))


def declare_observed_points(book: FieldBook, has_list: bool) -> None:
    """Add the observed points that the book lacks as new ones, with a warning if it has a list of points.

    With a list, they are also recorded in `book.unlisted`. An id that is only a listed one spelt otherwise is
    not added, so that the adjustment later refuses it with its row.
    """
    ends = chain.from_iterable(ends for rows in book.rows.values() for ends in rows.lines())
    missing = [end for end in dict.fromkeys(ends) if end not in book.points]
    if has_list and missing:
        spellings = set(map(_plain_spelling, book.points))
        book.unlisted = missing = [end for end in missing if _plain_spelling(end) not in spellings]
        if missing:
            book.notices.append(Notice("unlisted_points", tuple(missing)))
    for end in missing:
        book.add_point(end, Point())
