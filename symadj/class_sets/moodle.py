"""This module writes variants as Moodle XML: a cloze question each, with tolerances, feedback and the
solution.
"""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from symadj.class_sets.key import Asked
from symadj.class_sets.quiz_gaps import Slips, gap_of
from symadj.document.blocks import Block, Display, DisplayedMath, Figure, Math
from symadj.document.language import Language
from symadj.document.measure import LINE, width
from symadj.document.render.html import Html
from symadj.document.render.latex import aligned
from symadj.document.render.lines import in_columns
from symadj.document.render.svg import as_svg, markup_text
from symadj.page.point_labels import point_label
from symadj.units.printing import unit_latex
from symadj.units.unit import DEGREE

_LONGEST_NAME = 250  # Moodle keeps 255 characters
_EMOTICON = re.compile(
    r"\((?:[ynh ]|heart|martin)\)|[:;B8^]-?[)(]|:-[DPpIX/]|:o[()]|8-[.\[]|[V|]-\.|P-\||xx-P|\}-\]"
)


class _MoodleHtml(Html):
    """This renderer writes HTML that Moodle's filters leave intact, and collects its images in `files`."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def mathematics(self, latex: str, is_display: bool = False) -> str:
        latex = _EMOTICON.sub(lambda found: f"{found[0][0]} {found[0][1:]}", latex)  # TeX ignores the space
        latex = re.sub(r"(\{[0-9]*):", r"\1 :", latex)  # A brace and a colon would open a gap.
        return markup_text(rf"\[{latex}\]" if is_display else rf"\({latex}\)")

    def text(self, text: str) -> str:
        """Escape text for Moodle, where braces would open a gap, a $$ or a backslash and bracket a formula,
        and (y) would turn into a thumb.
        """
        cuts = [0, *(found.start() + 1 for found in _EMOTICON.finditer(text)), len(text)]
        return "<span></span>".join(self._escaped(text[start:end]) for start, end in pairwise(cuts))

    def _escaped(self, text: str) -> str:
        safe = markup_text(text).replace("{", "&#123;").replace("}", "&#125;")
        return safe.replace("\\", "<span>&#92;</span>").replace("$", "<span>&#36;</span>")

    def equations(self, block: Display) -> str:
        latex = aligned(in_columns(block.rows, width, LINE)) + rf" \qquad ({block.tag})"
        return f"<p>{self.mathematics(latex, True)}</p>"

    def displayed(self, block: DisplayedMath) -> str:
        number = rf" \qquad (\text{{{block.tag}}})" if block.tag else ""
        return f"<p>{self.mathematics(block.latex + number, True)}</p>"

    def drawing(self, figure: Figure) -> str:
        return self.image(as_svg(figure).encode(), "svg")

    def image(self, content: bytes, ending: str, description: str = "", style: str = "") -> str:
        self.files[name := f"figure{len(self.files) + 1}.{ending}"] = content
        words = markup_text(re.sub(r"[{}$\\]", "", description))
        style = "; ".join(filter(None, ["max-width: 100%; height: auto", style]))
        return f'<img src="@@PLUGINFILE@@/{name}" alt="{words}" style="{style}">'


@dataclass(frozen=True)
class Question:
    """A Question holds one student's exercise, its solution, and the results to enter with their slips."""

    name: str
    exercise: Sequence[Block]
    solution: Sequence[Block]
    gaps: Sequence[tuple[Asked, Slips]]


def _name(text: str) -> str:
    """Return the text as a name that Moodle keeps whole.

    Moodle cuts a name at <, so that is replaced. A long name loses its middle, since its end has the
    student's id.
    """
    name = (
        "".join(character if character.isprintable() else " " for character in text)
        .replace("<", "＜")
        .replace(">", "＞")
    )
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def quiz_xml(categories: Sequence[tuple[str, Sequence[Question]]], language: Language) -> bytes:
    """Return a Moodle XML file with the questions of each (title, questions) in `categories`."""
    quiz = Element("quiz")
    for title, questions in categories:
        category = SubElement(SubElement(quiz, "question", type="category"), "category")
        SubElement(category, "text").text = f"$course$/top/{_name(title).replace('/', '-')}"
        for question in questions:
            element = SubElement(quiz, "question", type="cloze")
            SubElement(SubElement(element, "name"), "text").text = _name(question.name)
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
    """Add an element `tag` to the question, with the `blocks` as HTML, their images and `more` lines."""
    element = SubElement(question, tag, format="html")
    SubElement(element, "text").text = "\n".join([*map(html.block, blocks), *more])
    for name, content in html.files.items():
        SubElement(element, "file", name=name, path="/", encoding="base64").text = base64.b64encode(
            content
        ).decode()


def _gap(asked: Asked, slips: Slips, html: _MoodleHtml, language: Language) -> str:
    """Return the paragraph in which one result is entered: its symbol, its box, and the decimals needed."""
    label = html.inline((*point_label(asked.point), ": ")) if asked.point else ""
    gap, unit, decimals = gap_of(asked, slips, language)
    box = f"{gap} {html.inline((Math(unit_latex(unit)),)) if unit.symbols else ''}"
    is_converted = asked.notation.parts > 1 and unit == DEGREE
    hint = language.phrase("quiz_angle" if is_converted else "quiz_decimals", count=decimals)
    return f"<p>{label}{html.mathematics(asked.symbol + ' =')} {box} {html.inline(hint)}</p>"
