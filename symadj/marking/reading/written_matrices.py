"""A matrix or a vector that is written as one text: [1 1 1], (1; 2)ᵀ mm, diag(1, 4), 1/3 [1 1], I."""

import re
from typing import Any

from symadj.formulas.latex_reader import without_delimiters
from symadj.units.numbers import NUMBER
from symadj.units.unit import plain_signs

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
    """1 for I, and "0.01" for 0.01·I; None for anything else."""
    found = _IDENTITY.fullmatch(text.strip())
    return found and (found["factor"] or 1)


def rows_of(text: str) -> list[Any] | None:
    """As TOML would give them, with one row as a flat list; None if the text is no list of figures."""
    if found := _ENVIRONMENT.fullmatch(without_delimiters(text)):
        rows = [row.split("&") for row in found[1].split("\\\\") if row.strip()]
        return [[f"${cell}$" for cell in row] for row in rows]
    found = _WHOLE.fullmatch(text.strip())
    if found and not (_is_balanced(found["rows"]) and _is_factor(found["factor"])):
        found = None
    if found and found["unit"] and not _UNIT.fullmatch(found["unit"].strip()):
        return None
    inner = re.sub(r"\]\s*[,;]?\s*\[", ";", found["rows"] if found else text).strip(" \n\t,")
    inner = inner[1:-1] if inner.startswith("[") and inner.endswith("]") else inner
    rows = [cells_of(row) for row in _split(inner, r"[;\n]") if row.strip(" \t,")]
    if not rows or ("[" not in text and not (found and found["diagonal"]) and not _are_figures(rows)):
        return None
    cells: list[list[Any]] = rows
    if found:
        cells = [[_scaled(cell, found["factor"], found["unit"].strip()) for cell in row] for row in rows]
        if found["diagonal"]:
            diagonal = [cell for row in cells for cell in row]
            return [[cell if i == j else 0 for j in range(len(diagonal))] for i, cell in enumerate(diagonal)]
        if found["transposed"] and len({*map(len, cells)}) == 1:
            cells = [list(column) for column in zip(*cells, strict=True)]
    return cells[0] if len(cells) == 1 else cells


def cells_of(row: str) -> list[str]:
    """Parted by a comma and a space, else by spaces, else by bare commas; 0,5 is one number."""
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
    """Not inside round brackets."""
    parts, depth, start = [], 0, 0
    for found in re.finditer(rf"[()]|{separator}", text):
        depth += (found[0] == "(") - (found[0] == ")")
        if not depth and found[0] not in ("(", ")"):
            parts.append(text[start : found.start()])
            start = found.end()
    return [*parts, text[start:]]


def _is_balanced(text: str) -> bool:
    """Unlike what stands between the outer brackets of (a + b)/(c + d)."""
    depth = 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return False
    return True


def _is_factor(text: str) -> bool:
    return bool(re.fullmatch(r"[-+0-9.,/^*·× eE]*", plain_signs(text)))


def _are_figures(rows: list[list[str]]) -> bool:
    cells = [plain_signs(cell).lstrip("+- ") for row in rows for cell in row]
    return len(cells) > 1 and all(NUMBER.match(cell) and not re.search(" [-+*·×/]", cell) for cell in cells)


def _scaled(cell: str, factor: str, unit: str) -> str:
    cell, factor = f"{cell} {unit}".strip(), factor.strip()
    return f"({factor + '1' if factor in ('-', '−') else factor})*({cell})" if factor else cell
