"""This module draws a network's map with ellipses, and its view in space with ellipsoids."""

import numpy as np

from symadj.document.blocks import Figure, Label, Math, Stroke
from symadj.document.writer import Writer
from symadj.figures.plots import BLUE, GREEN, GREY, Site, as_points, site_plot
from symadj.least_squares.ellipses import Ellipse, ellipse_of, ellipsoid_of
from symadj.least_squares.linalg import Array
from symadj.network.report.notations import point_notations
from symadj.network.results import NetworkResult

_MOST_LABELLED = 150
_MOST_LINES = 2500
_MOST_DRAWN = 3000
_AZIMUTH, _ELEVATION = np.radians(-25), np.radians(30)  # of the viewer
_VIEW = np.array(
    [
        [np.cos(_AZIMUTH), -np.sin(_AZIMUTH), 0],
        [np.sin(_AZIMUTH) * np.sin(_ELEVATION), np.cos(_AZIMUTH) * np.sin(_ELEVATION), np.cos(_ELEVATION)],
    ]
)


def _ellipse(covariance: Array) -> Ellipse:
    return ellipse_of(covariance[0, 0], covariance[1, 1], covariance[0, 1])


def _drawn(
    result: NetworkResult, points: Array, projection: Array
) -> tuple[list[int], list[Site], list[tuple[int, int]], float]:
    """Choose which of `points` to draw, and project them and their ellipses by the matrix `projection`.

    Return the chosen points, a Site for each, the observed lines as pairs of indices among those, and the mm
    to allow for the longest semi-axis. Too many points are thinned evenly or lose their labels, and too many
    lines are all dropped.
    """
    network, axes = result.network, projection.shape[1]
    chosen = points[:: -(-len(points) // _MOST_DRAWN)].tolist()
    sites = [
        Site(
            (network.ids[point],) if len(chosen) <= _MOST_LABELLED else (),
            tuple(projection @ result.coordinates[point, :axes]),
            _ellipse(projection @ result.covariances[point, :axes, :axes] @ projection.T)
            if result.is_adjusted[point, :axes].any()
            else None,
        )
        for point in chosen
    ]
    place = {point: order for order, point in enumerate(chosen)}
    ends = (
        sorted((joined[0], other))
        for group in network.groups
        for joined in group.points.tolist()
        for other in joined[1:]
    )
    lines = list(dict.fromkeys((place[a], place[b]) for a, b in ends if a in place and b in place))
    return (
        chosen,
        sites,
        lines if len(lines) <= _MOST_LINES else [],
        float(np.clip(40 / np.sqrt(len(chosen)), 1, 12)),
    )


def plan(writer: Writer, result: NetworkResult) -> Figure | None:
    """Return the network's map with its standard and relative ellipses, or None if it has no extent in plan.

    Of a large network, only some of the points are drawn.
    """
    network = result.network
    points = np.flatnonzero(network.is_used[:, :2].all(axis=1))
    if not len(points) or np.ptp(result.coordinates[points, :2], axis=0).max() == 0:
        return None
    turn = network.frame.matrix(with_turn=False)
    chosen, sites, lines, longest = _drawn(result, points, turn)
    relative = []
    for (a, b), ellipse in result.relative_ellipses.items():
        if a in chosen and b in chosen:
            east, north = turn @ [np.cos(ellipse.theta), np.sin(ellipse.theta)]
            relative.append(
                (chosen.index(a), chosen.index(b), Ellipse(ellipse.a, ellipse.b, np.arctan2(north, east)))
            )
    plot, scale = site_plot(writer, sites, lines, relative, None, longest)
    plot.axes(
        [
            ("-" if sign < 0 else "") + network.convention.name(axis)
            for axis, sign in (network.frame.east, network.frame.north)
        ],
        network.convention.unit,
    )
    plot.legend(writer.language.phrase("legend_standard"), BLUE)
    if relative:
        plot.legend(writer.language.phrase("legend_relative"), GREEN)
    plot.scale_bar(scale, point_notations(result)[1].unit)
    caption = writer.language.phrase("figure_network")
    if any(site.ellipse is None for site in sites):
        caption += (" ", *writer.language.phrase("triangles_explained"))
    return plot.figure(caption)


def spatial_view(writer: Writer, result: NetworkResult) -> Figure | None:
    """Return an oblique view with the error ellipsoids, or None if no point with y, x and H is adjusted.

    Only points with all three are drawn, and of a large network only some, without the ellipsoids' principal
    sections.
    """
    network = result.network
    points = np.flatnonzero(network.is_used.all(axis=1))
    if not result.is_adjusted[points].any():
        return None
    to_world = np.eye(3)
    to_world[:2, :2] = network.frame.matrix(with_turn=False)
    projection = _VIEW @ to_world
    chosen, sites, lines, longest = _drawn(result, points, projection)
    plot, scale = site_plot(writer, sites, lines, [], None, longest)
    turn = np.linspace(0, 2 * np.pi, 37)
    for point, site in zip(chosen, sites, strict=True):
        if site.ellipse and len(chosen) <= _MOST_LABELLED:  # the three principal sections
            semi_axes, directions = ellipsoid_of(result.covariances[point])
            radii = (projection @ directions * semi_axes * scale).T
            for first, second in ((0, 1), (0, 2), (1, 2)):
                section = np.outer(np.cos(turn), radii[first]) + np.outer(np.sin(turn), radii[second])
                plot.shapes.append(Stroke(as_points(plot.at(np.array(site.place)) + section), GREY, 0.12))
    corner = np.array([14.0, 8.0])
    for axis, direction in zip("yxH", projection.T, strict=True):
        x, y = corner + 9 * direction + 2.2 * direction / np.linalg.norm(direction)
        plot.shapes += [
            Stroke(as_points(np.array([corner, corner + 9 * direction]))),
            Label(x, y, (Math(network.convention.name(axis)),)),
        ]
    plot.scale_bar(scale, point_notations(result)[1].unit)
    plot.scale_bar(plot.scale, network.convention.unit, (75.0, 3.0))
    return plot.figure(writer.language.phrase("figure_ellipsoids"))
