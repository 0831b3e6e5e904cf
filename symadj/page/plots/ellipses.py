"""This module draws error ellipses: around one point, or at their places among the lines of the sketch."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from symadj.document.blocks import Dots, Figure, Inline, Label, Math, Stroke
from symadj.figures.label_search import Spot, UnplacedLabel, around, beside, labelled
from symadj.figures.plots import BLUE, GREEN, GREY, LIGHT, RED, Plot, Site, centred_plot, outline, site_plot
from symadj.figures.strokes import BLACK, THIN, arc, framed, pairs, stroke, unit_vector
from symadj.formulas.symbols import with_command
from symadj.least_squares.ellipses import Ellipse
from symadj.least_squares.linalg import Array
from symadj.methods.results import Precision
from symadj.page.general.writer import GeneralPage
from symadj.page.page import Page
from symadj.page.point_labels import point_label
from symadj.page.sketch.figure import sketch_values
from symadj.page.sketch.proportions import straight_lines
from symadj.units.digits import showing
from symadj.units.quantity import Notation

_INSET = 12.0  # mm of its major semi-axis
_SAME_PLACE = 0.02  # of the sketch's size: its points are as measured, and the ellipses' as adjusted
_LEVEL = 0.02  # radians; a smaller θ has no arc to see


def shown_pairs(precision: Precision) -> list[tuple[str, str]]:
    """Return the pairs whose relative ellipses are shown: all of up to three points, else the neighbours."""
    return list(precision.relative_ellipses if len(precision.ellipses) <= 3 else pairwise(precision.ellipses))


def axis_notation(page: Page, coordinate: str, ellipse: Ellipse) -> Notation:
    """Return the notation that shows three digits of the major semi-axis, and at least two of the minor."""
    major = page.digits.small(coordinate, ellipse.a)
    return max(major, showing(major, ellipse.b, 2), key=lambda notation: notation.decimals)


def axis_letters(page: Page | GeneralPage) -> tuple[str, str]:
    """Return the letters that all points use for their two axes, such as E and N, or else y and x."""
    found = {tuple(page.plain.symbol(name).base for name in axes[:2]) for axes in page.model.points.values()}
    first, second = found.pop() if len(found) == 1 else ("y", "x")
    return (first, second) if first != second else ("y", "x")


def axis_symbols(page: Page) -> tuple[str, str]:
    """Return the symbols of the semi-axes: a and b, with an index if the problem has an a or a b."""
    return ("a_e", "b_e") if "" in (page.letter("a", ""), page.letter("b", "")) else ("a", "b")


def _legend(page: Page, plot: Plot, has_confidence: bool) -> None:
    plot.legend(page.language.phrase("legend_standard"), BLUE)
    if has_confidence:
        plot.legend((page.percent(page.model.options.confidence),), RED, is_dashed=True)


def _is_drawn(page: Page, *points: str) -> bool:
    """Tell whether the ellipse of a point or a pair is drawn. A solution by parts has only those asked."""
    return not page.is_by_part or not page.asked_ellipses.isdisjoint({points, points[::-1]})


def _drawn_pairs(page: Page, precision: Precision) -> list[tuple[str, str]]:
    return [pair for pair in shown_pairs(precision) if _is_drawn(page, *pair)]


def _on_paper(plot: Plot, place: Sequence[float]) -> complex:
    return complex(*plot.at(np.array(place)))


def _elements(page: Page, plot: Plot, centre: complex, ellipse: Ellipse, scale: float) -> list[UnplacedLabel]:
    """Draw the semi-axes, and θ unless it is nearly zero. Return their labels, still to be placed."""
    way, labels = cmath.rect(1, ellipse.theta), []
    away = 1j * way if ellipse.theta >= 0 else -1j * way  # from the angle
    semi_axes = (ellipse.a, way, away), (ellipse.b, away, -way)
    for symbol, (length, direction, side) in zip(axis_symbols(page), semi_axes, strict=True):
        tip = centre + length * scale * direction
        plot.shapes.append(line := stroke([centre, tip], BLACK, 0.2))
        spots = [*beside(centre, tip, side), (tip + 0.7 * direction, direction, 3.0)]
        labels.append(UnplacedLabel((Math(symbol),), BLACK, (centre + tip) / 2, spots, line))
    if abs(ellipse.theta) > _LEVEL:
        radius = ellipse.a * scale + 3  # outside the ellipse, where there is room
        plot.shapes += [
            stroke([centre, centre + radius + 2], GREY, THIN),
            stroke([centre + ellipse.a * scale * way, centre + (radius + 2) * way], GREY, THIN),
            line := stroke(arc(centre, radius, 0, ellipse.theta), BLACK, THIN),
        ]
        ways = [cmath.rect(1, share * ellipse.theta) for share in (0.5, 0.35, 0.65, 0.2, 0.8)]
        spots = [
            (centre + (radius + gap * side) * direction, side * direction, gap + abs(direction - ways[0]))
            for direction in ways
            for gap, side in ((0.7, 1), (0.9, -1), (2, 1))
        ]
        labels.append(UnplacedLabel((Math(r"\theta"),), BLACK, centre + radius * ways[0], spots, line))
    return labels


def _sights(page: Page, plot: Plot, point: str) -> list[UnplacedLabel]:
    """Draw the sketch's lines from a point to the frame, and return labels that name their far ends."""
    places, lines = _sketched(page, _new_points(page))
    centre, labels = _on_paper(plot, (0, 0)), []
    ends = dict.fromkeys(other for line_ends in lines if point in line_ends for other in line_ends)
    for other in (other for other in ends if places[other] != places[point]):
        way = unit_vector(places[other] - places[point])
        reach = 0.5 / max(abs(way.real) / plot.size[0], abs(way.imag) / plot.size[1])
        plot.shapes.insert(0, line := stroke([centre, centre + reach * way], LIGHT, 0.2))
        content = page.language.phrase("towards", name=point_label(other))
        outer = centre + max(reach - 18, reach / 2) * way, centre + reach * way
        labels.append(UnplacedLabel(content, GREY, sum(outer) / 2, beside(*outer), line))
    return labels


