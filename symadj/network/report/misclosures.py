"""The misclosures of loops and triangles before the adjustment, beside what the sigmas allow."""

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


def condition_name(figure: Geometry, condition: Condition, words: Language) -> str:
    first, *others = (figure.network.ids[point] for point in condition.points)
    parts = {"points": " ".join([first, *others]), "first": first, "others": " ".join(others)}
    parts |= {"east": figure.letters[0], "north": figure.letters[1]}
    return inline_text(words.phrase(f"condition_{condition.kind}", **parts))


def write_misclosures(writer: Writer, result: NetworkResult) -> None:
    if len(result.residuals) > limits.EXERCISE_OBSERVATIONS:
        return
    figure, word, network = (
        Geometry(result, NetworkNames(result.network)),
        writer.language.word,
        result.network,
    )
    found = [(own, LENGTH) for own in offset_loops(figure)] + [(own, ANGLE) for own in angle_sums(figure)]
    factor = critical_w(network.options.confidence)
    rows: list[tuple[float, list[Cell]]] = []
    for condition, dimension in (own for own in found if own[0].kind in _LISTED):
        gradient = np.asarray(condition.left.gradient - condition.right.gradient)
        misclosure = -float(gradient @ (result.residuals / result.sigmas))
        shared = sum(
            2 * rho @ (gradient[first] * gradient[second]) for first, second, rho in network.correlated
        )
        allowed = factor * float(np.sqrt(gradient @ gradient + shared))
        notation = notations(result, dimension, np.array([allowed]))[1]
        cells = [writer.cell(own, notation) for own in (misclosure, allowed)]
        verdict = word("misclosure_too_large") if abs(misclosure) > allowed else ""
        rows.append(
            (abs(misclosure) / allowed, [condition_name(figure, condition, writer.language), *cells, verdict])
        )
    if not rows:
        return
    writer.step("network_misclosures")
    writer.say("network_misclosures", level=writer.percent(network.options.confidence))
    if len(rows) > _MOST_LISTED:
        writer.say("largest_misclosures_only", count=_MOST_LISTED, total=len(rows))
        rows = sorted(rows, key=lambda row: -row[0])[:_MOST_LISTED]
    writer.table(["", word("misclosure"), word("misclosure_allowed"), ""], [cells for _, cells in rows])
