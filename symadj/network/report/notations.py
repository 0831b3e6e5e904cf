"""The units and digits of a network's report."""

from dataclasses import replace

import numpy as np

from symadj.least_squares.linalg import Array
from symadj.network.results import NetworkResult
from symadj.units.digits import DMS, showing, small_unit
from symadj.units.dimension import Dimension
from symadj.units.quantity import Notation
from symadj.units.unit import coherent_unit


def notations(result: NetworkResult, dimension: Dimension, sigmas: Array) -> tuple[Notation, Notation]:
    """For values, and for their sigmas and corrections: both end at the second digit of a small sigma."""
    base = (
        (result.network.angle_notation or DMS)
        if dimension.is_angle
        else Notation(coherent_unit(dimension), 0)
    )
    positive = sigmas[sigmas > 1e-9 * sigmas.max(initial=0)]
    size = float(np.quantile(positive, 0.25)) if len(positive) else 1e-5 if dimension.is_angle else 1e-3
    size = max(size, 1e-8 if dimension.is_angle else 1e-6)
    value = showing(base, size, 2)
    return value, showing(replace(small_unit(base, size), decimals=0), size, 2)
