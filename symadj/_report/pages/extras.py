"""The parts of a page that options ask for: general formulas, required sigmas, simulation and rounding."""

import math
from dataclasses import replace
from itertools import combinations

import sympy as sp

from symadj._algebra.derivation import total_derivatives
from symadj._algebra.from_sympy import NaturalOrder
from symadj._algebra.tree import Name, Node, Power, Product, is_zero, number, size, summed
from symadj._methods.general import Symbolic
from symadj._methods.results import Simulation
from symadj._report.document import Figure, Inline, Math, Paragraph
from symadj._report.pages.context import Page
from symadj._report.pages.covariance import variance_symbol
from symadj._report.pages.ellipses import point_figure, point_label
from symadj._report.pages.statement import correlation_symbol
from symadj._report.symbols import Symbol
from symadj._report.writer import Cell

_MOST_DRAWN = 1500
_LONGEST_FORMULA = 400  # nodes; about a third of a page


def general_formulas(page: Page) -> None:
    model = page.model
    page.heading("general_formula")
    symbols = {f"sigma_{name}": Symbol(r"\sigma", page.indexed("", name)) for name in model.observations}
    symbols |= {f"rho_{a}_{b}": Symbol(correlation_symbol(page, a, b)) for a, b in model.correlations}
    printer = replace(page.plain, symbols={**page.plain.symbols, **symbols})
    variances = {name: _variance(page, name) for name in (*model.parameters, *model.derived)}
    if shown := [name for name, formula in variances.items() if size(formula) <= _LONGEST_FORMULA]:
        page.say("general_formula")
        page.equations([variance_symbol(page, name, name), printer(variances[name])] for name in shown)
    if left_out := [name for name in variances if name not in shown]:
        page.say("general_formula_too_long", names=page.inline_names(left_out))


def _variance(page: Page, name: str) -> Node:
    """For a propagation, the sum that the textbook writes, from the derivatives as they were printed."""
    model = page.model
    derivatives = () if model.equations else total_derivatives(model.program, (name,))
    if not derivatives:
        variance = Symbolic(model, {other: sp.Symbol(other) for other in model.variables}).variance(
            name, lambda by: sp.Symbol(f"sigma_{by}")
        )
        return NaturalOrder({other: place for place, other in enumerate(model.variables)}).tree(variance)
    slopes = {d.by: d.formula for d in derivatives if not is_zero(d.formula)}
    two = number(2)
    terms: list[list[Node]] = [
        [Power(slope, two), Power(Name(f"sigma_{by}"), two)] for by, slope in slopes.items()
    ]
    for a, b in combinations(slopes, 2):
        if (a, b) in model.correlations:
            terms.append(
                [two, slopes[a], slopes[b], Name(f"rho_{a}_{b}"), Name(f"sigma_{a}"), Name(f"sigma_{b}")]
            )
    kept = ([factor for factor in term if factor not in (Power(number(1), two), number(1))] for term in terms)
    return summed([(1, Product(tuple(factors), (1,) * len(factors))) for factors in kept])


def required_sigmas(page: Page) -> None:
    page.heading("required_sigmas")
    for name, needed in page.result.required_sigmas.items():
        wanted = page.model.variables[name].wanted_sigma
        assert wanted
        page.say(
            "required_sigmas", wanted=Math(page.indexed(r"\sigma", name) + rf" \le {page.typed(wanted)}")
        )
        rows: list[list[Cell]] = []
        for by, sigma in needed.items():
            verdict = page.language.word("any_sigma" if sigma == math.inf else "no_sigma_suffices")
            now = Math(page.sigma(by, page.result.apriori_sigmas[by]))
            rows.append(
                [
                    Math(page.indexed(r"\sigma", by)),
                    now,
                    Math(page.sigma(by, sigma)) if math.isfinite(sigma) else verdict,
                ]
            )
        page.table(["", page.language.word("present"), page.language.word("at_most")], rows)
        quality, precision = page.result.adjustment and page.result.adjustment.quality, page.result.precision
        if quality and precision and quality.is_aposteriori and quality.sigma0:
            planned = precision.sigmas[name] * quality.sigma0_apriori / quality.sigma0
            sides = page.indexed(r"\sigma", name), page.sigma(name, planned)
            page.say("required_apriori", now=Math(" = ".join(sides)))


def cloud_figures(page: Page, simulation: Simulation) -> list[Figure]:
    return [
        point_figure(
            page,
            point,
            cloud.ellipse,
            cloud.offsets[:_MOST_DRAWN],
            page.language.phrase(
                "figure_cloud", name=point_label(point), count=min(len(cloud.offsets), _MOST_DRAWN)
            ),
        )
        for point, cloud in simulation.clouds.items()
    ]


def simulation_part(page: Page, simulation: Simulation) -> None:
    word, confidence = page.language.word, page.model.options.confidence
    page.heading("simulation")
    page.say("simulation", samples=simulation.samples, seed=simulation.seed)
    if simulation.failed:
        page.say("simulation_failures", count=simulation.failed)
    rows = []
    for name, scatter in simulation.quantities.items():
        notation = page.digits.small(name, scatter.sigma)
        rows.append(
            [
                Math(page.name(name)),
                *(page.cell(own, notation) for own in (scatter.linear_sigma, scatter.sigma, scatter.bias)),
            ]
        )
    page.table(
        ["", *(page.language.phrase(key) for key in ("sigma_linear", "sigma_simulated", "mean_shift"))], rows
    )
    if simulation.clouds:
        page.say(
            "shares_inside", standard=page.percent(1 - math.exp(-0.5), 1), level=page.percent(confidence)
        )
        shares = (
            [point_label(point), page.percent(c.inside_standard, 1), page.percent(c.inside_confidence, 1)]
            for point, c in simulation.clouds.items()
        )
        page.table(["", word("legend_standard"), page.percent(confidence)], shares)
    if simulation.rejections:
        page.say("rejection_rates", rate=page.percent(1 - confidence))
        page.table(
            [word("test"), word("rejected")],
            (
                [page.language.phrase(f"test_{test}"), page.percent(rate, 1)]
                for test, rate in simulation.rejections.items()
            ),
        )
    page.blocks.append(Paragraph(simulation_verdict(page, simulation)))
    page.blocks += cloud_figures(page, simulation)[:6]


def simulation_verdict(page: Page, simulation: Simulation) -> Inline:
    if not simulation.nonlinear:
        return page.language.phrase(
            "linearisation_holds" if simulation.linearisation_holds else "linearisation_at_edge"
        )
    names = [
        point_label(name)[0] if name in simulation.clouds else Math(page.name(name))
        for name in simulation.nonlinear
    ]
    return page.language.phrase("linearisation_fails", names=names)


def rounding_part(page: Page) -> None:
    page.heading("rounding")
    page.say("rounding", digits=page.model.options.digits or 0)
    rows = (
        [
            Math(
                rf"\partial {page.name(loss.of)} / \partial {page.name(loss.by)}"
                if loss.by
                else page.name(loss.of)
            ),
            Math(page.number(loss.in_doubles, digits=13)) if math.isfinite(loss.in_doubles) else "–",
            Math(page.number(loss.precise, digits=13)),
            str(loss.right_digits),
        ]
        for loss in page.result.rounding[:8]
    )
    page.table(["", *map(page.language.word, ("in_doubles", "with_digits", "right_digits"))], rows)
