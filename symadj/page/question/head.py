"""The exercises of a sheet get their points in their titles here, and the header with the total."""

from collections.abc import Sequence
from dataclasses import replace

from symadj.document.blocks import Document
from symadj.document.header import Header
from symadj.document.language import Language
from symadj.document.render.unicode_math import inline_text
from symadj.document.writer import Writer
from symadj.page.question.parts import points_text


def total_of(points: Sequence[float]) -> float:
    """Return what the exercises are worth together, or 0 if one of them has no points."""
    return sum(points) if all(points) else 0.0


def with_points(document: Document, points: float, language: Language) -> Document:
    """Return an exercise's document with its points, if it has any, after its title."""
    worth = f" ({points_text(Writer(language), points)})" if points else ""
    return replace(document, title=document.title + worth)


def head_of(
    header: Header, points: Sequence[float], language: Language, is_solution: bool, subtitle: str = ""
) -> list[Document]:
    """Return a list of the one document that opens a sheet, or an empty list if it would show nothing.

    It has the total of `points` only if every exercise has some. With `is_solution`, it is the head of the
    solutions.
    """
    total = points_text(Writer(language), total_of(points))
    sentence = inline_text(language.phrase("sheet_total", points=total)) if total_of(points) else ""
    return list(filter(None, [header.document(language, sentence, is_solution, subtitle)]))
