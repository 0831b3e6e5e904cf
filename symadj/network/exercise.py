"""A network as an ordinary problem, with its sketch."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from symadj import limits
from symadj.document.language import Language, codes, language
from symadj.document.render.unicode_math import inline_text, one_line
from symadj.errors import SymadjError
from symadj.formulas.plain import formula_text
from symadj.formulas.tree import Literal
from symadj.network.conditions.choice import chosen_conditions, necessary_rows
from symadj.network.conditions.construction import Frame, constructed
from symadj.network.conditions.cycles import GROUND
from symadj.network.conditions.figure import EAST, HEIGHT, NORTH, Condition, Figure, takes
from symadj.network.conditions.terms import ZERO, Term, total
from symadj.network.kinds import Measure
from symadj.network.names import Names
from symadj.network.report.misclosures import condition_name
from symadj.network.results import NetworkResult
from symadj.network.steps import as_written, parametric_model
from symadj.problem.model import Model
from symadj.problem.problem import Problem, declarations_of
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import GON

_MOST_LABELS = 30  # beyond that a sketch has only its lines
_MOST_SKETCHED = 200  # observations
_WIDEST_TURN, _WIDEST_SHARE, _WIDEST_SHIFT = math.radians(2), 0.04, 50.0  # that a variant differs by
_OPTIONS = ("iterations", "variance", "confidence", "confidence_factor")


def _wording(words: Callable[[Language], str]) -> dict[str, str]:
    return {code: words(language(code)) for code in codes()}


def _problem(result: NetworkResult, model: Model, roles: tuple[str, ...]) -> Problem:
    """With the model's quantities of these roles."""
    network = result.network
    options: dict[str, Any] = {
        name: getattr(network.options, name) for name in _OPTIONS if name in network.options.given
    }
    if any(group.kind.is_angle for group in network.groups):
        options["angle_unit"] = "cc" if network.angle_notation and network.angle_notation.unit == GON else "″"
    if not network.is_used[:, :2].any():
        options["length_unit"] = "mm"
    sigma0: Any = model.options.sigma0
    problem = Problem(
        network.title, _wording(lambda words: words.word("network_exercise")), sigma0=sigma0, **options
    )
    for name, variable in model.variables.items():
        value: Any = variable.value
        if variable.role == "observation":
            assert isinstance(variable.sigma, Literal)
            sigma: Any = variable.sigma.quantity
            problem.observation(name, value, sigma=sigma)
        elif variable.role in roles:
            (problem.constant if variable.role == "constant" else problem.parameter)(name, value)
    for (first, second), rho in model.correlations.items():
        problem.correlation(first, second, float(rho))
    return problem


def exercise(result: NetworkResult, method: str) -> Problem:
    return _conditional_problem(result) if method == "conditional" else _parametric_problem(result)


def _parametric_problem(result: NetworkResult) -> Problem:
    network, names = result.network, Names(result.network, with_own=True)
    model = parametric_model(result, names)
    problem = _problem(result, model, ("constant", "parameter"))
    for equation in model.equations:
        problem.equation(f"{formula_text(equation.left)} = {formula_text(equation.right)}", equation.name)
    letters = "EN" if network.convention.is_x_east else "yx"
    placed = {}
    if (network.frame.matrix(with_turn=True) == np.eye(2)).all():
        pairs = (
            (point, [f"{letter}_{label}" for letter in letters]) for point, label in enumerate(names.labels)
        )
        placed = {point: pair for point, pair in pairs if set(pair) <= model.variables.keys()}
    _add_figures(problem, result, names, placed)
    return problem


def _conditional_problem(result: NetworkResult) -> Problem:
    for kind in (group.kind for group in result.network.groups if not takes(group.kind)):
        raise SymadjError(
            f"conditions are found for levelling and plane networks, and this one has a {kind.name}. Set "
            "dimension to 1 or 2, or use the parametric method."
        )
    figure = Figure(result, Names(result.network, with_own=True))
    frame = constructed(figure) if figure.is_used[:, EAST].any() else None
    conditions, wanted = chosen_conditions(figure, frame), _coordinates(figure, frame)
    problem = _problem(result, model := parametric_model(result, figure.names), ())
    notation: Any = Notation(result.network.convention.unit, 0)
    for known in figure.fixed.values():
        value: Any = as_written(known.value, notation)
        problem.constant(known.text, value)
    needed = {name for own in conditions for name in own.left.uses | own.right.uses} | set(wanted.values())
    for name in reversed(figure.formulas):  # each uses only earlier ones
        if name in needed:
            needed |= figure.formulas[name].uses
    for name, formula in figure.formulas.items():
        if name in needed:
            (problem.derived if name in wanted.values() else problem.auxiliary)(name, formula.text)
    for place, own in enumerate(conditions, 1):
        problem.equation(f"{own.left.text} = {own.right.text}", f"F_{place}")
    if not conditions and not wanted:
        raise SymadjError("no observation is redundant, so there is no condition. Add one.")
    notes = {
        "observations_and_cofactors": _wording(lambda words: _counts(result, words)),
        "conditions": _wording(lambda words: "\n\n".join(_listed(figure, conditions, words))),
    }
    declarations_of(problem).notes |= notes if conditions else {}
    if conditions and result.network.sets:
        _add_rules(problem, figure, conditions, model)
    known_names = {key: term.text for key, term in figure.fixed.items()} | wanted
    pairs = {
        point: [known_names.get((point, axis), "") for axis in (EAST, NORTH)]
        for point in range(len(figure.places))
    }
    _add_figures(problem, result, figure.names, {point: pair for point, pair in pairs.items() if all(pair)})
    return problem


