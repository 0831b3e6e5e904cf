"""As many independent conditions as the network has redundant observations."""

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
    figure: Geometry
    frame: Construction | None
    conditions: list[Condition]
    unknowns: tuple[str, ...] = ()  # the figure's auxiliary unknowns, less those that only place it


def choose_conditions(result: NetworkResult) -> Choice:
    """Auxiliary unknowns come in only where no conditions, or no coordinates at all, can be had without."""
    r, figure = result.quality.r, Geometry(result, NetworkNames(result.network, with_own=True))
    is_plane = figure.is_used[:, EAST].any()
    frame = constructed(figure) if is_plane else None
    conditions = _independent(figure, frame, r)
    if len(conditions) == r and (r or frame or not is_plane):
        return Choice(figure, frame, conditions)
    figure = Geometry(result, NetworkNames(result.network, with_own=True), may_assume=True)
    frame = with_assumptions(figure)
    unknowns = _determined(figure, frame)
    if len(conditions := _independent(figure, frame, r + len(unknowns))) < r + len(unknowns):
        raise SymadjError(
            "the figure is so nearly degenerate that its conditions cannot be told apart. Use the "
            "parametric method."
        )
    frame.is_local = len(unknowns) < len(figure.assumed)
    return Choice(figure, frame, conditions, unknowns)


def _determined(figure: Geometry, frame: Construction) -> tuple[str, ...]:
    """The earliest of the auxiliary unknowns give way, as they are what a free figure is placed by."""
    first = len(figure.result.residuals)
    rows = [
        own for condition in _from_coordinates(figure, frame) if (own := _direction(condition)) is not None
    ]
    basis, found = np.zeros((0, len(rows))), list[str]()
    for place, name in reversed(list(enumerate(figure.assumed))):
        rest = _new_part(np.array([row[first + place] for row in rows]), basis)
        if (size := np.linalg.norm(rest)) > _BARELY_NEW:
            basis = np.vstack([basis, rest / size])
            found.insert(0, name)
    return tuple(found)


def _direction(condition: Condition) -> Array | None:
    """Its gradient at unit length; None if it says nothing, or does not hold."""
    left, right = condition.left, condition.right
    gradient = np.asarray(left.gradient - right.gradient)
    size = float(np.linalg.norm(gradient))
    if size <= _CANCELLED * (np.linalg.norm(left.gradient) + max(abs(left.value), 1) * _CANCELLED**0.5):
        return None
    return gradient / size if abs(left.value - right.value) < _HOLDS * size else None


def _new_part(rows: Array, basis: Array) -> Array:
    rest = rows - rows @ basis.T @ basis
    return np.asarray(rest - rest @ basis.T @ basis)  # twice, against rounding


def _independent(figure: Geometry, frame: Construction | None, count: int) -> list[Condition]:
    """Up to so many: the classical ones that are clearly new, and then whichever is newest."""
    n = len(figure.result.residuals)
    chosen: list[Condition] = []
    spare: list[tuple[Condition, Array]] = []
    basis = np.zeros((0, n))
    for condition in classical_conditions(figure) if count else ():
        if (direction := _direction(condition)) is None:
            continue
        if (size := np.linalg.norm(rest := _new_part(direction[:n], basis))) > _CLEARLY_NEW:
            basis = np.vstack([basis, rest / size])
            chosen.append(condition)
            if len(chosen) == count:
                return chosen
        elif size > _BARELY_NEW and not frame:
            spare.append((condition, direction))
    for condition in _from_coordinates(figure, frame) if frame and count else ():
        if (direction := _direction(condition)) is not None:
            spare.append((condition, direction))
    rests = _new_part(np.array([direction[:n] for _, direction in spare]).reshape(-1, n), basis)
    while len(chosen) < count and (sizes := np.linalg.norm(rests, axis=1)).max(initial=0) > _BARELY_NEW:
        best = int(np.argmax(sizes))
        chosen.append(spare[best][0])
        unit = rests[best] / sizes[best]
        rests = rests - np.outer(rests @ unit, unit)
    return chosen


def _from_coordinates(figure: Geometry, frame: Construction) -> Iterable[Condition]:
    """Each observation equals what the computed points give. Those that placed them drop out."""
    return [replace(own, kind="computed") for own in _computed(figure, frame) if _is_telling(own)]


def _is_telling(condition: Condition) -> bool:
    size = np.linalg.norm(condition.left.gradient - condition.right.gradient)
    return bool(size > 1e-4 * np.linalg.norm(condition.left.gradient))


def _computed(figure: Geometry, frame: Construction) -> Iterator[Condition]:
    for side, measured in figure.distances.items():
        ends = min(side), max(side)
        yield from (Condition("", ends, own, frame.computed_length(*ends)) for own in measured)
    zeros: dict[Hashable, ConditionTerm] = {} if frame.is_local else {None: ZERO}  # of each set, and north
    for tie in (edge.load for edge in figure.sights.edges):
        station, target, *back = tie.points
        bearing = frame.computed_bearing(station, target)
        if not back and tie.tail not in zeros:
            zeros[tie.tail] = figure.named("o", (station,), bearing - tie.measured)
            continue
        angle = bearing - (frame.computed_bearing(station, back[0]) if back else zeros[tie.tail])
        yield Condition("", tie.points, tie.measured, figure.turned_to(angle, tie.measured.value))
    for axis in (EAST, NORTH):
        for tie in (edge.load for edge in figure.offsets[axis].edges):
            *start, end = (frame.places[point][axis] for point in tie.points)
            yield Condition("", tie.points, tie.measured, end - start[0] if start else end)
