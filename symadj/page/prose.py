"""This module writes a user's text, with its placeholders filled in and its equations typeset."""

import re

from symadj.document.blocks import Math, Paragraph
from symadj.document.writer import Writer
from symadj.formulas.printer import Printer
from symadj.model.markdown import parsed
from symadj.model.model import Model
from symadj.model.placeholders import EQUATION, PLACEHOLDER, is_latex_group
from symadj.model.texts import MARKDOWN
from symadj.page.filling import Filling, SidesOf
from symadj.page.markdown_blocks import MarkdownWriter

_BRACES = re.compile(f"{PLACEHOLDER.pattern}|{EQUATION.pattern}")


def write_prose(
    writer: Writer,
    text: str,
    model: Model,
    sides_of: SidesOf,
    printer: Printer,
    names_parameters: bool = False,
) -> None:
    """Write one of the model's texts in its markup, with its placeholders and equations filled in.

    `sides_of` fills in {a}, and `printer` typesets {a = b}. With `names_parameters`, a parameter's bare
    placeholder gives its symbol and not its value. A paragraph of nothing but equations becomes a numbered
    display.
    """
    filling = Filling(model, sides_of, printer, names_parameters)
    if model.markup != MARKDOWN:
        _write_plain(writer, text, filling)
    elif text.strip():
        markdown = parsed(text)
        MarkdownWriter(writer, markdown, filling).write(markdown.tree.children)
        writer.end_paragraph()


def _write_plain(writer: Writer, text: str, filling: Filling) -> None:
    for typed in filter(None, re.split(r"\n\s*\n", text.strip())):
        paragraph = " ".join(typed.split())
        content: list[str | Math] = []
        rows, position = [], 0
        for found in _BRACES.finditer(paragraph):
            if not is_latex_group(found) and (sides := filling.sides(found[0])):
                content += [paragraph[position : found.start()], Math(" = ".join(sides))]
                rows += [sides] if found[4] else []
                position = found.end()
        content.append(paragraph[position:])
        words = "".join(part for part in content if isinstance(part, str))
        if 2 * len(rows) + 1 == len(content) and not words.strip():
            writer.equations(rows)
        else:
            writer.blocks.append(Paragraph(tuple(content)))
            writer.end_paragraph()
