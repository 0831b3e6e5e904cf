"""This module factorises sparse normal equations, and finds the inverse's entries that statistics need."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dtrtri
from scipy.sparse.linalg import splu

from symadj.least_squares.linalg import Array

Sparse = Any  # SciPy ships no type information
LOST_PIVOT = 1e-12  # of a matrix scaled to a unit diagonal
# The chance that the probes all but miss an eigenvector, to within this length, is 3·10⁻¹⁰.
_PROBES, _UNLUCKY = 3, 1e-3
_PADDING = 3  # zeros that a column may take on to join a supernode
_ROWS_AT_ONCE = 40_000  # which bounds the memory of a product


class Factor:
    """A Factor holds the factorisation of a sparse symmetric positive matrix, scaled to a unit diagonal.

    `is_regular` is false if the matrix has a null space, to working precision.
    """

    def __init__(self, matrix: Sparse, shift: float = 0.0, order: Array | None = None) -> None:
        """Factorise `matrix`, with `shift` added to its scaled diagonal.

        The unknowns are eliminated in the given `order`, or else in that of minimum degree. A singular matrix
        raises no error, but makes `is_regular` false.
        """
        diagonal = matrix.diagonal()
        self.scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        size = len(diagonal)
        self._order = np.arange(size) if order is None else order
        self._ranks = np.argsort(self._order)
        picking = sparse.csr_matrix((self.scale[self._order], self._order, np.arange(size + 1)), (size, size))
        scaled = picking @ matrix @ picking.T
        scaled = (scaled + shift * sparse.identity(size) if shift else scaled).tocsc()
        try:
            ordering = "MMD_AT_PLUS_A" if order is None else "NATURAL"
            self._lu = splu(scaled, ordering, 0.0, options={"SymmetricMode": True})
        except RuntimeError:
            self.is_regular = False
            return
        del scaled  # the pivots need the most memory of all
        self.is_regular = bool(
            (self._lu.perm_r == self._lu.perm_c).all()
            and (self._is_far_from_singular() or self._pivots.min() > LOST_PIVOT)
        )

    def _is_far_from_singular(self) -> bool:
        """Tell whether the solutions for random vectors are so small that no pivot can have been lost.

        A lost pivot means an eigenvalue as small, which would blow those solutions up.

        This is asked first, as SciPy gives the pivots only with a copy of the whole factor.
        """
        probes = np.random.default_rng(0).normal(size=(len(self.scale), _PROBES))
        with np.errstate(over="ignore", invalid="ignore"):
            return bool(np.linalg.norm(self._lu.solve(probes)) < _UNLUCKY / LOST_PIVOT)

    @cached_property
    def _pivots(self) -> Array:
        upper = self._lu.U
        pivots = upper.diagonal()
        upper.resize(0, 0)  # SciPy keeps this copy, as large as L, though it solves with its own
        upper.prune()
        return np.asarray(pivots)

    @property
    def order(self) -> Array:
        """Return the order in which the unknowns were eliminated. It suits any matrix of this pattern."""
        return np.asarray(self._order[np.argsort(self._lu.perm_c)])

    def solve(self, right: Array) -> Array:
        """Return x with matrix · x = `right`, which is a vector or has a column for each right side."""
        scale = self.scale if right.ndim == 1 else self.scale[:, None]
        return np.asarray(scale * self._lu.solve((scale * right)[self._order])[self._ranks])

    def inverse_within(self, pattern: Sparse) -> Sparse:
        """Return the inverse's entries where the symmetric `pattern` has any, by Takahashi's recurrence.

        The pattern must hold the matrix's own. It is given apart because zeros drop out of a numeric factor.
        """
        pivots, places, size = self._pivots, self._lu.perm_c[self._ranks], len(self.scale)
        entries = pattern.tocoo()
        rows, columns = places[entries.row], places[entries.col]
        is_lower = rows >= columns
        wanted = sparse.csc_matrix(
            (np.ones(is_lower.sum()), (rows[is_lower], columns[is_lower])), (size, size)
        )
        lower = self._lu.L
        lower.eliminate_zeros()
        wanted.data = _takahashi(lower, pivots, wanted)
        whole = (wanted + sparse.tril(wanted, -1).T).tocoo()
        rows, columns = self.order[whole.row], self.order[whole.col]
        return sparse.csr_matrix(
            (whole.data * self.scale[rows] * self.scale[columns], (rows, columns)), (size, size)
        )


def _supernodes(wanted: Sparse) -> tuple[list[int], list[Array]]:
    """Split the factor of the lower triangle `wanted` into runs of columns with nearly one pattern.

    Return where each run starts, followed by the matrix's size, and the rows that are filled below each run.
    """
    pointers, indices = wanted.indptr.tolist(), wanted.indices
    # For a column, the patterns of its children in the elimination tree.
    waiting: dict[int, list[set[int]]] = {}
    starts, belows = [0], []
    current: set[int] = set()
    for column in range(wanted.shape[0]):
        pattern = set(indices[pointers[column] : pointers[column + 1]].tolist()).union(
            *waiting.pop(column, ())
        )
        if column and not (column in current and len(pattern - current) <= _PADDING):
            starts.append(column)
            belows.append(np.array(sorted(current), dtype=int))
            if current and column not in current:
                waiting.setdefault(int(belows[-1][0]), []).append(current)
                current = set()
        current |= pattern
        current.discard(column)
    return [*starts, wanted.shape[0]], [*belows, np.zeros(0, dtype=int)]


def _entries(matrix: Sparse, first: int, end: int) -> tuple[slice, Array | int]:
    """Return the slice of a CSC matrix's data for the columns from `first` up to but not including `end`.

    With it comes each entry's column, counted from `first`; for a single column, that is just 0.
    """
    pointers = matrix.indptr[first : end + 1]
    columns = 0 if end - first == 1 else np.arange(end - first).repeat(pointers[1:] - pointers[:-1])
    return slice(pointers[0], pointers[-1]), columns


def _takahashi(lower: Sparse, pivots: Array, wanted: Sparse) -> Array:
    """Return the entries of (L D Lᵀ)⁻¹ in the order of `wanted.data`. L is `lower`, and D has the `pivots`.

    It works from the last supernode, a run of columns with nearly one pattern, to the first. Each gets a
    dense block of the inverse from its parent's.
    """
    starts, belows = _supernodes(wanted)
    owner = np.repeat(np.arange(len(belows)), np.diff(starts))
    parents = [int(owner[below[0]]) if len(below) else -1 for below in belows]
    children_left = np.bincount([parent for parent in parents if parent >= 0], minlength=len(belows)).tolist()
    blocks: dict[int, tuple[Array, Array]] = {}
    values = np.empty(wanted.nnz)
    for node in reversed(range(len(belows))):
        first, end, below, parent = starts[node], starts[node + 1], belows[node], parents[node]
        count, rows = end - first, np.concatenate([np.arange(first, end), below])
        stored, columns = _entries(lower, first, end)
        panel = np.zeros((len(rows), count))
        panel[rows.searchsorted(lower.indices[stored]), columns] = lower.data[stored]
        inverse = dtrtri(panel[:count], lower=1, unitdiag=1)[0]
        block = np.empty((len(rows), len(rows)))
        block[:count, :count] = (inverse.T / pivots[first:end]) @ inverse
        if parent >= 0:
            parent_rows, parent_block = blocks[parent]
            places = parent_rows.searchsorted(below)
            block[count:, count:] = known = parent_block.take(places, 0).take(places, 1)
            through = panel[count:] @ inverse
            block[count:, :count] = side = -known @ through
            block[:count, count:] = side.T
            block[:count, :count] -= through.T @ side
            children_left[parent] -= 1
            if not children_left[parent]:
                del blocks[parent]
        if children_left[node]:
            blocks[node] = rows, block
        stored, columns = _entries(wanted, first, end)
        values[stored] = block[rows.searchsorted(wanted.indices[stored]), columns]
    return values


def diagonal_of_product(left: Sparse, middle: Sparse, right: Sparse) -> Array:
    """Return diag(left · middle · rightᵀ) for a symmetric `middle`, without forming the product."""
    half = _half(middle)

    def through_half(first: Sparse, second: Sparse) -> Array:
        chunks = (slice(start, start + _ROWS_AT_ONCE) for start in range(0, left.shape[0], _ROWS_AT_ONCE))
        sums = ((first[rows] @ half).multiply(second[rows]).sum(axis=1) for rows in chunks)
        return np.concatenate([np.asarray(chunk_sums).ravel() for chunk_sums in sums])

    one_way = through_half(left, right)
    return np.asarray(one_way + (one_way if left is right else through_half(right, left)))


def _half(symmetric: Sparse) -> Sparse:
    """Return H with H + Hᵀ = `symmetric`. Each entry is in the shorter of its two rows, or half in each.

    A station's row is as long as it has side shots, and each of them would otherwise run through it.
    """
    half = symmetric.tocsr(copy=True)
    lengths = np.diff(half.indptr)
    half.data *= (1 + np.sign(lengths[half.indices] - lengths.repeat(lengths))) / 2
    half.eliminate_zeros()
    return half
