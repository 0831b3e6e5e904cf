"""This module reports the search for blunders, and the estimation of variance components."""

import math

import numpy as np

from symadj.document.blocks import Math
from symadj.document.writer import Cell, Writer
from symadj.network.report.notations import kind_name, notations
from symadj.network.results import NetworkResult

_FIRST_STEPS = 6  # that are listed, with the last one


def write_snooping(writer: Writer, result: NetworkResult) -> None:
    """Write the section on data snooping and the observations that it rejected, if it was asked for."""
    if result.snooping is None:
        return
    word, risk = writer.language.word, 1 - result.network.options.confidence
    writer.step("network_snooping")
    writer.say("snooping_explained", risk=writer.percent(risk))
    if not result.snooping.trusts_sigmas:
        writer.say("snooping_scaled")
    writer.say("snooping_found" if result.snooping.rejections else "snooping_none")
    rows: list[list[Cell]] = []
    for rejection in result.snooping.rejections:
        value, small = notations(
            result, rejection.kind.dimension, np.array([abs(rejection.blunder / rejection.w)])
        )
        rows.append(
            [
                kind_name(writer, result, rejection.kind),
                " → ".join(rejection.ends[:2]),
                writer.cell(rejection.value, value),
                writer.cell(rejection.blunder, small),
                writer.fixed(abs(rejection.w), 2),
                writer.fixed(rejection.critical, 2),
                str(rejection.tests),
            ]
        )
    heads = [word("kind_of_observation"), "", Math("l"), word("likeliest_blunder"), Math("|w|")]
    writer.table([*heads, word("critical_w"), word("count_of_tests")], rows, 2)


def write_components(writer: Writer, result: NetworkResult) -> None:
    """Write the section on variance components: the formulas, the first rounds, the last, and the factors.

    Nothing is written if they were not asked for, or if no kind could be estimated.
    """
    if result.components is None or not (steps := result.components.steps):
        return
    word = writer.language.word
    writer.step("network_components")
    writer.say("components_explained")
    squares = r"(\mathbf{v}^\mathsf{T}\,\mathbf{P}\,\mathbf{v})_k"
    writer.equations(
        [
            [r"\Omega_k", rf"\frac{{{squares}}}{{\sigma_0^2}}"],
            ["r_k", r"\sum r_i"],
            ["f_k'", r"f_k\,\frac{\Omega_k}{r_k}"],
        ]
    )
    writer.table(
        [
            word("pass"),
            word("kind_of_observation"),
            *map(Math, (r"\Omega_k", "r_k", r"\Omega_k / r_k", "f_k'")),
        ],
        (
            [
                str(count),
                kind_name(writer, result, kind),
                *(writer.fixed(number, 3) for number in (estimate.squares, estimate.redundancy)),
                *(
                    writer.fixed(number, 4)
                    for number in (estimate.squares / estimate.redundancy, estimate.factor)
                ),
            ]
            for count, step in enumerate(steps, 1)
            if count <= _FIRST_STEPS or count == len(steps)
            for kind, estimate in step.items()
        ),
        2,
    )
    writer.say("components_result")
    writer.table(
        [word("kind_of_observation"), *map(Math, ("f_k", r"f_k \sqrt{2 / r_k}", r"\sqrt{f_k}"))],
        (
            [
                kind_name(writer, result, kind),
                writer.fixed(estimate.factor, 3),
                writer.fixed(estimate.factor * math.sqrt(2 / estimate.redundancy), 3),
                writer.fixed(math.sqrt(estimate.factor), 3),
            ]
            for kind, estimate in steps[-1].items()
        ),
    )
