"""A spatial network's slope distances and zeniths, reduced to a levelling or a plane network."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from symadj.errors import Notice, SymadjError
from symadj.formulas.compiled import Compiled, evaluate
from symadj.formulas.derivatives import partials
from symadj.formulas.tree import Node
from symadj.least_squares.linalg import Array
from symadj.network.adjustment.weights import sigmas_of
from symadj.network.kinds import built_in_kind
from symadj.network.model import COORDINATES, Group, NetworkModel
from symadj.network.reduction_formulas import reduction


def flattened(
    network: NetworkModel, dimension: int, default_sigma: Node | None, earth: Mapping[str, float]
) -> NetworkModel:
    """`earth` holds k and R, or nothing for a plane world.

    Without a `default_sigma`, sigmas are propagated.
    """
    if network.correlated:
        raise SymadjError(
            "correlated observations cannot be reduced to another dimension. Leave dimension out."
        )
    name = "height_difference" if dimension == 1 else "distance"
    zeniths, reduced = network.group("zenith"), []
    used = {group.kind.name: np.zeros(len(group), dtype=bool) for group in network.groups}
    for lengths in map(network.group, ("slope_distance", "distance")[: 3 - dimension]):
        if not (lengths and zeniths):
            continue
        # Each zenith gives one height difference, and each slope distance one horizontal distance.
        pairs = _pairs(zeniths, lengths)[::-1] if dimension == 1 else _pairs(lengths, zeniths)
        pairs = pairs[:, ~used["zenith"][pairs[1]]]
        used[lengths.kind.name][pairs[0]] = used["zenith"][pairs[1]] = True
        if pairs.size:
            reduced.append(_reduced(network, name, lengths, zeniths, pairs, default_sigma, earth))
    kept, aside = [], []
    for start, group in zip(network.starts, network.groups, strict=False):
        axes = {COORDINATES[own][1] for own in group.kind.unknowns if own in COORDINATES}
        if axes <= ({2} if dimension == 1 else {0, 1}):
            kept.append(group)
        elif used[group.kind.name].any():
            aside += [
                network.describe(start + row) for row in np.flatnonzero(~used[group.kind.name]).tolist()
            ]
        else:
            aside.append(f"{group.kind.name} ({len(group)})")
    if reduced:
        own = network.group(name)
        kept = [group for group in kept if group is not own] + [
            reduce(_joined, [*filter(None, [own]), *reduced])
        ]
    notices = [Notice("other_dimension", tuple(aside))] if aside else []
    return replace(
        network,
        groups=kept,
        sets=network.sets if dimension == 2 else (),
        notices=[*network.notices, *notices],
    )


def _pairs(needing: Group, partners: Group) -> Array:
    """Rows of `needing`, each over its partner's: of the same row, or else of the same line, in turn."""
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
    """Of the instrument and the target."""
    instrument, target = (group.data.get(key, np.zeros(len(group)))[rows] for key in ("h_i", "h_j"))
    return instrument, target


def _along_sight(lengths: Group, zeniths: Group, pairs: Array, earth: Mapping[str, float]) -> Array:
    """The slope distance between the zenith's own instrument and target."""
    measured, z = lengths.values[pairs[0]], zeniths.values[pairs[1]]
    if lengths.kind.name == "distance":
        rough = measured / np.abs(np.sin(z))
        formula = reduction("horizontal_distance" if earth else "plane_horizontal_distance")
        return np.asarray(rough * measured / np.abs(evaluate(formula, {"S": rough, "z": z, **earth})))
    way = np.where(lengths.points[pairs[0], 0] == zeniths.points[pairs[1], 0], 1, -1)
    raised = np.subtract(*_heights(zeniths, pairs[1])) - way * np.subtract(*_heights(lengths, pairs[0]))
    return np.asarray(np.sqrt(np.abs(measured**2 - (raised * np.sin(z)) ** 2)) - raised * np.cos(z))


def _sigmas_where_given(group: Group, lengths: Array) -> Array:
    if group.default_sigma is None:
        group = replace(group, sigmas=np.nan_to_num(group.sigmas, nan=1e-150))
    return sigmas_of(group, lengths)


def _reduced(
    network: NetworkModel,
    name: str,
    slopes: Group,
    zeniths: Group,
    pairs: Array,
    default_sigma: Node | None,
    earth: Mapping[str, float],
) -> Group:
    of_slope, of_zenith = pairs
    formula = reduction(("" if earth else "plane_") + ("horizontal_distance" if name == "distance" else name))
    heights = dict(zip("il", _heights(zeniths, of_zenith), strict=True))
    lengths = _along_sight(slopes, zeniths, pairs, earth)
    value, by_slope, by_zenith = Compiled([formula, *partials(formula, ("S", "z"))])(
        {"S": lengths, "z": zeniths.values[of_zenith], **heights, **earth}
    )
    sights, read = np.ones(len(zeniths)), sigmas_of if default_sigma is None else _sigmas_where_given
    sights[of_zenith] = lengths
    sigmas = np.hypot(
        by_slope * read(slopes, slopes.values)[of_slope], by_zenith * read(zeniths, sights)[of_zenith]
    )
    leading, rows = (slopes, of_slope) if name == "distance" else (zeniths, of_zenith)
    if default_sigma is not None:  # which gives way only to a row's own sigma
        sigmas[np.isnan(leading.sigmas[rows])] = np.nan
    places = [leading.places[row] for row in rows]
    return Group(
        built_in_kind(name, network.frame),
        leading.points[rows],
        value,
        sigmas,
        np.full(len(value), -1),
        {"d": lengths},
        places,
        default_sigma,
    )


def _joined(first: Group, second: Group) -> Group:
    arrays: dict[str, Any] = {
        key: np.concatenate([getattr(first, key), getattr(second, key)])
        for key in ("points", "values", "sigmas", "sets")
    }
    lengths = np.concatenate([first.data.get("d", np.full(len(first), np.nan)), second.data["d"]])
    return replace(first, **arrays, data={"d": lengths}, places=[*first.places, *second.places])
