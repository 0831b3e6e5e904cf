"""This module defines Network, with which a user builds and solves a geodetic network."""

import inspect
import math
import operator
import warnings
from collections.abc import Iterable, Mapping, Sequence, Sized
from decimal import Decimal
from itertools import product
from numbers import Real
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from symadj.document.language import Wording, language, wording
from symadj.document.printable import FilePath, Headings
from symadj.errors import Notice, SymadjError, SymadjWarning, at, quoted, refuse_unknown
from symadj.formulas.dimensions import Dimensions
from symadj.formulas.reader import Formula, FormulaReader, SymbolOrName
from symadj.formulas.symbols import symbol_of
from symadj.least_squares.linalg import Array
from symadj.model.declarations import Declarations
from symadj.model.inputs import name_of
from symadj.model.options import Option, hidable, read_options
from symadj.network.axes import COORDINATES, ORIENTATION, Convention
from symadj.network.field_book import FieldBook, Handle, Point, read_face
from symadj.network.kinds import HEIGHTS, LINE_LENGTH, Kind
from symadj.network.model import Role, described
from symadj.network.omissions import add_notice
from symadj.network.packed_angles import PACKED, unpacked
from symadj.network.report.notices import warning_texts
from symadj.network.results import NetworkResult
from symadj.network.rows import Row
from symadj.network.sigmas import row_sigma
from symadj.network.solution import NetworkSolution, PointId, counted
from symadj.problem.problem import Problem, declarations_of, problem_of
from symadj.problem.solution import Solution
from symadj.procedure.method import Method
from symadj.units.digits import DMS
from symadj.units.dimension import ANGLE, LENGTH, Dimension
from symadj.units.quantity import (
    Notation,
    PintQuantity,
    PintUnit,
    Value,
    as_measure,
    as_quantity,
    as_unit,
    is_pint,
    read_quantity,
)
from symadj.units.settings import flag, one_of, plain_number, positive, whole_number
from symadj.units.unit import DEGREE, GON

ANGLE_UNITS = {"gon": Notation(GON, 0), "deg": Notation(DEGREE, 0), "dms": DMS, PACKED: DMS}
OPTIONS = (
    "iterations",
    "sigma0",
    "variance",
    "confidence",
    "confidence_factor",
    "length_unit",
    "method",
    "hide",
    "show",
)
_FIXED, _NEW, _DATUM = Role.FIXED, Role.NEW, Role.DATUM
ROLES = {
    "fixed": (_FIXED, _FIXED, _FIXED),
    "new": (_NEW, _NEW, _NEW),
    "datum": (_DATUM, _DATUM, _DATUM),
    "fixed_yx": (_FIXED, _FIXED, _NEW),
    "fixed_h": (_NEW, _NEW, _FIXED),
}
_UNKNOWNS = dict.fromkeys(COORDINATES, LENGTH) | {ORIENTATION: ANGLE}
_Entry = TypeVar("_Entry")
_ASYMMETRY = 1e-9  # relative, that rounding explains in a covariance matrix
_LEAST_RADIUS, _LARGEST_RADIUS = 1e6, 1e12  # m: 6378 is in km, and a huge one makes the Earth flat
_LEAST_SCALE, _LARGEST_SCALE = 0.9, 1.1  # beyond any map projection's; 400 would be in ppm
_LARGEST_CENTRING = 0.5  # m: a larger number was meant in mm


