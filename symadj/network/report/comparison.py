"""This module reports several adjustments of the same points side by side."""

from collections.abc import Sequence

import numpy as np

from symadj.document.blocks import Inline, Math
from symadj.document.language import Language, language
from symadj.document.render.unicode_math import inline_text
from symadj.document.writer import NOT_APPLICABLE, Cell, Writer, with_unit
from symadj.files.json import FORMAT, Json
from symadj.network.axes import AXES
from symadj.network.report.json import points_json
from symadj.network.report.notations import notations
from symadj.network.report.notices import worded
from symadj.network.results import NetworkResult
from symadj.problem.json import statistics_json
from symadj.units.dimension import LENGTH

_UNSOUND = ("network_not_converged", "gross_misfit")  # the warnings that put a difference in doubt


def _warnings(results: Sequence[NetworkResult], language: Language) -> list[Inline]:
    """Return the warnings that put a difference in doubt, each worded with the number of its network."""
    return [
        language.phrase("compared_warning", count=count, text=worded(notice, language))
        for count, result in enumerate(results, 1)
        for notice in result.notices
        if notice.key in _UNSOUND
    ]


def comparison_json(results: Sequence[NetworkResult]) -> Json:
    """Return each network's statistics and the points that networks share, as JSON.

    A point is shared if two networks have the same axis of it. points/ID/AXIS lists the networks that have
    this coordinate; `difference` is from the first of them. There are `warnings` too if a network did not
    converge or has a gross misfit.
    """
    points: Json = {}
    for place, result in enumerate(results):
        for name, entry in points_json(result).items():
            for axis in (axis for axis in AXES if axis in entry):
                earlier = points.setdefault(name, {}).setdefault(axis, [])
                difference = entry[axis] - earlier[0]["value"] if earlier else 0.0
                earlier.append(
                    {
                        "network": place,
                        "value": entry[axis],
                        "sigma": entry[f"sigma_{axis}"],
                        "difference": difference,
                    }
                )
    networks = [
        {
            "title": language("en").choose(result.network.title),
            "statistics": statistics_json(
                result.quality,
                len(result.residuals),
                result.unknowns,
                len(result.freedoms),
                len(result.passes),
            ),
        }
        for result in results
    ]
    shared = {
        name: axes for name, axes in points.items() if any(len(entries) > 1 for entries in axes.values())
    }
    tree = {"format": FORMAT, "networks": networks, "points": shared}
    if warnings := _warnings(results, language("en")):
        tree["warnings"] = list(map(inline_text, warnings))
    return tree


def write_comparison(writer: Writer, results: Sequence[NetworkResult]) -> None:
    """Write a table of the networks, and for each axis one of the shared coordinates and their differences.

    A warning comes first for each network that did not converge or has a gross misfit.
    """
    points, word = comparison_json(results)["points"], writer.language.word
    for warning in _warnings(results, writer.language):
        writer.warn(warning)
    writer.heading("compared_networks")
    rows = (
        [
            f"{place}",
            writer.language.choose(result.network.title),
            *map(str, (len(result.residuals), result.unknowns, len(result.freedoms), result.quality.r)),
            Math(writer.number(result.quality.sigma0_aposteriori, digits=4))
            if result.quality.sigma0_aposteriori is not None
            else NOT_APPLICABLE,
        ]
        for place, result in enumerate(results, 1)
    )
    writer.table(["", "", *map(Math, ("n", "u", "d", "r", r"\hat\sigma_0"))], rows, 2)
    writer.heading("compared_coordinates")
    writer.say("comparison")
    value, small = notations(
        results[0], LENGTH, np.concatenate([result.point_sigmas.ravel() for result in results])
    )
    for axis in AXES:
        entries = {
            name: {entry["network"]: entry for entry in axes[axis]}
            for name, axes in points.items()
            if len(axes.get(axis, ())) > 1
        }
        first, *others = sorted({place for by_network in entries.values() for place in by_network}) or [0]
        letter = results[0].network.convention.name(axis)
        columns = [
            (first, "value", letter),
            *((place, "difference", rf"\Delta {letter}") for place in others),
            *((place, "sigma", r"\sigma") for place in (first, *others)),
        ]
        header = [
            with_unit(f"{symbol}_{{{place + 1}}}", (value if key == "value" else small).unit)
            for place, key, symbol in columns
        ]
        body: list[list[Cell]] = [
            [
                name,
                *(
                    writer.cell(by_network[place][key], value if key == "value" else small, False)
                    if place in by_network
                    else NOT_APPLICABLE
                    for place, key, _ in columns
                ),
            ]
            for name, by_network in entries.items()
        ]
        writer.table([word("point"), *header], body)
