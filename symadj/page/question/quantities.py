"""These are the answers about single quantities: their values, errors, derivatives and precision.

Each function takes the names that follow its table in a key, and returns None if there is no such entry.
"""

import math
from dataclasses import replace

from symadj.formulas.equation_keys import equation_key
from symadj.formulas.printer import partial
from symadj.formulas.symbols import script
from symadj.model.classification import observation_functions
from symadj.page.page import Page, within_a_turn
from symadj.page.question.answer import Answer
from symadj.page.sections.statement import correlation_symbol
from symadj.page.sections.true_errors import true_symbol
from symadj.page.sections.weights import ratio
from symadj.procedure.method import Method
from symadj.procedure.topics import Topic
from symadj.units.digits import showing
from symadj.units.quantity import Notation
from symadj.units.unit import ONE, read_unit

_COFACTOR_DIGITS, _SLOPE_DIGITS, _SHARE_DIGITS = 4, 5, 3
_SMALLEST_PERCENTAGE = 1e-3  # A smaller relative error reads better in ppm.


def after_passes(page: Page, *topics: Topic) -> tuple[Topic, ...]:
    """Return the topics, and the later passes too if they change what the first one gave."""
    return (*topics, Topic.PASSES) if len(page.adjustment.passes) > 1 else topics


def value_topics(page: Page, name: str) -> tuple[Topic, ...]:
    """Return the topics that give the final value of a variable."""
    model, role = page.model, page.model.variables[name].role
    if not page.result.adjustment:
        return (Topic.VALUES,) if name in (*model.computed, *model.parameters) else (Topic.OPENING,)
    if role == "parameter":
        return after_passes(page, Topic.CORRECTIONS)
    if role == "observation":
        return (Topic.PASSES,)
    inputs = model.program.variables_of(name) if name in model.computed else ()
    return (Topic.DERIVED, *(topic for used in inputs for topic in value_topics(page, used)))


def covariance_topics(page: Page, *names: str) -> tuple[Topic, ...]:
    """Return the topics that give the covariances of these variables."""
    model, roles = page.model, {page.model.variables[name].role for name in names}
    if not page.result.adjustment:
        return (Topic.INPUT_COVARIANCES,) if roles == {"observation"} else (Topic.OUTPUT_COVARIANCES,)
    topics = [topic for name in names if name in model.computed for topic in value_topics(page, name)]
    used = {
        variable for name in names if name in model.computed for variable in model.program.variables_of(name)
    }
    if roles & {"derived", "auxiliary"}:
        topics.append(Topic.DERIVED_PRECISION)
    if "parameter" in roles or used & set(model.parameters):
        topics.append(Topic.PARAMETER_PRECISION)
    if "observation" in roles:
        topics.append(Topic.OBSERVATION_PRECISION)
    if used & set(model.observations):
        topics.append(Topic.COFACTORS)
    return after_passes(page, *topics)


def _of(page: Page, name: str, symbol: str, value: float, notation: Notation, *topics: Topic) -> Answer:
    latex = page.rounded(value, notation)
    return Answer(symbol, value, latex, topics, notation, page.model.dimensions[name], (name,))


def _value(page: Page, name: str, symbol: str, value: float, *topics: Topic) -> Answer:
    """Return the answer for a variable's value. A direction is reduced to one turn, with 360° shown as 0°."""
    notation, size = (
        page.digits.value(name),
        page.digits.sizes.get(name, 0.0) if page.result.adjustment else 0.0,
    )
    is_direction = name in page.model.directions
    turns = round((value - within_a_turn(value, notation)) / math.tau) if is_direction else 0
    return replace(
        _of(page, name, symbol, value - turns * math.tau, notation, *topics),
        latex=page.value(name, value),
        period=math.tau if page.model.is_on_circle(name) else 0.0,
        is_direction=is_direction,
        uncertainty=size,
    )


def value(page: Page, name: str) -> Answer | None:
    if name not in page.model.variables:
        return None
    symbol = page.hat(name) if page.result.adjustment else page.name(name)
    return _value(page, name, symbol, page.result.values[name], *value_topics(page, name))


def adjusted(page: Page, name: str) -> Answer | None:
    return (
        value(page, name)
        if page.result.adjustment and name in (*page.model.observations, *page.model.unknowns)
        else None
    )


def residual(page: Page, name: str) -> Answer | None:
    if not page.result.adjustment or name not in page.model.observations:
        return None
    size = float(page.adjustment.residuals[page.model.program.row[name]])
    return _of(
        page,
        name,
        page.indexed("v", name),
        size,
        page.digits.residual(name),
        *after_passes(page, Topic.RESIDUALS),
    )


