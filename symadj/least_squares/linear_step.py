"""This module solves one pass, A v + B δ = f with vᵀQ⁻¹v least, by orthogonal factorisation.

With Q = L Lᵀ and (A L)ᵀ = U R, multiplying by R⁻ᵀ leaves an unweighted problem in δ alone.
Every array starts with an axis over input sets.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from symadj.least_squares.blocks import BlockLayout, Stack
from symadj.least_squares.linalg import (
    Array,
    as_divisor,
    diagonal,
    doubles,
    inverse_upper,
    norm,
    solve_lower,
    thin_qr,
    times,
    transposed,
)

DEPENDENT = 1e-9  # sine of the angle under which an equation repeats others
ROUNDING_MARGIN = 10  # on an estimate of rounding, which is only good to its order


class _BySet:
    """A _BySet is a record of arrays that all start with the axis over input sets."""

    def take(self, sets: Array) -> Self:
        """Return a record of the same type with only the rows `sets` of each array."""
        return type(self)(**{name: array[sets] for name, array in vars(self).items()})

    def put(self, sets: Array, other: Self) -> None:
        """Overwrite the rows `sets` of each array with the arrays of `other`."""
        for name, array in vars(self).items():
            array[sets] = getattr(other, name)


@dataclass(frozen=True)
class Linearisation(_BySet):
    """A Linearisation holds the equations' misclosures and derivatives at one point, for each set."""

    misclosures: Array  # set, equation: F at the point of linearisation
    by_observations: Array  # set, place: the entries of A, then one zero
    by_parameters: Array  # set, equation, parameter: B
    rounding: Array  # set, equation: how much of a misclosure rounding can explain

    @property
    def is_finite(self) -> Array:
        """Tell, for each set, whether all its misclosures and derivatives are finite."""
        parts = (self.misclosures, self.by_observations, self.by_parameters)
        each = [np.isfinite(doubles(part)).reshape(len(part), -1).all(axis=1) for part in parts]
        return np.asarray(np.all(each, axis=0))


@dataclass(frozen=True)
class WhitenedStack:
    """A WhitenedStack holds the factors of a stack of blocks. Their axes are set, block, row and column."""

    stack: Stack
    root: Array  # L
    design: Array  # A
    basis: Array  # U
    lower: Array  # Rᵀ
    rows: slice  # among the whitened equations

    def whiten(self, matrix: Array) -> Array:
        """Return the rows of `matrix` for this stack's equations, multiplied by R⁻ᵀ.

        Both have the axes set, equation and column. The result's equations are in the order of the blocks.
        """
        solved = solve_lower(self.lower, matrix[:, self.stack.equations])
        return solved.reshape(len(matrix), self.stack.equations.size, matrix.shape[-1])

    def rows_of(self, whitened: Array) -> Array:
        """Return this stack's part of `whitened`, with the axis of equations split into blocks.

        `whitened` has the axes set and whitened equation, over all stacks. The result has the axes set, block
        and equation within the block. Any further axes stay.
        """
        return whitened[:, self.rows].reshape(len(whitened), *self.stack.equations.shape, *whitened.shape[2:])


@dataclass(frozen=True)
class LinearSolution(_BySet):
    """A LinearSolution holds the corrections and residuals of one pass, and roots of their cofactors."""

    corrections: Array  # δ
    residuals: Array  # v
    whitened_residuals: Array  # their squares sum to vᵀPv
    standardised: Array  # L⁻¹v
    fitted: Array  # H, with H Hᵀ the projector on the whitened B
    parameter_root: Array  # S, with S Sᵀ the cofactors of the parameters
    smallest_pivot: Array  # near zero where a parameter is not determined


