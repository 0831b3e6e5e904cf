"""This module judges a derivation in symbols against the general solution, at a few seeded points."""

import random
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from symadj.errors import SymadjError
from symadj.formulas.equation_keys import equation_key
from symadj.formulas.functions import Expr
from symadj.formulas.matrix_algebra import shortened
from symadj.formulas.reader import FormulaReader
from symadj.formulas.symbols import script, symbol_of
from symadj.formulas.to_sympy import for_users
from symadj.formulas.tree import Literal, Node, difference, names_in, walk
from symadj.marking.reading.answer_lines import BadLine
from symadj.marking.reading.answers import TABLES
from symadj.marking.reading.shapes import WrongSize, arranged
from symadj.marking.reading.written_formulas import WrittenFormulas
from symadj.marking.reading.written_numbers import last_side, without_label, without_plus_minus
from symadj.marking.slips.slip import in_turn
from symadj.marking.slips.table import SLIPS, TRANSPOSED
from symadj.methods.symbolic.matrices import (
    SymbolicMatrices,
    error_name,
    exact_value,
    sigma_name,
    unused_name,
)
from symadj.page.symbols import symbol_in
from symadj.procedure.method import Form
from symadj.procedure.step import Along, Step

Samples = NDArray[np.complex128]  # by point, then by row and column
_POINTS = 5  # beyond one for each condition
_EXACT = 1e-9  # relative
_ROUNDED = 5e-3  # relative, for a formula with decimals in it
_ORDER = ("equations", "derivatives", "contributions", "misclosures", "matrices")


@dataclass(frozen=True)
class Verdict:
    """A Verdict holds what was found about one entry of a derivation."""

    key: str
    verdict: str
    slip: str | None = None
    reason: str = ""  # why it cannot be read
    right: Expr | None = None


