"""This module does data snooping: it leaves out the worst observation until none fails Baarda's test."""

from dataclasses import replace

import numpy as np

from symadj.errors import Notice
from symadj.least_squares.linalg import Array
from symadj.least_squares.quality import POWER, Quality, critical_w
from symadj.model.options import Options
from symadj.network.adjustment.gross_blunders import adjust_for_tests
from symadj.network.adjustment.passes import NetworkAdjustment
from symadj.network.adjustment.precision import quality_and_residuals
from symadj.network.model import NetworkModel, described
from symadj.network.preparation.sets import ENOUGH_FOR_MEDIAN, MEDIAN_TO_SIGMA
from symadj.network.results import Rejection, Snooping

_MANY, _SHARE = 3, 0.1  # more rejections than both speak against the sigmas, not the observations


def snoop(
    first: NetworkAdjustment, options: Options, trusts_sigmas: bool
) -> tuple[NetworkAdjustment, Snooping]:
    """Reject the worst observation until none fails, and return the last adjustment and what was rejected.

    An observation whose removal leaves another unchecked cannot be told from that one. It is kept out while
    the search goes on, so that it spoils no other test, and is then put back. Unless `trusts_sigmas` is set,
    w is scaled to the scatter of its kind. The record has warnings that name the rejected observations and
    those put back. The adjustment that is returned is made with `options`.
    """
    adjustment, quality = first, quality_and_residuals(first)[0]
    rows = np.arange(first.network.starts[-1])  # of the first network, that are still in
    rejections: dict[int, Rejection] = {}
    notices = []
    while screening := _screening(adjustment.network, quality, trusts_sigmas):
        worst, network = screening[0], adjustment.network
        rejection = _rejection(network, quality, *screening)
        was_tested = np.delete(np.isfinite(quality.w), worst)
        adjustment = adjust_for_tests(replace(network.without(worst), options=options))
        quality = quality_and_residuals(adjustment)[0]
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
        names = tuple(
            described(rejection.kind.name, rejection.ends, rejection.place)
            for rejection in rejections.values()
        )
        notices.insert(0, Notice("rejected", names))
    return adjustment, Snooping(list(rejections.values()), trusts_sigmas, notices)


def _screening(
    network: NetworkModel, quality: Quality, trusts_sigmas: bool
) -> tuple[int, float, float, int] | None:
    """Return the row of largest |w|, its w, the critical value and the number of tests; None if none fails.

    It is also None if there is no w test. Unless `trusts_sigmas` is set, w is scaled to the scatter of its
    kind.
    """
    if not (w_test := quality.screenings().get("w")):
        return None
    w = quality.w if trusts_sigmas else _scaled(network, quality.w)
    worst = int(np.nanargmax(np.abs(w)))
    return (worst, float(w[worst]), w_test.overall, w_test.count) if abs(w[worst]) > w_test.overall else None


def _scaled(network: NetworkModel, w: Array) -> Array:
    """Return a copy of `w` in which each kind's values are divided by their scatter, if that is over one.

    A kind with fewer than ten finite values stays as it is. The scatter stands in for a σ that is yet to be
    estimated. It comes from the median, which no blunder inflates.
    """
    parts = np.split(w.copy(), network.starts[1:-1])
    for part in parts:
        if np.isfinite(part).sum() >= ENOUGH_FOR_MEDIAN:
            part /= max(1.0, MEDIAN_TO_SIGMA * float(np.nanmedian(np.abs(part))))
    return np.concatenate(parts)


def _rejection(
    network: NetworkModel, quality: Quality, row: int, w: float, critical: float, tests: int
) -> Rejection:
    """Return the record of the rejected observation in `row`, with the likeliest size of its blunder.

    `w`, the `critical` value and the number of `tests` are only stored in it.
    """
    group, row_in_group = network.locate(row)
    # The smallest detectable blunder is this many of the estimate's σ.
    sigma = quality.detectable[row] / (quality.w_critical + critical_w(2 * POWER - 1))
    return Rejection(
        kind=group.kind,
        ends=tuple(network.ids[point] for point in group.points[row_in_group]),
        place=group.places[row_in_group],
        value=float(group.values[row_in_group]),
        blunder=float(-quality.w[row] * sigma),
        w=w,
        critical=critical,
        tests=tests,
    )
