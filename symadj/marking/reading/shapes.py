"""This module puts a written list into the shape of its step."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from symadj.errors import SymadjError, quoted
from symadj.least_squares.linalg import Array
from symadj.marking.reading.written_matrices import identity_factor
from symadj.units.quantity import as_quantity


class WrongSize(Exception):
    """This is raised for a written matrix whose `shape` is not that of its step."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = shape


class SplitText(list[Any]):
    """These are the cells that a text was split into. Only the step's size tells if "1,5" is two of them."""

    def __init__(self, cells: Iterable[Any] = (), unsplit: Any = None) -> None:
        super().__init__(cells)
        self.unsplit = unsplit


def _are_single_numbers(given: Any, count: int) -> bool:
    """Tell whether a text, or a list of texts, reads as so many numbers with decimal commas."""
    texts = [given] if isinstance(given, str) else given
    try:
        return len([as_quantity(text, ",") for text in texts]) == count
    except SymadjError:
        return False


def arranged(given: Any, shape: tuple[int, ...]) -> tuple[Array, bool]:
    """Return the written cells in `shape`, and whether they had to be transposed for that.

    Raise WrongSize for a matrix of another size, and a SymadjError for a list that is badly written.
    """
    if isinstance(given, SplitText) and _are_single_numbers(given.unsplit, math.prod(shape)):
        given = given.unsplit
    if isinstance(given, str):
        given = _from_text(given, shape)
    if hasattr(given, "tolist") and not hasattr(given, "magnitude"):
        given = given.tolist()
    cells = _as_grid(given)
    is_flat = not (isinstance(given, list | tuple) and isinstance(given[0], list | tuple))
    if cells.shape == shape or (
        cells.size == np.prod(shape) and 1 in cells.shape and (len(shape) < 2 or (is_flat and 1 in shape))
    ):
        return cells.reshape(shape), False
    if cells.shape[::-1] == shape:
        return cells.T, True
    if _has_decimal_commas(cells, shape):
        raise SymadjError('a comma parts the entries of a list. Put a decimal comma in quotes: ["-0,1"].')
    if is_flat and shape == (cells.size, cells.size):
        raise SymadjError("a matrix is a list of rows, as in [[1, 0], [0, 4]].")
    if not shape:
        raise SymadjError("one value is expected here, not a list.")
    raise WrongSize(cells.shape)


def _from_text(text: str, shape: tuple[int, ...]) -> str | list[list[Any]]:
    """Return the rows of a multiple of I, or the text itself where one cell is asked. Refuse other text."""
    if len(shape) == 2 and shape[0] == shape[1] and (factor := identity_factor(text)):
        return [[factor if i == j else 0 for j in range(shape[1])] for i in range(shape[0])]
    if math.prod(shape) > 1:
        raise SymadjError(f"{quoted(text)} is no matrix. Write a list of rows, as in [[1, 0], [0, 4]].")
    return text


def _as_grid(given: Any) -> Array:
    """Return one value, a list or a list of rows as a two-dimensional array. A flat list is a column.

    Rows of different lengths raise an error.
    """
    rows = [
        list(row) if isinstance(row, list | tuple) else [row]
        for row in (given if isinstance(given, list | tuple) else [given])
    ]
    if len({len(row) for row in rows}) != 1:
        raise SymadjError("its rows have different lengths. Give each row the same number of entries.")
    cells = np.empty((len(rows), len(rows[0])), dtype=object)
    for i, j in np.ndindex(cells.shape):
        cells[i, j] = rows[i][j]
    return cells


def _has_decimal_commas(cells: Array, shape: tuple[int, ...]) -> bool:
    """Tell whether the list would fit `shape` if neighbours such as 0,1 were one number."""
    words = [str(cell) for cell in cells.flat]
    pairs = [
        (whole, part)
        for whole, part in pairwise(words)
        if whole.lstrip("-+−").isdigit() and re.match("[0-9]+(?![0-9.])", part)
    ]
    size = math.prod(shape)
    if len(words) == 2 * size and all(pair in pairs for pair in zip(words[::2], words[1::2], strict=True)):
        return len(shape) < 2 or cells.shape[1] == 2 * shape[1]
    return len(shape) < 2 and 0 < len(words) - size <= sum(
        int(whole.lstrip("-+−")) == 0 for whole, _ in pairs
    )
