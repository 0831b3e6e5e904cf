"""The general solution: the textbook's page in symbols."""

from collections.abc import Callable

import sympy as sp

from symadj.document.blocks import Math
from symadj.document.matrices import vector
from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import TooLarge, shortened, tree_size
from symadj.formulas.symbols import script
from symadj.formulas.tree import ZERO
from symadj.model.model import GIVEN
from symadj.page.general.writer import TRANSPOSE, GeneralPage, bold
from symadj.page.statistical_tests import WEIGHTED_SQUARES


def _given(page: GeneralPage) -> None:
    names = [name for name in page.model.names(*GIVEN) if page.model.variables[name].value]
    page.equations(page.sides(name, None) for name in names)


def _observations(page: GeneralPage) -> None:
    model = page.model
    page.say("observation_count", n=Math(f"n = {len(model.observations)}"), number=len(model.observations))
    page.equations([[bold("x"), vector(page, [page.name(name) for name in model.observations])]])
    declared = [page.sides(name, part) for part in ("error", "sigma") for name in model.observations]
    page.equations(sides for sides in declared if len(sides) > 1)


def _relations(page: GeneralPage) -> None:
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


def _jacobian(page: GeneralPage) -> None:
    model = page.model
    if model.parameters:
        page.say("implicit_matrices")
        page.named("A", bold("A"))
        page.named("B", bold("B"))
        page.say("implicit_theorem", number=len(model.parameters))
    page.say("jacobian", size=Math(rf"{len(model.unknowns)} \times {len(model.observations)}"))
    page.named("J", bold("J"), "-" + bold("B^{-1} A") if model.parameters and not model.derived else "")


def _errors(page: GeneralPage) -> None:
    names = page.model.unknowns
    page.say("multiply_errors", errors="", number=len(names))
    page.equations([[r"\Delta" + bold("y"), bold("J") + r"\,\Delta" + bold("x")]])
    page.results(
        [(page.plain.symbol(name).error, _entry(page, "Delta_y", row, 0)) for row, name in enumerate(names)]
    )


def _entry(page: GeneralPage, matrix: str, row: int, column: int) -> Callable[[], Expr]:
    return lambda: page.steps.matrix(matrix)[row, column]


def _covariances(page: GeneralPage) -> None:
    names, steps = page.model.unknowns, page.steps
    sigma, letter = (
        (bold("Q"), "q")
        if page.model.has_weights and not page.model.options.sigma0
        else (r"\boldsymbol{\Sigma}", r"\sigma")
    )
    page.say("covariances_of_observations" if letter != "q" else "cofactors_given")
    page.named("Sigma_xx", sigma + "_{xx}")
    page.say("covariance_law" if letter != "q" else "cofactor_law", number=len(names))
    page.equations([[sigma + "_{yy}", rf"{bold('J')}\,{sigma}_{{xx}}\,{bold('J')}{TRANSPOSE}"]])

    def entry(i: int, j: int) -> Callable[[], Expr]:
        def summed() -> Expr:
            slopes, given = steps.matrix("J"), steps.matrix("Sigma_xx").todok()
            return sp.Add(*(shortened(slopes[i, a] * slopes[j, b]) * own for (a, b), own in given.items()))

        return summed

    rows = [
        (letter + script("_", page.name(name)) + ("" if letter == "q" else "^2"), entry(i, i))
        for i, name in enumerate(names)
    ]
    pairs = [(i, j) for i in range(len(names)) for j in range(i + 1, len(names)) if len(names) <= 4]
    page.results(
        rows
        + [
            (letter + script("_", (f"{page.name(names[i])} {page.name(names[j])}")), entry(i, j))
            for i, j in pairs
        ]
    )


