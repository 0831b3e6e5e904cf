"""A spatial network's slope distances and zeniths, reduced to a levelling or a plane network."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from symadj._algebra.derivatives import partials
from symadj._algebra.tape import Tape
from symadj._algebra.tree import Node
from symadj._errors import SymadjError
from symadj._model.network import COORDINATES, Group, NetworkModel, Remark
from symadj._numerics.linalg import Array
from symadj._survey.kinds import built_in_kind
from symadj._survey.reduction_formulas import reduction
from symadj._survey.weights import sigmas_of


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
    slopes, zeniths = network.group("slope_distance"), network.group("zenith")
    pairs = _pairs(slopes, zeniths) if slopes and zeniths else np.zeros((2, 0), dtype=int)
    kept, aside = [], []
    for start, group in zip(network.starts, network.groups, strict=False):
        axes = {COORDINATES[own][1] for own in group.kind.unknowns if own in COORDINATES}
        if axes <= ({2} if dimension == 1 else {0, 1}):
            kept.append(group)
        elif group is slopes or group is zeniths:
            aside += [
                network.describe(start + row)
                for row in np.setdiff1d(np.arange(len(group)), pairs[int(group is zeniths)])
            ]
        else:
            aside.append(f"{group.kind.name} ({len(group)})")
    if slopes and zeniths and pairs.size:
        reduced = _reduced(network, name, slopes, zeniths, pairs, default_sigma, earth)
        own = network.group(name)
        kept = [group for group in kept if group is not own] + [_joined(own, reduced) if own else reduced]
    remarks = [Remark("other_dimension", tuple(aside))] if aside else []
    return replace(
        network,
        groups=kept,
        sets=network.sets if dimension == 2 else (),
        remarks=[*network.remarks, *remarks],
    )


def _pairs(slopes: Group, zeniths: Group) -> Array:
    """The rows of each sight's slope distance and zenith: the n-th of a line with its n-th."""
    waiting: dict[tuple[int, ...], list[int]] = {}
    for row, ends in enumerate(zeniths.points.tolist()):
        waiting.setdefault(tuple(ends), []).append(row)
    pairs = [
        (row, waiting[tuple(ends)].pop(0))
        for row, ends in enumerate(slopes.points.tolist())
        if waiting.get(tuple(ends))
    ]
    return np.array(pairs, dtype=int).reshape(-1, 2).T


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
    heights = {
        own: zeniths.data.get(key, np.zeros(len(zeniths)))[of_zenith]
        for own, key in (("i", "h_i"), ("l", "h_j"))
    }
    lengths = slopes.values[of_slope]
    value, by_slope, by_zenith = Tape([formula, *partials(formula, ("S", "z"))])(
        {"S": lengths, "z": zeniths.values[of_zenith], **heights, **earth}
    )
    sigmas = np.full(len(value), np.nan)
    if default_sigma is None:
        sights = np.ones(len(zeniths))
        sights[of_zenith] = lengths
        sigmas = np.hypot(
            by_slope * sigmas_of(slopes, slopes.values)[of_slope],
            by_zenith * sigmas_of(zeniths, sights)[of_zenith],
        )
    places = [slopes.places[row] for row in of_slope]
    return Group(
        built_in_kind(name, network.frame),
        slopes.points[of_slope],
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