class Network:
    """A Network holds points and the observations between them, to be adjusted by least squares.

    y is east and x is north. A value is text with a unit, a Pint quantity, or a bare number in metres or
    radians.

    Parameters
    ----------
    title : str or mapping
        The report's title, or one for each language.
    text, markup, picture, headings, notes, hide, show : optional
        The statement of an exercise, and the rest of its page, as for a `Problem`. A placeholder names a
        point by its id, as in {H_Rp 12=}.
    sigma : mapping, optional
        For each kind, the σ of the observations that have none of their own: "3 cc", "±2 mm + 2 ppm", or a
        formula in the line's length d, such as "1 mm*sqrt(d/(1 km))".
    angle_unit : {"gon", "deg", "dms", "dd.mmss"}, optional
        The unit of the report's angles, by default that of the first angle. With "dd.mmss", a bare
        45.3012 is 45°30′12″.
    refraction : float, optional
        The coefficient k. It adds (1 − k)·d/2R to zenith angles; without it the frame is plain Cartesian.
    earth_radius : value
        R, in metres. It counts only with `refraction`.
    dimension : {1, 2, 3}, optional
        1 or 2 first reduces slope distances and zeniths to height differences or horizontal distances.
    axes : {"y-east", "x-east"}
        With "x-east", points and vectors are given, and are reported, with x east and y north. JSON, the
        result's `point` and the formulas of your own kinds keep y east.
    scale : float
        Grid distance over ground distance. The coordinates are on the grid, and distances on the ground.
    centring : value, optional
        The σ, in metres, of centring the instrument and each target. It adds 2c² to the variance of a
        distance d, and 2c²/d² to that of a direction.

    Examples
    --------
    >>> import symadj as sa
    >>> net = sa.Network("A levelling loop", sigma={"height_difference": "1 mm"})
    >>> net.point("A", H="300 m", role="fixed")
    >>> net.point("B")
    >>> net.point("C")
    >>> for start, end, rise in [("A", "B", 1.002), ("B", "C", 0.500), ("C", "A", -1.499)]:
    ...     handle = net.observation("height_difference", start, end, rise)
    >>> net
    <symadj.Network 'A levelling loop': 3 points, 3 observations>
    >>> point = net.solve().point("B")
    >>> print(f"{point['H']:.4f} m ± {1000 * point['sigma_H']:.1f} mm")
    301.0010 m ± 1.4 mm
    """

    def __init__(
        self,
        title: Wording = "",
        text: Wording = "",
        *,
        sigma: Mapping[str, Value | Formula] | None = None,
        angle_unit: str | PintUnit | None = None,
        refraction: Value | None = None,
        earth_radius: Value = "6378 km",
        dimension: int | None = None,
        axes: str = "y-east",
        scale: Value = 1,
        centring: Value | None = None,
        markup: str | None = None,
        picture: FilePath | None = None,
        headings: Headings = None,
        notes: Mapping[str, Wording] | None = None,
        hide: Sequence[str] | None = None,
        show: Sequence[str] | None = None,
    ) -> None:
        self._book = book = FieldBook(wording(title, "title"))
        book.stated = statement_of(text, markup=markup, picture=picture, headings=headings, notes=notes)
        book.options = {key: words for key, words in (("hide", hide), ("show", show)) if words}
        read_options(book.options)
        with at("angle_unit"):
            book.angle_notation = None if angle_unit is None else _angle_notation(angle_unit)
            book.packs_angles = str(angle_unit).strip().lower() == PACKED
        with at("axes"):
            book.convention = Convention(is_x_east=one_of("y-east", "x-east")(axes) == "x-east")
        with at("scale"):
            book.scale = plain_number(scale).si
            if not _LEAST_SCALE < book.scale < _LARGEST_SCALE:
                raise SymadjError(f"{book.scale:g} is no scale of a grid. Give a factor such as 0.9996.")
        with at("centring"):
            book.centring = 0.0 if centring is None else as_measure(centring, LENGTH)
            if not 0 <= book.centring < _LARGEST_CENTRING:
                raise SymadjError(f'{book.centring:g} m is no error of centring. Write it as "1 mm".')
        with at("earth_radius"):
            positive(earth_radius)
            if not _LEAST_RADIUS < (radius := as_measure(earth_radius, LENGTH)) < _LARGEST_RADIUS:
                raise SymadjError(f'{radius:g} m is no radius of the Earth. Write it as "6378 km".')
        with at("refraction"):
            book.earth = {} if refraction is None else {"k": plain_number(refraction).si, "R": radius}
        with at("dimension"):
            book.dimension = None if dimension is None else whole_number(1, 3)(dimension)
        for name, given in _entries(sigma, "sigma", '{"distance": "1 mm"}'):
            refuse_unknown([name], book.kinds, "kind in sigma:")
            book.set_sigma(
                book.kinds[book.convention.name(name)], given, may_be_bare=not isinstance(given, str)
            )

    def point(
        self,
        id: PointId,
        y: Value | None = None,
        x: Value | None = None,
        H: Value | None = None,
        role: str = "new",
        *,
        sigma_y: Value | None = None,
        sigma_x: Value | None = None,
        sigma_H: Value | None = None,
    ) -> None:
        """Add a point.

        Parameters
        ----------
        id : str or int
            Its name.
        y, x, H : value, optional
            East, north and height, in metres. Those that are left out are computed from the observations.
        role : {"new", "fixed", "datum", "fixed_yx", "fixed_H"}
            The corrections to the "datum" points of a free network have the least sum of squares.
            "fixed_yx" and "fixed_H" fix only those coordinates.
        sigma_y, sigma_x, sigma_H : value, optional
            In metres. A coordinate with a σ is weighted control: it is observed, and adjusted.

        Examples
        --------
        A new point needs no coordinates. Its σ includes that of the benchmark, √(4² + 3²) mm:

        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("R", H="295.410 m", sigma_H="4 mm")
        >>> net.point(17)
        >>> handle = net.observation("height_difference", "R", 17, "1.204 m", "3 mm")
        >>> point = net.solve().point(17)
        >>> print(f"{point['H']:.3f} m ± {1000 * point['sigma_H']:.1f} mm")
        296.614 m ± 5.0 mm
        """
        with at(f"point {id}"):
            if self._book.convention.is_x_east:
                y, x, sigma_y, sigma_x = x, y, sigma_x, sigma_y
            east, north, height, *sigmas = (
                math.nan if given is None else as_measure(given, LENGTH)
                for given in (y, x, H, sigma_y, sigma_x, sigma_H)
            )
            roles = ROLES[one_of(*ROLES)(role)]
        self._book.add_point(_id_text(id), Point((east, north, height), roles, "", tuple(sigmas)))

    def kind(
        self,
        name: SymbolOrName,
        expr: Formula,
        *,
        sigma: Value | Formula | None = None,
        data: Mapping[str, str | PintUnit] | None = None,
    ) -> None:
        """Add a kind of observation by its formula.

        Parameters
        ----------
        name : str
            The name by which `observation` takes it.
        expr : str or sympy.Expr
            The observed value, in y_i, x_i, H_i of the station, y_j … of the target, y_k … of a backsight,
            the set's orientation o, and the names in `data`.
        sigma : value or formula, optional
            The σ of the observations that have none of their own.
        data : mapping, optional
            A unit for each further name in the formula, which tells its dimension. Every observation gives
            their values; a bare one is in SI units or radians.

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("A", H="300 m", role="fixed")
        >>> net.point("B", H="301 m")
        >>> net.kind("staff_reading", "H_i + h - H_j", sigma="1 mm", data={"h": "m"})
        >>> net.observation("staff_reading", "A", "B", "0.400 m", h="1.500 m")
        ('staff_reading', 0)
        >>> round(net.solve().point("B")["H"], 3)
        301.1
        """
        with at(f"kind {name}"):
            if (name := name_of(name)) in self._book.kinds:
                raise SymadjError("there is already a kind of this name. Choose another.")
            units = {name_of(key): as_unit(unit) for key, unit in _entries(data, "data", '{"h": "m"}')}
            dimensions = {key: unit.dimension for key, unit in units.items()}
            reserved = {*_UNKNOWNS, *inspect.signature(Network.observation).parameters} - {"data"}
            for taken in dimensions.keys() & reserved:
                raise SymadjError(f"{taken} in data already means something else. Choose another name.")
            formula = FormulaReader(_UNKNOWNS | dimensions).formula(expr)
            dimension = Dimensions(_UNKNOWNS | dimensions).of(formula)
            kind = Kind(name, symbol_of(name).latex, "l", dimension, formula, data_units=units)
            if not kind.coordinates:
                raise SymadjError("its formula holds no coordinate. Use y_i, x_i, H_i, y_j, x_j or H_j.")
        if sigma is not None:
            self._book.set_sigma(kind, sigma, may_be_bare=not isinstance(sigma, str))
        self._book.kinds[name] = kind

    def observation(
        self,
        kind: str,
        station: PointId,
        target: PointId | None,
        value: Value,
        sigma: Value | Formula | None = None,
        *,
        back: PointId | None = None,
        set: str | int = "",
        instrument_height: Value | None = None,
        target_height: Value | None = None,
        length: Value | None = None,
        face: int | str | None = None,
        use: bool = True,
        name: str = "",
        **data: Value,
    ) -> Handle:
        """Add one observation.

        Parameters
        ----------
        kind : str
            "direction", "angle", "azimuth", "distance", "slope_distance", "zenith", "height_difference";
            "dy", "dx", "dH" of a vector; "y", "x", "H" for an observed coordinate; or a `kind` of your own.
        station, target : str or int
            The ids of its points. An observed coordinate has None as its target.
        value : value
            In metres or radians, if it is bare.
        sigma : value or formula, optional
            Its standard deviation, in any form that `Network` takes. By default it is the kind's.
        back : str or int, optional
            The point from which an "angle" runs clockwise to `target`.
        set : str or int, optional
            A station's directions have one orientation for each set.
        instrument_height, target_height : value, optional
            Their heights above the points, in metres, for slope distances and zeniths.
        length : value, optional
            The line's length, in metres, for a σ that needs it. By default it is the measured distance, or
            else comes from the coordinates.
        face : {1, 2}, optional
            The telescope's face. By default it is told from the line's zenith, or from its other reading.
        use : bool
            False leaves it out, with a warning. Its handle then stands for nothing.
        name : str, optional
            Its symbol in `as_problem`, such as "alpha".
        **data : value
            The further names in the formula of a kind of your own.

        Returns
        -------
        tuple of str and int
            Its handle for `covariance`: its kind, and its index in that kind.

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("A", 0, 0, role="fixed")
        >>> net.point("B")
        >>> net.observation("azimuth", "A", "B", "90°00'00″", "5″")
        ('azimuth', 0)
        >>> net.observation("distance", "A", "B", "500 m", "±2 mm + 2 ppm")
        ('distance', 0)
        >>> round(net.solve().point("B")["sigma_y"], 6)
        0.003
        """
        book = self._book
        kind = str(kind)
        refuse_unknown([kind], book.kinds, "kind")
        book_kind = book.kinds[book.convention.name(kind) if book.kinds[kind].is_built_in else kind]
        ends = tuple(_id_text(end) for end in (station, target, back) if end is not None)
        with at(described(kind, ends)):
            refuse_unknown(data, book_kind.data_units, "argument")
            lengths = zip((*HEIGHTS, LINE_LENGTH), (instrument_height, target_height, length), strict=True)
            numbers = {key: as_measure(given, LENGTH) for key, given in lengths if given is not None}
            numbers |= {key: as_measure(given, book_kind.data[key]) for key, given in data.items()}
            if book.packs_angles and book_kind.is_angle and isinstance(value, str | Real | Decimal):
                value = unpacked(value if isinstance(value, str) else f"{float(value):.10f}")
            typed = read_quantity(value, rounded_sixty=True) if isinstance(value, str) else as_quantity(value)
            measured = as_measure(
                typed if book_kind.is_angle and typed.unit == DEGREE else value, book_kind.dimension
            )
            stated_sigma = math.nan if sigma is None else row_sigma(sigma, book_kind.dimension)
            row = Row(
                ends,
                measured,
                stated_sigma,
                "",
                str(set),
                numbers or None,
                0 if face is None else read_face(face),
                str(name),
            )
            if not flag(use):
                add_notice(book, "switched_off", (described(kind, ends),))
                return book_kind.name, -1
        handle = book.add_observation(book_kind, row)
        _warn_of_bare_data(book, book_kind, data)
        if book.angle_notation is None and typed.unit in (GON, DEGREE):
            book.angle_notation = Notation(typed.unit, 0, 3 if typed.notation.parts > 1 else 1)
        return handle

    def covariance(self, observations: Sequence[Handle], matrix: ArrayLike | PintQuantity) -> None:
        """Give a group of observations their covariance matrix, in place of their sigmas.

        Parameters
        ----------
        observations : sequence of handles
            What `observation` returned. Each may be in one group only.
        matrix : array, DataFrame or Pint quantity
            Symmetric, in the order of `observations`. Bare numbers are in m², rad² and m·rad.

        Examples
        --------
        Two readings with a correlation of 0.5 give a σ of 2 mm·√(1.5/2):

        >>> import symadj as sa
        >>> net = sa.Network()
        >>> net.point("A", H=0, role="fixed")
        >>> net.point("B")
        >>> pair = [net.observation("height_difference", "A", "B", rise) for rise in (1.001, 1.003)]
        >>> net.covariance(pair, [[4e-6, 2e-6], [2e-6, 4e-6]])
        >>> round(net.solve(variance="apriori").point("B")["sigma_H"], 6)
        0.001732
        """
        book = self._book
        with at("covariance"):
            handles = _handles(observations, book)
            array = _covariances(matrix, [book.kinds[kind].dimension for kind, _ in handles])
        first, second = np.triu_indices(len(handles))
        book.correlate(handles, first, second, array[first, second])

    def part(
        self,
        text: Wording,
        ask: Mapping[str, float] | Sequence[str] = (),
        *,
        by_hand: float = 0,
        note: Wording = "",
        room: Value | None = None,
    ) -> None:
        """Add a part a), b), … to the exercise. The solution, the form, the key and the marks follow it.

        Parameters
        ----------
        text, by_hand, note, room
            As for `Problem.part`.
        ask : mapping or list
            The points of each entry, by its key in `check`, as "values/H_B" or "ellipses/T-3". In place of a
            name, a point's id, an axis or a kind asks for all that belongs to it, as "residuals/distance".

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network(sigma={"height_difference": "2 mm"})
        >>> net.point("Rp 12", H="300.000 m", role="fixed")
        >>> net.point("T-3")
        >>> pair = [net.observation("height_difference", "Rp 12", "T-3", rise) for rise in (1.001, 1.005)]
        >>> net.part("Find the height of T-3.", {"values/H_T-3": 2})
        >>> sa.check(net, {"values": {"H_T3": "301.003 m"}}).to_dict()["points"]
        2
        """
        problem_of(self._book.stated).part(text, ask, by_hand=by_hand, note=note, room=room)

    def marking(self, ask: Mapping[str, float] | Sequence[str] = (), tolerance: str = "hand") -> None:
        """Say what an exercise with no parts asks for, and how near an answer must be.

        Parameters
        ----------
        ask : mapping or list, optional
            As for `part`.
        tolerance : str
            "hand", "strict", or a percentage such as "1 %".

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network(sigma={"height_difference": "2 mm"})
        >>> net.point("A", H="300.000 m", role="fixed")
        >>> net.point("B")
        >>> pair = [net.observation("height_difference", "A", "B", rise) for rise in (1.001, 1.005)]
        >>> net.marking({"values/H": 3}, "strict")
        >>> sa.check(net, {"values": {"H_B": "301.003 m"}}).to_dict()["points"]
        3
        """
        problem_of(self._book.stated).marking(ask, tolerance)

    def solve(
        self,
        *,
        relative: bool | Sequence[Sequence[PointId]] | None = None,
        steps: bool | None = None,
        reject: bool | None = None,
        variance_components: bool | None = None,
        **options: Option,
    ) -> NetworkSolution | Solution:
        """Adjust the network: find the coordinates and orientations that make vᵀPv least.

        Parameters
        ----------
        relative : bool or pairs of ids, optional
            The lines that get a relative ellipse; True for all observed ones.
        steps : bool, optional
            Adds the step-by-step page of a small network to its report.
        reject : bool, optional
            Leaves out the observation with the largest standardised residual w and adjusts again, until none
            fails. Sound data lose one with a probability of at most 1 − `confidence`.
        variance_components : bool, optional
            Estimates a factor on the σ² of each kind, vᵀPv / (σ₀² Σrᵢ), and adjusts with it.
        **options
            `iterations`, the most passes to make; `sigma0`, the a-priori σ of unit weight (1); `variance`,
            "aposteriori" or "apriori", for the σ₀ that scales the precision; `confidence` (0.95); and
            `confidence_factor`, "F" or "chi2"; `hide` and `show`. With `method="conditional"` the result
            is the solution of `as_problem()`.

        Returns
        -------
        NetworkSolution
            With parts, its page is arranged by them. Each of its warnings is also issued as a SymadjWarning.

        Raises
        ------
        SymadjError
            If a point is not determined or the passes do not converge. It names the points and rows.

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network("Arcs", sigma={"distance": "2 mm"})
        >>> net.point("T")
        >>> for name, y, x, length in [("A", 0, 0, 50.002), ("B", 60, 0, 50.0), ("C", 30, 90, 49.999)]:
        ...     net.point(name, y, x, role="fixed")
        ...     handle = net.observation("distance", name, "T", length)
        >>> point = net.solve(variance="apriori").point("T")
        >>> round(point["y"], 3), round(point["x"], 3)
        (30.002, 40.001)
        """
        book, asked = self._book, {"relative": relative, "steps": steps, **options}
        asked |= {"reject": reject, "variance_components": variance_components}
        given = book.options | {key: value for key, value in asked.items() if value is not None}
        if given.get("method") == Method.CONDITIONAL:
            return self._as_problem(given).solve()
        with at(book.sources[0] if book.sources else ""):
            solution = NetworkSolution(
                self._adjusted(given),
                flag(given.get("steps", False)),
                tuple(book.sources),
                book.stated.copy(),
            )
        for message in solution.warnings:
            warnings.warn(message, SymadjWarning, stacklevel=2)
        return solution

    def as_problem(self, method: str | None = None) -> Problem:
        """Return the network as an ordinary problem with a sketch, to save, edit, mark or vary.

        Parameters
        ----------
        method : {"conditional", "parametric"}, optional
            By default that of the network's file, or else "parametric" if it has parts. Otherwise the
            conditions of a levelling or plane network are found as a surveyor would choose them.

        Returns
        -------
        Problem

        Examples
        --------
        >>> import symadj as sa
        >>> net = sa.Network("A loop", sigma={"height_difference": "2 mm"})
        >>> net.point("A", H=100, role="fixed")
        >>> net.point("B"), net.point("C")
        (None, None)
        >>> for start, end, rise in [("A", "B", 0.250), ("B", "C", 0.300), ("A", "C", 0.556)]:
        ...     handle = net.observation("height_difference", start, end, rise)
        >>> round(net.as_problem().solve().residual("Delta_h_AB"), 6)
        0.002
        """
        return self._as_problem(self._book.options | ({"method": method} if method else {}))

    def _as_problem(self, given: Mapping[str, object]) -> Problem:
        """Adjust the network with the options `given`, issue its warnings, and return it as a problem.

        Unless `given` names a method, it is the conditional one; but a network with a question, or an
        exercise with a kind that conditions cannot use, gets the parametric one. Too many observations are
        refused, as are invalid options and a network that cannot be adjusted or posed by that method.
        """
        from symadj.network.conditions.geometry import can_enter_conditions
        from symadj.network.exercise import exercise, refuse_too_large  # it brings in SciPy

        book = self._book
        with at(book.sources[0] if book.sources else ""):
            refuse_too_large(sum(map(len, book.rows.values())), book.has_question)
            result = self._adjusted(given)
            has_conditions = all(can_enter_conditions(group.kind) for group in result.network.groups)
            is_parametric = book.has_question or (book.is_exercise and not has_conditions)
            usual = Method.PARAMETRIC if is_parametric else Method.CONDITIONAL
            problem = exercise(result, method := Method(str(given.get("method", usual))), book.stated)
        declarations_of(problem).sources.extend(book.sources)
        # Conditions need no datum, and give a free network no coordinates.
        notices = [
            notice
            for notice in result.notices
            if method is Method.PARAMETRIC or notice.key != "datum_on_computed"
        ]
        for message in warning_texts(notices):
            warnings.warn(message, SymadjWarning, stacklevel=3)
        return problem

    def _adjusted(self, asked: Mapping[str, object]) -> NetworkResult:
        """Adjust the network with the options of `solve` that `asked` holds, and return the result.

        Unknown or invalid options are refused, and so is a network that cannot be adjusted.
        """
        from symadj.network.adjustment.solve import solve_network  # it brings in SciPy

        given = {key: value for key, value in asked.items() if key != "steps"}
        refuse_unknown(
            [str(given.pop("method", "parametric"))], ("parametric", "conditional"), "method of a network:"
        )
        pairs = given.pop("relative", None)
        rejects, estimates = (flag(given.pop(key, False)) for key in ("reject", "variance_components"))
        refuse_unknown(given, OPTIONS, "option for a network:")
        return solve_network(self._book, read_options(given), pairs, rejects, estimates)

    def __copy__(self) -> Self:
        duplicate = object.__new__(type(self))
        vars(duplicate).update(vars(self), _book=self._book.copy())
        return duplicate

    def __repr__(self) -> str:
        book = self._book
        points, rows = len(book.points), sum(map(len, book.rows.values()))
        return (
            f"<symadj.Network {language('en').choose(book.title)!r}: "
            f"{counted(points, 'point')}, {counted(rows, 'observation')}>"
        )


