"""This module writes matrices so that they fit the paper.

A matrix stands whole if it can, and otherwise as a diagonal, a list, or in blocks of columns.
"""

from collections.abc import Callable, Sequence

import numpy as np

from symadj.document.blocks import Math
from symadj.document.measure import LINE, width
from symadj.document.writer import Writer
from symadj.least_squares.linalg import Array

TALLEST = 12  # cells of a vector that stands upright
_TALLEST_MATRIX = 24
_MOST_IN_BLOCKS = 700
_MOST_LISTED = 900


def bracket(cells: Sequence[Sequence[str]]) -> str:
    """Return the LaTeX of a matrix in square brackets, given its rows of cells."""
    return r"\begin{bmatrix} " + r" \\ ".join(" & ".join(row) for row in cells) + r" \end{bmatrix}"


def column(cells: Sequence[str]) -> str:
    """Return the LaTeX of an upright vector of these cells."""
    return bracket([[cell] for cell in cells])


def vector(writer: Writer, cells: Sequence[str]) -> str:
    """Return the LaTeX of a vector: upright if it is short, and otherwise as a transposed row."""
    return column(cells) if len(cells) <= TALLEST else f"[{listing(writer, cells)}]^\\mathsf{{T}}"


def listing(writer: Writer, cells: Sequence[str]) -> str:
    """Join the cells by commas, or by semicolons in a language with a decimal comma."""
    return (r",\ " if writer.language.decimal_mark == "." else r";\ ").join(cells)


def symbolic_matrix(rows: Sequence[str], columns: Sequence[str], cell: Callable[[str, str], str]) -> str:
    """Return the LaTeX of the matrix of `cell(row, column)` for these names, or "" if it would not fit."""
    if len(rows) > 8 or len(columns) > 10:
        return ""
    text = bracket([[cell(row, column) for column in columns] for row in rows])
    return text if width(text) < LINE - 6 else ""


def show_matrix(
    writer: Writer,
    sides: Sequence[str],
    matrix: Array | None,
    labels: tuple[Sequence[str], Sequence[str]],
    cell_latex: Callable[[int, int], str],
) -> str:
    """Write the equation `sides` = `matrix` in the form that fits the page, and return its number, if any.

    `labels` name the rows and the columns, and `cell_latex(i, j)` gives the LaTeX of a cell. Of a matrix that
    is None or too large, only the size is stated. A wide one goes into tables of columns or a list of its
    non-zero cells. A long diagonal one is written as diag(…), or as a multiple of I.
    """
    rows, columns = map(len, labels)
    if matrix is None:
        tag = _write_law(writer, sides)
        _announce(writer, "matrix_left_out", sides[0], labels)
        return tag
    is_diagonal = rows == columns and np.count_nonzero(matrix) == np.count_nonzero(np.diag(matrix))
    if is_diagonal and rows > 6 and len(factors := {cell_latex(i, i) for i in range(rows)}) == 1:
        (factor,) = factors
        return writer.equations(
            [[*sides, r"\mathbf{I}" if factor == "1" else rf"{factor} \cdot \mathbf{{I}}"]]
        )
    cells = (
        [[cell_latex(i, j) for j in range(columns)] for i in range(rows)]
        if matrix.size <= _MOST_IN_BLOCKS
        else []
    )
    is_compact = rows <= (6 if is_diagonal else _TALLEST_MATRIX) and columns <= 20
    if cells and is_compact and width(sides[0]) + width(whole := bracket(cells)) < LINE:
        return writer.equations([[*sides, whole]])
    if is_diagonal:
        diagonal = listing(writer, [cell_latex(i, i) for i in range(rows)])
        return writer.equations([[*sides, rf"\operatorname{{diag}}({diagonal})"]])
    tag = _write_law(writer, sides)
    list_tag = _write_large(writer, sides[0], matrix, cells, labels, cell_latex)
    return tag or list_tag


def _write_law(writer: Writer, sides: Sequence[str]) -> str:
    """Write `sides` as an equation if two or more are not empty, and return its number, if any."""
    return writer.equations([sides]) if len(list(filter(None, sides))) > 1 else ""


def _announce(writer: Writer, key: str, symbol: str, labels: tuple[Sequence[str], Sequence[str]]) -> None:
    """Write the phrase `key`, filled in with a matrix's symbol and the size that its `labels` show."""
    writer.say(key, name=Math(symbol), size=Math(rf"{len(labels[0])} \times {len(labels[1])}"))


def _write_large(
    writer: Writer,
    symbol: str,
    matrix: Array,
    cells: list[list[str]],
    labels: tuple[Sequence[str], Sequence[str]],
    cell_latex: Callable[[int, int], str],
) -> str:
    """Write a matrix that does not fit whole: in blocks of columns, as its non-zero cells, or only its size.

    `cells` is empty if there are too many for blocks. Return the list's equation number, if any. Only the
    size is stated if there are also too many non-zero cells to list.
    """
    filled = np.count_nonzero(matrix)
    if cells and (filled > matrix.size / 4 or matrix.size <= 200):
        _announce(writer, "matrix_in_blocks", symbol, labels)
        _in_blocks(writer, cells, labels)
        return ""
    if filled > _MOST_LISTED:
        _announce(writer, "matrix_in_json", symbol, labels)
        return ""
    _announce(writer, "matrix_by_entries", symbol, labels)
    places = zip(*np.nonzero(matrix), strict=True)
    return writer.equations([f"({symbol})_{{{i + 1},{j + 1}}}", cell_latex(i, j)] for i, j in places)


def _in_blocks(writer: Writer, cells: list[list[str]], labels: tuple[Sequence[str], Sequence[str]]) -> None:
    """Write a matrix as tables of as many columns as fit the page, with its row and column `labels`."""
    room = LINE + 4 - max(map(width, labels[0]))
    groups: list[list[int]] = [[]]
    used = 0.0
    for j, label in enumerate(labels[1]):
        needed = 1.1 + max(width(label), *(width(row[j]) for row in cells))
        if groups[-1] and used + needed > room:
            groups.append([])
            used = 0.0
        groups[-1].append(j)
        used += needed
    for group in groups:
        rows = (
            [Math(label), *(Math(row[j]) for j in group)] for label, row in zip(labels[0], cells, strict=True)
        )
        writer.table(["", *(Math(labels[1][j]) for j in group)], rows, is_matrix=True)
