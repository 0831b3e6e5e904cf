"""A student's own equations: true, independent and enough, or not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from symadj.errors import SymadjError
from symadj.formulas.arithmetic import DOUBLES
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.symbols import script, symbol_of
from symadj.formulas.tree import ZERO, Literal, Name, Node, difference, names_in, signed_terms, substituted
from symadj.least_squares.linalg import Array, as_divisor, dependent_columns, norm
from symadj.marking.judging.by_hand import carried_step
from symadj.marking.judging.entries import EntryReader
from symadj.marking.judging.equivalence import value_and_leeway
from symadj.marking.judging.findings import Finding, unreadable
from symadj.marking.reading.answer_lines import BadLine
from symadj.marking.reading.written_numbers import without_label
from symadj.marking.slips import formulas as false_formulas
from symadj.marking.steps.temperatures import formula_on_scale
from symadj.methods.batch import solve_batch
from symadj.methods.results import Result
from symadj.model.classification import observations_in
from symadj.model.model import Equation, Model, Variable
from symadj.page.symbols import symbol_in
from symadj.procedure.method import Method
from symadj.procedure.step import Stage

_SAMPLES = 6
_HOLDS = 1e-11  # of the terms' size: the adjusted sets meet the teacher's equations about this well
_IDENTITY = 1e-9  # of the largest term: an equation that the observations move less says nothing
_HARMLESS = 0.02  # of the misclosure: a rounded constant that changes it less leaves the results as they are
_LINEARISED = 0.01  # relative: the coefficients of a condition in residuals have three digits or more
_DEPENDENT = 1e-7  # the least singular value of gradients at unit length


@dataclass
class OwnEquations:
    model: Model  # with the student's equations in place of the teacher's
    findings: list[Finding] = field(default_factory=list)
    method: Method | None = None  # if it is not the teacher's

    @property
    def are_valid(self) -> bool:
        return all(finding.verdict == "correct" for finding in self.findings)


def _exact_sets(teacher: Result) -> Array:
    """Inputs near the data that meet all the teacher's equations."""
    model, adjustment = teacher.model.with_options(iterations=None), teacher.adjustment
    assert adjustment
    rng, inputs = (
        np.random.default_rng(0),
        {name: np.full(_SAMPLES, teacher.values[name]) for name in model.parameters},
    )
    for name, sigma in zip(model.observations, adjustment.quality.sigma_adjusted, strict=True):
        size = 0.01 * (abs(teacher.values[name]) or 1.0)
        size = min(size, 50 * sigma or size)
        inputs[name] = teacher.values[name] + size * rng.uniform(-1, 1, _SAMPLES) * (np.arange(_SAMPLES) > 0)
    batch = solve_batch(model, inputs)
    return batch.values[: len(model.program.inputs), batch.solved]


def written_sides(model: Model, text: Any) -> tuple[list[Node], bool]:
    """The two sides of a student's equation, and whether it was written in residuals, such as v_α or v_1."""
    if isinstance(text, BadLine):
        raise SymadjError(text.reason)
    text = without_label(text) if isinstance(text, str) else text

    def read(own: Model) -> list[Node]:
        reader = EntryReader(own)
        return [formula_on_scale(model, side) for side in reader.formulas.equation(reader.text_of(text))]

    try:
        return read(model), False
    except SymadjError as error:
        residuals = _residuals(model)
        try:
            sides = read(replace(model, variables={**residuals, **model.variables}))
        except SymadjError:
            raise error from None
    formulas = {name: own.formula for name, own in residuals.items() if own.formula}
    return [substituted(side, formulas) for side in sides], True


def _residuals(model: Model) -> dict[str, Variable]:
    found = {}
    for place, name in enumerate(model.observations, 1):
        own = model.variables[name]
        formula = difference(Name(name), Literal(own.given))
        for index, latex in ((name, symbol_in(model, name).latex), (str(place), str(place))):
            if (key := f"v_{index}") not in model.variables:
                found[key] = Variable(
                    key, "auxiliary", own.dimension, formula=formula, latex="v" + script("_", latex)
                )
    return found


