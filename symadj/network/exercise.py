"""This module states an adjusted network as an ordinary problem, with its sketch."""

import math
from collections.abc import Callable, Sequence, Set
from typing import Any

import numpy as np

from symadj import limits
from symadj.document.language import Language, codes, language
from symadj.document.render.unicode_math import inline_text, one_line
from symadj.errors import SymadjError
from symadj.formulas.compiled import evaluate
from symadj.formulas.plain import formula_text
from symadj.formulas.tree import Literal, Name, names_in, substituted
from symadj.model.declarations import Declarations
from symadj.model.model import Model
from symadj.network.conditions.choice import Choice, choose_conditions
from symadj.network.conditions.construction import Construction, Place
from symadj.network.conditions.cycles import GROUND
from symadj.network.conditions.geometry import EAST, HEIGHT, NORTH, Geometry, can_enter_conditions
from symadj.network.conditions.terms import ZERO, ConditionTerm, cos, sin, total
from symadj.network.kinds import LINE_LENGTH, Measure
from symadj.network.names import NetworkNames
from symadj.network.question import SAME_SECTIONS, pose
from symadj.network.report.misclosures import condition_name
from symadj.network.results import NetworkResult
from symadj.network.sketch import MOST_LABELS, add_figures
from symadj.network.steps import angle_notations, parametric_model, shared_notation
from symadj.network.survey import add_survey
from symadj.network.variation import add_variation_rules
from symadj.problem.problem import Problem, declarations_of
from symadj.procedure.method import Method
from symadj.units.digits import showing
from symadj.units.quantity import Notation, Quantity, as_unit
from symadj.units.unit import SECOND

_OPTIONS = ("iterations", "variance", "confidence", "confidence_factor", "show")


def _in_each_language(words: Callable[[Language], str]) -> dict[str, str]:
    """Return the text that `words` gives in each language, by the language's code."""
    return {code: words(language(code)) for code in codes()}


def _sigmas_by_line_length(problem: Problem, result: NetworkResult, names: NetworkNames) -> dict[str, str]:
    """Return the σ formulas of the observations whose σ follows from a given line length, by name.

    Each such length is added to `problem` as a constant, because students need it, and is recorded in
    `names`.
    """
    formulas = {}
    for row, name in enumerate(names.observations):
        group, row_in_group = result.network.locate(row)
        formula, length = group.sigma_formula(row_in_group), group.given_length(row_in_group)
        if formula is None or not names_in(formula) or math.isnan(length):
            continue
        if math.isclose(float(evaluate(formula, {LINE_LENGTH: length})), result.sigmas[row]):
            unit = as_unit("km") if group.kind.measures is Measure.RISE else result.network.convention.unit
            given = group.data[LINE_LENGTH]
            notation = shared_notation(given[np.isfinite(given)].tolist(), Notation(unit, 0))
            value: Any = Quantity.rounded(length, notation)
            problem.constant(constant := names.new("L", *group.points[row_in_group].tolist()), value)
            names.beside[row]["length"] = constant
            formulas[name] = formula_text(substituted(formula, {LINE_LENGTH: Name(constant)}))
    return formulas


def _problem(result: NetworkResult, names: NetworkNames, model: Model, roles: tuple[str, ...]) -> Problem:
    """Return a new problem with the model's observations and correlations, but no equations.

    Of its constants and parameters, only those are declared whose role is in `roles`, or that rows share,
    such as k and R. Line lengths that a σ needs become constants too, and are recorded in `names`. It takes
    over the network's title and given options.
    """
    network = result.network
    options: dict[str, Any] = {
        name: getattr(network.options, name) for name in _OPTIONS if name in network.options.given
    }
    if all(group.kind.is_angle for group in network.groups):  # beside lengths they count in radians
        options["angle_unit"] = angle_notations(result)[1].text
    if not network.is_used[:, :2].any():
        options["length_unit"] = "mm"
    if names.is_for_exercise and "length_unit" in network.options.given:
        options["length_unit"] = network.options.length_unit.text
    if hidden := network.options.hide:
        options["hide"] = list(dict.fromkeys(SAME_SECTIONS.get(key, key) for key in hidden))
    sigma0: Any = model.options.sigma0
    problem = Problem(
        network.title,
        _in_each_language(lambda words: words.word("network_exercise")),
        sigma0=sigma0,
        **options,
    )
    formulas = _sigmas_by_line_length(problem, result, names)
    for name, variable in model.variables.items():
        value: Any = variable.value
        if variable.role == "observation":
            assert isinstance(variable.sigma, Literal)
            sigma: Any = formulas.get(name, variable.sigma.quantity)
            problem.observation(name, value, sigma=sigma)
        elif variable.role in roles or name in names.shared.values():
            (problem.constant if variable.role == "constant" else problem.parameter)(name, value)
    for (first, second), rho in model.correlations.items():
        problem.correlation(first, second, float(rho))
    return problem


