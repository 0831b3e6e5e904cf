"""A geodetic network, as a user builds it."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from symadj.document.language import Wording, wording
from symadj.errors import SymadjError, SymadjWarning, at, quoted, refuse_unknown
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.reader import Formula, FormulaReader
from symadj.formulas.symbols import symbol_of
from symadj.formulas.tree import Node, is_zero, names_in
from symadj.network.field_book import FieldBook, Point, Row
from symadj.network.kinds import KIND_NAMES, built_in_kind
from symadj.network.model import COORDINATES, ORIENTATION, Kind, Role
from symadj.network.solution import NetworkSolution
from symadj.problem.inputs import name_of
from symadj.problem.options import read_options
from symadj.units.dimension import ANGLE, LENGTH, Dimension
from symadj.units.quantity import Notation, Value, as_quantity
from symadj.units.settings import flag, one_of, plain_number, positive, whole_number
from symadj.units.unit import DEGREE, GON, read_unit

ANGLE_UNITS = {"gon": Notation(GON, 0), "deg": Notation(DEGREE, 0), "dms": Notation(DEGREE, 0, 3)}
OPTIONS = ("iterations", "sigma0", "variance", "confidence", "length_unit")
_FIXED, _NEW = Role.FIXED, Role.NEW
ROLES = {"fixed": (_FIXED,) * 3, "new": (_NEW,) * 3, "datum": (Role.DATUM,) * 3}
ROLES |= {"fixed_yx": (_FIXED, _FIXED, _NEW), "fixed_h": (_NEW, _NEW, _FIXED)}
_UNKNOWNS = dict.fromkeys(COORDINATES, LENGTH) | {ORIENTATION: ANGLE}


def in_si(value: object, dimension: Dimension) -> float:
    """A bare number is in SI or radians already."""
    quantity = as_quantity(value)
    own = quantity.unit.dimension
    if quantity.unit.symbols and (not own.matches(dimension) or own.is_angle != dimension.is_angle):
        raise SymadjError(f"{quoted(value)} is {own}, but {dimension} is needed. Check its unit.")
    if dimension.is_angle and not quantity.unit.symbols and abs(quantity.si) > 6.3:
        raise SymadjError(
            f'{quoted(value)} has no unit, so it would be radians. Add one, as in "45°" or "50 gon".'
        )
    return quantity.si


class Network:
    """Points and observations between them; y is east and x is north. Bare numbers are in metres and radians.

    `sigma` gives a kind's standard deviation for observations without their own: "1 mm", "1 mm + 2 ppm", or a
    formula in the line's length d. `refraction` (k) brings in the Earth's curvature too. `dimension` 1 or 2
    reduces slope distances and zeniths first. `angle_unit` is "gon", "deg" or "dms", for the report.
    """

    def __init__(
        self,
        title: Wording = "",
        *,
        sigma: Mapping[str, Value] | None = None,
        angle_unit: str | None = None,
        refraction: Value | None = None,
        earth_radius: Value = "6378 km",
        dimension: int | None = None,
    ) -> None:
        self._book = FieldBook(wording(title, "title"))
        self._options: dict[str, Any] = {}
        self._sources: list[Path] = []
        with at("angle_unit"):
            self._book.angle_notation = (
                None if angle_unit is None else ANGLE_UNITS[one_of(*ANGLE_UNITS)(angle_unit)]
            )
        with at("earth_radius"):
            if not 1e6 < (radius := in_si(positive(earth_radius), LENGTH)) < 1e12:
                raise SymadjError(f'{radius:g} m is no radius of the Earth. Write it as "6378 km".')
        with at("refraction"):
            self._book.earth = {} if refraction is None else {"k": plain_number(refraction).si, "R": radius}
        with at("dimension"):
            self._book.dimension = None if dimension is None else whole_number(1, 3)(dimension)
        refuse_unknown(sigma or {}, KIND_NAMES, "kind in sigma:")
        for name, given in (sigma or {}).items():
            self._set_sigma(built_in_kind(name, self._book.frame), given)

    def _set_sigma(self, kind: Kind, given: Value) -> None:
        with at(f"sigma of {kind.name}"):
            is_text = isinstance(given, str)
            formula: Node = FormulaReader(["d"]).formula(
                re.sub(r"(?<=\d) ?ppm\s*$", " ppm*d", given) if isinstance(given, str) else given
            )
            found = Dimensions({"d": LENGTH}).of(formula)
            is_bare = not is_text and not names_in(formula) and not self._sources and found == Dimension()
            if is_zero(formula):
                raise SymadjError(
                    "a sigma of zero would be an infinite weight. Give a realistic, positive one."
                )
            if not is_bare and (
                not found.matches(kind.dimension) or found.is_angle != kind.dimension.is_angle
            ):
                raise SymadjError(
                    f"{quoted(given)} is {found}, but {kind.dimension} is needed. Write it with a unit, as "
                    'in "1 mm" or "3 cc".'
                )
            self._book.sigmas[kind.name] = formula

    def point(
        self,
        id: object,
        y: Value | None = None,
        x: Value | None = None,
        H: Value | None = None,
        role: str = "new",
    ) -> None:
        """`role` is "fixed", "new" or "datum"; or "fixed_yx" or "fixed_H", with the rest new.

        Coordinates that are left out are computed from the observations.
        """
        with at(f"point {id}"):
            east, north, height = (math.nan if given is None else in_si(given, LENGTH) for given in (y, x, H))
            first, second, third = ROLES[one_of(*ROLES)(role)]
        self._book.add_point(str(id), Point((east, north, height), (first, second, third)))

    def kind(
        self, name: str, expr: Formula, *, sigma: Value | None = None, data: Mapping[str, str] | None = None
    ) -> None:
        """Add a kind of observation by its formula, as text or in SymPy symbols.

        The formula may use y_i, x_i, H_i of the station, y_j … of the target, y_k … of a backsight, the set's
        orientation o, and the names in `data`, which maps each to its unit.
        """
        with at(f"kind {name}"):
            if (name := name_of(name)) in (*KIND_NAMES, *self._book.own_kinds):
                raise SymadjError("there is already a kind of this name. Choose another.")
            own = {name_of(key): read_unit(unit).dimension for key, unit in (data or {}).items()}
            formula = FormulaReader(_UNKNOWNS | own).formula(expr)
            kind = Kind(name, symbol_of(name).latex, formula, Dimensions(_UNKNOWNS | own).of(formula), own)
            if not COORDINATES.keys() & set(kind.unknowns):
                raise SymadjError("its formula holds no coordinate. Use y_i, x_i, H_i, y_j, x_j or H_j.")
            self._book.own_kinds[name] = kind
        if sigma is not None:
            self._set_sigma(kind, sigma)

    def observation(
        self,
        kind: str,
        station: object,
        target: object,
        value: Value,
        sigma: Value | None = None,
        *,
        back: object = None,
        set: object = "",
        instrument_height: Value | None = None,
        target_height: Value | None = None,
        length: Value | None = None,
        **data: Value,
    ) -> tuple[str, int]:
        """Add one observation, and return its kind and its index in that kind.

        An "angle" runs clockwise from `back` to `target`. The kinds "y", "x" and "H" are observed
        coordinates, with None as the target. `length` is the line's, for a sigma that needs it.
        """
        refuse_unknown([kind], [*KIND_NAMES, *self._book.own_kinds], "kind")
        own = self._book.own_kinds.get(kind) or built_in_kind(kind, self._book.frame)
        ends = tuple(str(end) for end in (station, target, back) if end is not None)
        with at(f"{kind} {' → '.join(ends[:2])}"):
            if len(ends) != own.ends:
                raise SymadjError(
                    f"this kind joins {own.ends} point(s), not {len(ends)}. Check target and back."
                )
            refuse_unknown(data, own.data, "argument")
            lengths = {"h_i": instrument_height, "h_j": target_height, "d": length}
            numbers = {key: in_si(given, LENGTH) for key, given in lengths.items() if given is not None}
            numbers |= {key: in_si(given, own.data[key]) for key, given in data.items()}
            for missing in own.data.keys() - numbers.keys():
                raise SymadjError(f"its formula needs {missing}. Pass it as {missing}=….")
            row = Row(
                ends,
                in_si(value, own.dimension),
                math.nan if sigma is None else in_si(sigma, own.dimension),
                "",
                str(set),
                numbers or None,
            )
        typed = as_quantity(value).notation
        if self._book.angle_notation is None and typed.unit in (GON, DEGREE):
            self._book.angle_notation = Notation(typed.unit, 0, 3 if typed.parts > 1 else 1)
        self._book.rows[kind].append(row)
        return kind, len(self._book.rows[kind]) - 1

    def covariance(self, observations: Sequence[tuple[str, int]], matrix: Any) -> None:
        """The covariance matrix, in SI, of observations that `observation` returned.

        It replaces their sigmas.
        """
        array, count = np.asarray(matrix, dtype=float), len(observations)
        earlier = {row for rows, *_ in self._book.correlated for row in rows}
        if len({*observations} - earlier) < count or not all(
            0 <= index < len(self._book.rows.get(kind, ())) for kind, index in observations
        ):
            raise SymadjError(
                "covariance: give what observation() returned, and each observation in one group only."
            )
        if array.shape != (count, count) or not np.allclose(array, array.T, 1e-9, 0):
            raise SymadjError(
                f"covariance: the matrix must be symmetric, with {count} rows, one for each observation."
            )
        first, second = np.triu_indices(count)
        self._book.correlate(list(observations), first, second, array[first, second])

    def solve(self, *, relative: Any = None, steps: bool | None = None, **options: Any) -> NetworkSolution:
        """Adjust. The options are iterations, sigma0, variance and confidence.

        `relative` asks for relative ellipses: pairs of ids, or True for all observed lines. `steps` adds the
        step-by-step page of a small network to its report.
        """
        from symadj.network.adjustment.solve import solve_network  # it brings in SciPy

        given = self._options | {
            key: value
            for key, value in {"relative": relative, "steps": steps, **options}.items()
            if value is not None
        }
        with at(self._sources[0] if self._sources else ""):
            pairs, with_steps = given.pop("relative", None), flag(given.pop("steps", False))
            refuse_unknown(given, OPTIONS, "option for a network:")
            solution = NetworkSolution(
                solve_network(self._book.frozen(read_options(given), pairs)), with_steps, self._sources
            )
        for message in solution.warnings:
            warnings.warn(message, SymadjWarning, stacklevel=2)
        return solution

    def __repr__(self) -> str:
        return f"<symadj.Network {self._book.title!r}>"
