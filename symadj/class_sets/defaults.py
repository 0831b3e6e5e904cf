"""This module makes the rules for a problem that has no [vary].

Observations vary around the original, as far as leaves it the same kind of problem.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from symadj.class_sets.rules import Rule, grid, original, round_step
from symadj.formulas.compiled import evaluate
from symadj.formulas.tree import names_in
from symadj.least_squares.linalg import Array, as_divisor, norm
from symadj.methods.evaluation import given_values
from symadj.methods.results import Result
from symadj.page.digits import Digits
from symadj.units.digits import is_typed
from symadj.units.dimension import LENGTH
from symadj.units.quantity import Notation, Quantity

_SHARE = 0.2  # of a value, and of the change in any row of derivatives
_WIDEST_ANGLE = math.radians(10)
_WIDEST_TEMPERATURE = 10.0  # K
_WIDEST_LENGTH = 500.0  # m; national coordinates stay in their neighbourhood
_HALVINGS = 24


def written_notation(result: Result, name: str) -> Notation:
    """Return the notation that a quantity was typed in, or the page's if its value was computed."""
    given = result.model.variables[name].given
    return given.notation if is_typed(given) else Digits(result).value(name)


def uncertainties(result: Result) -> Array:
    """Return how far each observation may be off, in SI.

    That is the larger of its true error and its sigma, which an adjustment without sigmas estimates. With
    neither, it is the last written digit.
    """
    model, adjustment = result.model, result.adjustment
    errors = result.true_errors.errors if result.true_errors else {}
    sizes = np.array(
        [max(abs(errors.get(name, 0.0)), result.apriori_sigmas.get(name, 0.0)) for name in model.observations]
    )
    if adjustment and not adjustment.quality.has_apriori:
        for row, name in enumerate(model.observations):
            variable = model.variables[name]
            cofactor = (variable.cofactor.si if variable.cofactor else 1) / (
                variable.weight.si if variable.weight else 1
            )
            sizes[row] = (
                (adjustment.quality.sigma0_aposteriori or 0)
                * math.sqrt(cofactor)
                * model.working_unit(name).size
            )
    return np.where(sizes > 0, sizes, [written_notation(result, name).step for name in model.observations])


def slope_change(result: Result, inputs: Array, moved: Array) -> Array:
    """Return, for each set, the largest relative change in a row of derivatives from `inputs` to `moved`.

    The derivatives are weighted by each variable's uncertainty. A change that cannot be computed is infinite.
    """
    model = result.model
    names = model.equation_keys if result.adjustment else model.derived
    sigmas = result.precision.sigmas if result.precision else {}
    weights = np.append(uncertainties(result), [sigmas.get(name, 0.0) for name in model.parameters])[:, None]
    with np.errstate(all="ignore"):
        before, after = (
            model.program.jacobian(model.program.run(point), names) * weights for point in (inputs, moved)
        )
        change = norm(after - before, axis=1) / as_divisor(norm(before, axis=1))
        return np.asarray(np.nan_to_num(change, nan=np.inf).max(axis=0, initial=0.0))


def _widest(result: Result, name: str) -> float:
    """Return the most that an observation may vary to either side, by its size and dimension alone."""
    size, dimension = abs(result.values[name]), result.model.dimensions[name]
    if dimension.is_angle:
        return min(_WIDEST_ANGLE, size / 3)
    variable = result.model.variables[name]
    if variable.zero or variable.given.unit.offset:
        return _WIDEST_TEMPERATURE
    return min(_SHARE * size, _WIDEST_LENGTH) if dimension == LENGTH else _SHARE * size


def _half_ranges(result: Result) -> dict[str, float]:
    """Return how far each observation may vary to either side while the derivatives stay much as they are."""
    model = result.model
    start = given_values(model)
    start[: len(model.program.variables), 0] = [result.values[name] for name in model.program.variables]
    found = {}
    for row, name in enumerate(model.observations):
        steps = _widest(result, name) / 2.0 ** np.arange(_HALVINGS)
        moved = np.repeat(start, 2 * _HALVINGS, axis=1)
        moved[row] += np.concatenate([steps, -steps])
        is_mild = (slope_change(result, start, moved).reshape(2, -1) <= 1.5 * _SHARE).all(axis=0)
        found[name] = float(steps[np.argmax(is_mild)])
    return found


