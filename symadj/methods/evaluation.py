"""This module evaluates all formulas at one point, and names any that has no value or no derivative."""

from collections.abc import Mapping, Sequence

import numpy as np

from symadj.errors import SymadjError, quoted
from symadj.formulas.arithmetic import DOUBLES, Arithmetic, Array, with_digits
from symadj.formulas.compiled import Compiled
from symadj.formulas.equation_keys import is_equation, plain_name
from symadj.formulas.functions import FUNCTIONS
from symadj.formulas.kinks import kink_of
from symadj.formulas.plain import formula_text
from symadj.formulas.program import Evaluation
from symadj.formulas.tree import Node
from symadj.least_squares.linalg import doubles
from symadj.model.model import Model

GUARD_DIGITS = 40
_MOST_GUARDED = 40_000  # derivatives; beyond that the second evaluation would be felt


def arithmetic_of(model: Model) -> Arithmetic:
    """Return the arithmetic that the option `digits` asks for, or else doubles."""
    return with_digits(model.options.digits) if model.options.digits else DOUBLES


def given_values(model: Model, arithmetic: Arithmetic = DOUBLES) -> Array:
    """Return the declared values of the program's inputs, as one column."""
    values = [arithmetic.number(model.variables[name].given) for name in model.program.inputs]
    return np.array(values, dtype=arithmetic.dtype).reshape(-1, 1)


def in_doubles(model: Model) -> Evaluation:
    """Evaluate all formulas and their derivatives at the given values, in doubles."""
    return model.program.run(given_values(model))


def at_given_values(model: Model, needed: Sequence[str]) -> Evaluation:
    """Evaluate all formulas at the given values, and refuse if a `needed` one has no value or derivative.

    Unless the problem is large, this is done again with more digits, so that cos 90° is 0 and no digit is
    noise.
    """
    program, arithmetic = model.program, arithmetic_of(model)
    rough = in_doubles(model)
    if arithmetic.context or len(rough.gradients) + 10 * len(program.order) <= _MOST_GUARDED:
        fine = with_digits(max(GUARD_DIGITS, model.options.digits or 0))
        exact = program.run(given_values(model, fine), fine)
        values = _reconciled(rough.values, exact.values, arithmetic)
        rough = Evaluation(
            values, _reconciled(rough.gradients, exact.gradients, arithmetic), rough.magnitudes
        )
    refuse_undefined(model, rough, needed, "at the given values")
    return rough


def _reconciled(rough: Array, exact: Array, arithmetic: Arithmetic) -> Array:
    """Return the `exact` numbers, with 0 or NaN where the same ones in doubles, `rough`, show that.

    What shrinks as digits are added is zero, and what grows without end does not exist.
    """
    size, rough_size = np.abs(doubles(exact)), np.abs(rough)
    with np.errstate(invalid="ignore", over="ignore"):
        is_zero = (
            (size < 1e-10 * rough_size) | ((size < 1e-30) & (rough == 0)) | ((size < 1e-18) & np.isnan(rough))
        )
        is_endless = (size > 1e15) & ~(size < 1e8 * rough_size) | (size > 1e15) & np.isinf(rough)
    exact = np.where(is_endless, arithmetic.number(np.nan), np.where(is_zero, arithmetic.number(0), exact))
    return arithmetic.array(exact) if arithmetic.context else doubles(exact)


def named_values(model: Model, evaluation: Evaluation) -> dict[str, float]:
    """Return the values of an evaluation's first set, by name."""
    return dict(zip(model.program.row, doubles(evaluation.values[:, 0]).tolist(), strict=False))


def name_in_message(name: str) -> str:
    """Return how a message names a variable or an equation's key."""
    return f"equation {plain_name(name)}" if is_equation(name) else name


def refuse_undefined(model: Model, evaluation: Evaluation, needed: Sequence[str], where: str) -> None:
    """Raise an error if a `needed` formula, or one that it uses, has no value or no derivative.

    `where` names the point in the message.
    """
    program = model.program
    has_slope = np.isfinite(doubles(evaluation.gradients[:, 0]))
    if has_slope.all() and np.isfinite(doubles(evaluation.values)).all():
        return
    values = named_values(model, evaluation)
    for name in program.ancestors(needed):
        if not np.isfinite(values[name]):
            raise SymadjError(
                f"{name_in_message(name)} has no value {where}: "
                f"{why_undefined(program.formulas[name], values)}"
            )
    for name in program.ancestors(needed):
        for column, place in program.entries[name].items():
            if not has_slope[place]:
                by = program.variables[column]
                kink = kink_of(program, name, by, values)
                reason = f": {kink}" if kink else ", as at a root of zero"
                raise SymadjError(
                    f"the derivative of {name_in_message(name)} by {by} does not exist {where}{reason}. "
                    "Check the values, or write the formula another way."
                )


def why_undefined(formula: Node, values: Mapping[str, float]) -> str:
    """Return the sentences that say which part of a formula has no finite value, and why.

    If every part is finite in doubles, they blame a pole or the edge of a domain.
    """
    operation, operands, part = Compiled([formula]).first_fault(values) or ("", [0.0], formula)
    is_root = operation == "^" and operands[0] < 0 and operands[1] % 1
    row = FUNCTIONS.get("sqrt" if is_root else operation)
    if row and row.undefined:
        reason = row.undefined + (f" ({operands[0]:.6g})" if row.arguments == 1 else "")
    elif operation in ("/", "^") and 0 in operands:
        reason = "divides by zero"
    elif operation:
        reason = "is too large for a number"
    else:
        reason = "is at a pole or at the very edge of its domain, like tan 90°"
    return f"{quoted(formula_text(part))} {reason}. Check the values and the formula."
