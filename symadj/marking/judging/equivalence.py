"""This module tells whether a student's formula is the right function, at points near the data in mpmath."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symadj.formulas.arithmetic import Array, with_digits
from symadj.formulas.compiled import evaluate
from symadj.formulas.program import Program
from symadj.formulas.tree import Literal, Node, names_in, replaced, walk
from symadj.least_squares.linalg import doubles
from symadj.marking.steps.graph import Meaning
from symadj.methods.evaluation import GUARD_DIGITS, given_values
from symadj.model.model import Model
from symadj.units.quantity import Quantity

_FINE = with_digits(GUARD_DIGITS)
_POINTS = 5
_MOST_ROUNDED = 12  # literals whose rounding is allowed for
_NEAR = 1e-3  # of a typical change: the points stay on the formula's branch
_SAME_FUNCTION = 1e-13  # relative; the values are compared as doubles
_FINE_ZERO = 1e-30  # what the guard digits leave of an exact zero
_COINCIDENT = 1e-9  # relative: equal at the given values
_VISIBLY_APART = 1e-3  # relative: a counterexample must show in the printed digits
_NO_VALUE = 1e-25  # two values below this are both zero


@dataclass(frozen=True)
class Counterexample:
    """A counterexample gives the `written` and the `right` value when the variable `name` is set to `at`."""

    name: str
    at: float
    written: float
    right: float


def _is_rounded(quantity: Quantity) -> bool:
    """Tell whether a number looks rounded, as 0.7071 and 301°26′46″ do; 2, 0.5 and 180° are exact."""
    return quantity.count >= 100 and (quantity.notation.decimals > 0 or quantity.magnitude.denominator > 1)


def value_and_leeway(formula: Node, values: Mapping[str, Any]) -> tuple[Any, Any]:
    """Return a formula's value in doubles, and how far the rounding of numbers like 0.7071 can move it.

    Only the first `_MOST_ROUNDED` such numbers count.
    """
    value = evaluate(formula, values)
    leeway = 0 * value
    literals = dict.fromkeys(part for part in walk(formula) if isinstance(part, Literal))
    rounded = [part for part in literals if _is_rounded(part.quantity)]
    for literal in rounded[:_MOST_ROUNDED]:
        quantity = literal.quantity
        moved = Literal(
            Quantity(quantity.magnitude + quantity.notation.last_digit * Fraction(1, 2), quantity.notation)
        )
        leeway = leeway + np.abs(evaluate(replaced(formula, literal, moved), values) - value)
    return value, leeway


class FormulaComparison:
    """This compares a formula with what it should mean, at a few points near the data.

    Constants move only if the formula names them, and so do the variables in `held`.
    """

    def __init__(self, model: Model, formula: Node, meaning: Meaning, held: Collection[str] = ()) -> None:
        self.model, self.formula, self.meaning = model, formula, meaning
        program = model.program
        self._start = given_values(model, _FINE)
        self._moving = [
            name
            for name in program.inputs
            if (name in program.variables and name not in held) or name in names_in(formula)
        ]
        rng = np.random.default_rng(0)
        self._points = np.repeat(self._start, _POINTS, axis=1)
        for name in self._moving:
            row = program.row[name]
            self._points[row] += (
                rng.uniform(0.2, 1, _POINTS)
                * rng.choice([-1, 1], _POINTS)
                * self._typical_change(name)
                * _NEAR
            )
        self._values = self._named(self._points)
        self.written = self.of(formula)
        with np.errstate(all="ignore"):
            self._leeway = np.nan_to_num(
                value_and_leeway(formula, {name: doubles(self._values[name]) for name in names_in(formula)})[
                    1
                ]
            )

    def _typical_change(self, name: str) -> float:
        """Return a change of a variable that is large for a formula, yet keeps a network's geometry."""
        size = abs(self.model.variables[name].given.si)
        return 1.0 if self.model.dimensions[name].is_angle else min(size, 100.0) or 1.0

    def _named(self, points: Array) -> dict[str, Array]:
        """Return the value of every named quantity at these points."""
        values = self.model.program.values(points, _FINE)
        return {name: values[row] for name, row in self.model.program.row.items()}

    def of(self, formula: Node) -> Array:
        """Return a formula's value at each of the points."""
        return np.broadcast_to(evaluate(formula, self._values, _FINE), _POINTS)

    def meant(self, meaning: Meaning, values: Mapping[str, Array] | None = None) -> Array:
        """Return the right value of `meaning` at each of the points, or at `values` if they are given."""
        values = values or self._values
        if meaning.by is None:
            return np.asarray(meaning.sign * values[meaning.of])
        program = self.model.program
        formulas = {
            name: program.formulas[name] for name in program.ancestors([meaning.of]) if name != meaning.by
        }
        inputs = list(dict.fromkeys([meaning.by, *program.inputs]))
        by_one = Program(inputs, [meaning.by], formulas)
        evaluation = by_one.run(np.array([values[name] for name in inputs]), _FINE)
        return np.asarray(meaning.sign * by_one.jacobian(evaluation, [meaning.of])[0, 0])

    def equals(self, other: Array, written: Array | None = None) -> bool:
        """Tell whether the student's formula, or `written` in its place, has the values `other`.

        Its rounded numbers are allowed for. Points where `other` is not finite are skipped, but one must
        remain.
        """
        gap = (self.written if written is None else written) - other
        if self.meaning.by is None and self.meaning.of in self.model.periodic:
            gap = _FINE.wrapped(gap)
        is_defined = np.isfinite(doubles(other))
        is_close = (
            np.abs(doubles(gap)) <= _SAME_FUNCTION * np.abs(doubles(other)) + _FINE_ZERO + 1.01 * self._leeway
        )
        return bool(is_defined.any() and is_close[is_defined].all())

    @property
    def is_right(self) -> bool:
        """Tell whether the formula is the right function, also with given quantities put in as numbers."""
        if self.equals(self.meant(self.meaning)):
            return True
        held = self._put_in()
        other = FormulaComparison(self.model, self.formula, self.meaning, held) if held else None
        return bool(other and other.equals(other.meant(self.meaning)))

    def _put_in(self) -> list[str]:
        """Return the given quantities that the formula may hold as numbers: as 45°, or within a 0.7071.

        None that it names is among them. If it has any rounded number, all the other moving ones are.
        """
        numbers = [part.quantity for part in walk(self.formula) if isinstance(part, Literal)]
        sizes, named = [abs(number.si) for number in numbers], names_in(self.formula)
        has_rounded = any(map(_is_rounded, numbers))
        return [
            name
            for name in self._moving
            if name not in named
            and (
                has_rounded
                or np.isclose(sizes, abs(self.model.variables[name].given.si), _COINCIDENT, 0).any()
            )
        ]

    def coincidence(self) -> Counterexample | None:
        """Return a point where the written and the right formula differ, if they agree at the data.

        Return None if they differ at the data too, or if no round change of one variable parts them.
        """
        if not np.isclose(*self._both(self._start), rtol=_COINCIDENT, atol=_NO_VALUE):
            return None
        for name, value in self._round_changes():
            point = self._start.copy()
            point[self.model.program.row[name]] = _FINE.number(value)
            written, right = self._both(point)
            if np.isfinite([written, right]).all() and not np.isclose(
                written, right, rtol=_VISIBLY_APART, atol=_NO_VALUE
            ):
                return Counterexample(name, value, written, right)
        return None

    def _both(self, point: Array) -> tuple[float, float]:
        """Return the written and the right value at one point."""
        values = self._named(point)
        return float(np.ravel(evaluate(self.formula, values, _FINE))[0]), float(
            self.meant(self.meaning, values)[0]
        )

    def _round_changes(self) -> Iterator[tuple[str, float]]:
        """Yield variables, each with a value in SI that is a round step away from its given one.

        Only the first 40 moving variables are taken: each with a step down, and then each with a step up.
        """
        for sign in (-1, 1):
            for name in self._moving[:40]:
                given = self.model.variables[name].given
                step = 10.0 ** np.floor(np.log10(self._typical_change(name) / 2))
                if self.model.dimensions[name].is_angle:
                    step = 15 * given.unit.size if given.unit.pi_power else 0.25
                yield name, given.si + sign * step