def statement_of(text: Wording, **others: Any) -> Declarations:
    """Return the declarations of an untitled Problem that has this `text` and the `others` of its arguments.

    What a Problem refuses is refused, and so is a note for an unknown section.
    """
    stated = declarations_of(Problem("", text, **others))
    with at("notes"):
        refuse_unknown(stated.notes, hidable(), "section")
    return stated


def field_book_of(network: Network) -> FieldBook:
    return network._book


def _angle_notation(unit: str | PintUnit) -> Notation:
    """Return the notation that the setting `angle_unit` stands for, given as text or as a Pint unit.

    An unknown unit is refused.
    """
    if not isinstance(unit, str) and hasattr(unit, "dimensionality"):
        known_unit = as_unit(unit)
        unit = "deg" if known_unit == DEGREE else known_unit.text
    return ANGLE_UNITS[one_of(*ANGLE_UNITS)(unit)]


def _entries(given: Mapping[str, _Entry] | None, what: str, example: str) -> Iterable[tuple[str, _Entry]]:
    """Return the keys and values of the optional dictionary `given`.

    Anything else is refused, with the argument's name `what` and an `example`.
    """
    if given is not None and not hasattr(given, "items"):
        raise SymadjError(f"{what} takes a dictionary such as {example}, not {quoted(given)}.")
    return () if given is None else given.items()


