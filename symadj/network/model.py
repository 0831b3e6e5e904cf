"""This module holds a geodetic network as arrays, after its points and observations have been read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from symadj.document.language import Wording
from symadj.errors import Notice, SymadjError, at
from symadj.formulas.compiled import evaluate
from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.model.options import Options
from symadj.network.axes import AxisConvention, Convention
from symadj.network.kinds import LINE_LENGTH, READINGS, Kind, Measure
from symadj.units.quantity import Notation
from symadj.units.unit import GON

END_NAMES = ("from", "to", "back")  # of an observation's points, in tables and in JSON


class Role(IntEnum):
    """A Role says whether a coordinate is fixed, adjusted, or adjusted and part of a free network's datum."""

    FIXED = 0
    NEW = 1
    DATUM = 2


@dataclass(frozen=True, eq=False)
class Group:
    """A Group holds all observations of one kind as arrays, in the order of their file."""

    kind: Kind
    points: Array  # row, end
    values: Array
    sigmas: Array  # NaN where a formula applies
    sets: Array  # the orientation of each row, or -1
    data: Mapping[str, Array]  # further names in the formula, and the line's length where it is given
    places: Sequence[str]  # for messages
    default_sigma: Node | None = None  # for rows with no σ of their own
    sigma_formulas: Mapping[Node, list[int]] = field(default_factory=dict)  # and the rows that have each
    variance_factor: float = 1.0  # on every σ², where it was estimated
    names: Sequence[str] = ()  # the user's own, if there are any

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def measures(self) -> Array:
        """Return the observed values, converted to what their kind measures."""
        return self.kind.converted(self.values)[0]

    @property
    def states_sigma(self) -> Array:
        """Tell for each row whether it states a σ itself, as a number or as a formula."""
        is_stated = ~np.isnan(self.sigmas)
        for rows in self.sigma_formulas.values():
            is_stated[rows] = True
        return np.asarray(is_stated)

    def sigma_formula(self, row: int) -> Node | None:
        """Return the formula that gives the row's σ, or None if its σ is a number or is missing."""
        usual = self.default_sigma if np.isnan(self.sigmas[row]) else None
        return next((formula for formula, rows in self.sigma_formulas.items() if row in rows), usual)

    def given_length(self, row: int) -> float:
        """Return the length of the line as the row gives it, or NaN if it gives none."""
        return abs(float(self.data[LINE_LENGTH][row])) if LINE_LENGTH in self.data else np.nan

    def sigmas_at(self, lengths: Array) -> Array:
        """Return each row's σ, divided by the root of its number of readings.

        A σ that is missing or not positive is refused. `lengths` stand for d in a σ's formula, in the rows
        that give no length.
        """
        given = self.data.get(LINE_LENGTH, lengths)
        lengths, sigmas = np.abs(np.where(np.isnan(given), lengths, given)), self.sigmas.copy()
        if self.default_sigma is not None:
            sigmas = np.where(np.isnan(sigmas), evaluate(self.default_sigma, {LINE_LENGTH: lengths}), sigmas)
        for formula, rows in self.sigma_formulas.items():
            sigmas[rows] = evaluate(formula, {LINE_LENGTH: lengths[rows]})
        for row in np.flatnonzero(~((sigmas > 0) & np.isfinite(sigmas)))[:1].tolist():
            with at(self.places[row]):
                raise SymadjError(self._sigma_fault(row, float(sigmas[row])))
        return np.asarray(sigmas / np.sqrt(self.data.get(READINGS, 1.0)))

    def without(self, row: int) -> Group:
        """Return a copy of the group without `row`."""
        return replace(
            self,
            points=np.delete(self.points, row, axis=0),
            values=np.delete(self.values, row),
            sigmas=np.delete(self.sigmas, row),
            sets=np.delete(self.sets, row),
            data={name: np.delete(column, row) for name, column in self.data.items()},
            places=[*self.places[:row], *self.places[row + 1 :]],
            names=[*self.names[:row], *self.names[row + 1 :]],
            sigma_formulas={
                formula: [other - 1 if other > row else other for other in rows if other != row]
                for formula, rows in self.sigma_formulas.items()
            },
        )

    def _sigma_fault(self, row: int, sigma: float) -> str:
        """Return the message for a row whose `sigma` is not positive, is missing, or needs a length."""
        name = self.kind.name
        if not np.isnan(sigma):
            return f"the sigma of this {name} is {sigma:g}, but it must be positive. Give a realistic one."
        if self.default_sigma is None and not self.states_sigma[row]:
            return f"this {name} has no sigma. Give it one, or give {name} a sigma under [network.sigma]."
        return f"the sigma of this {name} needs the line's length. Add a column named length."


