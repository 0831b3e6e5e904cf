"""This module draws a variant for each student. It is sensible, unlike the others, and fixed by the seed and
the id.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain, groupby, pairwise
from typing import Any

import numpy as np

from symadj.class_sets.consistent import Blunder, Surveyor
from symadj.class_sets.defaults import default_rules, slope_change, uncertainties
from symadj.class_sets.error_sizes import error_sizes_of
from symadj.class_sets.misclosures import Shaper
from symadj.class_sets.moves import Move, allowances, sizes_of_moves
from symadj.class_sets.record import Setup
from symadj.class_sets.requirements import read_requirement
from symadj.class_sets.rules import Rule, fingerprint, given_quantities, read_rules
from symadj.class_sets.signs import range_tests, sizes_of, zero_settings
from symadj.class_sets.template import Draw, Template, input_arrays
from symadj.errors import SymadjError, quoted
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import chi_square_bounds
from symadj.marking.marking import reference
from symadj.methods.batch import Batch, solve_batch
from symadj.methods.evaluation import given_values
from symadj.model.validation import decimal_marks_of
from symadj.page.question.parts import asked_points
from symadj.problem.problem import Problem, declarations_of, model_of
from symadj.units.quantity import Quantity

_MOST_DRAWS = 3000  # for one student
_MOST_DRAWS_SOLVED = 300  # when a requirement is a function, which needs a full solution of each
_RELATIVE_TABLES = ("relative_errors/", "relative_limits/", "relative_sigmas/")
_VANISHED = 1e-6  # of the original value
_DRAWS_HELD_TO_SIGMAS = 60  # after these, coarse digits may make the misclosures larger than the sigmas would
_DRAWS_HELD_ALIKE = 16  # after these, a variant that is unlike the others may meet the teacher's rules
_DRAWS_AT_ONCE = 8
_DRAWS_PER_WIDENING = 20
_LINKED_BATCHES = (0, 1, _DRAWS_AT_ONCE, _DRAWS_HELD_TO_SIGMAS, 140)  # the last reaches the widest ranges
# Each pair widens the default ranges and refines their digits. Widened by 3, an angle could reach zero.
_WIDENINGS = ((1, 0), (2, 0), (2.9, 0), (2.9, 1), (2.9, 2), (2.9, 3))
_DIVERGED = 1e30  # in SI: no geometry that closes has such a value
_NO_RESIDUAL = 1e-6  # of an observation's usual error
_LIKELY = 0.998  # the two-sided level of the global test that a variant must pass
_REPEAT = "being different from the other variants"


class Drawer:
    """A Drawer draws variants of one problem, and rejects those that are unsound or miss a requirement."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        place: int,
        with_blunder: bool,
        taken: Sequence[str] = (),
        keeps_geometry: bool = False,
    ) -> None:
        """Read the problem's rules and requirements. `place` is its position on the sheet, from 0.

        The names in `taken` come from each student's other problems, and are not drawn. With `keeps_geometry`
        and no rules, the observations vary only as if they were measured again. The original problem is
        solved here. An error is raised if that fails, or if a rule or a requirement is bad.
        """
        self._seed, self._taken = f"{seed}\0{place}", taken
        self.model, self.original = model_of(problem), reference(problem)
        declared, decimal_marks = declarations_of(problem), decimal_marks_of(declarations_of(problem))
        self.template = Template(self.model, self.original, declared.symbols, list(declared.sources))
        self._declared_rules = read_rules(self.model, declared.vary, decimal_marks)
        self.overridden = [key for key in self._declared_rules if key.partition(".")[0] in taken]
        self._teacher_rules = teacher_rules = {
            key: rule for key, rule in self._declared_rules.items() if key not in self.overridden
        }
        self.held = set(teacher_rules)  # the keys that have a rule of the teacher's
        self.rules: list[dict[tuple[str, ...], Rule]] = (
            [{(key,): rule for key, rule in teacher_rules.items()}]
            if teacher_rules
            else default_rules(self.original, _WIDENINGS, taken, keeps_geometry)
        )
        # These inputs are neither drawn nor measured.
        self._given = {
            name: self.model.variables[name].given
            for name in (*taken, *zero_settings(self.original))
            if name not in teacher_rules or teacher_rules[name].lowest == teacher_rules[name].highest == 0
        }
        self.functions = [condition for condition in declared.requirements if callable(condition)]
        self.requirements = [
            read_requirement(self.model, given, decimal_marks)
            for given in declared.requirements
            if not callable(given)
        ]
        self.surveyor = (
            Surveyor(self.original, teacher_rules, with_blunder, self._given)
            if self.original.adjustment
            else None
        )
        shaper = Shaper(self.surveyor) if self.surveyor else None
        self.shaper = shaper if shaper and shaper.can_shape else None
        self.error_sizes = error_sizes_of(self.original)
        sizes = sizes_of(self.original, teacher_rules, self.requirements)
        self._sizes = [name for name in sizes if name not in taken]
        self.setup = self._setup()
        self.rejections: Counter[str] = Counter()

    @property
    def binds_taken(self) -> bool:
        """Tell whether the problem is an adjustment with a condition on the taken quantities alone."""
        return bool(self.surveyor and self._taken and self.surveyor.binds(self._taken))

    def for_student(self, problem: Problem) -> "Drawer":
        """Return a copy of this drawer for `problem`, whose taken values are one student's.

        The copy shares the rules and the counts in `rejections`.
        """
        drawer = copy(self)
        drawer.model = model_of(problem)
        drawer.template = replace(self.template, model=drawer.model)
        drawer._given = self._given | {name: drawer.model.variables[name].given for name in self._taken}
        return drawer

    def by_chance(self) -> "Drawer":
        """Return a drawer that leaves the sizes of misclosures and true errors to chance."""
        drawer = copy(self)
        drawer.shaper = drawer.error_sizes = None
        return drawer

    def _setup(self) -> Setup:
        """Return the numbers and rules that the variants are drawn from. A rule replaces its key's value."""
        setup = {key: fingerprint(quantity) for key, quantity in given_quantities(self.model).items()}
        setup |= {key: rule.declared for key, rule in self._declared_rules.items()}
        if self.surveyor and self.surveyor.with_blunder:
            setup["--blunder"] = "planted"
        return setup

    @property
    def varied_keys(self) -> list[str]:
        """Return the keys of the inputs that a usual draw changes, in the draw's order."""
        keys = [*self._taken, *(key for shared in self.rules[0] for key in shared)]
        if self.surveyor:
            keys += [
                *self.model.observations,
                *(name for name in self.model.parameters if self.original.start[name]),
            ]
        return list(dict.fromkeys(keys))

    def may_vary(self, key: str) -> bool:
        """Tell whether a variant may differ from the original in the input `key`.

        If the teacher gave no rules, any observation's value, error or sigma may, since releases differ in
        which they vary.
        """
        name, _, part = key.partition(".")
        if name in self._taken:
            return False
        is_by_default = not self.held and name in self.model.observations and part in ("", "error", "sigma")
        return is_by_default or key in self.varied_keys

    def allows(self, inputs: Mapping[str, Quantity]) -> bool:
        """Tell whether `inputs` lie within the teacher's rules.

        Only each rule's lowest and highest value are tested, not its steps or choices. An adjustment's
        observations and parameters are not tested, since simulated measuring moves them.
        """
        measured = self.model.program.variables if self.surveyor else ()
        return all(
            abs(np.clip(inputs[key].si, rule.lowest, rule.highest) - inputs[key].si)
            <= inputs[key].notation.step / 2
            for key, rule in self._teacher_rules.items()
            if key not in measured
        )

    def meeting_requirements(self, draws: Mapping[str, Draw]) -> dict[str, Draw]:
        """Return those of the given `draws` that have a solution and meet the requirements.

        Failures of a Python function are counted in `rejections`.
        """
        found = {}
        for _, members in groupby(draws.items(), lambda member: member[1].inputs.keys()):
            alike = dict(members)
            arrays = input_arrays([draw.inputs for draw in alike.values()])
            batch = solve_batch(self.model, arrays)
            tests = [
                batch.solved,
                *(requirement.holds(self.model, arrays, batch) for requirement in self.requirements),
            ]
            for (student, draw), is_fine in zip(alike.items(), np.all(tests, axis=0), strict=True):
                if is_fine and self._suits_functions(draw):
                    found[student] = draw
        return found

    def draw_all(self, ids: Sequence[str], kept: Mapping[str, Draw]) -> dict[str, Draw]:
        """Return a different draw for each of the `ids`, or raise an error if not enough can be found.

        That happens if the rules allow too few variants, or if a student's attempts reach their limit. The
        `kept` draws stand. Of two other equal variants, the later id's is drawn again. The causes of failed
        attempts are counted in `rejections`.
        """
        possible = math.prod(rule.count for rule in self.rules[-1].values())
        new = [student for student in ids if student not in kept]
        if new and possible < len(new) + len(kept) and not self.surveyor:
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

    def first_draw(self, student: str, others: Iterable[Draw], suits_sigmas: bool = True) -> Draw | None:
        """Return an acceptable draw, unlike the `others` if it can be, or None if a few attempts give none.

        This is for a problem that takes from others, where the cause may lie in what it takes. Failed
        attempts are counted in `rejections`. Without `suits_sigmas`, misclosures may be larger than the
        sigmas explain.
        """
        seen, repeat = [draw.inputs for draw in others], None
        has_choice = any(self.rules) or len(self._given) < len(self.model.observations)
        for first, last in pairwise(_LINKED_BATCHES if has_choice else (0, 1)):
            if not repeat and first >= (_DRAWS_AT_ONCE if self.functions else _DRAWS_HELD_TO_SIGMAS):
                break
            for draw in chain(
                *self._options([(student, tried) for tried in range(first, last)], suits_sigmas)
            ):
                if not (repeat and draw.inputs in seen) and self._is_accepted(draw):
                    if draw.inputs not in seen:
                        return draw
                    repeat = draw
        return repeat

    def _later(self, student: str, attempt: int) -> Iterator[Draw]:
        """Yield a student's acceptable draws after `attempt`, and raise an error at the limit of attempts.

        Failed attempts are counted in `rejections`.
        """
        width = _DRAWS_AT_ONCE
        while True:
            self._refuse_endless(student, attempt)
            options = self._options([(student, attempt + 1 + more) for more in range(width)])
            yield from filter(self._is_accepted, chain(*options))
            if (level := self._level(attempt + 1)) < len(self.rules) - 1:  # these ranges are used up
                attempt = max((level + 1) * _DRAWS_PER_WIDENING - 1, attempt + width)
            else:
                attempt, width = attempt + width, min(3 * width, 10 * _DRAWS_AT_ONCE)

    def _level(self, attempt: int) -> int:
        """Return the index of the rules for this attempt. Later attempts use wider default ranges."""
        return min(attempt // _DRAWS_PER_WIDENING, len(self.rules) - 1)

    def _refuse_endless(self, student: str, attempt: int) -> None:
        """Raise an error with the commonest cause of rejection, if `attempt` has reached the limit."""
        if attempt >= (_MOST_DRAWS_SOLVED if self.functions else _MOST_DRAWS):
            raise self.no_variant(student, attempt)

    def no_variant(self, student: str, draws: int) -> SymadjError:
        """Return the error for a student with no variant, which names the commonest cause of rejection."""
        cause, count = self.rejections.most_common(1)[0]
        student = student.partition("\0")[0]  # a count of rounds may follow the id
        return SymadjError(
            f"no variant was found for {quoted(student)} in {draws} draws. Most draws "
            f"({count}) failed on {cause}. Widen the ranges in [vary], or ease the condition."
        )

    def _accepted(self, ids: Sequence[str]) -> list[Draw]:
        """Return each student's first acceptable draw, or raise an error at the limit of attempts.

        Failed attempts are counted in `rejections`.
        """
        found: dict[str, Draw] = {}
        attempt, width = 0, 1
        while pending := [student for student in ids if student not in found]:
            self._refuse_endless(pending[0], attempt)
            cases = [(student, tried) for student in pending for tried in range(attempt, attempt + width)]
            for (student, _), options in zip(cases, self._options(cases), strict=True):
                if student not in found and (draw := next(filter(self._is_accepted, options), None)):
                    found[student] = draw
            attempt, width = (
                attempt + width,
                min(2 * width, max(500 // len(pending), 1), 10 if self.functions else 500),
            )
        return [found[student] for student in ids]

    def _generator(self, student: str, attempt: int) -> np.random.Generator:
        """Return a random generator fixed by the seed, the problem's place, the id and the attempt."""
        digest = hashlib.sha256(f"{self._seed}\0{student}\0{attempt}".encode()).digest()
        return np.random.default_rng(int.from_bytes(digest))

    def _drawn(self, rng: np.random.Generator, attempt: int) -> dict[str, Quantity]:
        """Draw a value from each of this attempt's rules, and return them and the taken values by their keys.

        If the teacher gave no rules, early attempts get true errors that make the asked ones alike in size.
        """
        drawn = {name: self._given[name] for name in self._taken}
        rules = self.rules[self._level(attempt)]
        for keys, rule in rules.items():
            drawn |= dict.fromkeys(keys, rule.draw(rng))
        is_free = attempt >= _DRAWS_HELD_ALIKE and attempt % 2 and (self.requirements or self.functions)
        if self.error_sizes and not self.held and not is_free:
            drawn |= self.error_sizes.alike(self.model, drawn, rules, rng)
        return drawn

    def _options(self, cases: Sequence[tuple[str, int]], suits_sigmas: bool = True) -> list[list[Draw]]:
        """Return, for each (id, attempt) in `cases`, the draws that pass the tests, with the better first.

        The better has misclosures like the other variants'. A late attempt also offers the same geometry with
        noise by chance, since the teacher's requirements may rule the better one out. Without `suits_sigmas`,
        misclosures of any size pass. Failures are counted in `rejections`.
        """

        def passing(chosen: list[tuple[str, int]], shaper: Shaper | None) -> dict[tuple[str, int], Draw]:
            draws = self._tried(chosen, suits_sigmas, shaper) if chosen else []
            return {case: draw for case, draw in zip(chosen, draws, strict=True) if draw}

        late = {case: None for case in cases if self.shaper and case[1] >= _DRAWS_HELD_ALIKE}
        by_chance = passing(list(late), None)
        # Picking the noise is slow, so a late geometry must first pass with noise by chance.
        better = passing([case for case in cases if case not in late or case in by_chance], self.shaper)
        return [[draws[case] for draws in (better, by_chance) if case in draws] for case in cases]

    def _measured(
        self,
        inputs: Sequence[dict[str, Quantity]],
        attempts: Sequence[int],
        generators: Sequence[np.random.Generator],
        shaper: Shaper | None,
    ) -> tuple[list[Blunder | None], dict[str, Array]]:
        """Put measured and starting values into each set of an adjustment's drawn `inputs`, in place.

        Return each set's blunder, and which sets pass each test of the true geometry. With no `shaper`, the
        noise is left to chance.
        """
        surveyor, blunders = self.surveyor, []
        assert surveyor
        drawn = input_arrays([case_inputs | self._given for case_inputs in inputs])
        true, closes = surveyor.true_geometry(drawn, len(inputs))
        tests = {"meeting the equations with a true geometry": closes}
        tests |= range_tests(self.original, self._sizes, self._teacher_rules, true)
        true = np.where(np.abs(true) < _DIVERGED, true, surveyor.origin)
        sigmas = np.nan_to_num(surveyor.noise_sizes(true, drawn))
        is_sound = np.all(
            [*tests.values(), (sigmas > 0).all(axis=0), (sigmas < _DIVERGED).all(axis=0)], axis=0
        )
        for place, (attempt, rng) in enumerate(zip(attempts, generators, strict=True)):
            decimals = max(_WIDENINGS[self._level(attempt)][1] - 1, 0)
            if shaper and is_sound[place]:
                written, blunder = shaper.measure(
                    true[:, place], sigmas[:, place], self._given, rng, decimals
                )
            else:
                written, blunder = surveyor.measure(true[:, place], sigmas[:, place], rng, decimals)
            inputs[place].update(written | self._given)
            blunders.append(blunder)
        return blunders, tests

    def arrays_of(self, draws: Sequence[Draw]) -> dict[str, Array]:
        """Return an array of SI values for each input that any of the `draws` varies."""
        return input_arrays(self._filled([draw.inputs for draw in draws]))

    def _filled(self, inputs: list[dict[str, Quantity]]) -> list[dict[str, Quantity]]:
        """Return the sets of `inputs` with the same keys in all. What one lacks is the original's."""
        keys = dict.fromkeys(key for case_inputs in inputs for key in case_inputs)
        if all(len(case_inputs) == len(keys) for case_inputs in inputs):
            return inputs
        originals = given_quantities(self.model)
        return [{key: case_inputs.get(key) or originals[key] for key in keys} for case_inputs in inputs]

    def _tried(
        self, cases: Sequence[tuple[str, int]], suits_sigmas: bool, shaper: Shaper | None
    ) -> list[Draw | None]:
        """Return a draw for each (id, attempt) in `cases`, or None where it fails a test.

        The causes of failure are counted. Requirements that are Python functions are not tested here.
        Without `suits_sigmas`, misclosures of any size pass. The `shaper` picks an adjustment's noise.
        """
        generators = [self._generator(*case) for case in cases]
        attempts = [attempt for _, attempt in cases]
        # A wider range may vary more inputs.
        inputs = self._filled(list(map(self._drawn, generators, attempts)))
        blunders: list[Blunder | None] = [None] * len(cases)
        tests: dict[str, Array] = {}
        if self.surveyor:
            blunders, tests = self._measured(inputs, attempts, generators, shaper)
        arrays = input_arrays(inputs) or {
            self.model.program.inputs[0]: np.full(len(cases), given_values(self.model)[0, 0])
        }
        batch = solve_batch(self.model, arrays)
        tests |= {
            "having a solution": batch.solved,
            "being well conditioned": self._is_well_conditioned(batch),
            "having the relative errors that are asked": self._has_relative_errors(batch),
        }
        late = np.array(attempts)
        # A shaper may enlarge the noise where no sigmas are stated, since then there are none to contradict.
        is_scaled = bool(shaper and not shaper.has_sigmas)
        tests |= self._misclosure_tests(
            batch, (late >= _DRAWS_HELD_TO_SIGMAS) | (is_scaled or not suits_sigmas)
        )
        if self.error_sizes:
            tests["having true errors that show"] = self.error_sizes.show(batch) | (late >= _DRAWS_HELD_ALIKE)
        tests |= {
            f"the condition {quoted(requirement.text)}": requirement.holds(self.model, arrays, batch)
            | ~batch.solved
            for requirement in self.requirements
        }
        for cause, passed in tests.items():
            self.rejections[cause] += int((~passed & (batch.solved | (cause == "having a solution"))).sum())
        is_fine = np.all(list(tests.values()), axis=0)
        narrow: list[tuple[Move, ...]] = [()] * len(cases)
        if shaper:
            narrow = shaper.narrow_moves(sizes_of_moves(self.model, shaper.moves, arrays, batch))
        return [
            Draw(attempt, inputs[place], blunders[place], self._results(batch, place), narrow[place])
            if is_fine[place]
            else None
            for place, (_, attempt) in enumerate(cases)
        ]

    def _results(self, batch: Batch, place: int) -> tuple[str, ...]:
        """Return the results of the set at `place` as text, by which draws with equal results are found.

        The tuple is empty if the teacher gave rules, since those may well give equal results.
        """
        model = self.model
        if self.held:
            return ()
        rows = [model.program.row[name] for name in model.unknowns or model.observations]
        parts = (
            table[rows, place] for table in (batch.values, batch.errors, batch.sigmas) if table is not None
        )
        return tuple(f"{number:.9g}" for part in parts for number in part)

    def _has_relative_errors(self, batch: Batch) -> Array:
        """Tell, for each set, whether no quantity whose relative error a part asks for has vanished."""
        keys = asked_points(self.original) if self.model.parts else ()
        names = [key.partition("/")[2] for key in keys if key.startswith(_RELATIVE_TABLES)]
        least = _VANISHED * np.abs([self.original.values[name] for name in names])[:, None]
        values = batch.values[[self.model.program.row[name] for name in names]]
        return np.asarray((np.abs(values) > least).all(axis=0))

    def _is_well_conditioned(self, batch: Batch) -> Array:
        """Tell, for each set of the batch, whether it is not much nearer to singular than the original.

        Its derivatives must also change little within the observations' uncertainties. A set with no solution
        passes.
        """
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

    def _misclosure_tests(self, batch: Batch, is_late: Array) -> dict[str, Array]:
        """Return, for each demand on an adjustment's misclosures, which sets of the batch meet it.

        The misclosures must not all be zero. Without a blunder they must also suit the sigmas, unless the set
        `is_late` among its student's attempts. There are no demands if the problem is no adjustment, or has
        no redundancy.
        """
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
            tests["having misclosures that suit the sigmas"] = is_likely | is_late
        return tests

    def _is_accepted(self, draw: Draw) -> bool:
        """Tell whether a draw passes the tests that need its full solution, and count it if it fails.

        An early one must move each asked result past what marking allows. Any must suit the requirements that
        are Python functions.
        """
        if draw.narrow_moves and draw.attempt < _DRAWS_HELD_ALIKE:
            result = self.template.result(draw, samples=None)
            sizes = [abs(result.values[move.name] - result.start[move.name]) for move in draw.narrow_moves]
            if (allowances(result, draw.narrow_moves) >= sizes).any():
                self.rejections["having corrections that show"] += 1
                return False
        return self._suits_functions(draw)

    def _suits_functions(self, draw: Draw) -> bool:
        """Tell whether the draw's solution meets the requirements that are Python functions.

        Those that fail are counted in `rejections`.
        """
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
