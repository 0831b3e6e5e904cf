"""This module holds a network as it is declared: its settings, points and rows, in SI and as they were read.

Calls, tables and Gama files all fill it through `add_point` and `add_observation(s)`, which hold the checks.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from symadj.document.language import Wording
from symadj.errors import Notice, SymadjError, at, quoted
from symadj.formulas.compiled import evaluate
from symadj.formulas.tree import Node, is_zero
from symadj.least_squares.linalg import Array
from symadj.model.declarations import Declarations
from symadj.network.axes import AXES, AxisConvention, Convention
from symadj.network.kinds import KINDS, LINE_LENGTH, Kind
from symadj.network.model import END_NAMES, Role, described
from symadj.network.rows import Row, Rows
from symadj.network.sigmas import sigma_formula
from symadj.units.quantity import Notation

Handle = tuple[str, int]  # an observation's kind, and its index in that kind
FULL_TURN = 2 * math.pi + 1e-9  # with room for the rounding of 400 gon
# No D: it is "direct", face I, in English, and "desno", face II, in Slovene.
_FACES = {
    word: face
    for face, words in ((1, "1 i l f1 fl left direct kl levo"), (2, "2 ii r f2 fr right reverse kd desno"))
    for word in words.split()
}


class Point(NamedTuple):
    """A Point holds what was declared of one point, and its `place` in a file, for messages."""

    coordinates: tuple[float, float, float] = (math.nan, math.nan, math.nan)  # y, x, H; NaN if not given
    roles: tuple[Role, Role, Role] = (Role.NEW, Role.NEW, Role.NEW)
    place: str = ""
    sigmas: tuple[float, ...] = ()  # of weighted control: for y, x and H, with NaN where there is none


class Correlations(NamedTuple):
    """Correlations hold a coefficient `rho` for each pair (`first`, `second`) of the listed observations."""

    handles: Sequence[Handle]
    first: Array  # places among the handles
    second: Array
    rho: Array


@dataclass
class FieldBook:
    """A FieldBook holds a network's settings, points and observations as they were read."""

    title: Wording = ""
    sources: list[Path] = field(default_factory=list)  # the files that it came from
    options: dict[str, object] = field(default_factory=dict)  # those files' arguments for `solve`
    frame: AxisConvention = field(default_factory=AxisConvention)
    angle_notation: Notation | None = None
    packs_angles: bool = False  # a bare angle is DD.MMSS
    convention: Convention = field(default_factory=Convention)
    scale: float = 1.0  # grid distance over ground distance
    centring: float = 0.0  # the σ of setting up over a point
    earth: dict[str, float] = field(default_factory=dict)  # k and R, if curvature and refraction count
    dimension: int | None = None
    kinds: dict[str, Kind] = field(default_factory=lambda: dict(KINDS))
    sigmas: dict[str, Node] = field(default_factory=dict)  # by kind, for rows without their own
    points: dict[str, Point] = field(default_factory=dict)
    rows: dict[str, Rows] = field(default_factory=dict)  # by kind
    correlated: list[Correlations] = field(default_factory=list)
    in_correlations: set[Handle] = field(default_factory=set)  # the observations in `correlated`
    unused: dict[str, list[Row]] = field(default_factory=dict)  # by kind; they give starting values only
    leaves_out_undetermined: bool = False  # with a warning; otherwise such a point is refused
    reduces_faces: bool = True  # otherwise each reading is an observation, as it stands
    # Points that are observed, but not in the list of points.
    unlisted: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    remarks: list[Notice] = field(default_factory=list)  # how it was read: in the report, but no warnings
    stated: Declarations = field(default_factory=Declarations)  # the teacher's texts and question

    @property
    def has_question(self) -> bool:
        return bool(self.stated.parts or self.stated.marking.ask)

    @property
    def is_exercise(self) -> bool:
        return self.has_question or bool(self.stated.text or self.stated.notes or self.stated.picture)

    def copy(self) -> FieldBook:
        """Return a copy that can be changed freely: it shares only what never changes."""
        book = FieldBook(
            **{attribute.name: copy.copy(getattr(self, attribute.name)) for attribute in fields(self)}
        )
        book.rows = {name: rows.copy() for name, rows in self.rows.items()}
        book.unused = {name: list(rows) for name, rows in self.unused.items()}
        book.stated = self.stated.copy()
        return book

    def set_sigma(self, kind: Kind, given: object, may_be_bare: bool) -> None:
        """Read `given` as the default σ of `kind`, and refuse zero. With `may_be_bare`, it needs no unit."""
        with at(f"sigma of {kind.name}"):
            formula = sigma_formula(given, kind.dimension, may_be_bare or given == 0)
            if is_zero(formula):
                raise SymadjError(
                    "a sigma of zero would be an infinite weight. Give a realistic, positive one."
                )
        self.sigmas[kind.name] = formula

    def sigma_of(self, kind: str, row: Row, length: float) -> float:
        """Return the row's σ, or else the default of its `kind`, or NaN if there is neither.

        A formula is evaluated at the line length that the row gives, or else at `length`. The σ is that of
        one reading, with no centring error.
        """
        formula = row.sigma
        if isinstance(formula, float):
            if not math.isnan(formula) or kind not in self.sigmas:
                return formula
            formula = self.sigmas[kind]
        return float(evaluate(formula, {LINE_LENGTH: abs((row.data or {}).get(LINE_LENGTH, length))}))

    def observed_coordinates(self) -> set[tuple[str, int]]:
        """Return the point and the axis of each coordinate on which an observation depends."""
        return {
            (point, axis)
            for name, rows in self.rows.items()
            for end, axis in self.kinds[name].coordinates
            for point in set(rows.ends[end])
        }

    def add_point(self, name: str, point: Point) -> None:
        """Add `point` under the id `name`.

        Refuse an empty or repeated id, only one of y and x, a negative σ, and a σ of a missing coordinate.
        """
        if not name:
            raise SymadjError("the point has no id. Give it one, or delete the line.")
        if name in self.points:
            first = self.points[name].place
            raise SymadjError(
                f"point {quoted(name)} is a duplicate{first and f' of {first}'}. Keep one of them, or "
                "rename one."
            )
        if math.isnan(point.coordinates[0]) != math.isnan(point.coordinates[1]):
            raise SymadjError(f"point {quoted(name)} has only one of y and x. Give both, or neither.")
        for axis, value, sigma in zip(AXES, point.coordinates, point.sigmas, strict=False):
            if sigma < 0 or (sigma > 0 and math.isnan(value)):
                letter = self.convention.name(axis)
                raise SymadjError(
                    f"sigma_{letter} of point {quoted(name)} must be positive, and have its {letter} beside "
                    "it. Correct it, or leave it out."
                )
        self.points[name] = point

    def add_observation(self, kind: Kind, row: Row) -> Handle:
        """Add the row to those of `kind`, and return its handle.

        Faulty ends or values, and missing data, are refused. Its points and its σ may still be declared
        later, and are checked at the solve.
        """
        if fault := fault_of(kind, row.ends, row.value) or _lacking_data(kind, row):
            raise _refusal(kind, row, fault)
        (rows := self._rows_of(kind)).append(row)
        return kind.name, len(rows) - 1

    def add_observations(self, kind: Kind, rows: Rows) -> range:
        """Check and add many rows of a built-in kind, and return their indices within that kind.

        If any row is faulty, an error is raised and none is added.
        """
        for index, fault in enumerate(map(fault_of, repeat(kind), rows.lines(), rows.values)):
            if fault:
                raise _refusal(kind, rows[index], fault)
        first = len(self.rows.get(kind.name, ()))
        if rows:
            self._rows_of(kind).extend(rows)
        return range(first, first + len(rows))

    def _rows_of(self, kind: Kind) -> Rows:
        """Return the book's own rows of `kind`, first adding an empty table to the book if it has none."""
        if kind.name not in self.rows:
            self.rows[kind.name] = Rows.empty(kind.ends)
        return self.rows[kind.name]

    def correlate(self, handles: Sequence[Handle], first: Array, second: Array, covariances: Array) -> None:
        """Give the observations in `handles` a covariance matrix, which replaces their sigmas.

        `first`, `second` and `covariances` list the row, column and value of each cell of its upper triangle.
        A variance that is not positive is refused.
        """
        is_variance = first == second
        variances = np.bincount(first[is_variance], covariances[is_variance], len(handles))
        if not (variances > 0).all():
            raise SymadjError(
                "the covariance matrix has a variance that is not positive. Check its diagonal."
            )
        sigmas = np.sqrt(variances)
        for (kind, index), sigma in zip(handles, sigmas.tolist(), strict=True):
            self.rows[kind].sigmas[index] = sigma
        kept, rho = ~is_variance & (covariances != 0), covariances / sigmas[first] / sigmas[second]
        self.add_correlations(Correlations(handles, first[kept], second[kept], rho[kept]))

    def add_correlations(self, correlations: Correlations) -> None:
        """Record the correlations and the observations that are in them, unless there is no coefficient."""
        if len(correlations.rho):
            self.correlated.append(correlations)
            self.in_correlations.update(correlations.handles)


