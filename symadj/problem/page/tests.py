"""σ̂₀ and the statistical tests in words, for problems and networks alike."""

from collections.abc import Callable, Sequence

import numpy as np

from symadj.document.blocks import Math
from symadj.document.writer import Writer
from symadj.least_squares.ellipses import ConfidenceRegion
from symadj.least_squares.quality import POWER, Quality
from symadj.units.unit import ONE, Unit

WEIGHTED_SQUARES = r"\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v}"


def reference_sigma(writer: Writer, quality: Quality, unit: Unit = ONE, natural: str = "") -> None:
    """`natural` is σ̂₀ once more, in millimetres or seconds."""
    if quality.sigma0_aposteriori is None:
        writer.say("no_redundancy")
        writer.say("variance_apriori" if quality.has_apriori else "variance_unit")
        return
    writer.say("reference_sigma")
    square = unit * unit
    rows = [[WEIGHTED_SQUARES, writer.number(quality.weighted_squares * square.size, square)]]
    law = rf"\frac{{{WEIGHTED_SQUARES}}}{{r}}"
    if earlier := quality.earlier.r:
        writer.say("earlier_steps_count", r=Math(f"r' = {earlier}"))
        squares = quality.earlier.statistic * quality.sigma0_apriori**2
        rows.append([r"\Omega'", writer.number(squares * square.size, square)])
        law = rf"\frac{{\Omega' + {WEIGHTED_SQUARES}}}{{r' + r}}"
    writer.equations(
        [
            *rows,
            [
                r"\hat\sigma_0",
                rf"\sqrt{{{law}}}",
                writer.number(quality.sigma0_aposteriori * unit.size, unit, 4),
                natural,
            ],
        ]
    )
    if quality.is_aposteriori:
        writer.say("variance_aposteriori")
    else:
        writer.say("variance_apriori" if quality.has_apriori else "variance_unit")
    if not quality.weighted_squares:
        writer.say("perfect_fit" if quality.is_aposteriori else "perfect_fit_apriori")


def global_test(writer: Writer, quality: Quality) -> None:
    test = quality.global_test
    if test is None:
        writer.say("no_apriori_tests")
        return
    writer.say("global_test", level=writer.percent(quality.confidence))
    bounds = [rf"\chi^2_{{r;\,{writer.number((1 + side * quality.confidence) / 2)}}}" for side in (-1, 1)]
    writer.equations(
        [
            ["T", rf"\frac{{{WEIGHTED_SQUARES}}}{{\sigma_0^2}}", writer.number(test.statistic, digits=4)],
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
    if quality.has_apriori:
        writer.say(
            "w_test", critical=Math(writer.number(quality.w_critical, digits=4)), power=writer.percent(POWER)
        )
    if quality.tau_critical is None:
        writer.say("no_tau_test")
    elif quality.weighted_squares:
        writer.say("tau_test", critical=Math(writer.number(quality.tau_critical, digits=4)))


def blunder_verdict(
    writer: Writer, quality: Quality, label: Callable[[Sequence[int]], Sequence[str | Math]]
) -> None:
    """`label` names the observations with the given indices."""
    found = quality.suspects()
    for test, suspects in found.items():
        statistic = Math("|w|" if test == "w" else r"\tau")
        if suspects:
            writer.say(
                "blunder" if len(suspects) == 1 else "blunder_among",
                names=label(suspects),
                statistic=statistic,
            )
        else:
            writer.say("no_blunder", statistic=statistic)
    if found.get("w") and found.get("tau") == []:
        writer.say("tests_differ")
    elif found.get("tau") and found.get("w") == []:
        writer.say("only_tau_rejects")
    if any(found.values()) and len(quality.tau) > 20:
        writer.say("chance_rejections", share=writer.percent(1 - quality.confidence))
    if uncontrolled := np.flatnonzero(~quality.is_controlled).tolist():
        writer.say("uncontrolled", names=label(uncontrolled))


def confidence_factor(writer: Writer, region: ConfidenceRegion, axes: int) -> str:
    """The factor of an ellipse (2 axes) or an ellipsoid (3), with the distribution that it comes from."""
    r, level = region.degrees_of_freedom, writer.number(region.confidence)
    quantile = rf"\chi^2_{{{axes};\,{level}}}" if r is None else rf"{axes} F_{{{axes};\,{r};\,{level}}}"
    return rf"\sqrt{{{quantile}}} = " + writer.number(
        region.ellipse_factor if axes == 2 else region.ellipsoid_factor
    )


def explain_factor(writer: Writer, region: ConfidenceRegion) -> None:
    if region.degrees_of_freedom is not None:
        writer.say("factor_of_estimate", r=Math(f"r = {region.degrees_of_freedom}"))
