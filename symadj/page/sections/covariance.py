"""These sections show a covariance propagation. Adjustments share some of them."""

import math
from collections.abc import Sequence
from itertools import combinations

from symadj.document.blocks import Math
from symadj.document.matrices import symbolic_matrix
from symadj.formulas.symbols import script
from symadj.methods.results import Precision
from symadj.methods.stochastic import weight_units
from symadj.model.model import DISTRIBUTIONS
from symadj.page.page import Page
from symadj.page.relations import show_values
from symadj.page.sections.statement import correlation_rows, correlation_symbol
from symadj.page.sections.true_errors import formula_rows, relation_names
from symadj.page.sections.weights import weight_rows
from symadj.procedure.table import SIGMA, symbol_of_step
from symadj.units.printing import unit_latex
from symadj.units.quantity import Notation
from symadj.units.unit import ONE


def input_covariance(page: Page) -> None:
    show_input_covariance(page, symbol_of_step("Sigma_xx") if page.model.unknowns else SIGMA)


def relations_and_values(page: Page) -> None:
    names = relation_names(page)
    page.say("relations_with_values", values=page.cite("x"), number=len(names))
    show_values(page, names, page.result.values, page.plain, is_repeat=False)


def output_covariance(page: Page) -> None:
    names = page.model.unknowns
    page.say("covariance_law", number=len(names))
    sides = page.result.procedure.laws.sides("Sigma_yy")
    page.matrix(sides, page.covariances(page.precision.between(names), names), names, names, 1)


def sigmas_and_correlations(page: Page) -> None:
    show_sigmas(page, page.precision, page.model.unknowns)
    if page.model.has_weights:
        page.say("weights_from_sigmas")
        page.equations(weight_rows(page, page.model.unknowns))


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
    for distribution, square in DISTRIBUTIONS.items():
        if names := [name for name in symbols if model.variables[name].distribution == distribution]:
            page.say(
                f"distribution_{distribution}",
                names=page.inline_names(names),
                root=Math(rf"\sqrt{{{square}}}"),
            )
    if model.has_weights and (chosen := model.options.sigma0):
        page.say("sigmas_from_weights", sigma=Math(rf"\sigma_0 = {page.typed(chosen)}"))
        if len(units := weight_units(model)) > 1:
            page.say("weights_refer_to", units=[Math(unit_latex(unit)) for unit in units])
    page.say("sigmas_correlated" if model.correlations else "sigmas_uncorrelated", number=len(symbols))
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

    page.say("covariance_matrix", number=len(symbols) + len(model.correlations))
    pattern = symbolic_matrix(model.observations, model.observations, entry) if len(symbols) <= 6 else ""
    matrix, names = page.result.input_covariance, list(model.observations)
    return page.matrix(
        [symbol, pattern], None if matrix is None else page.covariances(matrix, names), names, names, 1
    )


def show_sigmas(page: Page, precision: Precision, names: Sequence[str]) -> None:
    if page.is_by_part:
        show_due_sigmas(page, precision, names)
        return
    page.say("sigmas_from_diagonal", number=len(names))
    sigmas = page.sigmas(names, [precision.sigmas[name] for name in names])
    page.equations([page.indexed(r"\sigma", name), sigma] for name, sigma in zip(names, sigmas, strict=True))
    place = {name: row for row, name in enumerate(precision.names)}
    rhos = {(a, b): precision.correlation[place[a], place[b]] for a, b in combinations(names[:12], 2)}
    if len(names) <= 12 and any(map(math.isfinite, rhos.values())):
        page.say("correlations_from_covariances", number=len(rhos))
        page.equations(
            [correlation_symbol(page, *pair), page.rounded(rho, Notation(ONE, 3)) if rho else "0"]
            for pair, rho in rhos.items()
            if math.isfinite(rho)
        )


def show_due_sigmas(page: Page, precision: Precision, names: Sequence[str]) -> None:
    """Write the standard deviations and the correlations of these variables that the part still owes."""
    sigmas = page.sigmas(names, [precision.sigmas[name] for name in names])
    rows = [
        [page.indexed(r"\sigma", name), sigma]
        for name, sigma in zip(names, sigmas, strict=True)
        if name in page.due_sigmas
    ]
    if rows:
        page.say("sigmas_from_diagonal", number=len(rows))
        page.equations(rows)
    page.due_sigmas = [name for name in page.due_sigmas if name not in names]
    if pairs := [pair for pair in page.due_correlations if set(pair) <= set(names)]:
        page.say("correlations_from_covariances", number=len(pairs))
        page.equations([page.due_correlations.pop(pair) for pair in pairs])


def variance_shares(page: Page) -> None:
    shares, model = page.result.variance_shares, page.model
    if page.hides("contributions") or not shares or len(model.observations) < 2 or len(shares) > 30:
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
        page.table(
            ["", *(Math(variance_symbol(page, name, name)) for name in names)], rows, caption="caption_shares"
        )
