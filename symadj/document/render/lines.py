"""This module breaks rows of equations into lines that fit."""

import re
from collections.abc import Callable, Sequence

from symadj.document.blocks import Row

Line = tuple[str, str]  # on the left and on the right of the point of alignment
Measure = Callable[[str], float]
_PLACES = re.compile(
    r"\\left\b|\\right\b|\\begin\b|\\end\b|[{}]| [-+/] | \\cdot | ?\\qquad |[,;]\\ |(?<=[)\w}]) (?=\(|\\Bigl)"
)
_IS_NUMBER = re.compile(r"= -?[0-9]")
TALLEST_DISPLAY = 16  # lines; a taller one is a list, which has its number beside its first line
_MOST_STACKED = 3  # short derivatives
_NESTING = {"{": 1, r"\left": 1, r"\begin": 1, "}": -1, r"\right": -1, r"\end": -1}


def broken(rows: Sequence[Row], measure: Measure, limit: float) -> list[Line]:
    """Break the rows into lines that are at most `limit` wide, as `measure` counts.

    Each line is a pair of what stands left and right of the point of alignment. A piece with no operator to
    cut at may stay wider.
    """
    lefts = [measure(row[0]) for row in rows]
    room = limit - max((size for size in lefts if size <= limit / 2), default=0)
    lines: list[Line] = []
    for (left, *parts), size in zip(rows, lefts, strict=True):
        if size > limit / 2:
            left, parts = "", [left, *parts]
        for right in _filled(parts, measure, room):
            lines.append((left, right))
            left = ""
    return lines


def _filled(parts: list[str], measure: Measure, room: float) -> list[str]:
    """Return the `parts` of a row joined into lines of the width `room`.

    A part that is too wide is cut at its operators, and its later lines are indented.
    """
    lines, used = [""], 0.0
    for part in parts:
        size = measure(part)
        if lines[-1] and used + size > room:
            lines.append("")
            used = 0.0
        if size <= room:
            lines[-1], used = f"{lines[-1]} {part}".lstrip(), used + size
            continue
        for piece in _terms_kept_whole(_pieces(part), measure, room - measure(r"\quad \quad")):
            size = measure(piece)
            if used and used + size > room:
                lines.append(r"\quad {}" + (r"\cdot" if re.match(r" (\(|\\Bigl)", piece) else ""))
                used = measure(r"\quad \quad")
            lines[-1], used = lines[-1] + piece, used + size
    return lines


def _terms_kept_whole(pieces: list[str], measure: Measure, room: float) -> list[str]:
    """Join the pieces of each term of a sum into one, wherever the whole term fits in `room`."""
    terms: list[list[str]] = []
    for piece in pieces:
        if not terms or piece.startswith((" + ", " - ")):
            terms.append([])
        terms[-1].append(piece)
    return [
        piece for term in terms for piece in (["".join(term)] if sum(map(measure, term)) <= room else term)
    ]


def _pieces(latex: str) -> list[str]:
    """Cut the LaTeX before each operator, and after each comma or semicolon, that is outside all groups."""
    cuts, depth = [0], 0
    for found in _PLACES.finditer(latex):
        depth += _NESTING.get(found[0], 0)
        if found[0] not in _NESTING and not depth:
            cuts.append(found.end() if found[0][0] in ",;" else found.start())
    return [latex[start:end] for start, end in zip(cuts, [*cuts[1:], len(latex)], strict=True) if end > start]


def in_columns(rows: Sequence[Row], measure: Measure, limit: float) -> list[list[Line]]:
    """Arrange the rows in lines for the width `limit`, each of which is a list of equations.

    If all rows are short numbers, or all are derivatives and there are many, up to four stand side by side.
    Otherwise each stands alone, and is broken to fit where it can be.
    """
    are_derivatives = len(rows) > _MOST_STACKED and all(row[0].startswith(r"\frac{\partial") for row in rows)
    if are_derivatives or (len(rows) > 1 and all(len(row) == 2 and _IS_NUMBER.match(row[1]) for row in rows)):
        whole = [(row[0], " ".join(row[1:])) for row in rows]
        widest = (
            max(measure(left) for left, _ in whole)
            + max(measure(right) for _, right in whole)
            + measure(r"\qquad")
        )
        most = min(int(limit / widest), 4)
        if most > 1:
            count = -(-len(rows) // -(-len(rows) // most))  # no more than fill the lines evenly
            return [whole[first : first + count] for first in range(0, len(rows), count)]
    return [[line] for line in broken(rows, measure, limit)]
