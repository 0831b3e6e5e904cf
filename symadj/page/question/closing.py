"""Each part of a solution closes with its answers, and the whole with the marking scheme."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from symadj.document.blocks import Inline, Paragraph
from symadj.document.language import Wording
from symadj.document.matrices import vector
from symadj.document.writer import Cell
from symadj.model.texts import stated
from symadj.page.page import Page
from symadj.page.point_labels import point_label
from symadj.page.question.answer import Answer
from symadj.page.question.parts import AskedPart, points_number
from symadj.page.sections.adjustment import correlate_cells
from symadj.page.sections.answer import write_result_text
from symadj.page.steps import printed_step, vector_cells
from symadj.procedure.step import Stage, StepKind

_MOST_ON_A_LINE = 3  # answers
_MOST_LISTED = 8  # symbols in one row of the marking scheme
# A note's placeholder with this ending gives an entry of that table.
_TABLES_OF_PLACEHOLDERS = {
    None: "values",
    "adjusted": "adjusted",
    "residual": "residuals",
    "error": "errors",
    "true": "true_values",
    "sigma": "sigmas",
    "limit": "limits",
    "weight": "weights",
}


def write_answers(page: Page, part: AskedPart, answers: Sequence[Answer], closing: Wording = "") -> None:
    """Write a part's answers in the order in which they were asked, and then the teacher's notes.

    `closing` is the note on the whole answer. What a note gives is not written twice. Nothing is written if
    the answer is hidden.
    """
    if page.hides("answer"):
        return
    notes = (part.part.note, closing)
    said = {
        f"{_TABLES_OF_PLACEHOLDERS.get(ending)}/{name}"
        for note in notes
        for name, ending in stated(page.language.choose(note), page.model)
        # An observation's other placeholders give what was measured, which is no answer.
        if name not in page.model.observations or ending in ("adjusted", "residual")
    }
    page.heading("answer")
    for kind, alike in groupby((answer for answer in answers if answer.key not in said), _kind):
        if kind == "numbers":
            _write_numbers(page, list(alike))
        elif kind == "equations":
            page.equations(rf"{answer.symbol}:\quad {answer.latex}".split(" = ") for answer in alike)
        else:
            for answer in alike:
                (_write_matrix if kind == "matrices" else _write_verdict)(page, answer)
    for note in notes:
        write_result_text(page, note)
    page.drop_heading()


def _kind(answer: Answer) -> str:
    table = answer.key.partition("/")[0]
    return "verdicts" if answer.choices else table if table in ("equations", "matrices") else "numbers"


def _lines(answers: Sequence[Answer]) -> Iterator[Sequence[Answer]]:
    """Yield the answers in their order, in lines: a table's entries together, or one quantity's results.

    A group that is too long for a line is split evenly.
    """

    def family(answer: Answer) -> tuple[str, ...]:
        table, *names = answer.key.split("/")
        return () if answer.points else (table, *(names[:-1] if table != "correlations" else ()))

    families = [list(alike) for _, alike in groupby(answers, family)]
    for _, joined in groupby(families, lambda alike: (len(alike) == 1 and alike[0].about) or alike[0].key):
        line = [answer for alike in joined for answer in alike]
        # Four entries read better as two and two than as three and one.
        length = math.ceil(len(line) / math.ceil(len(line) / _MOST_ON_A_LINE))
        yield from (line[start : start + length] for start in range(0, len(line), length))


def _write_numbers(page: Page, answers: Sequence[Answer]) -> None:
    """Write single numbers, and those of an ellipse under its name."""
    for points, alike in groupby(answers, lambda answer: answer.points):
        if points:
            name = tuple(piece for point in points for piece in (" – ", *point_label(point)))[1:]
            page.say("ellipse_of_point" if len(points) == 1 else "ellipse_of_pair", name=name)
        page.equations(
            [
                first.symbol,
                r", \qquad ".join([first.latex, *(f"{other.symbol} = {other.latex}" for other in others)]),
            ]
            for first, *others in _lines(list(alike))
        )


def _write_matrix(page: Page, answer: Answer) -> None:
    key = answer.key.partition("/")[2]
    labels, step = page.result.procedure.labels(key), page.result.procedure.steps[key]
    if len(labels) == 2:
        power = step.sides[1].power if not page.result.adjustment or step.key.startswith("Sigma") else 0
        page.matrix(
            [answer.symbol],
            printed_step(page, key),
            labels[0],
            labels[1],
            0 if page.result.has_only_cofactors and power > 0 else power,
        )
    elif labels:
        page.equations([[answer.symbol, vector(page, _vector_cells(page, key, labels[0]))]])
    else:
        assert answer.matrix is not None
        page.equations([[answer.symbol, page.number(float(answer.matrix))]])


def _vector_cells(page: Page, key: str, names: Sequence[str]) -> list[str]:
    """Return a vector's entries: values as the page has them, and otherwise in working units."""
    step = page.result.procedure.steps[key]
    if key == "k":
        return correlate_cells(page)
    if step.kind is StepKind.GATHERED and not key.startswith("Delta"):
        return [page.given(name) if step.stage is Stage.GIVEN else page.value(name) for name in names]
    return vector_cells(
        page, key, None if step.sigma0_power else [page.model.working_unit(name) for name in names]
    )


def _write_verdict(page: Page, answer: Answer) -> None:
    page.blocks.append(
        Paragraph((answer.title[:1].upper() + answer.title[1:], ": ", *answer.choices[answer.word], "."))
    )
    page.end_paragraph()


def write_marking_scheme(page: Page, parts: Sequence[tuple[AskedPart, list[Answer]]]) -> None:
    """Write the table of what each entry is worth, with the total.

    Nothing is written if it is hidden, or if the parts would give only one row.
    """
    if page.hides("marking_scheme"):
        return
    rows: list[list[Cell]] = []
    for part, answers in parts:
        labels, first = {answer.key: answer.label for answer in answers}, len(rows)
        for keys, points in part.groups:
            rows.append(["", _listed([labels[key] for key in keys]), points_number(page, points)])
        if part.part.by_hand:
            rows.append(["", page.language.word("marked_by_hand"), points_number(page, part.part.by_hand)])
        rows[first][0] = part.label
    if len(rows) == 1 and page.model.parts:
        return  # The part's opening has said it all.
    rows.append(
        ["", page.language.word("total"), points_number(page, sum(part.part.points for part, _ in parts))]
    )
    start = 0 if len(parts) > 1 else 1
    header = [page.language.word(word) for word in ("part", "check_entry", "points_heading")]
    page.heading("marking_scheme")
    page.table(header[start:], [row[start:] for row in rows], text_columns=2 - start, is_matrix=True)


def _listed(labels: Sequence[Inline]) -> Inline:
    """Return the labels with commas between them. Of many, only the first ones and the last stand."""
    shown = [*labels[: _MOST_LISTED - 2], ("…",), labels[-1]] if len(labels) > _MOST_LISTED else labels
    return tuple(piece for label in shown for piece in (", ", *label))[1:]