def _id_text(id: object) -> str:
    """Return a point's id as text. Refuse None, NaN, a list, a dictionary and a set."""
    if id is None or isinstance(id, list | dict | set) or (isinstance(id, float) and math.isnan(id)):
        raise SymadjError(f"{quoted(id)} is no id of a point. Give a text or a number.")
    return str(id)


def _warn_of_bare_data(book: FieldBook, kind: Kind, data: Mapping[str, Value]) -> None:
    """Add a notice to `book` for each nonzero bare number in `data` whose declared unit is not SI.

    Such a number is read as SI. A notice that the book has already is not repeated.
    """
    for key, given in data.items():
        if (
            (unit := kind.data_units[key]).size != 1
            and (quantity := as_quantity(given)).si
            and not quantity.unit.symbols
        ):
            notice = Notice("bare_data", (f"{key} [{unit.text}] ({kind.name})",))
            if notice not in book.notices:
                book.notices.append(notice)


def _handles(given: Iterable[Handle], book: FieldBook) -> list[Handle]:
    """Return `given` as a list of handles.

    Refuse an empty list, and a handle that is unknown, repeated, or already in a covariance matrix.
    """
    try:
        handles = [(str(kind), operator.index(index)) for kind, index in given]
    except (TypeError, ValueError):
        handles = []
    are_known = all(0 <= index < len(book.rows.get(kind, ())) for kind, index in handles)
    if not (handles and are_known and len(set(handles) - book.in_correlations) == len(handles)):
        raise SymadjError(
            "give a list of what observation() returned, and each observation in one group only."
        )
    return handles


