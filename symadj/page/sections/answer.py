"""This module writes the closing answer, and the teacher's notes, whose placeholders may be results."""

import math
from functools import partial

from symadj.document.blocks import Math
from symadj.document.language import Wording
from symadj.document.matrices import TALLEST
from symadj.formulas.printer import Printer
from symadj.formulas.symbols import script
from symadj.model.texts import stated
from symadj.page.page import Page
from symadj.page.plots.ellipses import axis_notation, axis_symbols, shown_pairs
from symadj.page.point_labels import point_label
from symadj.page.prose import write_prose
from symadj.page.sections.ellipses import ellipsoid_table, theta_notation
from symadj.page.sections.statement import given_sides
from symadj.page.sections.true_errors import true_symbol
from symadj.page.sections.weights import ratio

_OF_ADJUSTED_VALUES = ("conditions", "observation_equations", "equations")
_HEADS = {None: "value", "adjusted": "value", "true": "true_value", "adjusted_cofactor": "cofactor"}


def result_sides(page: Page, name: str, part: str | None) -> tuple[str, ...]:
    """Return the symbol and the value for a placeholder such as {S.sigma}, or nothing if it has none.

    An observation's value, error and σ stay those that were given; `adjusted` and `residual` are its results.
    """
    result, role = page.result, page.model.variables[name].role
    if result.adjustment and role == "observation" and part in ("adjusted", "residual"):
        residual = result.adjustment.residuals[page.model.program.row[name]]
        if part == "adjusted":
            return page.hat(name), page.value(name)
        return page.indexed("v", name), page.rounded(residual, page.digits.residual(name))
    if result.adjustment and part == "adjusted_cofactor":
        return "q" + script("_", page.hat(name)), page.number(result.cofactors([name])[0, 0], digits=4)
    if (errors := result.true_errors) and part == "true" and role != "constant":
        return true_symbol(page, name), page.value(name, result.values[name] + errors.errors[name])
    if role in ("constant", "observation") or part == "symbol":
        return given_sides(page, name, part)
    if part is None:
        was_shown_unadjusted = name in page.model.program.ancestors(page.model.equation_keys)
        has_hat = role == "parameter" or (result.adjustment and was_shown_unadjusted)
        return page.hat(name) if has_hat else page.name(name), page.value(name)
    return _precision_sides(page, name, part)


def _precision_sides(page: Page, name: str, part: str) -> tuple[str, ...]:
    """Return the symbol and the value of a computed error, limit, cofactor, weight or σ, if there is one."""
    result = page.result
    if result.true_errors and part == "error":
        return page.error(name), page.small(name, result.true_errors.errors[name])
    if result.limits and part == "limit":
        return page.limit(name), page.sigma(name, result.limits[name])
    if (
        result.precision
        and part in ("cofactor", "weight")
        and (cofactor := float(result.cofactors([name])[0, 0]))
    ):
        letter, number = ("q", cofactor) if part == "cofactor" else ("p", 1 / cofactor)
        return page.indexed(letter, name), ratio(page, number).split(" = ")[0]
    if result.precision and part == "sigma" and not result.has_only_cofactors:
        return page.indexed(r"\sigma", name), page.result_sigma(name)
    return ()


def _note_text(page: Page, key: str) -> str:
    return page.language.choose(page.model.notes.get(key, ""))


def note(page: Page, key: str) -> None:
    """Write the teacher's note for the section with this key, if there is one."""
    write_result_text(
        page, page.model.notes.get(key, ""), page.hatted if key in _OF_ADJUSTED_VALUES else None
    )


def write_result_text(page: Page, text: Wording, printer: Printer | None = None) -> None:
    """Write a text of the solution, whose placeholders may be results. `printer` sets its equations."""
    sides_of = partial(result_sides, page)
    write_prose(page, page.language.choose(text), page.model, sides_of, printer or page.plain)


