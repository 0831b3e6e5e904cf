"""This module finds the face of each reading, reduces it to face I, and pairs the two faces.

The face comes from the book, from the zenith angle, or from the reading's partner.
"""

import math
from itertools import pairwise

from symadj.errors import Notice
from symadj.network.field_book import FieldBook
from symadj.network.kinds import Measure
from symadj.network.preparation.readings import ON_CIRCLE, Reading, Sight, grouped, wrapped

_OPPOSITE = math.radians(1)  # two readings this near a half turn apart are the two faces
_TURNED = math.radians(0.1)  # a change in all directions that no error of pointing explains
_STEEPEST = 1e-3  # sin z, below which a collimation error is no longer c / sin z


def reduce_to_first_face(book: FieldBook, readings: dict[str, list[Reading]]) -> None:
    """Set the faces of `readings`, turn their values to face I, and warn in `book` of doubtful faces.

    A set of directions that is wholly in face II keeps its values, as do readings that the surveyor has
    reduced. A set with both faces is split where the circle was turned. The pointings also get the length and
    the steepness of their sights.
    """
    every = [reading for of_kind in readings.values() for reading in of_kind]
    for reading in every:
        reading.pointing.face = reading.pointing.face or reading.row.face
        if reading.kind.measures in (Measure.DISTANCE, Measure.SLOPE_DISTANCE):
            reading.pointing.length = reading.value
    doubts: dict[str, list[Reading]] = {"faces_contradict": [], "faces_assumed": []}
    for reading in (reading for reading in every if reading.kind.tells_face):
        face = 2 if reading.value > math.pi else 1
        if reading.pointing.face not in (0, face):
            doubts["faces_contradict"].append(reading)
        reading.pointing.face = max(face, reading.pointing.face)
        reading.value = min(reading.value, math.tau - reading.value)
        reading.pointing.steepness = 1 / max(math.sin(reading.value), _STEEPEST)
    on_circle = (reading for reading in every if reading.kind.measures in ON_CIRCLE)
    for of_set in grouped(
        on_circle, lambda reading: (reading.kind.name, reading.row.ends[0], reading.pointing.set)
    ).values():
        if _has_second_face(of_set):
            for part in _by_circle_position(book, of_set):
                _reduce_set(part, doubts)
    for key, doubtful in doubts.items():
        if doubtful:
            book.notices.append(Notice(key, tuple(Sight([reading]).describe() for reading in doubtful)))


def _are_opposite(first: float, second: float) -> bool:
    """Tell whether two circle readings are about a half turn apart."""
    return abs(wrapped(first - second - math.pi)) < _OPPOSITE


def _has_second_face(readings: list[Reading]) -> bool:
    """Tell whether any reading is in face II, or is a half turn from the one before it on its line."""
    lines = grouped(readings, lambda reading: reading.row.ends).values()
    return any(reading.pointing.face == 2 for reading in readings) or any(
        _are_opposite(first.value, second.value) for of_line in lines for first, second in pairwise(of_line)
    )


def _by_circle_position(book: FieldBook, readings: list[Reading]) -> list[list[Reading]]:
    """Split one set's `readings` wherever the circle was turned, and give each later part a new set name.

    The circle was turned where two targets in a row have moved by the same angle. The new name is set in the
    readings' pointings, and the book gets a remark for each turn. Azimuths are never split.
    """
    if not readings[0].kind.is_oriented:
        return [readings]
    parts: list[list[Reading]] = [[]]
    earlier: dict[tuple[str, ...], float] = {}

    def moved(reading: Reading) -> float:
        """Return how far `reading` is from the first one of its line in this part, ignoring half turns."""
        return math.remainder(reading.value - earlier.get(reading.row.ends, reading.value), math.pi)

    for place, reading in enumerate(readings):
        if abs(turn := moved(reading)) > _TURNED:
            ends = reading.row.ends
            others = (
                later for later in readings[place:] if later.row.ends != ends and later.row.ends in earlier
            )
            if (other := next(others, None)) and abs(
                math.remainder(moved(other) - turn, math.pi)
            ) < _TURNED / 2:
                parts.append([])
                earlier.clear()
        earlier.setdefault(reading.row.ends, reading.value)
        parts[-1].append(reading)
    for count, part in enumerate(parts[1:], 2):
        for reading in part:
            reading.pointing.set = f"{reading.row.set}/{count}".lstrip("/")
        book.remarks.append(Notice("circle_turned", (Sight(part[:1]).describe(),)))
    return parts


