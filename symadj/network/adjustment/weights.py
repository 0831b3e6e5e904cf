"""This module computes the observations' sigmas and their weight matrix."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from symadj import limits
from symadj.errors import SymadjError, listed
from symadj.least_squares.linalg import Array
from symadj.least_squares.sparse import Sparse
from symadj.network.kinds import Measure
from symadj.network.model import Group, NetworkModel

_LEAST_EIGENVALUE = 1e-12  # of a correlation matrix that is positive definite beyond rounding
_SHORTEST_SIDE = 1e-6  # m: it keeps coincident points, which are refused later, from dividing by zero


def all_sigmas(network: NetworkModel, coordinates: Array) -> Array:
    """Return each observation's a-priori σ, with the centring error and its kind's variance factor.

    `coordinates` give the lengths of the lines that were not measured. A σ that is missing or not positive is
    refused.
    """
    parts = []
    for group in network.groups:
        ends = coordinates[group.points[:, 0]] - coordinates[group.points[:, min(group.kind.ends, 2) - 1]]
        is_length = group.kind.measures in (Measure.DISTANCE, Measure.SLOPE_DISTANCE)
        sigmas = group.sigmas_at(group.measures if is_length else np.hypot(ends[:, 0], ends[:, 1]))
        if network.centring:
            sigmas = np.hypot(sigmas, network.centring * _sigma_per_centring(group, coordinates))
        parts.append(sigmas * np.sqrt(group.variance_factor))
    return np.concatenate(parts)


def _sigma_per_centring(group: Group, coordinates: Array) -> Array | float:
    """Return the σ that a centring error of 1 m, at the instrument and each target, gives each row."""

    def side(first: int, second: int) -> Array:
        """Return each row's horizontal distance between its ends `first` and `second`, kept above zero."""
        ends = coordinates[group.points[:, first], :2] - coordinates[group.points[:, second], :2]
        return np.asarray(np.maximum(np.hypot(ends[:, 0], ends[:, 1]), _SHORTEST_SIDE))

    match group.kind.measures:
        case Measure.DISTANCE:
            return math.sqrt(2)
        case Measure.SLOPE_DISTANCE:
            return np.asarray(math.sqrt(2) * np.minimum(side(0, 1) / group.measures, 1))
        case Measure.DIRECTION | Measure.AZIMUTH:
            return math.sqrt(2) / side(0, 1)
        case Measure.ANGLE:
            ahead, back, across = side(0, 1), side(0, 2), side(1, 2)
            return np.asarray(np.sqrt(ahead**2 + back**2 + across**2) / (ahead * back))
    return 0.0


def weight_matrix(network: NetworkModel, cofactor_roots: Array) -> Sparse:
    """Return the sparse weight matrix P, from each observation's σ / σ₀ and the network's correlations.

    A group of correlated observations that is too large or not positive definite is refused.
    """
    count, scaling = len(cofactor_roots), sparse.diags(1 / cofactor_roots)
    if not network.correlated:
        return (scaling @ scaling).tocsr()
    first, second, rho = map(np.concatenate, zip(*network.correlated, strict=True))
    upper = sparse.csr_matrix((rho, (first, second)), (count, count))
    correlation = (upper + upper.T + sparse.identity(count)).tocsr()
    labels = connected_components(correlation, directed=False)[1]
    order, counts = np.argsort(labels, kind="stable"), np.bincount(labels)
    in_blocks, alone = correlation[order][:, order], np.flatnonzero(counts[labels] == 1)
    entries = [(np.ones(len(alone)), alone, alone)]
    for end, size in zip(np.cumsum(counts)[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True):
        rows = order[block := slice(end - size, end)]
        inverse = _inverse(network, rows.tolist(), in_blocks[block, block])
        entries.append((inverse.ravel(), np.repeat(rows, size), np.tile(rows, size)))
    values, in_rows, in_columns = map(np.concatenate, zip(*entries, strict=True))
    return (scaling @ sparse.csr_matrix((values, (in_rows, in_columns)), (count, count)) @ scaling).tocsr()


def _inverse(network: NetworkModel, rows: Sequence[int], correlation: Sparse) -> Array:
    """Return the dense inverse of `correlation`, the correlation matrix of the observations in `rows`.

    Refuse one that is too large or not positive definite.
    """
    if len(rows) > limits.COUPLED_OBSERVATIONS:
        raise SymadjError(
            f"{network.describe(rows[0])} is correlated with more than the limit of "
            f"{limits.COUPLED_OBSERVATIONS} observations. Split the group."
        )
    block = correlation.toarray()
    if np.linalg.eigvalsh(block)[0] < _LEAST_EIGENVALUE:
        raise SymadjError(
            f"the covariance matrix of {listed(map(network.describe, rows), 3)} is not positive definite. "
            "Check its entries."
        )
    return np.asarray(np.linalg.inv(block))
