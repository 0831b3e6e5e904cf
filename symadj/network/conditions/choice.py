"""As many independent conditions as the network has redundant observations."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from symadj.errors import SymadjError
from symadj.least_squares.linalg import Array
from symadj.network.conditions.classical import classical_conditions
from symadj.network.conditions.construction import Frame
from symadj.network.conditions.figure import EAST, NORTH, Condition, Figure
from symadj.network.conditions.terms import ZERO, Term

_CLEARLY_NEW = 0.03  # the part of a condition's gradient that the earlier ones lack; less is ill conditioned
_BARELY_NEW = 1e-6
_HOLDS = 1e-2  # of the misclosure's σ, at the adjusted values
_CANCELLED = 1e-9  # of the sides' gradients: what rounding leaves of an identity


def _direction(condition: Condition) -> Array | None:
    """Its gradient at unit length; None if it says nothing, or does not hold."""
    left, right = condition.left, condition.right
    gradient = np.asarray(left.gradient - right.gradient)
    size = float(np.linalg.norm(gradient))
    if size <= _CANCELLED * (np.linalg.norm(left.gradient) + abs(left.value) * _CANCELLED**0.5):
        return None
    return gradient / size if abs(left.value - right.value) < _HOLDS * size else None


def chosen_conditions(figure: Figure, frame: Frame | None) -> list[Condition]:
    r, basis = figure.result.quality.r, np.zeros((0, len(figure.result.residuals)))
    chosen: list[Condition] = []
    spare: list[tuple[Condition, Array]] = []
    if not r:
        return []

    def new_part(rows: Array) -> Array:
        rest = rows - rows @ basis.T @ basis
        return np.asarray(rest - rest @ basis.T @ basis)

    for condition in classical_conditions(figure):
        if (direction := _direction(condition)) is None:
            continue
        if (size := np.linalg.norm(rest := new_part(direction))) > _CLEARLY_NEW:
            basis = np.vstack([basis, rest / size])
            chosen.append(condition)
            if len(chosen) == r:
                return chosen
    for condition in _from_coordinates(figure, frame) if frame else classical_conditions(figure):
        if (direction := _direction(condition)) is not None:
            spare.append((condition, direction))
    rests = new_part(np.array([direction for _, direction in spare]).reshape(-1, basis.shape[1]))
    while len(chosen) < r:
        sizes = np.linalg.norm(rests, axis=1)
        if sizes.max(initial=0) < _BARELY_NEW:
            raise SymadjError(
                f"only {len(chosen)} of the {r} conditions were found, since the points cannot be computed "
                "one after another. Use the parametric method."
            )
        best = int(np.argmax(sizes))
        chosen.append(spare[best][0])
        unit = rests[best] / sizes[best]
        rests = rests - np.outer(rests @ unit, unit)
    return chosen


def _from_coordinates(figure: Figure, frame: Frame) -> Iterable[Condition]:
    """Each observation equals what the computed points give. Those that placed them drop out."""
    return [replace(own, kind="computed") for own in _computed(figure, frame) if _is_telling(own)]


def _is_telling(condition: Condition) -> bool:
    size = np.linalg.norm(condition.left.gradient - condition.right.gradient)
    return bool(size > 1e-4 * np.linalg.norm(condition.left.gradient))


def _computed(figure: Figure, frame: Frame) -> Iterator[Condition]:
    for side, measured in figure.distances.items():
        ends = min(side), max(side)
        yield from (Condition("", ends, own, frame.computed_length(*ends)) for own in measured)
    zeros: dict[Hashable, Term] = {} if frame.is_local else {None: ZERO}  # of each set, and north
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


def necessary_rows(conditions: list[Condition], order: list[int]) -> list[int]:
    """Observations that fix the figure firmly, and leave the others to the conditions."""
    gradients = np.array([own.left.gradient - own.right.gradient for own in conditions])
    free = np.linalg.svd(gradients / np.linalg.norm(gradients, axis=1, keepdims=True))[2][len(conditions) :].T
    found: list[int] = []
    for _ in range(free.shape[1]):
        sizes = np.linalg.norm(free, axis=1)
        found.append(row := next(own for own in order if sizes[own] > sizes.max() / 3))
        unit = free[row] / sizes[row]
        free = free - np.outer(free @ unit, unit)
    return found