def _cofactors(page: GeneralPage) -> None:
    model, steps = page.model, page.steps
    n, r = len(model.observations), len(model.equations) - len(model.parameters)
    page.say("counts", n=Math(f"n = {n}"), n0=Math(f"n_0 = {n - r}"), r=Math(f"r = n - n_0 = {r}"))
    page.equations([[bold("l"), vector(page, [page.name(name) for name in model.observations])]])
    if model.has("sigma"):
        chosen = page.typed(model.options.sigma0) if model.options.sigma0 else _reference(page)
        page.say("cofactors_for", sigma=Math(rf"\sigma_0 = {chosen}"))
    else:
        page.say("cofactors_are" if model.has_weights else "equal_precision", number=n)
    page.named("Q", bold("Q"))
    if steps.form == "parametric":
        page.named("P", bold("P"), bold("Q^{-1}"))


def _reference(page: GeneralPage) -> str:
    steps = page.steps
    for name in page.model.observations:
        if (
            (node := page.model.variables[name].sigma)
            and steps.sigma0 != 1
            and steps.matrix("Q")[(row := page.model.program.row[name]), row] == 1
        ):
            return page.plain(node)
    return page.tex(steps.sigma0)


def _equations(page: GeneralPage) -> None:
    model = page.model
    if helpers := [name for name in model.program.ancestors(model.equation_keys) if name in model.variables]:
        page.say("implicit_auxiliary", number=len(helpers))
        page.equations([page.name(name), page.formula(name)] for name in helpers)
    page.say(
        f"{page.steps.form if page.steps.form == 'conditional' else 'combined'}_equations",
        number=len(model.equations),
    )
    page.equations(
        [page.name(key), r"\equiv " + page.formula(key, page.hatted), page.plain(ZERO)]
        for key in model.equation_keys
    )


def _linearisation(page: GeneralPage) -> None:
    model, steps, dx = page.model, page.steps, r"\delta" + bold("x")
    form = {
        "conditional": f"{bold('A v')} = {bold('f')}",
        "parametric": rf"{bold('v')} = {bold('A')}\,{dx} + {bold('f')}",
        "combined": rf"{bold('A v')} + {bold('B')}\,{dx} = {bold('f')}",
    }[steps.form]
    page.say("linearise", equations="", form=Math(form), number=len(model.equations))
    page.say(
        "misclosures_in_symbols" if not model.parameters else "misclosures_at_start",
        number=len(model.equations),
    )
    page.equations([page.name(name), page.formula(key)] for key, name in steps.misclosure_names.items())
    page.say("linearised_matrices")
    for name in (own for own in ("A", "B", "f", "C") if own in steps.names):
        page.named(name, bold(name))


def _equivalent(page: GeneralPage) -> None:
    page.say("equivalent_weights", number=len(page.steps.observed))
    page.named("Qe", bold("Q_e"), bold("A Q A'"))
    page.named("Pe", bold("P_e"), bold("Q_e^{-1}"))


def _normal(page: GeneralPage) -> None:
    design, name = ("A' P", "n") if page.steps.form == "parametric" else ("B' P_e", "t")
    page.say("normal_equations", misclosures="")
    page.named("N", bold("N"), bold(f"{design} {design[0]}"))
    page.named(name, bold(name), bold(f"{design} f"))


def _adjusted(page: GeneralPage, name: str) -> Callable[[], Expr]:
    """With the misclosures written out, where that cancels."""

    def expression() -> Expr:
        steps = page.steps
        brief = steps.adjusted(name)
        whole = shortened(
            brief.xreplace({sp.Symbol(w): steps.value(key) for key, w in steps.misclosure_names.items()})
        )
        is_mean = not whole.free_symbols & {
            sp.Symbol(own) for own in (*page.model.parameters, *steps.literals)
        }
        return (
            whole
            if is_mean and tree_size([whole]) <= 4 * tree_size([brief]) and not whole.has(sp.pi)
            else brief
        )

    return expression


def _corrections(page: GeneralPage) -> None:
    law = (
        ""
        if page.steps.constraints
        else "-" + bold("N^{-1} n")
        if page.steps.form == "parametric"
        else bold("N^{-1} t")
    )
    page.say("corrections", number=len(page.model.parameters))
    page.named("dx", r"\delta" + bold("x"), law)
    page.results([(page.hatted.symbol(name).latex, _adjusted(page, name)) for name in page.model.parameters])


