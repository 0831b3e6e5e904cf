"""This module finds the datum defect from the motions that change no observation.

It also gives the datum of minimum norm.
"""

import numpy as np

from symadj.errors import SymadjError, listed
from symadj.least_squares.linalg import Array, as_divisor, norm
from symadj.least_squares.sparse import Sparse
from symadj.network.adjustment.equations import ObservationEquations
from symadj.network.model import Role

MOTIONS = ("shift_y", "shift_x", "shift_H", "rotation", "tilt_y", "tilt_x", "scale", "scale_H")
# The motions are scaled to a size of one, so these bounds are relative.
_NO_EFFECT = 1e-9  # a singular value that rounding explains
_NO_HOLD = 1e-7  # the same, for the motions at the datum points alone
_LEAST_PIVOT = 1e-6  # share of a motion that can name a combination of them
_NO_SHARE = 1e-10  # what the elimination leaves of a zero


def _motions(equations: ObservationEquations, state: Array) -> Array:
    """Return a column for each of MOTIONS, with how much it changes each element of `state`.

    The motions are about the centroid, and are scaled to a like size.
    """
    network, count = equations.network, equations.coordinate_count
    used = network.is_used
    points = np.where(used, state[:count].reshape(-1, 3), 0.0)
    points = used * (points - points.sum(axis=0) / as_divisor(used.sum(axis=0)))
    size = float(np.abs(points).max()) or 1.0
    (y, x, height), zero, one = points.T / size, np.zeros(len(points)), np.ones(len(points))
    moves = [
        (one, zero, zero),
        (zero, one, zero),
        (zero, zero, one),
        (x, -y, zero),
        (height, zero, -y),
        (zero, height, -x),
        (y, x, zero),
        (zero, zero, height),
    ]
    motions = np.zeros((len(state), len(MOTIONS)))
    motions[:count] = (np.array(moves).T * used[..., None]).reshape(count, -1)
    motions[count:, MOTIONS.index("rotation")] = np.linalg.det(network.frame.matrix(with_turn=True)) / size
    return motions


def _null_space(matrix: Array) -> Array:
    """Return orthonormal columns that span the vectors which `matrix` takes to zero, within rounding."""
    square = np.linalg.qr(np.vstack([matrix, np.zeros((matrix.shape[1],) * 2)]), mode="r")
    _, sizes, directions = np.linalg.svd(square)
    return np.asarray(directions[sizes < _NO_EFFECT].T)


def _independent(columns: Array) -> list[int]:
    """Return the indices of the columns that do not depend on those before them."""
    chosen: list[int] = []
    triangle = np.asarray(np.linalg.qr(columns, mode="r"))
    for column in range(columns.shape[1]):
        if np.linalg.matrix_rank(triangle[:, [*chosen, column]], tol=_NO_EFFECT) > len(chosen):
            chosen.append(column)
    return chosen


class Datum:
    """A Datum holds the motions that a network is left free to make, and the means to take them out.

    `basis` (G) spans those motions. `weighted` is G on the datum's coordinates alone, and zero elsewhere.
    """

    def __init__(self, equations: ObservationEquations, state: Array, design: Sparse) -> None:
        network, free = equations.network, equations.free
        motions = _motions(equations, state)
        distinct = _independent(motions)
        motions = motions[:, distinct]
        fixed = np.flatnonzero((network.is_used & (network.roles == Role.FIXED)).ravel())
        effect, uncancelled = design @ motions[free], abs(design) @ np.abs(motions[free])
        is_plumb = np.concatenate([np.full(len(group), group.kind.is_plumb) for group in network.groups])
        effect[np.outer(is_plumb, [MOTIONS[motion] in ("rotation", "scale") for motion in distinct])] = 0
        sizes = as_divisor(uncancelled.max(axis=1, keepdims=True))
        combinations = _echelon_form(_null_space(np.vstack([effect / sizes, motions[fixed]])))
        self.basis: Array = motions[free] @ combinations
        self.defect = self.basis.shape[1]
        self.freedoms = tuple(MOTIONS[distinct[int(np.flatnonzero(column)[-1])]] for column in combinations.T)
        roles = np.append(network.roles.ravel(), np.full(len(network.sets), Role.FIXED))[free]
        self.is_chosen = bool((roles == Role.DATUM).any())
        self.is_datum: Array = roles == (Role.DATUM if self.is_chosen else Role.NEW)
        self.weighted: Array = self.basis * self.is_datum[:, None]
        if self.defect and np.linalg.matrix_rank(self.weighted, tol=_NO_HOLD) < self.defect:
            points = dict.fromkeys(network.ids[place // 3] for place in free[self.is_datum])
            raise SymadjError(
                f"the datum point(s) {listed(points)} cannot hold the network, which has {self.defect} "
                "degrees of freedom left. Mark more points as datum, or none."
            )
        # The S-transformation is S = I − dual · weightedᵀ.
        self.dual: Array = self.basis @ np.linalg.inv(self.weighted.T @ self.basis)

    def minimal_constraints(self, preference: Array) -> list[int]:
        """Return as many unknowns as the defect, which stop all free motions when they are held.

        Unknowns with a large `preference`, the well-observed ones, are chosen first.
        """
        rows, chosen = self.basis * preference[:, None], []
        for _ in range(self.defect):
            chosen.append(int(np.argmax(norm(rows))))
            direction = rows[chosen[-1]] / norm(rows[chosen[-1]])
            rows = rows - np.outer(rows @ direction, direction)
        return chosen

    def of_least_norm(self, correction: Array) -> Array:
        """Return the free motion to subtract from `correction` to make its norm at the datum points least."""
        return np.asarray(self.dual @ (self.weighted.T @ correction))


def _echelon_form(combinations: Array) -> Array:
    """Return columns with the same span as `combinations`, whose rows are motions in the order of MOTIONS.

    Each column's last nonzero entry is a 1, in a row where the others have zero. The columns are ordered by
    that row: shifts first, the scale last.
    """
    columns, done = combinations.T.copy(), []
    for motion in reversed(range(len(combinations))):
        open_columns = [column for column in range(len(columns)) if column not in done]
        best = max(open_columns, key=lambda column: abs(columns[column, motion]), default=None)
        if best is not None and abs(columns[best, motion]) > _LEAST_PIVOT:
            pivot = columns[best] / columns[best, motion]
            columns -= np.outer(columns[:, motion], pivot)
            columns[best] = pivot
            done.append(best)
    return np.where(np.abs(columns) > _NO_SHARE, columns, 0.0)[done[::-1]].T
