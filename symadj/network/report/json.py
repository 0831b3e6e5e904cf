"""An adjusted network as JSON, and its coordinates as CSV."""

import math
from collections import Counter
from decimal import Decimal

import numpy as np

from symadj.document.language import language
from symadj.files.json import FORMAT, Json, present
from symadj.files.spreadsheet import csv_text
from symadj.least_squares.ellipses import Ellipse, ellipsoid_of
from symadj.network.axes import AXES
from symadj.network.model import NetworkModel, Role
from symadj.network.report.notices import warning_texts
from symadj.network.results import NetworkResult, Rejection
from symadj.problem.json import ellipse_json, quality_columns, statistics_json
from symadj.units.unit import METRE

_END_KEYS = ("from", "to", "back")


def set_names(network: NetworkModel) -> list[str]:
    """A station's id; with the set's name, from the station's second set on."""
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


def points_json(result: NetworkResult) -> Json:
    network, ellipses = result.network, result.ellipses
    semi_axes = ellipsoid_of(result.covariances)[0].tolist()
    columns = zip(
        network.ids,
        network.is_used.tolist(),
        result.is_adjusted.tolist(),
        result.coordinates.tolist(),
        result.point_sigmas.tolist(),
        strict=True,
    )
    points = {}
    for place, (name, used, adjusted, values, sigmas) in enumerate(columns):
        if not any(used):
            continue
        entry: Json = {
            axis: value for axis, value, is_used in zip(AXES, values, used, strict=True) if is_used
        }
        entry |= {
            f"sigma_{axis}": sigma for axis, sigma, is_used in zip(AXES, sigmas, used, strict=True) if is_used
        }
        if adjusted[0] and adjusted[1]:
            entry["ellipse"] = ellipse_json(
                Ellipse(ellipses.a[place], ellipses.b[place], ellipses.theta[place]),
                result.region,
            )
        points[name] = entry | ({"ellipsoid": semi_axes[place]} if all(adjusted) else {})
    return points


def _observations(result: NetworkResult) -> Json:
    network, by_kind = result.network, {}
    measured = np.concatenate([group.values for group in network.groups])
    columns = {
        "value": measured.tolist(),
        "sigma": result.sigmas.tolist(),
        "residual": result.residuals.tolist(),
        "adjusted": result.adjusted.tolist(),
    }
    columns |= quality_columns(result.quality)
    for start, group in zip(network.starts, network.groups, strict=False):
        keys = (*_END_KEYS[: group.kind.ends], *columns)
        ends = [[network.ids[point] for point in own] for own in group.points.T.tolist()]
        rows = zip(*ends, *(column[start : start + len(group)] for column in columns.values()), strict=True)
        by_kind[group.kind.name] = [
            present(**dict(zip(keys, row, strict=True)))
            if math.isnan(row[-1] + row[-3])
            else dict(zip(keys, row, strict=True))
            for row in rows
        ]
    return by_kind


def _sets(result: NetworkResult) -> Json:
    tree: Json = {}
    for own in result.stations:
        means = [
            present(to=mean.target, sets=mean.sets, value=mean.value, sigma=mean.sigma) for mean in own.means
        ]
        error = {"index_error" if own.kind.tells_face else "collimation_error": own.error}
        tree.setdefault(own.station, {})[own.kind.name] = present(means=means, sigma=own.sigma, **error)
    return tree


def _rejection(own: Rejection) -> Json:
    ends = {"from": None, "to": None} | dict(zip(_END_KEYS, own.ends, strict=False))
    figures = {"value": own.value, "blunder": own.blunder, "w": own.w, "critical": own.critical}
    return {"kind": own.kind.name, **ends, **figures}


def network_json(result: NetworkResult) -> Json:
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
    """In the unit and the axes of the input, so that it can be read back as a network's points."""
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
                Decimal(f"{table[point, axis] / unit.size:.6f}") if network.is_used[point, axis] else ""
                for axis in axes
            ]
            for table in (result.coordinates, result.point_sigmas)
        )
        rows.append([network.ids[point], *values, role, *sigmas])
    titles = [
        network.convention.name(AXES[axis]) + ("" if unit == METRE else f" [{unit.text}]") for axis in axes
    ]
    return "\ufeff" + csv_text(["id", *titles, "role", *(f"sigma_{title}" for title in titles)], rows)
