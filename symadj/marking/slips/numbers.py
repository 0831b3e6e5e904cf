"""The slips that have a name. Each says what a step would give with it; adding one takes one function.

A slip is named only when redoing the calculation with it gives the student's figure.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from symadj.formulas.derivatives import partials
from symadj.formulas.tree import Literal, Node
from symadj.least_squares.linalg import Array, diagonal, transposed
from symadj.marking.slips import formulas as false_formulas
from symadj.marking.steps.graph import Get, Inner, WorkedStep
from symadj.marking.steps.matrices import inverse
from symadj.model.model import Model
from symadj.model.options import PROPAGATIONS
from symadj.procedure.step import StepKind
from symadj.units.unit import CC, DEGREE, GON, MINUTE, SECOND

Change = Callable[[Array, Get], Array]  # from a step's right value to the slipped one
Changes = Iterator[Change]


@dataclass(frozen=True)
class Slip:
    name: str
    changes: Callable[[WorkedStep, Model], Changes]
    may_be_earlier: bool  # it may have happened in an earlier step that was not written down
    is_by_cell: bool  # it may strike single cells of a matrix
    repeats: bool  # it tends to strike all steps of one kind alike
    together: tuple[StepKind, ...]  # kinds that count as one in that


SLIPS: list[Slip] = []
_SIGNED = (
    StepKind.GIVEN_ERROR,
    StepKind.DERIVATIVE,
    StepKind.CONTRIBUTION,
    StepKind.ERROR,
    StepKind.MISCLOSURES,
    StepKind.CORRELATES,
    StepKind.RESIDUALS,
    StepKind.RESIDUAL,
    StepKind.ABSOLUTE_TERMS,
    StepKind.CORRECTIONS,
)
_MEASURES = (StepKind.GIVEN, StepKind.GIVEN_ERROR, StepKind.GIVEN_SIGMA)


def slip(
    name: str,
    may_be_earlier: bool = True,
    is_by_cell: bool = False,
    repeats: bool = False,
    together: tuple[StepKind, ...] = (),
) -> Callable[[Callable[[WorkedStep, Model], Changes]], None]:
    return lambda changes: SLIPS.append(Slip(name, changes, may_be_earlier, is_by_cell, repeats, together))


def times(factor: Array | float) -> Change:
    return lambda value, get: value * factor


def _by_formula(step: WorkedStep, formula: Node, sign: int = 1) -> Change:
    compute = step.from_formula
    assert compute
    return lambda value, get: sign * compute(formula, get) + 0 * value


def _powers(step: WorkedStep, of: Callable[..., float]) -> Array:
    return np.array([of(step.dimension(cell)) for cell in np.ndindex(step.shape)], dtype=float).reshape(
        step.shape
    )


def _typed_size(step: WorkedStep, model: Model) -> float:
    """Of the unit that a given number was typed in."""
    quantity = (
        step.formula.quantity
        if isinstance(step.formula, Literal)
        else model.variables[step.name].value
        if step.kind is StepKind.GIVEN
        else None
    )
    return quantity.unit.size if quantity else 1.0


def _is_in_gon(model: Model) -> bool:
    return any(own.value and own.value.unit == GON for own in model.variables.values())


def derivative_parts(step: WorkedStep, model: Model) -> tuple[Node, str, int] | None:
    """The formula that a derivative step differentiates, written out; by what; and with which sign."""
    if step.kind is not StepKind.DERIVATIVE or not step.meaning:
        return None
    meaning = step.meaning(())
    formula = false_formulas.expanded(model.program, meaning.of, meaning.by)
    return (formula, meaning.by, meaning.sign) if formula and meaning.by else None


@slip("theta-axis", may_be_earlier=False)
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind is StepKind.THETA:
        yield lambda value, get: np.pi / 2 - value


@slip("quadrant")
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind is StepKind.THETA:
        yield lambda value, get: value - np.copysign(np.pi / 2, value)
    elif (
        step.kind is StepKind.VALUE
        and not step.shape
        and step.dimension(()).is_angle
        and not step.needs_equations
    ):
        yield lambda value, get: value - np.pi * np.round(value / np.pi)
        yield from (
            lambda value, get: value + np.pi,
            lambda value, get: value - np.pi,
            lambda value, get: np.pi - value,
        )
        yield lambda value, get: 2 * np.pi - value


@slip("sign", may_be_earlier=False, is_by_cell=True)
def _(step: WorkedStep, model: Model) -> Changes:
    yield times(-1)


@slip("transposed")
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind is StepKind.JACOBIAN and step.shape[0] == step.shape[1]:
        yield lambda value, get: transposed(value)


@slip("weight-for-cofactor")
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind in (
        StepKind.COFACTORS,
        StepKind.WEIGHTS,
        StepKind.EQUIVALENT_COFACTORS,
        StepKind.EQUIVALENT_WEIGHTS,
    ):
        yield lambda value, get: inverse(value)


@slip("sigma-not-squared")
def _(step: WorkedStep, model: Model) -> Changes:
    def unsquared(value: Array, get: Get) -> Array:
        roots = np.abs(diagonal(value)) ** 0.25
        return np.asarray(value / roots[:, :, None] / roots[:, None, :])

    if step.kind in (StepKind.INPUT_COVARIANCES, StepKind.COFACTORS, StepKind.WEIGHTS):
        yield unsquared
        yield lambda value, get: np.where(np.eye(len(value[0])), np.sqrt(np.abs(value)), value)


@slip("sigma-not-squared", repeats=True, together=(StepKind.VARIANCE, StepKind.COVARIANCE))
def _(step: WorkedStep, model: Model) -> Changes:
    is_scaled = len(model.equations) > len(model.parameters) and model.options.variance != "apriori"
    if (
        step.kind in (StepKind.VARIANCE, StepKind.COVARIANCE)
        and is_scaled
        and model.options.method not in PROPAGATIONS
    ):
        yield lambda value, get: value / get("statistics/sigma0_aposteriori")


@slip("axes-swapped", repeats=True, together=(StepKind.EIGENVALUE, StepKind.THETA))
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind is StepKind.EIGENVALUE:
        plane = Inner.POINT_COVARIANCES.of(*step.names[:-1])
        yield lambda value, get: get(plane)[:, :2].sum(axis=1) - value
    elif step.kind is StepKind.THETA:
        yield lambda value, get: value + np.pi / 2


@slip("variance-for-sigma", may_be_earlier=False)
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind is StepKind.SIGMA:
        yield from (lambda value, get: value**2, lambda value, get: 1e3 * value**2)


@slip("correlation-left-out", repeats=True)
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind in (StepKind.INPUT_COVARIANCES, StepKind.COFACTORS, StepKind.OUTPUT_COVARIANCES):
        yield times(np.eye(step.shape[0]))
    elif step.kind is StepKind.COVARIANCE:
        yield times(0)


@slip("not-adjusted", repeats=True)
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind in (StepKind.RESIDUAL, StepKind.CORRECTIONS):
        yield times(0)


@slip("other-variable")
def _(step: WorkedStep, model: Model) -> Changes:
    if parts := derivative_parts(step, model):
        formula, by, sign = parts
        others = tuple(name for name in model.program.variables_of(step.name) if name != by)[:20]
        yield from (_by_formula(step, derivative, sign) for derivative in partials(formula, others))


@slip("angle-unit", is_by_cell=True, repeats=True, together=(StepKind.VALUE, StepKind.DERIVATIVE))
def _(step: WorkedStep, model: Model) -> Changes:
    powers = _powers(step, lambda dimension: dimension.angle)
    if powers.any():
        if step.kind in _MEASURES:
            yield times(1 / _typed_size(step, model))
            if _is_in_gon(model):  # ρ″ for the ρ of cc, or ρ° for that of gon
                yield from (times(SECOND.size / CC.size), times(DEGREE.size / GON.size))
        yield from (
            times(unit.size ** (sign * powers)) for sign in (-1, 1) for unit in (DEGREE, SECOND, MINUTE, GON)
        )


@slip("angle-unit", repeats=True, together=(StepKind.VALUE, StepKind.DERIVATIVE))
def _(step: WorkedStep, model: Model) -> Changes:
    parts = derivative_parts(step, model)
    formula = (
        partials(parts[0], (parts[1],))[0] if parts else step.formula if step.kind is StepKind.VALUE else None
    )
    if formula and false_formulas.in_wrong_mode(formula) != formula:
        for typed, taken in ((180, None), (200, None), (200, 180) if _is_in_gon(model) else (180, 200)):
            yield _by_formula(
                step, false_formulas.in_wrong_mode(formula, typed, taken), parts[2] if parts else 1
            )


@slip("length-unit", is_by_cell=True, repeats=True)
def _(step: WorkedStep, model: Model) -> Changes:
    powers = _powers(step, lambda dimension: dimension.length_power)
    if powers.any():
        if step.kind in _MEASURES:
            yield times(1 / _typed_size(step, model))
        yield from (times(1e3**powers), times(1e-3**powers))


@slip("chain-rule")
def _(step: WorkedStep, model: Model) -> Changes:
    if parts := derivative_parts(step, model):
        yield from (
            _by_formula(step, formula, parts[2])
            for formula in false_formulas.without_a_chain_factor(*parts[:2])
        )


@slip("sign", repeats=True)
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind in _SIGNED or (step.kind is StepKind.VALUE and step.needs_equations):
        yield times(-1)


@slip("sign")
def _(step: WorkedStep, model: Model) -> Changes:
    if step.kind is StepKind.GATHERED:
        yield times(-1)
    if step.kind is StepKind.VALUE and step.formula:
        yield from (
            _by_formula(step, formula) for formula in false_formulas.with_a_sign_flipped(step.formula)
        )


@slip("sine-for-cosine")
def _(step: WorkedStep, model: Model) -> Changes:
    parts = derivative_parts(step, model)
    formula = (
        partials(parts[0], (parts[1],))[0] if parts else step.formula if step.kind is StepKind.VALUE else None
    )
    if formula:
        yield from (
            _by_formula(step, own, parts[2] if parts else 1)
            for own in false_formulas.with_sine_for_cosine(formula)
        )


@slip("decimal-point", may_be_earlier=False, is_by_cell=True)
def _(step: WorkedStep, model: Model) -> Changes:
    yield from (times(10.0**power) for power in (1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6))
