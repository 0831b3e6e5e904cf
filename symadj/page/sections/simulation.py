"""This module writes a Monte Carlo simulation beside the linearised result."""

import math

from symadj.document.blocks import Figure, Inline, Math, Paragraph
from symadj.methods.results import SimulationResult
from symadj.page.page import Page
from symadj.page.plots.ellipses import point_figure
from symadj.page.point_labels import point_label

_MOST_DRAWN = 1500


def cloud_figures(page: Page, simulation: SimulationResult) -> list[Figure]:
    """Return a figure for each point, of its simulated positions and its ellipses.

    Of very many positions, only the first are drawn.
    """
    return [
        point_figure(
            page,
            point,
            cloud.ellipse,
            cloud.offsets[:_MOST_DRAWN],
            page.language.phrase(
                "figure_cloud",
                name=point_label(point),
                count=min(len(cloud.offsets), _MOST_DRAWN),
                total=len(cloud.offsets) if len(cloud.offsets) > _MOST_DRAWN else "",
            ),
        )
        for point, cloud in simulation.clouds.items()
    ]


def simulation_part(page: Page, simulation: SimulationResult) -> None:
    """Write the simulation's sigmas, its shares inside the ellipses, its tests, its verdict and figures.

    Whatever the simulation lacks is left out, and at most six points get a figure.
    """
    word, confidence = page.language.word, page.model.options.confidence
    page.say(
        "simulation_within_limits" if page.model.has("distribution") else "simulation",
        samples=simulation.samples,
        seed=simulation.seed,
    )
    if simulation.failed:
        page.say("simulation_failures", count=simulation.failed)
    rows = []
    for name, scatter in simulation.quantities.items():
        notation = page.digits.small(name, scatter.sigma)
        rows.append(
            [
                Math(page.name(name)),
                *(page.cell(size, notation) for size in (scatter.linear_sigma, scatter.sigma, scatter.bias)),
            ]
        )
    page.table(
        ["", *(page.language.phrase(key) for key in ("sigma_linear", "sigma_simulated", "mean_shift"))],
        rows,
        caption="caption_simulated",
    )
    if simulation.clouds:
        page.say(
            "shares_inside", standard=page.percent(1 - math.exp(-0.5), 1), level=page.percent(confidence)
        )
        shares = (
            [
                point_label(point),
                page.percent(cloud.inside_standard, 1),
                page.percent(cloud.inside_confidence, 1),
            ]
            for point, cloud in simulation.clouds.items()
        )
        page.table(["", word("legend_standard"), page.percent(confidence)], shares, caption="caption_inside")
    if simulation.rejections:
        page.say("rejection_rates", rate=page.percent(1 - confidence))
        page.table(
            [word("test"), word("rejected")],
            (
                [page.language.phrase(f"test_{test}"), page.percent(rate, 1)]
                for test, rate in simulation.rejections.items()
            ),
        )
    if page.model.computed or page.model.equations:  # or else nothing was linearised
        page.blocks.append(Paragraph(simulation_verdict(page, simulation)))
    page.blocks += cloud_figures(page, simulation)[:6]


def simulation_verdict(page: Page, simulation: SimulationResult) -> Inline:
    """Return the sentence that says whether the linearisation holds, or for which quantities it fails."""
    if not simulation.nonlinear:
        return page.language.phrase(
            "linearisation_holds" if simulation.linearisation_holds else "linearisation_at_edge"
        )
    names = [
        point_label(name)[0] if name in simulation.clouds else Math(page.name(name))
        for name in simulation.nonlinear
    ]
    return page.language.phrase("linearisation_fails", names=names)
