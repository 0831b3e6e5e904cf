"""This module reduces slope distances and zeniths, to make a spatial network a levelling or plane one."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from symadj.errors import Notice, SymadjError
from symadj.formulas.compiled import Compiled, evaluate
from symadj.formulas.derivatives import partials
from symadj.formulas.parse import parse_formula
from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.network.axes import HEIGHT, PLANE
from symadj.network.kinds import HEIGHTS, KINDS, LINE_LENGTH, READINGS, SCALE, Kind, Measure, in_network
from symadj.network.model import Group, NetworkModel

_NO_SIGMA = 1e-150  # adds nothing to a propagated σ, yet passes for positive


class Reduction(NamedTuple):
    """A Reduction holds the formulas that give a height difference or a horizontal distance.

    They use the slope distance S, the zenith z, and the heights i and l of instrument and target.
    """

    kind: Kind  # that it gives
    axes: frozenset[int]
    lengths: tuple[Measure, ...]  # that can be paired with a zenith
    on_plane: str
    on_sphere: str  # with refraction k and the Earth's radius R

    def formula(self, earth: Mapping[str, float]) -> Node:
        """Return the formula on the sphere if `earth` holds k and R, and otherwise that on the plane."""
        return _parsed(self.on_sphere if earth else self.on_plane)


TO_HEIGHT = Reduction(
    KINDS["height_difference"],
    HEIGHT,
    (Measure.SLOPE_DISTANCE, Measure.DISTANCE),
    "S*cos(z) + i - l",
    "S*cos(z) + (1 - k)*S^2*sin(z)^2/(2*R) + i - l",
)
TO_PLANE = Reduction(
    KINDS["distance"], PLANE, (Measure.SLOPE_DISTANCE,), "S*sin(z)", "S*sin(z + S*(k - sin(z))/(2*R))"
)


@cache
def _parsed(text: str) -> Node:
    return parse_formula(text, ["S", "i", "l", "R", "k", "z"])


def reduced_to_dimension(
    network: NetworkModel, dimension: int, sigmas: Mapping[str, Node], earth: Mapping[str, float]
) -> NetworkModel:
    """Return the network as a levelling network (`dimension` 1) or a plane one (2).

    Pairs of a length and a zenith become height differences or horizontal distances. Other observations that
    need a dropped axis are left out, and a notice names them. Sigmas are propagated, unless `sigmas` has one
    for the reduced kind. `earth` holds k and R, or nothing for a flat Earth. Correlated observations that
    would have to be reduced are refused.
    """
    reduction = TO_HEIGHT if dimension == 1 else TO_PLANE
    reduced, used = _reduced_groups(network, reduction, sigmas.get(reduction.kind.name), earth)
    is_reduced = np.concatenate(list(used.values()))
    if any(is_reduced[first].any() or is_reduced[second].any() for first, second, _ in network.correlated):
        raise SymadjError(
            "correlated observations cannot be reduced to another dimension. Leave dimension out."
        )
    kept, aside = _kept_and_left_out(network, reduction.axes, used)
    observed = [group for group in kept if reduced and group.kind.name == reduction.kind.name]
    kept = [group for group in kept if group not in observed]
    starts = dict(zip(network.groups, network.starts, strict=False))
    rows = [starts[group] + row for group in kept + observed for row in range(len(group))]
    if reduced:
        kept.append(reduce(_joined, observed + reduced))
    notices = [Notice("other_dimension", tuple(aside))] if aside else []
    return replace(
        network,
        groups=kept,
        correlated=network.correlations_among(np.array(rows, dtype=int)),
        sets=network.sets if dimension == 2 else (),
        notices=[*network.notices, *notices],
    )


def _reduced_groups(
    network: NetworkModel, reduction: Reduction, default_sigma: Node | None, earth: Mapping[str, float]
) -> tuple[list[Group], dict[str, Array]]:
    """Reduce each pair of a length and a zenith on one line to the kind that `reduction` gives.

    Return the new groups and, by the name of each of the network's kinds, a flag for each row that was used.
    A zenith gives at most one height difference, and a slope distance one horizontal distance.
    `default_sigma` is that of the reduced kind; without it, a missing σ is refused. `earth` holds k and R, or
    nothing for a flat Earth.
    """
    reduced = []
    used = {group.kind.name: np.zeros(len(group), dtype=bool) for group in network.groups}
    all_lengths = [group for measure in reduction.lengths for group in network.measuring(measure)]
    for lengths, zeniths in product(all_lengths, network.measuring(Measure.ZENITH)):
        # Each zenith gives one height difference, and each slope distance one horizontal distance.
        if reduction is TO_HEIGHT:
            pairs = _pairs(zeniths, lengths)[::-1]
            pairs = pairs[:, ~used[zeniths.kind.name][pairs[1]]]
        else:
            pairs = _pairs(lengths, zeniths)
            pairs = pairs[:, ~used[lengths.kind.name][pairs[0]]]
        used[lengths.kind.name][pairs[0]] = used[zeniths.kind.name][pairs[1]] = True
        if pairs.size:
            group = _reduced(reduction, lengths, zeniths, pairs, default_sigma, earth)
            reduced.append(replace(group, data={**group.data, SCALE: np.full(len(group), network.scale)}))
    return reduced, used


def _kept_and_left_out(
    network: NetworkModel, axes: frozenset[int], used: Mapping[str, Array]
) -> tuple[list[Group], list[str]]:
    """Return the groups that need only `axes`, and the names of the other observations that are not `used`.

    A kind of which no row is used is named once, with its count.
    """
    kept, aside = [], []
    for start, group in zip(network.starts, network.groups, strict=False):
        if group.kind.axes <= axes:
            kept.append(group)
        elif used[group.kind.name].any():
            aside += [
                network.describe(start + row) for row in np.flatnonzero(~used[group.kind.name]).tolist()
            ]
        else:
            aside.append(f"{group.kind.name} ({len(group)})")
    return kept, aside


def _pairs(needing: Group, partners: Group) -> Array:
    """Pair each row of `needing` with a row of `partners` between the same two points, if there is one.

    A partner from the same line of the file is preferred; otherwise the partners are taken in turn. The
    result has two rows: the indices in `needing`, and those in `partners`. A partner in the opposite
    direction serves only if there is none in the same one, and one partner may serve several rows.
    """
    lines: dict[tuple[int, ...], deque[int]] = {}
    for row, ends in enumerate(partners.points.tolist()):
        lines.setdefault(tuple(ends), deque()).append(row)
    pairs = []
    for row, ends in enumerate(needing.points.tolist()):
        if others := lines.get(tuple(ends)) or lines.get(tuple(ends[::-1])):
            beside = (other for other in others if partners.places[other] == needing.places[row])
            pairs.append((row, next(beside, others[0])))
            others.rotate(-1)
    return np.array(pairs, dtype=int).reshape(-1, 2).T


def _heights(group: Group, rows: Array) -> tuple[Array, Array]:
    """Return the heights of the instrument and of the target in these rows, zero if the group has none."""
    instrument, target = (group.data.get(name, np.zeros(len(group)))[rows] for name in HEIGHTS)
    return instrument, target


def _along_sight(lengths: Group, zeniths: Group, pairs: Array, earth: Mapping[str, float]) -> Array:
    """Return, for each pair of a length and a zenith, the slope distance along the zenith's line of sight.

    The length may be horizontal, or measured with other heights of instrument and target.
    """
    measured, z = lengths.measures[pairs[0]], zeniths.measures[pairs[1]]
    if lengths.kind.measures is Measure.DISTANCE:
        rough = measured / np.abs(np.sin(z))
        horizontal = evaluate(TO_PLANE.formula(earth), {"S": rough, "z": z, **earth})
        return np.asarray(rough * measured / np.abs(horizontal))
    way = np.where(lengths.points[pairs[0], 0] == zeniths.points[pairs[1], 0], 1, -1)
    raised = np.subtract(*_heights(zeniths, pairs[1])) - way * np.subtract(*_heights(lengths, pairs[0]))
    return np.asarray(np.sqrt(np.abs(measured**2 - (raised * np.sin(z)) ** 2)) - raised * np.cos(z))


def _sigmas_of_measures(group: Group, lengths: Array, may_lack: bool) -> Array:
    """Return the σ of what each row measures, on lines of these `lengths`.

    With `may_lack`, a row that has no σ gets a negligible one instead of being refused.
    """
    if may_lack and group.default_sigma is None:
        group = replace(group, sigmas=np.nan_to_num(group.sigmas, nan=_NO_SIGMA))
    return np.asarray(group.kind.converted(group.values)[1] * group.sigmas_at(lengths))


def _reduced(
    reduction: Reduction,
    slopes: Group,
    zeniths: Group,
    pairs: Array,
    default_sigma: Node | None,
    earth: Mapping[str, float],
) -> Group:
    """Return the group of height differences or horizontal distances that `pairs` of rows reduce to.

    `pairs` has two rows: indices in `slopes`, and in `zeniths`. Sigmas are propagated. But if there is a
    `default_sigma`, it serves where the zenith (for a height) or the length (for a distance) states no σ.
    Without one, a missing σ is refused. `earth` holds k and R, or nothing for a flat Earth.
    """
    of_slope, of_zenith = pairs
    formula, has_default = reduction.formula(earth), default_sigma is not None
    heights = dict(zip("il", _heights(zeniths, of_zenith), strict=True))
    lengths = _along_sight(slopes, zeniths, pairs, earth)
    value, by_slope, by_zenith = Compiled([formula, *partials(formula, ("S", "z"))])(
        {"S": lengths, "z": zeniths.measures[of_zenith], **heights, **earth}
    )
    sights = np.ones(len(zeniths))
    sights[of_zenith] = lengths
    sigmas = np.hypot(
        by_slope * _sigmas_of_measures(slopes, slopes.measures, has_default)[of_slope],
        by_zenith * _sigmas_of_measures(zeniths, sights, has_default)[of_zenith],
    )
    leading, rows = (zeniths, of_zenith) if reduction is TO_HEIGHT else (slopes, of_slope)
    if has_default:  # which gives way only to a row's own sigma
        sigmas[~leading.states_sigma[rows]] = np.nan
    readings = leading.data.get(READINGS, np.ones(len(leading)))  # a propagated σ has allowed for them
    return Group(
        in_network(reduction.kind, zeniths.kind.frame, False, False, zeniths.kind.has_scale),
        leading.points[rows],
        value,
        sigmas,
        np.full(len(value), -1),
        {LINE_LENGTH: lengths, READINGS: np.where(np.isnan(sigmas), readings[rows], 1.0)},
        [leading.places[row] for row in rows],
        default_sigma,
    )


def _joined(first: Group, second: Group) -> Group:
    """Return one group with the rows of `first` and then those of `second`.

    `second` must be a reduced group, in which no row's σ is a formula. The kind and the default σ are those
    of `first`. Of the rows' data, only the line's length, the number of readings and the scale are kept.
    """
    defaults = {LINE_LENGTH: np.nan, READINGS: 1.0, SCALE: second.data[SCALE][0]}
    return replace(
        first,
        points=np.concatenate([first.points, second.points]),
        values=np.concatenate([first.values, second.values]),
        sigmas=np.concatenate([first.sigmas, second.sigmas]),
        sets=np.concatenate([first.sets, second.sets]),
        data={
            name: np.concatenate([first.data.get(name, np.full(len(first), default)), second.data[name]])
            for name, default in defaults.items()
        },
        places=[*first.places, *second.places],
        names=first.names and [*first.names, *[""] * len(second)],
    )
