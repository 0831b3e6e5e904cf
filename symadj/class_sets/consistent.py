"""This module makes the observations of an adjustment's variant from a true geometry, noise and perhaps a
blunder.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from symadj.class_sets.defaults import uncertainties, written_notation
from symadj.errors import SymadjError
from symadj.formulas.program import Evaluation
from symadj.least_squares.linalg import Array, as_divisor, norm, times
from symadj.methods.evaluation import given_values
from symadj.methods.results import Result
from symadj.methods.stochastic import Correlation, Sets, precisions_of
from symadj.methods.system import System
from symadj.page.page import within_a_turn
from symadj.units.quantity import Quantity

_STAGES = 4  # a far geometry is reached in parts, so that it stays on the original's branch
_PASSES = 12
_COARSE = 3  # an observation is coarse if its last written digit is worth more than this many sigmas
_PARAMETER_SIGMAS = 30  # a parameter may move by this many sigmas where an observation moves by one
_CLOSED = 1e4  # a misclosure counts as zero below this many times the rounding of doubles
_SINGULAR = 1e-12  # of the largest singular value, with rows at unit length
_DEPENDENT = 1e-8  # a singular value below this is zero, with rows and columns at unit length
_NO_SHARE = 1e-9  # of the redundancy: a blunder in such an observation would not show
_HUGE = 1e100  # a derivative is cut off here, so that its square is still a double
_BLUNDER_SIGMAS = (6, 9)  # a blunder's range, in sigmas of its residual: well past any critical value
_SMALL_SIGMAS = 30
_HELD = 1e-4  # how freely a varied observation moves, beside the others: only if the conditions force it


@dataclass(frozen=True)
class Blunder:
    """A Blunder is a gross error that was planted in one observation. Its size is in SI."""

    observation: str
    size: float


def _freedom_of(result: Result, name: str) -> float:
    """Return how readily a parameter moves to meet the equations.

    One that starts at zero and ends within a few tens of σ, such as an instrument's constant, is a small
    correction by its nature. It hardly moves, and so stays small in every variant.
    """
    assert result.precision
    sigma = result.precision.sigmas[name]
    if sigma and not result.start[name] and abs(result.values[name]) < _SMALL_SIGMAS * sigma:
        return sigma * _HELD
    return _PARAMETER_SIGMAS * (sigma or 1.0)


class Surveyor:
    """A Surveyor simulates measuring the problem that `result` solved.

    The quantities in `held` have a rule of the teacher's, and stay as they were drawn unless the equations
    force them to move. Those in `given` are held too, and are not measured.
    """

    def __init__(
        self, result: Result, held: Collection[str], with_blunder: bool, given: Collection[str]
    ) -> None:
        """Prepare to simulate measurements around the adjusted values of `result`.

        The inputs in `held` and `given` move only if nothing else can, and the `given` ones get no blunder.
        Refuse `with_blunder` if there is no redundancy, and drop it if no observation could show one.
        """
        assert result.adjustment and result.precision
        self.result, self.model, self.with_blunder = result, result.model, with_blunder
        self.redundancies = result.adjustment.quality.redundancies
        if with_blunder and not self.redundancies.any():
            raise SymadjError(
                "with no redundancy a blunder cannot be found, so none is planted. Add an observation."
            )
        model, variables, held = self.model, self.model.program.variables, {*held, *given}
        self.origin = given_values(model)
        self.origin[: len(variables), 0] = [result.values[name] for name in variables]
        self.system = System(model, result.method, Sets(model.program.values(self.origin), {}))
        self.usual = uncertainties(result)
        freedom = [
            *self.usual,
            *(_freedom_of(result, name) for name in model.parameters),
        ]
        self.freedom = np.array(
            [size * (_HELD if name in held else 1) for name, size in zip(variables, freedom, strict=True)]
        )
        self.notations = {name: written_notation(result, name) for name in variables}
        self.correlation = Correlation(model)
        self.written = given_values(model)
        self.steps = np.array([self.notations[name].step for name in model.observations])
        # 60° beside 50°00′10″ is measured as finely, and only happens to be round.
        is_coarse = self.steps > _COARSE * self.usual
        self.is_round = is_coarse & self.redundancies[~is_coarse].any()
        self.given = given
        self._shares = self.redundancies * ~self.is_round * [name not in given for name in model.observations]
        self.with_blunder &= bool(self._shares.max() > _NO_SHARE)

    def binds(self, names: Collection[str]) -> bool:
        """Tell whether the equations set a condition that only the named inputs can meet."""
        design = self._design(self.model.program.run(self.origin), self.freedom)[0] / self.freedom
        design *= np.append(self.usual, self.freedom[len(self.usual) :])
        design /= as_divisor(norm(design))[:, None]
        others = design[:, [name not in names for name in self.model.program.variables]]
        others /= as_divisor(norm(others, axis=0))
        return bool(not others.size or np.linalg.matrix_rank(others, _DEPENDENT) < len(design))

    def true_geometry(self, drawn: Mapping[str, Array], count: int) -> tuple[Array, Array]:
        """Return true inputs for `count` sets, and in which sets they meet all the equations.

        They are reached by moving the original's adjusted values to the `drawn` ones, and correcting them on
        the way until the equations hold. So they may end far from the drawn ones, though held and given
        quantities move only if nothing else can. An observation that is written as a round value then goes to
        the nearest round one, and the others are corrected again. A set that fails may hold any numbers.
        """
        program, start = self.model.program, np.repeat(self.origin, count, axis=1)
        wanted = start.copy()
        for name in drawn.keys() & program.row.keys():
            row = program.row[name]
            wanted[row] = drawn[name]
            if name in self.given and name in self.model.directions:  # it is reached the short way round
                wanted[row] -= np.round((wanted[row] - start[row]) / math.tau) * math.tau
        true, closes = self._closed(start, wanted, self.freedom)
        if not len(rows := np.flatnonzero(self.is_round)):
            return true, closes
        wanted, freedom, steps = true.copy(), self.freedom.copy(), self.steps[rows, None]
        wanted[rows] = self.written[rows] + np.round((true[rows] - self.written[rows]) / steps) * steps
        freedom[rows] = self.usual[rows] * _HELD
        return self._closed(true, wanted, freedom)

    def _closed(self, inputs: Array, wanted: Array, freedom: Array) -> tuple[Array, Array]:
        """Move `inputs` in place towards `wanted`, in stages, and correct them to meet the equations.

        `freedom` says how readily each variable is corrected. Return the inputs, and in which sets the
        equations hold.
        """
        program, shift = self.model.program, (wanted - inputs) / _STAGES
        with np.errstate(all="ignore"):
            for done in range(2 * _STAGES + _PASSES):
                if done < 2 * _STAGES and done % 2 == 0:
                    inputs += shift
                evaluation = program.run(inputs)
                point = self.system.linearisation(evaluation)
                closes = np.asarray((np.abs(point.misclosures) <= _CLOSED * point.rounding).all(axis=1))
                if done >= 2 * _STAGES and closes.all():
                    break
                design = self._design(evaluation, freedom)
                sizes = as_divisor(norm(design))
                step = times(
                    np.linalg.pinv(design / sizes[..., None], _SINGULAR),
                    np.nan_to_num(point.misclosures) / sizes,
                )
                inputs[: len(freedom)] -= (step * freedom * ~closes[:, None]).T
        return inputs, closes

    def _design(self, evaluation: Evaluation, freedom: Array) -> Array:
        """Return each set's derivatives of the equations, scaled by `freedom` and kept finite."""
        jacobian = self.model.program.jacobian(evaluation, self.model.equation_keys)
        return np.asarray(np.clip(np.nan_to_num(np.moveaxis(jacobian, -1, 0) * freedom), -_HUGE, _HUGE))

    def noise_sizes(self, inputs: Array, drawn: Mapping[str, Array]) -> Array:
        """Return the sigma of each observation's noise, for each set of `inputs`.

        If the problem states no sigmas, they come from the original adjustment. Otherwise those in
        `drawn` replace the stated ones.
        """
        assert self.result.adjustment
        if not self.result.adjustment.quality.has_apriori:
            return np.repeat(self.usual[:, None], inputs.shape[1], axis=1)
        return precisions_of(
            self.model, Sets(self.model.program.values(inputs), drawn), is_adjustment=True
        ).sigmas

    def measure(
        self, true: Array, sigmas: Array, rng: np.random.Generator, decimals: int = 0
    ) -> tuple[dict[str, Quantity], Blunder | None]:
        """Return one set of measured and starting values around the `true` ones, and its blunder if any.

        The noise is left to chance. It follows `sigmas`, but is at least a third of the last digit. The
        measured values have the original's digits and `decimals` more.
        """
        names = self.model.observations
        steps = np.where(self.is_round, 0, self.steps / 10**decimals)
        noise = self.correlation.times_root(rng.standard_normal(len(names)), transpose=True)
        values = true[: len(names)] + noise * np.maximum(sigmas, steps / 3)
        if blunder := self.blunder(sigmas, steps, rng):
            values[names.index(blunder.observation)] += blunder.size
        return self.written_values(values, np.full(len(names), decimals)) | self.starts(true), blunder

    def blunder(self, sigmas: Array, steps: Array, rng: np.random.Generator) -> Blunder | None:
        """Draw a blunder of whole `steps` that stands out from the `sigmas`, or None if none is wanted.

        It falls on a well controlled observation that is neither given nor round.
        """
        if not self.with_blunder:
            return None
        row = int(rng.choice(np.flatnonzero(self._shares >= self._shares.max() / 3)))
        size = (
            rng.uniform(*_BLUNDER_SIGMAS) * max(sigmas[row], steps[row] / 2) / np.sqrt(self.redundancies[row])
        )
        rounded = np.ceil(size / steps[row]) * steps[row]
        return Blunder(self.model.observations[row], float(rng.choice([-1, 1]) * rounded))

    def written_values(self, values: Array, decimals: Array) -> dict[str, Quantity]:
        """Round the observations' `values` to the original's digits, and to each one's `decimals` more.

        Directions are reduced to one turn. The quantities are returned by the observations' names.
        """
        written = {}
        for name, value, more in zip(
            self.model.observations, values.tolist(), decimals.tolist(), strict=True
        ):
            notation = self.notations[name].with_decimals(self.notations[name].decimals + more)
            reduced = within_a_turn(value, notation) if name in self.model.directions else value
            written[name] = Quantity.rounded(reduced, notation)
        return written

    def starts(self, true: Array) -> dict[str, Quantity]:
        """Return starting values that miss the `true` parameters as the original's miss its results.

        A parameter that starts at zero needs no data, and a network's datum rests on the starts of its
        coordinates. Those keep their starts, and are left out.
        """
        rows, result = self.model.program.row, self.result
        held = self.model.survey.datum_coordinates if self.model.survey else ()
        return {
            name: Quantity.rounded(start + true[rows[name]] - result.values[name], self.notations[name])
            for name in self.model.parameters
            if name not in held and (start := result.start[name])
        }

    def conditioning(self, inputs: Array) -> Array:
        """Return, for each set of `inputs`, how far the equations are from singular.

        That is the least singular value of their rows or of the parameters' columns, each at unit length.
        """
        with np.errstate(all="ignore"):
            design = self._design(self.model.program.run(inputs), self.freedom) / self.freedom
        count = len(self.usual)
        rows = design * np.append(self.usual, self.freedom[count:] / _PARAMETER_SIGMAS)
        rows /= as_divisor(norm(rows))[..., None]
        parts = [rows]
        if self.model.parameters:
            parts.append(rows[..., count:] / as_divisor(norm(rows[..., count:], axis=1))[:, None])
        return np.asarray(np.min([np.linalg.svd(part, compute_uv=False)[:, -1] for part in parts], axis=0))
