"""This module draws plots with labelled axes: error ellipses at their points, and simulated clouds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symadj.document.blocks import Dots, Figure, Inline, Label, Math, Stroke
from symadj.document.writer import Writer, with_unit
from symadj.figures.axes import NAME_BELOW, frame, tick_label, tick_values
from symadj.figures.strokes import Shape, stroke
from symadj.least_squares.ellipses import Ellipse
from symadj.least_squares.linalg import Array
from symadj.units.digits import showing
from symadj.units.quantity import Notation
from symadj.units.unit import Unit

BLUE, RED, GREEN, GREY, LIGHT = "1F4E9C", "C0392B", "1E8449", "707070", "C8C8C8"
_LEFT, _BOTTOM = 22.0, 20.0  # mm, for tick labels, axis labels and the legend
_JUST_ABOVE = 1 + 1e-9  # so that 0.1 reached by rounding from below is still a round number
_THINNEST = 1e-9  # of the longer side: points on one line still give a frame a scale
_CLOUD_SHOWN = 0.998  # a few strays must not shrink the rest


def round_number(near: float) -> float:
    """Return the largest of 1, 2 and 5 times a power of ten that is not above `near`."""
    power = 10.0 ** math.floor(math.log10(near * _JUST_ABOVE))
    return max(factor * power for factor in (1, 2, 5) if factor * power <= near * _JUST_ABOVE)


def outline(ellipse: Ellipse, scale: float, corners: int = 72) -> Array:
    """Return the (x, y) rows of a closed polygon on the ellipse, centred on zero and times `scale`."""
    turn = np.linspace(0, 2 * np.pi, corners + 1)
    points = (ellipse.a * np.cos(turn) + 1j * ellipse.b * np.sin(turn)) * np.exp(1j * ellipse.theta) * scale
    return np.stack([points.real, points.imag], axis=1)


def as_points(array: Array) -> tuple[tuple[float, float], ...]:
    return tuple((x, y) for x, y in np.asarray(array).tolist())


class Plot:
    """A plot is a frame with one scale on both axes, in which `places` lie `margin` mm from the edge."""

    def __init__(
        self, writer: Writer, places: Array, margin: float, largest: tuple[float, float] = (132, 110)
    ) -> None:
        self.writer = writer
        low, high = places.min(axis=0), places.max(axis=0)
        span = np.maximum(high - low, _THINNEST * (high - low).max() or 1.0)
        self.scale = float(((np.array(largest) - 2 * margin) / span).min())  # mm for one unit
        self.size = np.maximum(span * self.scale + 2 * margin, [min(largest[0], 105), 50])
        self.low = (low + high - self.size / self.scale) / 2
        self.shapes: list[Shape] = []
        self._legend_end = 0.0

    def at(self, places: Array) -> Array:
        """Return where these coordinates lie on the paper, in mm."""
        paper: Array = (np.asarray(places) - self.low) * self.scale + [_LEFT, _BOTTOM]
        return paper

    def axes(self, labels: Sequence[str], unit: Unit) -> None:
        """Draw the frame with its numbered ticks in `unit`. `labels` are the LaTeX names of the two axes."""
        right, top = self.size + np.array([_LEFT, _BOTTOM])
        self.shapes.append(frame(complex(_LEFT, _BOTTOM), complex(*self.size)))
        gap = round_number(38 / self.scale / unit.size) * unit.size
        notation = showing(Notation(unit, 0), gap, 1)
        widest = 0  # characters of a number beside the upright axis
        for axis in (0, 1):
            for value in tick_values(self.low[axis], self.low[axis] + self.size[axis] / self.scale, gap):
                x, y = self.at(np.full(2, value)).tolist()
                text = (Math(self.writer.rounded(value, notation, with_unit=False)),)
                place, outwards = (complex(_LEFT, y), -1) if axis else (complex(x, _BOTTOM), -1j)
                self.shapes += [stroke([place + outwards, place]), tick_label(place, text, bool(axis))]
                if axis:
                    widest = max(widest, len(text[0].latex))
        self.shapes.append(Label((_LEFT + right) / 2, _BOTTOM - NAME_BELOW, (with_unit(labels[0], unit),)))
        beside = max(_LEFT - 6 - 2 * widest, 2.5)
        self.shapes.append(Label(beside, (_BOTTOM + top) / 2, (with_unit(labels[1], unit),), is_upright=True))

    def ellipse(
        self, centre: Array, ellipse: Ellipse, scale: float, colour: str, is_dashed: bool = False
    ) -> None:
        """Draw the ellipse around the coordinates `centre`, at `scale` mm for one unit of its semi-axes."""
        corners = 72 if ellipse.a * scale > 3 else 16
        self.shapes.append(
            Stroke(as_points(self.at(centre) + outline(ellipse, scale, corners)), colour, 0.3, is_dashed)
        )

    def legend(self, content: Inline, colour: str, is_dashed: bool = False) -> None:
        """Add a sample of a line, and the words for it, to the legend below the plot."""
        start = self._legend_end + 2
        self.shapes += [
            Stroke(((start, 3), (start + 6, 3)), colour, 0.3, is_dashed),
            Label(start + 7.5, 3, content, "start"),
        ]
        self._legend_end = (
            start + 10 + 1.6 * sum(len(part) if isinstance(part, str) else 5 for part in content)
        )

    def scale_bar(self, scale: float, unit: Unit, corner: tuple[float, float] | None = None) -> None:
        """Draw a bar of a round length for the ellipses, which have a `scale` of their own.

        Its right end is at `corner`, or else below the right edge of the frame.
        """
        length = round_number(18 / scale / unit.size) * unit.size
        right, y = corner or (_LEFT + self.size[0], 3.0)
        left = right - length * scale
        self.shapes.append(Stroke(((left, y + 1), (left, y), (right, y), (right, y + 1)), width=0.3))
        self.shapes.append(Label((left + right) / 2, y + 3.2, (Math(self.writer.number(length, unit)),)))

    def figure(self, caption: Inline) -> Figure:
        return Figure(_LEFT + self.size[0] + 5, _BOTTOM + self.size[1] + 2, tuple(self.shapes), caption)


@dataclass(frozen=True)
class Site:
    """A site is a point to plot, with its label and its error ellipse."""

    label: Inline
    place: tuple[float, float]  # east, north
    ellipse: Ellipse | None = None  # none for a given point


def site_plot(
    writer: Writer,
    sites: Sequence[Site],
    lines: Sequence[tuple[int, int]],
    relative: Sequence[tuple[int, int, Ellipse]],
    factor: float | None,
    longest: float,
) -> tuple[Plot, float]:
    """Plot the sites with their ellipses. Return the plot, and the mm drawn for one unit of a semi-axis.

    `lines` and `relative` ellipses join sites by their indices. The largest semi-axis is drawn `longest` mm
    long. With a `factor`, each standard ellipse also gets a dashed one that many times as large.
    """
    places = np.array([site.place for site in sites])
    plot = Plot(writer, places, longest + 5)
    axes = [site.ellipse.a for site in sites if site.ellipse] + [ellipse.a for *_, ellipse in relative]
    scale = longest / (max(axes, default=0) * (factor or 1) or 1.0)
    for ends in (*lines, *(pair[:2] for pair in relative)):
        plot.shapes.append(Stroke(as_points(plot.at(places[list(ends)])), LIGHT, 0.15))
    drawn = [(places[i], site.ellipse, BLUE) for i, site in enumerate(sites) if site.ellipse]
    for centre, ellipse, colour in drawn + [((places[i] + places[j]) / 2, e, GREEN) for i, j, e in relative]:
        plot.ellipse(centre, ellipse, scale, colour)
        if factor:
            plot.ellipse(centre, ellipse, scale * factor, RED if colour == BLUE else colour, is_dashed=True)
    clear = [_beside(site.ellipse, scale * (factor or 1)) if site.ellipse else (0.0, 0.0) for site in sites]
    _draw_sites(plot, sites, plot.at(places), np.array(clear))
    return plot, scale


def _beside(ellipse: Ellipse, scale: float) -> Array:
    """Return the offset from an ellipse's centre to its lower right edge, where a label is clear of it."""
    edge = outline(ellipse, scale, 16)
    corner: Array = edge[np.argmax(edge[:, 0] - edge[:, 1])]
    return corner


