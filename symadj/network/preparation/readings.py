"""The readings of a total station, and the pointings of the telescope that they share."""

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
_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


@dataclass(eq=False)
class Pointing:
    set: str
    face: int = 0  # 1 or 2, once it is known
    steepness: float = 1.0  # 1 / sin z, by which a collimation error grows
    length: float = math.nan


@dataclass(eq=False)
class Reading:
    kind: Kind
    index: int  # among the book's rows of its kind
    row: Row
    value: float  # in face I, once it is reduced
    pointing: Pointing


@dataclass(eq=False)
class Sight:
    """What becomes one observation: a reading, or one in each face."""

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
        """Face I less the mean."""
        difference = self.first.value - self.readings[-1].value
        return (wrapped(difference) if self.first.kind.is_angle else difference) / 2

    @property
    def value(self) -> float:
        return self.first.value - self.half_difference + self.correction

    @property
    def place(self) -> str:
        """As "book.csv, line 2 + 5"."""
        first, last = self.first.row.place, self.readings[-1].row.place
        return first if first == last else f"{first} + {last.rpartition(' ')[2]}"

    def describe(self) -> str:
        return described(self.first.kind.name, self.first.row.ends, self.place)


def wrapped(angle: float) -> float:
    return math.remainder(angle, math.tau)


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def readings_of(book: FieldBook) -> dict[str, list[Reading]]:
    """By kind, in the book's order."""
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
    every = (reading for own in readings.values() for reading in own)
    for of_line in grouped(every, lambda reading: reading.row.ends[:2]).values():
        _share_pointings(list(grouped(of_line, lambda reading: reading.kind.name).values()))
    return readings


def _share_pointings(by_kind: list[list[Reading]]) -> None:
    """Readings of a line were taken together if they stand in one row, or else if they are as many."""
    for count, readings in enumerate(by_kind[1:], 1):
        earlier = by_kind[:count]
        in_rows = {other.row.place: other.pointing for own in earlier for other in own if other.row.place}
        if any(reading.row.place in in_rows for reading in readings):
            for reading in readings:
                reading.pointing = in_rows.get(reading.row.place, reading.pointing)
        elif others := next((own for own in earlier if len(own) == len(readings)), None):
            for reading, other in zip(readings, others, strict=True):
                if reading.row.set in ("", other.row.set):
                    reading.pointing = other.pointing
