"""These sections show a propagation in symbols."""

from collections.abc import Callable
from itertools import combinations

import sympy as sp

from symadj.document.blocks import Math
from symadj.document.matrices import vector
from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import TooLarge, shortened
from symadj.formulas.printer import partial
from symadj.formulas.symbols import script
from symadj.model.model import GIVEN
from symadj.page.general.writer import GeneralPage
from symadj.procedure.table import symbol_of_step

_MOST_PAIRED = 4  # With more unknowns than this, their covariances are not written out.


def given(page: GeneralPage) -> None:
    names = [name for name in page.model.names(*GIVEN) if page.model.variables[name].value]
    page.equations(page.sides(name, None) for name in names)


def observations(page: GeneralPage) -> None:
    model = page.model
    page.say("observation_count", n=Math(f"n = {len(model.observations)}"), number=len(model.observations))
    page.equations([[symbol_of_step("x"), vector(page, [page.name(name) for name in model.observations])]])
    declared = [page.sides(name, part) for part in ("error", "sigma") for name in model.observations]
    page.equations(sides for sides in declared if len(sides) > 1)


def unknowns(page: GeneralPage) -> None:
    names = page.model.unknowns
    page.say("unknown_count", m=Math(f"m = {len(names)}"), number=len(names))
    page.equations([[symbol_of_step("y"), vector(page, [page.name(name) for name in names])]])


def relations(page: GeneralPage) -> None:
    model = page.model
    names = [name for name in model.program.order if name in model.variables]
    if model.parameters:
        page.say("implicit_relations", names=[Math(page.name(name)) for name in model.parameters])
        page.equations([page.name(key), r"\equiv " + page.formula(key), "0"] for key in model.equation_keys)
    if names:
        page.say(
            "relations_through_auxiliary" if len(names) > len(model.derived) else "relations",
            number=len(model.derived),
        )
        page.equations([page.name(name), page.formula(name)] for name in names)


def jacobian(page: GeneralPage) -> None:
    model = page.model
    if model.parameters:
        page.say("implicit_matrices")
        page.show_step("A")
        page.show_step("B")
        page.say("implicit_theorem", number=len(model.parameters))
    page.say("jacobian", size=Math(rf"{len(model.unknowns)} \times {len(model.observations)}"))
    page.show_step("J", page.laws.sides("J0")[1] if model.parameters and not model.derived else "")


def errors(page: GeneralPage) -> None:
    names = page.model.unknowns
    page.say("multiply_errors", errors="", number=len(names))
    page.equations([page.laws.sides("Delta_y")])
    page.results(
        [(page.plain.symbol(name).error, _entry(page, "Delta_y", row, 0)) for row, name in enumerate(names)]
    )


def _entry(page: GeneralPage, matrix: str, row: int, column: int) -> Callable[[], Expr]:
    return lambda: page.steps.matrix(matrix)[row, column]


def true_values(page: GeneralPage) -> None:
    symbols = [page.plain.symbol(name) for name in page.model.unknowns]
    page.say("add_errors", values="", errors="", number=len(symbols))
    page.equations([symbol.accented(r"\bar").latex, f"{symbol.latex} + {symbol.error}"] for symbol in symbols)


def largest_errors(page: GeneralPage) -> None:
    model = page.model
    limits = {name: limit for name in model.observations if (limit := model.variables[name].limit)}

    def largest(name: str) -> str:
        return rf"\lvert {page.plain.symbol(name).error} \rvert_{{\max}}"

    def summed(slopes: dict[str, str]) -> str:
        return (
            " + ".join(rf"\left\lvert {slope} \right\rvert {largest(by)}" for by, slope in slopes.items())
            or "0"
        )

    page.say("limits_given", number=len(limits))
    page.equations([largest(name), page.plain(limit)] for name, limit in limits.items())
    page.say("limits_add_up")
    for name in model.unknowns:
        try:
            slopes = zip(model.observations, page.steps.total_slopes(name), strict=True)
            acting = {by: page.tex(slope) for by, slope in slopes if by in limits and slope != 0}
        except TooLarge:
            page.equations(
                [[largest(name), summed({by: partial(page.name(name), page.name(by)) for by in limits})]]
            )
            continue
        law = summed({by: partial(page.name(name), page.name(by)) for by in acting})
        page.equations([[largest(name), law, summed(acting)]])
        page.written.append([largest(name), summed(acting)])


