"""This module states a small network as a parametric model, whose page shows every step."""

import math
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from symadj.errors import SymadjError
from symadj.formulas.tree import (
    ZERO,
    Literal,
    Name,
    Node,
    Product,
    difference,
    names_in,
    number,
    substituted,
    summed,
)
from symadj.least_squares.linalg import Array
from symadj.model.model import Equation, Model, Variable
from symadj.network.adjustment.equations import ObservationEquations
from symadj.network.axes import COORDINATES, ORIENTATION
from symadj.network.kinds import HEIGHTS
from symadj.network.model import Group
from symadj.network.names import NetworkNames
from symadj.network.results import NetworkResult
from symadj.units.digits import DMS, MOST_DIGITS, showing, trimmed
from symadj.units.dimension import ANGLE, LENGTH, Dimension
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import CC, DEGREE, GON, MILLIMETRE, MINUTE, SECOND, Unit, coherent_unit

MOST_OBSERVATIONS = 60
_AS_TYPED = 1e-14  # relative change that converting a typed number to SI and back may make
_DIGITS_OF_SECONDS = 4  # as decimals of a degree
_ROUGH_LINE = 10.0  # m
_HEIGHT_COLUMNS = {"h_i": ("i", "instrument_height"), "h_j": ("t", "target_height")}
_NO_COEFFICIENT = 1e-9  # in a datum constraint, whose largest is about one


def as_written(si: float, notation: Notation) -> Quantity:
    """Return `si` in `notation`, with the fewest decimals that keep its value, and at most nine.

    A typed number thus gets the decimals that it was typed with, and a computed one gets nine.
    """
    for decimals in range(10):
        quantity = Quantity.rounded(si, notation.with_decimals(decimals))
        if abs(quantity.si - si) <= _AS_TYPED * abs(si):
            break
    return quantity


def _decimals(values: Iterable[float], notation: Notation) -> int:
    """Return the most decimals that any of `values` needs in `notation`."""
    return max((as_written(value, notation).notation.decimals for value in values), default=0)


def shared_notation(values: Iterable[float], notation: Notation) -> Notation:
    """Return `notation` with enough decimals for all `values`, as like values share them in a field book."""
    return notation.with_decimals(_decimals(values, notation))


def angle_notations(result: NetworkResult) -> tuple[Notation, Unit]:
    """Return the notation in which to write the network's angles, and the unit that suits their sigmas.

    The notation is the network's, or else degrees, minutes and seconds. Gons always stay, with sigmas in cc.
    Degrees change to degrees, minutes and seconds if the angles need far fewer digits there. Unused parts are
    dropped if the median sigma is a minute or more.
    """
    network, notation = result.network, result.network.angle_notation or DMS
    if notation.unit == GON:
        return notation, CC
    is_angle = np.repeat([group.kind.is_angle for group in network.groups], np.diff(network.starts))
    angles = [value for group in network.groups if group.kind.is_angle for value in group.values.tolist()]
    if notation.unit == DEGREE and _decimals(angles, DMS) + _DIGITS_OF_SECONDS < _decimals(angles, notation):
        notation = DMS  # the first was typed as 240°, and a later one as 240°01′
    sigma = float(np.median(result.sigmas[is_angle])) * (1 + _AS_TYPED) if angles else 0.0
    if notation.parts == 1 and _decimals(angles, notation) and sigma >= DEGREE.size / 10:
        return notation, DEGREE
    return (trimmed(notation, angles), MINUTE) if sigma >= MINUTE.size else (notation, SECOND)


def _rough_decimals(result: NetworkResult) -> int:
    """Return the decimals of rough coordinates in metres: one, or more where a line is shorter than 10 m."""
    ends = [group.points[:, :2] for group in result.network.groups if group.kind.ends > 1]
    sides = np.diff(result.start[np.concatenate(ends or [np.zeros((0, 2), int)]), :2], axis=1)[:, 0]
    shortest = np.fmin.reduce(np.hypot(*sides.T), initial=_ROUGH_LINE)
    return math.ceil(math.log10(10 * _ROUGH_LINE / max(shortest, 0.01)))


