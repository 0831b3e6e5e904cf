"""Matrices that fit the paper: whole if they can, else as a diagonal, a list, or in blocks of columns."""

from collections.abc import Callable, Sequence

import numpy as np

from symadj.document.blocks import Math
from symadj.document.measure import LINE, width
from symadj.document.writer import Writer
from symadj.least_squares.linalg import Array

TALLEST = 12  # entries of a vector that stands upright
_TALLEST_MATRIX = 24
_MOST_IN_BLOCKS = 700
_MOST_LISTED = 900


def bracket(cells: Sequence[Sequence[str]]) -> str:
    return r"\begin{bmatrix} " + r" \\ ".join(" & ".join(row) for row in cells) + r" \end{bmatrix}"


def column(cells: Sequence[str]) -> str:
    return bracket([[cell] for cell in cells])


def vector(writer: Writer, cells: Sequence[str]) -> str:
    return column(cells) if len(cells) <= TALLEST else f"[{listing(writer, cells)}]^\\mathsf{{T}}"


def listing(writer: Writer, cells: Sequence[str]) -> str:
    return (r",\ " if writer.language.decimal_mark == "." else r";\ ").join(cells)


def symbolic(rows: Sequence[str], columns: Sequence[str], cell: Callable[[str, str], str]) -> str:
    """Empty if it would not fit."""
    if len(rows) > 8 or len(columns) > 10:
        return ""
    text = bracket([[cell(row, column) for column in columns] for row in rows])
    return text if width(text) < LINE - 6 else ""


def show_matrix(
    writer: Writer,
    sides: Sequence[str],
    matrix: Array | None,
    labels: tuple[Sequence[str], Sequence[str]],
    entry: Callable[[int, int], str],
) -> str:
    """Adds `sides` = the matrix, and returns the equation's number. `labels` name its rows and columns."""
    rows, columns = map(len, labels)
    name = Math(sides[0])
    size = Math(rf"{rows} \times {columns}")
    if matrix is None:
        tag = writer.equations([sides]) if len(list(filter(None, sides))) > 1 else ""
        writer.say("matrix_left_out", name=name, size=size)
        return tag
    filled = np.count_nonzero(matrix)
    is_diagonal = rows == columns and filled == np.count_nonzero(np.diag(matrix))
    if is_diagonal and rows > 6 and len(factors := {entry(i, i) for i in range(rows)}) == 1:
        (factor,) = factors
        return writer.equations(
            [[*sides, r"\mathbf{I}" if factor == "1" else rf"{factor} \cdot \mathbf{{I}}"]]
        )
    cells = (
        [[entry(i, j) for j in range(columns)] for i in range(rows)] if matrix.size <= _MOST_IN_BLOCKS else []
    )
    is_compact = rows <= (6 if is_diagonal else _TALLEST_MATRIX) and columns <= 20
    if cells and is_compact and width(sides[0]) + width(whole := bracket(cells)) < LINE:
        return writer.equations([[*sides, whole]])
    if is_diagonal:
        diagonal = listing(writer, [entry(i, i) for i in range(rows)])
        return writer.equations([[*sides, rf"\operatorname{{diag}}({diagonal})"]])
    tag = writer.equations([sides]) if len(list(filter(None, sides))) > 1 else ""
    if cells and (filled > matrix.size / 4 or matrix.size <= 200):
        writer.say("matrix_in_blocks", name=name, size=size)
        _in_blocks(writer, cells, labels)
    elif filled <= _MOST_LISTED:
        writer.say("matrix_by_entries", name=name, size=size)
        entries = zip(*np.nonzero(matrix), strict=True)
        listed = writer.equations([f"({sides[0]})_{{{i + 1},{j + 1}}}", entry(i, j)] for i, j in entries)
        tag = tag or listed
    else:
        writer.say("matrix_in_json", name=name, size=size)
    return tag


def _in_blocks(writer: Writer, cells: list[list[str]], labels: tuple[Sequence[str], Sequence[str]]) -> None:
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
