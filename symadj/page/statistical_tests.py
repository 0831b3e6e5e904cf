"""This module writes σ̂₀ and the statistical tests, for problems and networks alike."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from symadj.document.blocks import Math
from symadj.document.writer import Writer
from symadj.least_squares.ellipses import ConfidenceRegion
from symadj.least_squares.quality import POWER, Quality
from symadj.units.unit import ONE, Unit

WEIGHTED_SQUARES = r"\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v}"


def reference_sigma(
    writer: Writer,
    quality: Quality,
    unit: Unit = ONE,
    natural: str = "",
    digits: int = 4,
    says_scale: bool = True,
    is_weight_new: bool = False,
) -> None:
    """Write how σ̂₀ follows from vᵀPv and, if `says_scale`, which σ₀ scales the results.

    `natural` is σ̂₀ once more, in millimetres or seconds. With no redundancy, say only that, and which σ₀ is
    used. `unit` is that of σ₀, and with `is_weight_new` the opening sentence also speaks of the weights.
    """
    if quality.sigma0_aposteriori is None:
        writer.say("no_redundancy")
        writer.say("variance_apriori" if quality.has_apriori else "variance_unit")
        return
    writer.say("reference_sigma_with_weights" if is_weight_new else "reference_sigma")
    square = unit * unit
    rows = [[WEIGHTED_SQUARES, writer.number(quality.weighted_squares * square.size, square, digits)]]
    r = writer.letter("r", "n_r")
    law = rf"\frac{{{WEIGHTED_SQUARES}}}{{{r}}}"
    if earlier := quality.earlier.r:
        writer.say("earlier_steps_count", r=Math(f"r' = {earlier}"))
        squares = quality.earlier.statistic * quality.sigma0_apriori**2
        rows.append([r"\Omega'", writer.number(squares * square.size, square)])
        law = rf"\frac{{\Omega' + {WEIGHTED_SQUARES}}}{{r' + {r}}}"
    writer.equations(
        [
            *rows,
            [
                r"\hat\sigma_0",
                rf"\sqrt{{{law}}}",
                writer.number(quality.sigma0_aposteriori * unit.size, unit, digits),
                natural,
            ],
        ]
    )
    if not says_scale:
        return
    if quality.is_aposteriori:
        writer.say("variance_aposteriori")
    else:
        writer.say("variance_apriori" if quality.has_apriori else "variance_unit")
    if not quality.weighted_squares:
        writer.say("perfect_fit" if quality.is_aposteriori else "perfect_fit_apriori")


def global_test(writer: Writer, quality: Quality, digits: int = 4) -> None:
    """Write the global test with its bounds and outcome, or say that there is no a-priori σ₀ for it."""
    test = quality.global_test
    if test is None:
        writer.say("no_apriori_tests")
        return
    writer.say("global_test", level=writer.percent(quality.confidence))
    bounds = [
        rf"\chi^2_{{{quality.r};\,{writer.number((1 + side * quality.confidence) / 2)}}}" for side in (-1, 1)
    ]
    writer.equations(
        [
            [
                writer.letter("T", "T_g"),
                rf"\frac{{{WEIGHTED_SQUARES}}}{{\sigma_0^2}}",
                writer.number(test.statistic, digits=digits),
            ],
            [
                bounds[0],
                rf"{writer.number(test.lower, digits=4)}, \qquad {bounds[1]} = "
                rf"{writer.number(test.upper, digits=4)}",
            ],
        ]
    )
    writer.say(
        "global_passed"
        if test.passed
        else "global_too_large"
        if test.statistic > test.upper
        else "global_too_small"
    )


def critical_values(writer: Writer, quality: Quality) -> None:
    """Write the critical values of the w test and the τ test, where they apply."""
    if quality.has_apriori:
        writer.say(
            "w_test",
            w=Math(writer.letter("w", "w_B")),
            critical=Math(writer.number(quality.w_critical, digits=4)),
            power=writer.percent(POWER),
        )
    if quality.tau_critical and quality.weighted_squares:
        writer.say("tau_test", critical=Math(writer.number(quality.tau_critical, digits=4)))


def blunder_verdict(
    writer: Writer, quality: Quality, label: Callable[[Sequence[int]], Sequence[str | Math]]
) -> None:
    """Write what the w and τ tests say of blunders, naming an observation only on evidence.

    `label` names the observations with the given indices. Observations that no other controls are named at
    the end.
    """
    found = quality.screenings()
    for test, screening in found.items():
        statistic = Math(f"|{writer.letter('w', 'w_B')}|" if test == "w" else r"\tau")
        overall = Math(writer.number(screening.overall, digits=4))
        if screening.largest <= screening.critical:
            writer.say("no_blunder", statistic=statistic)
        elif test == "tau" and quality.r + quality.earlier.r == 2:
            writer.say("tau_at_its_bound")
        elif screening.largest <= screening.overall:
            writer.say("blunder_by_chance", statistic=statistic, count=screening.count, critical=overall)
        elif test == "tau" and "w" in found and found["w"].largest <= found["w"].overall:
            writer.say("only_tau_rejects", names=label(screening.rows))
        else:
            key = "blunder" if len(screening.rows) == 1 else "blunder_among"
            writer.say(key, names=label(screening.rows), statistic=statistic, critical=overall)
            if screening.rivals:
                writer.say("blunder_rivals", names=label(screening.rivals), statistic=statistic)
    if (
        len(found) == 2
        and found["w"].largest > found["w"].overall
        and found["tau"].largest <= found["tau"].critical
    ):
        writer.say("tests_differ")
    if uncontrolled := np.flatnonzero(~quality.is_controlled).tolist():
        writer.say("uncontrolled", names=label(uncontrolled))


def confidence_factor(writer: Writer, region: ConfidenceRegion, axes: int) -> str:
    """Return in LaTeX √quantile = number, the confidence factor of an ellipse (2 axes) or ellipsoid (3)."""
    r, level = region.degrees_of_freedom, writer.number(region.confidence)
    quantile = rf"\chi^2_{{{axes};\,{level}}}" if r is None else rf"{axes} F_{{{axes};\,{r};\,{level}}}"
    return rf"\sqrt{{{quantile}}} = " + writer.number(
        region.ellipse_factor if axes == 2 else region.ellipsoid_factor
    )


def explain_factor(writer: Writer, region: ConfidenceRegion) -> None:
    """If σ₀ was estimated, say so, and give the confidence factor that a known σ₀ would have."""
    if region.degrees_of_freedom is not None:
        writer.say("factor_of_estimate", r=Math(f"r = {region.degrees_of_freedom}"))
        known = replace(region, degrees_of_freedom=None)
        writer.say(
            "factor_if_known",
            standard=writer.percent(known.in_standard_ellipse, 1),
            factor=Math(writer.number(known.ellipse_factor)),
        )
