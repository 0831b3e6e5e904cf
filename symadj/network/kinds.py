"""This module lists the kinds of observation.

All that symadj knows of a kind is its row in KINDS, and its phrase kind_NAME.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from symadj.formulas.compiled import Compiled
from symadj.formulas.derivatives import partials
from symadj.formulas.parse import parse_formula
from symadj.formulas.tree import Call, Node, names_in, walk
from symadj.least_squares.linalg import Array
from symadj.network.axes import COORDINATES, ORIENTATION, AxisConvention
from symadj.units.dimension import ANGLE, LENGTH, PLAIN, Dimension
from symadj.units.unit import Unit

HEIGHTS = ("h_i", "h_j")  # of the instrument and the target; zero in a row that gives none
LINE_LENGTH = "d"  # in the formula of a σ
READINGS = "#"  # among a row's data: how many readings it is the mean of
SCALE = "m"  # grid distance over ground distance
_DATA = {"h_i": LENGTH, "h_j": LENGTH, "k": PLAIN, "R": LENGTH, SCALE: PLAIN}
_SQUARES = "(y_j - y_i)^2 + (x_j - x_i)^2"


class Measure(Enum):
    """A Measure says what a kind measures. Starting values and reductions to fewer dimensions go by it."""

    DIRECTION = auto()
    ANGLE = auto()
    AZIMUTH = auto()
    DISTANCE = auto()
    SLOPE_DISTANCE = auto()
    ZENITH = auto()
    RISE = auto()  # from the instrument to the target if heights enter, else from point to point
    DY = auto()
    DX = auto()
    Y = auto()
    X = auto()
    H = auto()


class GamaTag(NamedTuple):
    """A GamaTag says which element and attributes hold a kind in a gama-local file."""

    element: str
    attribute: str = "val"
    default_stdev: str = ""  # an attribute of <points-observations>
    holds_plane: bool = False  # given x and y serve it as constants, even if they have no role


@dataclass(frozen=True)
class Kind:
    """A Kind is a type of observation, defined by one formula.

    The formula is in y_i, x_j, H_k, …, the orientation o, and names whose values come with each row.

    A `template` of text may use {horizontal}, {rise}, {slope}, {zenith}, {to_target} and {to_backsight}.
    The heights of instrument and target enter through {rise}, {slope} and {zenith}, or as h_i and h_j.
    """

    name: str
    symbol: str  # in LaTeX
    letter: str  # that starts an observation's name on the step-by-step page
    dimension: Dimension
    template: str | Node  # a user's own kind has its formula ready
    measures: Measure | None = None
    conversion: str = ""  # the measure as a formula in the observed l, if it is not l itself
    columns: str | None = None  # its other names in a table's header; None if tables do not have it
    gama: GamaTag | None = None
    is_positive: bool = False
    tells_face: bool = False  # over a half turn, it was read in face II
    is_plumb: bool = False  # an offset that should be zero, so it holds neither rotation nor scale
    data_units: Mapping[str, Unit] = field(default_factory=dict, compare=False)  # of what each row must give
    # The rest is set for each network, by `in_network`.
    frame: AxisConvention = field(default_factory=AxisConvention)
    has_heights: bool = True
    has_curvature: bool = False
    has_scale: bool = False

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.template, str)

    @cached_property
    def formula(self) -> Node:
        return self.expanded(self.template) if isinstance(self.template, str) else self.template

    def expanded(self, template: str) -> Node:
        """Parse `template`, with {horizontal} and the like written out in coordinates.

        They follow this kind's axes, and include heights, curvature and scale only if it has them.
        """
        rise = "H_j + h_j - H_i - h_i" if self.has_heights else "H_j - H_i"
        horizontal, squares = f"sqrt({_SQUARES})", _SQUARES
        if self.has_scale:
            horizontal, squares = f"({horizontal}/{SCALE})", f"({squares})/{SCALE}^2"
        zenith = f"atan2({horizontal}, {rise})"
        if self.has_curvature:
            zenith += f" + (1 - k)*{horizontal}/(2*R)"
        text = template.format(
            horizontal=horizontal,
            rise=f"({rise})",
            slope=f"sqrt({squares} + ({rise})^2)",
            zenith=f"({zenith})",
            to_target=self.frame.bearing("j"),
            to_backsight=self.frame.bearing("k"),
        )
        return parse_formula(text, {*COORDINATES, ORIENTATION, *_DATA})

    @cached_property
    def data(self) -> Mapping[str, Dimension]:
        """Return the dimension of each name in the formula that is not an unknown."""
        if not self.is_built_in:
            return {name: unit.dimension for name, unit in self.data_units.items()}
        return {name: _DATA[name] for name in names_in(self.formula) if name in _DATA}

    @cached_property
    def takes_heights(self) -> bool:
        """Tell whether the formula holds the height of the instrument or of the target."""
        return any(name in self.data for name in HEIGHTS)

    @cached_property
    def unknowns(self) -> tuple[str, ...]:
        """Return the names of the coordinates and the orientation that the formula holds."""
        used = names_in(self.formula)
        return tuple(name for name in (*COORDINATES, ORIENTATION) if name in used)

    @cached_property
    def coordinates(self) -> tuple[tuple[int, int], ...]:
        """Return the end and the axis of each coordinate in the formula.

        The end is 0 for the station, 1 for the target and 2 for the backsight; the axis is 0 to 2 for y, x,
        H.
        """
        return tuple(COORDINATES[name] for name in self.unknowns if name in COORDINATES)

    @cached_property
    def axes(self) -> frozenset[int]:
        return frozenset(axis for _, axis in self.coordinates)

    @cached_property
    def ends(self) -> int:
        """Return how many points an observation of this kind joins."""
        return 1 + max((end for end, _ in self.coordinates), default=0)

    @cached_property
    def is_angle(self) -> bool:
        return self.dimension.is_angle

    @cached_property
    def is_oriented(self) -> bool:
        """Tell whether the formula holds the orientation of a set, as that of a direction does."""
        return ORIENTATION in self.unknowns

    @cached_property
    def functions(self) -> frozenset[str]:
        """Return the names of the functions that the formula calls."""
        return frozenset(part.function for part in walk(self.formula) if isinstance(part, Call))

    @cached_property
    def is_periodic(self) -> bool:
        """Tell whether the kind is an angle from `bearing` or `atan2`, in which full turns do not count."""
        return self.is_angle and not self.functions.isdisjoint(("bearing", "atan2"))

    def converted(self, observed: Array) -> tuple[Array, Array]:
        """Return what the `observed` values measure, by the kind's conversion, and its derivative by them.

        A kind with no conversion gives the values themselves, and ones.
        """
        if not self.conversion:
            return observed, np.ones(len(observed))
        formula = parse_formula(self.conversion, ["l"])
        values, slopes = Compiled([formula, *partials(formula, ("l",))])({"l": observed})
        return values, np.broadcast_to(slopes, len(observed))


@lru_cache(maxsize=256)
def in_network(
    kind: Kind, frame: AxisConvention, has_heights: bool, has_curvature: bool, has_scale: bool
) -> Kind:
    """Return a built-in kind fitted to a network: in its axes, and with only the corrections that it has."""
    return replace(
        kind, frame=frame, has_heights=has_heights, has_curvature=has_curvature, has_scale=has_scale
    )


_ROWS = (
    Kind(
        "direction", "r", "r", ANGLE, "{to_target} - o", Measure.DIRECTION,
        columns="dir hz horizontal_direction smer horizontalna_smer",
        gama=GamaTag("direction", default_stdev="direction-stdev"),
    ),
    Kind(
        "angle", r"\beta", "beta", ANGLE, "{to_target} - {to_backsight}", Measure.ANGLE,
        columns="kot",
        gama=GamaTag("angle", default_stdev="angle-stdev"),
    ),
    Kind(
        "azimuth", r"\nu", "nu", ANGLE, "{to_target}", Measure.AZIMUTH,
        columns="bearing azimut smerni_kot",
        gama=GamaTag("azimuth", default_stdev="azimuth-stdev"),
    ),
    Kind(
        "distance", "d", "d", LENGTH, "{horizontal}", Measure.DISTANCE,
        columns="dist hd horizontal_distance dolzina horizontalna_dolzina razdalja",
        gama=GamaTag("distance", default_stdev="distance-stdev"),
        is_positive=True,
    ),
    Kind(
        "slope_distance", "s", "s", LENGTH, "{slope}", Measure.SLOPE_DISTANCE,
        columns="sd slope slope_dist posevna_dolzina posevna_razdalja",
        gama=GamaTag("s-distance", default_stdev="distance-stdev"),
        is_positive=True,
    ),
    Kind(
        "zenith", "z", "z", ANGLE, "{zenith}", Measure.ZENITH,
        columns="zenith_angle zenith_distance za zenit zenitna_razdalja zenitni_kot",
        gama=GamaTag("z-angle", default_stdev="zenith-angle-stdev", holds_plane=True),
        tells_face=True,
    ),
    Kind(
        "height_difference", r"\Delta h", "Delta_h", LENGTH, "H_j - H_i", Measure.RISE,
        columns="dh delta_h δh height_diff visinska_razlika",
        gama=GamaTag("dh"),
    ),
    Kind(
        "dy", r"\Delta y", "Delta_y", LENGTH, "y_j - y_i", Measure.DY,
        columns="delta_y δy de delta_e δe",
        gama=GamaTag("vec", "dy"),
    ),
    Kind(
        "dx", r"\Delta x", "Delta_x", LENGTH, "x_j - x_i", Measure.DX,
        columns="delta_x δx dn delta_n δn",
        gama=GamaTag("vec", "dx"),
    ),
    Kind(
        "dH", r"\Delta H", "Delta_H", LENGTH, "H_j - H_i", Measure.RISE,
        columns="du delta_u δu",
        gama=GamaTag("vec", "dz"),
    ),
    Kind("plumb_y", "e_y", "e_y", LENGTH, "y_j - y_i", Measure.DY, is_plumb=True),
    Kind("plumb_x", "e_x", "e_x", LENGTH, "x_j - x_i", Measure.DX, is_plumb=True),
    Kind("y", "y'", "yprime", LENGTH, "y_i", Measure.Y, gama=GamaTag("point", "y")),
    Kind("x", "x'", "xprime", LENGTH, "x_i", Measure.X, gama=GamaTag("point", "x")),
    Kind("H", "H'", "Hprime", LENGTH, "H_i", Measure.H, gama=GamaTag("point", "z")),
)  # fmt: skip
KINDS = {kind.name: kind for kind in _ROWS}