class _Judge:
    def __init__(self, teacher: Result) -> None:
        self.model, self.sets = teacher.model, _exact_sets(teacher)
        self.start = np.array([[teacher.start[name]] for name in self.model.program.inputs])

    def equation(self, name: str, left: Node, right: Node) -> Equation:
        """Where numbers stand for lengths, the terms with names give the dimension."""
        bare, dimensions = Equation(name, left, right), Dimensions(self.model.dimensions)
        for formula in (bare.formula, *(term for _, term in signed_terms(bare.formula) if names_in(term))):
            try:
                return replace(bare, dimension=dimensions.of(formula))
            except SymadjError:
                continue
        return bare

    def _linearised(self, equations: Sequence[Equation]) -> Array:
        """For each equation, at the given values: its derivatives, and then its misclosure."""
        model = replace(self.model, equations=tuple(equations))
        evaluation, keys = model.program.run(self.start), model.equation_keys
        gaps = [evaluation.values[model.program.row[key]] for key in keys]
        gaps = [
            DOUBLES.wrapped(gap) if key in model.periodic else gap
            for key, gap in zip(keys, gaps, strict=True)
        ]
        slopes = model.program.jacobian(evaluation, list(keys))[:, :, 0]
        return np.asarray(np.nan_to_num(np.hstack([slopes, gaps])))

    def _harmless(self, equation: Equation) -> float:
        """How far a rounded constant may be off: as far as a millimetre or a second of the data moves it."""
        *slopes, misclosure = np.abs(self._linearised([equation])[0])
        steps = [carried_step(self.model, self.model.dimensions[own]) for own in self.model.program.variables]
        return float(max(_HARMLESS * misclosure, np.dot(slopes, steps) / 2))

    def is_linearised(self, equation: Equation) -> bool:
        """Whether it is a combination of the teacher's equations as the first pass has them."""
        known, (own,) = self._linearised(self.model.equations), self._linearised([equation])
        sizes = as_divisor(norm(known[:, :-1], axis=0))
        factors = np.linalg.lstsq((known[:, :-1] / sizes).T, own[:-1] / sizes)[0]
        leeway = _LINEARISED * (
            np.abs(factors) @ np.abs(known)
            + np.append(_LINEARISED * sizes * np.abs(own[:-1] / sizes).max(), 0)
        )
        leeway[-1] += self._harmless(equation)
        return bool((np.abs(factors @ known - own) <= leeway).all())

    def tried(self, equation: Equation, any_rounding: bool = False) -> tuple[bool, Array]:
        """Whether it holds, and its gradient."""
        model = replace(self.model, equations=(equation,))
        program, row = model.program, model.program.row[equation.key]
        evaluation = program.run(self.sets)
        gap = (
            DOUBLES.wrapped(evaluation.values[row])
            if equation.key in model.periodic
            else evaluation.values[row]
        )
        with np.errstate(all="ignore"):
            leeway = value_and_leeway(
                equation.formula, {name: evaluation.values[place] for name, place in program.row.items()}
            )[1]
        if np.any(leeway) and not any_rounding:
            leeway = np.minimum(leeway, self._harmless(equation))
        holds = bool((np.abs(gap) <= _HOLDS * evaluation.magnitudes[row] + 1.01 * leeway).all())
        gradient = program.jacobian(evaluation, [equation.key])[0, :, -1]
        is_idle = norm(gradient * self.sets[: len(gradient), -1]) <= _IDENTITY * max(
            abs(
                float(
                    np.ravel(
                        value_and_leeway(
                            term, {name: evaluation.values[place, -1] for name, place in program.row.items()}
                        )[0]
                    )[0]
                )
            )
            for _, term in signed_terms(equation.formula)
        )
        return holds, np.zeros_like(gradient) if is_idle else np.nan_to_num(gradient)

    def slip(self, equation: Equation) -> str:
        repairs = [("angle-unit", false_formulas.with_bare_numbers_as_degrees(equation.formula))]
        repairs += [("sign", formula) for formula in false_formulas.with_a_sign_flipped(equation.formula)]
        repairs += [
            ("sine-for-cosine", formula) for formula in false_formulas.with_sine_for_cosine(equation.formula)
        ]
        return next(
            (
                name
                for name, formula in repairs[:40]
                if self.tried(replace(equation, left=formula, right=ZERO))[0]
            ),
            "false-condition",
        )