def default_rules(
    result: Result, widenings: Iterable[tuple[float, int]], taken: Collection[str], keeps_geometry: bool
) -> list[dict[tuple[str, ...], Rule]]:
    """Return one table of rules for each (widening, refinement) in `widenings`. See `_rules` for both.

    The names in `taken` get no rule. With `keeps_geometry` an observation varies only by its uncertainty, and
    in an adjustment only by its noise.
    """
    if not keeps_geometry:
        ranges = _half_ranges(result)
    elif result.adjustment:
        ranges = {}
    else:
        ranges = dict(zip(result.model.observations, uncertainties(result).tolist(), strict=True))
    return [
        {
            drawn: rule
            for keys, rule in _rules(result, ranges, *by).items()
            if (drawn := tuple(key for key in keys if key.partition(".")[0] not in taken))
        }
        for by in widenings
    ]


def _rules(
    result: Result, ranges: Mapping[str, float], widening: float, refinement: int
) -> dict[tuple[str, ...], Rule]:
    """Return rules that vary each observation by its half range in `ranges`, by the keys that share a draw.

    Without an adjustment, true errors vary too, and sigmas do if no value can.

    Coarse digits may need a `widening` to give enough variants, or a `refinement`: 1 uses every written
    digit, and each further one adds a decimal.
    """
    model, digits = result.model, Digits(result)
    rules: dict[tuple[str, ...], Rule] = {}
    for name, half_range in ranges.items():
        notation, half_range = written_notation(result, name), half_range * widening
        notation = notation.with_decimals(notation.decimals + max(refinement - 1, 0))
        step = notation.step if result.adjustment or refinement else round_step(2 * half_range, notation)
        offset = notation.unit.zero
        middle, half = (
            offset + round((result.values[name] - offset) / step) * step,
            math.floor(half_range / step) * step,
        )
        highest = middle + half
        if not result.adjustment and model.dimensions[name].is_angle and result.values[name] < math.tau:
            highest = min(highest, math.tau - notation.step)  # no circle reads a full turn or more
        if half:
            rules[name,] = grid(middle - half, highest, step, notation)
    is_varied = bool(rules)
    alike = defaultdict(list)  # equal sigmas stay equal, as the statement may say that they are
    for name in () if result.adjustment else model.observations:
        if (error := original(model, f"{name}.error")) and error.si:
            rules[f"{name}.error",] = _signed(_around(error, digits.small(name, error.si, 2)))
        if (sigma := original(model, f"{name}.sigma")) and sigma.si and not is_varied:
            alike[sigma].append(f"{name}.sigma")
    for name in _error_constants(result):
        rules[name,] = _like(model.variables[name].given, written_notation(result, name))
    return rules | {
        tuple(keys): _around(sigma, digits.small(keys[0].partition(".")[0], sigma.si, 2))
        for sigma, keys in alike.items()
    }


def _error_constants(result: Result) -> list[str]:
    """Return the constants that make a true error's formula zero when they are, such as a tape's excess.

    A constant that is zero already is left out, and an adjustment has none.
    """
    model, found = result.model, []
    formulas = [
        variable.error for variable in model.variables.values() if variable.error and not result.adjustment
    ]
    for formula in formulas:
        constants = [name for name in names_in(formula) if model.variables[name].role == "constant"]
        with np.errstate(all="ignore"):
            found += [
                name
                for name in constants
                if result.values[name] and evaluate(formula, {**result.values, name: np.float64(0)}) == 0
            ]
    return list(dict.fromkeys(found))


def _like(quantity: Quantity, notation: Notation) -> Rule:
    """Return a rule for values near `quantity` that keep its sign, which the statement may put into words."""
    sizes = _around(quantity, notation)

    def draw(rng: np.random.Generator) -> Quantity:
        size = sizes.draw(rng)
        return Quantity(size.magnitude if quantity.si > 0 else -size.magnitude, size.notation)

    return Rule(draw, sizes.count)


def _around(quantity: Quantity, unless_typed: Notation) -> Rule:
    """Return a rule for positive values from about 0.5 to 1.6 times the size of `quantity`.

    They have its notation if it was typed, and `unless_typed` otherwise.
    """
    size, notation = abs(quantity.si), quantity.notation if is_typed(quantity) else unless_typed
    step = round_step(size, notation)
    return grid(max(round(size / 2 / step), 1) * step, max(1.6 * size, 3 * step), step, notation)


def _signed(rule: Rule) -> Rule:
    """Return a rule that gives the values of `rule` with a random sign."""

    def draw(rng: np.random.Generator) -> Quantity:
        quantity = rule.draw(rng)
        return Quantity(quantity.magnitude * (1 if rng.random() < 0.5 else -1), quantity.notation)

    return Rule(draw, 2 * rule.count)
