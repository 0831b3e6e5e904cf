"""This section shows the largest error of each result, from the limits of the observations' errors."""

import numpy as np

from symadj.formulas.printer import partial
from symadj.formulas.symbols import script, symbol_of
from symadj.methods.propagation import shared_terms
from symadj.page.page import Page
from symadj.page.sections.statement import shared_limit_table
from symadj.page.sections.true_errors import formula_rows


def _given_limits(page: Page) -> None:
    model, limits = page.model, page.result.limits
    names = [name for name in model.observations if model.variables[name].limit]
    symbols = {name: page.limit(name) for name in names}
    typed = {name: page.declared(name, model.variables[name].limit, limits[name]) for name in names}
    by_formula = formula_rows(page, "limit", symbols, typed)
    page.say("limits_given", number=len(names))
    listed = {row[0] for row in by_formula}
    page.equations(
        [*by_formula, *([symbols[name], typed[name]] for name in names if symbols[name] not in listed)]
    )
    shared_limit_table(page)
    page.has_given_limits = True


def largest_errors(page: Page) -> None:
    model, limits = page.model, page.result.limits
    if not page.has_given_limits:
        _given_limits(page)
    page.say("limits_add_up")
    for name in model.unknowns:
        laws, terms = _terms(page, name)
        notation = page.digits.for_sum(name, terms)
        spelled = " + ".join(page.rounded(term, notation) for term in terms)
        page.equations([[page.limit(name), " + ".join(laws), spelled, page.rounded(limits[name], notation)]])


def _terms(page: Page, name: str) -> tuple[list[str], list[float]]:
    """Return two lists: the LaTeX law and the size in SI of each term of a result's largest error.

    Observations that share an earlier error give one term together for each such error.
    """
    model, result = page.model, page.result
    acting = [by for by in result.acting_on(name) if model.variables[by].limit]
    slopes = {by: partial(page.name(name), page.name(by)) for by in acting}
    apart = [by for by in acting if by not in model.shared_limits]
    laws = [rf"\left\lvert {slopes[by]} \right\rvert {page.limit(by)}" for by in apart]
    terms = [abs(result.total_derivative(name, by)) * result.limits[by] for by in apart]
    shared = shared_terms(model, np.array([result.total_derivative(name, by) for by in model.shared_limits]))
    for (source, label), term in zip(model.limit_sources.items(), shared.tolist(), strict=True):
        moved = [by for by in acting if source in (model.variables[by].limit_terms or {})]
        if moved:
            index = r"\Delta" + script("_", symbol_of(label).latex)
            summed = " + ".join(rf"{slopes[by]}\,{index} {page.name(by)}" for by in moved)
            laws.append(rf"\left\lvert {summed} \right\rvert")
            terms.append(abs(term))
    return laws, terms
