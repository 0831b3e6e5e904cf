"""Variants as Moodle XML: one cloze question each, with tolerances, feedback and the worked solution."""

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

from symadj.class_sets.key import Asked
from symadj.document.blocks import Block, Display, Figure, Math
from symadj.document.language import Language
from symadj.document.measure import LINE, width
from symadj.document.render.html import Html
from symadj.document.render.latex import aligned
from symadj.document.render.lines import in_columns
from symadj.document.render.svg import as_svg, markup_text
from symadj.problem.page.point_labels import point_label
from symadj.units.printing import counted_text, unit_latex
from symadj.units.quantity import Notation
from symadj.units.unit import ONE

_SMALL = ("errors/", "residuals/", "sigmas/", "ellipses/")
_SMALL_SHARE = 0.01  # of such a figure is allowed too, for rounding on the way
_UNCERTAINTY_SHARE = 0.05  # and of an adjusted value's correction or sigma
_LARGEST_ALTERNATIVE = 1e12  # a slip's result beyond that is one that nobody would enter
_MOST_ALTERNATIVES = 4
_GAP_WIDTH = "999999999.999"  # a wrong alternative that keeps the box's width from hinting at the answer


class _MoodleHtml(Html):
    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def mathematics(self, latex: str, is_display: bool = False) -> str:
        return markup_text(rf"\[{latex}\]" if is_display else rf"\({latex}\)")

    def text(self, text: str) -> str:
        """Braces would open a gap, and \\( or $$ a formula."""
        safe = markup_text(text).replace("{", "&#123;").replace("}", "&#125;")
        return safe.replace("\\", "<span>&#92;</span>").replace("$", "<span>&#36;</span>")

    def equations(self, block: Display) -> str:
        latex = aligned(in_columns(block.rows, width, LINE)) + rf" \qquad ({block.tag})"
        return f"<p>{self.mathematics(latex, True)}</p>"

    def drawing(self, figure: Figure) -> str:
        return self.image(as_svg(figure).encode(), "svg")

    def image(self, content: bytes, ending: str) -> str:
        self.files[name := f"figure{len(self.files) + 1}.{ending}"] = content
        return f'<img src="@@PLUGINFILE@@/{name}" alt="">'


@dataclass(frozen=True)
class Question:
    name: str
    exercise: Sequence[Block]
    solution: Sequence[Block]
    gaps: Sequence[tuple[Asked, Sequence[tuple[str, float]]]]  # each with its slips and their results


def quiz_xml(categories: Sequence[tuple[str, Sequence[Question]]], language: Language) -> bytes:
    quiz = Element("quiz")
    for title, questions in categories:
        category = SubElement(SubElement(quiz, "question", type="category"), "category")
        SubElement(category, "text").text = f"$course$/top/{markup_text(title).replace('/', '-')}"
        for question in questions:
            element = SubElement(quiz, "question", type="cloze")
            SubElement(SubElement(element, "name"), "text").text = "".join(
                c if c.isprintable() else " " for c in question.name
            )
            html = _MoodleHtml()
            gaps = [
                f"<p>{html.inline(language.phrase('quiz_instructions'))}</p>",
                *(_gap(*gap, html, language) for gap in question.gaps),
            ]
            _add_html(element, "questiontext", html, question.exercise, gaps)
            _add_html(element, "generalfeedback", _MoodleHtml(), question.solution, [])
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(quiz, encoding="unicode").encode() + b"\n"


def _add_html(
    question: Element, tag: str, html: _MoodleHtml, blocks: Sequence[Block], more: list[str]
) -> None:
    element = SubElement(question, tag, format="html")
    SubElement(element, "text").text = "\n".join([*map(html.block, blocks), *more])
    for name, content in html.files.items():
        SubElement(element, "file", name=name, path="/", encoding="base64").text = base64.b64encode(
            content
        ).decode()


def _gap(asked: Asked, slips: Sequence[tuple[str, float]], html: _MoodleHtml, language: Language) -> str:
    notation = asked.plain_notation
    unit, step = notation.unit, asked.notation.step
    tolerance = max(1.5 * step, _UNCERTAINTY_SHARE * asked.uncertainty)
    if asked.key.startswith(_SMALL) and not asked.period:
        tolerance = max(tolerance, _SMALL_SHARE * abs(asked.value))
    finer = notation.with_decimals(notation.decimals + 1)
    bare = Notation(ONE, finer.decimals)
    margin = counted_text(round(tolerance / finer.step), bare)

    def interval(value: float) -> str:
        return f"{counted_text(finer.count(value), bare)}:{margin}"

    taken = [asked.value, *([asked.value - math.copysign(asked.period, asked.value)] if asked.period else [])]
    alternatives = [f"={interval(value)}" for value in taken]
    for name, value in slips:
        is_apart = abs(value) < _LARGEST_ALTERNATIVE and all(
            abs(value - other) > 2.5 * tolerance for other in taken
        )
        if is_apart and len(alternatives) <= _MOST_ALTERNATIVES:
            taken.append(value)
            hint = "".join(
                map(str, language.phrase("hint_slip", slip=language.word(f"slip_{name.replace('-', '_')}")))
            )
            alternatives.append(f"%0%{interval(value)}#{hint}")
    alternatives += [f"%0%{_GAP_WIDTH}:0.0", f"*#{language.word('quiz_wrong')}"]
    label = html.inline((*point_label(asked.point), ": ")) if asked.point else ""
    after = html.inline((Math(unit_latex(unit)),)) if unit.symbols else ""
    decimals = max(math.ceil(-math.log10(tolerance / unit.size)), 0)
    after += " " + html.inline(language.phrase("quiz_decimals", count=decimals))
    gap = f"{{1:NUMERICAL:{'~'.join(alternatives)}}}"
    return f"<p>{label}{html.mathematics(asked.symbol + ' =')} {gap} {after}</p>"