def _draw_sites(plot: Plot, sites: Sequence[Site], paper: Array, clear: Array) -> None:
    """Draw dots for sites with an ellipse and triangles for the rest at the places `paper`, and label them.

    `clear` holds the offset of each label. A label is left out if it would cover another in each of the three
    places that are tried.
    """
    new = [place for place, site in zip(paper, sites, strict=True) if site.ellipse]
    plot.shapes.append(
        Dots(as_points(np.array(new).reshape(-1, 2)), radius=0.45 if len(sites) < 200 else 0.15)
    )
    taken: list[tuple[float, float, float]] = []
    for (x, y), (right, up), site in zip(paper.tolist(), clear.tolist(), sites, strict=True):
        if not site.ellipse:
            plot.shapes.append(
                Stroke(((x - 1.3, y - 0.8), (x + 1.3, y - 0.8), (x, y + 1.5), (x - 1.3, y - 0.8)))
            )
        length = 1.8 * sum(len(part) if isinstance(part, str) else 2 for part in site.label)
        for left, middle in (
            (x + right + 1, y + up - 2),
            (x - right - 1 - length, y - up + 2),
            (x + 1.5, y + 2.5),
        ):
            is_free = all(
                abs(middle - row) > 2.8 or left > end or left + length < start for start, end, row in taken
            )
            if site.label and is_free:
                taken.append((left, left + length, middle))
                plot.shapes.append(Label(left, middle, site.label, "start"))
                break


def centred_plot(writer: Writer, ellipse: Ellipse, factor: float | None, cloud: Array | None = None) -> Plot:
    """Plot a point's standard ellipse and any that is `factor` times as large, on axes centred on the point.

    A `cloud` of simulated offsets is drawn as dots, in place of the semi-axes. Its farthest outliers are left
    out.
    """
    extent = np.abs(outline(ellipse, (factor or 1) * 1.15)).max(axis=0)
    if cloud is not None:
        extent = np.maximum(extent, np.quantile(np.abs(cloud), _CLOUD_SHOWN, axis=0))
    plot = Plot(writer, np.array([-extent, extent]), 3, (105, 80))
    origin = np.zeros(2)
    if cloud is not None:
        plot.shapes.append(Dots(as_points(plot.at(cloud[(np.abs(cloud) <= extent).all(axis=1)])), GREY, 0.18))
    else:
        for half_axis in outline(ellipse, 1, 4)[:2]:
            plot.shapes.append(Stroke(as_points(plot.at(np.array([origin, half_axis]))), GREY, 0.15))
    plot.ellipse(origin, ellipse, plot.scale, BLUE)
    if factor:
        plot.ellipse(origin, ellipse, plot.scale * factor, RED, is_dashed=True)
    plot.shapes.append(Dots(as_points(plot.at(origin[None]))))
    return plot
