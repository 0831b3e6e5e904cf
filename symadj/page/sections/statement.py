"""This module writes the exercise as it is set: its text with the numbers in it, its picture and data."""

from functools import partial

from symadj.document.blocks import Inline, Math
from symadj.document.language import Language, Wording
from symadj.document.matrices import TALLEST
from symadj.document.writer import NOT_APPLICABLE, Cell
from symadj.errors import Notice
from symadj.formulas.symbols import script, symbol_of
from symadj.formulas.tree import Literal
from symadj.methods.stochastic import earlier_fits
from symadj.model.model import Model
from symadj.page.page import Page
from symadj.page.prose import write_prose
from symadj.page.sections.survey import write_coordinates, write_frame, write_observations
from symadj.page.statistical_tests import WEIGHTED_SQUARES
from symadj.page.symbols import symbol_in
from symadj.units.digits import is_typed
from symadj.units.unit import ONE

Datum = tuple[str, ...]  # What is given and of which names, as ("sigma", "a") or ("correlation", "y", "x").
_PARTS = ("error", "sigma", "limit", "cofactor", "weight")


def statement(page: Page) -> None:
    write_given_text(page, page.model.text)
    if page.model.picture:
        page.blocks.append(page.model.picture)


def stated_sides(page: Page, name: str, part: str | None) -> tuple[str, ...]:
    """Return the sides of a placeholder in the statement. A wanted error or σ has the page's symbol."""
    symbols = {"error": page.error(name), "sigma": page.indexed(r"\sigma", name), "limit": page.limit(name)}
    return given_sides(page, name, part) or ((symbols[part],) if part in symbols else ())


def write_given_text(page: Page, text: Wording) -> None:
    """Write a text of the exercise, whose placeholders give only what is given and never a result."""
    write_prose(page, page.language.choose(text), page.model, partial(stated_sides, page), page.plain)


def given_sides(page: Page, name: str, part: str | None) -> tuple[str, ...]:
    """Return the LaTeX symbol and value of a declared `part`, such as "sigma"; the part None is the value.

    A wanted quantity gives only its symbol, and so does what the page withholds. A part that was not
    declared gives nothing.
    """
    sides = _declared_sides(page, name, part)
    return sides[:1] if (part or "value", name) in page.withheld else sides


def _declared_sides(page: Page, name: str, part: str | None) -> tuple[str, ...]:
    variable, result = page.model.variables[name], page.result
    if part == "symbol" or (part is None and variable.value is None):
        return (page.name(name),)
    if part is None:
        return page.name(name), page.given(name)
    if part not in _PARTS or (declared := getattr(variable, part)) is None:
        return ()
    if part in ("cofactor", "weight"):
        number = (
            page.typed(declared)
            if is_typed(declared) and not variable.weighting
            else page.number(declared.si)
        )
        return page.indexed("q" if part == "cofactor" else "p", name), number
    symbol, known = {
        "error": (page.error(name), result.true_errors.errors if result.true_errors else {}),
        "sigma": (page.indexed(r"\sigma", name), result.apriori_sigmas),
        "limit": (page.limit(name), result.limits),
    }[part]
    return symbol, page.declared(name, declared, known[name]) if name in known else page.plain(declared)


def constants(page: Page) -> None:
    page.equations([page.name(name), page.given(name)] for name in _stated_constants(page))


def _stated_constants(page: Page) -> list[str]:
    return [name for name in page.model.names("constant") if ("value", name) not in page.withheld]


def _name_the_withheld(page: Page) -> None:
    """Say which data the student takes from the results of other problems on the sheet."""
    for number in sorted(set(page.withheld.values())):
        symbols = [
            correlation_symbol(page, *names)
            if part == "correlation"
            else given_sides(page, names[0], None if part == "value" else part)[0]
            for (part, *names), source in page.withheld.items()
            if source == number
        ]
        page.say("from_earlier_problem", names=[*map(Math, symbols)], problem=number)


def _values(page: Page, role: str) -> None:
    """Write the constants or the starting values; those of a network's points, in a table."""
    if page.model.survey:
        write_coordinates(page, page.model.survey, role)
    else:
        page.equations([page.name(name), page.given(name)] for name in page.model.names(role))


def correlation_rows(page: Page) -> list[list[str]]:
    return [
        [correlation_symbol(page, first, second), page.number(float(rho), digits=4)]
        for (first, second), rho in page.model.correlations.items()
        if ("correlation", first, second) not in page.withheld
    ]


def correlation_symbol(page: Page, first: str, second: str) -> str:
    return r"\rho" + script("_", f"{page.name(first)} {page.name(second)}")


