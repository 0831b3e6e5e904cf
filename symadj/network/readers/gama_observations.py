"""This module reads the observations of a gama-local file, one kind and one attribute at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from symadj.files.xml_tree import Element, Elements
from symadj.least_squares.linalg import Array
from symadj.network.kinds import GamaTag, Kind
from symadj.network.readers.gama_syntax import angles, as_number, each, ids, number, numbers, required
from symadj.network.rows import Rows

_MILLIMETRE = 1e-3
_DISTANCE_STDEV = "distance-stdev"  # a + b·D^c, where the other defaults are one number


@dataclass(eq=False, slots=True)
class Cluster:
    """A Cluster stands for an element that holds observations, such as <obs>."""

    station: str  # empty if it names none
    set: str
    element: Element


@dataclass(frozen=True)
class Observed:
    """An Observed holds a file's observations of one kind, as columns."""

    kind: Kind
    tag: GamaTag
    elements: Elements
    rows: Rows
    units: Sequence[float]  # of each one's stdev and its covariances


class Defaults:
    """Defaults hold the stdevs that a <points-observations> gives to the observations that have none."""

    def __init__(self, element: Element, sigma0: float) -> None:
        self._sigma0 = sigma0
        self._of_angles = {
            key: abs(number(element, key, math.nan)) for key in element.attributes if key != _DISTANCE_STDEV
        }
        terms = [
            as_number(text, _DISTANCE_STDEV) for text in element.attributes.get(_DISTANCE_STDEV, "").split()
        ]
        self._of_distances = (*terms, *(math.nan, 0.0, 1.0)[len(terms) :])[:3]

    def stdevs(self, tag: GamaTag, elements: Elements, values: Sequence[float]) -> list[float]:
        """Return the default stdev of each of `elements`, in Gama's units, or NaN where none applies.

        `values` are the observed values in SI, on which the default of a distance depends. A levelling line's
        is σ₀ times the root of its `dist`.
        """
        if not tag.default_stdev:  # a levelling line's goes with the root of its length in km
            return [self._sigma0 * math.sqrt(abs(length)) for length in numbers(elements, "dist", math.nan)]
        if tag.default_stdev != _DISTANCE_STDEV:
            return [self._of_angles.get(tag.default_stdev, math.nan)] * len(elements)
        return list(map(self._of_distance, values))

    def _of_distance(self, length: float) -> float:
        """Return the default stdev a + b·D^c in millimetres, for a distance of `length` metres.

        D is that length in kilometres. The result is infinite if the power cannot be computed.
        """
        a, b, c = self._of_distances
        try:
            return float(abs(a + b * (abs(length) / 1000) ** c))
        except ArithmeticError:  # which is refused as any other σ that is not finite
            return math.inf


def observed(
    kind: Kind, tag: GamaTag, elements: Elements, by_rank: Mapping[int, Cluster], defaults: Defaults
) -> Observed:
    """Return `elements` as observations of `kind`, in SI. `by_rank` has the clusters that hold them.

    A missing stdev takes its default, or NaN. A <point> that lacks the coordinate is skipped; other missing
    ids and values are refused, as are faulty numbers.
    """
    if tag.element == "point":
        return _coordinates(kind, tag, elements)
    clusters = list(map(by_rank.__getitem__, elements.parents()))
    targets = [("fs", "rs"), ("bs", "to")] if kind.ends == 3 else [("to",)]
    ends = [_stations(elements, clusters), *(ids(elements, *keys) for keys in targets)]
    if kind.is_angle:
        values, units = angles(elements)
    else:
        values, units = numbers(elements, tag.attribute), [_MILLIMETRE] * len(elements)
    stdevs = np.abs(numbers(elements, "stdev", math.nan))
    lack = np.isnan(stdevs).tolist()
    stdevs[lack] = defaults.stdevs(tag, elements.where(lack), list(compress(values, lack)))
    rows = _rows(elements, ends, values, stdevs * units)
    if kind.is_oriented:
        rows.sets = [cluster.set for cluster in clusters]
    if kind.takes_heights:
        rows.data = {"h_i": each(_height, elements, clusters), "h_j": numbers(elements, "to_dh", 0.0)}
    return Observed(kind, tag, elements, rows, units)


def _coordinates(kind: Kind, tag: GamaTag, points: Elements) -> Observed:
    """Return the observations of one coordinate, from those of the `points` that give it."""
    points = points.where(not math.isnan(value) for value in numbers(points, tag.attribute, math.nan))
    rows = _rows(points, [ids(points, "id")], numbers(points, tag.attribute), np.full(len(points), math.nan))
    return Observed(kind, tag, points, rows, [_MILLIMETRE] * len(rows))


def _rows(elements: Elements, ends: list[list[str]], values: list[float], sigmas: Array) -> Rows:
    """Return these columns as Rows, each row with the line of its element as its place."""
    places, count = [f"line {line}" for line in elements.lines()], len(elements)
    return Rows(ends, values, sigmas.tolist(), places, [""] * count, {}, [0] * count, [""] * count)


def _stations(elements: Elements, clusters: Sequence[Cluster]) -> list[str]:
    """Return each element's station: its `from` attribute, or else the station of its cluster.

    An element that has neither is refused.
    """
    stations = [cluster.station for cluster in clusters]
    if not any(stations):
        return ids(elements, "from")
    if all(stations) and "from" not in elements.keys:
        return stations
    return each(_station, elements, stations)


def _station(element: Element, of_cluster: str) -> str:
    return of_cluster if of_cluster and not element.attributes.get("from") else required(element, "from")


def _height(element: Element, cluster: Cluster) -> float:
    """Return the instrument's height: the element's `from_dh`, or else its cluster's, or else zero."""
    return number(element, "from_dh", number(cluster.element, "from_dh", 0.0))
