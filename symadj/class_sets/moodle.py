"""This module writes variants as Moodle XML: a cloze question each, with tolerances, feedback and the
solution.
"""

import base64
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from symadj.class_sets.quiz_gaps import Slips, cell_gaps, choice_gap, gap_of, whole_weights
from symadj.class_sets.quiz_parts import QuizEntry, QuizPart
from symadj.document.blocks import Block, Display, DisplayedMath, Figure, Math, Paragraph
from symadj.document.language import Language
from symadj.document.measure import LINE, width
from symadj.document.render.html import Html
from symadj.document.render.latex import aligned
from symadj.document.render.lines import in_columns
from symadj.document.render.svg import as_svg, markup_text
from symadj.page.point_labels import point_label
from symadj.page.question.answer import Answer
from symadj.units.printing import unit_latex
from symadj.units.unit import DEGREE

_LONGEST_NAME = 250  # Moodle keeps 255 characters
_ESSAY = (("responseformat", "editor"), ("responserequired", "0"), ("attachments", "1"))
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
        """Return the text as HTML in which Moodle finds no gap, formula or emoticon.

        Unescaped, braces would open a gap, $$ or a backslash and bracket a formula, and (y) would turn into a
        thumb.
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
    """A Question holds one student's exercise up to its parts, the parts, and the solution."""

    name: str
    exercise: Sequence[Block]
    solution: Sequence[Block]
    parts: Sequence[QuizPart]
    slips: Mapping[str, Slips] = field(default_factory=dict)  # by an entry's key

    @property
    def entries(self) -> list[QuizEntry]:
        return [entry for part in self.parts for entry in part.entries]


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
    """Return a Moodle XML file with the questions of each (title, questions) in `categories`.

    A question with entries is a cloze; one with none is an essay, worth its parts' points by hand.
    """
    quiz = Element("quiz")
    for title, questions in categories:
        category = SubElement(SubElement(quiz, "question", type="category"), "category")
        SubElement(category, "text").text = f"$course$/top/{_name(title).replace('/', '-')}"
        for question in questions:
            entries, html = question.entries, _MoodleHtml()
            element = SubElement(quiz, "question", type="cloze" if entries else "essay")
            SubElement(SubElement(element, "name"), "text").text = _name(question.name)
            _add_html(element, "questiontext", html, question.exercise, _part_lines(question, html, language))
            _add_html(element, "generalfeedback", _MoodleHtml(), question.solution, [])
            points = [entry.points for entry in entries] or [part.by_hand for part in question.parts]
            SubElement(element, "defaultgrade").text = f"{round(sum(points), 7):.12g}"
            for tag, setting in () if entries else _ESSAY:
                SubElement(element, tag).text = setting
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(quiz, encoding="unicode").encode() + b"\n"


def essay_beside(question: Question, title: str, language: Language) -> Question | None:
    """Return the essay that holds a cloze question's points by hand, or None if there is no need of one.

    It names the parts by their letters and has no numbers, so it suits every variant.
    """
    parts = [QuizPart((), (), part.label, part.by_hand) for part in question.parts if part.by_hand]
    if not parts or not question.entries:
        return None
    text = language.phrase("quiz_essay", title=title, names=[part.label for part in parts])
    return Question(f"{title} – {language.word('marked_by_hand')}", [Paragraph(text)], (), parts)


def _part_lines(question: Question, html: _MoodleHtml, language: Language) -> Iterator[str]:
    """Yield the HTML of the instructions, and then of each part's text and gaps."""
    shares = [entry.points / entry.gap_count for entry in question.entries for _ in range(entry.gap_count)]
    weights, place = whole_weights(shares), 0
    if shares:
        yield f"<p>{html.inline(language.phrase('quiz_instructions'))}</p>"
    for part in question.parts:
        yield from map(html.block, part.opening)
        for entry in part.entries:
            yield _entry(entry, weights[place], question.slips.get(entry.answer.key, ()), html, language)
            place += entry.gap_count


def _add_html(
    question: Element, tag: str, html: _MoodleHtml, blocks: Sequence[Block], more: Iterable[str]
) -> None:
    """Add an element `tag` to the question, with the `blocks` as HTML, their images and `more` lines."""
    element = SubElement(question, tag, format="html")
    SubElement(element, "text").text = "\n".join([*map(html.block, blocks), *more])
    for name, content in html.files.items():
        SubElement(element, "file", name=name, path="/", encoding="base64").text = base64.b64encode(
            content
        ).decode()


def _entry(entry: QuizEntry, weight: int, slips: Slips, html: _MoodleHtml, language: Language) -> str:
    """Return the HTML in which one answer is entered: its name, and its gaps, each with the `weight`.

    Only a single number's gap gives hints for the `slips`. An equation is entered as its misclosure.
    """
    answer = entry.answer
    if answer.choices:
        return f"<p>{html.inline(answer.label)}: {choice_gap(answer, weight)}</p>"
    if answer.table == "equations":
        label = html.inline(language.phrase("quiz_misclosure", name=Math(answer.symbol)))
        return f"<p>{label} {_box(answer, slips, weight, html, language)}</p>"
    points = [piece for point in answer.points for piece in (" – ", *point_label(point))][1:]
    label = (html.inline((*points, ": ")) if points else "") + html.mathematics(answer.symbol + " =")
    if answer.matrix is None:
        return f"<p>{label} {_box(answer, slips, weight, html, language)}</p>"
    if entry.values:
        rows = [[_box(value, (), weight, html, language)] for value in entry.values]
    else:
        label += " " + html.inline(language.phrase("quiz_matrix"))
        matrix = np.atleast_1d(answer.matrix)
        rows = cell_gaps(matrix.reshape(len(matrix), -1), weight, language)
    grid = "".join(f"<tr>{''.join(f'<td>{gap}</td>' for gap in row)}</tr>" for row in rows)
    return f'<p>{label}</p><div style="overflow-x: auto"><table>{grid}</table></div>'


def _box(answer: Answer, slips: Slips, weight: int, html: _MoodleHtml, language: Language) -> str:
    """Return the HTML of one number's gap, with its unit and the decimals that it needs."""
    gap, unit, decimals = gap_of(answer, slips, weight, language)
    box = f"{gap} {html.inline((Math(unit_latex(unit)),)) if unit.symbols else ''}"
    is_converted = answer.notation.parts > 1 and unit == DEGREE
    hint = language.phrase("quiz_angle" if is_converted else "quiz_decimals", count=decimals)
    return f"{box} {html.inline(hint)}"
