"""This module starts an adjustment again if rough coordinates made it singular.

A sound point looks undetermined if its rough coordinates lie on a base line or a danger circle.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from symadj.errors import Notice, SymadjError
from symadj.network.adjustment.passes import NetworkAdjustment
from symadj.network.failures import Singular
from symadj.network.model import NetworkModel, Role


def from_a_sound_start(
    adjust: Callable[[NetworkModel], NetworkAdjustment], network: NetworkModel
) -> NetworkAdjustment:
    """Return `adjust(network)`. If that is singular, try again without the loose points' rough coordinates.

    Those are computed afresh: a nudge would guess between two mirror positions. The result then has a warning
    that names them. If there are none to drop, or the second try fails too, the first error is raised.
    """
    try:
        return adjust(network)
    except Singular as failure:
        assert failure.coordinates is not None
        moving = failure.coordinates.any(axis=1, keepdims=True)
        is_rough = moving & network.is_used & (network.roles != Role.FIXED) & np.isfinite(network.coordinates)
        if not is_rough.any():
            raise
        notice = Notice("start_replaced", network.named(is_rough.any(axis=1)))
        coordinates = np.where(is_rough, np.nan, network.coordinates)
        with suppress(SymadjError):
            return adjust(replace(network, coordinates=coordinates, notices=[*network.notices, notice]))
        raise