def judge_equations(teacher: Result, given: Mapping[str, Any], rows_written: int) -> OwnEquations:
    """`rows_written` is how many equations the student's matrices are for; untyped ones are the teacher's."""
    judge, needed = _Judge(teacher), len(teacher.model.equations)
    equations: list[Equation] = []
    findings: list[Finding] = []
    basis: dict[str, Array] = {}
    scale = (
        np.array([teacher.precision.sigmas[name] or 1.0 for name in teacher.model.program.variables])
        if teacher.precision
        else 1.0
    )

    def dependence(gradient: Array) -> list[str] | None:
        columns = np.array([*basis.values(), gradient]).T * np.reshape(scale, (-1, 1))
        sizes = np.linalg.svd(columns / as_divisor(norm(columns, axis=0)), compute_uv=False)
        if len(sizes) > len(basis) and sizes[-1] > _DEPENDENT and len(basis) < needed:
            return None
        return [
            list(basis)[place] for place in dependent_columns(columns, _DEPENDENT)[:-1] if place < len(basis)
        ]

    for name, text in given.items():
        found = Finding(f"equations/{name}", "correct", Stage.EQUATIONS, symbol_of(name).latex)
        try:
            sides, is_in_residuals = written_sides(teacher.model, text)
            equation = judge.equation(name, *sides)
            holds, gradient = judge.tried(equation)
        except SymadjError as error:
            findings.append(unreadable(found.key, error))
            continue
        if replace(teacher.model, equations=(equation,)).program.entries[equation.key]:
            equations.append(equation)  # one of numbers alone is nothing to go on with
        if not holds and not is_in_residuals and judge.tried(equation, any_rounding=True)[0]:
            found = replace(found, verdict="wrong", slip="false-condition", phrase="coarse_constant")
        elif not holds and not (is_in_residuals and judge.is_linearised(equation)):
            found = replace(found, verdict="wrong", slip=judge.slip(equation), phrase="false_condition")
        elif (others := dependence(gradient)) is not None:
            found = replace(
                found,
                verdict="wrong",
                slip="dependent-conditions",
                phrase="dependent_condition" if others else "empty_condition",
                names=tuple(others),
            )
        else:
            basis[name] = gradient
        findings.append(replace(found, formula=equation.formula))
    if len(equations) < needed and (rows_written >= needed or len(given) >= needed):
        spare = [
            own
            for own in teacher.model.equations
            if own.name not in {equation.name for equation in equations}
        ]
        for own in spare:
            if len(equations) < needed and dependence(gradient := judge.tried(own)[1]) is None:
                basis[own.name] = gradient
                equations.append(own)
        order = (
            [*given, *(own.name for own in spare)]
            if len(given) >= needed
            else [*(own.name for own in teacher.model.equations), *given]
        )
        equations.sort(
            key=lambda equation: order.index(equation.name) if equation.name in order else len(order)
        )
    elif len(given) < needed:
        findings.append(
            Finding(
                "equations",
                "wrong",
                Stage.EQUATIONS,
                slip="missing-condition",
                phrase="missing_condition",
                counts=(len(given), needed),
            )
        )
    model = replace(teacher.model, equations=tuple(equations))
    is_usable = any(observations_in(model, key) for key in model.equation_keys)
    return OwnEquations(model if is_usable else teacher.model, findings)
