"""The data of a students' sheet are written here, as far as the exercise's own texts do not give them."""

from collections.abc import Collection, Sequence

from symadj.document.blocks import Math
from symadj.document.matrices import TALLEST
from symadj.document.writer import NOT_APPLICABLE, Cell
from symadj.formulas.tree import Literal
from symadj.methods.stochastic import earlier_fits
from symadj.model.placeholders import series_sharing
from symadj.page.page import Page
from symadj.page.sections.statement import (
    PRECISION_PARTS,
    correlation_rows,
    correlation_symbol,
    given_sides,
    in_statement,
    shared_limit_table,
)
from symadj.page.sections.survey import write_coordinates, write_frame, write_observations
from symadj.page.statistical_tests import WEIGHTED_SQUARES
from symadj.units.digits import is_typed
from symadj.units.unit import ONE

_LARGEST_MATRIX, _MATRIX_DIGITS = 8, 6  # A larger one does not fit the page.
Stated = Collection[tuple[str, str | None]]  # The name and the part of each figure that a text has given.


def write_data(page: Page) -> None:
    """Write what an exercise needs besides its statement, for a sheet with no solution.

    That is the data that the texts do not give, what comes from earlier problems, the starting values, a
    network's frame and any limit on the passes. If no question is set, the wanted quantities are named,
    unless they are many.
    """
    model = page.model
    stated = in_statement(page, model.text, *(part.text for part in model.parts))
    if not page.hides("data"):
        _constants(page, stated)
        _observations(page, stated)
    _name_the_withheld(page)
    shared_limit_table(page)
    _earlier_adjustments(page)
    _starting_values(page)
    if model.survey:
        write_frame(page, model.survey)
    if page.result.adjustment and not page.result.adjustment.is_converged:
        page.say("passes_to_make", count=len(page.result.adjustment.passes))
    if not model.question and 0 < len(wanted := _wanted(page)) <= TALLEST:
        page.say("wanted", names=[*map(Math, wanted)])


def _constants(page: Page, stated: Stated) -> None:
    names = [
        name
        for name in page.model.names("constant")
        if (name, None) not in stated and ("value", name) not in page.withheld
    ]
    if names:
        page.heading("given")
        _values(page, "constant", names)
        page.drop_heading()


def _observations(page: Page, stated: Stated) -> None:
    """Write a table of the observations' values, errors and precisions, and then their correlations.

    A column that the texts give whole is left out. All stands under a heading. Correlations come as a matrix
    if rounded σ and ρ would lose digits.
    """
    model, in_matrix = page.model, _given_by_matrix(page)

    def is_missing(name: str, part: str | None) -> bool:
        if part in ("sigma", "cofactor") and name in in_matrix:
            return False
        alike = series_sharing(model, name.rpartition("_")[0], part) or [name]
        return (
            all((other, part) not in stated for other in alike)
            and getattr(model.variables[name], part or "value") is not None
        )

    def cell(name: str, part: str | None) -> Cell:
        declared = getattr(model.variables[name], part) if part else None
        if part in ("cofactor", "weight") and declared:
            declared = model.variables[name].weighting
        if declared is not None and not isinstance(declared, Literal):
            return Math(page.plain(page.without_needless_bars(declared)))
        sides = given_sides(page, name, part)
        return Math(sides[-1]) if sides else NOT_APPLICABLE

    parts = [
        part
        for part in (None, *PRECISION_PARTS)
        if any(is_missing(name, part) for name in model.observations)
    ]
    page.heading("measured")
    if parts and model.survey:
        write_observations(page, model.survey, list(filter(None, parts)), cell)
    elif parts:
        page.table(
            ["", *(page.language.word(part or "value") for part in parts)],
            ([Math(page.name(name)), *(cell(name, part) for part in parts)] for name in model.observations),
        )
    if in_matrix:
        _matrix(page, in_matrix)
    else:
        page.equations(correlation_rows(page))
    page.drop_heading()


def _given_by_matrix(page: Page) -> list[str]:
    """Return an exercise's correlated observations, if rounded σ and ρ would lose digits of their matrix.

    The list is also empty if the problem has no parts, if data are withheld, if the matrix would be too
    large, or unless all have a σ or all a cofactor.
    """
    model = page.model
    names = [name for name in model.observations if any(name in pair for pair in model.correlations)]
    variables = [model.variables[name] for name in names]
    if not model.parts or page.withheld or len(names) > _LARGEST_MATRIX:
        return []
    if not (
        all(variable.sigma for variable in variables) or all(variable.cofactor for variable in variables)
    ):
        return []
    is_short = all(round(rho, 4) == rho for rho in model.correlations.values())
    are_typed = all(is_typed(v.sigma.quantity) for v in variables if isinstance(v.sigma, Literal))
    return [] if is_short and are_typed else names


def _matrix(page: Page, names: Sequence[str]) -> None:
    """Write the covariance matrix of the named observations; if they have no σ, their cofactor matrix."""
    model = page.model
    cofactors = {name: given.si for name in names if (given := model.variables[name].cofactor)}
    roots = {
        name: cofactors[name] ** 0.5 if cofactors else page.result.apriori_sigmas[name] for name in names
    }
    units = {name: ONE if cofactors else page.digits.small(name, roots[name]).unit for name in names}

    def cell(a: str, b: str) -> Cell:
        rho = 1 if a == b else model.correlations.get((a, b), model.correlations.get((b, a), 0))
        return Math(page.number(float(rho) * roots[a] * roots[b], units[a] * units[b], _MATRIX_DIGITS))

    page.say("given_cofactor_matrix" if cofactors else "given_covariance_matrix")
    symbols = [Math(page.name(name)) for name in names]
    rows = ([symbol, *(cell(a, b) for b in names)] for symbol, a in zip(symbols, names, strict=True))
    page.table(["", *symbols], rows, is_matrix=True)


def _starting_values(page: Page) -> None:
    """Write the parameters' starting values, if any. Their number is told only if there are no parts."""
    if names := page.model.parameters:
        phrase = "start_from" if page.model.parts else "starting_values"
        page.say(phrase, u=Math(f"u = {len(names)}"), number=len(names))
        _values(page, "parameter", names)


def _values(page: Page, role: str, names: Collection[str]) -> None:
    """Write the named constants or starting values; of a network, all those with this role in a table."""
    if page.model.survey:
        write_coordinates(page, page.model.survey, role)
    else:
        page.equations([page.name(name), page.given(name)] for name in names)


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


def _earlier_adjustments(page: Page) -> None:
    """Write what the student needs of the adjustments that observations were taken from, if anything.

    That is their r and vᵀPv if σ₀ is estimated, and only r for the points of a propagation.
    """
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
    """Return the symbols of what the exercise asks for; if they are too many, only of the unknowns.

    An adjustment with no unknowns gives its adjusted observations, however many.
    """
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