def _add_rules(problem: Problem, figure: Figure, conditions: list[Condition], model: Model) -> None:
    """Varying the necessary observations moves the points. By default, directions would swing past zero."""
    network, names = figure.network, figure.names.observations
    zeros: dict[int, int] = {}  # each set's smallest reading, which stays
    for row in sorted(range(len(names)), key=lambda own: model.variables[names[own]].given.si):
        group, own = network.locate(row)
        if group.kind.is_oriented:
            zeros.setdefault(int(group.sets[own]), row)
    for row in necessary_rows(conditions, [*zeros.values(), *range(len(names))]):
        given: Any = model.variables[names[row]].given
        is_angle = given.unit.dimension.is_angle
        reach = (
            min(_WIDEST_TURN, given.si / 5, (math.tau - given.si) / 5)
            if is_angle
            else min(_WIDEST_SHARE * abs(given.si), _WIDEST_SHIFT)
        )
        if row in zeros.values() or reach < given.notation.step:
            problem.vary(names[row], choose=[given])
        else:
            ends: Any = [Quantity.rounded(given.si + sign * reach, given.notation) for sign in (-1, 1)]
            problem.vary(names[row], *ends)


def _coordinates(figure: Figure, frame: Frame | None) -> dict[tuple[int, int], str]:
    """The names of the new points' coordinates, as far as the fixed points define them."""
    found: dict[tuple[int, int], Term] = {}
    for point, place in frame.places.items() if frame and not frame.is_local else ():
        found |= {(point, EAST): place[EAST], (point, NORTH): place[NORTH]}
    heights: dict[object, Term] = {
        point: own for (point, axis), own in figure.fixed.items() if axis == HEIGHT
    }
    for node, _, number, sign in figure.offsets[HEIGHT].reached(GROUND):
        assert isinstance(node, int)
        tie = figure.offsets[HEIGHT].edges[number].load
        height = total([(1, heights.get(tie.tail if sign > 0 else tie.head, ZERO)), (sign, tie.measured)])
        found[node, HEIGHT] = heights[node] = figure.named("H", (node,), height)
    for (point, axis), term in found.items():
        if term.text not in figure.formulas and (point, axis) not in figure.fixed:  # it is itself observed
            figure.formulas[name := figure.names.new(figure.letters[axis], point)] = term
            found[point, axis] = term.called(name)
    return {key: term.text for key, term in found.items() if key not in figure.fixed}


def _counts(result: NetworkResult, words: Language) -> str:
    coordinates, n = int(result.is_adjusted.sum()), len(result.residuals)
    counts = {
        "coordinates": coordinates,
        "orientations": result.unknowns - coordinates,
        "defect": len(result.freedoms),
    }
    parts = (
        inline_text(words.phrase(f"necessary_{key}", count=count)) for key, count in counts.items() if count
    )
    sentence = words.phrase("necessary_observations", n0=n - result.quality.r, n=n, r=result.quality.r)
    return " ".join([*parts, inline_text(sentence)])


def _listed(figure: Figure, conditions: list[Condition], words: Language) -> list[str]:
    return [
        f"{one_line(f'F_{{{place}}}')}: {condition_name(figure, own, words)}."
        for place, own in enumerate(conditions, 1)
    ]


def _add_figures(
    problem: Problem, result: NetworkResult, names: Names, placed: Mapping[int, list[str]]
) -> None:
    """The error ellipses and the sketch. `placed` has the points whose coordinates the problem names."""
    network = result.network
    points = np.flatnonzero(network.is_used.any(axis=1)).tolist()
    if len(points) > limits.POINTS or len(result.residuals) > _MOST_SKETCHED:
        return
    for point in (own for own in placed if result.is_adjusted[own, :2].all()):
        problem.point(network.ids[point], *placed[point])
    places = result.coordinates[:, :2] @ network.frame.matrix(with_turn=True).T
    if not np.isfinite(places[points]).all() or len({tuple(own) for own in places[points]}) < len(points):
        places[points] = [
            (math.sin(own), math.cos(own)) for own in np.linspace(0, math.tau, len(points), False)
        ]
    corners: Any = {
        network.ids[point]: placed[point]
        if len(placed) == len(points)
        else [f"{own:.3f} m" for own in places[point]]
        for point in points
    }
    keys = {
        Measure.RISE: "arrows",
        Measure.ANGLE: "angles",
        Measure.AZIMUTH: "bearings",
    }
    parts: dict[str, Any] = {}
    for row, name in enumerate(names.observations):
        group, own = network.locate(row)
        station, *targets = (network.ids[point] for point in group.points[own])
        if len(names.observations) <= _MOST_LABELS and targets and not group.kind.is_oriented:
            key = keys.get(group.kind.measures or Measure.DISTANCE, "lines")
            parts.setdefault(key, []).append({name: [*targets[1:], station, targets[0]]})
        else:
            known = parts.setdefault("lines", [])
            known += [ends for target in targets if (ends := sorted([station, target])) not in known]
    fixed = [network.ids[point] for point in points if not result.is_adjusted[point].any()]
    problem.sketch(corners, **{key: own for key, own in {**parts, "fixed": fixed}.items() if own})