def _asked(page: Page) -> tuple[tuple[str, ...], list[str | None]]:
    """Return the names of the quantities that the answer gives, and the parts given of all, like "sigma".

    The part None stands for the value. The quantities are the unknowns or, in an adjustment that has none,
    the observations.
    """
    result, names = page.result, page.model.unknowns
    if not names and not result.adjustment:
        return (), []
    if not names:
        has_cofactors = "cofactors" in page.model.options.show
        return page.model.observations, ["adjusted", "adjusted_cofactor"] if has_cofactors else ["adjusted"]
    parts: list[str | None] = [None]
    if result.true_errors:
        parts += ["error"] if page.hides("true_values") else ["error", "true"]
    if result.limits:
        parts.append("limit")
    if result.has_only_cofactors:
        parts.append("weight")
    elif result.asks_sigmas:
        parts.append("sigma")
    return names, parts


def _asked_values(page: Page) -> None:
    """Write the asked values that the closing note does not give: as lines, or in a table if many."""
    (names, parts), said = _asked(page), stated(_note_text(page, "answer"), page.model)
    rows = [
        [sides for part in parts if (name, part) not in said and (sides := result_sides(page, name, part))]
        for name in names
    ]
    if len(names) > TALLEST and len(parts) > 1 and all(len(row) == len(parts) for row in rows):
        heads = (page.language.word(_HEADS.get(part, part or "")) for part in parts)
        page.table(["", *heads], ([Math(row[0][0]), *(Math(sides[-1]) for sides in row)] for row in rows))
    else:
        page.equations(
            [row[0][0], r", \qquad ".join([row[0][-1], *(" = ".join(sides) for sides in row[1:])])]
            for row in rows
            if row
        )


def answer(page: Page) -> None:
    """Write the answer: what was asked, less what the teacher's closing words already give.

    Any ellipses, ellipsoids, required sigmas and simulated shares follow.
    """
    _asked_values(page)
    if page.result.asks_ellipses:
        ellipse_table(page)
    if page.result.precision and page.result.precision.ellipsoids and not page.hides("ellipsoids"):
        ellipsoid_table(page, page.language.word("standard_ellipsoid"))
    _required_sigmas(page)
    if page.result.simulation and not page.hides("simulation"):
        for point, cloud in page.simulation.clouds.items():
            share = page.percent(cloud.inside_standard, 1)
            page.say("simulated_share", name=point_label(point), share=share)


def _required_sigmas(page: Page) -> None:
    """Say which σ of each observation is enough for each wanted σ, unless the bounds are none or too many."""
    for name, needed in page.result.required_sigmas.items():
        wanted, sigma = page.model.variables[name].wanted_sigma, partial(page.indexed, r"\sigma")
        bounds = [
            rf"{sigma(by)} \le {page.sigma(by, bound)}"
            for by, bound in needed.items()
            if math.isfinite(bound)
        ]
        if wanted and 0 < len(bounds) <= TALLEST:
            page.say(
                "enough_for",
                wanted=Math(rf"{sigma(name)} \le {page.typed(wanted)}"),
                names=[*map(Math, bounds)],
            )


def ellipse_table(page: Page) -> None:
    """Write the table of the standard ellipses of the points and, unless hidden, of the shown pairs."""
    precision, rows = page.precision, []
    found = [(point, point_label(point), ellipse) for point, ellipse in precision.ellipses.items()]
    for first, second in () if page.hides("relative_ellipses") else shown_pairs(precision):
        label = (
            page.language.word("relative_ellipse"),
            " ",
            *point_label(first),
            " – ",
            *point_label(second),
        )
        found.append((first, label, precision.relative_ellipses[first, second]))
    for point, label, ellipse in found:
        notation = axis_notation(page, page.model.points[point][0], ellipse)
        axes = [page.cell(axis, notation) for axis in (ellipse.a, ellipse.b)]
        rows.append([label, *axes, page.cell(ellipse.theta, theta_notation(page))])
    page.table(
        [page.language.word("standard_ellipse"), *map(Math, (*axis_symbols(page), r"\theta"))],
        rows,
        caption="caption_ellipses",
    )


def write_results(page: Page) -> None:
    """Write the results alone, for a solution without its derivation."""
    model, adjustment = page.model, page.result.adjustment
    page.heading("results")
    if adjustment:
        rows = (
            [page.name(name), page.given(name), page.rounded(v, page.digits.residual(name)), page.value(name)]
            for name, v in zip(model.observations, adjustment.residuals, strict=True)
        )
        page.table(["", *map(Math, ("l", "v", r"\hat l"))], ([*map(Math, row)] for row in rows))
    if model.parameters or model.derived or model.points:
        answer(page)
    note(page, "answer")
