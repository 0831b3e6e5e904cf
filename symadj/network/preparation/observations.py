"""This module turns a field book's plumb sights, faces and weighted control into observations."""

import math
from decimal import Decimal

from symadj.errors import Notice
from symadj.formulas.parse import parse_formula
from symadj.formulas.tree import Node, number, substituted
from symadj.network.field_book import FieldBook
from symadj.network.kinds import READINGS
from symadj.network.omissions import remove
from symadj.network.preparation.control import observe_weighted_control
from symadj.network.preparation.faces import parted_by_heights, reduce_to_first_face, sights_of
from symadj.network.preparation.plumb import replace_plumb_sights
from symadj.network.preparation.readings import ON_CIRCLE, Sight, readings_of
from symadj.network.preparation.sets import SetsOfKind, StationSets
from symadj.network.rows import Row


def prepared(book: FieldBook) -> tuple[FieldBook, list[StationSets]]:
    """Return a copy of `book` that is ready to adjust, and the means and errors of the sets at each station.

    In the copy, plumb sights are replaced and weighted control is observed. Faces are averaged only if the
    book reduces them and has faces or sets; otherwise the list of stations is empty. A plumb sight with no σ
    or no length is refused.
    """
    book = book.copy()
    replace_plumb_sights(book)
    stations = _average_faces(book) if book.reduces_faces and _has_faces_or_sets(book) else []
    observe_weighted_control(book)
    return book, stations


def _has_faces_or_sets(book: FieldBook) -> bool:
    """Tell whether the book states faces, has a zenith in face II, or repeats a direction or an azimuth."""
    for name, rows in book.rows.items():
        kind = book.kinds[name]
        if any(rows.faces) or (kind.tells_face and max(rows.values, default=0) > math.pi):
            return True
        if kind.measures in ON_CIRCLE and len(set(rows.lines())) < len(rows):
            return True
    return False


def _average_faces(book: FieldBook) -> list[StationSets]:
    """Replace each pair of faces in the book by its mean, and return what the sets at each station show.

    Single readings are reduced to face I, and corrected for the instrument's error if their set has pairs
    too. The book gets warnings of odd readings, and remarks with the counts. Correlated readings are not
    paired. The handles of the book's observations change.
    """
    readings = readings_of(book)
    reduce_to_first_face(book, readings)
    stations, merged, odd_pairs, odd_sets, parted, corrected = [], [], [], [], [], 0
    for name, of_kind in readings.items():
        sights = sights_of(of_kind, apart := {index for kind, index in book.in_correlations if kind == name})
        parted += parted_by_heights(sights, apart)
        sets = SetsOfKind(book, book.kinds[name], sights)
        stations += sets.stations
        odd_pairs += sets.odd_pairs
        odd_sets += [sight for sight in sets.odd_sets if sight not in sets.odd_pairs]
        corrected += sets.corrected
        for sight in sights:
            kept, *other = sorted(reading.index for reading in sight.readings)
            book.rows[name][kept] = _row(book, sight)
            merged += [(name, index) for index in other]
    remove(book, merged)
    for key, odd in (("odd_pairs", odd_pairs), ("odd_sets", odd_sets), ("faces_heights_differ", parted)):
        if odd:
            book.notices.append(Notice(key, tuple(sight.describe() for sight in odd)))
    in_second_face = {
        reading.pointing for of_kind in readings.values() for reading in of_kind if reading.pointing.face == 2
    }
    counts = {"second_face": len(in_second_face), "faces_averaged": len(merged), "one_face": corrected}
    book.remarks += [Notice(key, text=str(count)) for key, count in counts.items() if count]
    return stations


def _row(book: FieldBook, sight: Sight) -> Row:
    """Return the row that stands for `sight` in the book: its value in face I, and a pair's joint σ.

    A pair's row also names both places and counts two readings; its σ is that of one of them.
    """
    first, value = sight.first, sight.value
    if first.kind.measures in ON_CIRCLE and value != first.row.value:
        value %= math.tau
    row = first.row._replace(value=value, set=first.pointing.set)
    if not sight.is_pair:
        return row
    return row._replace(
        sigma=_sigma(book, sight), place=sight.place, data={**(row.data or {}), READINGS: 2.0}
    )


def _sigma(book: FieldBook, pair: Sight) -> float | Node:
    """Return the σ of one reading of `pair`: the root mean square of the two sigmas, if they differ.

    A reading with no σ counts with its kind's default, or else with the other's σ. If neither has one, the
    result is NaN.
    """
    sigmas = [reading.row.sigma for reading in pair.readings]
    given = [sigma for sigma in sigmas if not (isinstance(sigma, float) and math.isnan(sigma))]
    if len(given) == 1:
        given.append(book.sigmas.get(pair.first.kind.name, given[0]))
    if not given or given[0] == given[1]:
        return given[0] if given else math.nan
    first, second = (number(Decimal(repr(sigma))) if isinstance(sigma, float) else sigma for sigma in given)
    return substituted(parse_formula("sqrt((a^2 + b^2)/2)", ["a", "b"]), {"a": first, "b": second})
