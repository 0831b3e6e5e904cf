"""This module measures an adjustment's variants so that their misclosures are alike and show in the results.

The bounds come from the teacher's problem alone, so no variant depends on who else is in the class.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, product

import numpy as np

from symadj.class_sets.consistent import Blunder, Surveyor
from symadj.class_sets.moves import Move, allowances, asked_moves, is_hand_work, least_moves, near_zero
from symadj.class_sets.noise_search import Demands, search
from symadj.errors import SymadjError
from symadj.least_squares.linalg import Array, as_divisor, norm
from symadj.least_squares.quality import chi_square_bounds
from symadj.methods.solve import solve
from symadj.methods.stochastic import Sets, precisions_of
from symadj.units.quantity import Quantity

_EACH = (0.65, 1.65)  # a condition's misclosure, in its own sigmas
_TOGETHER = (0.7, 1.4)  # σ̂₀ over σ₀, where there are several conditions
_AS_ORIGINAL = (0.7, 1.2)  # σ̂₀ over the original's; the other demands favour the upper end
_DRIFT = 1.25  # a misclosure keeps the original's bounds while its sigma is within this factor of that one's
_SCALES = (1.0, 1.3)  # of the noise; a larger one would fail the global test
_FREE_SCALES = (1.8, 2.5, 3.5, 5.0, 7.0)  # where no sigmas are stated
_GROSS = 0.01  # of the values: noise is not scaled up past this, and the digits are refined instead
_FINEST = 0.01  # of the sigma: no added digit is worth less
_MOST_DECIMALS = 4  # that are added
_ROOM = 1.25  # a plan leaves this margin, for other geometries and so that the misclosures still differ
_REACH = 1.2  # in sigmas of a move: noise that suits the sigmas seldom gives more, beside the other demands
_TRIALS = 3  # searches that a plan must pass
_PILOTS, _OVER_PILOTS = 2, 1.2  # variants that show what marking allows, and the margin for other variants
_NARROW = 1.5  # of the least move: what marking allows in a variant stays below this
_INSIDE = 0.99  # of a bound of the global test, which the linearisation must not cross


@dataclass(frozen=True)
class Plan:
    """A Plan says how the variants of one problem are measured."""

    decimals: Array  # for each observation, how many it gets beyond the original's
    scale: float  # of the noise
    moves: Array  # the least size of each asked move, or 0 where it is out of reach
    bounds_each: bool = True  # Each condition's misclosure is bounded, and not only all of them together.


@dataclass(frozen=True)
class _Effects:
    """_Effects hold the matrices that turn errors of measurement into their effects, at one true geometry."""

    root: Array  # of the observations' covariance
    whitened: Array  # gives a vector whose squared length is vᵀPv/σ₀²
    misclosures: Array  # of the equations that have no parameter
    moves: Array
    offsets: Array  # of the moves, from starting values that are not the true ones


class Shaper:
    """A Shaper measures as its `surveyor` does, but picks noise that makes the variants alike."""

    def __init__(self, surveyor: Surveyor) -> None:
        assert surveyor.result.adjustment
        self._surveyor, self._model = surveyor, surveyor.model
        self._quality, self.moves = surveyor.result.adjustment.quality, asked_moves(surveyor.result)
        self.has_sigmas = self._quality.has_apriori
        self._is_given = np.array([name in surveyor.given for name in self._model.observations])
        round_names = list(compress(self._model.observations, surveyor.is_round))
        # Round values cannot stay round if a condition holds among them alone.
        self._is_round = surveyor.is_round & bool(round_names and not surveyor.binds(round_names))
        self._is_free = ~self._is_given & ~self._is_round
        # Marking finds that a copied round value has too few digits, so its allowance does not count.
        still_round = set(compress(self._model.observations, self._is_round))
        self._is_fine = np.array([move.name not in still_round for move in self.moves], dtype=bool)
        self._least: dict[bytes, Array] = {}
        program, parameters = self._model.program, set(self._model.parameters)
        self._conditions = [
            parameters.isdisjoint(program.variables_of(key)) for key in self._model.equation_keys
        ]

    @cached_property
    def _sigmas(self) -> Array:
        """Return the original's sigmas. Where it states only weights, they get the size of its residuals."""
        surveyor = self._surveyor
        sets = Sets(self._model.program.values(surveyor.origin), {})
        sigmas = precisions_of(self._model, sets, is_adjustment=True).sigmas[:, 0]
        if self._quality.has_apriori:
            return np.asarray(sigmas)
        sizes = np.maximum(surveyor.usual, np.where(self._is_round, 0, surveyor.steps / 3))
        return np.asarray(sigmas * np.median(sizes / sigmas))

    def _effects(self, true: Array, sigmas: Array) -> _Effects:
        """Return how errors of the observations move the misclosures and the asked results.

        The adjustment is linearised at the `true` inputs, with these `sigmas` of the observations.
        """
        model, program, count = self._model, self._model.program, len(sigmas)
        evaluation = program.run(true[:, None].copy())
        design = np.nan_to_num(program.jacobian(evaluation, model.equation_keys)[..., 0])
        root = self._surveyor.correlation.times_root(np.eye(count)) * sigmas[:, None]
        sizes = norm(design[:, :count] @ root)
        # A constraint has no observation, so its parameters give its row a size.
        scaled = (
            design / as_divisor(np.where(sizes > 0, sizes, norm(design * self._surveyor.freedom)))[:, None]
        )
        of_observations, widths = scaled[:, :count], as_divisor(norm(scaled[:, count:], axis=0))
        of_parameters = scaled[:, count:] / widths
        solving = np.linalg.pinv(of_parameters)
        reduced = (of_observations - of_parameters @ solving @ of_observations) @ root
        basis = np.linalg.svd(reduced, full_matrices=False)[2][: self._quality.r]
        whitened = basis @ np.linalg.pinv(root / sigmas[:, None]) / sigmas
        residuals = -root @ basis.T @ whitened
        parameters = -solving @ of_observations @ (np.eye(count) + residuals) / widths[:, None]
        starts = self._surveyor.starts(true)
        from_starts = [
            true[program.row[name]]
            - (starts[name].si if name in starts else self._surveyor.result.start[name])
            for name in model.parameters
        ]
        slopes = np.zeros((len(self.moves), len(program.variables)))
        for row, move in enumerate(self.moves):
            if move.name in program.variables:
                slopes[row, program.row[move.name]] = 1
            else:
                slopes[row] = np.nan_to_num(program.jacobian(evaluation, [move.name])[0, :, 0])
        moves, offsets = (
            slopes @ np.vstack([residuals, parameters]),
            slopes[:, count:] @ np.array(from_starts),
        )
        return _Effects(root, whitened, design[self._conditions, :count], moves, offsets)

    @cached_property
    def _original(self) -> _Effects:
        return self._effects(self._surveyor.origin[:, 0], self._sigmas)

    def _steps(self, decimals: Array) -> Array:
        """Return the worth of each observation's last digit. A round value counts as its finest like does."""
        steps, names = self._surveyor.steps / 10.0**decimals, self._model.observations
        for row in np.flatnonzero(self._is_round):
            dimension = self._model.dimensions[names[row]]
            steps[row] = steps[[self._model.dimensions[name] == dimension for name in names]].min()
        return np.asarray(steps)

    def _past_digits(self, decimals: Array) -> Array:
        """Return how large each asked move must be to show in the digits, with so many more `decimals`."""
        return least_moves(self._surveyor.result, self.moves, self._steps(decimals))

    def least_moves(self, decimals: Array) -> Array:
        """Return how large each asked move must be, if the observations have so many more `decimals`.

        It must show in the digits, and outgrow the rounding that marking allows for. That is found by solving
        a few variants at the original's geometry, once for each `decimals`.
        """
        if decimals.tobytes() not in self._least:
            surveyor, least, rng = self._surveyor, self._past_digits(decimals), np.random.default_rng(0)
            true = surveyor.origin[: len(decimals), 0]
            for _ in range(_PILOTS if self.moves and is_hand_work(self._model) else 0):
                noise = self._original.root @ rng.standard_normal(len(true)) * self._is_free
                with suppress(SymadjError):  # the digits alone then set the size
                    model = self._model.with_inputs(surveyor.written_values(true + noise, decimals))
                    pilot = solve(model.with_options(samples=None))
                    least = np.fmax(least, _OVER_PILOTS * allowances(pilot, self.moves) * self._is_fine)
            self._least[decimals.tobytes()] = least
        return self._least[decimals.tobytes()]

    def _refinements(self) -> Iterator[Array]:
        """Yield ever finer digits, as each observation's added decimals, starting with none.

        Each refines those of one dimension and last digit, which are written most coarsely for their sigmas.
        """
        decimals = np.zeros(len(self._sigmas), dtype=int)
        dimensions = [self._model.dimensions[name] for name in self._model.observations]
        while True:
            yield decimals
            steps = self._surveyor.steps / 10.0**decimals
            coarseness = steps / self._sigmas * (self._is_free & (decimals < _MOST_DECIMALS))
            if coarseness[row := int(coarseness.argmax())] < 10 * _FINEST * _INSIDE:
                return
            is_alike = np.isclose(steps, steps[row], atol=0) & [
                other == dimensions[row] for other in dimensions
            ]
            decimals = decimals + (is_alike & self._is_free)

    def _scales(self) -> list[float]:
        """Return the factors that the noise may be scaled by, from the smallest."""
        if self._quality.has_apriori:
            return list(_SCALES)
        share = np.median(self._sigmas / as_divisor(np.abs(self._surveyor.origin[: len(self._sigmas), 0])))
        return [*_SCALES, *(scale for scale in _FREE_SCALES if scale * share <= _GROSS)]

    @cached_property
    def _spread(self) -> Array:
        """Return the standard deviation of each asked move, under the original's sigmas.

        Observations that are given or stay round count as free of error.
        """
        return norm(self._original.moves @ (self._original.root * self._is_free[:, None]))

    def _is_in_reach(self, moves: Array, scale: float) -> Array:
        """Tell, for each of these least `moves`, whether noise of this `scale` readily gives it."""
        return np.asarray(moves * _ROOM <= _REACH * scale * self._spread + np.abs(self._original.offsets))

    def _plan(self, decimals: Array, scale: float) -> Plan:
        """Return the plan for these `decimals` and this `scale`.

        A move that is out of reach even with the finest digits and the largest noise need only show in the
        digits. If that is out of reach too, it is given up.
        """
        moves = self.least_moves(decimals)
        if not self._is_in_reach(moves, scale).all():
            *_, finest = self._refinements()
            largest = self._scales()[-1]
            lesser = self._past_digits(decimals) * self._is_in_reach(self._past_digits(finest), largest)
            moves = np.where(self._is_in_reach(self.least_moves(finest), largest), moves, lesser)
        return Plan(decimals, scale, moves)

    @cached_property
    def _usual(self) -> Plan:
        """Return the plan that suits the original, with the fewest digits and then the least noise.

        Without sigmas, several conditions are all that shows the precision, so there the least noise comes
        first. If the misclosures cannot each be bounded, they are bounded only together. If no plan is met
        even so, the one that comes nearest is returned.
        """
        ways = list(product(self._refinements(), self._scales()))
        if not self.has_sigmas and self._quality.r > 1:
            ways.sort(key=lambda way: way[1])
        misses: list[tuple[float, Plan]] = []
        for bounds_each in (True, False) if sum(self._conditions) > 1 else (True,):
            for way in ways:
                plan = replace(self._plan(*way), bounds_each=bounds_each)
                if not self._is_in_reach(plan.moves, plan.scale).all():
                    continue
                if not (miss := self._miss(plan)):
                    return plan
                misses.append((miss, plan))
        return min(misses, key=lambda pair: pair[0])[1]

    def _plans(self) -> Iterator[Plan]:
        """Yield the usual plan, and then the same with finer digits, for a geometry that needs them."""
        yield (usual := self._usual)
        for decimals in self._refinements():
            if decimals.sum() > usual.decimals.sum():
                yield replace(self._plan(decimals, usual.scale), bounds_each=usual.bounds_each)

    def _miss(self, plan: Plan) -> float:
        """Return how far a few searches at the original's geometry miss the plan's demands, with a margin."""
        true = self._surveyor.origin[: len(self._sigmas), 0]
        demands = self._demands(
            replace(plan, moves=plan.moves * _ROOM), self._original, true, 0 * true, 0 * true
        )
        # Round values close by themselves in a variant, whatever the original's adjustment does to them.
        demands = replace(demands, steps=demands.steps * self._is_free)
        return sum(search(demands, np.random.default_rng(trial))[1] for trial in range(_TRIALS))

    @property
    def decimals(self) -> Array:
        """Return how many decimals each observation of a usual variant has beyond the original's."""
        return self._usual.decimals

    def narrow_moves(self, sizes: Array) -> list[tuple[Move, ...]]:
        """Return, for each set of the moves' `sizes`, those that the usual plan reaches but that are small.

        Only the variant's full solution can tell whether marking allows for as much.
        """
        least = self.least_moves(self.decimals)
        is_small = (sizes < _NARROW * least[:, None]) | near_zero(self._surveyor.result, self.moves, sizes)
        is_narrow = (
            is_small & is_hand_work(self._model) & ((self._usual.moves >= least) & self._is_fine)[:, None]
        )
        return [tuple(compress(self.moves, column)) for column in is_narrow.T]

    def _lengths(self, scale: float) -> tuple[float, float]:
        """Return the bounds of √(vᵀPv)/σ₀. With stated sigmas, they lie within those of the global test."""
        r = self._quality.r
        together = _TOGETHER if self.has_sigmas else _AS_ORIGINAL
        low, high = (bound * scale * math.sqrt(r) for bound in (_EACH if r == 1 else together))
        if not self._quality.has_apriori:
            return low, high
        least, most = map(math.sqrt, chi_square_bounds(r, self._quality.confidence))
        high = min(high, most * _INSIDE)
        return min(max(low, least / _INSIDE), 0.8 * high), high

    def _demands(self, plan: Plan, effects: _Effects, true: Array, fixed: Array, blunder: Array) -> Demands:
        """Return the plan's demands on the errors of the `true` observations.

        `fixed` are the errors of those that are given. With a `blunder`, no single misclosure is bounded.
        """
        root = effects.root * self._is_free[:, None] * plan.scale
        sizes = norm(effects.misclosures @ effects.root)
        usual = np.clip(
            norm(self._original.misclosures @ self._original.root), sizes / _DRIFT, sizes * _DRIFT
        )
        is_bounded = (norm(effects.misclosures @ root) > 0) & (plan.bounds_each and not blunder.any())
        usual, is_asked = usual[is_bounded] * plan.scale, plan.moves > 0
        low, high = self._lengths(plan.scale)
        # One condition alone is bounded by its misclosure, which keeps the original's size.
        low *= 0 if self._quality.r == 1 and is_bounded.any() else 1
        steps = self._surveyor.steps / 10.0**plan.decimals * ~self._is_given
        return Demands(
            true,
            steps,
            root,
            fixed + blunder,
            np.vstack([effects.misclosures[is_bounded], effects.moves[is_asked]]),
            np.concatenate([0 * usual, effects.offsets[is_asked]]),
            np.concatenate([_EACH[0] * usual, plan.moves[is_asked]]),
            np.concatenate([_EACH[1] * usual, np.full(is_asked.sum(), np.inf)]),
            effects.whitened,
            (low, high),
            blunder,
        )

    def measure(
        self,
        true: Array,
        sigmas: Array,
        given: Mapping[str, Quantity],
        rng: np.random.Generator,
        decimals: int,
    ) -> tuple[dict[str, Quantity], Blunder | None]:
        """Return measured and starting values around the `true` inputs, and the blunder if one is planted.

        The misclosures have the planned sizes and every asked result moves visibly, as nearly as was found.
        The noise allows for the observations in `given`, whose values the caller puts back. The others have
        the original's digits and at least `decimals` more.
        """
        surveyor, names = self._surveyor, self._model.observations
        sigmas = sigmas if self._quality.has_apriori else self._sigmas
        effects, values = self._effects(true, sigmas), true[: len(names)]
        fixed = np.zeros(len(names))
        for row in np.flatnonzero(self._is_given):
            fixed[row] = given[names[row]].si - values[row]
            if names[row] in self._model.directions:
                fixed[row] = math.remainder(fixed[row], math.tau)
        first = self._usual
        blunder = surveyor.blunder(sigmas * first.scale, surveyor.steps / 10.0**first.decimals, rng)
        planted = np.array(
            [blunder.size if blunder and blunder.observation == name else 0.0 for name in names]
        )
        found = []
        for plan in self._plans():
            finer = replace(plan, decimals=np.maximum(plan.decimals, decimals * self._is_free))
            errors, miss = search(self._demands(finer, effects, values, fixed, planted), rng)
            found.append((miss, errors, finer.decimals))
            if not miss:
                break
        _, errors, added = min(found, key=lambda outcome: math.floor(outcome[0]))
        return surveyor.written_values(values + errors, added) | surveyor.starts(true), blunder

    @property
    def can_shape(self) -> bool:
        """Tell whether there is redundancy, and a controlled observation whose noise can be chosen."""
        return bool(self._quality.r and (self._is_free & self._quality.is_controlled).any())