def _correlates(page: GeneralPage) -> None:
    page.say("correlates", number=len(page.steps.observed))
    right = rf"({bold('f')} - {bold('B')}\,\delta{bold('x')})" if page.model.parameters else bold("f")
    page.named("k", bold("k"), rf"{bold('P_e')}\,{right}")


def _residuals(page: GeneralPage) -> None:
    page.say("residuals", tag="")
    law = (
        (
            rf"{bold('A')}\,\delta{bold('x')} "
            rf"+ {bold('f')}"
        )
        if page.steps.form == "parametric"
        else bold("Q A' k")
    )
    page.named("v", bold("v"), law)


def _adjusted_observations(page: GeneralPage) -> None:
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


def _derived(page: GeneralPage) -> None:
    model, program = page.model, page.model.program
    page.say("derived_from_adjusted", number=len(model.derived))
    names = [
        name for name in program.ancestors(model.derived) if program.entries[name] or name in model.derived
    ]
    page.equations([page.hatted.symbol(name).latex, page.formula(name, page.hatted)] for name in names)
    direct = [name for name in model.derived if program.ancestors([name]) == [name]]
    if direct:
        page.say("with_adjusted_put_in")
        page.results([(page.name(name), _adjusted(page, name)) for name in direct])


def _precision(page: GeneralPage) -> None:
    model, steps = page.model, page.steps
    r = len(model.equations) - len(model.parameters)
    if r:
        page.say("reference_sigma")
        try:
            squares = page.tex(shortened(steps.product("vPv", "v'", "P", "v")[0] / r))
        except TooLarge:
            squares = ""
        page.equations([[r"\hat\sigma_0^2", rf"\frac{{{WEIGHTED_SQUARES}}}{{r}}", squares]])
    page.say("cofactors_of_results")

    def cofactor(name: str) -> Callable[[], Expr]:
        return lambda: steps.cofactor(name)

    names = model.unknowns or model.observations
    page.results([("q" + script("_", page.hatted.symbol(name).latex), cofactor(name)) for name in names])


def _answer(page: GeneralPage) -> None:
    page.equations(page.written)


def _sections(page: GeneralPage) -> list[tuple[str, Callable[[GeneralPage], None]]]:
    model, form, asked = page.model, page.steps.form, page.model.options.method
    if form in ("propagation", "implicit"):
        has_precision = model.has("sigma") or model.has_weights or bool(model.correlations)
        sections: list[tuple[str, Callable[[GeneralPage], None]]]
        sections = [("observations", _observations), ("relations", _relations), ("jacobian", _jacobian)]
        if asked == "true-error" or (asked is None and (model.has("error") or not has_precision)):
            sections.append(("propagated_errors", _errors))
        if asked == "covariance" or (asked is None and (has_precision or not model.has("error"))):
            sections.append(("output_covariance", _covariances))
        return sections
    rows = [
        ("observations_and_cofactors", _cofactors, True),
        (
            {"conditional": "conditions", "parametric": "observation_equations"}.get(form, "equations"),
            _equations,
            True,
        ),
        ("linearisation", _linearisation, True),
        ("equivalent_weights", _equivalent, form != "parametric"),
        ("normal_equations", _normal, bool(model.parameters)),
        ("corrections", _corrections, bool(model.parameters)),
        ("correlates", _correlates, form != "parametric"),
        ("residuals", _residuals, True),
        ("adjusted_observations", _adjusted_observations, True),
        ("derived", _derived, bool(model.derived)),
        ("precision", _precision, True),
    ]
    return [(key, write) for key, write, applies in rows if applies]


def write_general_solution(page: GeneralPage) -> None:
    model, hidden = page.model, page.model.options.hide
    page.text(model.text)
    page.blocks += filter(None, [model.picture])
    sections = [("given", _given), *_sections(page), ("answer", _answer)]
    for key, write in sections:
        if key not in hidden:
            (page.heading if key in ("given", "answer") else page.step)(key)
            write(page)
            page.text(model.notes.get(key, ""))
            page.drop_heading()
    for key in (key for key in model.notes if key not in dict(sections) and key not in hidden):
        page.text(model.notes[key])
