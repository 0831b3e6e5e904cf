"""This module says what slips do to numbers. The table of slips names these functions.

Each takes a step and its model, and yields the changes that the slip can make to that step's value.
"""

from collections.abc import Callable

import numpy as np

from symadj.formulas.derivatives import partials
from symadj.formulas.tree import Literal, Node
from symadj.least_squares.linalg import Array, diagonal, transposed
from symadj.marking.slips import formulas as false_formulas
from symadj.marking.slips.slip import Change, Changes, Kinds
from symadj.marking.steps.graph import Get, Inner, WorkedStep
from symadj.model.model import Model
from symadj.model.options import PROPAGATIONS
from symadj.procedure.step import StepKind
from symadj.units.unit import CC, DEGREE, GON, MINUTE, SECOND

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


def of_kinds(kinds: Kinds, *changes: Change) -> Callable[[WorkedStep, Model], Changes]:
    """Return a function that yields these `changes` for a step of one of the `kinds`, and else none."""
    return lambda step, model: iter(changes if step.kind in kinds else ())


def of_any_step(*changes: Change) -> Callable[[WorkedStep, Model], Changes]:
    """Return a function that yields these `changes` for every step."""
    return lambda step, model: iter(changes)


def times(factor: Array | float) -> Change:
    return lambda value, get: value * factor


def _by_formula(step: WorkedStep, formula: Node, sign: int = 1) -> Change:
    """Return the change that computes a step as `sign` times another formula."""
    compute = step.from_formula
    assert compute
    return lambda value, get: sign * compute(formula, get) + 0 * value


def _powers(step: WorkedStep, of: Callable[..., float]) -> Array:
    """Return, for each cell of a step, the power that `of` takes from its dimension."""
    return np.array([of(step.dimension(cell)) for cell in np.ndindex(step.shape)], dtype=float).reshape(
        step.shape
    )


def _typed_size(step: WorkedStep, model: Model) -> float:
    """Return the size, in SI, of the unit that a given number was typed in; 1 if it is no plain number."""
    quantity = (
        step.formula.quantity
        if isinstance(step.formula, Literal)
        else model.variables[step.name].value
        if step.kind is StepKind.GIVEN
        else None
    )
    return quantity.unit.size if quantity else 1.0


def _is_in_gon(model: Model) -> bool:
    return any(variable.value and variable.value.unit == GON for variable in model.variables.values())


def _derivative_parts(step: WorkedStep, model: Model) -> tuple[Node, str, int] | None:
    """Return the written-out formula that a step differentiates, the variable and the sign; or None.

    It is None for a step that is no derivative, and for a formula that is missing or too long to write out.
    """
    if step.kind is not StepKind.DERIVATIVE or not step.meaning:
        return None
    meaning = step.meaning(())
    formula = false_formulas.expanded(model.program, meaning.of, meaning.by)
    return (formula, meaning.by, meaning.sign) if formula and meaning.by else None


def _formula_and_sign(step: WorkedStep, model: Model) -> tuple[Node | None, int]:
    """Return the formula that a value or a derivative is computed by, or None; and the sign before it.

    The formula is None for any other step, and for a derivative of a formula too long to write out.
    """
    if parts := _derivative_parts(step, model):
        formula, by, sign = parts
        return partials(formula, (by,))[0], sign
    return step.formula if step.kind is StepKind.VALUE else None, 1


