"""This module gives a page's sketch its positions, symbols and caption.

No label holds a number, so none gives an answer away.
"""

import cmath
import math
from collections.abc import Mapping

from symadj.document.blocks import Figure, Inline, Math
from symadj.figures.strokes import framed
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.symbols import symbol_of
from symadj.formulas.tree import Name, is_zero
from symadj.methods.results import Result
from symadj.model.model import Model
from symadj.model.sketch import KINDS, Sketch
from symadj.page.page import Page
from symadj.page.point_labels import point_label
from symadj.page.sketch.angles import angle_sweep
from symadj.page.sketch.drawing import drawn
from symadj.page.sketch.proportions import Placement, laid_out, sweep_between
from symadj.page.sketch.tags import SketchTags, Tag

# The misclosures of an exercise stay below these, and the eye does not see them.
_LENGTH_MISFIT, _ANGLE_MISFIT = 0.05, math.radians(3)
_COORDINATES = frozenset("xyXYZHEN")


def sketch_figure(page: Page) -> Figure | None:
    """Return the sketch as a figure; None if there is none, it is hidden, or a point has no position."""
    sketch = page.model.sketch
    if not sketch or page.hides("sketch"):
        return None
    values = sketch_values(page.result)
    if not sketch.names <= values.keys():
        return None
    places = sketch.places(values)
    if not all(map(cmath.isfinite, places.values())):
        return None
    layout, names = laid_out(sketch, places), _names(page, sketch, values)
    scale = _scale_sentence(page, layout if _fits(page.model, sketch, places, values) else None)
    return framed(drawn(sketch, layout, names), (*scale, *_key(page, sketch, names)))


def sketch_values(result: Result) -> dict[str, float]:
    """Return the values that the sketch is drawn from, which are the measured ones.

    What rests on parameters is taken as adjusted, since a starting value may be far off.
    """
    model, values = result.model, dict(result.start)
    count = len(model.observations)
    for name in (*model.parameters, *model.computed) if model.parameters else ():
        if any(column >= count for column in model.program.entries[name]):
            values[name] = result.values[name]
    return values


def _role(model: Model, name: str) -> str:
    """Return the role by which a variable is coloured: given, observation, auxiliary or unknown."""
    role = model.variables[name].role
    if role == "auxiliary":
        return role if model.program.entries[name] else "given"
    return {"observation": "observation", "constant": "given"}.get(role, "unknown")


def _point_role(model: Model, sketch: Sketch, point: str) -> str:
    """Return the role by which a point is coloured, which is that of its coordinates.

    Those are declared, or named as H_B is for B, and y_1 or y for T_1.
    """
    coordinates = [f"{letter}_{point}" for letter in _COORDINATES] + list(model.points.get(point, ()))
    coordinates += model.survey.points.get(point, ()) if model.survey else ()
    for node in (node for node in sketch.points[point] if isinstance(node, Name)):
        letter, _, index = node.name.partition("_")
        if letter in _COORDINATES and index in ("", point.rpartition("_")[2]):
            coordinates.append(node.name)
    roles = {
        _role(model, name) for name in coordinates if name in model.variables and point not in sketch.fixed
    }
    return next((role for role in ("unknown", "observation") if role in roles), "given")


def _names(page: Page, sketch: Sketch, values: Mapping[str, float]) -> SketchTags:
    """Return the labels of the sketch's quantities, points and axes."""
    model = page.model
    quantities = {
        part.label: Tag(
            (Math(page.name(part.label)),),
            _role(model, part.label),
            values.get(part.label) if model.dimensions[part.label].is_angle else None,
        )
        for part in sketch.parts
        if part.label
    }
    points = {
        point: Tag(point_label(point), _point_role(model, sketch, point))
        for point in sketch.points
        if point not in sketch.hidden
    }
    axes = [(Math(symbol_of(name).latex),) for name in sketch.axes]
    typed = (variable.value.notation for variable in page.model.variables.values() if variable.value)
    # A quadrant bearing's S is south, whatever north is called in the page's language.
    north = (
        ("N",) if any(notation.is_quadrant for notation in typed) else page.language.phrase("sketch_north")
    )
    return SketchTags(quantities, points, axes, axes[1] if axes else north)


def _fits(model: Model, sketch: Sketch, places: Mapping[str, complex], values: Mapping[str, float]) -> bool:
    """Tell whether each labelled line and angle is about as large as its label says, in one scale.

    Where the sketch's coordinates are true lengths, that scale must be 1. Right angles are checked too.
    """
    scales = []
    for part in sketch.parts:
        value = math.pi / 2 if part.kind == "right_angles" else values.get(part.label)
        if value is None or not math.isfinite(value) or not KINDS[part.kind].measures:
            continue
        *_, vertex, target = corners = [places[name] for name in part.points]
        if KINDS[part.kind].measures == "line":
            if value and target != vertex and not model.dimensions[part.label].is_angle:
                scales.append(abs(target - vertex) / abs(value))
            continue
        if part.kind == "bearings":
            misfit = sweep_between(target - vertex, 1j) - value
        else:
            size = abs(angle_sweep(corners[0] - vertex, target - vertex, value))
            misfit = size - abs(value)
        if not abs(math.remainder(misfit, math.tau)) <= _ANGLE_MISFIT:
            return False
    coordinates = (node for place in sketch.points.values() for node in place if not is_zero(node))
    if scales and Dimensions(model.dimensions).of(next(coordinates)).powers:
        scales.append(1.0)  # the coordinates are true lengths, and no plain numbers of the author's choice
    return not scales or max(scales) <= min(scales) * (1 + _LENGTH_MISFIT)


def _scale_sentence(page: Page, layout: Placement | None) -> Inline:
    """Return the caption's sentence on the scale: true, distorted, or schematic if `layout` is None."""
    if not layout:
        return page.language.phrase("sketch_schematic")
    factor = Math(page.number(layout.factor))
    return page.language.phrase(f"sketch_{layout.distortion or 'to_scale'}", factor=factor)


def _key(page: Page, sketch: Sketch, names: SketchTags) -> Inline:
    """Return the caption's key to the colours and signs, for only those that the sketch holds."""
    roles = {tag.role for tag in (*names.quantities.values(), *names.points.values())}
    has_given = any(tag.role == "given" for tag in names.quantities.values())
    shown = [role for role in ("observation", "unknown", "auxiliary") if role in roles]
    words = [page.language.word(f"sketch_{role}") for role in (*shown, *(["given"] if has_given else []))]
    if sketch.fixed:
        words.append(page.language.word("sketch_fixed" if len(sketch.fixed) > 1 else "sketch_one_fixed"))
    key = "; ".join(words)
    return (f" {key[:1].upper()}{key[1:]}.",) if key else ()