def covariances(page: GeneralPage) -> None:
    names, steps = page.model.unknowns, page.steps
    letter = "q" if page.has_only_cofactors else r"\sigma"
    page.say("cofactors_given" if page.has_only_cofactors else "covariances_of_observations")
    page.show_step("Sigma_xx")
    page.say("cofactor_law" if page.has_only_cofactors else "covariance_law", number=len(names))
    page.equations([page.laws.sides("Sigma_yy")])

    def entry(i: int, j: int) -> Callable[[], Expr]:
        def summed() -> Expr:
            slopes, given = steps.matrix("J"), steps.matrix("Sigma_xx").todok()
            return sp.Add(
                *(shortened(slopes[i, a] * slopes[j, b]) * covariance for (a, b), covariance in given.items())
            )

        return summed

    rows = [
        (letter + script("_", page.name(name)) + ("" if letter == "q" else "^2"), entry(i, i))
        for i, name in enumerate(names)
    ]
    pairs = [
        (i, j) for i in range(len(names)) for j in range(i + 1, len(names)) if len(names) <= _MOST_PAIRED
    ]
    page.results(
        rows
        + [
            (letter + script("_", (f"{page.name(names[i])} {page.name(names[j])}")), entry(i, j))
            for i, j in pairs
        ]
    )


def sigmas_and_correlations(page: GeneralPage) -> None:
    names = [page.name(name) for name in page.model.unknowns]
    sigmas = {name: r"\sigma" + script("_", name) for name in names}
    page.say("sigmas_from_diagonal", number=len(names))
    page.equations([sigma, rf"\sqrt{{{sigma}^2}}"] for sigma in sigmas.values())
    if pairs := list(combinations(names if len(names) <= _MOST_PAIRED else (), 2)):
        page.say("correlations_from_covariances", number=len(pairs))
        indices = ((script("_", f"{a} {b}"), sigmas[a], sigmas[b]) for a, b in pairs)
        page.equations([rf"\rho{both}", rf"\frac{{\sigma{both}}}{{{a}\,{b}}}"] for both, a, b in indices)


def weights(page: GeneralPage) -> None:
    indices = [script("_", page.name(name)) for name in page.model.unknowns]
    page.say("weights_from_diagonal")
    page.equations([f"p{index}", rf"\frac{{1}}{{q{index}}}"] for index in indices)


def required_sigmas(page: GeneralPage) -> None:
    """Add the bound that each wanted σ puts on an observation's σ.

    In an adjustment, or with correlations, only the equation of the wanted variance is added.
    """
    model = page.model
    for name in (name for name in model.derived if model.variables[name].wanted_sigma):
        wanted, result = model.variables[name].wanted_sigma, page.name(name)
        assert wanted
        sigma = r"\sigma" + script("_", result)
        page.say("required_in_symbols", wanted=Math(rf"{sigma} \le {page.typed(wanted)}"))
        bound = rf"({page.typed(wanted)})^2"
        if page.steps.form.is_adjustment or model.correlations:
            page.equations([[f"{sigma}^2", bound]])
            continue
        others = rf"\sum_{{j \ne i}} \left({partial(result, 'x_j')}\right)^2 \sigma_j^2"
        slope = rf"\left\lvert {partial(result, 'x_i')} \right\rvert"
        page.equations([[rf"{slope} \sigma_i", rf"\le \sqrt{{{bound} - {others}}}"]])


def answer(page: GeneralPage) -> None:
    page.equations(page.written)
