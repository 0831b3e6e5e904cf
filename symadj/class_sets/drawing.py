"""One variant for each student: sensible, different from the others, and fixed by the seed and the id."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from symadj.class_sets.consistent import Blunder, Surveyor
from symadj.class_sets.defaults import default_rules, slope_change, uncertainties
from symadj.class_sets.record import Setup
from symadj.class_sets.requirements import read_requirement
from symadj.class_sets.rules import fingerprint, given_quantities, read_rules
from symadj.class_sets.signs import range_tests, sizes_of
from symadj.errors import SymadjError, at, quoted
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import chi_square_bounds
from symadj.marking.marking import reference
from symadj.methods.batch import Batch, solve_batch
from symadj.methods.evaluation import given_values
from symadj.methods.results import Result
from symadj.methods.solve import converged, solve
from symadj.model.model import Model
from symadj.model.validation import marks_of
from symadj.problem.problem import Problem, declarations_of, model_of
from symadj.problem.solution import Solution
from symadj.units.quantity import Quantity

_MOST_DRAWS = 3000  # for one student
_MOST_DRAWS_SOLVED = 300  # when a requirement is a function, which needs a full solution of each
_DRAWS_HELD_TO_SIGMAS = 60  # after these, coarse digits may make the misclosures larger than the sigmas would
_DRAWS_AT_ONCE = 8
_DRAWS_PER_WIDENING = 20
# Of the default ranges, each with its refinement. With 3, an angle could reach zero.
_WIDENINGS = ((1, 0), (2, 0), (2.9, 0), (2.9, 1), (2.9, 2), (2.9, 3))
_DIVERGED = 1e30  # in SI: no geometry that closes has such a value
_NO_RESIDUAL = 1e-6  # of an observation's usual error
_LIKELY = 0.998  # the two-sided level of the global test that a variant must pass
_REPEAT = "being different from the other variants"


@dataclass(frozen=True)
class Draw:
    attempt: int
    inputs: dict[str, Quantity]
    blunder: Blunder | None
    results: tuple[str, ...] = ()  # to tell two draws that come to the same; a kept one has none


@dataclass(frozen=True)
class Template:
    """The teacher's problem, which a draw makes into a variant."""

    model: Model
    original: Result
    symbols: dict[str, sp.Symbol]
    sources: list[Path]

    def variant(self, draw: Draw) -> Model:
        return self.model.with_inputs(draw.inputs)

    def result(self, draw: Draw, **options: object) -> Result:
        with at(self.sources[0] if self.sources else ""):
            return solve(self.variant(draw).with_options(**options))

    def results(self, draws: Sequence[Draw]) -> Iterator[Result]:
        """Where the passes stop early, how far each is from its minimum is found for all at once."""
        adjustment = self.original.adjustment
        if not adjustment or adjustment.is_converged:
            yield from map(self.result, draws)
            return
        for _, members in groupby(draws, lambda draw: draw.inputs.keys()):
            alike = list(members)
            final = converged(self.original, _arrays([draw.inputs for draw in alike]))
            for place, draw in enumerate(alike):
                with at(self.sources[0] if self.sources else ""):
                    result = solve(self.variant(draw), final.of_set(place))
                yield result

    def solution(self, draw: Draw, **options: object) -> Solution:
        return Solution(self.result(draw, **options), self.symbols, self.sources)


