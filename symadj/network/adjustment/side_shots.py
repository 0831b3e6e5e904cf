"""A point that is in no list may be a side shot, or a listed point whose id was mistyped."""

from collections.abc import Sequence

import numpy as np

from symadj.errors import Notice, SymadjError, quoted
from symadj.network.adjustment.passes import NetworkAdjustment

_SAME_MARK = 0.05  # m


def _is_slip(typed: str, meant: str) -> bool:
    """Whether they differ by one character, or by the order of two."""
    if len(typed) == len(meant):
        wrong = sum(a != b for a, b in zip(typed, meant, strict=True))
        return wrong == 1 or (wrong == 2 and sorted(typed) == sorted(meant))
    short, long = sorted((typed, meant), key=len)
    return any(long[:place] + long[place + 1 :] == short for place in range(len(long)))


def coinciding_points(adjustment: NetworkAdjustment, unlisted: Sequence[str]) -> list[Notice]:
    """Under a like id it is refused; under another it may be a check shot."""
    if not unlisted:
        return []
    network, names = adjustment.network, set(unlisted)
    adjusted = adjustment.state[: network.coordinates.size].reshape(-1, 3)
    is_unlisted = np.array([name in names for name in network.ids])
    listed = np.flatnonzero(~is_unlisted & np.isfinite(adjusted[:, 0]))
    pairs = []
    for point in np.flatnonzero(is_unlisted & network.is_used[:, 0]).tolist():
        gaps = np.linalg.norm(np.nan_to_num(adjusted[listed] - adjusted[point]), axis=1)
        for other in listed[gaps < _SAME_MARK].tolist():
            typed, meant = network.ids[point], network.ids[other]
            if _is_slip(typed, meant):
                raise SymadjError(
                    f"{network.describe(network.rows_at(point)[0])}: unknown point {quoted(typed)}. Did you "
                    f"mean {quoted(meant)}, which is in the same place? If not, add it to the points."
                )
            pairs.append(f"{typed} = {meant}")
    return [Notice("coinciding_points", tuple(pairs))] if pairs else []
