"""A sketch from its declaration, and back."""

from collections.abc import Mapping
from typing import Any

from symadj.errors import refuse_unknown
from symadj.formulas.plain import formula_text
from symadj.formulas.reader import FormulaReader
from symadj.problem.model import Model
from symadj.problem.sketch.model import Sketch


def read_sketch(given: Mapping[str, Any], reader: FormulaReader, model: Model) -> Sketch:
    refuse_unknown(given, ("points", "lines", "angles"))
    points = {name: (reader.formula(x), reader.formula(y)) for name, (x, y) in given["points"].items()}
    lines, angles = (
        {key: tuple(own.split()) for key, own in given.get(part, {}).items()} for part in ("lines", "angles")
    )
    return Sketch(points, lines, angles)


def sketch_table(sketch: Sketch) -> dict[str, Any]:
    """As a problem file has it."""
    return {
        "points": {name: [*map(formula_text, place)] for name, place in sketch.points.items()},
        "lines": {key: " ".join(ends) for key, ends in sketch.lines.items()},
        "angles": {key: " ".join(ends) for key, ends in sketch.angles.items()},
    }
