"""A report on a paper says here what it has earned, part by part, and what it has left unanswered."""

from collections.abc import Sequence

from symadj.document.blocks import Inline
from symadj.marking.judging.findings import Finding
from symadj.marking.judging.points import missing_keys, points_by_part, points_of
from symadj.page.page import Page
from symadj.page.question.parts import asked_parts, points_number
from symadj.page.question.tables import answer_to

_MOST_NAMED = 20  # missing entries


def write_points(page: Page, findings: Sequence[Finding]) -> None:
    points, parts = points_of(page.result, findings), asked_parts(page.result)
    page.say(
        "check_points",
        points=points_number(page, points.earned),
        possible=points_number(page, points.possible),
    )
    if by_hand := sum(part.part.by_hand for part in parts):
        page.say("check_points_by_hand", count=points_number(page, by_hand))
    if missing := missing_keys(page.result, findings):
        labels = [
            *(_label(page, key) for key in missing[:_MOST_NAMED]),
            *[("…",)] * (len(missing) > _MOST_NAMED),
        ]
        page.say("check_missing", names=tuple(piece for label in labels for piece in (", ", *label))[1:])
    if len(parts) > 1:
        rows = (
            [part.label, points_number(page, earned.earned), points_number(page, earned.possible)]
            for part, earned in zip(parts, points_by_part(page.result, points), strict=True)
        )
        page.table(
            [page.language.word(word) for word in ("part", "points_heading", "points_possible")],
            rows,
            is_matrix=True,
        )


def _label(page: Page, key: str) -> Inline:
    return answer.label if (answer := answer_to(page, key)) else (key,)
