"""This module gives the marks of one paper as a row of a table."""

from typing import Any

from symadj.marking.judging.points import points_by_part, points_of, shown
from symadj.marking.marking import Marking, findings_of, teacher_of
from symadj.methods.results import Result
from symadj.model.parts import part_letter
from symadj.page.question.usual import expected_keys


def _step_of(key: str) -> str:
    """Return the column for an entry's points: a matrix has its own, the others share their table's."""
    return key if key.startswith("matrices/") else key.split("/")[0]


def step_columns(teacher: Result) -> list[str]:
    """Return the titles of the columns that hold a problem's points, step by step."""
    return list(dict.fromkeys(map(_step_of, expected_keys(teacher))))


def part_marks(marking: Marking) -> dict[str, tuple[float, float]]:
    """Return, by each part's letter, the points that a paper earns and those left to award by hand.

    A problem with no parts gives nothing.
    """
    teacher = teacher_of(marking)
    if not teacher.model.parts:
        return {}
    earned = points_by_part(teacher, points_of(teacher, findings_of(marking)))
    return {
        part_letter(place): (points.earned, shown(part.by_hand))
        for place, (part, points) in enumerate(zip(teacher.model.parts, earned, strict=True))
    }


def marks_of(marking: Marking) -> dict[str, Any]:
    """Return a paper's marks: the points by step and in all, the first mistake, its slip and a note.

    The keys are the `step_columns`, then "points", "possible", "first_mistake", "slip" and "note".
    """
    teacher, findings = teacher_of(marking), findings_of(marking)
    first = next((finding for finding in findings if finding.verdict == "wrong"), None)
    points, by_step = points_of(teacher, findings), dict.fromkeys(step_columns(teacher), 0.0)
    for key, earned in points.by_key.items():
        by_step[_step_of(key)] += earned
    unread = [finding.key for finding in findings if finding.verdict not in ("correct", "wrong", "follows")]
    note = f"not marked: {', '.join(unread)}" if unread else ""
    return {step: shown(earned) for step, earned in by_step.items()} | {
        "points": points.earned,
        "possible": points.possible,
        "first_mistake": first.key if first else "",
        "slip": (first.slip or "") if first else "",
        "note": note if findings else "the paper is empty",
    }