def point_figure(page: Page, point: str, ellipse: Ellipse, cloud: Array | None, caption: Inline) -> Figure:
    """Return the figure of one point's ellipses, with its simulated `cloud` or with labelled semi-axes."""
    y, x = page.model.points[point][:2]
    has_confidence = page.shows_confidence or cloud is not None
    factor = page.precision.region.ellipse_factor if has_confidence else None
    plot = centred_plot(page, ellipse, factor, cloud)
    plot.axes(
        [with_command(r"\delta", page.name(name)) for name in (y, x)], axis_notation(page, y, ellipse).unit
    )
    _legend(page, plot, has_confidence)
    if cloud is not None:
        return plot.figure(caption)
    centre = _on_paper(plot, (0, 0))
    # The plot's own semi-axes give way to those that are labelled.
    plot.shapes = [shape for shape in plot.shapes if not (isinstance(shape, Stroke) and shape.colour == GREY)]
    labels = _elements(page, plot, centre, ellipse, plot.scale) + _sights(page, plot, point)
    return framed(labelled(plot.shapes, labels), caption)


def _new_points(page: Page) -> dict[str, complex]:
    """Return the position y + i·x of each declared point."""
    values = page.result.values
    return {point: complex(values[y], values[x]) for point, (y, x, *_) in page.model.points.items()}


def _sketched(page: Page, new: dict[str, complex]) -> tuple[dict[str, complex], list[tuple[str, str]]]:
    """Return the sketch's visible points, as y + i·x by name, and the two ends of each line between them.

    Both are empty unless there is a sketch whose points all have a position, and it has some of the `new`
    points, all of them at their coordinates.
    """
    sketch, values = page.model.sketch, sketch_values(page.result)
    if not sketch or not sketch.names <= values.keys():
        return {}, []
    places = {name: place for name, place in sketch.places(values).items() if name not in sketch.hidden}
    size = max((abs(place - other) for place in places.values() for other in new.values()), default=0.0)
    common = [name for name in new if name in places]
    is_placed = all(abs(places[name] - new[name]) <= _SAME_PLACE * size for name in common)
    if not (common and is_placed and all(map(cmath.isfinite, places.values()))):
        return {}, []
    return places, [ends for ends in straight_lines(sketch) if set(ends) <= places.keys()]


def _given_points(page: Page, coordinate: str) -> dict[str, complex]:
    """Return the given points, such as A for constants y_A and x_A of the dimension of `coordinate`."""
    model, values = page.model, page.result.values
    constants = model.names("constant")
    return {
        name[2:]: complex(values[name], values[f"x{name[1:]}"])
        for name in constants
        if name.startswith("y_")
        and f"x{name[1:]}" in constants
        and "__" not in name
        and model.dimensions[name] == model.dimensions[coordinate]
    }


