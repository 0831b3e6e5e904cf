"""The units and digits of a network's report."""

from dataclasses import replace

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.network.results import NetworkResult
from symadj.units.digits import DMS, showing, small_unit
from symadj.units.dimension import Dimension
from symadj.units.quantity import Notation
from symadj.units.unit import coherent_unit

_NO_SIGMA = 1e-9  # share of the largest σ that rounding leaves of a zero
_USUAL_ANGLE, _USUAL_LENGTH = 1e-5, 1e-3  # rad and m: the σ that digits follow where there is none
_FINEST_ANGLE, _FINEST_LENGTH = 1e-8, 1e-6  # no survey needs the digits of a smaller one


def notations(result: NetworkResult, dimension: Dimension, sigmas: Array) -> tuple[Notation, Notation]:
    """For values, and for their sigmas and corrections: both end at the second digit of a small sigma."""
    base = (
        (result.network.angle_notation or DMS)
        if dimension.is_angle
        else Notation(coherent_unit(dimension), 0)
    )
    usual, finest = (_USUAL_ANGLE, _FINEST_ANGLE) if dimension.is_angle else (_USUAL_LENGTH, _FINEST_LENGTH)
    positive = sigmas[sigmas > _NO_SIGMA * sigmas.max(initial=0)]
    size = float(np.quantile(positive, 0.25)) if len(positive) else usual
    size = max(size, finest)
    value = showing(base, size, 2)
    return value, showing(replace(small_unit(base, size), decimals=0), size, 2)
