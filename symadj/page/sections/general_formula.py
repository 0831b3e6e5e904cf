"""This module writes the variance of each unknown in symbols."""

from dataclasses import replace
from itertools import combinations

import sympy as sp

from symadj.formulas.from_sympy import NaturalOrder
from symadj.formulas.printed_derivatives import total_derivatives
from symadj.formulas.symbols import Symbol
from symadj.formulas.tree import Name, Node, Power, Product, is_zero, number, size, summed
from symadj.methods.symbolic.matrices import InSigmas, rho_name, sigma_name
from symadj.page.page import Page
from symadj.page.sections.covariance import variance_symbol
from symadj.page.sections.statement import correlation_symbol

_LONGEST_FORMULA = 400  # nodes; about a third of a page


def general_formulas(page: Page) -> None:
    """Write each unknown's variance in symbols, and name those whose formula is too long to show."""
    model = page.model
    symbols = {
        sigma_name(model, name): Symbol(r"\sigma", page.indexed(r"\sigma", name).removeprefix(r"\sigma"))
        for name in model.observations
    }
    symbols |= {rho_name(model, a, b): Symbol(correlation_symbol(page, a, b)) for a, b in model.correlations}
    printer = replace(page.plain, symbols={**page.plain.symbols, **symbols})
    variances = {name: _variance(page, name) for name in model.unknowns}
    if shown := [name for name, formula in variances.items() if size(formula) <= _LONGEST_FORMULA]:
        page.say("general_formula")
        page.equations([variance_symbol(page, name, name), printer(variances[name])] for name in shown)
    if left_out := [name for name in variances if name not in shown]:
        page.say("general_formula_too_long", names=page.inline_names(left_out))


def _variance(page: Page, name: str) -> Node:
    """Return the formula of an unknown's variance.

    For a propagation it is the sum that the textbook writes, from the derivatives as they were printed.
    """
    model = page.model
    derivatives = () if model.equations else total_derivatives(model.program, (name,))
    if not derivatives:
        variance = InSigmas(model, {other: sp.Symbol(other) for other in model.variables}).variance(name)
        return NaturalOrder({other: place for place, other in enumerate(model.variables)}).tree(variance)
    slopes = {d.by: d.formula for d in derivatives if not is_zero(d.formula)}
    two = number(2)
    terms: list[list[Node]] = [
        [Power(slope, two), Power(Name(sigma_name(model, by)), two)] for by, slope in slopes.items()
    ]
    for a, b in combinations(slopes, 2):
        if (a, b) in model.correlations:
            terms.append(
                [
                    two,
                    slopes[a],
                    slopes[b],
                    *map(Name, (rho_name(model, a, b), sigma_name(model, a), sigma_name(model, b))),
                ]
            )
    kept = ([factor for factor in term if factor not in (Power(number(1), two), number(1))] for term in terms)
    return summed([(1, Product(tuple(factors), (1,) * len(factors))) for factors in kept])
