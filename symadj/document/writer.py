"""This module collects the blocks of one document, and numbers its steps and equations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from symadj.document.blocks import Block, Display, Document, Heading, Inline, Math, Paragraph, Row, Table
from symadj.document.captions import numbered
from symadj.document.language import Filler, Language, Wording
from symadj.errors import refuse_unknown
from symadj.units.printing import quantity_latex, rounded_latex, significant_latex, unit_latex
from symadj.units.quantity import Notation, Quantity
from symadj.units.unit import ONE, Unit

Cell = str | Math | Inline
NOT_APPLICABLE = "–"


class Writer:
    def __init__(
        self, language: Language, headings: Mapping[str, Wording] | None = None, prefix: str = ""
    ) -> None:
        """Start an empty document in `language`, with the user's words for any `headings`.

        `prefix` goes before equation numbers, to keep those of several problems on a sheet apart. An unknown
        heading raises an error.
        """
        refuse_unknown(headings or {}, language.headings, "heading")
        self.language, self._headings, self._prefix = language, headings or {}, prefix
        self.blocks: list[Block] = []
        self._steps = self._equations = 0
        self._ended: Block | None = None

    def _worded(self, key: str) -> str:
        """Return the heading with this key, in the user's words if there are any."""
        return (
            self.language.choose(self._headings[key])
            if key in self._headings
            else self.language.headings[key]
        )

    def heading(self, key: str) -> None:
        """Add the heading with this key, without a number."""
        self.blocks.append(Heading(self._worded(key)))

    def step(self, key: str) -> None:
        """Add the heading with this key, numbered as the next step."""
        self._steps += 1
        self.blocks.append(Heading(f"{self._steps}. {self._worded(key)}"))

    def say(self, key: str, **fillers: Filler) -> None:
        """Add the phrase with this key as a sentence. Sentences in a row make one paragraph.

        If the sentence before it in the paragraph ends in a colon, that becomes a full stop.
        """
        content = self.language.phrase(key, **fillers)
        last = self.blocks[-1] if self.blocks else None
        if isinstance(last, Paragraph) and not last.lead and last is not self._ended:
            *start, end = last.content or ("",)
            # A colon that led to no equation, only to more words, becomes a full stop.
            end = f"{end[:-1]}." if isinstance(end, str) and end.endswith(":") else end
            self.blocks[-1] = Paragraph((*start, end, " ", *content))
        else:
            self.blocks.append(Paragraph(content))

    def end_paragraph(self) -> None:
        """Make the next sentence start a new paragraph."""
        self._ended = self.blocks[-1] if self.blocks else None

    def letter(self, usual: str, other: str) -> str:
        """Return the `usual` symbol. A subclass returns `other` if a quantity on its page looks like that."""
        return usual

    def label(self, text: str) -> None:
        """Add a paragraph that holds only the text, in bold, with a capital first letter and a colon."""
        self.blocks.append(Paragraph((), f"{text[:1].upper()}{text[1:]}:"))

    def warn(self, content: Inline) -> None:
        """Add a paragraph that starts with the word for a warning."""
        self.blocks.append(Paragraph(content, self.language.word("warning")))

    def equations(self, rows: Iterable[Sequence[str]]) -> str:
        """Add a display in which each row is a chain of equal sides, and return its number, such as "(3)".

        With no rows, nothing is added and the number is empty.
        """
        joined = tuple(_row(sides) for sides in rows)
        if not joined:
            return ""
        self._equations += 1
        tag = f"{self._prefix}{self._equations}"
        self.blocks.append(Display(joined, tag))
        return f"({tag})"

    def table(
        self,
        header: Sequence[Any],
        rows: Iterable[Sequence[Any]],
        text_columns: int = 1,
        is_matrix: bool = False,
        caption: str = "",
    ) -> None:
        """Add a table of `Cell`s, unless it has no rows. `caption` is the key of a phrase.

        The first `text_columns` are set to the left, and the rest to the right. A table that `is_matrix` gets
        no number.
        """
        body = tuple(tuple(map(_inline, row)) for row in rows)
        if body:
            words = self.language.phrase(caption) if caption else ()
            self.blocks.append(Table(tuple(map(_inline, header)), body, text_columns, is_matrix, words))

    def drop_heading(self) -> None:
        """Remove the last block if it is a heading. If it was a numbered step, its number is used again."""
        if self.blocks and isinstance(last := self.blocks[-1], Heading):
            self._steps -= last.text.startswith(f"{self._steps}. ")
            self.blocks.pop()

    def take(self) -> list[Block]:
        """Remove and return the blocks so far. The numbering then starts again."""
        blocks, self.blocks = self.blocks, []
        self._steps = self._equations = 0
        return blocks

    def document(self, title: str, subtitle: str = "") -> Document:
        """Return the blocks so far as a document, with its tables and figures numbered."""
        return Document(
            title, numbered(self.blocks, self.language, self._prefix), self.language.code, subtitle
        )

    def number(self, si: float, unit: Unit = ONE, digits: int = 5, beside: float = 0.0) -> str:
        """Return the LaTeX of an SI value in `unit`, to `digits` significant digits.

        `beside` is the largest number of its column; a small value follows it in taking no power of ten.
        """
        return significant_latex(si, unit, digits, self.language.decimal_mark, beside)

    def rounded(self, si: float, notation: Notation, with_unit: bool = True) -> str:
        """Return the LaTeX of an SI value, rounded to the unit and the digits of `notation`.

        The unit's symbol follows unless `with_unit` is false.
        """
        return rounded_latex(si, notation, self.language.decimal_mark, with_unit)

    def typed(self, quantity: Quantity) -> str:
        """Return the LaTeX of a quantity, with the unit and the digits that it was typed with."""
        return quantity_latex(quantity, self.language.decimal_mark)

    def fixed(self, number: float, decimals: int) -> Cell:
        """Return a table's cell for a plain number with so many decimals, or a dash if it is not finite."""
        return self.cell(number, Notation(ONE, decimals))

    def cell(self, si: float, notation: Notation, with_unit: bool = True) -> Cell:
        """Return a table's cell for an SI value in `notation`, or a dash if it is not finite."""
        return Math(self.rounded(si, notation, with_unit)) if math.isfinite(si) else NOT_APPLICABLE

    def percent(self, share: float, decimals: int | None = None) -> Math:
        """Return a share of 1 in per cent, with so many `decimals`, or else up to five significant digits."""
        shown = (
            self.number(100 * share)
            if decimals is None
            else self.rounded(100 * share, Notation(ONE, decimals))
        )
        return Math(shown + r"\,\%")


def with_unit(latex: str, unit: Unit) -> Math:
    """Return the head of a column or an axis: the symbol, and then any unit in square brackets."""
    return Math(rf"{latex}\ [{unit_latex(unit)}]" if unit.symbols else latex)


def _row(sides: Sequence[str]) -> Row:
    """Return a display's row for these equal sides, with = before each later one that has no relation.

    A side that is empty, or repeats the one before it, is dropped.
    """
    distinct = [side for before, side in zip(("", *sides), sides, strict=False) if side and side != before]
    return (
        distinct[0],
        *(
            side if side.startswith((r"\equiv", r"\approx", r"\le ")) else f"= {side}"
            for side in distinct[1:]
        ),
    )


def _inline(cell: Cell) -> Inline:
    return cell if isinstance(cell, tuple) else (cell,)