def read_face(given: object) -> int:
    """Return the telescope's face, 1 or 2, from a word such as "II", "L" or "face left". Refuse others."""
    word = str(given).strip().lower().removeprefix("face").strip(" .")
    if word not in _FACES:
        raise SymadjError(f"{quoted(given)} is no face. Write 1 or 2, I or II, or L or R.")
    return _FACES[word]


def fault_of(kind: Kind, ends: tuple[str, ...], value: float) -> str:
    """Return why `ends` and `value` cannot be an observation of this kind, or "" if they can."""
    if len(ends) != kind.ends:
        return f"this kind joins {kind.ends} point(s), not {len(ends)}. Check target and back."
    if "" in ends:
        return f"this {kind.name} lacks an id in {END_NAMES[ends.index('')]}. Write it there."
    if len(set(ends)) < len(ends):
        return f"this {kind.name} runs from {quoted(ends[0])} to the same point. Check the ids."
    if kind.is_positive and value <= 0:
        return f"a {kind.name} must be positive, and this one is not. Correct it, or leave it out."
    if kind.tells_face and value < 0:
        return (
            f"a {kind.name} must be positive, or zero for a sight straight up. Correct it, or leave it out."
        )
    if kind.tells_face and value > FULL_TURN:
        return f"this {kind.name} is more than a full turn. Check it, and its unit."
    return ""


def _lacking_data(kind: Kind, row: Row) -> str:
    """Return a message that names a value that the kind's formula needs and the row lacks, or ""."""
    for name in kind.data_units:
        if name not in (row.data or ()):
            return f"its formula needs {name}. Pass it as {name}=…."
    return ""


def _refusal(kind: Kind, row: Row, fault: str) -> SymadjError:
    """Return an error with the message `fault`, led by the row's place or else by its kind and points."""
    return SymadjError(f"{row.place or described(kind.name, row.ends)}: {fault}")
