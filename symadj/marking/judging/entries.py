"""This module reads one written answer, as numbers with their digits or as formulas."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from symadj.document.render.unicode_math import one_line
from symadj.errors import SymadjError, at, quoted
from symadj.formulas.tree import Node, names_in
from symadj.least_squares.linalg import Array
from symadj.marking.judging.equivalence import value_and_leeway
from symadj.marking.reading.answers import is_blank
from symadj.marking.reading.shapes import arranged
from symadj.marking.reading.written_formulas import WrittenFormulas, latex_in
from symadj.marking.reading.written_numbers import last_side, without_plus_minus
from symadj.marking.reading.written_verdicts import choice_index, ratio_in
from symadj.marking.steps.graph import WorkedStep
from symadj.marking.steps.temperatures import entry_on_scale, formula_on_scale
from symadj.model.ambiguities import reader_of
from symadj.model.model import Model
from symadj.procedure.step import StepKind
from symadj.units.dimension import Dimension
from symadj.units.numbers import AmbiguousNumber
from symadj.units.quantity import BadSexagesimal, Quantity, as_quantity
from symadj.units.signs import with_angle_units

Cell = tuple[int, ...]
# A matrix has products such as m″ and ″ mm. Anywhere else, a mark beside a unit is a slip of the pen.
_BESIDE_A_MARK = re.compile(
    r"(?<=[A-Za-z]) ?(?=[′″]$)|(?<=[0-9][′″]) (?=[A-Za-z]+\W*\d*$)|(?<=\d [′″]) (?=[A-Za-z])"
)


@dataclass
class Entry:
    """An entry is one answer as it was read.

    Its arrays have the step's shape and units; NaN stands in a cell that holds no number.
    """

    numbers: Array
    halves: Array  # half a unit of the last written digit
    typed: dict[Cell, Quantity] = field(default_factory=dict)
    formulas: dict[Cell, Node] = field(default_factory=dict)
    other_readings: dict[Cell, Node] = field(default_factory=dict)  # a/(2b), where a/2b is written
    misfits: dict[Cell, Dimension] = field(default_factory=dict)  # written in a unit of another kind
    at_data: dict[Cell, float] = field(default_factory=dict)  # a formula's value at the problem's numbers
    scales: dict[Cell, float] = field(default_factory=dict)  # from a formula's SI to the step's unit
    is_transposed: bool = False

    @property
    def cells(self) -> list[Cell]:
        """Return the cells that hold a number or a formula."""
        return [
            cell
            for cell in np.ndindex(self.numbers.shape)
            if cell in self.formulas or np.isfinite(self.numbers[cell])
        ]


class EntryReader:
    def __init__(self, model: Model) -> None:
        self.model, self.formulas = model, reader_of(model, ",")
        self._written = WrittenFormulas(model)

    def text_of(self, given: Any) -> Any:
        """Return LaTeX or handwriting as formula text. Anything else stays as it is.

        Bad LaTeX raises an error.
        """
        return self._written.text(given) if isinstance(given, str) else given

    def read(self, step: WorkedStep, given: Any, right: Array) -> Entry:
        """Read the answer `given` for a step as an Entry. Raise if it is unreadable or has the wrong size.

        `right` only decides between two readings of a number, and moves a direction by whole turns.
        """
        if step.choices:
            return Entry(np.array(float(choice_index(given, step.choices))), np.zeros(()))
        if step.kind is StepKind.RELATIVE_ERROR and (ratio := ratio_in(last_side(str(given)))):
            return Entry(np.array(math.copysign(ratio[0], right)), np.array(ratio[1]))
        cells, is_transposed = arranged(given, step.shape)
        entry = Entry(np.full(step.shape, np.nan), np.zeros(step.shape), is_transposed=is_transposed)
        for cell in np.ndindex(step.shape):
            if not is_blank(cells[cell]):
                with at(
                    ", ".join(
                        f"{word} {index + 1}" for word, index in zip(("row", "column"), cell, strict=False)
                    )
                ):
                    self._read_cell(entry, step, cell, cells[cell], float(right[cell]))
                self._turn_to(entry, step, cell, float(right[cell]))
        if (is_nonzero := np.abs(entry.numbers) > 0).any():
            # A bare 0 among numbers such as 1.6e-05 is as exact as they are.
            coarsest = entry.halves[is_nonzero].max()
            entry.halves[(entry.numbers == 0) & (entry.halves > coarsest)] = coarsest
        return entry

    def _turn_to(self, entry: Entry, step: WorkedStep, cell: Cell, right: float) -> None:
        """Move a direction in `entry` by whole turns to lie near `right`, for later steps to go on from.

        Any other cell stays as it is, as does one of a step with a period of its own.
        """
        name = step.value_in(cell)
        if name in self.model.variables and self.model.is_on_circle(name) and not step.period:
            turn = math.tau / (self.model.working_unit(name).size if step.is_in_working_units else 1)
            entry.numbers[cell] -= turn * np.nan_to_num(np.round((entry.numbers[cell] - right) / turn))

    def _read_cell(self, entry: Entry, step: WorkedStep, cell: Cell, given: Any, right: float) -> None:
        """Read what is `given` for one cell into `entry`: as a quantity if its unit fits, else as a formula.

        A formula with no names becomes its value. A number in a unit of another kind is noted as a misfit.
        What is neither a quantity nor a formula raises an error.
        """
        dimension = step.dimension(cell)
        if isinstance(given, str):
            given = self._answer_in(given, step, dimension)
        working_size = self.model.options.units.of(dimension).size
        size = working_size if step.is_in_working_units else 1.0
        quantity = self._quantity(given, step, right * size)
        fits = quantity and (
            not quantity.unit.symbols
            or quantity.unit.dimension.matches(dimension)
            or abs(step.sigma0_power) == 2  # Its unit depends on that of σ₀.
        )
        if not fits:
            try:
                formula = formula_on_scale(self.model, self.formulas.formula(self.text_of(given)))
            except SymadjError:
                if quantity is None:
                    raise
            else:
                if names_in(formula):
                    entry.formulas[cell] = formula
                    with suppress(SymadjError):
                        if other := self.formulas.other_reading(self.text_of(given)):
                            entry.other_readings[cell] = formula_on_scale(self.model, other)
                    return
                if quantity is None:
                    value, leeway = value_and_leeway(formula, {})
                    if not np.isfinite(value):
                        raise SymadjError(f"{quoted(given)} has no value.")
                    entry.numbers[cell], entry.halves[cell] = value, leeway
                    return
        assert quantity
        if not fits:
            entry.misfits[cell] = quantity.unit.dimension
        else:
            readings = [entry_on_scale(self.model, step, quantity)]
            readings += [] if quantity.unit.symbols else [quantity]  # a bare temperature may be in °C
            quantity = min(readings, key=lambda reading: abs(reading.si - right * size))
        factor = 1.0  # a bare number is in the step's unit already
        if step.is_in_working_units and quantity.unit.symbols:
            factor /= self.model.options.units.of(quantity.unit.dimension).size
        entry.typed[cell] = quantity
        entry.numbers[cell], entry.halves[cell] = quantity.si * factor, quantity.notation.step * factor / 2

    def _answer_in(self, given: str, step: WorkedStep, dimension: Dimension) -> str:
        """Return the part of a text that is the answer: its last side, without ±, in usual angle units."""
        text = without_plus_minus(last_side(given), step.kind is StepKind.SIGMA)
        with suppress(SymadjError):
            is_angle = dimension.is_angle or "/" in text
            if is_angle and as_quantity(angle := with_angle_units(text), ",").unit.dimension.matches(
                dimension
            ):
                return angle
        return text

    def _quantity(self, given: Any, step: WorkedStep, right: float) -> Quantity | None:
        """Return `given` as a quantity, or None if it is none, as a formula is.

        Where the decimal mark is unclear, as in 42,496, the reading nearer to `right` (in SI) counts. Bad
        minutes or seconds raise an error, as does an unreadable value that is no text.
        """
        if isinstance(given, sp.Basic) and not (given.is_Float or given.is_Integer):
            return None
        text = given
        try:
            if (latex := latex_in(given)) is not None:
                text = one_line(latex.replace("{,}", ",")).replace(", ", ",")
            if step.is_in_working_units and isinstance(text, str):
                text = _BESIDE_A_MARK.sub("·", text)
            return as_quantity(text)
        except AmbiguousNumber:
            return min(
                (as_quantity(text, decimal_mark) for decimal_mark in ",."),
                key=lambda quantity: abs(entry_on_scale(self.model, step, quantity).si - right),
            )
        except BadSexagesimal:
            raise
        except SymadjError:
            if isinstance(given, str):
                return None
            raise
