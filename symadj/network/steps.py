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
from symadj.model.model import Equation, Model, Variable
from symadj.network.adjustment.equations import ObservationEquations
from symadj.network.axes import AXES, COORDINATES, ORIENTATION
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
    """Return the notation in which to write the network's angles, and the unit that suits their sigmas."""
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
        self.labels = self.names.labels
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
        result, found = self.result, {}
        letters = "ENH" if self.network.convention.is_x_east else AXES  # a problem's y would be east
        for point, axis in np.argwhere(self.network.is_used).tolist():
            is_given = np.isfinite(self.network.coordinates[point, axis])
            value = as_written(
                result.start[point, axis] if is_given else round(result.start[point, axis], 4),
                self.notation(LENGTH),
            )
            role = "parameter" if result.is_adjusted[point, axis] else "constant"
            found[point, axis] = self.declare(f"{letters[axis]}_{self.labels[point]}", role, value, LENGTH)
        return found

    def orientations(self) -> list[Name]:
        """Declare each set's orientation as a parameter with its starting value, and return their names."""
        starts = ObservationEquations(self.network).state(self.result.start)[
            self.network.coordinates.size :
        ] % (2 * np.pi)
        notation = self.angles.with_decimals(0 if self.angles.parts > 1 else 4)
        return [
            self.declare(f"o_{self.labels[station]}", "parameter", Quantity.rounded(start, notation), ANGLE)
            for (station, _), start in zip(self.network.sets, starts, strict=True)
        ]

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
            f"has {len(result.residuals)}. Leave steps out."
        )
    return parametric_model(result, NetworkNames(result.network))


def parametric_model(result: NetworkResult, names: NetworkNames) -> Model:
    """Return the network as a model with one equation for each observation and each datum constraint."""
    network, builder = result.network, _Builder(result, names)
    coordinates, orientations = builder.coordinates(), builder.orientations()
    equations, observed = [], []
    for row, sigma in enumerate(result.sigmas.tolist()):
        group, row_in_group = network.locate(row)
        filled: dict[str, Node] = {}
        for name in names_in(group.kind.formula):
            if name in COORDINATES:
                filled[name] = coordinates[
                    int(group.points[row_in_group, COORDINATES[name][0]]), COORDINATES[name][1]
                ]
            elif name == ORIENTATION:
                filled[name] = orientations[group.sets[row_in_group]]
            else:
                filled[name] = Literal(
                    as_written(float(group.data[name][row_in_group]), builder.notation(group.kind.data[name]))
                )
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
