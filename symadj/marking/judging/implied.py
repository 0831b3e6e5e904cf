"""This module finds what only a student's matrices show: the conditions behind A, and the rows' order."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from symadj.errors import SymadjError
from symadj.formulas.tree import ZERO, Literal, Product, summed
from symadj.least_squares.linalg import Array, as_divisor, norm
from symadj.marking.judging.conditions import StudentEquations
from symadj.marking.judging.entries import EntryReader
from symadj.marking.reading.shapes import WrongSize
from symadj.marking.steps.adjustment import adjustment_graph
from symadj.marking.steps.adjustment_matrices import Choices
from symadj.methods.results import Result
from symadj.methods.solve import solve
from symadj.model.classification import observations_in
from symadj.model.model import Equation, Model
from symadj.procedure.method import Method
from symadj.units.quantity import as_quantity

_EXACT = 1e-9  # of the largest entry: what fitting in doubles leaves
_DEPENDENT = 1e-3  # the least singular value of rows at unit length, which are written to a few digits
_NO_FACTOR = 1e-100  # a quantity cannot be much smaller


def implied_equations(
    teacher: Result, student: StudentEquations | None, written: Any
) -> StudentEquations | None:
    """Return the conditions that give the `written` matrix A of a conditional adjustment, or None.

    There are such if all its cells are numbers, and its rows are independent combinations of the right rows.
    The equations of `student`, or else the teacher's, are then combined in the same way. Another method gives
    None, as does an A that is missing, unreadable, transposed or of the wrong size.
    """
    model = student.model if student else teacher.model
    if teacher.method is not Method.CONDITIONAL or written is None:
        return None
    graph = adjustment_graph(model, teacher.method, Choices(), teacher, None)
    if (step := graph.find("matrices/A")) is None:
        return None
    right = graph.right(step.key)[0]
    try:
        entry = EntryReader(model).read(step, written, right)
    except (SymadjError, WrongSize):
        return None
    if entry.is_transposed or not np.isfinite(entry.numbers).all():
        return None
    # A whole number is exact here: else nearly any row of 0s and 1s would fit.
    leeway = np.where(entry.halves < 0.5, 1.5 * entry.halves, 0) + _EXACT * np.abs(entry.numbers).max()
    fitted = np.array(
        [
            np.linalg.lstsq((right / sizes).T, row / sizes)[0]
            for row, sizes in zip(entry.numbers, as_divisor(leeway), strict=True)
        ]
    )
    simple = np.array([[float(Fraction(factor).limit_denominator(12)) for factor in row] for row in fitted])
    for mixing in (simple, fitted):
        if (np.abs(mixing @ right - entry.numbers) <= leeway).all():
            shares = mixing * norm(right)
            if np.linalg.matrix_rank(shares / as_divisor(norm(shares))[:, None], _DEPENDENT) < len(right):
                return None
            equations = (
                _combined(model, *parts) for parts in zip(model.equations, mixing, shares, strict=True)
            )
            return StudentEquations(replace(model, equations=tuple(equations)))
    return None


def _combined(model: Model, named: Equation, factors: Array, shares: Array) -> Equation:
    """Return the sum of the model's equations times `factors`, under the name of `named`.

    `factors` are in working units. The equation with the largest share gives the dimension.
    """
    leading = model.equations[int(np.argmax(np.abs(shares)))]
    sizes = model.sizes(model.equation_keys)
    in_si = (factors * model.working_unit(leading.key).size / sizes).tolist()
    terms = [
        (1, Product((Literal(as_quantity(factor)), equation.formula), (1, 1)))
        for factor, equation in zip(in_si, model.equations, strict=True)
        if abs(factor) > _NO_FACTOR
    ]
    return replace(leading, name=named.name, left=summed(list(terms)), right=ZERO)


def in_order_of_equations(
    teacher: Result, student: StudentEquations | None
) -> tuple[Result, StudentEquations | None] | None:
    """Solve a parametric problem again, with the observations in the order that the equations use them.

    Return that result and the student's equations, reordered too; or None for another method, or if they are
    in that order already.
    """
    if teacher.method is not Method.PARAMETRIC:
        return None
    model = student.model if student else teacher.model
    used = (name for key in model.equation_keys for name in observations_in(model, key))
    order = tuple(dict.fromkeys([*used, *model.observations]))
    if order == model.observations:
        return None
    variables = {name: model.variables[name] for name in (*order, *model.variables)}
    return (
        solve(replace(teacher.model, variables=variables)),
        student and replace(student, model=replace(student.model, variables=variables)),
    )