def refuse_too_large(count: int, has_question: bool) -> None:
    """Raise an error if `count` observations are more than a problem takes.

    `has_question` only chooses the remedy in its message.
    """
    if count > limits.EXERCISE_OBSERVATIONS:
        remedy = "Leave its parts out" if has_question else "Adjust it as a network, by the parametric method"
        raise SymadjError(
            f"the network has {count} observations, and the limit for a problem is "
            f"{limits.EXERCISE_OBSERVATIONS}. {remedy}."
        )


def exercise(result: NetworkResult, method: Method, stated: Declarations) -> Problem:
    """Return the adjusted network as a problem for `method`, with the `stated` text, parts and notes.

    The conditional method refuses a kind that conditions cannot use, a degenerate figure, and a network with
    neither a condition nor a coordinate to find. An exercise also gets its tables of points and observations.
    """
    problem, names = (_conditional_problem if method is Method.CONDITIONAL else _parametric_problem)(result)
    pose(declarations_of(problem), stated, names)
    if names.is_for_exercise:
        add_survey(declarations_of(problem), result, names)
    return problem


def _parametric_problem(result: NetworkResult) -> tuple[Problem, NetworkNames]:
    """Return the network as a problem with observation equations, a sketch and rules for variants.

    The names that it uses are returned with it. A large network gets no sketch, and levelling no rules.
    """
    network, names = result.network, NetworkNames(result.network, with_given_names=True)
    model = parametric_model(result, names)
    problem = _problem(result, names, model, ("constant", "parameter"))
    for equation in model.equations:
        problem.equation(f"{formula_text(equation.left)} = {formula_text(equation.right)}", equation.name)
    letters = "EN" if network.convention.is_x_east else "yx"
    placed = {}
    if (network.frame.matrix(with_turn=True) == np.eye(2)).all():
        pairs = (
            (point, [f"{letter}_{label}" for letter in letters]) for point, label in enumerate(names.labels)
        )
        placed = {point: pair for point, pair in pairs if set(pair) <= model.variables.keys()}
    add_figures(problem, result, names, placed)
    # The constraint against a turn or a change of scale gives the least norm only for these very points.
    is_turnable = any(not motion.startswith("shift") for motion in result.freedoms)
    add_variation_rules(problem, result, model, names.is_for_exercise and is_turnable)
    return problem, names


def _conditional_problem(result: NetworkResult) -> tuple[Problem, NetworkNames]:
    """Return the network as a problem with condition equations, a sketch and rules for variants.

    The names that it uses are returned with it. A large network gets no sketch; one of levelling or with no
    redundancy gets no rules. It is refused if a kind has no conditions, if the figure is degenerate, or if
    there is neither a condition nor a coordinate to find.
    """
    for kind in (group.kind for group in result.network.groups if not can_enter_conditions(group.kind)):
        raise SymadjError(
            f"conditions are found for levelling and plane networks, and this one has a {kind.name}. Set "
            "dimension to 1 or 2, or use the parametric method."
        )
    choice = choose_conditions(result)
    geometry, conditions = choice.geometry, choice.conditions
    wanted, drawn = _coordinates(geometry, choice.construction), _local_places(choice.construction)
    if not conditions and not wanted:
        raise SymadjError("no observation is redundant, so there is no condition. Add one.")
    problem = _problem(result, geometry.names, model := parametric_model(result, geometry.names), ())
    sides = [side for condition in conditions for side in (condition.left, condition.right)]
    _declare(
        problem,
        choice,
        set(wanted.values()),
        [*sides, *(coordinate for place in drawn.values() for coordinate in place)],
    )
    for place, condition in enumerate(conditions, 1):
        problem.equation(f"{condition.left.text} = {condition.right.text}", f"F_{place}")
    if result.quality.r:
        declarations_of(problem).notes |= {
            "observations_and_cofactors": _in_each_language(
                lambda words: _counts_text(result, choice, words)
            ),
            "equations" if choice.unknowns else "conditions": _in_each_language(
                lambda words: _conditions_text(choice, words)
            ),
        }
        add_variation_rules(problem, result, model)
    known_names = {key: term.text for key, term in geometry.fixed.items()} | wanted
    pairs = {
        point: [known_names.get((point, axis), "") for axis in (EAST, NORTH)]
        for point in range(len(geometry.places))
    }
    placed = {point: pair for point, pair in pairs.items() if all(pair)}
    texts = {
        point: ["0 m" if coordinate is ZERO else coordinate.text for coordinate in place]
        for point, place in drawn.items()
    }
    add_figures(problem, result, geometry.names, placed, texts)
    return problem, geometry.names