class Pass:
    """A Pass holds the whitened equations at one point of linearisation, ready to be solved."""

    def __init__(
        self, layout: BlockLayout, roots: list[Array], point: Linearisation, residuals: Array
    ) -> None:
        """Whiten the equations at `point`, to which `residuals` lead from the measured observations.

        Input sets whose equations depend on each other are flagged in `is_dependent`.
        """
        self.layout, self.point, self.residuals = layout, point, residuals
        self.stacks: list[WhitenedStack] = []
        self.right = -point.misclosures  # f
        self.is_dependent = np.zeros(len(residuals), dtype=bool)
        start = 0
        for stack, root in zip(layout.stacks, roots, strict=True):
            design = point.by_observations[:, stack.entries]
            self.right[:, stack.equations] += times(design, residuals[:, stack.observations])
            weighted = transposed(design @ root)
            basis, triangle = thin_qr(weighted)
            self._note_dependence(triangle, weighted)
            rows = slice(start, start := start + stack.equations.size)
            self.stacks.append(WhitenedStack(stack, root, design, basis, transposed(triangle), rows))
        columns = [self.right, point.misclosures, point.rounding.astype(self.right.dtype)]
        joined = np.concatenate([np.stack(columns, axis=-1), point.by_parameters], axis=-1)
        whitened = np.concatenate([stack.whiten(joined) for stack in self.stacks], axis=1)
        self.whitened_right, self.design = whitened[..., 0], whitened[..., 3:]
        self.misclosure_size, self.noise = (norm(doubles(whitened[..., i])) for i in (1, 2))
        self.right_size = norm(doubles(self.whitened_right))
        column_norms = norm(self.design, axis=-2)
        self.column_norms, self.column_sizes = doubles(column_norms), as_divisor(column_norms)

    def _note_dependence(self, triangle: Array, columns: Array) -> None:
        """Set `is_dependent` for each input set in which one of `columns` depends on those before it.

        `triangle` is their QR factor, whose diagonal shows that.
        """
        is_lost = np.abs(doubles(diagonal(triangle))) <= DEPENDENT * norm(doubles(columns), axis=-2)
        self.is_dependent |= is_lost.reshape(len(is_lost), -1).any(axis=1)

    def solve(self, damping: Array | None = None) -> LinearSolution:
        """Return the corrections and residuals that meet the linearised equations with the least vᵀPv.

        `damping` is Levenberg-Marquardt's √λ D, for each set and parameter: |√λ D δ|² is added to vᵀPv. Input
        sets whose constraints depend on each other are flagged in `is_dependent`.
        """
        sets, count, unknowns = self.design.shape
        corrections = np.zeros((sets, unknowns), dtype=self.design.dtype)
        fitted, root, pivot = self.design, np.zeros((sets, 0, 0)), np.ones(sets)
        left = self.whitened_right
        if unknowns:
            sizes = self.column_sizes[:, None, :]
            design = self.design / sizes
            free = design[:, :1, :] * 0 + np.eye(unknowns, dtype=int)
            corrections, bound = self._meet_constraints(sizes)
            free = free - bound @ transposed(bound)
            left = left - times(design, corrections)
            rows = [design @ free, transposed(bound)]
            if damping is not None:
                rows.append(free * (damping / self.column_sizes)[:, :, None])
            basis, triangle = thin_qr(np.concatenate(rows, axis=1))
            pivot = np.abs(doubles(diagonal(triangle))).min(axis=-1)
            fitted, root = basis[:, :count], free @ inverse_upper(triangle)
            shares = times(transposed(fitted), left)
            left = left - times(fitted, shares)
            corrections = (corrections + times(root, shares)) / self.column_sizes
            root = root / transposed(sizes)
        residuals = np.zeros((sets, self.layout.observation_count), dtype=left.dtype)
        standardised = residuals.copy()
        for part in self.stacks:
            standardised[:, part.stack.observations] = unit = times(part.basis, part.rows_of(left))
            residuals[:, part.stack.observations] = times(part.root, unit)
        return LinearSolution(corrections, residuals, left, standardised, fitted, root, pivot)

    def unconstrained(self, scale: Array) -> tuple[Array, Array]:
        """Return the whitened B / `scale` and f, in doubles, for the part of a step that is left free.

        B loses the directions that the constraints bind, and f what the shortest step to meet them takes up.
        """
        sizes = scale[:, None, :]
        design = self.design / sizes
        corrections, bound = self._meet_constraints(sizes)
        right = self.whitened_right - times(design, corrections)
        return doubles(design - design @ bound @ transposed(bound)), doubles(right)

    def _meet_constraints(self, sizes: Array) -> tuple[Array, Array]:
        """Return the shortest step that meets the constraints, and a basis of the directions that they bind.

        Both are in parameters multiplied by `sizes`. Sets whose constraints depend on each other are flagged
        in `is_dependent`.
        """
        constraints = self.layout.constraints
        columns = transposed(self.point.by_parameters[:, constraints] / sizes)
        bound, triangle = thin_qr(columns)
        self._note_dependence(triangle, columns)
        shares = solve_lower(transposed(triangle), self.right[:, constraints, None])
        return (bound @ shares)[..., 0], bound