class _Builder:
    """A _Builder declares a network's coordinates, orientations and observations as a model's `variables`."""

    def __init__(self, result: NetworkResult, names: NetworkNames) -> None:
        network = result.network
        self.result, self.network = result, network
        self.angles, self.small_angle = angle_notations(result)
        self._notations = {
            group: shared_notation(group.values.tolist(), self.notation(group.kind.dimension))
            for group in network.groups
        }
        self.names = names
        # A computed starting value would give the result away, unless the passes are counted from it.
        self._hides_starts = names.is_for_exercise and not network.options.iterations
        self._constants: dict[tuple[object, ...], Name] = {}
        self.variables: dict[str, Variable] = {}

    def notation(self, dimension: Dimension) -> Notation:
        """Return the notation for values of `dimension`: the network's for angles, or else the SI unit."""
        return self.angles if dimension.is_angle else Notation(coherent_unit(dimension), 0)

    def small_unit(self, dimension: Dimension) -> Unit:
        """Return the unit for sigmas of `dimension`: a small angle, millimetres, or else the SI unit."""
        if dimension.is_angle:
            return self.small_angle
        return MILLIMETRE if dimension == LENGTH else coherent_unit(dimension)

    def declare(
        self, name: str, role: str, value: Quantity, dimension: Dimension, sigma: Node | None = None
    ) -> Name:
        """Add a variable and return its name, which gains "_2" for as long as `name` is taken."""
        while name in self.variables or (role != "observation" and name in self.names.observations):
            name += "_2"
        self.variables[name] = Variable(name, role, dimension, value, sigma=sigma)
        return Name(name)

    def coordinates(self) -> dict[tuple[int, int], Name]:
        """Declare each observed coordinate, and return their names by (point, axis).

        An adjusted one is a parameter with its starting value, and a fixed one is a constant.
        """
        network, result, found = self.network, self.result, {}
        values, is_rough = self._starts()
        for point, axis in np.argwhere(network.is_used).tolist():
            role = "parameter" if result.is_adjusted[point, axis] else "constant"
            value = as_written(values[point, axis], self.notation(LENGTH))
            if self.names.is_for_exercise:  # Its tables give like coordinates the same decimals.
                alike = network.is_used & (result.is_adjusted == result.is_adjusted[point, axis])
                alike &= is_rough == is_rough[point, axis]
                value = Quantity.rounded(value.si, shared_notation(values[alike].tolist(), value.notation))
            name = self.names.usual(self.names.axis_letters[axis], point)
            found[point, axis] = self.declare(name, role, value, LENGTH)
        return found

    def _starts(self) -> tuple[Array, Array]:
        """Return the starting coordinates, with the computed ones rounded, and flags for those made rough.

        Computed ones get four decimals, or fewer where the starts are to be hidden. Those that a datum rests
        on are never made rough.
        """
        result, is_computed = self.result, np.isnan(self.network.coordinates)
        is_rough = is_computed & self._hides_starts
        if result.freedoms:
            is_rough[list(result.datum_points) or slice(None)] = False
        values = result.start.copy()
        for point, axis in np.argwhere(is_computed & self.network.is_used).tolist():
            values[point, axis] = round(
                values[point, axis], _rough_decimals(result) if is_rough[point, axis] else 4
            )
        return values, is_rough

    def orientations(self) -> list[Name]:
        """Declare each set's orientation as a parameter with its starting value, and return their names."""
        starts = ObservationEquations(self.network).state(self.result.start)[
            self.network.coordinates.size :
        ] % (2 * np.pi)
        notation = self.angles.with_decimals(0 if self.angles.parts > 1 else 4)
        if self._hides_starts:
            notation = replace(notation, parts=1, decimals=1)
        return [
            self.declare(
                self.names.usual("o", station), "parameter", Quantity.rounded(start, notation), ANGLE
            )
            for (station, _), start in zip(self.network.sets, starts, strict=True)
        ]

    def given_in_row(self, row: int, key: str) -> Node:
        """Return what a kind's formula has under `key` in this row, such as the instrument's height.

        It is a literal, but in an exercise the name of a constant, since the students must be given it. That
        constant is declared if it is new, and recorded in `names`.
        """
        group, place = self.network.locate(row)
        value = as_written(float(group.data[key][place]), self.notation(group.kind.data[key]))
        if not self.names.is_for_exercise:
            return Literal(value)
        is_shared = group.kind.is_built_in and key not in HEIGHTS
        stem, column = _HEIGHT_COLUMNS[key] if group.kind.is_built_in and not is_shared else (key, key)
        points = () if is_shared else tuple(group.points[place].tolist())
        if (same := (stem, points, value.si)) not in self._constants:
            name = self.names.new(stem, *points) if points else key
            self._constants[same] = self.declare(name, "constant", value, group.kind.data[key])
        (self.names.shared if is_shared else self.names.beside[row])[column] = self._constants[same].name
        return self._constants[same]

    def observation(self, name: str, group: Group, row: int, sigma: float) -> Name:
        """Declare the observation in `row` of `group`, with `sigma` in a small unit, and return its name."""
        kind = group.kind
        value, in_small_unit = (
            Quantity.rounded(group.values[row], self._notations[group]),
            as_written(sigma, Notation(self.small_unit(kind.dimension), 0)),
        )
        in_seconds = as_written(sigma, Notation(SECOND, 0))
        is_rounder = kind.is_angle and in_seconds.notation.decimals < in_small_unit.notation.decimals
        shown = in_seconds if is_rounder else in_small_unit
        # A computed σ gets more digits than a page shows, so that the page rounds it.
        if not math.isclose(shown.si, sigma, rel_tol=_AS_TYPED):
            shown = Quantity.rounded(sigma, showing(shown.notation, sigma, MOST_DIGITS + 2))
        return self.declare(name, "observation", value, kind.dimension, Literal(shown))


