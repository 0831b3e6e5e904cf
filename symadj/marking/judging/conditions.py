"""This module judges whether a student's equations are true, independent and enough."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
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
from symadj.marking.slips.table import SLIPS
from symadj.marking.steps.temperatures import formula_on_scale
from symadj.methods.batch import solve_batch
from symadj.methods.results import Result
from symadj.model.classification import observations_in
from symadj.model.model import Equation, Model, Variable
from symadj.page.symbols import symbol_in
from symadj.procedure.method import Method
from symadj.procedure.step import Stage

_SAMPLES = 6
_MOST_REPAIRS = 40  # that are tried on a false equation
_HOLDS = 1e-11  # of the terms' size: the adjusted sets meet the teacher's equations about this well
_IDENTITY = 1e-9  # of the largest term: an equation that the observations move less says nothing
_HARMLESS = 0.02  # of the misclosure: a rounded constant that changes it less leaves the results as they are
_LINEARISED = 0.01  # relative: the coefficients of a condition in residuals have three digits or more
_DEPENDENT = 1e-7  # the least singular value of gradients at unit length


@dataclass
class StudentEquations:
    """This holds the equations that a student set up, as a model, and the findings on them."""

    model: Model  # with the student's equations in place of the teacher's
    findings: list[Finding] = field(default_factory=list)
    method: Method | None = None  # if it is not the teacher's

    @property
    def are_valid(self) -> bool:
        return all(finding.verdict == "correct" for finding in self.findings)


def _exact_sets(teacher: Result) -> Array:
    """Return sets of inputs near the data that meet all the teacher's equations, a column each.

    The rows are the program's inputs, in SI. Sets that cannot be adjusted are left out.
    """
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
    """Return the two sides of a student's equation, and whether it was written in residuals, such as v_α.

    Each residual is replaced by the observation minus its measured value. Unreadable text raises an error.
    """
    if isinstance(text, BadLine):
        raise SymadjError(text.reason)
    text = without_label(text) if isinstance(text, str) else text

    def read(scope: Model) -> list[Node]:
        reader = EntryReader(scope)
        return [formula_on_scale(model, side) for side in reader.formulas.equation(reader.text_of(text))]

    try:
        return read(model), False
    except SymadjError as error:
        residuals = _residuals(model)
        try:
            sides = read(replace(model, variables={**residuals, **model.variables}))
        except SymadjError:
            raise error from None
    formulas = {name: residual.formula for name, residual in residuals.items() if residual.formula}
    return [substituted(side, formulas) for side in sides], True


def _residuals(model: Model) -> dict[str, Variable]:
    """Return a variable for each observation's residual, under both its names: v_α and v_1."""
    found = {}
    for place, name in enumerate(model.observations, 1):
        observation = model.variables[name]
        formula = difference(Name(name), Literal(observation.given))
        for index, latex in ((name, symbol_in(model, name).latex), (str(place), str(place))):
            if (key := f"v_{index}") not in model.variables:
                found[key] = Variable(
                    key, "auxiliary", observation.dimension, formula=formula, latex="v" + script("_", latex)
                )
    return found


class _Judge:
    """A judge tries a student's equations, one at a time, against those of the teacher."""

    def __init__(self, teacher: Result) -> None:
        self.model, self.sets = teacher.model, _exact_sets(teacher)
        self.start = np.array([[teacher.start[name]] for name in self.model.program.inputs])

    def equation(self, name: str, left: Node, right: Node) -> Equation:
        """Build the Equation `left` = `right`, with its dimension if one can be found.

        Where numbers stand for lengths, the terms with names give the dimension.
        """
        bare, dimensions = Equation(name, left, right), Dimensions(self.model.dimensions)
        for formula in (bare.formula, *(term for _, term in signed_terms(bare.formula) if names_in(term))):
            try:
                return replace(bare, dimension=dimensions.of(formula))
            except SymadjError:
                continue
        return bare

    def _linearised(self, equations: Sequence[Equation]) -> Array:
        """Return a row for each equation, at the given values: its derivatives, and then its misclosure."""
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
        """Return how far a rounded constant may shift an equation without counting as a mistake.

        That is as far as rounding the data to millimetres and seconds does, or 2 % of the misclosure if more.
        """
        *slopes, misclosure = np.abs(self._linearised([equation])[0])
        steps = [
            carried_step(self.model, self.model.dimensions[name]) for name in self.model.program.variables
        ]
        return float(max(_HARMLESS * misclosure, np.dot(slopes, steps) / 2))

    def is_linearised(self, equation: Equation) -> bool:
        """Tell whether an equation is a combination of the teacher's equations as the first pass has them."""
        known, (row,) = self._linearised(self.model.equations), self._linearised([equation])
        sizes = as_divisor(norm(known[:, :-1], axis=0))
        factors = np.linalg.lstsq((known[:, :-1] / sizes).T, row[:-1] / sizes)[0]
        leeway = _LINEARISED * (
            np.abs(factors) @ np.abs(known)
            + np.append(_LINEARISED * sizes * np.abs(row[:-1] / sizes).max(), 0)
        )
        leeway[-1] += self._harmless(equation)
        return bool((np.abs(factors @ known - row) <= leeway).all())

    def tried(self, equation: Equation, any_rounding: bool = False) -> tuple[bool, Array]:
        """Return whether an equation holds wherever the teacher's do, and its gradient by the variables.

        An identity has a zero gradient. With `any_rounding`, constants may be rounded however coarsely.
        """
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
        """Return the name of the first slip whose repair makes an equation hold, or "false-condition".

        Only the first `_MOST_REPAIRS` repairs are tried.
        """
        repairs = (
            (slip, formula) for slip in SLIPS for formula in slip.in_formulas.repairs(equation.formula)
        )
        for slip, formula in islice(repairs, _MOST_REPAIRS):
            if self.tried(replace(equation, left=formula, right=ZERO))[0]:
                return slip.name
        return "false-condition"


