"""This module holds a total station's readings, and the pointings of the telescope that they share."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from symadj.network.field_book import FieldBook
from symadj.network.kinds import Kind, Measure
from symadj.network.model import described
from symadj.network.rows import Row

ON_CIRCLE = (Measure.DIRECTION, Measure.AZIMUTH)  # which differ by a half turn between the faces
_READ = (*ON_CIRCLE, Measure.ZENITH, Measure.ANGLE, Measure.SLOPE_DISTANCE, Measure.DISTANCE)
_Member = TypeVar("_Member")
_Key = TypeVar("_Key", bound=Hashable)


@dataclass(eq=False)
class Pointing:
    """A Pointing holds what the readings taken at one aim of the telescope have in common."""

    set: str
    face: int = 0  # 1 or 2, once it is known
    steepness: float = 1.0  # 1 / sin z, by which a collimation error grows
    length: float = math.nan


@dataclass(eq=False)
class Reading:
    """A Reading holds one row of the book, with its value as reduced so far and its pointing."""

    kind: Kind
    index: int  # among the book's rows of its kind
    row: Row
    value: float  # in face I, once it is reduced
    pointing: Pointing


@dataclass(eq=False)
class Sight:
    """A Sight holds what becomes one observation: a single reading, or one in each face."""

    readings: list[Reading] = field(default_factory=list)  # face I comes first
    correction: float = 0.0  # of a reading in one face, for the instrument's error

    @property
    def first(self) -> Reading:
        return self.readings[0]

    @property
    def is_pair(self) -> bool:
        return len(self.readings) == 2

    @property
    def half_difference(self) -> float:
        """Return the reading in face I less the mean of both faces; zero for a single reading."""
        difference = self.first.value - self.readings[-1].value
        return (wrapped(difference) if self.first.kind.is_angle else difference) / 2

    @property
    def value(self) -> float:
        """Return the mean of the readings, with the correction added."""
        return self.first.value - self.half_difference + self.correction

    @property
    def place(self) -> str:
        """Return where the readings stand in the file, as in "book.csv, line 2 + 5"."""
        first, last = self.first.row.place, self.readings[-1].row.place
        return first if first == last else f"{first} + {last.rpartition(' ')[2]}"

    def describe(self) -> str:
        return described(self.first.kind.name, self.first.row.ends, self.place)


def wrapped(angle: float) -> float:
    """Return `angle` less whole turns, between -π and π."""
    return math.remainder(angle, math.tau)


def grouped(members: Iterable[_Member], key: Callable[[_Member], _Key]) -> dict[_Key, list[_Member]]:
    groups = defaultdict(list)
    for member in members:
        groups[key(member)].append(member)
    return dict(groups)


def readings_of(book: FieldBook) -> dict[str, list[Reading]]:
    """Return the book's angles and distances as readings, by kind and in the book's order.

    Readings that were taken together share one pointing.
    """
    kinds = [book.kinds[name] for name in book.rows]
    readings = {
        kind.name: [
            Reading(kind, index, row, row.value, Pointing(row.set))
            for index, row in enumerate(book.rows[kind.name])
        ]
        for measure in _READ
        for kind in kinds
        if kind.measures is measure
    }
    every = (reading for of_kind in readings.values() for reading in of_kind)
    for of_line in grouped(every, lambda reading: reading.row.ends[:2]).values():
        _share_pointings(list(grouped(of_line, lambda reading: reading.kind.name).values()))
    return readings


def _share_pointings(by_kind: list[list[Reading]]) -> None:
    """Overwrite the pointings of one line's readings, so that those taken together share one.

    `by_kind` has a list for each kind. Readings of two kinds were taken together if they stand in one row.
    Failing that, equally many are matched in order, unless their sets differ.
    """
    for count, readings in enumerate(by_kind[1:], 1):
        earlier = by_kind[:count]
        in_rows = {
            other.row.place: other.pointing for of_kind in earlier for other in of_kind if other.row.place
        }
        if any(reading.row.place in in_rows for reading in readings):
            for reading in readings:
                reading.pointing = in_rows.get(reading.row.place, reading.pointing)
        elif others := next((of_kind for of_kind in earlier if len(of_kind) == len(readings)), None):
            for reading, other in zip(readings, others, strict=True):
                if reading.row.set in ("", other.row.set):
                    reading.pointing = other.pointing
