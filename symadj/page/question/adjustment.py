"""These are the answers about an adjustment as a whole: its equations, its statistics and its tests.

Each function takes the names that follow its table in a key, and returns None if there is no such entry.
"""

import math
from dataclasses import replace

from symadj.document.blocks import Inline, Math
from symadj.formulas.equation_keys import equation_key
from symadj.formulas.symbols import script
from symadj.formulas.tree import ZERO
from symadj.least_squares.quality import Quality
from symadj.page.page import Page
from symadj.page.question.answer import Answer
from symadj.page.question.quantities import after_passes
from symadj.page.sections.adjustment import angle_cell
from symadj.page.sections.precision import natural_sigma0, reference_digits
from symadj.page.statistical_tests import WEIGHTED_SQUARES
from symadj.procedure.method import Method
from symadj.procedure.topics import Topic
from symadj.units.digits import showing
from symadj.units.quantity import Notation
from symadj.units.unit import ONE, Unit

_NOISE = 1e-9  # This is what doubles leave of a statistic that is zero.
_TEST_DIGITS = 4


def misclosure(page: Page, name: str) -> Answer | None:
    """Return the answer for an equation's left side minus its right, at the measured and starting values.

    Return None if this is no adjustment, or if it has no such equation. The misclosure of a periodic equation
    is reduced to within half a turn.
    """
    key, model = equation_key(name), page.model
    if not page.result.adjustment or key not in model.equation_keys:
        return None
    size, dimension = page.result.start[key], model.dimensions[key]
    size = math.remainder(size, math.tau) if key in model.periodic else size
    latex = (
        angle_cell(page, size, _TEST_DIGITS)
        if size and dimension.is_angle
        else page.working(size, dimension, _TEST_DIGITS)
    )
    notation = page.digits.small(key, size, _TEST_DIGITS)
    return Answer(page.name(key) + r"(\mathbf{l})", size, latex, (Topic.LINEARISATION,), notation, dimension)


def equation(page: Page, name: str) -> Answer | None:
    if not (closing := misclosure(page, name)):
        return None
    key, model = equation_key(name), page.model
    written = model.equations[model.equation_keys.index(key)]
    sides = (
        (written.left, written.right) if page.result.method is Method.PARAMETRIC else (written.formula, ZERO)
    )
    latex = " = ".join(page.hatted(side, written.dimension.is_angle) for side in sides)
    about = tuple(model.program.variables_of(key))
    return replace(closing, symbol=page.name(key), latex=latex, topics=(Topic.EQUATIONS,), about=about)


def _number(
    page: Page,
    symbol: str,
    number: float,
    topics: tuple[Topic, ...],
    digits: int = _TEST_DIGITS,
    unit: Unit = ONE,
) -> Answer:
    """Return the answer for a number in `unit`, which is printed to so many significant digits."""
    si = number * unit.size
    return Answer(
        symbol,
        si,
        page.number(si, unit, digits),
        topics,
        showing(Notation(unit, 0), si, digits),
        unit.dimension,
    )


def statistic(page: Page, name: str) -> Answer | None:
    if not page.result.adjustment:
        return None
    quality, count, unit = page.adjustment.quality, len(page.model.observations), page.reference_unit or ONE
    counts = {
        "n": (page.letter("n", "n_l"), count),
        "n0": (page.letter("n_0", "n_{min}"), count - quality.r),
        "r": (page.letter("r", "n_r"), quality.r),
        "u": (page.letter("u", "n_x"), len(page.model.parameters)),
    }
    if name in counts:
        symbol, number = counts[name]
        return Answer(symbol, number, str(number), (Topic.OPENING,))
    final, digits = after_passes(page, Topic.REFERENCE_SIGMA), reference_digits(page)
    if name == "sigma0_apriori" and quality.has_apriori:
        answer = _number(page, r"\sigma_0", quality.sigma0_apriori, (Topic.OPENING,), unit=unit)
    elif name == "vPv" and quality.r:
        answer = _number(page, WEIGHTED_SQUARES, quality.weighted_squares, final, digits, unit * unit)
    elif name == "sigma0_aposteriori" and quality.sigma0_aposteriori is not None:
        answer = _number(page, r"\hat\sigma_0", quality.sigma0_aposteriori, final, digits, unit)
        if natural := natural_sigma0(page):
            answer = replace(answer, notation=natural, latex=page.rounded(answer.value, natural))
    else:
        return None
    return replace(answer, is_in_working_units=True)


