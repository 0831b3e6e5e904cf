"""This module repeats passes until vᵀPv is least, for many input sets at once.

Each pass linearises at the adjusted observations, and keeps v measured from the original ones.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from symadj import limits
from symadj.least_squares.convergence import has_converged
from symadj.least_squares.damped_step import damped_step
from symadj.least_squares.linalg import EPSILON, Array, doubles, norm, times
from symadj.least_squares.linear_step import ROUNDING_MARGIN, Linearisation, LinearSolution, Pass
from symadj.least_squares.model import AdjustmentModel
from symadj.least_squares.trust_region import TrustRegion

_MOST_TRIALS = 3 * limits.PASSES  # steps tried, kept or not
_MOST_IDLE = 60  # trials in a row with no progress; so many halvings take any step below rounding
_FLAT = 1e-9  # a relative change of √(vᵀPv) that is no progress
_FAR = 1e-6  # while the undamped step promises this much, the minimum has not been reached
_SAME_MINIMUM = 1e-6  # two ways to one minimum agree in √(vᵀPv) far better than this

_FADED_COLUMN = 1e-3  # of its norm before the step
_GREAT_GAIN = 1e-2  # of √(vᵀPv)
_PLATEAU_FAILURES = 16  # if even so short a step fades a column, the minimum lies that way

# These bound a step's component along the one before it, measured in lengths of that one.
_SWINGING, _CREEPING = -0.8, 0.4
_MOST_SHORTENING, _LENGTHENING = 10, 1.5
_SHORTEST_STEP = 1e-9  # a share of the step that no longer moves anything


class Status(IntEnum):
    """A Status says whether an input set is still being adjusted, is solved, or why it failed."""

    RUNNING = 0
    SOLVED = 1
    UNDEFINED = 2
    DEPENDENT = 3
    UNDETERMINED = 4
    DIVERGED = 5


@dataclass(frozen=True)
class PassRecord:
    """A PassRecord holds the values after one accepted pass of the first input set."""

    residuals: Array
    parameters: Array
    misclosures: Array  # after the pass
    weighted_squares: float
    is_damped: bool


@dataclass(frozen=True)
class Outcome:
    """An Outcome holds where the iteration ended for each input set, and the history of the first."""

    status: Array
    residuals: Array
    parameters: Array
    passes: Array
    damped_passes: Array
    misfit: Array  # √(vᵀPv)
    rounding: Array  # how much of it rounding can explain
    point: Linearisation  # of the last pass
    point_residuals: Array
    history: list[PassRecord]

    @property
    def has_failed(self) -> Array:
        """Tell, for each set, whether it diverged or ended undetermined, so that another way may succeed."""
        return np.isin(self.status, (Status.UNDETERMINED, Status.DIVERGED))

    def mended_by(self, other: Outcome) -> Outcome:
        """Take over from `other` each set that it solved where this outcome failed, or has a higher minimum.

        This outcome's arrays are overwritten. Use the returned one, which has the history of `other` if the
        first set was taken over.
        """
        is_lower = other.misfit + other.rounding < (1 - _SAME_MINIMUM) * self.misfit
        solved = (other.status == Status.SOLVED) & (self.has_failed | is_lower)
        for name in (
            "status",
            "residuals",
            "parameters",
            "passes",
            "damped_passes",
            "misfit",
            "rounding",
            "point_residuals",
        ):
            getattr(self, name)[solved] = getattr(other, name)[solved]
        self.point.put(solved, other.point.take(solved))
        return replace(self, history=other.history) if solved[0] else self


class Iteration:
    """An Iteration adjusts many input sets from the parameters `start`, within a trust region.

    Each array has a row for every set. A method works on the rows `sets`.
    """

    def __init__(
        self,
        equations: AdjustmentModel,
        start: Array,
        first: Linearisation,
        passes: int | None,
        region: TrustRegion,
    ) -> None:
        self.equations, self.most_passes, self.region = equations, passes, region
        count, unknowns = start.shape
        zeros = np.zeros((count, equations.layout.observation_count), dtype=start.dtype)
        # Where the equations are linearised, and where the undamped step from there ends.
        self.point = first.take(np.arange(count))
        self.residuals, self.standardised, self.parameters = zeros.copy(), zeros.copy(), start.copy()
        self.end_residuals, self.end_parameters = zeros.copy(), start.copy()
        self.step_length = np.ones(count)  # the share of a step that is taken
        self.last_move = np.zeros((count, zeros.shape[1] + unknowns))
        self.misfit, self.rounding = np.full((2, count), np.inf)
        self.passes, self.damped_passes = np.zeros((2, count), dtype=int)
        self.failures, self.idle = np.zeros((2, count), dtype=int)  # trials in a row
        self.status = np.full(count, Status.UNDEFINED)
        self.history: list[PassRecord] = []

    def run(self, is_wanted: Array) -> Outcome:
        """Iterate the sets in `is_wanted` until each is solved or has failed, and return the outcome.

        `is_wanted` has a flag for each set. The other sets get the status UNDEFINED.
        """
        self.status[is_wanted] = Status.RUNNING
        for _ in range(_MOST_TRIALS):
            sets = np.flatnonzero(self.status == Status.RUNNING)
            if not len(sets):
                break
            self._advance(sets)
        self.status[self.status == Status.RUNNING] = Status.DIVERGED
        return Outcome(
            self.status,
            self.end_residuals,
            self.end_parameters,
            np.maximum(self.passes, 1),
            self.damped_passes,
            self.misfit,
            self.rounding,
            self.point,
            self.residuals,
            self.history,
        )

    def _pass(self, sets: Array) -> Pass:
        return self.equations.pass_at(sets, self.point.take(sets), self.residuals[sets])

    def _advance(self, sets: Array) -> None:
        """Solve one pass for `sets`, update their status, and try the step for those still running.

        Their misfits and end values are stored too. A set whose step is kept moves to the new point.
        """
        current = self._pass(sets)
        step = current.solve()
        self.misfit[sets] = norm(doubles(step.whitened_residuals))
        self.rounding[sets] = ROUNDING_MARGIN * current.noise
        self.end_residuals[sets] = step.residuals
        self.end_parameters[sets] = self.parameters[sets] + step.corrections
        move = np.concatenate(
            [
                doubles(step.standardised - self.standardised[sets]),
                doubles(step.corrections * current.column_sizes),
            ],
            axis=1,
        )
        is_singular = step.smallest_pivot <= self.equations.lost_pivot
        is_last = self.passes[sets] + 1 == (self.most_passes or 0)
        is_done = self._has_converged(sets, current, step, move) | is_last
        is_stuck = (self.idle[sets] >= _MOST_IDLE) | (self.step_length[sets] < _SHORTEST_STEP)
        self.status[sets] = np.select(
            [
                current.is_dependent,
                is_singular & (is_last | is_stuck),
                is_done & ~is_singular,
                is_stuck | (self.passes[sets] >= limits.PASSES),
            ],
            [
                np.where(self.passes[sets] > 0, Status.DIVERGED, Status.DEPENDENT),
                Status.UNDETERMINED,
                Status.SOLVED,
                Status.DIVERGED,
            ],
            Status.RUNNING,
        )
        self.passes[sets[is_last]] += 1
        if (self.status[sets] == Status.RUNNING).any():
            self._try(sets, current, step, move, is_singular)

    def _has_converged(self, sets: Array, current: Pass, step: LinearSolution, move: Array) -> Array:
        """Tell, for each of `sets`, whether the undamped `step` is small enough to stop.

        `move` is the change that it makes to the standardised residuals and the scaled parameters.
        """
        equations = self.equations
        count = equations.layout.observation_count
        size = np.hypot(norm(move[:, :count]), norm(doubles(times(current.design, step.corrections))))
        if len(equations.layout.constraints):
            size = np.hypot(size, norm(move[:, count:]) * step.smallest_pivot)
        scatter = self.misfit[sets] / np.sqrt(max(equations.redundancy, 1))
        sigma = np.minimum(scatter, equations.sigma0[sets])
        shrinkage = np.where(self.passes[sets] > 1, norm(move) / norm(self.last_move[sets]), 0)
        return has_converged(size, shrinkage, sigma, current.noise, equations.epsilon)

    def _try(self, sets: Array, current: Pass, step: LinearSolution, move: Array, is_singular: Array) -> None:
        """Try `step` for the running `sets`, and move those for which it makes things no worse.

        Where it is singular or leaves the trust region, `step` is overwritten by a damped one. The region,
        the counters and the history are updated. A step that all but ends a parameter's effect is rejected at
        first. A singular set that gains nothing becomes UNDETERMINED.
        """
        equations, region = self.equations, self.region
        is_running = self.status[sets] == Status.RUNNING
        region.rescale(sets, current, self.parameters[sets])
        is_damped = is_running & (is_singular | (region.length(sets, step.corrections) > region.radius[sets]))
        promised = self.misfit[sets]
        is_far = promised < (1 - _FAR) * current.right_size
        is_trusted = is_running.copy()
        if is_damped.any():
            rows = sets[is_damped]
            to_damp = current if is_damped.all() else self._pass(rows)
            damped, promised[is_damped], is_trusted[is_damped] = damped_step(
                equations, region, rows, to_damp, self.parameters[rows], is_singular[is_damped]
            )
            step.put(is_damped, damped)
        length = self._step_length(sets, move, is_damped)[:, None]
        residuals = self.residuals[sets] + length * (step.residuals - self.residuals[sets])
        parameters = self.parameters[sets] + length * step.corrections
        point = equations.linearise(sets, residuals, parameters)
        after = equations.pass_at(sets, point, residuals)
        is_kept = is_trusted & point.is_finite & self._is_no_worse(current, step, after)
        is_kept &= ~_is_on_plateau(current, after) | (self.failures[sets] > _PLATEAU_FAILURES)
        is_failed = is_running & ~is_kept
        kept, failed = sets[is_kept], sets[is_failed]
        is_flat = np.abs(after.right_size - current.right_size) <= _FLAT * current.right_size + self._slack(
            current
        )
        self.status[sets[is_kept & is_singular & is_flat]] = Status.UNDETERMINED
        self.idle[sets] = np.where(is_failed | (is_flat & is_far), self.idle[sets] + 1, 0)
        if len(kept) and kept[0] == 0:
            # The residuals of a damped step are only promised ones.
            whitened = after.whitened_right if is_damped[0] else step.whitened_residuals
            squares = float(np.sum(whitened[0] ** 2))
            is_short = bool(is_damped[0] or length[0, 0] < 1)
            self.history.append(
                PassRecord(residuals[0], parameters[0], point.misclosures[0], squares, is_short)
            )

        if np.isfinite(region.radius[kept]).any():
            gain = self._gain(current, after, step.corrections, promised)
            region.resize(kept, step.corrections[is_kept], gain[is_kept])
        self.residuals[kept], self.parameters[kept] = residuals[is_kept], parameters[is_kept]
        self.standardised[kept] += (length * (step.standardised - self.standardised[sets]))[is_kept]
        self.last_move[kept], self.step_length[kept] = move[is_kept], length[is_kept, 0]
        self.point.put(kept, point.take(is_kept))
        self.passes[kept] += 1
        self.damped_passes[sets[is_kept & is_damped]] += 1
        self.failures[kept] = 0

        self.failures[failed] += 1
        region.shrink(failed, step.corrections[is_failed], self.parameters[failed])
        if not equations.is_explicit:  # damping holds back only the parameters
            self.step_length[failed] = length[is_failed, 0] / 2
            self.last_move[failed] = 0

    def _slack(self, current: Pass) -> Array:
        """Return, for each set, the change of √(vᵀPv) that rounding can explain."""
        of_norm = ROUNDING_MARGIN * EPSILON * current.right_size  # taken in doubles, whatever the arithmetic
        return np.asarray(ROUNDING_MARGIN * (current.noise + of_norm))

    def _is_no_worse(self, current: Pass, step: LinearSolution, after: Pass) -> Array:
        """Tell, for each set, whether the pass `after` the step is no worse than the `current` one.

        Explicit equations, which each give one observation, are judged by vᵀPv, and others by the size of
        their misclosures. A rise that rounding explains does not count.
        """
        if self.equations.is_explicit:
            return np.asarray(after.right_size <= current.right_size + self._slack(current))
        # vᵀPv may have to rise until the equations hold; the misclosures must not outgrow it.
        bound = np.max([current.right_size, current.misclosure_size, norm(doubles(step.standardised))], 0)
        return np.asarray(after.misclosure_size <= bound + self._slack(current))

    def _gain(self, current: Pass, after: Pass, corrections: Array, promised: Array) -> Array:
        """Return the fall of vᵀPv from `current` to `after`, over the fall to the `promised` √(vᵀPv).

        Where rounding hides those falls, the ratio is estimated from the slopes at the step's ends, or is 1.
        """
        before = current.right_size
        gain = (before**2 - after.right_size**2) / (before**2 - promised**2)
        # Near the minimum these differences are lost in rounding, but the slopes at the step's ends are not.
        first, last = (
            doubles(np.sum(linearised.whitened_right * times(linearised.design, corrections), axis=1))
            for linearised in (current, after)
        )
        by_slopes = (first + last) / (2 * first - norm(doubles(times(current.design, corrections))) ** 2)
        is_clear = before - promised > _FLAT * before + self._slack(current)
        return np.asarray(np.select([is_clear, first > 0], [gain, by_slopes], 1.0))

    def _step_length(self, sets: Array, move: Array, is_damped: Array) -> Array:
        """Return the share of its step that each of `sets` is to take.

        It shrinks when steps swing to and fro, and grows back to 1 when they keep their direction. A damped
        step of explicit equations is always taken whole.
        """
        last, length = self.last_move[sets], self.step_length[sets]
        ratio = np.nan_to_num(np.sum(move * last, axis=1) / np.sum(last * last, axis=1))
        swings = (ratio < _SWINGING) & ~is_damped & (self.passes[sets] > 1)
        shorter = length / np.minimum(1 - ratio, _MOST_SHORTENING)  # which would cancel a steady swing
        longer = np.minimum(_LENGTHENING * length, 1)
        is_held = is_damped & self.equations.is_explicit  # by the trust region alone
        return np.select([is_held, swings, ratio > _CREEPING], [1.0, shorter, longer], length)


def _is_on_plateau(before: Pass, after: Pass) -> Array:
    """Tell, for each set, whether a step has all but ended a parameter's effect, for no great gain.

    There is no way back from such a step.
    """
    has_faded = (after.column_norms < _FADED_COLUMN * before.column_norms).any(axis=1)
    return np.asarray(has_faded & (after.right_size >= _GREAT_GAIN * before.right_size))
