"""This module turns a field book into the arrays that are adjusted."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from symadj import limits
from symadj.errors import Notice, SymadjError, at, quoted, suggestion
from symadj.files.garbage_collector import collection_paused
from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.model.options import Options
from symadj.network.dimension_reduction import reduced_to_dimension
from symadj.network.field_book import FieldBook, Point
from symadj.network.kinds import HEIGHTS, LINE_LENGTH, READINGS, SCALE, Kind, in_network
from symadj.network.model import Group, NetworkModel, Role, described
from symadj.network.rows import Rows


def network_model(book: FieldBook, options: Options, relative: object = None) -> NetworkModel:
    """Return the model of the book's network, reduced to the book's dimension if that is 1 or 2.

    `relative` names the lines that get a relative ellipse: True for all observed ones, or pairs of ids. Fixed
    coordinates with no value become new, with a warning. Unknown points are refused, and so are no or too
    many observations, and ones that do not give that dimension.
    """
    if not 0 < (count := sum(map(len, book.rows.values()))) <= limits.NETWORK_OBSERVATIONS:
        raise SymadjError(
            f"the network has {count} observations; the limit is 1 to {limits.NETWORK_OBSERVATIONS}. "
            "Check its files."
        )
    network = observed = _as_observed(book, options)
    if book.dimension in (1, 2):
        network = reduced_to_dimension(network, book.dimension, book.sigmas, book.earth)
    if not network.groups or (book.dimension == 3 and not network.is_used.any(axis=0).all()):
        raise SymadjError(
            f"the observations do not give a network of dimension {book.dimension}. Leave dimension out."
        )
    if (np.isnan(network.coordinates) & network.is_used).any():
        if book.unused:
            network = replace(network, with_unused=_as_observed(_with_unused(book), options))
        elif network is not observed:
            network = replace(network, with_unused=observed)
    with at("relative"):
        pairs = _relative_pairs(relative, network)
    return replace(_with_missing_control_made_new(network), relative=pairs)


def _with_unused(book: FieldBook) -> FieldBook:
    """Return a copy of the book in which the rows that were set aside are observations again.

    Their points that were never declared are added after the others. The copy's `unused` still lists them.
    """
    whole = book.copy()
    for name, rows in book.unused.items():
        for row in rows:
            whole.add_observation(book.kinds[name], row)
        whole.points |= {end: Point() for row in rows for end in row.ends if end not in book.points}
    return whole


@collection_paused()
def _as_observed(book: FieldBook, options: Options) -> NetworkModel:
    """Return the model of the book's points and rows as they stand, with no reduction of dimension.

    A row with an unknown point is refused.
    """
    index = {name: place for place, name in enumerate(book.points)}
    sets: dict[tuple[int, str], int] = {}
    groups = [_group(book, book.kinds[name], rows, index, sets) for name, rows in book.rows.items() if rows]
    network = NetworkModel(
        title=book.title,
        ids=list(index),
        coordinates=np.array([point.coordinates for point in book.points.values()], dtype=float),
        roles=np.array([point.roles for point in book.points.values()], dtype=int),
        groups=groups,
        sets=list(sets),
        frame=book.frame,
        angle_notation=book.angle_notation,
        options=options,
        notices=tuple(book.notices),
        remarks=tuple(book.remarks),
        convention=book.convention,
        scale=book.scale,
        centring=book.centring,
        is_exercise=book.is_exercise,
    )
    starts = {group.kind.name: start for group, start in zip(groups, network.starts, strict=False)}
    correlated = []
    for handles, first, second, rho in book.correlated:
        rows = np.array([starts[kind] + row for kind, row in handles])
        correlated.append((rows[first], rows[second], rho))
    return replace(network, correlated=correlated)


def _index_of(name: str, index: Mapping[str, int]) -> int:
    """Return the index of the point `name`. Refuse an unknown one, and suggest a like id."""
    if name not in index:
        raise SymadjError(
            f"unknown point {quoted(name)}. {suggestion(name, index)} If it is a point of its own, add it "
            "to the points, even with no coordinates."
        )
    return index[name]


def _group(
    book: FieldBook, kind: Kind, rows: Rows, index: Mapping[str, int], sets: dict[tuple[int, str], int]
) -> Group:
    """Return the rows of one kind as a group of arrays, with zeniths of face II turned to face I.

    `index` numbers the points. `sets` numbers the orientations by station and set, and gains the new ones. A
    row with an unknown point is refused.
    """
    data = {name: np.array(column) for name, column in rows.data.items()}
    if kind.is_built_in:
        has_heights = kind.takes_heights and any(np.nan_to_num(data.get(name, 0)).any() for name in HEIGHTS)
        kind = in_network(kind, book.frame, has_heights, bool(book.earth), book.scale != 1)
    points = np.stack([np.fromiter(map(index.get, ids, repeat(-1)), int) for ids in rows.ends], axis=1)
    for row, end in np.argwhere(points < 0)[:1].tolist():
        with at(rows.places[row] or described(kind.name, rows[row].ends)):
            _index_of(rows.ends[end][row], index)
    measured = np.array(rows.values)
    if kind.tells_face:
        measured = np.where(measured > np.pi, 2 * np.pi - measured, measured)
    orientations = np.full(len(rows), -1)
    if kind.is_oriented:
        keys = zip(points[:, 0].tolist(), rows.sets, strict=True)
        orientations[:] = [sets.setdefault(key, len(sets)) for key in keys]
    defaults = {READINGS: 1.0, SCALE: book.scale} | dict.fromkeys(HEIGHTS, 0.0) | book.earth
    columns = {}
    for name in [*kind.data, LINE_LENGTH, READINGS] if data else kind.data:
        given = data.get(name, np.full(len(rows), math.nan))
        columns[name] = np.where(np.isnan(given), defaults.get(name, math.nan), given)
    numbers, formulas = _split_sigmas(rows.sigmas)
    return Group(
        kind,
        points,
        measured,
        numbers,
        orientations,
        columns,
        tuple(rows.places),
        book.sigmas.get(kind.name),
        formulas,
        names=tuple(rows.names) if any(rows.names) else (),
    )


def _split_sigmas(sigmas: Sequence[float | Node]) -> tuple[Array, dict[Node, list[int]]]:
    """Split the sigmas into an array of numbers, with NaN for each formula, and the rows of each formula."""
    formulas: dict[Node, list[int]] = {}
    numbers = list(sigmas)
    for row, sigma in enumerate(sigmas):
        if not isinstance(sigma, float):
            formulas.setdefault(sigma, []).append(row)
            numbers[row] = math.nan
    return np.array(numbers), formulas


def _relative_pairs(relative: object, network: NetworkModel) -> list[tuple[int, int]]:
    """Return the pairs of point indices that get a relative ellipse, each pair once.

    `relative` is True for all observed lines in the plane, pairs of ids, or None or False for no pair.
    Anything else is refused, and so is a point that is unknown or not in the plane.
    """
    in_plane = np.asarray(network.is_used[:, :2].all(axis=1))
    if isinstance(relative, np.ndarray | np.bool_):
        relative = relative.tolist()
    if relative is None or relative is False:
        return []
    if relative is True:
        lines = (
            sorted(ends)
            for group in network.groups
            if group.kind.ends > 1
            for ends in group.points[:, :2].tolist()
        )
        return list(dict.fromkeys((a, b) for a, b in lines if in_plane[a] and in_plane[b]))
    if not isinstance(relative, list | tuple) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in relative
    ):
        raise SymadjError('give true, for all observed lines, or pairs of ids such as [["A", "B"]].')
    index = {name: place for place, name in enumerate(network.ids)}
    pairs = [(_index_of(str(a), index), _index_of(str(b), index)) for a, b in relative]
    for point in (point for pair in pairs for point in pair if not in_plane[point]):
        raise SymadjError(
            f"point {quoted(network.ids[point])} has no plane coordinates in this network. Remove the pair."
        )
    return list(dict.fromkeys(pairs))


def _with_missing_control_made_new(network: NetworkModel) -> NetworkModel:
    """Return the network with each fixed coordinate made new if it is used but has no value.

    A notice then names those points. `network` itself is not changed.
    """
    lacks = (network.roles == Role.FIXED) & np.isnan(network.coordinates) & network.is_used
    if not lacks.any():
        return network
    notice = Notice("fixed_without_coordinates", network.named(lacks.any(axis=1)))
    return replace(
        network, roles=np.where(lacks, Role.NEW, network.roles), notices=[*network.notices, notice]
    )
