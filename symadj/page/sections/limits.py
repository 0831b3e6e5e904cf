"""This section shows the largest error of each result, from the limits of the observations' errors."""

from symadj.formulas.printer import partial
from symadj.page.page import Page
from symadj.page.sections.true_errors import formula_rows


def largest_errors(page: Page) -> None:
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
    page.say("limits_add_up")
    for name in model.unknowns:
        acting = [by for by in page.result.acting_on(name) if by in symbols]
        terms = [abs(page.result.total_derivative(name, by)) * limits[by] for by in acting]
        notation = page.digits.for_sum(name, terms)
        law = (
            rf"\left\lvert {partial(page.name(name), page.name(by))} \right\rvert {symbols[by]}"
            for by in acting
        )
        spelled = " + ".join(page.rounded(term, notation) for term in terms)
        page.equations([[page.limit(name), " + ".join(law), spelled, page.rounded(limits[name], notation)]])
