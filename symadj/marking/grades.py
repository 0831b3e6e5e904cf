"""The points of one paper."""

from collections import Counter
from typing import Any

from symadj.marking.keys import expected_keys
from symadj.marking.marking import Marking, findings_of, teacher_of
from symadj.problem.results import Result


def _step_of(key: str) -> str:
    return key if key.startswith("matrices/") else key.split("/")[0]


def step_columns(teacher: Result) -> list[str]:
    return list(dict.fromkeys(map(_step_of, expected_keys(teacher))))


def marks_of(marking: Marking) -> dict[str, Any]:
    """An entry earns a point if it is right, or follows from a mistake."""
    findings, keys = findings_of(marking), expected_keys(teacher_of(marking))
    first = next((finding for finding in findings if finding.verdict == "wrong"), None)
    possible = Counter(map(_step_of, keys))
    good = [finding.key for finding in findings if finding.verdict in ("correct", "follows")]
    earned = Counter(_step_of(key) for key in good if key in keys or key.startswith("equations/")) & possible
    unread = [finding.key for finding in findings if finding.verdict in ("unreadable", "too-few-digits")]
    return {step: earned[step] for step in possible} | {
        "points": earned.total(),
        "possible": possible.total(),
        "first_mistake": first.key if first else "",
        "slip": (first.slip or "") if first else "",
        "note": f"not marked: {', '.join(unread)}" if unread else "",
    }
