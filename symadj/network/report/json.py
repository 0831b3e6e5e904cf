"""This module gives an adjusted network as JSON, and its coordinates as CSV."""

from collections import Counter
from decimal import Decimal
from itertools import compress, repeat

import numpy as np

from symadj.document.language import language
from symadj.files.garbage_collector import collection_paused
from symadj.files.json import FORMAT, Json, present
from symadj.files.spreadsheet import csv_text
from symadj.least_squares.ellipses import Ellipse, ellipse_of, ellipsoid_of
from symadj.network.axes import AXES
from symadj.network.model import END_NAMES, NetworkModel, Role
from symadj.network.report.notices import warning_texts
from symadj.network.results import NetworkResult, Rejection
from symadj.problem.json import ellipse_json, quality_columns, statistics_json
from symadj.units.unit import METRE

_POINT_KEYS = (*AXES, *(f"sigma_{axis}" for axis in AXES))


def set_names(network: NetworkModel) -> list[str]:
    """Return a name for each set of directions: its station's id.

    From a station's second set on, the set's name or number follows in brackets.
    """
    seen: Counter[int] = Counter()
    names = []
    for station, name in network.sets:
        seen[station] += 1
        names.append(
            network.ids[station]
            if seen[station] == 1
            else f"{network.ids[station]} ({name or seen[station]})"
        )
    return names


def points_json(result: NetworkResult, chosen: slice = slice(None)) -> Json:
    """Return the coordinates, sigmas, ellipse and ellipsoid of each observed point, by its id.

    `chosen` is a slice of the network's points. Only observed axes appear; an ellipse needs y and x to be
    adjusted, and an ellipsoid all three.
    """
    network, covariances = result.network, result.covariances[chosen]
    ellipses = ellipse_of(covariances[:, 0, 0], covariances[:, 1, 1], covariances[:, 0, 1])
    region = result.region
    columns = zip(
        network.ids[chosen],
        network.is_used[chosen].tolist(),
        result.is_adjusted[chosen].tolist(),
        result.coordinates[chosen].tolist(),
        result.point_sigmas[chosen].tolist(),
        map(Ellipse, ellipses.a.tolist(), ellipses.b.tolist(), ellipses.theta.tolist()),
        ellipsoid_of(covariances)[0].tolist(),
        strict=True,
    )
    points = {}
    for name, used, adjusted, values, sigmas, ellipse, semi_axes in columns:
        if not any(used):
            continue
        entry: Json = dict(compress(zip(_POINT_KEYS, values + sigmas, strict=True), used + used))
        if adjusted[0] and adjusted[1]:
            entry["ellipse"] = ellipse_json(ellipse, region)
        if all(adjusted):
            entry["ellipsoid"] = semi_axes
        points[name] = entry
    return points


def _observations(result: NetworkResult) -> Json:
    """Return, by kind, a list with each observation's points, value, residual and statistics.

    A statistic that an observation lacks is left out of its entry.
    """
    network, by_kind = result.network, {}
    measured = np.concatenate([group.values for group in network.groups])
    columns = {
        "value": measured.tolist(),
        "sigma": result.sigmas.tolist(),
        "residual": result.residuals.tolist(),
        "adjusted": result.adjusted.tolist(),
    }
    columns |= quality_columns(result.quality)
    lacks_some = np.isnan(result.quality.detectable + result.quality.tau)
    ids = np.array(network.ids, dtype=object)
    for start, group in zip(network.starts, network.groups, strict=False):
        keys, in_group = (*END_NAMES[: group.kind.ends], *columns), slice(start, start + len(group))
        rows = zip(
            *ids[group.points.T].tolist(), *(column[in_group] for column in columns.values()), strict=True
        )
        entries = by_kind[group.kind.name] = list(map(dict, map(zip, repeat(keys), rows)))
        for row in np.flatnonzero(lacks_some[in_group]).tolist():
            entries[row] = present(**entries[row])
    return by_kind


def _sets(result: NetworkResult) -> Json:
    """Return, by station and kind, the means over the sets, their σ, and the collimation or index error."""
    tree: Json = {}
    for station in result.stations:
        means = [
            present(to=mean.target, sets=mean.sets, value=mean.value, sigma=mean.sigma)
            for mean in station.means
        ]
        error = {"index_error" if station.kind.tells_face else "collimation_error": station.error}
        tree.setdefault(station.station, {})[station.kind.name] = present(
            means=means, sigma=station.sigma, **error
        )
    return tree


def _rejection(rejection: Rejection) -> Json:
    """Return a rejected observation's kind, points, value, likeliest blunder and test, as JSON."""
    ends = {"from": None, "to": None} | dict(zip(END_NAMES, rejection.ends, strict=False))
    numbers = {
        "value": rejection.value,
        "blunder": rejection.blunder,
        "w": rejection.w,
        "critical": rejection.critical,
    }
    return {"kind": rejection.kind.name, **ends, **numbers}


@collection_paused()
def network_json(result: NetworkResult) -> Json:
    """Return the whole JSON output of an adjusted network, in metres and radians."""
    network = result.network
    relative: Json = {}
    for (first, second), ellipse in result.relative_ellipses.items():
        relative.setdefault(network.ids[first], {})[network.ids[second]] = ellipse_json(
            ellipse, result.region
        )
    orientations = zip(
        set_names(network), result.orientations.tolist(), result.orientation_sigmas.tolist(), strict=True
    )
    return present(
        format=FORMAT,
        method="network",
        title=language("en").choose(network.title),
        statistics=statistics_json(
            result.quality, len(result.residuals), result.unknowns, len(result.freedoms), len(result.passes)
        ),
        points=points_json(result),
        orientations={name: {"value": value, "sigma": sigma} for name, value, sigma in orientations},
        relative_ellipses=relative,
        observations=_observations(result),
        sets=_sets(result) or None,
        rejected=None if result.snooping is None else list(map(_rejection, result.snooping.rejections)),
        variance_components=None
        if result.components is None
        else {kind.name: factor for kind, factor in result.components.factors.items()},
        warnings=warning_texts(result.notices) or None,
    )


def coordinates_csv(result: NetworkResult) -> str:
    """Return the adjusted coordinates, their roles and their sigmas as CSV text.

    They are in the unit and the axes of the input, so that they can be read back as a network's points. The
    text starts with a byte order mark. Each observed point has a row, the fixed ones too.
    """
    network, unit = result.network, result.network.convention.unit
    axes = np.flatnonzero(network.is_used.any(axis=0)).tolist()
    rows = []
    for point in np.flatnonzero(network.is_used.any(axis=1)).tolist():
        roles = {Role(role) for role in network.roles[point, network.is_used[point]].tolist()}
        role = (
            max(roles).name.lower()
            if Role.FIXED not in roles or len(roles) == 1
            else "fixed_yx"
            if network.roles[point, 0] == Role.FIXED
            else "fixed_H"
        )
        values, sigmas = (
            [
                Decimal(f"{table[point, axis] / unit.size:z.6f}") if network.is_used[point, axis] else ""
                for axis in axes
            ]
            for table in (result.coordinates, result.point_sigmas)
        )
        rows.append([network.ids[point], *values, role, *sigmas])
    titles = [
        network.convention.name(AXES[axis]) + ("" if unit == METRE else f" [{unit.text}]") for axis in axes
    ]
    return "\ufeff" + csv_text(["id", *titles, "role", *(f"sigma_{title}" for title in titles)], rows)
