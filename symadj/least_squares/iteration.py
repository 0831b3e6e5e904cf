"""Passes repeated to the minimum of vᵀPv, for many input sets at once.

Each pass linearises at the adjusted observations, and keeps v measured from the original ones.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from symadj import limits
from symadj.least_squares.blocks import Layout
from symadj.least_squares.convergence import has_converged
from symadj.least_squares.linalg import Array, as_divisor, doubles, norm, times
from symadj.least_squares.linear_step import Linearisation, Pass, Step


class Status(IntEnum):
    RUNNING = 0
    SOLVED = 1
    UNDEFINED = 2
    DEPENDENT = 3
    UNDETERMINED = 4
    DIVERGED = 5


@dataclass(frozen=True)
class AdjustmentModel:
    layout: Layout
    roots: list[Array]  # of the cofactors, for each stack
    linearise: Callable[[Array, Array, Array], Linearisation]  # at sets, residuals, parameters
    redundancy: int
    sigma0: Array  # a priori, for each set; infinite where there is none
    is_explicit: bool  # each equation gives one observation, so vᵀPv is known at any parameters
    epsilon: float

    @property
    def lost_pivot(self) -> float:
        return 2000 * self.epsilon

    def pass_at(self, sets: Array, point: Linearisation, residuals: Array) -> Pass:
        roots = [root if len(root) == 1 else root[sets] for root in self.roots]
        return Pass(self.layout, roots, point, residuals)


@dataclass(frozen=True)
class Record:
    """One accepted pass of the first set."""

    residuals: Array
    parameters: Array
    misclosures: Array  # after the pass
    weighted_squares: float
    is_damped: bool


@dataclass
class _State:
    residuals: Array
    parameters: Array
    standardised: Array
    damping: Array  # Levenberg's λ
    stride: Array  # the part of a step that is taken
    reach: Array  # the largest size that each column of B has had
    last_move: Array
    passes: Array


@dataclass(frozen=True)
class Outcome:
    status: Array
    residuals: Array
    parameters: Array
    passes: Array
    point: Linearisation  # of the last pass
    point_residuals: Array
    history: list[Record]


def take(point: Linearisation, sets: Array) -> Linearisation:
    return Linearisation(*(getattr(point, field.name)[sets] for field in fields(point)))


def _is_finite(point: Linearisation) -> Array:
    parts = (point.misclosures, point.by_observations, point.by_parameters)
    finite: Array = np.all(
        [np.isfinite(doubles(part)).reshape(len(part), -1).all(axis=1) for part in parts], 0
    )
    return finite


def iterate(equations: AdjustmentModel, start: Array, first: Linearisation, passes: int | None) -> Outcome:
    """Adjust from the parameters `start`, where `first` is the linearisation; `passes` cuts it short."""
    with np.errstate(all="ignore"):
        return _Iteration(equations, start, first, passes).run()


class _Iteration:
    def __init__(
        self, equations: AdjustmentModel, start: Array, first: Linearisation, passes: int | None
    ) -> None:
        self.equations, self.most_passes = equations, passes
        sets = len(start)
        self.point = take(first, np.arange(sets))
        zeros = np.zeros((sets, equations.layout.observation_count), dtype=start.dtype)
        moves = np.zeros((sets, zeros.shape[1] + start.shape[1]))
        self.state = _State(
            zeros,
            start.copy(),
            zeros.copy(),
            np.zeros(sets),
            np.ones(sets),
            np.zeros(start.shape),
            moves,
            np.zeros(sets, dtype=int),
        )
        self.residuals, self.parameters = zeros.copy(), start.copy()
        self.status = np.where(_is_finite(first), Status.RUNNING, Status.UNDEFINED)
        self.history: list[Record] = []

    def run(self) -> Outcome:
        for _ in range(3 * limits.PASSES):
            sets = np.flatnonzero(self.status == Status.RUNNING)
            if not len(sets):
                break
            self._advance(sets)
        self.status[self.status == Status.RUNNING] = Status.DIVERGED
        passes = np.maximum(self.state.passes, 1)
        return Outcome(
            self.status,
            self.residuals,
            self.parameters,
            passes,
            self.point,
            self.state.residuals,
            self.history,
        )

    def _advance(self, sets: Array) -> None:
        equations, state = self.equations, self.state
        current = equations.pass_at(sets, take(self.point, sets), state.residuals[sets])
        step = current.solve()
        self.residuals[sets] = step.residuals
        self.parameters[sets] = state.parameters[sets] + step.corrections
        move = np.concatenate(
            [
                doubles(step.standardised - state.standardised[sets]),
                doubles(step.corrections * current.column_sizes),
            ],
            axis=1,
        )
        is_lost = step.smallest_pivot <= equations.lost_pivot
        is_last = state.passes[sets] + 1 == (self.most_passes or 0)
        is_done = self._has_converged(sets, current, step, move) | is_last
        is_stuck = (state.damping[sets] > 1e12) | (state.stride[sets] < 1e-9)
        self.status[sets] = np.select(
            [
                current.is_dependent,
                is_lost & (is_last | is_stuck),
                is_done & ~is_lost,
                is_stuck | (state.passes[sets] >= limits.PASSES),
            ],
            [
                np.where(state.passes[sets] > 0, Status.DIVERGED, Status.DEPENDENT),
                Status.UNDETERMINED,
                Status.SOLVED,
                Status.DIVERGED,
            ],
            Status.RUNNING,
        )
        state.passes[sets[is_last]] += 1
        if (self.status[sets] == Status.RUNNING).any():
            state.damping[sets[is_lost]] = np.maximum(state.damping[sets[is_lost]], 1e-6)
            self._try(sets, current, step, move, is_lost)

    def _has_converged(self, sets: Array, current: Pass, step: Step, move: Array) -> Array:
        equations, state = self.equations, self.state
        count = equations.layout.observation_count
        size = np.hypot(norm(move[:, :count]), norm(doubles(times(current.design, step.corrections))))
        if len(equations.layout.constraints):
            size = np.hypot(size, norm(move[:, count:]) * step.smallest_pivot)
        scatter = norm(doubles(step.whitened_residuals)) / np.sqrt(max(equations.redundancy, 1))
        sigma = np.minimum(scatter, equations.sigma0[sets])
        shrinkage = np.where(state.passes[sets] > 1, norm(move) / norm(state.last_move[sets]), 0)
        return has_converged(size, shrinkage, sigma, current.noise, equations.epsilon)

    def _try(self, sets: Array, current: Pass, step: Step, move: Array, is_lost: Array) -> None:
        """Take the step, damped as far as earlier failures ask, and keep it unless it makes things worse."""
        equations, state = self.equations, self.state
        state.reach[sets] = np.maximum(state.reach[sets], norm(doubles(current.design), axis=-2))
        damping = state.damping[sets]
        if damping.any() and step.corrections.size:
            step = current.solve(np.sqrt(damping)[:, None] * as_divisor(state.reach[sets]))
        stride = self._stride(sets, move, damping)[:, None]
        residuals = state.residuals[sets] + stride * (step.residuals - state.residuals[sets])
        parameters = state.parameters[sets] + stride * step.corrections
        point = equations.linearise(sets, residuals, parameters)
        after = equations.pass_at(sets, point, residuals)
        slack = 10 * current.noise + 100 * equations.epsilon * current.right_size
        if equations.is_explicit:
            is_better = after.right_size <= current.right_size + slack
            is_flat = after.right_size >= current.right_size * (1 - 1e-9) - slack
        else:
            bound = np.max([current.right_size, current.misclosure_size, norm(doubles(step.standardised))], 0)
            is_better = after.misclosure_size <= bound + slack
            is_flat = np.abs(after.right_size - current.right_size) <= 1e-9 * current.right_size + slack
        if step.corrections.size:  # a leap onto a plateau, where a parameter no longer acts, has no way back
            before, now = (norm(doubles(own.design), axis=-2) for own in (current, after))
            is_better &= (
                (now >= 1e-3 * before).all(axis=1)
                | (damping > 1e4)
                | (after.right_size < 1e-2 * current.right_size)
            )
        is_running = self.status[sets] == Status.RUNNING
        is_better &= _is_finite(point) & is_running
        self.status[sets[is_better & is_lost & is_flat]] = Status.UNDETERMINED
        kept, refused = sets[is_better], sets[~is_better & is_running]
        if len(kept) and kept[0] == 0:
            squares = float(np.sum(step.whitened_residuals[0] ** 2))
            is_damped = bool(damping[0] or stride[0, 0] < 1)
            self.history.append(Record(residuals[0], parameters[0], point.misclosures[0], squares, is_damped))
        state.residuals[kept], state.parameters[kept] = residuals[is_better], parameters[is_better]
        state.standardised[kept] += (stride * (step.standardised - state.standardised[sets]))[is_better]
        state.last_move[kept], state.stride[kept] = move[is_better], stride[is_better, 0]
        state.passes[kept] += 1
        for field in fields(point):
            getattr(self.point, field.name)[kept] = getattr(point, field.name)[is_better]
        state.damping[kept] *= np.where(state.damping[kept] > 1e-12, 0.2, 0)
        if step.corrections.size:
            state.damping[refused] = np.maximum(state.damping[refused] * 4, 1e-6)
        if not equations.is_explicit:
            state.stride[refused] = stride[~is_better & is_running, 0] / 2
            state.last_move[refused] = 0

    def _stride(self, sets: Array, move: Array, damping: Array) -> Array:
        """Shorter when steps swing to and fro, and back to full length when they do not."""
        last, stride = self.state.last_move[sets], self.state.stride[sets]
        ratio = np.nan_to_num(np.sum(move * last, axis=1) / np.sum(last * last, axis=1))
        swings = (ratio < -0.8) & (damping == 0) & (self.state.passes[sets] > 1)
        chosen: Array = np.select(
            [swings, ratio > 0.4], [stride / np.minimum(1 - ratio, 10), np.minimum(1.5 * stride, 1)], stride
        )
        return chosen
