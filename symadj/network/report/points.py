"""This module reports the coordinates of an adjusted network, and their precision."""

from collections.abc import Sequence

import numpy as np

from symadj.document.blocks import Math
from symadj.document.writer import NOT_APPLICABLE, Cell, Writer, with_unit
from symadj.formulas.symbols import script
from symadj.least_squares.ellipses import Ellipse, ellipsoid_of
from symadj.network.axes import AXES
from symadj.network.report.maps import plan, spatial_view
from symadj.network.report.notations import point_notations
from symadj.network.report.sections import ReportWriter
from symadj.network.results import NetworkResult
from symadj.page.statistical_tests import confidence_factor, explain_factor
from symadj.units.quantity import Notation
from symadj.units.unit import DEGREE, GON


def write_coordinates(writer: Writer, result: NetworkResult) -> None:
    """Write two tables: the starting coordinates with corrections, and the adjusted ones with sigmas.

    The first is left out if no coordinate is adjusted.
    """
    network, sigmas = result.network, result.point_sigmas
    value, small = point_notations(result)
    letters = {
        axis: network.convention.name(AXES[axis])
        for axis in np.flatnonzero(network.is_used.any(axis=0)).tolist()
    }
    has_plane = bool(result.is_adjusted[:, :2].all(axis=1).any())
    writer.step("network_coordinates")
    _corrections(writer, result, letters)
    writer.say("adjusted_coordinates")
    if has_plane:
        writer.say("position_sigma")

    def sigma(point: int, axis: int) -> Cell:
        """Return the cell of a coordinate's σ, which says so if the coordinate is fixed or does not apply."""
        if result.is_adjusted[point, axis]:
            return writer.cell(sigmas[point, axis], small, False)
        return writer.language.word("fixed") if network.is_used[point, axis] else NOT_APPLICABLE

    coordinates = np.where(network.is_used, result.coordinates, np.nan)
    of_position = np.where(
        result.is_adjusted[:, :2].any(axis=1), np.hypot(sigmas[:, 0], sigmas[:, 1]), np.nan
    )
    rows = (
        [
            network.ids[point],
            *(writer.cell(coordinates[point, axis], value, False) for axis in letters),
            *(sigma(point, axis) for axis in letters),
            *([writer.cell(of_position[point], small, False)] if has_plane else []),
        ]
        for point in np.flatnonzero(network.is_used.any(axis=1)).tolist()
    )
    heads = [with_unit(letter, value.unit) for letter in letters.values()]
    heads += [
        with_unit(rf"\sigma_{letter}", small.unit)
        for letter in [*letters.values(), *(["P"] if has_plane else [])]
    ]
    writer.table([writer.language.word("point"), *heads], rows, caption="caption_coordinates")


def _corrections(writer: Writer, result: NetworkResult, letters: dict[int, str]) -> None:
    """Write the table of starting coordinates and their corrections. `letters` has the name of each axis.

    Only adjusted points and axes are listed; with none, nothing is written.
    """
    value, small = point_notations(result)
    starts = np.where(result.is_adjusted, result.start, np.nan)
    corrections = result.coordinates - starts
    letters = {axis: letter for axis, letter in letters.items() if result.is_adjusted[:, axis].any()}
    rows = [
        [
            result.network.ids[point],
            *(writer.cell(starts[point, axis], value, False) for axis in letters),
            *(writer.cell(corrections[point, axis], small, False) for axis in letters),
        ]
        for point in np.flatnonzero(result.is_adjusted.any(axis=1)).tolist()
    ]
    if rows:
        writer.say("starting_coordinates")
        heads = [with_unit(f"{letter}_0", value.unit) for letter in letters.values()]
        heads += [with_unit(rf"\delta {letter}", small.unit) for letter in letters.values()]
        writer.table([writer.language.word("point"), *heads], rows, caption="caption_corrections")


def _ellipse_table(
    writer: Writer, result: NetworkResult, heads: Sequence[str], rows: Sequence[tuple[Sequence[str], Ellipse]]
) -> None:
    """Write a table of ellipses: their semi-axes, their bearing, and their semi-axes at the confidence level.

    Each of `rows` has the ids that stand under `heads`, and an ellipse.
    """
    confidence, small = result.network.options.confidence, point_notations(result)[1]
    angle, factor, level = (
        Notation(GON if result.network.is_in_gon else DEGREE, 1),
        result.region.ellipse_factor,
        script("_", writer.percent(confidence).latex),
    )
    header = [
        *heads,
        with_unit("a", small.unit),
        with_unit("b", small.unit),
        with_unit(r"\Theta", angle.unit),
        *(with_unit(axis + level, small.unit) for axis in "ab"),
    ]
    lengths = (
        [writer.cell(float(k * axis), small, False) for k in (1, factor) for axis in (ellipse.a, ellipse.b)]
        for _, ellipse in rows
    )
    writer.table(
        header,
        (
            [*names, *cells[:2], writer.cell(float(ellipse.bearing), angle, False), *cells[2:]]
            for (names, ellipse), cells in zip(rows, lengths, strict=True)
        ),
        len(heads),
        caption="caption_ellipses" if len(heads) == 1 else "caption_relative_ellipses",
    )


def write_ellipses(writer: ReportWriter, result: NetworkResult) -> None:
    """Write the tables of standard ellipses, relative ellipses and ellipsoids, each only if there are any.

    The map follows the ellipses, unless the sketch is hidden, and an oblique view follows the ellipsoids. The
    open section is closed before the map, which is drawn even if there is no ellipse.
    """
    network, word, ellipses = result.network, writer.language.word, result.ellipses
    confidence = network.options.confidence
    if in_plane := np.flatnonzero(result.is_adjusted[:, :2].all(axis=1)).tolist():
        writer.step("ellipses")
        writer.say(
            "network_ellipses",
            axis=Math(network.convention.name("x")),
            level=writer.percent(confidence),
            factor=Math(confidence_factor(writer, result.region, 2)),
        )
        explain_factor(writer, result.region)
        _ellipse_table(
            writer,
            result,
            [word("point")],
            [
                ([network.ids[point]], Ellipse(ellipses.a[point], ellipses.b[point], ellipses.theta[point]))
                for point in in_plane
            ],
        )
    if result.relative_ellipses:
        writer.step("relative_ellipses")
        _ellipse_table(
            writer,
            result,
            [word("from"), word("to")],
            [
                ([network.ids[point] for point in pair], ellipse)
                for pair, ellipse in result.relative_ellipses.items()
            ],
        )
    writer.close_section()
    if not writer.hides("sketch"):
        writer.blocks += filter(None, [plan(writer, result)])
    if in_space := np.flatnonzero(result.is_adjusted.all(axis=1)).tolist():
        small, semi_axes = point_notations(result)[1], ellipsoid_of(result.covariances)[0]
        writer.step("ellipsoids")
        writer.say(
            "ellipsoids",
            level=writer.percent(confidence),
            factor=Math(confidence_factor(writer, result.region, 3)),
        )
        rows = (
            [network.ids[point], *(writer.cell(axis, small, False) for axis in semi_axes[point])]
            for point in in_space
        )
        writer.table([word("point"), *(with_unit(axis, small.unit) for axis in "abc")], rows)
        writer.blocks += filter(None, [spatial_view(writer, result)])