def error(page: Page, name: str) -> Answer | None:
    """Return the answer for a variable's true error, or for its largest error if there are only limits.

    Return None if the variable has neither.
    """
    if not page.result.true_errors:
        return limit(page, name)
    if name not in page.true_errors.errors:
        return None
    topic = Topic.OPENING if name in page.model.observations else Topic.ERRORS
    return _of(page, name, page.error(name), page.true_errors.errors[name], page.digits.small(name), topic)


def true_value(page: Page, name: str) -> Answer | None:
    if not page.result.true_errors or name not in page.true_errors.errors:
        return None
    true = page.result.values[name] + page.true_errors.errors[name]
    return _value(page, name, true_symbol(page, name), true, Topic.TRUE_VALUES)


def exact_value(page: Page, name: str) -> Answer | None:
    """Return the answer for an unknown's value when the true observations are put into the relations.

    Return None if there are no true errors, or if the name is no unknown that has such a value.
    """
    if (
        not page.result.true_errors
        or name not in page.model.unknowns
        or name not in page.true_errors.exact_values
    ):
        return None
    symbol = rf"{page.name(name)}(\bar{{\mathbf{{x}}}})"
    return _value(
        page, name, symbol, page.result.values[name] + page.true_errors.exact_errors[name], Topic.EXACT_CHECK
    )


def linearisation_error(page: Page, name: str) -> Answer | None:
    if not (exact := exact_value(page, name)):
        return None
    gap = page.true_errors.exact_errors[name] - page.true_errors.errors[name]
    gap = gap if abs(gap) > 1e-11 * page.digits.sizes[name] else 0.0
    symbol = f"{exact.symbol} - {true_symbol(page, name)}"
    return _of(page, name, symbol, gap, page.digits.small(name, gap, 2), Topic.EXACT_CHECK)


def limit(page: Page, name: str) -> Answer | None:
    if name not in page.result.limits:
        return None
    size = page.result.limits[name]
    return _of(page, name, page.limit(name), size, page.digits.small(name, size), Topic.LIMITS)


def contribution(page: Page, name: str, by: str) -> Answer | None:
    if (
        not page.result.true_errors
        or name not in page.true_errors.contributions
        or by not in page.model.observations
    ):
        return None
    terms = page.true_errors.contributions[name].tolist()
    symbol = page.indexed(r"\Delta", by) + " " + page.name(name)
    return _of(
        page, name, symbol, terms[page.model.program.row[by]], page.digits.for_sum(name, terms), Topic.ERRORS
    )


def sigma(page: Page, name: str) -> Answer | None:
    result = page.result
    if not result.precision or result.has_only_cofactors or name not in result.precision.sigmas:
        return None
    is_measured = name in page.model.observations
    topics = covariance_topics(page, name) if result.adjustment or is_measured else (Topic.SIGMAS,)
    is_adjusted = is_measured and result.adjustment
    symbol = r"\sigma" + script("_", page.hat(name)) if is_adjusted else page.indexed(r"\sigma", name)
    names = page.model.observations if is_measured else dict.fromkeys((*page.model.unknowns, name))
    notations = page.digits.together(list(names), [result.precision.sigmas[other] for other in names])
    return _of(page, name, symbol, result.precision.sigmas[name], notations[list(names).index(name)], *topics)


def cofactor(page: Page, name: str, is_weight: bool = False) -> Answer | None:
    """Return the answer for a variable's cofactor, or with `is_weight` its weight, in working units.

    In an adjustment, it is that of the adjusted value. Return None for an unknown name, a zero cofactor, or a
    propagation with no weights.
    """
    result, model = page.result, page.model
    is_weighted = result.adjustment or (result.precision and model.has_weights)
    if (
        not is_weighted
        or name not in model.variables
        or not (number := float(result.cofactors([name])[0, 0]))
    ):
        return None
    if not result.adjustment:
        topics: tuple[Topic, ...] = (Topic.OUTPUT_COVARIANCES if result.has_only_cofactors else Topic.SIGMAS,)
    elif name in model.computed:
        topics = after_passes(page, Topic.DERIVED_COFACTORS, *value_topics(page, name))
    else:
        topics = after_passes(page, Topic.COFACTORS)
    letter, number = ("p", 1 / number) if is_weight else ("q", number)
    is_adjusted = result.adjustment and name in model.observations
    symbol = letter + script("_", page.hat(name)) if is_adjusted else page.indexed(letter, name)
    notation = showing(Notation(ONE, 0), number, _COFACTOR_DIGITS)
    return Answer(
        symbol, number, ratio(page, number), topics, notation, about=(name,), is_in_working_units=True
    )


def weight(page: Page, name: str) -> Answer | None:
    return cofactor(page, name, is_weight=True)