def other_quadrant(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that put an ellipse's θ, or a computed angle, into another quadrant."""
    if step.kind is StepKind.THETA:
        yield lambda value, get: value - np.copysign(np.pi / 2, value)
    elif (
        step.kind is StepKind.VALUE
        and not step.shape
        and step.dimension(()).is_angle
        and not step.needs_equations
    ):
        yield lambda value, get: value - np.pi * np.round(value / np.pi)
        yield lambda value, get: value + np.pi
        yield lambda value, get: value - np.pi
        yield lambda value, get: np.pi - value
        yield lambda value, get: 2 * np.pi - value


def transposed_jacobian(step: WorkedStep, model: Model) -> Changes:
    """Yield the transposition of a square Jacobian, which its shape does not give away."""
    if step.kind is StepKind.JACOBIAN and step.shape[0] == step.shape[1]:
        yield lambda value, get: transposed(value)


def unsquared_sigmas(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that put σ for σ² in Σ, Q or P: throughout, or on the diagonal alone."""

    def unsquared(value: Array, get: Get) -> Array:
        roots = np.abs(diagonal(value)) ** 0.25
        return np.asarray(value / roots[:, :, None] / roots[:, None, :])

    if step.kind in (StepKind.INPUT_COVARIANCES, StepKind.COFACTORS, StepKind.WEIGHTS):
        yield unsquared
        yield lambda value, get: np.where(np.eye(len(value[0])), np.sqrt(np.abs(value)), value)


def unsquared_sigma0(step: WorkedStep, model: Model) -> Changes:
    """Yield the change that scales a cofactor by the a posteriori σ₀ instead of its square.

    Only a variance or a covariance of an adjustment that uses that σ₀ has it.
    """
    is_scaled = len(model.equations) > len(model.parameters) and model.options.variance != "apriori"
    if (
        step.kind in (StepKind.VARIANCE, StepKind.COVARIANCE)
        and is_scaled
        and model.options.method not in PROPAGATIONS
    ):
        yield lambda value, get: value / get("statistics/sigma0_aposteriori")


def swapped_axes(step: WorkedStep, model: Model) -> Changes:
    """Yield the change that gives an ellipse's other eigenvalue, or the direction of its other axis."""
    if step.kind is StepKind.EIGENVALUE:
        plane = Inner.POINT_COVARIANCES.of(*step.names[:-1])
        yield lambda value, get: get(plane)[:, :2].sum(axis=1) - value
    elif step.kind is StepKind.THETA:
        yield lambda value, get: value + np.pi / 2


def without_correlation(step: WorkedStep, model: Model) -> Changes:
    """Yield the change that keeps only a matrix's diagonal, or makes a single covariance zero.

    Only a step of covariances or of the observations' cofactors has it.
    """
    if step.kind in (StepKind.INPUT_COVARIANCES, StepKind.COFACTORS, StepKind.OUTPUT_COVARIANCES):
        yield times(np.eye(step.shape[0]))
    elif step.kind is StepKind.COVARIANCE:
        yield times(0)


def by_other_variable(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that replace a derivative with that by each of the first few other variables.

    Any other step yields none, as does a formula too long to write out.
    """
    if parts := _derivative_parts(step, model):
        formula, by, sign = parts
        others = false_formulas.other_variables(model.program, step.name, by)
        yield from (_by_formula(step, derivative, sign) for derivative in partials(formula, others))


def other_angle_unit(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that leave out the conversion of an angle, or make it once too often or wrongly.

    A step with no angle in its dimension yields none.
    """
    powers = _powers(step, lambda dimension: dimension.angle)
    if powers.any():
        if step.kind in _MEASURES:
            yield times(1 / _typed_size(step, model))
            if _is_in_gon(model):  # ρ″ for the ρ of cc, or ρ° for that of gon
                yield from (times(SECOND.size / CC.size), times(DEGREE.size / GON.size))
        yield from (
            times(unit.size ** (sign * powers)) for sign in (-1, 1) for unit in (DEGREE, SECOND, MINUTE, GON)
        )


def wrong_calculator_mode(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that work a formula's sines and cosines with the calculator set to another unit."""
    formula, sign = _formula_and_sign(step, model)
    if formula and false_formulas.in_wrong_mode(formula) != formula:
        for typed, taken in ((180, None), (200, None), (200, 180) if _is_in_gon(model) else (180, 200)):
            yield _by_formula(step, false_formulas.in_wrong_mode(formula, typed, taken), sign)


def other_length_unit(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that take a given length's number for metres, or mix up millimetres and metres.

    A step with no length in its dimension yields none. The first change is only for a given measure.
    """
    powers = _powers(step, lambda dimension: dimension.length_power)
    if powers.any():
        if step.kind in _MEASURES:
            yield times(1 / _typed_size(step, model))
        yield from (times(1e3**powers), times(1e-3**powers))


def broken_chain_rule(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that leave one factor or term of the chain rule out of a derivative.

    There are 60 at most. Any other step yields none, as does a formula too long to write out.
    """
    if parts := _derivative_parts(step, model):
        formula, by, sign = parts
        for derivative in false_formulas.without_a_chain_factor(formula, by):
            yield _by_formula(step, derivative, sign)


def other_sign_convention(step: WorkedStep, model: Model) -> Changes:
    """Yield the change of sign of a step whose sign is a convention, such as an error or a misclosure."""
    if step.kind in _SIGNED or (step.kind is StepKind.VALUE and step.needs_equations):
        yield times(-1)


def one_sign_flipped(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that flip the sign of a gathered vector, or of one term in a value's formula."""
    if step.kind is StepKind.GATHERED:
        yield times(-1)
    if step.kind is StepKind.VALUE and step.formula:
        yield from (
            _by_formula(step, formula) for formula in false_formulas.with_a_sign_flipped(step.formula)
        )


def sine_for_cosine(step: WorkedStep, model: Model) -> Changes:
    """Yield the changes that mix up one sine or cosine in the formula of a value or a derivative."""
    formula, sign = _formula_and_sign(step, model)
    if formula:
        yield from (_by_formula(step, false, sign) for false in false_formulas.with_sine_for_cosine(formula))