def data(page: Page) -> None:
    """Write everything that is needed to work the exercise, for a sheet with no solution."""
    model = page.model
    if _stated_constants(page):
        page.heading("given")
        _values(page, "constant")
        page.drop_heading()
    page.heading("measured")
    parts = [part for part in _PARTS if model.has(part)]

    def cell(name: str, part: str) -> Cell:
        declared = getattr(model.variables[name], part)
        if part in ("cofactor", "weight") and declared:
            declared = model.variables[name].weighting
        if declared is not None and not isinstance(declared, Literal):
            return Math(page.plain(page.without_needless_bars(declared)))
        sides = given_sides(page, name, part)
        return Math(sides[-1]) if sides else NOT_APPLICABLE

    rows = (
        [
            Math(page.name(name)),
            Math(given_sides(page, name, None)[-1]),
            *(cell(name, part) for part in parts),
        ]
        for name in model.observations
    )
    if model.survey:
        write_observations(page, model.survey, parts, cell)
    else:
        page.table(["", *(page.language.word(word) for word in ("value", *parts))], rows)
    page.equations(correlation_rows(page))
    _name_the_withheld(page)
    shared_limit_table(page)
    _earlier_adjustments(page)
    if model.parameters:
        page.say("starting_values", u=Math(f"u = {len(model.parameters)}"), number=len(model.parameters))
        _values(page, "parameter")
    if model.survey:
        write_frame(page, model.survey)
    if page.result.adjustment and not page.result.adjustment.is_converged:
        page.say("passes_to_make", count=len(page.result.adjustment.passes))
    if not model.question and 0 < len(wanted := _wanted(page)) <= TALLEST:
        page.say("wanted", names=[*map(Math, wanted)])


def shared_limit_table(page: Page) -> None:
    """Write by how much each earlier error moves the observations that share it, if there are such."""
    model, names = page.model, page.model.shared_limits
    if not names or not page.result.limits:
        return
    page.say("limits_shared", names=page.inline_names(names))
    rows = [
        [
            Math(symbol_of(label).latex),
            *(
                Math(page.sigma(name, (model.variables[name].limit_terms or {}).get(source, 0.0), 4))
                for name in names
            ),
        ]
        for source, label in model.limit_sources.items()
    ]
    page.table([Math("j"), *(Math(rf"\Delta_j {page.name(name)}") for name in names)], rows)


def _earlier_adjustments(page: Page) -> None:
    """Write what the student needs of the adjustments that observations were taken from."""
    earlier, adjustment = earlier_fits(page.model), page.result.adjustment
    if adjustment and earlier.r and adjustment.quality.is_aposteriori:
        quality, unit = adjustment.quality, page.reference_unit or ONE
        squares = page.number(
            quality.earlier.statistic * quality.sigma0_apriori**2 * unit.size**2, unit * unit
        )
        sigma0 = Math(r"\sigma_0 = " + page.number(quality.sigma0_apriori * unit.size, unit))
        page.say(
            "earlier_adjustment_given",
            r=Math(f"r' = {earlier.r}"),
            squares=Math(rf"\Omega' = {squares}"),
            sigma=sigma0 if quality.has_apriori else "",
            law=Math(rf"\hat\sigma_0^2 = (\Omega' + {WEIGHTED_SQUARES}) / (r' + r)"),
        )
    elif earlier.r and not adjustment and page.model.points:
        page.say("earlier_redundancy_given", r=Math(f"r = {earlier.r}"))


def _wanted(page: Page) -> list[str]:
    """Return the symbols of what the exercise asks for; if they are too many, only of the unknowns."""
    result, names = page.result, page.model.unknowns
    if result.adjustment and not names:
        return [page.hat(name) for name in page.model.observations]
    wanted = []
    for name in names:
        wanted.append(page.name(name))
        if result.true_errors:
            wanted += [page.error(name), page.plain.symbol(name).accented(r"\bar").latex]
        if result.limits:
            wanted.append(page.limit(name))
        if result.asks_sigmas or result.has_only_cofactors:
            wanted.append(page.indexed("p" if result.has_only_cofactors else r"\sigma", name))
    return wanted if len(wanted) <= TALLEST else page.names(names)


def notice_sentence(notice: Notice, model: Model, language: Language) -> Inline:
    """Return a notice as a sentence of the language, with the model's symbols for its names."""
    names = [Math(symbol_in(model, name).latex) for name in notice.names]
    return language.phrase(notice.key, names=names, text=notice.text)