@dataclass(frozen=True, eq=False)
class NetworkModel:
    """A NetworkModel holds a network's points, its observations by kind and its settings, ready to adjust."""

    title: Wording
    ids: Sequence[str]
    coordinates: Array  # point, axis; NaN where none is given
    roles: Array  # point, axis
    groups: Sequence[Group]
    sets: Sequence[tuple[int, str]]  # the station and the name of each orientation
    correlated: Sequence[tuple[Array, Array, Array]] = ()  # two arrays of rows among all observations, and ρ
    frame: AxisConvention = field(default_factory=AxisConvention)
    angle_notation: Notation | None = None
    options: Options = field(default_factory=Options)
    relative: Sequence[tuple[int, int]] = ()
    notices: Sequence[Notice] = ()
    remarks: Sequence[Notice] = ()
    convention: Convention = field(default_factory=Convention)
    scale: float = 1.0
    centring: float = 0.0
    is_exercise: bool = False  # It has a statement, a question or notes.
    with_unused: NetworkModel | None = None  # all that was observed, if starting values may need it

    @cached_property
    def starts(self) -> list[int]:
        """Return the first row of each group among all observations, and last the number of observations."""
        return [0, *np.cumsum([len(group) for group in self.groups]).tolist()]

    @cached_property
    def is_used(self) -> Array:
        """Tell, by point and axis, whether any observation depends on the coordinate."""
        used = np.zeros(self.coordinates.shape, dtype=bool)
        for group in self.groups:
            for end, axis in group.kind.coordinates:
                used[group.points[:, end], axis] = True
        return used

    @property
    def is_in_gon(self) -> bool:
        return self.angle_notation is not None and self.angle_notation.unit == GON

    def named(self, chosen: ArrayLike) -> tuple[str, ...]:
        """Return the ids of the points for which `chosen` is true."""
        return tuple(self.ids[point] for point in np.flatnonzero(chosen).tolist())

    def measuring(self, measure: Measure) -> list[Group]:
        """Return the groups whose kind measures `measure`."""
        return [group for group in self.groups if group.kind.measures is measure]

    def locate(self, row: int) -> tuple[Group, int]:
        """Return the group that holds `row` of all observations, and the row's index within that group."""
        place = int(np.searchsorted(self.starts, row, "right")) - 1
        return self.groups[place], row - self.starts[place]

    def describe(self, row: int) -> str:
        """Return the kind, points and place of the observation in `row`, for a message."""
        group, row_in_group = self.locate(row)
        return described(
            group.kind.name,
            [self.ids[point] for point in group.points[row_in_group]],
            group.places[row_in_group],
        )

    def correlations_among(self, rows: Array) -> list[tuple[Array, Array, Array]]:
        """Return the correlations among `rows`, renumbered for a network of only those, in that order.

        A pair is dropped unless both of its observations are in `rows`.
        """
        places = np.full(self.starts[-1], -1)
        places[rows] = np.arange(len(rows))
        return [
            (places[first[both]], places[second[both]], rho[both])
            for first, second, rho in self.correlated
            if (both := (places[first] >= 0) & (places[second] >= 0)).any()
        ]

    def without(self, row: int) -> NetworkModel:
        """Return a copy of the network without the observation in `row`, so that later rows move up.

        Its correlations go too, and so does a group that is left empty. The copy keeps the whole network as
        `with_unused`, for starting values.
        """
        changed, row_in_group = self.locate(row)
        groups = [group.without(row_in_group) if group is changed else group for group in self.groups]
        return replace(
            self,
            groups=[group for group in groups if len(group)],
            correlated=self.correlations_among(np.delete(np.arange(self.starts[-1]), row)),
            with_unused=self.with_unused or self,
        )

    def rows_at(self, point: int) -> list[int]:
        """Return the rows of all observations that have `point` as one of their ends."""
        return [
            start + row
            for start, group in zip(self.starts, self.groups, strict=False)
            for row in np.flatnonzero((group.points == point).any(axis=1)).tolist()
        ]


def described(kind: str, ends: Sequence[str], place: str = "") -> str:
    """Return an observation's name for a message, such as "distance A → B", with its `place`, if any.

    Only the first two of `ends` are named, so an angle's backsight is not.
    """
    line = f"{kind} {' → '.join(ends[:2])}"
    return f"{line} ({place})" if place else line