def correlation(page: Page, first: str, second: str) -> Answer | None:
    result = page.result
    if not result.precision or first == second or not {first, second} <= result.precision.sigmas.keys():
        return None
    (variance, covariance), (_, other) = result.cofactors([first, second]).tolist()
    if not variance * other:
        return None
    topics = covariance_topics(page, first, second)
    topics = (Topic.SIGMAS,) if topics == (Topic.OUTPUT_COVARIANCES,) else topics
    if result.adjustment and {first, second} & set(page.model.observations):
        topics = (*topics, Topic.COFACTORS)
    rho, notation = covariance / math.sqrt(variance * other), Notation(ONE, 3)
    symbol = correlation_symbol(page, first, second)
    latex = page.rounded(rho, notation) if rho else "0"
    return Answer(symbol, rho, latex, topics, notation, about=(first, second))


def relative(page: Page, absolute: Answer | None) -> Answer | None:
    """Return the answer for the `absolute` error, σ or largest error over the size of its quantity.

    It is in %, or below 0.1 % in ppm, and a positive one is then also given as 1 : n. Return None if
    `absolute` is None, or if the quantity is zero.
    """
    if not absolute or not (size := abs(page.result.values[name := absolute.about[0]])):
        return None
    share = absolute.value / size
    unit = read_unit("%" if abs(share) >= _SMALLEST_PERCENTAGE or not share else "ppm")
    notation = showing(Notation(unit, 0), share, _SHARE_DIGITS)
    latex = page.rounded(share, notation)
    if 0 < share < _SMALLEST_PERCENTAGE:
        latex += r" \approx 1 : " + page.rounded(float(f"{1 / share:.3g}"), Notation(ONE, 0))
    whole = page.hat(name) if page.result.adjustment else page.name(name)
    whole = whole if page.result.values[name] > 0 else rf"\lvert {whole} \rvert"
    topics = (*absolute.topics, *value_topics(page, name))
    # With one digit more than the result has, the printed fraction gives that result.
    above = showing(absolute.notation, absolute.value, _SHARE_DIGITS + 1) if share else absolute.notation
    below = page.digits.value(name)
    below = max(below, showing(below, size, _SHARE_DIGITS + 1), key=lambda shown: shown.decimals)
    quotient = rf"\frac{{{page.rounded(absolute.value, above)}}}{{{page.rounded(size, below)}}}"
    symbol = rf"\frac{{{absolute.symbol}}}{{{whole}}}"
    return Answer(symbol, share, latex, topics, notation, about=(name,), quotient=quotient)


def relative_error(page: Page, name: str) -> Answer | None:
    """Return the answer for the relative true error; with none, for the relative largest error, or else σ.

    Return None if the variable has none of these, or if it is zero.
    """
    return relative(page, error(page, name) or sigma(page, name))


def variance_share(page: Page, name: str, by: str) -> Answer | None:
    if name not in page.result.variance_shares or by not in page.model.observations:
        return None
    share, notation = (
        float(page.result.variance_shares[name][page.model.program.row[by]]),
        Notation(read_unit("%"), 1),
    )
    sigmas = page.indexed(r"\sigma", by), page.indexed(r"\sigma", name)
    symbol = rf"\left({partial(page.name(name), page.name(by))} \frac{{{sigmas[0]}}}{{{sigmas[1]}}}\right)^2"
    return Answer(
        symbol, share, page.rounded(share, notation), (Topic.VARIANCE_SHARES,), notation, about=(name,)
    )


def required_sigma(page: Page, name: str, by: str) -> Answer | None:
    bound = page.result.required_sigmas.get(name, {}).get(by, math.nan)
    if not math.isfinite(bound):
        return None
    symbol = r"\sigma" + script("_", rf"{page.name(by)},\,\max")
    topics = (Topic.REQUIRED_SIGMAS, *covariance_topics(page, name))
    return replace(_of(page, by, symbol, bound, page.digits.small(by, bound), *topics), about=(name,))


def derivative(page: Page, of: str, by: str) -> Answer | None:
    """Return the answer for a formula's derivative by an observation or a parameter, or else None.

    An observation equation's is its function's. That of an adjustment's derived quantity is taken at the
    adjusted values, and any other at the given ones.
    """
    model, result = page.model, page.result
    key = equation_key(of) if equation_key(of) in model.equation_keys else of
    if key not in model.program.formulas or by not in model.program.variables:
        return None
    slope = result.derivative(key, by)
    topics: tuple[Topic, ...] = (Topic.LINEARISATION if result.adjustment else Topic.JACOBIAN,)
    if result.adjustment and key in model.derived:
        slope = float(result.jacobian[model.derived.index(key), model.program.row[by]])
        topics = covariance_topics(page, key)
    elif result.method is Method.PARAMETRIC:
        slope *= observation_functions(model)[1].get(key, 1)
    dimension = model.dimensions[key] / model.dimensions[by]
    return Answer(
        partial(page.name(key), page.name(by)),
        slope,
        page.slope(slope, key, by),
        topics,
        showing(Notation(page.unit(dimension), 0), slope, _SLOPE_DIGITS),
        dimension,
        (of,) if key == of else (),
    )
