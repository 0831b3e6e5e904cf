"""This module chooses as many independent conditions as the network has redundant observations."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from symadj.errors import SymadjError
from symadj.least_squares.linalg import Array
from symadj.network.conditions.classical import classical_conditions
from symadj.network.conditions.construction import Construction, constructed, with_assumptions
from symadj.network.conditions.geometry import EAST, NORTH, Condition, Geometry
from symadj.network.conditions.terms import ZERO, ConditionTerm
from symadj.network.names import NetworkNames
from symadj.network.results import NetworkResult

_CLEARLY_NEW = 0.03  # the part of a condition's gradient that the earlier ones lack; less is ill conditioned
_BARELY_NEW = 1e-6
_HOLDS = 1e-2  # of the misclosure's σ, at the adjusted values
_CANCELLED = 1e-9  # of the sides' gradients: what rounding leaves of an identity


@dataclass(frozen=True)
class Choice:
    """A Choice holds the chosen conditions, with the geometry and the construction that they come from."""

    geometry: Geometry
    construction: Construction | None
    conditions: list[Condition]
    unknowns: tuple[str, ...] = ()  # the auxiliary unknowns, less those that only place the network


def choose_conditions(result: NetworkResult) -> Choice:
    """Return a full set of independent conditions for the adjusted network `result`, with their geometry.

    Auxiliary unknowns come in only where too few conditions, or no coordinates at all, can be had without. A
    geometry so degenerate that too few independent conditions are found is refused.
    """
    r, geometry = result.quality.r, Geometry(result, NetworkNames(result.network, with_given_names=True))
    is_plane = geometry.is_used[:, EAST].any()
    construction = constructed(geometry) if is_plane else None
    conditions = _independent(geometry, construction, r)
    if len(conditions) == r and (r or construction or not is_plane):
        return Choice(geometry, construction, conditions)
    geometry = Geometry(result, NetworkNames(result.network, with_given_names=True), may_assume=True)
    construction = with_assumptions(geometry)
    unknowns = _determined(geometry, construction)
    if len(conditions := _independent(geometry, construction, r + len(unknowns))) < r + len(unknowns):
        raise SymadjError(
            "the figure is so nearly degenerate that its conditions cannot be told apart. Use the "
            "parametric method."
        )
    construction.is_local = len(unknowns) < len(geometry.assumed)
    return Choice(geometry, construction, conditions, unknowns)


def _determined(geometry: Geometry, construction: Construction) -> tuple[str, ...]:
    """Return the names of the auxiliary unknowns that the observations determine.

    Where they depend on each other, the earliest are left out, as those only place a free network.
    """
    first = len(geometry.result.residuals)
    rows = [
        direction
        for condition in _from_coordinates(geometry, construction)
        if (direction := _direction(condition)) is not None
    ]
    basis, found = np.zeros((0, len(rows))), list[str]()
    for place, name in reversed(list(enumerate(geometry.assumed))):
        rest = _new_part(np.array([row[first + place] for row in rows]), basis)
        if (size := np.linalg.norm(rest)) > _BARELY_NEW:
            basis = np.vstack([basis, rest / size])
            found.insert(0, name)
    return tuple(found)


def _direction(condition: Condition) -> Array | None:
    """Return the gradient of the condition's left side less its right, scaled to unit length.

    Return None if the condition is an identity, or is not met by the adjusted observations.
    """
    left, right = condition.left, condition.right
    gradient = np.asarray(left.gradient - right.gradient)
    size = float(np.linalg.norm(gradient))
    if size <= _CANCELLED * (np.linalg.norm(left.gradient) + max(abs(left.value), 1) * _CANCELLED**0.5):
        return None
    return gradient / size if abs(left.value - right.value) < _HOLDS * size else None


def _new_part(rows: Array, basis: Array) -> Array:
    """Return the part of `rows` that is orthogonal to the orthonormal rows of `basis`."""
    rest = rows - rows @ basis.T @ basis
    return np.asarray(rest - rest @ basis.T @ basis)  # twice, against rounding


def _independent(geometry: Geometry, construction: Construction | None, count: int) -> list[Condition]:
    """Return up to `count` independent conditions.

    The classical ones that are clearly independent come first. Each further one is the candidate that depends
    least on those before it: one from the points of `construction` or, if that is None, another classical
    one. The formulas that the candidates use are recorded in `geometry`.
    """
    n = len(geometry.result.residuals)
    chosen: list[Condition] = []
    spare: list[tuple[Condition, Array]] = []
    basis = np.zeros((0, n))
    for condition in classical_conditions(geometry) if count else ():
        if (direction := _direction(condition)) is None:
            continue
        if (size := np.linalg.norm(rest := _new_part(direction[:n], basis))) > _CLEARLY_NEW:
            basis = np.vstack([basis, rest / size])
            chosen.append(condition)
            if len(chosen) == count:
                return chosen
        elif size > _BARELY_NEW and not construction:
            spare.append((condition, direction))
    for condition in _from_coordinates(geometry, construction) if construction and count else ():
        if (direction := _direction(condition)) is not None:
            spare.append((condition, direction))
    rests = _new_part(np.array([direction[:n] for _, direction in spare]).reshape(-1, n), basis)
    while len(chosen) < count and (sizes := np.linalg.norm(rests, axis=1)).max(initial=0) > _BARELY_NEW:
        best = int(np.argmax(sizes))
        chosen.append(spare[best][0])
        unit = rests[best] / sizes[best]
        rests = rests - np.outer(rests @ unit, unit)
    return chosen


def _from_coordinates(geometry: Geometry, construction: Construction) -> Iterable[Condition]:
    """Return the conditions that each observation equals what the constructed points give.

    The observations that placed those points give identities, which are left out.
    """
    return [
        replace(condition, kind="computed")
        for condition in _computed(geometry, construction)
        if _is_telling(condition)
    ]


def _is_telling(condition: Condition) -> bool:
    """Tell whether the condition is more than an identity: the gradients of its two sides differ."""
    size = np.linalg.norm(condition.left.gradient - condition.right.gradient)
    return bool(size > 1e-4 * np.linalg.norm(condition.left.gradient))


def _computed(geometry: Geometry, construction: Construction) -> Iterator[Condition]:
    """Yield a condition for each plane observation: it equals the value from the constructed points.

    The first direction of a set gives none, since it fixes the set's orientation. The bearings, lengths and
    orientations are recorded in `geometry` as named formulas.
    """
    for side, measured in geometry.distances.items():
        ends = min(side), max(side)
        yield from (
            Condition("", ends, distance, construction.computed_length(*ends)) for distance in measured
        )
    zeros: dict[Hashable, ConditionTerm] = (
        {} if construction.is_local else {None: ZERO}
    )  # of each set, and north
    for tie in (edge.load for edge in geometry.sights.edges):
        station, target, *back = tie.points
        bearing = construction.computed_bearing(station, target)
        if not back and tie.tail not in zeros:
            zeros[tie.tail] = geometry.named("o", (station,), bearing - tie.measured)
            continue
        angle = bearing - (construction.computed_bearing(station, back[0]) if back else zeros[tie.tail])
        yield Condition("", tie.points, tie.measured, geometry.turned_to(angle, tie.measured.value))
    for axis in (EAST, NORTH):
        for tie in (edge.load for edge in geometry.offsets[axis].edges):
            *start, end = (construction.places[point][axis] for point in tie.points)
            yield Condition("", tie.points, tie.measured, end - start[0] if start else end)