class DerivationMarker:
    def __init__(self, steps: SymbolicMatrices) -> None:
        self.steps, self.model = steps, steps.model
        model, keys = self.model, self.model.equation_keys
        self._more: dict[str, Expr] = {}
        symbols = {}
        for name in model.observations:
            symbol = symbol_in(model, name)
            self._more[sigma_name(model, name)] = steps.root(name, steps.sigma0)
            self._more[error_name(model, name)] = steps.declared("error", name)
            symbols[sigma_name(model, name)] = r"\sigma" + script("_", symbol.latex)
            symbols[error_name(model, name)] = symbol.error
        for place, key in enumerate(keys, 1):
            name = unused_name(model, "w" if len(keys) == 1 else f"w_{place}")
            self._more[name], symbols[name] = steps.misclosure(key), symbol_of(name).latex
        self._written = WrittenFormulas(model, symbols)
        self._reader = FormulaReader({*model.variables, *self._more}, ",")
        self._combination: Samples | None = None  # the student's conditions in terms of the problem's
        self._student_rows: list[Samples] = []

    def verdicts(self, entries: Mapping[str, Any]) -> list[Verdict]:
        """Return the verdict on each entry, in the order of the procedure.

        One that cannot be read gets "unreadable". The conditions found on the way are kept for later entries.
        """
        order = [*_ORDER, *TABLES]
        tables = {key: key.partition("/")[0] for key in entries}
        keys = sorted(
            entries,
            key=lambda key: (order.index(tables[key]) if tables[key] in order else -1, key != "matrices/A"),
        )
        found = []
        for key in keys:
            try:
                found.append(self._verdict(key, entries[key]))
            except SymadjError as error:
                found.append(Verdict(key, "unreadable", reason=str(error)))
            except WrongSize:
                found.append(Verdict(key, "wrong", "matrix-size"))
        return found

    def _verdict(self, key: str, given: Any) -> Verdict:
        """Return the verdict on one entry. Raise an error if it cannot be read, or has the wrong size.

        A correct equation, or a matrix A, may also set the combination of conditions that later entries are
        marked against.
        """
        if isinstance(given, BadLine):
            raise SymadjError(given.reason)
        table, *names = key.split("/")
        if table == "equations":
            return self._equation(key, given)
        rights = self._rights(table, names)
        shape = rights[0].shape if rights[0].is_Matrix else ()
        step = self.steps.procedure.steps[names[0]] if table == "matrices" else None
        cells, is_transposed = arranged(given, shape[: len(step.sides)] if step else ())
        nodes = [self._node(cell, table == "sigmas") for cell in cells.flat]
        written = self._sampled(
            sp.Matrix([self._expression(node) for node in nodes]).reshape(*shape or (1, 1))
        )
        tolerance = _ROUNDED if any(map(_has_decimals, nodes)) else _EXACT
        sampled = [self._sampled(right if shape else sp.Matrix([right])) for right in rights]
        if step and step.sides and step.sides[0].along is Along.EQUATIONS:
            sampled = [self._for_student_conditions(step, sampled[0], written, tolerance)]
        if any(_agree(written, right, tolerance) for right in sampled):
            return Verdict(key, "wrong", TRANSPOSED.name) if is_transposed else Verdict(key, "correct")
        slip = _slip_behind(written, sampled[0], table, tolerance)
        return Verdict(key, "wrong", slip, right=None if shape else rights[0])

    def _rights(self, table: str, names: list[str]) -> list[Expr]:
        """Return the right expressions for an entry, the usual one first. Refuse an unknown entry."""
        steps, model = self.steps, self.model
        if table == "matrices" and len(names) == 1:
            return [steps.in_working_units(names[0])]
        is_adjusted = "v" in steps.names
        of, *others = (
            equation_key(name) if equation_key(name) in model.equation_keys else name for name in names
        )
        if table == "statistics" and is_adjusted and (statistic := self._statistics().get(of)) is not None:
            return [statistic]
        if of in {*model.variables, *model.equation_keys}:
            if (
                table in ("derivatives", "contributions")
                and len(others) == 1
                and others[0] in model.program.variables
            ):
                slope = steps.slopes(of).get(others[0], sp.S.Zero)
                if steps.form is Form.IMPLICIT and of in model.unknowns and others[0] in model.observations:
                    slope = steps.total_slopes(of)[model.program.row[others[0]]]
                return [slope * steps.declared("error", others[0]) if table == "contributions" else slope]
            if not others and (found := self._results(table, of, is_adjusted)):
                return found
        raise SymadjError("the general solution has no such entry.")

    def _results(self, table: str, name: str, is_adjusted: bool) -> list[Expr]:
        """Return the right expressions for a quantity's entry in `table`, or none if it has no such entry.

        `is_adjusted` says that the problem is an adjustment: only then are there adjusted values and
        residuals, and only otherwise true errors and true values.
        """
        steps = self.steps
        if table == "values":
            return [steps.adjusted(name), steps.value(name)]
        if table == "sigmas":
            return [sp.sqrt(steps.variance(name))]
        if table == "misclosures":
            return [steps.misclosure(name)]
        if is_adjusted and table in ("adjusted", "residuals"):
            return [steps.adjusted(name) - (steps.value(name) if table == "residuals" else 0)]
        if not is_adjusted and table in ("errors", "true_values"):
            error = (steps.total_slopes(name) * steps.matrix("Delta_x"))[0]
            return [error + (steps.value(name) if table == "true_values" else 0)]
        return []

    def _statistics(self) -> dict[str, Expr]:
        n, r = len(self.model.observations), len(self.model.equations) - len(self.model.parameters)
        squares = shortened(self.steps.weighted_squares())
        counts = {name: sp.Integer(count) for name, count in {"n": n, "n0": n - r, "r": r}.items()}
        return counts | {"vPv": squares, "sigma0_aposteriori": sp.sqrt(squares / r)}

    def _node(self, given: Any, is_spread: bool = False) -> Node:
        """Read the formula that ends a written answer, or raise an error if it cannot be read.

        Of a text with ±, the σ is taken if `is_spread`, and else the value.
        """
        if isinstance(given, str):
            given = self._written.text(without_plus_minus(last_side(given), is_spread))
        return self._reader.formula(given)

    def _expression(self, node: Node) -> Expr:
        """Return a formula as a SymPy expression in the problem's given quantities."""
        names = names_in(node)
        return for_users(
            node,
            {
                name: self.steps.value(name) if name in self.model.variables else self._more[name]
                for name in names
            },
        )

    @cached_property
    def _given(self) -> dict[Expr, Expr]:
        """Map the symbol of each constant that has a value to that value, which a student may put in."""
        constants = (
            variable
            for variable in self.model.variables.values()
            if variable.role == "constant" and variable.value
        )
        return {self.steps.symbols[constant.name]: exact_value(constant.given) for constant in constants}

    def _sampled(self, matrix: Expr) -> Samples:
        """Return a matrix's values at a few random points, as an array over point, row and column.

        Each symbol has the same values in every call. A matrix that cannot be evaluated is an error.
        """
        matrix, samples = matrix.xreplace(self._given), []
        for point in range(_POINTS + len(self.model.equations)):
            values = {
                symbol: sp.Float(random.Random(f"{symbol} {point}").uniform(0.5, 1), 30)
                for symbol in matrix.free_symbols
            }
            try:
                samples.append(np.array(matrix.xreplace(values).evalf(20).tolist(), dtype=complex))
            except (TypeError, ValueError, OverflowError):
                raise SymadjError("the formula has no value.") from None
        return np.array(samples)

    def _equation(self, key: str, given: Any) -> Verdict:
        """Return the verdict on a written condition, and record how a correct one combines the problem's.

        With no values, only such a combination can be recognised. Another condition is wrong if all are
        linear, and else raises an error.
        """
        text = self._written.text(without_label(given)) if isinstance(given, str) else given
        formula = self._expression(difference(*self._reader.equation(text)))
        if not self.model.equations:
            raise SymadjError("the problem has no equations.")
        known = sp.Matrix([self.steps.value(name) for name in self.model.equation_keys])
        conditions, written = self._sampled(known)[:, :, 0], self._sampled(sp.Matrix([formula]))[:, 0, 0]
        row = np.linalg.lstsq(conditions, written)[0]
        if _agree(conditions @ row, written, _EXACT):
            if np.linalg.matrix_rank(np.array([*self._student_rows, row]), _EXACT) <= len(self._student_rows):
                return Verdict(key, "wrong", "dependent-conditions")
            self._student_rows.append(row.astype(complex))
            if len(self._student_rows) == len(known):
                self._combination = np.array(self._student_rows)
            return Verdict(key, "correct")
        symbols = [self.steps.symbols[name] for name in self.model.program.variables]
        if any(side.diff(symbol).has(*symbols) for side in (*known, formula) for symbol in symbols):
            raise SymadjError("with no values, only combinations of the problem's conditions can be marked.")
        return Verdict(key, "wrong", "false-condition")

    def _for_student_conditions(
        self, step: Step, right: Samples, written: Samples, tolerance: float
    ) -> Samples:
        """Return a matrix's `right` samples as they are for the student's combination of the conditions.

        Where no equations are written, the `written` rows of A tell that combination, which is then kept for
        later entries. While none is known, or if its size does not fit, `right` is returned unchanged.
        """
        if self._combination is None and step.key == "A":
            found = np.linalg.lstsq(np.hstack(list(right)).T, np.hstack(list(written)).T)[0].T
            if _agree(found @ right, written, tolerance) and np.linalg.matrix_rank(found, _EXACT) == len(
                found
            ):
                self._combination = found
        if (rows := self._combination) is None or len(rows) != right.shape[1]:
            return right
        left = np.linalg.inv(rows).T if step.sides[0].power < 0 else rows
        return np.asarray(left @ right @ left.T if step.is_symmetric else left @ right)


def _slip_behind(written: Samples, right: Samples, table: str, tolerance: float) -> str | None:
    """Return the name of the first slip that turns the right samples into the written ones, or None."""
    for slip in in_turn(SLIPS, lambda slip: slip.in_formulas):
        if any(_agree(written, false, tolerance) for false in slip.in_formulas.in_derivation(right, table)):
            return slip.name
    return None


def _has_decimals(node: Node) -> bool:
    """Tell whether a formula holds a number with two decimals or more, which may be rounded."""
    return any(isinstance(part, Literal) and part.quantity.notation.decimals > 1 for part in walk(node))


def _agree(written: Samples, right: Samples, tolerance: float) -> bool:
    return bool(np.allclose(written, right, rtol=tolerance, atol=_EXACT * np.abs(right).max()))
