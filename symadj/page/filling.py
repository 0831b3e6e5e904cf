"""This module fills in a user's placeholders: in words, in mathematics and as tables of data."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from symadj.document.blocks import Inline, Math, Table
from symadj.document.language import Language
from symadj.document.mathematics import VAR
from symadj.document.render.unicode_math import RELATIONS
from symadj.document.writer import NOT_APPLICABLE
from symadj.formulas.names import canonical
from symadj.formulas.printer import Printer
from symadj.formulas.symbols import Symbol, script, symbol_of
from symadj.model.data_tables import DataColumn, DataTable, data_table
from symadj.model.model import Model
from symadj.model.placeholders import EQUATION, PLACEHOLDER, equation_sides, is_known, meant
from symadj.model.texts import var_key

SidesOf = Callable[[str, str | None], tuple[str, ...]]  # a symbol and its value; nothing if there is none
_LETTERS = {"sigma": r"\sigma", "cofactor": "q", "weight": "p", "residual": "v"}
_HEADS = {None: "value", "true": "true_value"} | {
    part: part for part in ("error", "sigma", "limit", "cofactor", "weight")
}
_RELATION = "|".join(map(re.escape, RELATIONS))
_STARTS_TERM = re.compile(
    rf"(?:^|[(\[{{&,;:]|{_RELATION}|\\\\|\\q?quad|\\lvert|\\begin\{{\w+\}}(?:\{{[lcr|]+\}})?)$"
)
_ENDS_TERM = re.compile(rf"$|[-+)\]}}&,;.]|{_RELATION}|\\\\|\\(?:q?quad|right|rvert|end)")
_BLANKS = r"(?:\s|\\[,;:! ])*"
_NUMBER = re.compile(r"(?:[0-9.]|\{,\}|\\,)+|\\?[A-Za-z]+")


@dataclass(frozen=True)
class Filling:
    """A filling knows the figures that one text may give. Only `sides_of` has any."""

    model: Model
    sides_of: SidesOf
    printer: Printer
    names_parameters: bool = False  # A bare placeholder gives a parameter's symbol, not its starting value.

    def sides(self, braces: str) -> list[str]:
        """Return the LaTeX sides that the text in `braces` prints, or nothing if it stays text.

        An equation gives all of its sides. A placeholder gives only its last, which is its figure if it has
        one, unless it asks for its symbol too.
        """
        if not (found := PLACEHOLDER.fullmatch(braces)):
            return self.equation(braces)
        name, part = meant(self.model, found[1], found[2]), found[2]
        if not is_known(self.model, name, part):
            return []
        if self.names_parameters and name in self.model.parameters and not (part or found[3]):
            part = "symbol"
        sides = self._known(name, part)
        if name != (stem := canonical(found[1])):
            sides[0] = _symbol_of_part(symbol_of(stem), part)
        return sides[0 if found[3] else -1 :]

    def equation(self, braces: str) -> list[str]:
        """Return the LaTeX of the sides of an equation in braces, or nothing if it is none."""
        found = EQUATION.fullmatch(braces)
        return [*map(self.printer, equation_sides(found[1], self.model.variables))] if found else []

    def _known(self, name: str, part: str | None) -> list[str]:
        return [*self.sides_of(name, part)] or [_symbol_of_part(self.printer.symbol(name), part)]

    def mathematics(self, latex: str) -> str:
        r"""Return checked mathematics with the figure of each \var in it.

        A \var that names nothing is refused.
        """
        return VAR.sub(lambda found: _placed(self._known(*var_key(found[1], self.model))[-1], found), latex)

    def table(self, text: str, language: Language) -> Table:
        """Return the table that {table: text} stands for. Refuse an unknown name or row."""
        table = data_table(text, self.model)
        first: list[tuple[Inline, list[Inline]]] = [
            ((head,), [(cell,) for cell in cells]) for head, cells in table.labels.items()
        ]
        if not table.columns[0].stem:
            first.append(((), [(Math(self.printer.symbol(name).latex),) for name in table.ids]))
        # Members are asked for by their numbers, so those stand even beside the teacher's own columns.
        if not first or (table.columns[0].stem and not table.has_points and "".join(table.ids).isdigit()):
            first.insert(0, _id_column(table, language))
        columns = first + [
            (_head(column, language), [self._cell(column, row) for row in table.ids])
            for column in table.columns
        ]
        return Table(
            tuple(head for head, _ in columns),
            tuple(zip(*(cells for _, cells in columns), strict=True)),
            alignment="l" * len(first) + "r" * len(table.columns),
        )

    def _cell(self, column: DataColumn, row: str) -> Inline:
        name = column.names.get(row, "")
        sides = self.sides_of(name, column.part) if is_known(self.model, name, column.part) else ()
        return (Math(sides[-1]),) if sides else (NOT_APPLICABLE,)


def _id_column(table: DataTable, language: Language) -> tuple[Inline, list[Inline]]:
    """Return the head and the cells of the column of ids."""
    if table.has_points:
        return (language.word("point"),), [(row,) for row in table.ids]
    head = (Math("i"),) if "".join(table.ids).isdigit() else ()
    return head, [(row if "–" in row else row.replace("_", "–"),) for row in table.ids]


def _head(column: DataColumn, language: Language) -> Inline:
    if not column.stem and column.part in _HEADS:
        return (language.word(_HEADS[column.part]),)
    return (Math(_symbol_of_part(symbol_of(column.stem or "l"), column.part)),)


def _placed(figure: str, found: re.Match[str]) -> str:
    r"""Return a figure as it must stand where \var was found, so that the formula stays true.

    It gets brackets as in (3 m)² and a − (−2), and a dot where it would run into another number.
    """
    before = re.sub(f"{_BLANKS}$", "", found.string[: found.start()][-80:])
    after = re.sub(f"^{_BLANKS}", "", found.string[found.end() :])
    is_sum = bool(re.search(r" [-+] ", figure))
    is_raised = after[:1] in ("^", "_", "'") and not _NUMBER.fullmatch(figure)
    is_signed = (is_sum or figure[0] in "+-") and not _STARTS_TERM.search(before)
    is_divisor = before.endswith("/") and not _NUMBER.fullmatch(figure)
    if is_raised or is_signed or is_divisor or (is_sum and not _ENDS_TERM.match(after)):
        return f"({figure})"
    dot_before = (
        r"\cdot " if figure[0].isdigit() and re.search(r"(?:[0-9]|\\var\{[^{}]*\})$", before) else " "
    )
    return dot_before + figure + (r"\cdot " if after[:1].isdigit() else " ")


def _symbol_of_part(symbol: Symbol, part: str | None) -> str:
    """Return the symbol of a quantity's part, such as its σ, for where no figure is known."""
    if part in _LETTERS:
        return _LETTERS[part] + script("_", symbol.latex)
    adjusted = symbol.latex if "hat" in symbol.base else symbol.accented(r"\hat").latex
    return {
        None: symbol.latex,
        "error": symbol.error,
        "true": symbol.accented(r"\bar").latex,
        "limit": rf"\lvert {symbol.error} \rvert_{{\max}}",
        "adjusted": adjusted,
        "adjusted_cofactor": "q" + script("_", adjusted),
    }[part]
