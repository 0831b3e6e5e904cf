"""This module helps the MathML converter and browsers with what only a user's mathematics holds."""

import re
from itertools import count

_BRACKETS = {
    "pmatrix": ("(", ")"),
    "Bmatrix": (r"\{", r"\}"),
    "vmatrix": ("|", "|"),
    "Vmatrix": (r"\|", r"\|"),
}
_AS_ARRAYS = {"aligned": "rl" * 10, "gathered": "c"}
_ENVIRONMENT = re.compile(r"\\(begin|end)\{([A-Za-z]+)\}")
# Without a group around an environment, the converter drops rows before a script, and merges nested ones.
_NEEDS_GROUPS = re.compile(r"\\begin\{(?!bmatrix|cases)|\\end\{\w+\}[_^']|\\begin(?:(?!\\end).)*\\begin")
_RULED = re.compile(r"(?s)<mtable ([^>]*lines=[^>]*)>((?:(?!<mtable).)*?)</mtable>")


def for_converter(latex: str) -> str:
    """Return the LaTeX with other commands in place of those that the converter misreads."""
    latex = re.sub(r"\\[bB]igg?[lr]?(?=\\)", "", latex)
    latex = re.sub(r"('{2,})\^\{", lambda found: "^{" + r"\prime " * len(found[1]), latex)
    latex = re.sub(r"\\arg(?![A-Za-z])", r"\\operatorname{arg}", latex)
    return _ENVIRONMENT.sub(_grouped, latex) if _NEEDS_GROUPS.search(latex) else latex


def _grouped(found: re.Match[str]) -> str:
    name, opening, closing = found[2], found[0], found[0]
    if name in _BRACKETS:
        left, right = _BRACKETS[name]
        opening, closing = rf"\left{left}\begin{{matrix}}", rf"\end{{matrix}}\right{right}"
    elif name in _AS_ARRAYS:
        opening, closing = rf"\begin{{array}}{{{_AS_ARRAYS[name]}}}", r"\end{array}"
    return "{" + opening if found[1] == "begin" else closing + "}"


def with_rules(markup: str) -> str:
    """Return MathML with the lines inside its arrays as borders of cells, which browsers draw."""
    return _RULED.sub(_ruled, markup)


def _ruled(table: re.Match[str]) -> str:
    lines = {side: kinds.split() for side, kinds in re.findall(r'(column|row)lines="([^"]*)"', table[1])}
    rows = table[2].split("</mtr>")[:-1]

    def with_borders(row: str, place: int) -> str:
        columns = count()

        def opening(_: re.Match[str]) -> str:
            sides = (("right", "column", next(columns)), ("bottom", "row", place))
            solid = (side for side, way, n in sides if lines.get(way, [])[n : n + 1] == ["solid"])
            return f'<mtd style="{"; ".join(f"border-{side}: 1px solid" for side in solid)}"'

        return re.sub("<mtd", opening, row) + "</mtr>"

    return f"<mtable>{''.join(map(with_borders, rows, count()))}</mtable>"
