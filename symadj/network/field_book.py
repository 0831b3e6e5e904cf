"""A network's points and rows as they are collected, in SI, and how they become a frozen model."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from symadj import limits
from symadj.document.language import Wording
from symadj.errors import Notice, SymadjError, at, quoted, suggestion
from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.network.kinds import built_in_kind
from symadj.network.model import ORIENTATION, Frame, Group, Kind, NetworkModel, Role
from symadj.problem.options import Options
from symadj.units.quantity import Notation

_SPATIAL = ("slope_distance", "zenith")


class Point(NamedTuple):
    coordinates: tuple[float, float, float]  # y, x, H; NaN where none is given
    roles: tuple[Role, Role, Role]
    place: str = ""


class Row(NamedTuple):
    ends: tuple[str, ...]  # the station, the target and the backsight, as far as the kind has them
    value: float
    sigma: float  # NaN if the kind's applies
    place: str = ""
    set: str = ""
    data: Mapping[str, float] | None = None


@dataclass
class FieldBook:
    title: Wording = ""
    frame: Frame = field(default_factory=Frame)
    angle_notation: Notation | None = None
    earth: dict[str, float] = field(default_factory=dict)  # k and R, if curvature and refraction count
    dimension: int | None = None
    points: dict[str, Point] = field(default_factory=dict)
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    own_kinds: dict[str, Kind] = field(default_factory=dict)
    sigmas: dict[str, Node] = field(default_factory=dict)
    correlated: list[tuple[Sequence[tuple[str, int]], Array, Array, Array]] = field(
        default_factory=list
    )  # rows; i, j, ρ
    notices: list[Notice] = field(default_factory=list)

    def add_point(self, name: str, point: Point) -> None:
        if name in self.points:
            first = self.points[name].place
            raise SymadjError(
                f"point {quoted(name)} is a duplicate{first and f' of {first}'}. Keep one of them, or "
                "rename one."
            )
        if math.isnan(point.coordinates[0]) != math.isnan(point.coordinates[1]):
            raise SymadjError(f"point {quoted(name)} has only one of y and x. Give both, or neither.")
        self.points[name] = point

    def correlate(
        self, rows: Sequence[tuple[str, int]], first: Array, second: Array, covariances: Array
    ) -> None:
        """The upper triangle of the rows' covariance matrix, as entries; it replaces their sigmas."""
        is_variance = first == second
        variances = np.bincount(first[is_variance], covariances[is_variance], len(rows))
        if not (variances > 0).all():
            raise SymadjError(
                "the covariance matrix has a variance that is not positive. Check its diagonal."
            )
        sigmas = np.sqrt(variances)
        for (kind, index), sigma in zip(rows, sigmas.tolist(), strict=True):
            self.rows[kind][index] = self.rows[kind][index]._replace(sigma=sigma)
        if (kept := ~is_variance & (covariances != 0)).any():
            self.correlated.append(
                (rows, first[kept], second[kept], (covariances / sigmas[first] / sigmas[second])[kept])
            )

    def kind(self, name: str) -> Kind:
        if name in self.own_kinds:
            return self.own_kinds[name]
        has_heights = name in _SPATIAL and any(
            row.data and (row.data.get("h_i") or row.data.get("h_j")) for row in self.rows[name]
        )
        return built_in_kind(name, self.frame, has_heights, bool(self.earth) and name == "zenith")

    def frozen(self, options: Options, relative: Any) -> NetworkModel:
        from symadj.network.dimension_reduction import flattened  # it brings in SciPy

        if not 0 < (count := sum(map(len, self.rows.values()))) <= limits.NETWORK_OBSERVATIONS:
            raise SymadjError(
                f"the network has {count} observations; the limit is 1 to {limits.NETWORK_OBSERVATIONS}. "
                "Check its files."
            )
        index = {name: place for place, name in enumerate(self.points)}
        sets: dict[tuple[int, str], int] = {}
        groups = [self._group(name, rows, index, sets) for name, rows in self.rows.items() if rows]
        coordinates = np.array([point.coordinates for point in self.points.values()], dtype=float)
        roles = np.array([point.roles for point in self.points.values()], dtype=int)
        network = NetworkModel(
            self.title,
            list(index),
            coordinates,
            roles,
            groups,
            list(sets),
            (),
            self.frame,
            self.angle_notation,
            options,
            (),
            self.notices,
        )
        starts = {group.kind.name: start for group, start in zip(groups, network.starts, strict=False)}
        places = [
            (np.array([starts[kind] + row for kind, row in rows]), *entries)
            for rows, *entries in self.correlated
        ]
        network = replace(
            network, correlated=[(rows[first], rows[second], rho) for rows, first, second, rho in places]
        )
        if self.dimension in (1, 2):
            network = flattened(
                network,
                self.dimension,
                self.sigmas.get("height_difference" if self.dimension == 1 else "distance"),
                self.earth,
            )
        if not network.groups or (self.dimension == 3 and not network.is_used.any(axis=0).all()):
            raise SymadjError(
                f"the observations do not give a network of dimension {self.dimension}. Leave dimension out."
            )
        return replace(_with_sound_roles(network), relative=self._pairs(relative, network, index))

    def _index_of(self, name: str, index: Mapping[str, int]) -> int:
        if name not in index:
            raise SymadjError(
                f"unknown point {quoted(name)}. {suggestion(name, index)} Every point needs a line among "
                "the points, even with no coordinates."
            )
        return index[name]

    def _group(
        self, name: str, rows: list[Row], index: Mapping[str, int], sets: dict[tuple[int, str], int]
    ) -> Group:
        kind = self.kind(name)
        ends, values, sigmas, places, set_names, data = zip(*rows, strict=True)
        points = np.array([index.get(end, -1) for own in ends for end in own]).reshape(len(rows), kind.ends)
        measured = np.array(values)
        is_size = name in ("distance", *_SPATIAL)
        is_bad = (
            (points < 0).any(axis=1)
            | (np.diff(np.sort(points), axis=1) == 0).any(axis=1)
            | (is_size & (measured <= 0))
        )
        for row in np.flatnonzero(is_bad)[:1]:
            with at(places[row] or f"{name} {' → '.join(ends[row])}"):
                if len({self._index_of(end, index) for end in ends[row]}) < kind.ends:
                    raise SymadjError(
                        f"this {name} runs from {quoted(ends[row][0])} to the same point. Check the ids."
                    )
                raise SymadjError(
                    f"a {name} must be positive, and this one is not. Correct it, or leave the cell empty."
                )
        if name == "zenith":  # read in the second face
            measured = np.where(measured > np.pi, 2 * np.pi - measured, measured)
        keys = zip(points[:, 0].tolist(), set_names, strict=True)
        oriented = (
            [sets.setdefault(key, len(sets)) for key in keys]
            if ORIENTATION in kind.unknowns
            else [-1] * len(rows)
        )
        defaults = {"d": math.nan, "h_i": 0.0, "h_j": 0.0, **self.earth}
        columns = {
            key: np.array([(own or defaults).get(key, defaults.get(key)) for own in data])
            for key in (*kind.data, *["d"] * any(data))
        }
        return Group(
            kind,
            points,
            measured,
            np.array(sigmas),
            np.array(oriented),
            columns,
            places,
            self.sigmas.get(name),
        )

    def _pairs(self, relative: Any, network: NetworkModel, index: Mapping[str, int]) -> list[tuple[int, int]]:
        in_plane = np.asarray(network.is_used[:, :2].all(axis=1))
        if relative is True:
            lines = (
                sorted(own)
                for group in network.groups
                if group.kind.ends > 1
                for own in group.points[:, :2].tolist()
            )
            return list(dict.fromkeys((a, b) for a, b in lines if in_plane[a] and in_plane[b]))
        with at("relative"):
            if relative and (
                not isinstance(relative, list | tuple)
                or not all(isinstance(own, list | tuple) and len(own) == 2 for own in relative)
            ):
                raise SymadjError('give true, for all observed lines, or pairs of ids such as [["A", "B"]].')
            pairs = [
                (self._index_of(str(a), index), self._index_of(str(b), index)) for a, b in relative or ()
            ]
            for point in (point for pair in pairs for point in pair if not in_plane[point]):
                raise SymadjError(
                    f"point {quoted(network.ids[point])} has no plane coordinates in this network. Remove "
                    "the pair."
                )
        return list(dict.fromkeys(pairs))


def _with_sound_roles(network: NetworkModel) -> NetworkModel:
    """A fixed point that lacks its height, or its y and x, is new in those."""
    lacks = (network.roles == Role.FIXED) & np.isnan(network.coordinates) & network.is_used
    if not lacks.any():
        return network
    notice = Notice("fixed_without_coordinates", network.named(lacks.any(axis=1)))
    return replace(
        network, roles=np.where(lacks, Role.NEW, network.roles), notices=[*network.notices, notice]
    )