class Drawer:
    def __init__(self, problem: Problem, seed: int, place: int, with_blunder: bool) -> None:
        """`place` is the problem's on the sheet."""
        self._seed = f"{seed}\0{place}"
        self.model, self.original = model_of(problem), reference(problem)
        declared, marks = declarations_of(problem), marks_of(declarations_of(problem))
        self.template = Template(self.model, self.original, declared.symbols, list(declared.sources))
        self._own_rules = own = read_rules(self.model, declared.vary, marks)
        self.held = set(own)  # the keys that have a rule of the teacher's
        self.rules = (
            [{(key,): rule for key, rule in own.items()}] if own else default_rules(self.original, _WIDENINGS)
        )
        self.functions = [condition for condition in declared.requirements if callable(condition)]
        self.requirements = [
            read_requirement(self.model, given, marks)
            for given in declared.requirements
            if not callable(given)
        ]
        self.surveyor = Surveyor(self.original, own, with_blunder) if self.original.adjustment else None
        self._sizes = sizes_of(self.original, own, self.requirements)
        self.rejections: Counter[str] = Counter()

    @property
    def setup(self) -> Setup:
        """The numbers and rules that the variants are drawn from. A rule replaces its key's own value."""
        setup = {key: fingerprint(quantity) for key, quantity in given_quantities(self.model).items()}
        setup |= {key: rule.declared for key, rule in self._own_rules.items()}
        if self.surveyor and self.surveyor.with_blunder:
            setup["--blunder"] = "planted"
        return setup

    @property
    def varied_keys(self) -> list[str]:
        """Those of a usual draw, in its order."""
        keys = [key for shared in self.rules[0] for key in shared]
        if self.surveyor:
            keys += [
                *self.model.observations,
                *(own for own in self.model.parameters if self.original.start[own]),
            ]
        return list(dict.fromkeys(keys))

    def may_vary(self, key: str) -> bool:
        """With no rules of the teacher's, it is up to the release which parts of an observation do."""
        name, _, part = key.partition(".")
        is_by_default = not self.held and name in self.model.observations and part in ("", "error", "sigma")
        return is_by_default or key in self.varied_keys

    def allows(self, inputs: Mapping[str, Quantity]) -> bool:
        """Whether the numbers lie within the teacher's rules. Measuring moves an adjustment's out of them."""
        measured = self.model.program.variables if self.surveyor else ()
        return all(
            abs(np.clip(inputs[key].si, rule.lowest, rule.highest) - inputs[key].si)
            <= inputs[key].notation.step / 2
            for key, rule in self._own_rules.items()
            if key not in measured
        )

    def meeting_requirements(self, draws: Mapping[str, Draw]) -> dict[str, Draw]:
        """Of draws that were made elsewhere, those that have a solution and meet the requirements."""
        found = {}
        for _, members in groupby(draws.items(), lambda member: member[1].inputs.keys()):
            alike = dict(members)
            arrays = _arrays([draw.inputs for draw in alike.values()])
            batch = solve_batch(self.model, arrays)
            tests = [batch.solved, *(own.holds(self.model, arrays, batch) for own in self.requirements)]
            for (student, draw), is_fine in zip(alike.items(), np.all(tests, axis=0), strict=True):
                if is_fine and self._suits_functions(draw):
                    found[student] = draw
        return found

    def draw_all(self, ids: Sequence[str], kept: Mapping[str, Draw]) -> dict[str, Draw]:
        """The `kept` draws stand. Of two other equal variants, the later id's is drawn again."""
        possible = math.prod(rule.count for rule in self.rules[-1].values())
        new = [student for student in ids if student not in kept]
        if new and possible < len(ids) and not self.surveyor:
            raise SymadjError(
                f"[vary] allows only {possible:.0f} different variant(s), and {len(ids)} are needed. Widen "
                "a range, or vary more quantities."
            )
        draws, originals = dict(kept), given_quantities(self.model)

        def numbers(draw: Draw) -> frozenset[tuple[str, float]]:
            return frozenset((key, quantity.si) for key, quantity in (originals | draw.inputs).items())

        seen: set[object] = set(map(numbers, kept.values()))
        first = self._accepted(new[:1])  # an impossible set fails here, before the whole class is tried
        for student, draw in zip(new, first + self._accepted(new[1:]), strict=True):
            later = self._later(student, draw.attempt)
            while numbers(draw) in seen or draw.results in seen:
                self.rejections[_REPEAT] += 1
                draw = next(later)
            seen.update(filter(None, [numbers(draw), draw.results]))
            draws[student] = draw
        return {student: draws[student] for student in ids}

    def _later(self, student: str, attempt: int) -> Iterator[Draw]:
        """A student's further acceptable draws. Several at once cost little more than one."""
        width = _DRAWS_AT_ONCE
        while True:
            self._refuse_endless(student, attempt)
            draws = self._tried([(student, attempt + 1 + more) for more in range(width)])
            yield from (draw for draw in draws if draw and self._suits_functions(draw))
            if (level := self._level(attempt + 1)) < len(self.rules) - 1:  # these ranges are used up
                attempt = max((level + 1) * _DRAWS_PER_WIDENING - 1, attempt + width)
            else:
                attempt, width = attempt + width, min(3 * width, 10 * _DRAWS_AT_ONCE)

    def _level(self, attempt: int) -> int:
        return min(attempt // _DRAWS_PER_WIDENING, len(self.rules) - 1)

    def _refuse_endless(self, student: str, attempt: int) -> None:
        if attempt >= (_MOST_DRAWS_SOLVED if self.functions else _MOST_DRAWS):
            cause, count = self.rejections.most_common(1)[0]
            raise SymadjError(
                f"no variant was found for {quoted(student)} in {attempt} draws. Most draws "
                f"({count}) failed on {cause}. Widen the ranges in [vary], or ease the condition."
            )

    def _accepted(self, ids: Sequence[str]) -> list[Draw]:
        """Each student's first acceptable draw."""
        found: dict[str, Draw] = {}
        attempt, width = 0, 1
        while pending := [student for student in ids if student not in found]:
            self._refuse_endless(pending[0], attempt)
            cases = [(student, own) for student in pending for own in range(attempt, attempt + width)]
            for (student, _), draw in zip(cases, self._tried(cases), strict=True):
                if draw and student not in found and self._suits_functions(draw):
                    found[student] = draw
            attempt, width = (
                attempt + width,
                min(2 * width, max(500 // len(pending), 1), 10 if self.functions else 500),
            )
        return [found[student] for student in ids]

    def _generator(self, student: str, attempt: int) -> np.random.Generator:
        digest = hashlib.sha256(f"{self._seed}\0{student}\0{attempt}".encode()).digest()
        return np.random.default_rng(int.from_bytes(digest))

    def _drawn(self, rng: np.random.Generator, attempt: int) -> dict[str, Quantity]:
        drawn: dict[str, Quantity] = {}
        for keys, rule in self.rules[self._level(attempt)].items():
            drawn |= dict.fromkeys(keys, rule.draw(rng))
        return drawn

    def _tried(self, cases: Sequence[tuple[str, int]]) -> list[Draw | None]:
        generators = [self._generator(*case) for case in cases]
        inputs = [self._drawn(rng, attempt) for rng, (_, attempt) in zip(generators, cases, strict=True)]
        keys = dict.fromkeys(key for own in inputs for key in own)  # a wider range may vary more of them
        if any(len(own) < len(keys) for own in inputs):
            originals = given_quantities(self.model)
            inputs = [{key: own.get(key) or originals[key] for key in keys} for own in inputs]
        blunders: list[Blunder | None] = [None] * len(cases)
        tests: dict[str, Array] = {}
        if surveyor := self.surveyor:
            drawn = _arrays(inputs)
            true, tests["meeting the equations with a true geometry"] = surveyor.true_geometry(
                drawn, len(cases)
            )
            tests |= range_tests(self.original, self._sizes, self._own_rules, true)
            true = np.where(np.abs(true) < _DIVERGED, true, surveyor.origin)
            sigmas = np.nan_to_num(surveyor.noise_sizes(true, drawn))
            for place, rng in enumerate(generators):
                decimals = max(_WIDENINGS[self._level(cases[place][1])][1] - 1, 0)
                written, blunders[place] = surveyor.measure(true[:, place], sigmas[:, place], rng, decimals)
                inputs[place] |= written
        arrays = _arrays(inputs) or {
            self.model.program.inputs[0]: np.full(len(cases), given_values(self.model)[0, 0])
        }
        batch = solve_batch(self.model, arrays)
        tests |= {
            "having a solution": batch.solved,
            "being well conditioned": self._is_well_conditioned(batch),
        }
        tests |= self._misclosure_tests(batch, np.array([attempt for _, attempt in cases]))
        tests |= {
            f"the condition {quoted(own.text)}": own.holds(self.model, arrays, batch) | ~batch.solved
            for own in self.requirements
        }
        for cause, passed in tests.items():
            self.rejections[cause] += int((~passed & (batch.solved | (cause == "having a solution"))).sum())
        is_fine = np.all(list(tests.values()), axis=0)
        return [
            Draw(attempt, inputs[place], blunders[place], self._results(batch, place))
            if is_fine[place]
            else None
            for place, (_, attempt) in enumerate(cases)
        ]

    def _results(self, batch: Batch, place: int) -> tuple[str, ...]:
        """The teacher's own rules may well give equal ones."""
        model = self.model
        if self.held:
            return ()
        rows = [model.program.row[name] for name in model.unknowns or model.observations]
        parts = (own[rows, place] for own in (batch.values, batch.errors, batch.sigmas) if own is not None)
        return tuple(f"{figure:.9g}" for part in parts for figure in part)

    def _is_well_conditioned(self, batch: Batch) -> Array:
        """Not much nearer to a singular case than the original is."""
        count = len(self.model.program.inputs)
        origin = np.array([[self.original.values[name]] for name in self.model.program.inputs])
        inputs = np.concatenate([origin, np.where(batch.solved, batch.values[:count], origin)], axis=1)
        moved = inputs.copy()
        sizes = uncertainties(self.original)
        moved[: len(sizes)] += (sizes * np.resize([1, -1, -1, 1, 1], len(sizes)))[:, None]
        change = slope_change(self.original, inputs, moved)
        is_fine = change[1:] <= max(0.1, 3 * change[0])
        if self.surveyor:
            conditioning = self.surveyor.conditioning(inputs)
            is_fine &= conditioning[1:] >= min(conditioning[0], 0.3) / 10
        return np.asarray(is_fine)

    def _misclosure_tests(self, batch: Batch, attempts: Array) -> dict[str, Array]:
        adjustment = self.original.adjustment
        if not (self.surveyor and adjustment and adjustment.quality.r):
            return {}
        assert batch.residuals is not None and batch.weighted_squares is not None and batch.sigma0 is not None
        quality = adjustment.quality
        tests: dict[str, Any] = {
            "having a misclosure": (
                np.abs(batch.residuals) > _NO_RESIDUAL * self.surveyor.usual[:, None]
            ).any(axis=0)
        }
        sigma0 = batch.sigma0 if quality.has_apriori else quality.sigma0_aposteriori
        if not self.surveyor.with_blunder and sigma0 is not None:
            is_likely = batch.weighted_squares <= chi_square_bounds(quality.r, _LIKELY)[1] * sigma0**2
            tests["having misclosures that suit the sigmas"] = is_likely | (attempts >= _DRAWS_HELD_TO_SIGMAS)
        return tests

    def _suits_functions(self, draw: Draw) -> bool:
        if not self.functions:
            return True
        solution = self.template.solution(draw, samples=None)
        failed: list[Callable[..., object]] = [
            function for function in self.functions if not function(solution)
        ]
        self.rejections.update(
            f"the condition {getattr(function, '__name__', function)}" for function in failed
        )
        return not failed


def _arrays(inputs: Sequence[dict[str, Quantity]]) -> dict[str, Array]:
    return {key: np.array([own[key].si for own in inputs]) for key in inputs[0]}