def ellipse_figure(page: Page, precision: Precision) -> Figure | None:
    """Return the figure of all points with their error ellipses, or None if all of those vanish.

    It also has the given points, the relative ellipses of the shown pairs, and the largest ellipse again with
    labels. If all new points are at one place, it shows only that ellipse.
    """
    model, ellipses = page.model, precision.ellipses
    if not any(ellipse.a for ellipse in ellipses.values()):
        return None
    new = _new_points(page)
    largest = max(ellipses, key=lambda point: ellipses[point].a)
    y, factor = model.points[largest][0], precision.region.ellipse_factor if page.shows_confidence else None
    drawn = {point: ellipse for point, ellipse in ellipses.items() if _is_drawn(page, point)}
    if len(set(new.values())) == 1:
        if not _is_drawn(page, largest):
            return None
        phrase = "figure_point" if page.shows_confidence else "figure_standard_point"
        caption = page.language.phrase(phrase, name=point_label(largest))
        return point_figure(page, largest, ellipses[largest], None, caption)
    sketched, lines = _sketched(page, new)
    places = new | {
        name: position for name, position in (_given_points(page, y) | sketched).items() if name not in new
    }
    row = {name: place for place, name in enumerate(places)}
    # A new point keeps an ellipse of no size, since a site without one is marked as given.
    at_sites = dict.fromkeys(ellipses, Ellipse(0.0, 0.0, 0.0)) | drawn
    sites = [
        Site((), (position.real, position.imag), at_sites.get(name)) for name, position in places.items()
    ]
    relative = [(row[a], row[b], precision.relative_ellipses[a, b]) for a, b in _drawn_pairs(page, precision)]
    joined = list(dict.fromkeys((row[min(ends)], row[max(ends)]) for ends in lines))
    plot, scale = site_plot(page, sites, joined, relative, factor, 13 if len(new) < 5 else 7)
    plot.axes(axis_letters(page), page.digits.value(y).unit)
    if drawn:
        _legend(page, plot, page.shows_confidence)
    if relative or not page.is_by_part:
        plot.legend(page.language.phrase("legend_relative"), GREEN)
    plot.scale_bar(scale, axis_notation(page, y, ellipses[largest]).unit)
    paper = {name: _on_paper(plot, site.place) for name, site in zip(places, sites, strict=True)}
    labels = [
        UnplacedLabel(
            point_label(name), BLACK, place, _site_spots(place, drawn.get(name), scale * (factor or 1))
        )
        for name, place in paper.items()
    ]
    if largest in drawn:
        labels += _inset(page, plot, largest, ellipses[largest])
    return framed(labelled(plot.shapes, labels), page.language.phrase("figure_ellipses"))


def _inset(page: Page, plot: Plot, point: str, ellipse: Ellipse) -> list[UnplacedLabel]:
    """Draw one ellipse again under the legend, large enough for its labels, and return those."""
    scale = _INSET / ellipse.a
    edge = [complex(*corner) for corner in outline(ellipse, scale)]
    top = max(*(place.imag for place in edge), (_INSET + 5) * math.sin(ellipse.theta))
    centre = complex(plot.size[0] / 2 + 40, -4 - top)
    plot.shapes += [stroke((centre + place for place in edge), BLUE, 0.3), Dots(pairs([centre]))]
    name = page.language.phrase("ellipse_inset", name=point_label(point))
    plot.shapes.append(Label(centre.real - _INSET - 7, centre.imag, name, "end"))
    return _elements(page, plot, centre, ellipse, scale)


def _site_spots(place: complex, ellipse: Ellipse | None, scale: float) -> list[Spot]:
    """Return the spots for a point's name: beside its triangle, or outside its ellipse if it has one."""
    if not ellipse:
        return around(place, 1.4, 1 - 1j)
    edge = [complex(*corner) for corner in outline(ellipse, scale, 24)]
    normals = [
        -1j * unit_vector(after - before) for before, after in zip([edge[-2], *edge], edge[1:], strict=False)
    ]
    return [
        (place + offset + gap * normal, normal, gap + 0.2 * abs(offset))
        for offset, normal in zip(edge, normals, strict=False)
        for gap in (0.8, 2.0)
    ]
