"""Observations left out of the adjustment. A warning names them, and they still give starting values."""

from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np

from symadj.errors import Notice
from symadj.network.axes import HEIGHT, PLANE
from symadj.network.failures import Undetermined
from symadj.network.field_book import Correlations, FieldBook, Handle, Row, fault_of
from symadj.network.kinds import Kind
from symadj.network.model import described


def set_aside(book: FieldBook, reason: str, rows: Collection[tuple[Kind, Row]]) -> None:
    """Keep rows that are not among the book's observations. `reason` is the key of the warning's phrase."""
    if not rows:
        return
    for kind, row in rows:
        if not fault_of(kind, row):
            book.unused.setdefault(kind.name, []).append(row)
    add_notice(book, reason, tuple(described(kind.name, row.ends, row.place) for kind, row in rows))


def add_notice(book: FieldBook, reason: str, names: tuple[str, ...]) -> None:
    """One warning for each reason."""
    for place, earlier in enumerate(book.notices):
        if earlier.key == reason:
            book.notices[place] = Notice(reason, earlier.names + names)
            return
    book.notices.append(Notice(reason, names))


def leave_out(book: FieldBook, reason: str, handles: Collection[Handle]) -> None:
    """Take observations out of the book, with their correlations. The handles of the others change."""
    if not handles:
        return
    set_aside(book, reason, [(book.kinds[name], book.rows[name][index]) for name, index in handles])
    remove(book, handles)


def remove(book: FieldBook, handles: Collection[Handle]) -> None:
    """With no warning, for rows that live on in others."""
    gone, moved = set(handles), dict[Handle, Handle]()
    for name, rows in book.rows.items():
        kept = [index for index in range(len(rows)) if (name, index) not in gone]
        moved |= {(name, old): (name, new) for new, old in enumerate(kept)}
        book.rows[name] = [rows[index] for index in kept]
    remaining = (_among(correlations, moved) for correlations in book.correlated)
    book.correlated = [correlations for correlations in remaining if len(correlations.rho)]


def _among(correlations: Correlations, moved: Mapping[Handle, Handle]) -> Correlations:
    handles, first, second, rho = correlations
    is_kept = np.array([handle in moved for handle in handles])
    both, places = is_kept[first] & is_kept[second], np.cumsum(is_kept) - 1
    kept = [moved[handle] for handle in handles if handle in moved]
    return Correlations(kept, places[first[both]], places[second[both]], rho[both])


def leave_out_single_directions(book: FieldBook) -> None:
    """The directions of a set with one target give only its orientation."""
    handles = []
    for name, rows in book.rows.items():
        if book.kinds[name].is_oriented:
            targets = defaultdict(set)
            for row in rows:
                targets[row.ends[0], row.set].add(row.ends)
            if single := {key for key, own in targets.items() if len(own) < 2}:
                handles += [
                    (name, index) for index, row in enumerate(rows) if (row.ends[0], row.set) in single
                ]
    leave_out(book, "single_direction", handles)


def leave_out_undetermined(book: FieldBook, failure: Undetermined) -> bool:
    """Of a point, y and x go together and the height apart. Returns whether anything was left out.

    Any book may lose a side shot, on which no other point depends.
    """
    if failure.coordinates is None:
        return False
    lacking: dict[str, set[int]] = defaultdict(set)
    ids = list(book.points)
    for point, axis in np.argwhere(failure.coordinates).tolist():
        lacking[ids[point]] |= PLANE if axis in PLANE else HEIGHT
    if not book.leaves_out_undetermined:
        lacking = {point: lacking[point] for point in _side_shots(book) if point in lacking}
        if not lacking:
            return False
        add_notice(book, "loose_side_shots", tuple(lacking))
    handles = [
        (name, index)
        for name, rows in book.rows.items()
        for index, row in enumerate(rows)
        if any(end in lacking and lacking[end] & book.kinds[name].axes for end in row.ends)
    ]
    leave_out(book, failure.notice, handles)
    leave_out_single_directions(book)
    return bool(handles)


def _side_shots(book: FieldBook) -> list[str]:
    """The points that are no stations, and are sighted from only one."""
    seen_from = defaultdict(set)
    for station, *targets in (row.ends for rows in book.rows.values() for row in rows):
        for target in targets:
            seen_from[target].add(station)
    stations = {row.ends[0] for rows in book.rows.values() for row in rows}
    return [point for point, own in seen_from.items() if len(own) == 1 and point not in stations]
