"""Each part of a solution closes with its answers, and the whole with the marking scheme."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import groupby

from symadj.document.blocks import Inline, Paragraph
from symadj.document.matrices import vector
from symadj.document.writer import Cell
from symadj.page.page import Page
from symadj.page.point_labels import point_label
from symadj.page.question.answer import Answer
from symadj.page.question.parts import AskedPart, points_number
from symadj.page.sections.answer import write_result_text
from symadj.page.steps import printed_step, vector_cells
from symadj.procedure.step import Stage, StepKind

_MOST_ON_A_LINE = 3  # answers
_MOST_LISTED = 8  # symbols in one row of the marking scheme


def write_answers(page: Page, part: AskedPart, answers: Sequence[Answer]) -> None:
    """Write a part's answers in the order in which they were asked, and then the teacher's note."""
    if page.hides("answer"):
        return
    page.heading("answer")
    for kind, alike in groupby(answers, _kind):
        if kind == "numbers":
            _write_numbers(page, list(alike))
        elif kind == "equations":
            page.equations(rf"{answer.symbol}:\quad {answer.latex}".split(" = ") for answer in alike)
        else:
            for answer in alike:
                (_write_matrix if kind == "matrices" else _write_verdict)(page, answer)
    write_result_text(page, part.part.note)
    page.drop_heading()


def _kind(answer: Answer) -> str:
    table = answer.key.partition("/")[0]
    return "verdicts" if answer.choices else table if table in ("equations", "matrices") else "numbers"


def _write_numbers(page: Page, answers: Sequence[Answer]) -> None:
    """Write single numbers: those of one quantity on one line, and those of an ellipse under its name."""
    for points, alike in groupby(answers, lambda answer: answer.points):
        lines: dict[Collection[str], list[Answer]] = defaultdict(list)
        for answer in alike:
            lines[answer.about if points or len(answer.about) == 1 else (answer.key,)].append(answer)
        if points:
            name = tuple(piece for point in points for piece in (" – ", *point_label(point)))[1:]
            page.say("ellipse_of_point" if len(points) == 1 else "ellipse_of_pair", name=name)
        rows = (
            line[start : start + _MOST_ON_A_LINE]
            for line in lines.values()
            for start in range(0, len(line), _MOST_ON_A_LINE)
        )
        page.equations(
            [
                first.symbol,
                r", \qquad ".join([first.latex, *(f"{other.symbol} = {other.latex}" for other in others)]),
            ]
            for first, *others in rows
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
    """Write the table of what each entry is worth, with the total."""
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
    rows.append(
        ["", page.language.word("total"), points_number(page, sum(part.part.points for part, _ in parts))]
    )
    start = 0 if parts[0][0].label else 1
    header = [page.language.word(word) for word in ("part", "check_entry", "points_heading")]
    page.heading("marking_scheme")
    page.table(header[start:], [row[start:] for row in rows], text_columns=2 - start, is_matrix=True)


def _listed(labels: Sequence[Inline]) -> Inline:
    """Return the labels with commas between them. Of many, only the first ones and the last stand."""
    shown = [*labels[: _MOST_LISTED - 2], ("…",), labels[-1]] if len(labels) > _MOST_LISTED else labels
    return tuple(piece for label in shown for piece in (", ", *label))[1:]
