"""This module keeps the observations of one kind as columns."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

from symadj.formulas.tree import Node


class Row(NamedTuple):
    """A Row holds one observation as it was read, in SI units."""

    ends: tuple[str, ...]  # the station, the target and the backsight, as far as the kind has them
    value: float
    sigma: float | Node = math.nan  # NaN if the kind's applies; a formula if it needs the line's length
    place: str = ""
    set: str = ""
    data: Mapping[str, float] | None = None
    face: int = 0  # 1 or 2, if the book says which
    name: str = ""  # the user's own, for the page of an exercise


@dataclass(eq=False)
class Rows:
    """Rows holds the observations of one kind, with a column for each field of `Row`.

    A `Row` is made only for the rules that go row by row.
    """

    ends: list[list[str]]  # a column for each end
    values: list[float]
    sigmas: list[float | Node]
    places: list[str]
    sets: list[str]
    data: dict[str, list[float]]  # a column for each name, with NaN in the rows that lack it
    faces: list[int]
    names: list[str]

    @classmethod
    def empty(cls, ends: int) -> Rows:
        """Return a table with no rows, for observations that join `ends` points."""
        return cls([[] for _ in range(ends)], [], [], [], [], {}, [], [])

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> Row:
        data = {name: column[index] for name, column in self.data.items() if not math.isnan(column[index])}
        return Row(
            tuple([column[index] for column in self.ends]),
            self.values[index],
            self.sigmas[index],
            self.places[index],
            self.sets[index],
            data or None,
            self.faces[index],
            self.names[index],
        )

    def __setitem__(self, index: int, row: Row) -> None:
        for column, cell in self._cells(row):
            column[index] = cell

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(len(self)))

    def lines(self) -> Iterator[tuple[str, ...]]:
        """Yield the ids of each row's points, as in `Row.ends`."""
        return zip(*self.ends, strict=True)

    def append(self, row: Row) -> None:
        for column, cell in self._cells(row):
            column.append(cell)

    def extend(self, more: Rows) -> None:
        for name in self.data | more.data:
            self._column(name).extend(more.data.get(name) or [math.nan] * len(more))
        for column, cells in zip(self._columns(), more._columns(), strict=True):
            column.extend(cells)

    def where(self, is_kept: Sequence[bool]) -> Rows:
        """Return a new table of the rows for which `is_kept` is true."""
        kept = Rows.empty(len(self.ends))
        kept.data = {name: list(compress(column, is_kept)) for name, column in self.data.items()}
        for column, cells in zip(kept._columns(), self._columns(), strict=True):
            column.extend(compress(cells, is_kept))
        return kept

    def copy(self) -> Rows:
        twin = Rows.empty(len(self.ends))
        twin.extend(self)
        return twin

    def _columns(self) -> list[list[Any]]:
        """Return all columns except those in `data`."""
        return [*self.ends, self.values, self.sigmas, self.places, self.sets, self.faces, self.names]

    def _column(self, name: str) -> list[float]:
        """Return the column `name` of `data`, which is added and filled with NaN if it is new."""
        if name not in self.data:
            self.data[name] = [math.nan] * len(self)
        return self.data[name]

    def _cells(self, row: Row) -> Iterator[tuple[list[Any], object]]:
        """Pair each column with the value that `row` has for it. Columns are added for its new data."""
        columns = self._columns()
        cells = [*row.ends, row.value, row.sigma, row.place, row.set, row.face, row.name]
        if row.data or self.data:
            data = {**dict.fromkeys(self.data, math.nan), **(row.data or {})}
            columns += map(self._column, data)
            cells += data.values()
        return zip(columns, cells, strict=True)
