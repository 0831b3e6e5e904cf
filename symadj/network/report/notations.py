"""This module chooses the units and digits of a network's report."""

from dataclasses import replace

import numpy as np

from symadj.document.blocks import Math
from symadj.document.writer import Writer, with_unit
from symadj.least_squares.linalg import Array
from symadj.network.kinds import Kind
from symadj.network.results import NetworkResult
from symadj.units.digits import DMS, showing, small_unit
from symadj.units.dimension import LENGTH, Dimension
from symadj.units.quantity import Notation
from symadj.units.unit import coherent_unit

_NO_SIGMA = 1e-9  # share of the largest σ that rounding leaves of a zero
_USUAL_ANGLE, _USUAL_LENGTH = 1e-5, 1e-3  # rad and m: the σ that digits follow where there is none
_FINEST_ANGLE, _FINEST_LENGTH = 1e-8, 1e-6  # no survey needs the digits of a smaller one


def notations(result: NetworkResult, dimension: Dimension, sigmas: Array) -> tuple[Notation, Notation]:
    """Return two notations for `dimension`: one for values, and one for their sigmas and corrections.

    Both end at the second digit of a small σ, the lower quartile of `sigmas`. That σ has a lower bound, and a
    usual one stands in if none is positive.
    """
    base = Notation(result.network.convention.unit if dimension == LENGTH else coherent_unit(dimension), 0)
    if dimension.is_angle:
        base = result.network.angle_notation or DMS
    usual, finest = (_USUAL_ANGLE, _FINEST_ANGLE) if dimension.is_angle else (_USUAL_LENGTH, _FINEST_LENGTH)
    positive = sigmas[sigmas > _NO_SIGMA * sigmas.max(initial=0)]
    size = float(np.quantile(positive, 0.25)) if len(positive) else usual
    size = max(size, finest)
    value = showing(base, size, 2)
    return value, showing(replace(small_unit(base, size), decimals=0), size, 2)


def point_notations(result: NetworkResult) -> tuple[Notation, Notation]:
    """Return the notation of the coordinates, and that of their sigmas and corrections."""
    return notations(result, LENGTH, result.point_sigmas.ravel())


def column(symbol: str, notation: Notation) -> tuple[Math, bool]:
    """Return a column's head, and whether its cells carry the unit themselves, as degrees and minutes do."""
    return (Math(symbol), True) if notation.parts > 1 else (with_unit(symbol, notation.unit), False)


def kind_name(writer: Writer, result: NetworkResult, kind: Kind) -> str:
    """Return the kind's name in the writer's language and the user's axes. A user's kind keeps its name."""
    if not kind.is_built_in:
        return kind.name
    return writer.language.word(f"kind_{result.network.convention.name(kind.name)}")
