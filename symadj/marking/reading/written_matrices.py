"""This module reads a matrix or a vector that is written as one text.

Examples are [1 1 1], (1; 2)ᵀ mm, diag(1, 4), 1/3 [1 1] and I.
"""

import re
from typing import Any

from symadj.formulas.latex_reader import without_delimiters
from symadj.units.numbers import NUMBER
from symadj.units.signs import plain_signs

_IDENTITY = re.compile(
    r"(?:(?P<factor>.*?[^\s*·×])\s*[*·×]?\s*)??(?:I|\\mathbf\{I\})(?:_?\{?[0-9₀-₉x×]+\}?)?"
)
_WHOLE = re.compile(
    r"(?P<factor>[^\[(]*?)\s*[*·×]?\s*(?P<diagonal>diag)?\s*[\[(](?P<rows>.*)[\])]"
    r"\s*(?P<transposed>\^\{?T\}?|ᵀ|T\b|'|’)?\s*(?P<unit>[^\[\]()]*)",
    re.DOTALL,
)
_ENVIRONMENT = re.compile(r"\\begin\{[bp]?matrix\}(.*)\\end\{[bp]?matrix\}", re.DOTALL)
_UNIT = re.compile(r"(?:[mcdk]?m|m?rad|m?gon|cc|[°′″'\"])(?:\^?-?\d|[⁻²³¹]+)?|[*·×/]")


def identity_factor(text: str) -> Any:
    """Return the factor of an identity matrix: 1 for I, and "0.01" for 0.01·I. Any other text gives None."""
    found = _IDENTITY.fullmatch(text.strip())
    return found and (found["factor"] or 1)


def rows_of(text: str) -> list[Any] | None:
    """Return the rows of a matrix's text as TOML would give them, or None if the text is no matrix.

    A single row comes as a flat list, unless it is a diagonal or in LaTeX.
    """
    if environment := _ENVIRONMENT.fullmatch(without_delimiters(text)):
        return _latex_rows(environment[1])
    whole = _WHOLE.fullmatch(text.strip())
    if whole and not (_is_balanced(whole["rows"]) and _is_factor(whole["factor"])):
        whole = None
    if whole and whole["unit"] and not _UNIT.fullmatch(whole["unit"].strip()):
        return None
    rows = _plain_rows(whole["rows"] if whole else text)
    is_diagonal = bool(whole and whole["diagonal"])
    if not rows or ("[" not in text and not is_diagonal and not _are_numbers(rows)):
        return None
    cells = _as_whole_says(rows, whole) if whole else rows
    return cells[0] if len(cells) == 1 and not is_diagonal else cells


def _latex_rows(body: str) -> list[list[str]]:
    """Return the cells of the body of a LaTeX matrix, each between dollar signs."""
    return [[f"${cell}$" for cell in row.split("&")] for row in body.split("\\\\") if row.strip()]


def _plain_rows(text: str) -> list[list[str]]:
    """Return the cells of rows that are parted by semicolons, by new lines or by their square brackets."""
    inner = re.sub(r"\]\s*[,;]?\s*\[", ";", text).strip(" \n\t,")
    inner = inner[1:-1] if inner.startswith("[") and inner.endswith("]") else inner
    return [cells_of(row) for row in _split(inner, r"[;\n]") if row.strip(" \t,")]


def _as_whole_says(rows: list[list[str]], whole: re.Match[str]) -> list[list[Any]]:
    """Return the rows with what the match `whole` found around them applied: a factor, a unit, diag or ᵀ."""
    cells = [[_scaled(cell, whole["factor"], whole["unit"].strip()) for cell in row] for row in rows]
    if whole["diagonal"]:
        diagonal = [cell for row in cells for cell in row]
        return [[cell if i == j else 0 for j in range(len(diagonal))] for i, cell in enumerate(diagonal)]
    if whole["transposed"] and len({*map(len, cells)}) == 1:
        return [list(column) for column in zip(*cells, strict=True)]
    return cells


def cells_of(row: str) -> list[str]:
    """Return the cells of a row's text.

    They are parted by a comma and a space, else by spaces, else by bare commas; 0,5 is one number.
    """
    row = row.strip(" \t,")
    if len(cells := _split(row, r",\s+|\s*&\s*|\t+")) == 1:
        cells = []
        for word in _split(row, r"\s+"):
            if cells and (_UNIT.fullmatch(word) or word in "+-−" or cells[-1][-1] in "*·×/+-−"):
                cells[-1] += f" {word}"
            else:
                cells.append(word)
    if len(cells) == 1 and not re.fullmatch(r"[-−+]?(?:0,[0-9]+|[0-9]+,0[0-9]+)[^,]*", row):
        cells = _split(row, ",")
    return [re.sub(r'^"(.*)"$', r"\1", cell.strip()) for cell in cells]


def _split(text: str, separator: str) -> list[str]:
    """Split `text` at the pattern `separator`, but not inside round brackets."""
    parts, depth, start = [], 0, 0
    for found in re.finditer(rf"[()]|{separator}", text):
        depth += (found[0] == "(") - (found[0] == ")")
        if not depth and found[0] not in ("(", ")"):
            parts.append(text[start : found.start()])
            start = found.end()
    return [*parts, text[start:]]


def _is_balanced(text: str) -> bool:
    """Tell whether no round bracket closes before it opens, as one does inside of (a + b)/(c + d)."""
    depth = 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return False
    return True


def _is_factor(text: str) -> bool:
    return bool(re.fullmatch(r"[-+0-9.,/^*·× eE]*", plain_signs(text)))


def _are_numbers(rows: list[list[str]]) -> bool:
    """Tell whether there are several cells, and each is a number rather than a formula."""
    cells = [plain_signs(cell).lstrip("+- ") for row in rows for cell in row]
    return len(cells) > 1 and all(NUMBER.match(cell) and not re.search(" [-+*·×/]", cell) for cell in cells)


def _scaled(cell: str, factor: str, unit: str) -> str:
    """Return a cell's text with the unit and the factor of its whole matrix."""
    cell, factor = f"{cell} {unit}".strip(), factor.strip()
    return f"({factor + '1' if factor in ('-', '−') else factor})*({cell})" if factor else cell
