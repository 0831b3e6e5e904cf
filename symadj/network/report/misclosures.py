"""This module reports the misclosures of loops and triangles, beside what the sigmas allow."""

import numpy as np

from symadj import limits
from symadj.document.language import Language
from symadj.document.render.unicode_math import inline_text
from symadj.document.writer import Cell, Writer
from symadj.least_squares.quality import critical_w
from symadj.network.conditions.classical import angle_sums, offset_loops
from symadj.network.conditions.geometry import Condition, Geometry
from symadj.network.names import NetworkNames
from symadj.network.report.notations import notations
from symadj.network.results import NetworkResult
from symadj.units.dimension import ANGLE, LENGTH

_LISTED = ("loop", "levelling_line", "vectors", "triangle", "polygon", "bearings", "horizon")
_MOST_LISTED = 60


def condition_name(geometry: Geometry, condition: Condition, words: Language) -> str:
    """Return what a condition is called in the language `words`: its type and the ids of its points."""
    first, *others = (geometry.network.ids[point] for point in condition.points)
    parts = {"points": " ".join([first, *others]), "first": first, "others": " ".join(others)}
    parts |= {"east": geometry.letters[0], "north": geometry.letters[1]}
    return inline_text(words.phrase(f"condition_{condition.kind}", **parts))


def write_misclosures(writer: Writer, result: NetworkResult) -> None:
    """Write the table of misclosures before the adjustment, each beside the most that the sigmas allow.

    Nothing is written for a large network, or for one in which no loop or sum of angles closes. Of many
    misclosures, only the largest against their bounds are listed.
    """
    if len(result.residuals) > limits.EXERCISE_OBSERVATIONS:
        return
    geometry, word, network = (
        Geometry(result, NetworkNames(result.network)),
        writer.language.word,
        result.network,
    )
    found = [(condition, LENGTH) for condition in offset_loops(geometry)] + [
        (condition, ANGLE) for condition in angle_sums(geometry)
    ]
    factor = critical_w(network.options.confidence)
    rows: list[tuple[float, list[Cell]]] = []
    for condition, dimension in (pair for pair in found if pair[0].kind in _LISTED):
        gradient = np.asarray(condition.left.gradient - condition.right.gradient)
        misclosure = -float(gradient @ (result.residuals / result.sigmas))
        shared = sum(
            2 * rho @ (gradient[first] * gradient[second]) for first, second, rho in network.correlated
        )
        allowed = factor * float(np.sqrt(gradient @ gradient + shared))
        notation = notations(result, dimension, np.array([allowed]))[1]
        cells = [writer.cell(size, notation) for size in (misclosure, allowed)]
        verdict = word("misclosure_too_large") if abs(misclosure) > allowed else ""
        rows.append(
            (
                abs(misclosure) / allowed,
                [condition_name(geometry, condition, writer.language), *cells, verdict],
            )
        )
    if not rows:
        return
    writer.step("network_misclosures")
    writer.say("network_misclosures", level=writer.percent(network.options.confidence))
    if len(rows) > _MOST_LISTED:
        writer.say("largest_misclosures_only", count=_MOST_LISTED, total=len(rows))
        rows = sorted(rows, key=lambda row: -row[0])[:_MOST_LISTED]
    writer.table(["", word("misclosure"), word("misclosure_allowed"), ""], [cells for _, cells in rows])
