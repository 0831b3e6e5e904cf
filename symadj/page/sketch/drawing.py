"""This module draws the strokes and labels of a sketch whose points have their places on paper."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

from symadj.document.blocks import Dots, Inline, Stroke
from symadj.document.lettering import lettering
from symadj.figures.label_search import Spot, UnplacedLabel, along, around, beside, labelled, remainder
from symadj.figures.plots import GREY
from symadj.figures.strokes import (
    BLACK,
    THICK,
    THIN,
    Shape,
    arc,
    arrow,
    arrow_head,
    filled,
    pairs,
    smooth,
    stroke,
    triangle,
    unit_vector,
)
from symadj.model.sketch import Part, Sketch
from symadj.page.sketch.angles import Angle, angle_spots, angle_sweep, arc_radius, at_vertex
from symadj.page.sketch.proportions import ORIGIN, SAME_PLACE, Placement, sweep_between
from symadj.page.sketch.tags import SketchTags, Tag

_TINTS = {"observation": "E6EDF8", "unknown": "FAECEA"}
_TINT = "EEEEEE"
_DOT, _TRIANGLE = 0.6, 1.3  # mm from the middle of a point's sign to its edge
_NORTH = 15.0  # mm
_LINE_ROOM, _AREA_ROOM = 3.5, 6.0  # mm that their labels like to keep from other strokes


def _overlap(start: complex, end: complex, other: tuple[complex, complex]) -> tuple[float, float] | None:
    """Return the two shares of the line from `start` to `end` between which `other` runs along it, if any."""
    line = end - start
    first, second = (other[0] - start) / line, (other[1] - start) / line
    low, high = max(min(first.real, second.real), 0.0), min(max(first.real, second.real), 1.0)
    if (high - low) * abs(line) < SAME_PLACE:
        return None
    slope = (second.imag - first.imag) / (second.real - first.real)
    apart = max(abs(first.imag + slope * (share - first.real)) for share in (low, high))
    return (low, high) if apart * abs(line) < SAME_PLACE else None


class _Drawing:
    """A _Drawing collects a sketch's shapes, and the labels that are still to be placed."""

    def __init__(self, sketch: Sketch, layout: Placement, names: SketchTags) -> None:
        self.sketch, self.layout, self.names, self.paper = sketch, layout, names, layout.paper
        self.middle = sum(self.paper[name] for name in sketch.points) / len(sketch.points)
        self.under: list[Shape] = []  # shading and helper lines
        self.over: list[Shape] = []
        self.labels: list[UnplacedLabel] = []
        self.lines: list[tuple[complex, complex]] = []  # all that is drawn straight
        self.taken: list[tuple[complex, float]] = []  # places, with the ways in which a name would mislead
        self.outlines: dict[tuple[str, ...], list[complex]] = {}  # of circles, arcs and curves

    def parts(self, *kinds: str) -> list[tuple[Part, Tag]]:
        """Return the parts of these kinds with their tags.

        Parts that join the same points and have labels of one role become one, with all the labels.
        """
        found: dict[object, tuple[Part, Tag]] = {}
        for part in (part for part in self.sketch.parts if part.kind in kinds):
            tag = self.names.quantities[part.label] if part.label else Tag()
            is_reflex = tag.angle is not None and abs(tag.angle) > math.pi
            is_either_way = part.kind in ("lines", "dashed", "angles")
            points = min(part.points, part.points[::-1]) if is_either_way else part.points
            key = part.kind, points, tag.role, is_reflex, bool(part.label)
            if key in found and part.label:
                part, earlier = found[key]
                tag = Tag((*earlier.content, ", ", *tag.content), tag.role, earlier.angle)
            found[key] = part, tag
        return list(found.values())

    def at(self, part: Part) -> list[complex]:
        """Return the places of a part's points on paper."""
        return [self.paper[name] for name in part.points]

    def add_label(
        self,
        tag: Tag,
        target: complex,
        spots: Sequence[Spot],
        subject: Stroke | None = None,
        room: float = 2.0,
    ) -> None:
        """Ask for the tag to be placed at one of the spots, as the label of `subject` at `target`.

        `room` is the gap in mm that it would like around it. An empty tag is ignored.
        """
        if tag.content:
            self.labels.append(UnplacedLabel(tag.content, tag.colour, target, spots, subject, room))

    def record_line(self, start: complex, end: complex) -> None:
        """Record a straight line, so that later lines and labels keep off it."""
        self.lines.append((start, end))
        self.taken += [(start, cmath.phase(end - start)), (end, cmath.phase(start - end))]

    def plain_line(self, start: complex, end: complex, colour: str, width: float, is_dashed: bool) -> None:
        """Draw and record those pieces of a line along which no other is drawn yet."""
        if (length := abs(end - start)) < SAME_PLACE:
            return
        covered = [shares for other in self.lines if (shares := _overlap(start, end, other))]
        for low, high in remainder(covered):
            if (high - low) * length >= SAME_PLACE:
                ends = start + low * (end - start), start + high * (end - start)
                self.under.append(stroke(ends, colour, width, is_dashed))
                self.record_line(*ends)

    def labelled_lines(self) -> None:
        """Draw the lines that have labels, the shortest first, so that one which spans others steps aside.

        A line whose ends coincide gets only its label.
        """
        parts = [(part, tag) for part, tag in self.parts("lines", "dashed", "arrows") if part.label]
        sizes, aside = {lettering(tag.content) for _, tag in parts}, []
        for part, tag in sorted(
            parts, key=lambda pair: round(abs(self.at(pair[0])[1] - self.at(pair[0])[0]))
        ):
            start, end = self.at(part)
            if abs(end - start) < SAME_PLACE:
                self.add_label(tag, start, around(start, _TRIANGLE))
                continue
            normal = self.outwards(start, end)
            depth = max(abs(normal.real) * size.width + abs(normal.imag) * size.height for size in sizes)
            step = normal * (1 + _LINE_ROOM + depth)
            shift = 0j
            while any(_overlap(start + shift, end + shift, other) for other in self.lines):
                shift += step
            self.labelled_line(part, tag, shift, normal)
            if shift:
                aside.append((start, end, shift))
        for start, end, shift in aside:
            self.plain_line(start, end, BLACK, THIN, False)
            for place in (start, end):
                self.plain_line(place, place + shift + unit_vector(shift), GREY, THIN, False)

    def outwards(self, start: complex, end: complex) -> complex:
        """Return the line's normal that faces away from the sketch's middle; else the upper or left one."""
        normal = 1j * unit_vector(end - start)
        lean = ((start - self.middle) / normal).real
        return (
            normal if (lean if abs(lean) > SAME_PLACE else normal.imag - 0.1 * normal.real) > 0 else -normal
        )

    def labelled_line(self, part: Part, tag: Tag, shift: complex, normal: complex) -> None:
        """Draw one line with its label. If it is moved aside by `shift`, it becomes a dimension line."""
        start, end = (place + shift for place in self.at(part))
        self.record_line(start, end)
        if part.kind == "arrows":
            line, head = arrow(start, end if shift else self.short_of(part.points[1], start), tag.colour)
            self.over += [line, head]
        else:
            is_light = part.kind == "dashed" or bool(shift) or tag.role in ("given", "auxiliary")
            is_dashed = part.kind == "dashed" or tag.role == "unknown"
            self.over.append(line := stroke([start, end], tag.colour, 0.22 if is_light else THICK, is_dashed))
            if shift:  # a dimension line
                length = min(1.8, abs(end - start) / 3)
                self.over += [
                    arrow_head(a, a - b, tag.colour, length) for a, b in ((start, end), (end, start))
                ]
        self.add_label(tag, (start + end) / 2, beside(start, end, normal), line, _LINE_ROOM)

    def radius_of(self, point: str) -> float:
        """Return the mm from the middle of a point's sign to its edge."""
        return 0.0 if point in self.sketch.hidden else _TRIANGLE if point in self.sketch.fixed else _DOT

    def short_of(self, point: str, start: complex) -> complex:
        """Return where an arrow from `start` meets the edge of the point's sign."""
        line = self.paper[point] - start
        return start + line - unit_vector(line) * min(self.radius_of(point), abs(line) / 2)

    def bare_lines(self) -> None:
        """Draw the lines and arrows that have no label."""
        for part, _ in sorted(
            self.parts("arrows", "lines", "dashed"), key=lambda pair: pair[0].kind != "arrows"
        ):
            for first, second in pairwise(part.points) if not part.label else ():
                start, end = self.paper[first], self.paper[second]
                if part.kind == "arrows":
                    self.over += arrow(start, self.short_of(second, start), BLACK, 0.22)
                    self.record_line(start, end)
                elif part.kind == "dashed":
                    self.plain_line(start, end, GREY, THIN, True)
                else:
                    self.plain_line(start, end, BLACK, 0.22, False)

    def rounded_lines(self) -> None:
        """Draw the circles, arcs and curves with their labels, and record their outlines for the areas."""
        for part, tag in self.parts("circles", "arcs", "curves"):
            places = self.at(part)
            if part.kind == "curves":
                outline = self.outlines[part.points] = smooth(places)
            elif part.kind == "circles":
                centre, first = places
                outline = arc(centre, abs(first - centre), cmath.phase(first - centre), math.tau)
                self.outlines[part.points] = outline
            else:
                first, centre, last = places
                sweep = sweep_between(first - centre, last - centre)
                outline = arc(centre, abs(first - centre), cmath.phase(first - centre), sweep)
                self.outlines[part.points[::2]] = outline
            if len(outline) > 1:
                width = THICK if tag.role in ("observation", "unknown") else 0.22
                self.over.append(line := stroke(outline, tag.colour, width, tag.role == "unknown"))
                self.add_label(tag, outline[len(outline) // 2], along(outline), line)

    def areas(self) -> None:
        """Shade the areas, draw their straight edges, and label them within."""
        for part, tag in self.parts("areas"):
            outline = self.outline_of(part.points)
            self.under.insert(0, filled(outline, _TINTS.get(tag.role, _TINT)))
            if tag.content:
                spots = _inside(outline)
                self.add_label(tag, spots[0][0] if spots else outline[0], spots, room=_AREA_ROOM)

    def outline_of(self, points: tuple[str, ...]) -> list[complex]:
        """Return the outline of an area with these corners, and draw its straight edges.

        An edge follows a circle, an arc or a curve between the same points, if there is one.
        """
        if points in self.outlines:
            return self.outlines[points]
        if (closed := (*points, points[0])) in self.outlines:
            return self.outlines[closed]
        bent = {
            (key[0], key[-1]): curve
            for key, curve in self.outlines.items()
            if abs(curve[0] - curve[-1]) > SAME_PLACE
        }
        outline = []
        for first, second in pairwise(closed):
            edge = bent.get((first, second)) or bent.get((second, first), [])[::-1]
            outline += edge or [self.paper[first]]
            if not edge:
                self.plain_line(self.paper[first], self.paper[second], BLACK, 0.22, False)
        return outline

    def angles(self) -> None:
        """Draw the angles, the smallest first so that wider ones go around them, and north for bearings."""
        found = [self.angle(part, tag) for part, tag in self.parts("angles", "right_angles", "bearings")]
        drawn: list[tuple[Angle, float]] = []
        for angle in sorted(filter(None, found), key=lambda candidate: round(abs(candidate.sweep), 6)):
            drawn.append((angle, arc_radius(angle, self.widest_opening(angle), at_vertex(angle, drawn))))
        for angle, radius in drawn:
            self.draw_arc(angle, radius, at_vertex(angle, drawn))
        for station in dict.fromkeys(angle.vertex for angle, _ in drawn if angle.kind == "bearings"):
            length = max(_NORTH, *(radius + 5 for angle, radius in drawn if angle.vertex == station))
            origin, up = self.paper.get(ORIGIN), self.layout.up
            if origin is None or abs(((station - origin) / up).imag) > SAME_PLACE:  # or the axis points north
                self.axis(station, station + length * up, self.names.north)

    def angle(self, part: Part, tag: Tag) -> Angle | None:
        """Draw an angle's arms and return it. If an arm is too short, label the vertex and return None."""
        *_, vertex, target = places = self.at(part)
        first = 3 * _NORTH * self.layout.up if part.kind == "bearings" else places[0] - vertex
        for start, end in pairwise(part.points):
            is_helper = start in self.sketch.hidden or end in self.sketch.hidden
            self.plain_line(self.paper[start], self.paper[end], GREY if is_helper else BLACK, THIN, is_helper)
        if (arm := min(abs(first), abs(target - vertex))) < SAME_PLACE:
            self.add_label(tag, vertex, around(vertex, _TRIANGLE))
            return None
        if part.kind == "bearings":
            sweep = -sweep_between(target - vertex, first)
        else:
            sweep = angle_sweep(first, target - vertex, tag.angle)
        # A measured or a wanted angle gets no square: that would state a condition, or the answer.
        is_right = tag.role == "given" and tag.angle is not None and math.isclose(tag.angle, math.pi / 2)
        kind = "right_angles" if is_right and part.kind == "angles" else part.kind
        return Angle(vertex, cmath.phase(first), sweep, arm, tag, kind)

    def widest_opening(self, angle: Angle) -> float:
        """Return the widest gap between the lines that run through an angle, where its label can go."""
        ways = [
            way for place, way in self.taken if abs(place - angle.vertex) < SAME_PLACE and angle.covers(way)
        ]
        first = min(angle.start, angle.start + angle.sweep)
        cuts = sorted([0.0, abs(angle.sweep), *((way - first) % math.tau for way in ways)])
        return max(after - before for before, after in pairwise(cuts))

    def draw_arc(self, angle: Angle, radius: float, others: Sequence[tuple[Angle, float]]) -> None:
        """Draw an angle's arc, or the square of a right angle, and ask for its label."""
        vertex, start, sweep, colour = angle.vertex, angle.start, angle.sweep, angle.tag.colour
        if angle.kind == "right_angles":
            first, second = cmath.rect(radius, start), cmath.rect(radius, start + sweep)
            places = [vertex + first, vertex + first + second, vertex + second]
            radius = abs(first + second)
        else:
            places = arc(vertex, radius, start, sweep)
        self.over.append(line := stroke(places, colour, 0.22))
        if angle.kind == "bearings" and radius * abs(sweep) > 3:
            self.over.append(arrow_head(places[-1], places[-1] - places[-2], colour, 1.6))
        self.taken += [(vertex, start + share * sweep) for share in (0.25, 0.5, 0.75)]
        spots = angle_spots(angle, radius, others)
        self.add_label(angle.tag, vertex + cmath.rect(radius, start + sweep / 2), spots, line)

    def axis(self, start: complex, tip: complex, name: Inline) -> None:
        self.plain_line(start, tip, GREY, THIN, False)
        self.under.append(arrow_head(tip, tip - start, GREY, 1.8))
        self.add_label(Tag(name, "auxiliary"), tip, around(tip, 0.2, tip - start))

    def axes(self) -> None:
        """Draw the axes through the origin if that is near, or else as two small arrows.

        The small arrows are left out if bearings have north arrows, which name an axis already.
        """
        if ORIGIN not in self.paper and any(part.kind == "bearings" for part in self.sketch.parts):
            return
        drawn = [
            complex(*place) for shape in self.over if isinstance(shape, Stroke) for place in shape.points
        ]
        places, ways = [*self.paper.values(), *drawn], (self.layout.right, self.layout.up)
        corner = complex(min(place.real for place in places) - 24, min(place.imag for place in places))
        for way, other, name in zip(ways, ways[::-1], self.names.axes, strict=True):
            if ORIGIN not in self.paper:
                self.axis(corner, corner + 9 * way, name)
                continue
            origin = self.paper[ORIGIN]
            shares = [((place - origin) / other).imag / (way / other).imag for place in places]
            self.axis(origin + min(shares) * way, origin + (max(shares) + 8) * way, name)

    def points(self) -> None:
        """Draw each visible point as a dot, or a fixed one as a triangle, and ask for its name."""
        for name, tag in self.names.points.items():
            place = self.paper[name]
            if name in self.sketch.fixed:
                self.over += [triangle(place, tag.colour), Dots(pairs([place]), tag.colour, 0.25)]
            else:
                self.over.append(Dots(pairs([place]), tag.colour, _DOT))
            self.add_label(tag, place, around(place, self.radius_of(name), self.open_side(place)))

    def open_side(self, place: complex) -> complex:
        """Return the direction of the middle of the widest gap between the lines and arcs at a place."""
        ways = sorted(way % math.tau for start, way in self.taken if abs(start - place) < SAME_PLACE)
        if not ways:
            return place - self.middle or 1j
        first, second = max(pairwise([*ways, ways[0] + math.tau]), key=lambda gap: round(gap[1] - gap[0], 6))
        return cmath.rect(1, (first + second) / 2)


def _inside(outline: Sequence[complex]) -> list[Spot]:
    """Return spots for a label within an outline, those nearest its middle first."""
    middle = sum(outline) / len(outline)
    low, high = min(place.imag for place in outline), max(place.imag for place in outline)
    size = max(abs(place - middle) for place in outline) or 1.0
    spots: list[Spot] = []
    for level in (middle.imag, *(low + (high - low) * row / 8 for row in range(1, 8))):
        crossings = sorted(
            a.real + (b.real - a.real) * (level - a.imag) / (b.imag - a.imag)
            for a, b in pairwise([*outline, outline[0]])
            if (a.imag <= level) != (b.imag <= level)
        )
        for left, right in zip(crossings[::2], crossings[1::2], strict=True):
            places = [complex(left + (right - left) * column / 8, level) for column in range(1, 8)]
            spots += [(place, 0j, 2 * abs(place - middle) / size) for place in places]
    return sorted(spots, key=lambda spot: spot[2])


def drawn(sketch: Sketch, layout: Placement, names: SketchTags) -> list[Shape]:
    """Return all shapes of the sketch, with the labels placed."""
    drawing = _Drawing(sketch, layout, names)
    drawing.labelled_lines()
    drawing.bare_lines()
    drawing.rounded_lines()
    drawing.areas()
    drawing.angles()
    if sketch.axes:
        drawing.axes()
    drawing.points()
    return labelled([*drawing.under, *drawing.over], drawing.labels)
