"""This module tells whether an unlisted point is a side shot, or a listed point with a mistyped id."""

from collections.abc import Sequence

import numpy as np

from symadj.errors import Notice, SymadjError, quoted
from symadj.network.adjustment.passes import NetworkAdjustment

_SAME_PLACE = 0.05  # m


def _is_typo(typed: str, meant: str) -> bool:
    """Tell whether two ids differ by one wrong, missing or added character, or by the exchange of two."""
    if len(typed) == len(meant):
        wrong = sum(a != b for a, b in zip(typed, meant, strict=True))
        return wrong == 1 or (wrong == 2 and sorted(typed) == sorted(meant))
    short, long = sorted((typed, meant), key=len)
    return any(long[:place] + long[place + 1 :] == short for place in range(len(long)))


def coinciding_points(adjustment: NetworkAdjustment, unlisted: Sequence[str]) -> list[Notice]:
    """Return a notice of the `unlisted` points that were adjusted to the place of a listed one, if any were.

    Such a point may be a check shot. If the two ids are nearly the same, it is refused as mistyped.
    """
    if not unlisted:
        return []
    network, names = adjustment.network, set(unlisted)
    adjusted = adjustment.state[: network.coordinates.size].reshape(-1, 3)
    is_unlisted = np.array([name in names for name in network.ids])
    listed = np.flatnonzero(~is_unlisted & np.isfinite(adjusted[:, 0]))
    pairs = []
    for point in np.flatnonzero(is_unlisted & network.is_used[:, 0]).tolist():
        gaps = np.linalg.norm(np.nan_to_num(adjusted[listed] - adjusted[point]), axis=1)
        for other in listed[gaps < _SAME_PLACE].tolist():
            typed, meant = network.ids[point], network.ids[other]
            if _is_typo(typed, meant):
                raise SymadjError(
                    f"{network.describe(network.rows_at(point)[0])}: unknown point {quoted(typed)}. Did you "
                    f"mean {quoted(meant)}, which is in the same place? If not, add it to the points."
                )
            pairs.append(f"{typed} = {meant}")
    return [Notice("coinciding_points", tuple(pairs))] if pairs else []
