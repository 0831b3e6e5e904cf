"""This module says what each entry is worth, and what a paper earns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from symadj.marking.judging.findings import Finding
from symadj.methods.results import Result
from symadj.page.question.parts import asked_parts, asked_points
from symadj.page.question.usual import expected_keys, result_keys

_FOR_STEPS = 0.4  # of the points that the results miss, right steps on the way make up this much


@dataclass(frozen=True)
class Points:
    by_key: dict[str, float]
    possible: float

    @property
    def earned(self) -> float:
        return shown(sum(self.by_key.values()))


def shown(points: float) -> float:
    """Return points as they are shown: to two decimals, and 3 for 3.0."""
    rounded = round(float(points), 2)
    return int(rounded) if rounded.is_integer() else rounded


def points_of(teacher: Result, findings: Sequence[Finding]) -> Points:
    """Return the points that each expected entry earns, and the most that a paper can earn.

    Unless [marking] sets the points, each result is worth 1, and right steps make up part of what is missed.
    """
    keys, ask = expected_keys(teacher), asked_points(teacher)
    earning = _earning(findings, keys)
    if ask:
        return Points({key: ask[key] * (key in earning) for key in keys}, shown(sum(ask.values())))
    results = result_keys(teacher)
    steps = [key for key in keys if key not in results]
    missed = sum(key not in earning for key in results)
    worth: Mapping[str, float] = dict.fromkeys(results, 1.0) | {
        key: _FOR_STEPS * missed / len(steps) for key in steps
    }
    return Points({key: worth[key] if key in earning else 0.0 for key in keys}, len(results))


def points_by_part(teacher: Result, points: Points) -> list[Points]:
    """Return the points of each part. A problem with no parts gives `points` as the only item."""
    return [
        Points({key: points.by_key[key] for key in part.points}, shown(sum(part.points.values())))
        for part in asked_parts(teacher)
    ] or [points]


def missing_keys(teacher: Result, findings: Sequence[Finding]) -> list[str]:
    """Return the keys that are asked and have no entry. If the problem asks for none, its results count."""
    keys = list(asked_points(teacher)) or result_keys(teacher)
    written = [finding for finding in findings if finding.slip != "missing-condition"]
    return [key for key in keys if key not in _answered(written, keys)]


def _earning(findings: Sequence[Finding], keys: Sequence[str]) -> set[str]:
    """Return the keys that earn their points: by a right answer, or by real work from an earlier mistake."""
    # With nothing right and no slip to be seen, the numbers that the rest follows from are made up.
    is_real = any(finding.verdict == "correct" or finding.slips for finding in findings)
    good = [
        finding
        for finding in findings
        if finding.verdict == "correct"
        or (finding.verdict == "follows" and is_real and not finding.is_trivial)
    ]
    return _answered(good, keys)


def _answered(findings: Sequence[Finding], keys: Sequence[str]) -> set[str]:
    """Return the keys that these findings are entries for, under any of their spellings.

    Equations count by number: n findings on equations answer the first n of their `keys`. The set may also
    hold keys that are not in `keys`.
    """
    answered = {finding.key for finding in findings if not finding.key.startswith("equations/")}
    answered |= {
        str(finding.step.key)
        for finding in findings
        if finding.step and not finding.key.startswith("values/")
    }
    answered |= {_mirrored(key) for key in answered if key.startswith("correlations/")}
    # Conditions are the student's own, under any names.
    count = Counter(finding.key.split("/")[0] for finding in findings)["equations"]
    return answered | set([key for key in keys if key.startswith("equations/")][:count])


def _mirrored(key: str) -> str:
    table, *names = key.split("/")
    return "/".join([table, *reversed(names)])
