"""This module reads a sketch from its [sketch] table, and writes it back as one."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from symadj import limits
from symadj.errors import SymadjError, at, quoted, suggestion
from symadj.files.toml import keyed
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.plain import formula_text
from symadj.formulas.reader import FormulaReader
from symadj.formulas.tree import Node, is_zero
from symadj.model.inputs import known_name, label_of, name_of
from symadj.model.model import GIVEN, Model
from symadj.model.sketch import KINDS, Part, Sketch
from symadj.units.dimension import LENGTH, Dimension

_KEYS = ("points", *KINDS, "fixed", "hidden", "axes")
_POINT = 'A = ["0 m", "a"]'
_MOST_PARTS = 10 * limits.POINTS


def read_sketch(given: Mapping[str, Any], reader: FormulaReader, model: Model) -> Sketch:
    """Return the sketch that a [sketch] table declares, and refuse a table that is wrong or too large.

    Dimensions are checked only if the problem has all its values.
    """
    table = keyed(given, _KEYS)
    with at("points"):
        points = _points(table.get("points"), reader, LENGTH if LENGTH in model.dimensions.values() else None)
    parts: list[Part] = []
    for kind in (kind for kind in KINDS if kind in table):
        with at(kind):
            parts += _parts(kind, table[kind], points, model)
    if len(parts) > _MOST_PARTS:
        raise SymadjError(f"{len(parts)} lines and angles are over the limit of {_MOST_PARTS}. Draw fewer.")
    listed_points = {}
    for key in ("fixed", "hidden"):
        with at(key):
            listed_points[key] = tuple(
                _known_point(word, points) for word in _words(table.get(key, ()), points)
            )
    if both := [name for name in listed_points["fixed"] if name in listed_points["hidden"]]:
        raise SymadjError(f"the point {both[0]} is both fixed and hidden. Take it out of one of the two.")
    if not parts and set(listed_points["hidden"]) == set(points):
        raise SymadjError("all points are hidden, and nothing joins them. Add lines, or show a point.")
    with at("axes"):
        axes = _axes(table.get("axes", ()))
    sketch = Sketch(points, tuple(parts), listed_points["fixed"], listed_points["hidden"], axes)
    _check_areas(sketch)
    if all(model.variables[name].value for name in model.names(*GIVEN)):
        _check_coordinates(sketch, model)
        _check_labels(sketch, model)
    return sketch


def _points(
    given: object, reader: FormulaReader, dimension: Dimension | None
) -> dict[str, tuple[Node, Node]]:
    """Read the table of points, and return each point's two coordinates as formulas.

    `dimension` is the one that they most likely have. An empty or too large table is refused, and so is a
    point that stands twice or has not two coordinates.
    """
    if not isinstance(given, Mapping) or not given:
        raise SymadjError(f"a sketch needs a table of points, as in points = {{ {_POINT} }}.")
    if len(given) > limits.POINTS:
        raise SymadjError(f"{len(given)} points are over the limit of {limits.POINTS}. Draw fewer.")
    points = {}
    for key, place in given.items():
        with at(name := label_of(key, "a point")):
            if name in points:
                raise SymadjError("the point stands twice. Give each its own name.")
            if not isinstance(place, list | tuple | np.ndarray | sp.Tuple | sp.MatrixBase) or len(place) != 2:
                raise SymadjError(
                    f"a point is a list of two coordinates, to the right and up, as in {_POINT}, not "
                    f"{quoted(place)}."
                )
            right, up = (reader.formula(coordinate, dimension, is_bound=True) for coordinate in place)
            points[name] = right, up
    return points


def _words(given: object, points: Collection[str] = ()) -> list[object]:
    """Return the names in a text or a list. A name may hold blanks in a list, or if it is one of `points`."""
    if isinstance(given, str):
        return [given] if given in points else [*re.findall(r"[^\s,;]+", given)]
    return list(given) if isinstance(given, Collection) else [given]


def _known_point(word: object, points: Collection[str]) -> str:
    """Return the name of the point that `word` gives. Refuse one that is not among `points`."""
    name = label_of(word, "a point")
    if name in points:
        return name
    pieces = re.split("[-–>→]+", name) if re.search("[-–>→]", name) else list(name)
    if all(piece in points for piece in pieces):
        raise SymadjError(f'{quoted(name)} is not a point. Part the names by blanks: "{" ".join(pieces)}".')
    raise SymadjError(f"{quoted(name)} is not among the points. {suggestion(name, points)}")


def _entries(given: object) -> Iterator[tuple[object, object]]:
    """Yield each label, or None, with its points. A list may hold both tables and bare points."""
    for entry in given if isinstance(given, list | tuple) else [given]:
        yield from entry.items() if isinstance(entry, Mapping) else [(None, entry)]


def _groups(given: object) -> list[object]:
    """Split a text into groups of points: "A B, C D" gives two lines, but "A, B" stays one."""
    if isinstance(given, str):
        groups = [group for group in re.split("[,;]", given) if group.strip()]
        if groups and all(len(group.split()) > 1 for group in groups):
            return [*groups]
    return [given]


def _parts(kind: str, given: object, points: Collection[str], model: Model) -> Iterator[Part]:
    """Yield the checked parts that one key of [sketch], such as "lines", declares.

    An unknown point or label is refused, and so is a wrong number of points.
    """
    for key, entry in _entries(given):
        label = "" if key is None else _label(key, kind, model)
        with at(label):
            for group in _groups(entry):
                part = Part(kind, tuple(_known_point(word, points) for word in _words(group)), label)
                _check_count(part)
                yield part


def _label(key: object, kind: str, model: Model) -> str:
    """Return the name of the variable that labels a part. Refuse a key that names none."""
    try:
        return known_name(key, model.variables)
    except SymadjError as error:
        bare = KINDS[kind].example.partition(" = ")[2]
        raise SymadjError(
            f"{error} A label is the name of a quantity; for none, write {kind} = [{bare}]."
        ) from None


def _check_count(part: Part) -> None:
    """Refuse a part that has too few or too many points for its kind, or that repeats a point."""
    kind, count, text = KINDS[part.kind], len(part.points), quoted(" ".join(part.points))
    most = 2 if part.label and kind.measures == "line" else kind.most or count
    if not kind.fewest <= count <= most:
        raise SymadjError(f"it takes {kind.takes}, as in {kind.example}, not {text}.")
    has_twins = len(set(part.points)) < count
    if any(first == second for first, second in pairwise(part.points)) or (kind.most and has_twins):
        raise SymadjError(f"{text} names one point twice. Check the names.")


def _axes(given: object) -> tuple[str, ...]:
    words = _words(given)
    if len(words) not in (0, 2):
        raise SymadjError(f'name the two axes, to the right and up, as in axes = "y x", not {quoted(given)}.')
    return tuple(map(name_of, words))


def _check_areas(sketch: Sketch) -> None:
    """Refuse an area with fewer than three corners, unless it is one of the circles."""
    circles = [part.points for part in sketch.parts if part.kind == "circles"]
    for part in sketch.parts:
        if part.kind == "areas" and len(set(part.points)) < 3 and part.points not in circles:
            raise SymadjError(
                f"areas: {quoted(' '.join(part.points))} encloses nothing. Name three or more corners, or "
                "the two points of one of the circles."
            )


def _check_coordinates(sketch: Sketch, model: Model) -> None:
    """Refuse a sketch whose coordinates differ in dimension."""
    dimensions, first = Dimensions(model.dimensions), None
    for name, place in sketch.points.items():
        with at(f"points: {name}"):
            for node in (node for node in place if not is_zero(node)):
                dimension, text = dimensions.of(node), quoted(formula_text(node))
                first = first or (dimension, text, name)
                if not dimension.matches(first[0]):
                    raise SymadjError(
                        f"{text} is {dimension}, but {first[1]} of the point {first[2]} is {first[0]}. All "
                        'coordinates must be of one kind: give a number its unit, as in "10 m".'
                    )


def _check_labels(sketch: Sketch, model: Model) -> None:
    """Refuse an angle that labels a part under `lines`, and a length or the like that labels an angle."""
    for part in (part for part in sketch.parts if part.label):
        dimension, measures = model.dimensions[part.label], KINDS[part.kind].measures
        with at(f"{part.kind}: {part.label}"):
            if measures == "angle" and dimension.powers:
                raise SymadjError(f"it is {dimension}, so it cannot label an angle. Put it under lines.")
            # A dashed line or an arrow may be a sight, and carry its direction.
            if part.kind == "lines" and dimension.is_angle:
                raise SymadjError(
                    "it is an angle, so it cannot label a line. Put it under angles or bearings, or under "
                    "arrows if it is a measured direction."
                )


def sketch_table(sketch: Sketch, names: Collection[str] = ()) -> dict[str, Any]:
    """Return the sketch as the [sketch] table of a problem file that declares these names."""
    table: dict[str, Any] = {
        "points": {
            name: [formula_text(node, names) for node in place] for name, place in sketch.points.items()
        }
    }
    for kind in KINDS:
        entries = [(part.label, _written(part.points)) for part in sketch.parts if part.kind == kind]
        is_table = "" not in dict(entries) and len(dict(entries)) == len(entries)
        table[kind] = (
            dict(entries) if is_table else [{key: points} if key else points for key, points in entries]
        )
    table |= {key: _written(getattr(sketch, key)) for key in ("fixed", "hidden", "axes")}
    return {key: entry for key, entry in table.items() if entry}


def _written(names: Sequence[str]) -> str | list[str]:
    """Join the names by blanks, or return them as a list if one holds a blank, a comma or a semicolon."""
    return list(names) if any(re.search(r"[\s,;]", name) for name in names) else " ".join(names)
