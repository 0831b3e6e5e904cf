"""The page of a covariance propagation, and the parts of it that adjustments share."""

import math
from collections.abc import Sequence
from itertools import combinations

from symadj.document.blocks import Math
from symadj.document.matrices import symbolic
from symadj.formulas.symbols import script
from symadj.problem.page.page import Page
from symadj.problem.page.relations import show_values
from symadj.problem.page.statement import correlation_rows, correlation_symbol
from symadj.problem.page.true_errors import formula_rows, jacobian_step, relation_names, units_note
from symadj.problem.results import Precision
from symadj.units.quantity import Notation
from symadj.units.unit import ONE

SIGMA = r"\boldsymbol{\Sigma}"
TRANSPOSED = r"^\mathsf{T}"


def covariance_steps(page: Page, precision: Precision) -> None:
    """After true errors on the same page, only the steps that are new."""
    model, is_alone = page.model, page.result.true_errors is None
    page.step("observations_and_covariance" if is_alone else "input_covariance")
    if is_alone:
        page.say("observation_count", n=Math(f"n = {len(model.observations)}"))
        units_note(page)
        page.tags["x"] = page.show_given(r"\mathbf{x}", model.observations)
    page.tags["Sxx"] = show_input_covariance(page, SIGMA + "_{xx}")
    if not model.derived:
        return
    if is_alone:
        page.step("relations_and_values")
        page.say("relations_with_values", values=page.tags["x"])
        show_values(page, relation_names(page), page.result.values, page.plain, is_repeat=False)
        jacobian_step(page)
    page.step("output_covariance")
    page.say("covariance_law", covariance=page.tags["Sxx"])
    sides = [SIGMA + "_{yy}", rf"\mathbf{{J}}\,{SIGMA}_{{xx}}\,\mathbf{{J}}{TRANSPOSED}"]
    page.matrix(sides, precision.between(model.derived), model.derived, model.derived, 1)
    page.step("sigmas_and_correlations")
    show_sigmas(page, precision, model.derived)
    _shares(page)


def variance_symbol(page: Page, first: str, second: str) -> str:
    if first == second:
        return page.indexed(r"\sigma", first) + "^2"
    return r"\sigma" + script("_", f"{page.name(first)} {page.name(second)}")


def show_input_covariance(page: Page, symbol: str) -> str:
    model, sigmas = page.model, page.result.apriori_sigmas
    symbols = {name: page.indexed(r"\sigma", name) for name in model.observations}
    typed = {
        name: page.declared(name, model.variables[name].sigma, sigmas[name]) for name in model.observations
    }
    page.say("sigmas_correlated" if model.correlations else "sigmas_uncorrelated")
    by_formula = formula_rows(page, "sigma", symbols, typed)
    listed = {row[0] for row in by_formula}
    page.equations(by_formula)
    rows = [[symbols[name], typed[name]] for name in symbols if symbols[name] not in listed]
    if len(rows) == len(symbols) > 6 and len(set(typed.values())) == 1:
        rows = [[r"\sigma_i", rows[0][1] + rf" \qquad (i = 1, \ldots, {len(rows)})"]]
    page.equations(rows + correlation_rows(page))
    linked = {frozenset(pair) for pair in model.correlations}

    def entry(first: str, second: str) -> str:
        ordered = sorted((first, second), key=model.observations.index)
        return variance_symbol(page, *ordered) if first == second or frozenset(ordered) in linked else "0"

    page.say("covariance_matrix")
    pattern = symbolic(model.observations, model.observations, entry) if len(symbols) <= 6 else ""
    return page.matrix(
        [symbol, pattern], page.result.input_covariance, model.observations, model.observations, 1
    )


def show_sigmas(page: Page, precision: Precision, names: Sequence[str]) -> None:
    page.say("sigmas_from_diagonal")
    page.equations(
        [page.indexed(r"\sigma", name), page.sigma(name, precision.sigmas[name])] for name in names
    )
    place = {name: row for row, name in enumerate(precision.names)}
    rhos = {(a, b): precision.correlation[place[a], place[b]] for a, b in combinations(names[:12], 2)}
    if len(names) <= 12 and any(map(math.isfinite, rhos.values())):
        page.say("correlations_from_covariances")
        page.equations(
            [correlation_symbol(page, *pair), page.rounded(rho, Notation(ONE, 3)) if rho else "0"]
            for pair, rho in rhos.items()
            if math.isfinite(rho)
        )


def _shares(page: Page) -> None:
    shares, model = page.result.variance_shares, page.model
    if not shares or len(model.observations) < 2 or len(shares) > 30:
        return
    page.say("variance_shares")
    if is_correlated := any(row[-1] for row in shares.values()):
        page.say("variance_shares_correlated")
    labels = [
        *page.inline_names(model.observations),
        *([page.language.word("correlations")] if is_correlated else []),
    ]
    for first in range(0, len(shares), 6):
        names = list(shares)[first : first + 6]
        rows = (
            [label, *(page.percent(shares[name][row], 1) for name in names)]
            for row, label in enumerate(labels)
        )
        page.table(["", *(Math(variance_symbol(page, name, name)) for name in names)], rows)