def step_by_step(result: NetworkResult) -> Model:
    """Return the parametric model for the network's step-by-step page. Refuse a network that is too large."""
    if len(result.residuals) > MOST_OBSERVATIONS:
        raise SymadjError(
            f"the step-by-step page is for networks of up to {MOST_OBSERVATIONS} observations, and this one "
            f"has {len(result.residuals)}. Leave steps and show out."
        )
    return parametric_model(result, NetworkNames(result.network))


def parametric_model(result: NetworkResult, names: NetworkNames) -> Model:
    """Return the network as a model with one equation for each observation and each datum constraint.

    In an exercise, the constants that the rows need, such as instrument heights, are recorded in `names`.
    """
    network, builder = result.network, _Builder(result, names)
    coordinates, orientations = builder.coordinates(), builder.orientations()
    equations, observed = [], []
    for row, sigma in enumerate(result.sigmas.tolist()):
        group, row_in_group = network.locate(row)
        filled: dict[str, Node] = {}
        for name in sorted(names_in(group.kind.formula)):
            if name in COORDINATES:
                filled[name] = coordinates[
                    int(group.points[row_in_group, COORDINATES[name][0]]), COORDINATES[name][1]
                ]
            elif name == ORIENTATION:
                filled[name] = orientations[group.sets[row_in_group]]
            else:
                filled[name] = builder.given_in_row(row, name)
        observed.append(builder.observation(builder.names.observations[row], group, row_in_group, sigma))
        equations.append(
            Equation(
                f"F_{row + 1}", observed[-1], substituted(group.kind.formula, filled), group.kind.dimension
            )
        )
    for place, coefficients in enumerate(result.datum_rows, 1):
        terms = []
        for point, axis in np.argwhere(np.abs(coefficients) > _NO_COEFFICIENT).tolist():
            coordinate, factor = (
                coordinates[point, axis],
                Decimal(f"{abs(coefficients[point, axis]):.6f}").normalize(),
            )
            change = difference(coordinate, Literal(builder.variables[coordinate.name].given))
            terms.append(
                (
                    int(np.sign(coefficients[point, axis])),
                    change if factor == 1 else Product((number(factor), change), (1, 1)),
                )
            )
        equations.append(Equation(f"C_{place}", summed(terms), ZERO, LENGTH))
    correlations = {
        (observed[min(a, b)].name, observed[max(a, b)].name): Fraction(rho)
        for block in network.correlated
        for a, b, rho in zip(*(part.tolist() for part in block), strict=True)
    }
    options = replace(network.options, sigma0=network.options.sigma0 or Quantity.of(Decimal(1)))
    return Model(network.title, "", builder.variables, tuple(equations), correlations, options=options)
