"""These sections show an adjustment in symbols."""

from collections.abc import Callable

import sympy as sp

from symadj.document.blocks import Math
from symadj.document.matrices import vector
from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import TooLarge, shortened, tree_size
from symadj.formulas.symbols import script
from symadj.formulas.tree import ZERO
from symadj.page.general.writer import GeneralPage
from symadj.page.sections.adjustment import linearised_form
from symadj.page.sections.precision import explain_unused
from symadj.page.statistical_tests import WEIGHTED_SQUARES
from symadj.procedure.method import Form
from symadj.procedure.table import QVV, symbol_of_step


def observations(page: GeneralPage) -> None:
    model, steps = page.model, page.steps
    n, r = len(model.observations), len(model.equations) - len(model.parameters)
    page.say("counts", n=Math(f"n = {n}"), n0=Math(f"n_0 = {n - r}"), r=Math(f"r = n - n_0 = {r}"))
    page.equations([[symbol_of_step("l"), vector(page, [page.name(name) for name in model.observations])]])
    if model.has("sigma"):
        chosen = page.typed(model.options.sigma0) if model.options.sigma0 else _reference(page)
        page.say("cofactors_for", sigma=Math(rf"\sigma_0 = {chosen}"))
    else:
        page.say("cofactors_are" if model.has_weights else "equal_precision", number=n)
    page.show_step("Q")
    if steps.form is Form.PARAMETRIC:
        page.show_step("P")


def _reference(page: GeneralPage) -> str:
    """Return the LaTeX of σ₀. Unless it is 1, it is the typed σ of an observation of unit weight, if any."""
    steps = page.steps
    for name in page.model.observations:
        if (
            (node := page.model.variables[name].sigma)
            and steps.sigma0 != 1
            and steps.matrix("Q")[(row := page.model.program.row[name]), row] == 1
        ):
            return page.plain(node)
    return page.tex(steps.sigma0)


def equations(page: GeneralPage) -> None:
    model = page.model
    if helpers := [name for name in model.program.ancestors(model.equation_keys) if name in model.variables]:
        page.say("implicit_auxiliary", number=len(helpers))
        page.equations([page.name(name), page.formula(name)] for name in helpers)
    page.say(
        "conditional_equations" if page.steps.form is Form.CONDITIONAL else "combined_equations",
        number=len(model.equations),
    )
    page.equations(
        [page.name(key), r"\equiv " + page.formula(key, page.hatted), page.plain(ZERO)]
        for key in model.equation_keys
    )


def linearisation(page: GeneralPage) -> None:
    model, steps = page.model, page.steps
    form = linearised_form(steps.procedure)
    page.say("linearise", equations="", form=Math(form), number=len(model.equations))
    page.say(
        "misclosures_in_symbols" if not model.parameters else "misclosures_at_start",
        number=len(model.equations),
    )
    page.equations([page.name(name), page.formula(key)] for key, name in steps.misclosure_names.items())
    page.say("linearised_matrices")
    for key in (key for key in ("A", "B", "f", "C") if key in steps.names):
        page.show_step(key)


def _adjusted(page: GeneralPage, name: str) -> Callable[[], Expr]:
    """Return a function that gives a quantity's adjusted value in symbols.

    The misclosures are written out in it if the result stays short, and holds no starting value, literal or
    π.
    """

    def expression() -> Expr:
        steps = page.steps
        brief = steps.adjusted(name)
        whole = shortened(
            brief.xreplace({sp.Symbol(w): steps.value(key) for key, w in steps.misclosure_names.items()})
        )
        is_mean = not whole.free_symbols & {
            sp.Symbol(other) for other in (*page.model.parameters, *steps.literals)
        }
        return (
            whole
            if is_mean and tree_size([whole]) <= 4 * tree_size([brief]) and not whole.has(sp.pi)
            else brief
        )

    return expression


def corrections(page: GeneralPage) -> None:
    page.say("corrections", number=len(page.model.parameters))
    page.show_step("dx")
    page.results([(page.hatted.symbol(name).latex, _adjusted(page, name)) for name in page.model.parameters])


def correlates(page: GeneralPage) -> None:
    page.say("correlates", number=len(page.steps.procedure.equations))
    page.show_step("k")


def residuals(page: GeneralPage) -> None:
    page.say("residuals", tag="")
    page.show_step("v")


def adjusted_observations(page: GeneralPage) -> None:
    earlier = list(page.written)
    page.say("add_residuals", residuals="", observations="")
    page.results(
        [(page.hatted.symbol(name).latex, _adjusted(page, name)) for name in page.model.observations]
    )
    if page.model.unknowns:
        page.written = earlier
    slopes = page.steps.partial_matrix(page.model.equation_keys, page.model.program.variables)
    if {symbol.name for symbol in slopes.free_symbols} & page.adjusted_names:
        page.say("first_pass_only")


def derived(page: GeneralPage) -> None:
    model, program = page.model, page.model.program
    if not model.derived:
        return
    page.say("derived_from_adjusted", number=len(model.derived))
    names = [
        name for name in program.ancestors(model.derived) if program.entries[name] or name in model.derived
    ]
    page.equations([page.hatted.symbol(name).latex, page.formula(name, page.hatted)] for name in names)
    direct = [name for name in model.derived if program.ancestors([name]) == [name]]
    if direct:
        page.say("with_adjusted_put_in")
        page.results([(page.name(name), _adjusted(page, name)) for name in direct])


def cofactors(page: GeneralPage) -> None:
    steps = page.steps.procedure.steps
    if steps["P"].section == "cofactors":
        page.say("weight_matrix")
        page.show_step("P")
    if count := len(page.model.parameters):
        is_constrained = bool(page.steps.procedure.constraints)
        page.say("parameter_cofactors_constrained" if is_constrained else "parameter_cofactors", number=count)
        page.show_step("Qxx")
    explain_unused(page, page.steps.procedure)
    page.say("observation_cofactor_matrices")
    for key in (key for key in steps if key in ("Qll", "Qvv")):
        page.show_step(key)


def precision(page: GeneralPage) -> None:
    model, steps = page.model, page.steps
    r = len(model.equations) - len(model.parameters)
    if r:
        page.say("reference_sigma")
        try:
            squares = page.tex(shortened(shortened(steps.weighted_squares()) / r))
        except TooLarge:
            squares = ""
        page.equations([[r"\hat\sigma_0^2", rf"\frac{{{WEIGHTED_SQUARES}}}{{r}}", squares]])
    page.say("cofactors_of_results")

    def cofactor(name: str) -> Callable[[], Expr]:
        return lambda: steps.cofactor(name)

    names = model.unknowns or model.observations
    page.results([("q" + script("_", page.hatted.symbol(name).latex), cofactor(name)) for name in names])


def tests(page: GeneralPage) -> None:
    model = page.model
    redundancy = len(model.equations) - len(model.parameters)
    root = rf"\sqrt{{({QVV})_{{ii}}}}"
    tau = [r"\tau_i", rf"\frac{{\lvert v_i \rvert}}{{\hat\sigma_0 {root}}}"]
    if redundancy and (model.has("sigma") or model.options.sigma0):
        page.say("tests_in_symbols")
        statistic = ["T", rf"\frac{{{WEIGHTED_SQUARES}}}{{\sigma_0^2}}"]
        page.equations([statistic, ["w_i", rf"\frac{{v_i}}{{\sigma_0 {root}}}"], tau])
    elif redundancy > 1:
        page.say("tau_in_symbols")
        page.equations([tau])
