"""This module finds the data of a problem that another problem on the sheet asks for.

A sheet that printed them would give those results away.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

from symadj.methods.results import Result
from symadj.page.question.answer import Answer
from symadj.page.sections.statement import Datum

_SAME = 1e-7  # relative: a taken figure has passed through a problem file, and through other working units
_GIVEN_AS = {
    "values": "value",
    "adjusted": "value",
    "errors": "error",
    "sigmas": "sigma",
    "limits": "limit",
    "cofactors": "cofactor",
    "weights": "weight",
    "correlations": "correlation",
}


def withheld_data(result: Result, others: Mapping[int, tuple[Result, Sequence[Answer]]]) -> dict[Datum, int]:
    """Return each datum of `result` that is an answer to another problem, with that problem's number.

    `others` has the result and the asked answers of each, by its number. An answer that is also among the
    data of its own problem is no secret, and is passed over.
    """
    given, withheld = _figures(result), dict[Datum, int]()
    for number, (other, answers) in others.items():
        shared = [(datum, answer) for answer in answers for datum in _data_of(answer) if datum in given]
        known = _figures(other) if shared else {}
        for datum, answer in shared:
            if _is_same(given[datum], answer) and not (
                datum in known and _is_same(known[datum], answer, 1e-13)
            ):
                withheld.setdefault(datum, number)
    return withheld


def _data_of(answer: Answer) -> Iterator[Datum]:
    """Yield the data that a later problem would print the answer as. A correlation has two orders."""
    if part := _GIVEN_AS.get(answer.table):
        yield from dict.fromkeys([(part, *answer.about), (part, *reversed(answer.about))])
    if answer.table in ("cofactors", "weights"):  # The one tells the other.
        yield ("weight" if part == "cofactor" else "cofactor", *answer.about)


def _is_same(figure: float, answer: Answer, share: float = _SAME) -> bool:
    figures = [figure, 1 / figure] if figure and answer.table in ("cofactors", "weights") else [figure]
    if answer.period:
        return abs(math.remainder(figure - answer.value, answer.period)) <= share
    return any(math.isclose(number, answer.value, rel_tol=share) for number in figures)


def _figures(result: Result) -> dict[Datum, float]:
    """Return the numbers that the problem's sheet has as its data, in SI."""
    model = result.model
    figures: dict[Datum, float] = {
        ("correlation", *pair): float(rho) for pair, rho in model.correlations.items()
    }
    errors = result.true_errors.errors if result.true_errors else {}
    for name in model.names("constant", "observation"):
        variable = model.variables[name]
        figures["value", name] = result.start[name]
        for part, known in (("error", errors), ("sigma", result.apriori_sigmas), ("limit", result.limits)):
            if getattr(variable, part) is not None and name in known:
                figures[part, name] = known[name]
        for part in ("cofactor", "weight"):
            if (declared := getattr(variable, part)) is not None:
                figures[part, name] = declared.si
    return figures
