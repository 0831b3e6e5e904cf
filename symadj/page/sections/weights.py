"""This module writes weights and cofactors: those given, and their propagation where there is no σ."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symadj.document.blocks import Math
from symadj.least_squares.linalg import Array, symmetric_without_noise
from symadj.methods.stochastic import weight_units
from symadj.page.carried_digits import PrintedMatrix
from symadj.page.page import Page
from symadj.page.sections.statement import correlation_rows
from symadj.page.sections.true_errors import formula_rows
from symadj.procedure.table import symbol_of_step
from symadj.units.printing import unit_latex

P, Q = map(symbol_of_step, "PQ")
_LARGEST_DENOMINATOR = 99


def ratio(page: Page, number: float) -> str:
    """Return a number in LaTeX to four digits, as 2/3 = 0.6667 if it is a simple fraction.

    A fraction whose decimals end within three places is given only as a decimal.
    """
    exact = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(exact - number) > 1e-12 * abs(number) or 1000 % exact.denominator == 0:
        return page.number(number, digits=4)
    return rf"\frac{{{exact.numerator}}}{{{exact.denominator}}} = {page.number(number, digits=4)}"


def given_weights(page: Page, cofactors: Array | None, wants_weights: bool = False) -> str:
    """Write how the precision was given, and return the law of Q, or of P if `wants_weights`.

    If the other matrix was given, that is written too, and the law is its inverse. Otherwise, or if
    `cofactors` is None, the law is "".
    """
    model, names = page.model, page.model.observations
    has_weights = model.has("weight") or model.full_matrix == "weight"
    if model.has_weights:
        page.say("weights_given" if has_weights else "cofactors_given")
    else:
        page.say("equal_precision", number=len(names))
    if len(units := weight_units(model)) > 1:
        page.say("weights_refer_to", units=[Math(unit_latex(unit)) for unit in units])
    weighted = {name: model.variables[name] for name in names if model.variables[name].weighting}
    symbols = {
        name: page.indexed("p" if variable.weight else "q", name) for name, variable in weighted.items()
    }
    values = {
        name: page.number((variable.weight or variable.cofactor or variable.given).si)
        for name, variable in weighted.items()
    }
    page.equations(
        [
            *formula_rows(page, "weighting", symbols, values),
            *([] if model.full_matrix else correlation_rows(page)),
        ]
    )
    if cofactors is None or not model.has_weights or has_weights == wants_weights:
        return ""
    given = symmetric_without_noise(np.linalg.inv(cofactors)) if has_weights else cofactors
    page.matrix([P if has_weights else Q], PrintedMatrix.symmetric(given), names, names)
    page.say("cofactors_from_weights" if has_weights else "weights_from_cofactors")
    return f"{P if has_weights else Q}^{{-1}}"


def input_cofactors(page: Page) -> None:
    names = page.model.observations
    cofactors = None if page.result.input_covariance is None else page.result.cofactors(names)
    law = given_weights(page, cofactors)
    page.matrix(
        [Q + "_{xx}", law], None if cofactors is None else PrintedMatrix.symmetric(cofactors), names, names
    )


def output_cofactors(page: Page) -> None:
    names = page.model.unknowns
    page.say("cofactor_law", number=len(names))
    sides = page.result.procedure.laws.for_cofactors().sides("Sigma_yy")
    page.matrix(sides, PrintedMatrix.symmetric(page.result.cofactors(names)), names, names)


def weight_rows(page: Page, names: Sequence[str]) -> list[list[str]]:
    """Return a row for each named variable, with its cofactor and, unless that is zero, its weight."""
    rows = []
    for name, cofactor in zip(names, np.diag(page.result.cofactors(names)).tolist(), strict=True):
        q, p = page.indexed("q", name), page.indexed("p", name)
        weight = rf", \qquad {p} = {ratio(page, 1 / cofactor)}" if cofactor else ""
        rows.append([q, ratio(page, cofactor) + weight])
    return rows


def output_weights(page: Page) -> None:
    names = page.model.unknowns
    page.say("weights_from_diagonal")
    say_mixed_units(page, names)
    page.equations(weight_rows(page, names))


def say_mixed_units(page: Page, names: Sequence[str]) -> None:
    """Name the units that the cofactors of these variables refer to, unless all share one."""
    model = page.model
    shown = (*model.observations, *names) if page.result.adjustment else names
    units = dict.fromkeys(
        [
            *weight_units(model),
            *(
                model.options.angle_unit if model.dimensions[name].is_angle else model.working_unit(name)
                for name in shown
            ),
        ]
    )
    if len({unit.size for unit in units}) > 1 or len({unit.dimension.powers for unit in units}) > 1:
        page.say("weights_refer_to", units=[Math(unit_latex(unit)) for unit in units if unit.symbols])