class _Basis:
    """A basis holds the gradients of the equations that are true and independent so far, by their names."""

    def __init__(self, teacher: Result) -> None:
        self.gradients: dict[str, Array] = {}
        self._needed = len(teacher.model.equations)
        self._scale = (
            np.array([teacher.precision.sigmas[name] or 1.0 for name in teacher.model.program.variables])
            if teacher.precision
            else 1.0
        )

    def dependence(self, gradient: Array) -> list[str] | None:
        """Return the names of the equations that a gradient depends on, or None if it adds something new.

        Once the basis has as many equations as are needed, nothing is new. A zero gradient gives an empty
        list.
        """
        names = list(self.gradients)
        columns = np.array([*self.gradients.values(), gradient]).T * np.reshape(self._scale, (-1, 1))
        sizes = np.linalg.svd(columns / as_divisor(norm(columns, axis=0)), compute_uv=False)
        if len(sizes) > len(names) and sizes[-1] > _DEPENDENT and len(names) < self._needed:
            return None
        return [names[place] for place in dependent_columns(columns, _DEPENDENT)[:-1] if place < len(names)]


def judge_equations(teacher: Result, given: Mapping[str, Any], rows_written: int) -> StudentEquations:
    """Judge the equations that a student typed, and return them as a model with the findings.

    `rows_written` is how many equations the student's matrices are for. The teacher's stand in for those that
    were not typed or cannot be read. If the student has too few, a "missing-condition" finding is added
    instead. With no usable equation, the model is the teacher's.
    """
    judge, basis, needed = _Judge(teacher), _Basis(teacher), len(teacher.model.equations)
    judged = [_judge_one(judge, basis, name, text) for name, text in given.items()]
    findings = [finding for finding, _ in judged]
    equations = [equation for _, equation in judged if equation]
    if len(equations) < needed and (rows_written >= needed or len(given) >= needed):
        equations = _filled_up(judge, basis, equations, list(given))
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
    return StudentEquations(model if is_usable else teacher.model, findings)


def _judge_one(judge: _Judge, basis: _Basis, name: str, text: Any) -> tuple[Finding, Equation | None]:
    """Return the finding on one typed equation, and the equation if later steps can go on from it.

    A true and independent one joins `basis`.
    """
    found = Finding(f"equations/{name}", "correct", Stage.EQUATIONS, symbol_of(name).latex)
    try:
        sides, is_in_residuals = written_sides(judge.model, text)
        equation = judge.equation(name, *sides)
        holds, gradient = judge.tried(equation)
    except SymadjError as error:
        return unreadable(found.key, error), None
    has_variables = bool(replace(judge.model, equations=(equation,)).program.entries[equation.key])
    if not holds and not is_in_residuals and judge.tried(equation, any_rounding=True)[0]:
        found = replace(found, verdict="wrong", slip="false-condition", phrase="coarse_constant")
    elif not holds and not (is_in_residuals and judge.is_linearised(equation)):
        found = replace(found, verdict="wrong", slip=judge.slip(equation), phrase="false_condition")
    elif (others := basis.dependence(gradient)) is not None:
        found = replace(
            found,
            verdict="wrong",
            slip="dependent-conditions",
            phrase="dependent_condition" if others else "empty_condition",
            names=tuple(others),
        )
    else:
        basis.gradients[name] = gradient
    return replace(found, formula=equation.formula), equation if has_variables else None


def _filled_up(judge: _Judge, basis: _Basis, usable: list[Equation], typed: list[str]) -> list[Equation]:
    """Return the student's `usable` equations, with independent ones of the teacher's for those that lack.

    They are in the order of the `typed` names if those are enough, or else in the teacher's. Those that are
    taken from the teacher are also added to `basis`.
    """
    known, equations = judge.model.equations, list(usable)
    taken = {equation.name for equation in usable}
    spare = [equation for equation in known if equation.name not in taken]
    for equation in spare:
        if len(equations) < len(known) and basis.dependence(gradient := judge.tried(equation)[1]) is None:
            basis.gradients[equation.name] = gradient
            equations.append(equation)
    order = (
        [*typed, *(equation.name for equation in spare)]
        if len(typed) >= len(known)
        else [*(equation.name for equation in known), *typed]
    )
    return sorted(equations, key=lambda equation: order.index(equation.name))