def _covariances(matrix: Any, dimensions: Sequence[Dimension]) -> Array:
    """Return `matrix` in SI units, as the covariance matrix of observations with these `dimensions`.

    It may have a unit as a whole, or in each cell. It is refused unless it is square, finite and symmetric.
    """
    count, size = len(dimensions), 1.0
    if is_pint(matrix):
        for first, second in product(set(dimensions), repeat=2):
            size = as_measure(1 * matrix.units, first * second)
        matrix = matrix.magnitude
    rows = matrix if isinstance(matrix, list | tuple) else np.atleast_1d(np.asarray(matrix)).tolist()
    is_square = len(rows) == count and all(
        not isinstance(row, str) and isinstance(row, Sized) and getattr(row, "ndim", 1) and len(row) == count
        for row in rows
    )
    if is_square:
        array = size * np.array(
            [
                [
                    entry if isinstance(entry, float) else as_measure(entry, first * second)
                    for entry, second in zip(row, dimensions, strict=True)
                ]
                for row, first in zip(rows, dimensions, strict=True)
            ]
        )
        if not np.isfinite(array).all():
            raise SymadjError("the matrix has an entry that is no finite number. Correct it.")
        if np.allclose(array, array.T, _ASYMMETRY, 0):
            return np.asarray(array)
    raise SymadjError(f"the matrix must be symmetric, with {count} rows, one for each observation.")
