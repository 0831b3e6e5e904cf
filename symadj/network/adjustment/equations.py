"""This module numbers a network's unknowns, and linearises its observation equations on arrays."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from symadj.formulas.arithmetic import DOUBLES
from symadj.formulas.compiled import Compiled
from symadj.formulas.derivatives import partials
from symadj.least_squares.linalg import Array
from symadj.least_squares.sparse import Sparse
from symadj.network.axes import COORDINATES
from symadj.network.kinds import Kind
from symadj.network.model import Group, NetworkModel, Role


@lru_cache(maxsize=64)
def _compiled(kind: Kind) -> Compiled:
    """Return a function that computes the kind's formula and its derivative by each unknown."""
    return Compiled([kind.formula, *partials(kind.formula, kind.unknowns)])


@dataclass(frozen=True)
class LinearModel:
    """A LinearModel holds the observation equations v = A·Δ + f, linearised at one state."""

    design: Sparse  # A
    absolute: Array  # f: computed minus measured
    rounding: Array  # how much of f rounding can explain
    undefined: Array  # rows with no value or no derivative


class ObservationEquations:
    """ObservationEquations computes a network's observations and their derivatives from its state.

    The state is one vector: y, x and H of each point in turn, and then the orientations.
    """

    def __init__(self, network: NetworkModel) -> None:
        self.network, self.coordinate_count = network, network.coordinates.size
        is_free = network.is_used & (network.roles != Role.FIXED)
        self.free = np.flatnonzero(np.append(is_free.ravel(), np.ones(len(network.sets), dtype=bool)))
        self.is_coordinate = self.free < self.coordinate_count
        # The column of A for each place in the state.
        self.column = np.full(self.coordinate_count + len(network.sets), -1)
        self.column[self.free] = np.arange(len(self.free))
        self._places = [
            np.stack([self._place(group, name) for name in group.kind.unknowns], axis=1)
            for group in network.groups
        ]
        columns = np.concatenate([self.column[places].ravel() for places in self._places])
        rows = np.repeat(
            np.arange(network.starts[-1]), np.concatenate([np.full(*places.shape) for places in self._places])
        )
        self.shape = network.starts[-1], len(self.free)
        slopes = np.flatnonzero(columns >= 0)
        # The layout of A in every pass: each entry holds its place among all the derivatives.
        self._layout = sparse.csr_matrix((slopes, (rows[slopes], columns[slopes])), self.shape)

    def _place(self, group: Group, name: str) -> Array:
        """Return, for each row of `group`, the index in the state of the formula's unknown `name`."""
        if name not in COORDINATES:
            return np.asarray(self.coordinate_count + group.sets)
        end, axis = COORDINATES[name]
        return np.asarray(3 * group.points[:, end] + axis)

    def pattern(self) -> Sparse:
        """Return a matrix with a one wherever the design matrix A can have a value."""
        return self._laid_out(np.ones(self._layout.nnz))

    def _laid_out(self, entries: Array) -> Sparse:
        """Return a matrix with the layout of A and these values.

        It has its own copy of the indices, as SciPy may sort them in place.
        """
        return sparse.csr_matrix((entries, self._layout.indices, self._layout.indptr), self.shape, copy=True)

    def sites(self, coordinates: Array) -> Array:
        """Return the y and x of each unknown's point or station, or zeros if it has none."""
        stations = np.array([station for station, _ in self.network.sets], dtype=int)
        points = np.append(np.arange(self.coordinate_count) // 3, stations)[self.free]
        return np.asarray(np.nan_to_num(coordinates[points, :2]))

    def state(self, coordinates: Array) -> Array:
        """Return the state vector: the flattened `coordinates`, and then a starting orientation for each set.

        That is the mean of the set's computed bearings less its directions.
        """
        state = np.append(coordinates.ravel(), np.zeros(len(self.network.sets)))
        sets = np.concatenate([group.sets for group in self.network.groups])
        turns = np.exp(1j * np.nan_to_num(self.linearise(state).absolute[sets >= 0]))
        parts = (
            np.bincount(sets[sets >= 0], part, len(self.network.sets)) for part in (turns.imag, turns.real)
        )
        state[self.coordinate_count :] = np.arctan2(*parts)
        return state

    def linearise(self, state: Array) -> LinearModel:
        """Return the design matrix and the computed minus measured values at `state`.

        With them come each row's rounding error, and the rows that have no finite value or derivative.
        Periodic angles differ by at most a half turn.
        """
        absolute, slopes, rounding = [], [], []
        for group, places in zip(self.network.groups, self._places, strict=True):
            unknowns = state[places]
            value, *derivatives = _compiled(group.kind)(
                {**group.data, **dict(zip(group.kind.unknowns, unknowns.T, strict=True))}
            )
            absolute.append(
                DOUBLES.wrapped(value - group.values) if group.kind.is_periodic else value - group.values
            )
            slopes.append(
                np.stack([np.broadcast_to(derivative, len(group)) for derivative in derivatives], axis=1)
            )
            with np.errstate(invalid="ignore"):
                rounding.append(DOUBLES.epsilon * (np.abs(slopes[-1] * unknowns).sum(axis=1) + np.abs(value)))
        design = self._laid_out(np.concatenate([part.ravel() for part in slopes])[self._layout.data])
        noise = np.concatenate(rounding)
        return LinearModel(design, np.concatenate(absolute), noise, np.flatnonzero(~np.isfinite(noise)))