def _declare(problem: Problem, choice: Choice, wanted: Set[str], used: Sequence[ConditionTerm]) -> None:
    """Declare in `problem` the fixed coordinates, the assumed quantities and the formulas that it needs.

    The formulas named in `wanted` become derived quantities. Those that they or the `used` terms rest on
    become auxiliaries.
    """
    geometry = choice.geometry
    lengths, angles = Notation(geometry.network.convention.unit, 0), angle_notations(geometry.result)[0]
    lengths = shared_notation((known.value for known in geometry.fixed.values()), lengths)
    for known in geometry.fixed.values():
        value: Any = Quantity.rounded(known.value, lengths)
        problem.constant(known.text, value)
    for name, (size, dimension) in geometry.assumed.items():
        value = Quantity.rounded(
            size, showing(angles, SECOND.size, 1) if dimension.is_angle else lengths.with_decimals(3)
        )
        (problem.parameter if name in choice.unknowns else problem.constant)(name, value)
    needed = {name for term in used for name in term.uses} | wanted
    for name in reversed(geometry.formulas):  # each uses only earlier ones
        if name in needed:
            needed |= geometry.formulas[name].uses
    for name, formula in geometry.formulas.items():
        if name in needed:
            (problem.derived if name in wanted else problem.auxiliary)(name, formula.text)


def _local_places(frame: Construction | None) -> dict[int, Place]:
    """Return, by point, formulas for east and north in a free network, so that its sketch follows a variant.

    They are those of `frame`, turned to the network's own north. There are none unless `frame` is local and
    the network is small.
    """
    if not (frame and frame.is_local) or len(frame.geometry.result.residuals) > MOST_LABELS:
        return {}
    if not (degrees := round(math.degrees(frame.origin)) % 360):
        return frame.places
    turn = ConditionTerm(f"{degrees}°", frame.origin)
    return {
        point: (u * cos(turn) + v * sin(turn), v * cos(turn) - u * sin(turn))
        for point, (u, v) in frame.places.items()
    }


def _coordinates(geometry: Geometry, frame: Construction | None) -> dict[tuple[int, int], str]:
    """Return, by point and axis, the name of each new coordinate that the fixed points define.

    Heights come from the levelling; east and north only from a `frame` that is not local. The formulas of
    those that have no name yet are added to `geometry`.
    """
    found: dict[tuple[int, int], ConditionTerm] = {}
    for point, place in frame.places.items() if frame and not frame.is_local else ():
        found |= {(point, EAST): place[EAST], (point, NORTH): place[NORTH]}
    heights: dict[object, ConditionTerm] = {
        point: term for (point, axis), term in geometry.fixed.items() if axis == HEIGHT
    }
    for node, _, number, sign in geometry.offsets[HEIGHT].reached(GROUND):
        assert isinstance(node, int)
        tie = geometry.offsets[HEIGHT].edges[number].load
        height = total([(1, heights.get(tie.tail if sign > 0 else tie.head, ZERO)), (sign, tie.measured)])
        found[node, HEIGHT] = heights[node] = geometry.named("H", (node,), height)
    for (point, axis), term in found.items():
        is_named = term.text in geometry.formulas or term.text in geometry.assumed
        if not is_named and (point, axis) not in geometry.fixed:  # it is itself observed
            geometry.formulas[name := geometry.names.new(geometry.letters[axis], point)] = term
            found[point, axis] = term.called(name)
    return {key: term.text for key, term in found.items() if key not in geometry.fixed}


def _counts_text(result: NetworkResult, choice: Choice, words: Language) -> str:
    """Return sentences that count the necessary and redundant observations, and name auxiliary unknowns."""
    coordinates, n = int(result.is_adjusted.sum()), len(result.residuals)
    counts = {
        "coordinates" if result.is_adjusted[:, :2].any() else "heights": coordinates,
        "orientations": result.unknowns - coordinates,
        "defect": len(result.freedoms),
    }
    parts = (
        inline_text(words.phrase(f"necessary_{key}", count=count)) for key, count in counts.items() if count
    )
    sentence = words.phrase("necessary_observations", n0=n - result.quality.r, n=n, r=result.quality.r)
    names = [f"{{{name}.symbol}}" for name in choice.unknowns]
    more = [inline_text(words.phrase("auxiliary_unknowns", names=names))] if names else []
    return " ".join([*parts, inline_text(sentence), *more])


def _conditions_text(choice: Choice, words: Language) -> str:
    """Return a paragraph for each chosen condition, with its label, such as F₁, and its name."""
    return "\n\n".join(
        f"{one_line(f'F_{{{place}}}')}: {condition_name(choice.geometry, condition, words)}."
        for place, condition in enumerate(choice.conditions, 1)
    )
