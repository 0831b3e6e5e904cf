"""This module leaves observations out of the adjustment.

A warning names them, and they still give starting values.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from itertools import compress

import numpy as np

from symadj.errors import Notice
from symadj.network.axes import HEIGHT, PLANE
from symadj.network.failures import Undetermined
from symadj.network.field_book import Correlations, FieldBook, Handle, fault_of
from symadj.network.kinds import Kind
from symadj.network.model import described
from symadj.network.rows import Row


def set_aside(book: FieldBook, reason: str, rows: Collection[tuple[Kind, Row]]) -> None:
    """Add `rows` to `book.unused`, where they serve for starting values only, and add a warning of them.

    They must not be among the book's observations. `reason` is the key of the warning's phrase. A faulty row
    is named, but not kept.
    """
    if not rows:
        return
    for kind, row in rows:
        if not fault_of(kind, row.ends, row.value):
            book.unused.setdefault(kind.name, []).append(row)
    add_notice(book, reason, tuple(described(kind.name, row.ends, row.place) for kind, row in rows))


def add_notice(book: FieldBook, reason: str, names: tuple[str, ...]) -> None:
    """Add `names` to the book's notice for `reason`, or start that notice: each reason has only one."""
    for place, earlier in enumerate(book.notices):
        if earlier.key == reason:
            book.notices[place] = Notice(reason, earlier.names + names)
            return
    book.notices.append(Notice(reason, names))


def leave_out(book: FieldBook, reason: str, handles: Collection[Handle]) -> None:
    """Take observations and their correlations out of the book, and set them aside with a warning.

    The handles of the other observations change. `reason` is the key of the warning's phrase.
    """
    if not handles:
        return
    set_aside(book, reason, [(book.kinds[name], book.rows[name][index]) for name, index in handles])
    remove(book, handles)


def remove(book: FieldBook, handles: Collection[Handle]) -> None:
    """Delete observations and their correlations with no warning, as for rows merged into others.

    The handles of the other observations change.
    """
    gone, moved = set(handles), dict[Handle, Handle]()
    for name, rows in book.rows.items():
        is_kept = [(name, index) not in gone for index in range(len(rows))]
        book.rows[name] = rows.where(is_kept)
        if book.correlated:
            kept = compress(range(len(rows)), is_kept)
            moved |= {(name, old): (name, new) for new, old in enumerate(kept)}
    earlier, book.correlated, book.in_correlations = book.correlated, [], set()
    for correlations in earlier:
        book.add_correlations(_among(correlations, moved))


def _among(correlations: Correlations, moved: Mapping[Handle, Handle]) -> Correlations:
    """Return the correlations between the observations that are keys of `moved`, under their new handles."""
    handles, first, second, rho = correlations
    is_kept = np.array([handle in moved for handle in handles])
    both, places = is_kept[first] & is_kept[second], np.cumsum(is_kept) - 1
    kept = [moved[handle] for handle in handles if handle in moved]
    return Correlations(kept, places[first[both]], places[second[both]], rho[both])


def leave_out_single_directions(book: FieldBook) -> None:
    """Leave out the directions of each set that has only one target, as they give only its orientation.

    The book gets a warning that names them. They are set aside for starting values, and the handles of the
    other observations change.
    """
    handles = []
    for name, rows in book.rows.items():
        if book.kinds[name].is_oriented:
            targets = Counter(sight[:2] for sight in set(zip(rows.sets, *rows.ends, strict=True)))
            if 1 in targets.values():
                keys = zip(rows.sets, rows.ends[0], strict=True)
                handles += [(name, index) for index, key in enumerate(keys) if targets[key] == 1]
    leave_out(book, "single_direction", handles)


def leave_out_undetermined(book: FieldBook, failure: Undetermined) -> bool:
    """Leave out the observations of the coordinates that `failure` names, and tell whether there were any.

    A point's y and x go together, and its height apart. Unless the book allows more, only side shots (points
    sighted from one station) are left out, as no other point depends on them. Sets that are left with one
    target go too, and the book gets warnings of all this.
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
        for index, ends in enumerate(rows.lines())
        if any(end in lacking and lacking[end] & book.kinds[name].axes for end in ends)
    ]
    leave_out(book, failure.notice, handles)
    leave_out_single_directions(book)
    return bool(handles)


def _side_shots(book: FieldBook) -> list[str]:
    """Return the ids of the points that are not stations, and are sighted from only one."""
    seen_from = defaultdict(set)
    for station, *targets in (ends for rows in book.rows.values() for ends in rows.lines()):
        for target in targets:
            seen_from[target].add(station)
    stations = {station for rows in book.rows.values() for station in rows.ends[0]}
    return [point for point, observers in seen_from.items() if len(observers) == 1 and point not in stations]
