"""This module arranges the observations for the search for starting coordinates.

A plane position is the complex number north + i·east, so that a bearing is its argument.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from symadj.network.kinds import Measure
from symadj.network.model import NetworkModel

Number = TypeVar("Number", float, complex)


@dataclass(eq=False)
class Bundle:
    """A Bundle holds directions from one station that share one orientation."""

    station: int
    directions: dict[int, float] = field(default_factory=dict)


class Sights:
    """Sights hold a network's observations by the points that they join, and each point's neighbours."""

    def __init__(self, network: NetworkModel) -> None:
        self.network = network
        self.to_plane = network.frame.matrix(with_turn=True)
        self.neighbours: dict[int, dict[int, None]] = defaultdict(dict)
        for group in network.groups:
            for station, *targets in group.points.tolist():
                for target in targets:
                    self.neighbours[station][target] = self.neighbours[target][station] = None
        self.azimuths = {(a, b): value for a, b, value, _ in self.rows(Measure.AZIMUTH)}
        self.bundles = self._bundles()
        self.distances = self._both_ways({(a, b): value for a, b, value, _ in self.rows(Measure.DISTANCE)}, 1)
        self.slopes = {(a, b): (value, offset) for a, b, value, offset in self.rows(Measure.SLOPE_DISTANCE)}
        self.zeniths = {(a, b): (value, offset) for a, b, value, offset in self.rows(Measure.ZENITH)}
        rises = {(a, b): value - offset for a, b, value, offset in self.rows(Measure.RISE)}
        for (a, b), (zenith, offset) in self.zeniths.items():
            if slope := self.slopes.get((a, b)) or self.slopes.get((b, a)):
                self.distances.setdefault(
                    (a, b), self.distances.setdefault((b, a), slope[0] * math.sin(zenith))
                )
                rises.setdefault((a, b), slope[0] * math.cos(zenith) - offset)
        self.rises = self._both_ways(rises, -1)
        in_y = {(a, b): value for a, b, value, _ in self.rows(Measure.DY)}
        self.vectors = self._both_ways(
            {
                (a, b): self.position(in_y[a, b], value)
                for a, b, value, _ in self.rows(Measure.DX)
                if (a, b) in in_y
            },
            -1,
        )

    def position(self, y: float, x: float) -> complex:
        """Return the network's coordinates `y` and `x` as the complex number north + i·east."""
        east, north = self.to_plane @ [y, x]
        return complex(north, east)

    def rows(self, measure: Measure) -> Iterator[tuple[int, int, float, float]]:
        """Yield each observation of `measure` as its station, target, value and height offset.

        The offset is the target's height less the instrument's.
        """
        for group in self.network.measuring(measure):
            offsets = np.broadcast_to(group.data.get("h_j", 0.0) - group.data.get("h_i", 0.0), len(group))
            yield from zip(
                *group.points[:, :2].T.tolist(), group.measures.tolist(), offsets.tolist(), strict=True
            )

    @staticmethod
    def _both_ways(values: dict[tuple[int, int], Number], sign: int) -> dict[tuple[int, int], Number]:
        """Return `values` with each missing reverse line added, its value multiplied by `sign`."""
        return {(b, a): sign * value for (a, b), value in values.items()} | values

    def _bundles(self) -> dict[int, list[Bundle]]:
        """Return each station's bundles, merging its sets and single angles wherever they share a target.

        A bundle maps targets to directions from one zero. Of repeated directions to a target, only the last
        is kept.
        """
        sets: dict[int, Bundle] = {}
        for group in self.network.measuring(Measure.DIRECTION):
            for (station, target), set_index, value in zip(
                group.points.tolist(), group.sets.tolist(), group.measures.tolist(), strict=True
            ):
                sets.setdefault(set_index, Bundle(station)).directions[target] = value
        parts = list(sets.values())
        for group in self.network.measuring(Measure.ANGLE):
            rows = zip(group.points.tolist(), group.measures.tolist(), strict=True)
            parts += [Bundle(station, {back: 0.0, target: value}) for (station, target, back), value in rows]
        bundles: dict[int, list[Bundle]] = defaultdict(list)
        for part in parts:
            for other in list(bundles[part.station]):
                if shared := [target for target in other.directions if target in part.directions]:
                    turn = mean_angle(
                        [part.directions[target] - other.directions[target] for target in shared]
                    )
                    part.directions = {
                        target: value + turn for target, value in other.directions.items()
                    } | part.directions
                    bundles[part.station].remove(other)
            bundles[part.station].append(part)
        return bundles


def mean_angle(angles: list[float]) -> float:
    return cmath.phase(sum(cmath.rect(1, angle) for angle in angles))