def test(page: Page, name: str) -> Answer | None:
    """Return the answer for the verdict "global" or "blunder", or for a number of the tests, such as "T".

    Return None if there is no adjustment or no redundancy, or if the problem's tests have no such entry.
    """
    if not page.result.adjustment or not (quality := page.adjustment.quality).r:
        return None
    overall, single = after_passes(page, Topic.GLOBAL_TEST), after_passes(page, Topic.RESIDUAL_TESTS)
    numbers = {}
    if found := quality.global_test:
        if name == "global":
            return _verdict(
                page,
                name,
                {word: page.language.phrase(f"choice_{word}") for word in ("failed", "passed")},
                int(found.passed),
                overall,
            )
        for key, side, bound in (("lower", -1, found.lower), ("upper", 1, found.upper)):
            level = page.number((1 + side * quality.confidence) / 2)
            numbers[key] = rf"\chi^2_{{r;\,{level}}}", bound, overall
        numbers["T"] = page.letter("T", "T_g"), found.statistic, overall
        numbers["w_critical"] = r"w_{\mathrm{crit}}", quality.w_critical, single
    if quality.tau_critical:
        numbers["tau_critical"] = r"\tau_{\mathrm{crit}}", quality.tau_critical, single
    if name == "blunder" and quality.screenings():
        return _blunder(page, quality, single)
    return _number(page, *numbers[name]) if name in numbers else None


def _verdict(
    page: Page, name: str, choices: dict[str, Inline], right: int, topics: tuple[Topic, ...]
) -> Answer:
    return Answer("", right, "", topics, title=page.language.word(f"title_{name}_test"), choices=choices)


def _blunder(page: Page, quality: Quality, topics: tuple[Topic, ...]) -> Answer:
    """Return which observation the tests name, as the page does: none, one, or several that they confuse."""
    found = quality.screenings()
    screening = found.get("w") or found["tau"]
    is_shown = screening.largest > screening.overall and ("w" in found or quality.r + quality.earlier.r > 2)
    choices: dict[str, Inline] = {
        word: page.language.phrase(f"choice_{word}") for word in ("none", "undecided")
    }
    for name in page.model.observations:
        choices[f"{name}_" if name in choices else name] = (Math(page.name(name)),)
    right = 0 if not is_shown else 1 if len(screening.rows) > 1 else 2 + screening.rows[0]
    return _verdict(page, "blunder", choices, right, topics)


def of_observation(page: Page, name: str, column: str) -> Answer | None:
    """Return the answer for an observation's statistic in this column of `Quality`, such as "tau".

    Return None unless it is an adjusted observation that has such a number.
    """
    if not page.result.adjustment or name not in page.model.observations:
        return None
    quality, index = page.adjustment.quality, script("_", page.name(name))
    number = float(getattr(quality, column)[page.model.program.row[name]])
    if not math.isfinite(number) or (column == "tau" and not quality.tau_critical):
        return None
    if column in ("w", "tau", "redundancies") and abs(number) < _NOISE:
        number = 0.0
    symbol, notation, topic = {
        "redundancies": (
            ("z" if page.uses_series("r") else "r") + index,
            Notation(ONE, 3),
            Topic.OBSERVATION_PRECISION,
        ),
        "sigma_residual": (
            rf"\sigma_{{v{index}}}",
            page.digits.small(name, number),
            Topic.OBSERVATION_PRECISION,
        ),
        "w": (page.indexed("w", name), Notation(ONE, 2), Topic.RESIDUAL_TESTS),
        "tau": (r"\tau" + index, Notation(ONE, 3), Topic.RESIDUAL_TESTS),
        "detectable": (r"\nabla" + index, page.digits.small(name, number), Topic.RESIDUAL_TESTS),
    }[column]
    return Answer(
        symbol,
        number,
        page.rounded(number, notation),
        after_passes(page, topic),
        notation,
        notation.unit.dimension,
    )
