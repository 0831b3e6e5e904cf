"""This module reads the cells of one column as values or sigmas in SI."""

import math
import re
from dataclasses import replace

from symadj.errors import SymadjError, at, quoted
from symadj.formulas.tree import Node
from symadj.network.field_book import FULL_TURN
from symadj.network.packed_angles import PACKED, unpacked
from symadj.network.readers.columns import Column
from symadj.network.sigmas import row_sigma
from symadj.units.dimension import Dimension
from symadj.units.quantity import Notation, read_quantity
from symadj.units.unit import DEGREE, GON, ONE, SECOND, Unit, coherent_unit, read_unit

EMPTY = ("", "-", "–", "—", "/")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_UNIT_CHARACTER = re.compile(r"[^-+−–:\d.,\seE]")
_SWAPPED_DECIMAL_MARKS = str.maketrans(",.", ".,")
_LARGEST_BARE_SIGMA = 0.1  # m, gon or degrees: a larger number was meant in mm, cc or seconds


class CellReader:
    """A CellReader turns the text of a column's cell into a value in SI, or NaN if the cell is empty.

    `angles` is the notation of the angles that have no unit. With `packs_angles`, those are DD.MMSS.
    """

    def __init__(
        self,
        column: Column,
        dimension: Dimension,
        decimal_marks: str,
        angles: Notation | None = None,
        packs_angles: bool = False,
    ) -> None:
        self.column, self.dimension, self.decimal_marks = column, dimension, decimal_marks
        self._is_packed = dimension.is_angle and (
            column.unit.lower() == PACKED if column.unit else packs_angles
        )
        self.is_dms = dimension.is_angle and (
            column.unit.lower() in ("dms", PACKED)
            or (not column.unit and angles is not None and angles.parts > 1)
        )
        self.unit: Unit | None = (
            (angles.unit if angles else None) if dimension.is_angle else coherent_unit(dimension)
        )
        if self.is_dms:
            self.unit = DEGREE
        elif column.unit:
            with at(f"column {quoted(column.title)}"):
                self.unit = read_unit(column.unit)
        # Most cells are plain numbers, which need only this factor.
        self._size = (
            self.unit.size if self.unit and self.unit.dimension == dimension and not self.is_dms else 0.0
        )
        self._largest = FULL_TURN if dimension.is_angle else math.inf

    def __call__(self, text: str) -> float:
        if text in EMPTY:
            return math.nan
        plain = text.translate(_SWAPPED_DECIMAL_MARKS) if self.decimal_marks == "," else text
        if self._size and _PLAIN_NUMBER.fullmatch(plain):
            value = float(plain) * self._size
            if abs(value) <= self._largest:
                return value
        with at(f"column {quoted(self.column.title)}"):
            return self._read(text)

    def _read(self, text: str) -> float:
        """Return the value in SI of a cell that is no plain number. Refuse a wrong or ambiguous unit.

        A bare angle of more than a full turn is refused too, and so is unreadable text. A bare value is in
        the column's unit, and is refused if that has none.
        """
        if self._is_packed:
            text = unpacked(text)
        quantity = read_quantity(text, self.decimal_marks, self.unit or ONE, self.is_dms, rounded_sixty=True)
        is_bare, has_parts = not _UNIT_CHARACTER.search(text), quantity.notation.parts > 1
        if is_bare and has_parts and self.unit not in (None, DEGREE) and self.dimension.is_angle:
            raise SymadjError(  # or like gon, c and cc
                f'{quoted(text)} looks like degrees, minutes and seconds. Set angle_unit = "dms".'
            )
        if is_bare and not has_parts and self.unit is None:
            raise SymadjError(
                f'{quoted(text)} has no unit. Set angle_unit to "gon", "deg" or "dms" under [network].'
            )
        if quantity.unit.dimension != self.dimension:
            raise SymadjError(
                f"{quoted(text)} is {quantity.unit.dimension}, but {self.dimension} is needed. Check its "
                "unit."
            )
        if is_bare and not has_parts and self.is_dms and quantity.magnitude.denominator > 1:
            raise SymadjError(
                f'{quoted(text)} is ambiguous in a dms file: decimal degrees, or DD.MMSS. Write "12 34 56", '
                'or set angle_unit = "dd.mmss" or "deg".'
            )
        if is_bare and abs(quantity.si) > self._largest:
            raise SymadjError(f"{quoted(text)} is more than a full turn. Check it, and angle_unit.")
        return quantity.si


class SigmaReader:
    """A SigmaReader turns the text of a column's cell into a σ: a number in SI, or a formula.

    A bare number has the column's unit. Where angles are in degrees, minutes and seconds, it is in seconds.
    """

    def __init__(
        self, column: Column, dimension: Dimension, decimal_marks: str, angles: Notation | None
    ) -> None:
        self._numbers = CellReader(column, dimension, decimal_marks, angles)
        self._is_unit_assumed = not column.unit and not self._numbers.is_dms
        if self._numbers.is_dms:
            self._numbers = CellReader(replace(column, unit=SECOND.text), dimension, decimal_marks)
        self._known: dict[str, float | Node] = {}  # most rows repeat a few texts

    def __call__(self, text: str) -> float | Node:
        if text not in self._known:
            self._known[text] = self._read(text)
        return self._known[text]

    def _read(self, text: str) -> float | Node:
        """Return the σ in `text`, in SI or as a formula in the line's length, or NaN if it is empty.

        An unreadable σ is refused, and so is a bare one that is too large for the assumed unit.
        """
        numbers, column = self._numbers, self._numbers.column
        bare = text.removeprefix("±").removeprefix("+/-").removeprefix("+-").lstrip()
        if text not in EMPTY and _UNIT_CHARACTER.search(bare):
            with at(f"column {quoted(column.title)}"):
                return row_sigma(text, numbers.dimension, numbers.decimal_marks)
        sigma = numbers(bare)
        if self._is_unit_assumed and numbers.unit and sigma >= _LARGEST_BARE_SIGMA * numbers.unit.size:
            example = "mm" if not numbers.dimension.is_angle else "cc" if numbers.unit == GON else "″"
            raise SymadjError(
                f"column {quoted(column.title)}: the sigma {quoted(text)} has no unit, and is too large for "
                f'{numbers.unit.text}. Write its unit, or put it in the header: "{column.title} [{example}]".'
            )
        return sigma
