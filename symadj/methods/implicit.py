"""This module handles parameters that are defined by as many equations.

Their derivatives follow from the implicit function theorem.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from symadj.formulas.program import Evaluation
from symadj.formulas.tree import Name
from symadj.least_squares.linalg import Array, doubles
from symadj.model.model import Model, Variable
from symadj.model.options import Options
from symadj.procedure.method import Method
from symadj.units.quantity import Quantity


def root_finding(model: Model) -> Model:
    """Return a model whose adjustment solves the equations for the parameters.

    The observations become constants, and each equation an observation of zero, so there is no redundancy.
    """
    variables = {
        name: Variable(name, "constant", variable.dimension, variable.value)
        if variable.role == "observation"
        else variable
        for name, variable in model.variables.items()
    }
    equations = []
    for equation in model.equations:
        name = f"~{equation.name}"
        variables[name] = Variable(name, "observation", equation.dimension, Quantity.of(Decimal(0)))
        equations.append(replace(equation, left=Name(name), right=equation.formula))
    return Model(
        model.title,
        "",
        variables,
        tuple(equations),
        options=Options(Method.PARAMETRIC, digits=model.options.digits),
    )


def total_jacobian(model: Model, evaluation: Evaluation, names: Sequence[str]) -> Array:
    """Return dy/dl = ∂y/∂l − ∂y/∂x · B⁻¹A of the named variables, indexed by name, observation and set.

    A set whose B is singular or undefined gets NaN.
    """
    program, count = model.program, len(model.observations)
    partial = program.jacobian(evaluation, names)
    if not model.parameters:
        return partial
    equations = np.moveaxis(doubles(program.jacobian(evaluation, model.equation_keys)), -1, 0)
    by_parameters = equations[..., count:]
    is_regular = np.asarray(np.isfinite(equations).all(axis=(1, 2)))
    is_regular[is_regular] = np.linalg.det(by_parameters[is_regular]) != 0
    through = np.full((len(equations), len(model.parameters), count), np.nan)
    through[is_regular] = -np.linalg.solve(by_parameters[is_regular], equations[is_regular][..., :count])
    return np.asarray(partial[:, :count] + np.einsum("qps,spo->qos", partial[:, count:], through))
