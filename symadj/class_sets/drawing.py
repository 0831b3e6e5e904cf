"""One variant for each student: sensible, different from the others, and fixed by the seed and the id."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symadj.class_sets.consistent import Blunder, Surveyor
from symadj.class_sets.defaults import default_rules, slope_change, uncertainties
from symadj.class_sets.requirements import read_requirement
from symadj.class_sets.rules import read_rules
from symadj.errors import SymadjError, quoted
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import chi_square_bounds
from symadj.marking.marking import reference
from symadj.problem.methods.batch import Batch, solve_batch
from symadj.problem.methods.evaluation import given_values
from symadj.problem.model import Model
from symadj.problem.problem import Problem, declarations_of, model_of, solution_of
from symadj.problem.validation import marks_of
from symadj.units.quantity import Quantity

_MOST_DRAWS = 3000  # for one student
_MOST_DRAWS_SOLVED = 300  # when a requirement is a function, which needs a full solution of each
_DRAWS_HELD_TO_SIGMAS = 60  # after these, coarse digits may make the misclosures larger than the sigmas would
_DRAWS_PER_WIDENING = 20
_REPEAT = "being different from the other variants"


@dataclass(frozen=True)
class Draw:
    attempt: int
    inputs: dict[str, Quantity]
    blunder: Blunder | None


class Drawer:
    def __init__(self, problem: Problem, seed: int, number: int, with_blunder: bool) -> None:
        """`number` is the problem's place on the sheet."""
        self.problem, self._seed = problem, f"{seed}\0{number}"
        self.model, self.original = model_of(problem), reference(problem)
        declared, marks = declarations_of(problem), marks_of(declarations_of(problem))
        own = read_rules(self.model, declared.vary, marks)
        widenings = (1, 2, 2.9)
        self.rules = (
            [{(key,): rule for key, rule in own.items()}]
            if own
            else [default_rules(self.original, by) for by in widenings]
        )
        self.functions = [condition for condition in declared.requirements if callable(condition)]
        self.requirements = [
            read_requirement(self.model, given, marks)
            for given in declared.requirements
            if not callable(given)
        ]
        self.surveyor = Surveyor(self.original, own, with_blunder) if self.original.adjustment else None
        self._held = own.keys()
        self.rejections: Counter[str] = Counter()

    def variant(self, draw: Draw) -> Model:
        return self.model.with_inputs(draw.inputs)

    def draw_all(self, ids: Sequence[str]) -> list[Draw]:
        """Of two equal variants, the later id's is drawn again."""
        possible = math.prod(rule.count for rule in self.rules[-1].values())
        if possible < len(ids) and not self.surveyor:
            raise SymadjError(
                f"[vary] allows only {possible:.0f} different variant(s), and {len(ids)} are needed. Widen "
                "a range, or vary more quantities."
            )
        draws = self._accepted(ids[:1], 0) + self._accepted(
            ids[1:], 0
        )  # an impossible set fails on the first
        seen: set[tuple[float, ...]] = set()
        for place, student in enumerate(ids):
            while (numbers := tuple(quantity.si for quantity in draws[place].inputs.values())) in seen:
                self.rejections[_REPEAT] += 1
                (draws[place],) = self._accepted([student], draws[place].attempt + 1)
            seen.add(numbers)
        return draws

    def _accepted(self, ids: Sequence[str], first: int) -> list[Draw]:
        """Each student's first acceptable draw, from attempt `first` on."""
        found: dict[str, Draw] = {}
        attempt, width = first, 1
        while pending := [student for student in ids if student not in found]:
            if attempt >= (_MOST_DRAWS_SOLVED if self.functions else _MOST_DRAWS):
                cause, count = self.rejections.most_common(1)[0]
                raise SymadjError(
                    f"no variant was found for {quoted(pending[0])} in {attempt} draws. Most draws "
                    f"({count}) failed on {cause}. Widen the ranges in [vary], or ease the condition."
                )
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
        for keys, rule in self.rules[min(attempt // _DRAWS_PER_WIDENING, len(self.rules) - 1)].items():
            drawn |= dict.fromkeys(keys, rule.draw(rng))
        return drawn

    def _tried(self, cases: Sequence[tuple[str, int]]) -> list[Draw | None]:
        generators = [self._generator(*case) for case in cases]
        inputs = [self._drawn(rng, attempt) for rng, (_, attempt) in zip(generators, cases, strict=True)]
        blunders: list[Blunder | None] = [None] * len(cases)
        tests: dict[str, Array] = {}
        if surveyor := self.surveyor:
            drawn = _arrays(inputs)
            true, tests["meeting the equations with a true geometry"] = surveyor.true_geometry(
                drawn, len(cases)
            )
            tests["keeping lengths and angles positive"] = surveyor.keeps_signs(true, self._held)
            true = np.where(np.abs(true) < 1e30, true, surveyor.origin)
            sigmas = np.nan_to_num(surveyor.noise_sizes(true, drawn))
            for place, rng in enumerate(generators):
                written, blunders[place] = surveyor.measure(true[:, place], sigmas[:, place], rng)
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
            Draw(case[1], own, blunder) if fine else None
            for case, fine, own, blunder in zip(cases, is_fine, inputs, blunders, strict=True)
        ]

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
            "having a misclosure": (np.abs(batch.residuals) > 1e-6 * self.surveyor.usual[:, None]).any(axis=0)
        }
        sigma0 = batch.sigma0 if quality.has_apriori else quality.sigma0_aposteriori
        if not self.surveyor.with_blunder and sigma0 is not None:
            is_likely = batch.weighted_squares <= chi_square_bounds(quality.r, 0.998)[1] * sigma0**2
            tests["having misclosures that suit the sigmas"] = is_likely | (attempts >= _DRAWS_HELD_TO_SIGMAS)
        return tests

    def _suits_functions(self, draw: Draw) -> bool:
        solution = (
            solution_of(self.problem, self.variant(draw).with_options(samples=None))
            if self.functions
            else None
        )
        failed: list[Callable[..., object]] = [
            function for function in self.functions if not function(solution)
        ]
        self.rejections.update(
            f"the condition {getattr(function, '__name__', function)}" for function in failed
        )
        return not failed


def _arrays(inputs: Sequence[dict[str, Quantity]]) -> dict[str, Array]:
    return {key: np.array([own[key].si for own in inputs]) for key in inputs[0]}
