"""The observations' sigmas and their weight matrix."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from symadj import limits
from symadj.errors import SymadjError, at, listed
from symadj.formulas.compiled import evaluate
from symadj.least_squares.linalg import Array
from symadj.least_squares.sparse import Sparse
from symadj.network.model import Group, NetworkModel


def sigmas_of(group: Group, lengths: Array) -> Array:
    """`lengths` stand for d in a sigma's formula, in rows that give none."""
    sigmas, name = group.sigmas, group.kind.name
    if group.default_sigma is not None:
        given = group.data.get("d", lengths)
        sigmas = np.where(
            np.isnan(sigmas),
            evaluate(group.default_sigma, {"d": np.where(np.isnan(given), lengths, given)}),
            sigmas,
        )
    for row in np.flatnonzero(~((sigmas > 0) & np.isfinite(sigmas)))[:1]:
        with at(group.places[row]):
            if not np.isnan(sigmas[row]):
                raise SymadjError(
                    f"the sigma of this {name} is {sigmas[row]:g}, but it must be positive. Give a "
                    "realistic one."
                )
            if group.default_sigma is None:
                raise SymadjError(
                    f"this {name} has no sigma. Give it one, or give {name} a sigma under [network.sigma]."
                )
            raise SymadjError(f"the sigma of this {name} needs the line's length. Add a column named length.")
    return sigmas


def all_sigmas(network: NetworkModel, coordinates: Array) -> Array:
    parts = []
    for group in network.groups:
        ends = coordinates[group.points[:, 0]] - coordinates[group.points[:, min(group.kind.ends, 2) - 1]]
        is_measured = group.kind.name in ("distance", "slope_distance")
        parts.append(sigmas_of(group, group.values if is_measured else np.hypot(ends[:, 0], ends[:, 1])))
    return np.concatenate(parts)


def weight_matrix(network: NetworkModel, cofactor_roots: Array) -> Sparse:
    count, scaling = len(cofactor_roots), sparse.diags(1 / cofactor_roots)
    if not network.correlated:
        return (scaling @ scaling).tocsr()
    first, second, rho = map(np.concatenate, zip(*network.correlated, strict=True))
    upper = sparse.csr_matrix((rho, (first, second)), (count, count))
    correlation = (upper + upper.T + sparse.identity(count)).tocsr()
    labels = connected_components(correlation, directed=False)[1]
    order = np.argsort(labels, kind="stable")
    blocks = [rows for rows in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(rows) > 1]
    alone = np.flatnonzero(np.bincount(labels)[labels] == 1)
    entries = [(np.ones(len(alone)), alone, alone)]
    for rows in blocks:
        inverse = _inverse(network, rows.tolist(), correlation)
        entries.append((inverse.ravel(), np.repeat(rows, len(rows)), np.tile(rows, len(rows))))
    values, in_rows, in_columns = map(np.concatenate, zip(*entries, strict=True))
    return (scaling @ sparse.csr_matrix((values, (in_rows, in_columns)), (count, count)) @ scaling).tocsr()


def _inverse(network: NetworkModel, rows: Sequence[int], correlation: Sparse) -> Array:
    if len(rows) > limits.COUPLED_OBSERVATIONS:
        raise SymadjError(
            f"{network.describe(rows[0])} is correlated with more than the limit of "
            f"{limits.COUPLED_OBSERVATIONS} observations. Split the group."
        )
    block = correlation[rows][:, rows].toarray()
    if np.linalg.eigvalsh(block)[0] < 1e-12:
        raise SymadjError(
            f"the covariance matrix of {listed(map(network.describe, rows), 3)} is not positive definite. "
            "Check its entries."
        )
    return np.asarray(np.linalg.inv(block))
