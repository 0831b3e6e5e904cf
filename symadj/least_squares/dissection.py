"""This module orders a large network's unknowns by nested dissection, which keeps the factor sparse."""

import math

import numpy as np
from scipy import sparse

from symadj.least_squares.linalg import Array
from symadj.least_squares.sparse import Sparse

_FEWEST_UNKNOWNS = 5000  # below which minimum degree is as quick
_MESH_LINKS = 12  # of a typical unknown; traverses and side shots have fewer, and suit minimum degree
_SMALLEST_PART = 64  # unknowns, which are not worth cutting further
_WIDEST_CUT = 6  # times the root of a part's unknowns; a mesh of points with their neighbours needs about 2


def dissection_order(normal: Sparse, sites: Array) -> Array | None:
    """Return an order in which to eliminate the unknowns of `normal`; None unless they form a large mesh.

    `sites` has each unknown's place on the map. Each half of the map comes before the unknowns that join the
    halves, and is itself cut in that way. That works only where sights are short: it is None too if a part
    cannot be halved, or only by a wide cut.
    """
    if len(sites) < _FEWEST_UNKNOWNS or np.median(np.diff(normal.indptr)) < _MESH_LINKS:
        return None
    links = sparse.triu(normal, 1)
    order: list[Array] = []
    pending = [(np.arange(len(sites)), links.row, links.col)]  # links count from 0 within their part
    while pending:
        members, first, second = pending.pop()
        if len(members) <= _SMALLEST_PART:
            order.append(members)
            continue
        along = sites[members, np.ptp(sites[members], axis=0).argmax()]
        is_left = along < np.median(along)
        crosses = is_left[first] != is_left[second]
        at_border = np.zeros(len(members), dtype=bool)
        at_border[first[crosses]] = at_border[second[crosses]] = True
        is_cut = min(at_border & is_left, at_border & ~is_left, key=np.count_nonzero)
        if not is_left.any() or is_cut.sum() > _WIDEST_CUT * math.sqrt(len(members)):
            return None
        order.append(members[is_cut])
        for side in (is_left & ~is_cut, ~is_left & ~is_cut):
            inside, renumbered = side[first] & side[second], np.cumsum(side) - 1
            pending.append((members[side], renumbered[first[inside]], renumbered[second[inside]]))
    return np.concatenate(order[::-1])
