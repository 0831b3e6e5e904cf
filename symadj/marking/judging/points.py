"""What each entry is worth, and what a paper earns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from symadj.marking.judging.findings import Finding
from symadj.marking.steps.keys import expected_keys, result_keys
from symadj.methods.results import Result

_FOR_WORKING = 0.4  # of the points that the results miss, right working makes up this much


@dataclass(frozen=True)
class Points:
    by_key: dict[str, float]
    possible: float

    @property
    def earned(self) -> float:
        return shown(sum(self.by_key.values()))


def shown(points: float) -> float:
    """To two decimals, and 3 for 3.0."""
    rounded = round(float(points), 2)
    return int(rounded) if rounded.is_integer() else rounded


def points_of(teacher: Result, findings: Sequence[Finding]) -> Points:
    keys, ask = expected_keys(teacher), teacher.model.marking.ask
    earning = _earning(findings, keys)
    if ask:
        return Points({key: ask[key] * (key in earning) for key in keys}, shown(sum(ask.values())))
    results = result_keys(keys)
    steps = [key for key in keys if key not in results]
    missed = sum(key not in earning for key in results)
    worth: Mapping[str, float] = dict.fromkeys(results, 1.0) | {
        key: _FOR_WORKING * missed / len(steps) for key in steps
    }
    return Points({key: worth[key] if key in earning else 0.0 for key in keys}, len(results))


def _earning(findings: Sequence[Finding], keys: Sequence[str]) -> set[str]:
    """The keys that are answered: rightly, or by real work from an earlier mistake."""
    # With nothing right and no slip to be seen, the figures that the rest follows from are made up.
    is_real = any(finding.verdict == "correct" or finding.slips for finding in findings)
    good = [
        finding
        for finding in findings
        if finding.verdict == "correct"
        or (finding.verdict == "follows" and is_real and not finding.is_trivial)
    ]
    earning = {finding.key for finding in good if not finding.key.startswith("equations/")}
    earning |= {str(own.step.key) for own in good if own.step and not own.key.startswith("values/")}
    earning |= {_mirrored(key) for key in earning if key.startswith("correlations/")}
    # Conditions are the student's own, under any names.
    count = Counter(finding.key.split("/")[0] for finding in good)["equations"]
    return earning | set([key for key in keys if key.startswith("equations/")][:count])


def _mirrored(key: str) -> str:
    table, *names = key.split("/")
    return "/".join([table, *reversed(names)])
