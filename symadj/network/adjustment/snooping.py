"""Iterated data snooping: the worst observation is left out, until none fails Baarda's test."""

from dataclasses import replace

import numpy as np

from symadj.errors import Notice
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import POWER, Quality, critical_w
from symadj.model.options import Options
from symadj.network.adjustment.gross_blunders import adjust_for_tests
from symadj.network.adjustment.passes import NetworkAdjustment
from symadj.network.adjustment.precision import assessed
from symadj.network.model import NetworkModel, described
from symadj.network.preparation.sets import ENOUGH_FOR_MEDIAN, MEDIAN_TO_SIGMA
from symadj.network.results import Rejection, Snooping

_MANY, _SHARE = 3, 0.1  # more rejections than both speak against the sigmas, not the observations


def snoop(
    first: NetworkAdjustment, options: Options, trusts_sigmas: bool
) -> tuple[NetworkAdjustment, Snooping]:
    """An observation whose removal leaves another unchecked cannot be told from that one.

    It is kept out while the search goes on, so that it spoils no other test, and is then put back.
    """
    adjustment, quality = first, assessed(first)[0]
    rows = np.arange(first.network.starts[-1])  # of the first network, that are still in
    rejections: dict[int, Rejection] = {}
    notices = []
    while screening := _screening(adjustment.network, quality, trusts_sigmas):
        worst, network = screening[0], adjustment.network
        rejection = _rejection(network, quality, *screening)
        was_tested = np.delete(np.isfinite(quality.w), worst)
        adjustment = adjust_for_tests(replace(network.without(worst), options=options))
        quality = assessed(adjustment)[0]
        if alike := np.flatnonzero(was_tested & ~np.isfinite(quality.w)).tolist():
            names = (network.describe(worst), *map(adjustment.network.describe, alike))
            notices.append(Notice("blunder_not_located", names))
        else:
            rejections[int(rows[worst])] = rejection
        rows = np.delete(rows, worst)
    if notices or adjustment.network.options is not options:
        network = replace(first.network, options=options)
        for row in sorted(rejections, reverse=True):
            network = network.without(row)
        adjustment = NetworkAdjustment(network)
    if len(rejections) > max(_MANY, _SHARE * first.network.starts[-1]):
        notices.append(Notice("many_rejected", text=str(len(rejections))))
    if rejections:
        names = tuple(described(own.kind.name, own.ends, own.place) for own in rejections.values())
        notices.insert(0, Notice("rejected", names))
    return adjustment, Snooping(list(rejections.values()), trusts_sigmas, notices)


def _screening(
    network: NetworkModel, quality: Quality, trusts_sigmas: bool
) -> tuple[int, float, float, int] | None:
    """The worst row, its w, the critical value and the number of tests; nothing if it passes."""
    if not (own := quality.screenings().get("w")):
        return None
    w = quality.w if trusts_sigmas else _scaled(network, quality.w)
    worst = int(np.nanargmax(np.abs(w)))
    return (worst, float(w[worst]), own.overall, own.count) if abs(w[worst]) > own.overall else None


def _scaled(network: NetworkModel, w: Array) -> Array:
    """Where a kind's σ is yet to be estimated, the median stands in for it, as no blunder inflates that."""
    parts = np.split(w.copy(), network.starts[1:-1])
    for part in parts:
        if np.isfinite(part).sum() >= ENOUGH_FOR_MEDIAN:
            part /= max(1.0, MEDIAN_TO_SIGMA * float(np.nanmedian(np.abs(part))))
    return np.concatenate(parts)


def _rejection(
    network: NetworkModel, quality: Quality, row: int, w: float, critical: float, tests: int
) -> Rejection:
    group, own = network.locate(row)
    # The smallest detectable blunder is this many of the estimate's σ.
    sigma = quality.detectable[row] / (quality.w_critical + critical_w(2 * POWER - 1))
    return Rejection(
        kind=group.kind,
        ends=tuple(network.ids[point] for point in group.points[own]),
        place=group.places[own],
        value=float(group.values[own]),
        blunder=float(-quality.w[row] * sigma),
        w=w,
        critical=critical,
        tests=tests,
    )
