"""This module finds which of an adjustment's observations are sizes, and so must stay positive in a variant.

The problem's numbers, points and rules tell; a quantity's name never does.
"""

import math
from collections.abc import Mapping, Sequence

from symadj.class_sets.requirements import Requirement
from symadj.class_sets.rules import Rule
from symadj.least_squares.linalg import Array
from symadj.methods.results import Result

_SLIVER = 0.02  # of the original value: a side or an angle below that makes the geometry degenerate
_NEAR_ZERO = math.radians(1)  # a direction below that is no size, and may come to lie on either side of zero


def zero_settings(result: Result) -> list[str]:
    """Return the names of an adjustment's directions that are exactly zero; a propagation has none."""
    model = result.model
    names = model.observations if result.adjustment else ()
    return [name for name in names if name in model.directions and not result.start[name]]


def sizes_of(result: Result, rules: Mapping[str, Rule], requirements: Sequence[Requirement]) -> list[str]:
    """Return the names of the observations that must stay positive in a variant, such as distances.

    They have no rule, and all observations of their dimension are positive, and have no rule that goes below
    zero. Left out are pure numbers, coordinates, temperatures, directions under 1°, and what a requirement
    compares with zero or less.
    """
    model = result.model
    signed_dimensions = {
        model.dimensions[name]
        for name in model.observations
        if result.start[name] <= 0 or (name in rules and -math.inf < rules[name].lowest < 0)
    }
    exempt = {*rules, *(name for axes in model.points.values() for name in axes)}
    exempt |= {name for name in model.observations if model.variables[name].is_temperature}
    exempt |= {name for name in model.directions if result.start[name] < _NEAR_ZERO}
    exempt |= {name for requirement in requirements for name in requirement.signed_names()}
    return [
        name
        for name in model.observations
        if name not in exempt
        and (model.dimensions[name].is_angle or model.dimensions[name].powers)
        and model.dimensions[name] not in signed_dimensions
    ]


def range_tests(
    result: Result, sizes: Sequence[str], rules: Mapping[str, Rule], inputs: Array
) -> dict[str, Array]:
    """Return, under the wording of each demand on a true observation, which columns of `inputs` meet it.

    The `sizes` must stay above 2 % of their given values, and an angle without a rule must stay under a full
    turn if it was. A direction need not, as it is read on a circle.
    """
    model, tests = result.model, {}
    for row, name in enumerate(model.observations):
        if name in sizes:
            remedy = f"if it may be negative, require a bound below zero for {name}"
            tests[f"keeping {name} positive ({remedy})"] = inputs[row] > _SLIVER * result.start[name]
        is_angle = model.dimensions[name].is_angle and name not in model.directions
        if is_angle and name not in rules and result.start[name] < math.tau:
            tests[f"keeping {name} under a full turn"] = inputs[row] < math.tau
    return tests