def _reduce_set(readings: list[Reading], doubts: dict[str, list[Reading]]) -> None:
    """Settle the faces of one set's circle `readings`, and turn to face I those that are a half turn from it.

    Readings that the surveyor has reduced already stay, while the others are still turned. Lines read only in
    face II are turned only if no reading was found reduced; in a partly reduced set they stay, and are added
    to `doubts["faces_contradict"]`, as are readings whose value belies their face. `doubts["faces_assumed"]`
    gains the first reading of each line with no stated face that starts after a reading in face II. A set of
    directions that is wholly in face II is left as it is.
    """
    if readings[0].kind.is_oriented and all(reading.pointing.face == 2 for reading in readings):
        return  # the half turn is part of its orientation
    lines = list(grouped(readings, lambda reading: reading.row.ends).values())
    untold = [of_line for of_line in lines if not any(reading.pointing.face for reading in of_line)]
    to_turn, only_second, is_reduced = _assign_faces(lines, doubts["faces_contradict"])
    if is_reduced and to_turn:
        doubts["faces_contradict"] += only_second
    for reading in to_turn if is_reduced else to_turn + only_second:
        reading.value = (reading.value - math.pi) % math.tau
    # A target's first reading was taken for face I, which is sure only until the telescope is turned over.
    turned_at = next((reading.index for reading in readings if reading.pointing.face == 2), math.inf)
    doubts["faces_assumed"] += [of_line[0] for of_line in untold if of_line[0].index > turned_at]


def _assign_faces(
    lines: list[list[Reading]], contradicting: list[Reading]
) -> tuple[list[Reading], list[Reading], bool]:
    """Give a face to each reading that has none, by comparing it with the others of its line in `lines`.

    Readings whose value belies their face are appended to `contradicting`. Return the readings that need a
    half turn to match face I, those of lines read only in face II, and whether the surveyor has already
    reduced any reading in face II.
    """
    to_turn, only_second, is_reduced = [], [], False
    for of_line in lines:
        reference = min(of_line, key=lambda reading: reading.pointing.face or 3)
        face = reference.pointing.face or 1
        for reading in of_line:
            is_opposite = _are_opposite(reading.value, reference.value)
            pointing = reading.pointing
            pointing.face = pointing.face or (3 - face if is_opposite else face)
            if face == 2:
                if not is_opposite:
                    only_second.append(reading)
            elif pointing.face == 2 and _are_opposite(reading.value + math.pi, reference.value):
                is_reduced = True
            elif pointing.face == 2 or is_opposite:
                to_turn.append(reading)
            if is_opposite and pointing.face == face:
                contradicting.append(reading)
    return to_turn, only_second, is_reduced


def sights_of(readings: list[Reading], apart: set[int]) -> list[Sight]:
    """Group `readings` into sights, pairing each with the latest unpaired one in the other face.

    A pair shares its line, its set and, where they count, its heights of instrument and target. Readings with
    no face, and those whose index is in `apart`, stay single.
    """
    sights: list[Sight] = []
    waiting: dict[object, list[Sight]] = {}
    for reading in readings:
        face, data = reading.pointing.face, reading.row.data or {}
        heights = (data.get("h_i", 0.0), data.get("h_j", 0.0)) if reading.kind.takes_heights else ()
        singles = waiting.setdefault((reading.row.ends, reading.pointing.set, heights), [])
        can_pair = face and reading.index not in apart
        if can_pair and singles and singles[-1].first.pointing.face != face:
            singles.pop().readings.insert(face - 1, reading)
        else:
            sights.append(Sight([reading]))
            if can_pair:
                singles.append(sights[-1])
    return sights


def parted_by_heights(sights: list[Sight], apart: set[int]) -> list[Sight]:
    """Return the single sights whose line and set has a single one in the other face too.

    Those whose index is in `apart` do not count, so only differing heights can have kept them from pairing.
    All the single sights of such a line and set are returned.
    """
    singles = (sight for sight in sights if not sight.is_pair and sight.first.index not in apart)
    lines = grouped(singles, lambda sight: (sight.first.row.ends, sight.first.pointing.set)).values()
    return [
        sight
        for of_line in lines
        if {1, 2} <= {sight.first.pointing.face for sight in of_line}
        for sight in of_line
    ]
