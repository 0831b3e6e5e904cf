"""This module writes what a sheet asks for, and the right entries for the steps that [marking] names."""

import numpy as np

from symadj.document.blocks import Math
from symadj.formulas.plain import formula_text
from symadj.formulas.symbols import symbol_of
from symadj.marking.judging.approaches import Approaches, as_worked, asked_steps
from symadj.marking.steps.keys import step_key
from symadj.methods.results import Result
from symadj.page.page import Page

_MOST_LISTED = 40  # symbols; a longer list is left to the blank file
_DIGITS = 10  # of a step in a key, which later steps then agree with


def write_request(page: Page) -> None:
    """Write on the page what [marking] asks for, unless the list is too long.

    If it names nothing, say that residuals and ellipses earn points too, where the problem has them.
    """
    result = page.result
    keys = list(asked_steps(result))
    if not keys and result.adjustment:
        page.say("sheet_asks_residuals")
    if not keys and result.asks_ellipses and result.model.points:
        page.say("sheet_asks_ellipses")
    if not 0 < len(keys) <= _MOST_LISTED:
        return
    graph, names = Approaches(result, None).usual_graph(), []
    for key in keys:
        table, *parts = key.split("/")
        found_key = step_key(as_worked(result), graph, key, ())
        symbol = graph.step(found_key).symbol if found_key else symbol_of(parts[0]).latex
        if table.endswith("ellipses"):
            symbol += rf"\,({', '.join(symbol_of(point).latex for point in parts[:-1])})"
        names.append(Math(symbol))
    page.say("wanted", names=names)


def right_entries(result: Result) -> dict[str, object]:
    """Return the right entry for each key that [marking] asks for, as an answer file has it.

    Numbers are texts, in SI or, in matrices, in working units. If one equation is asked, all are given.
    """
    steps = asked_steps(result)
    if not steps:
        return {}
    graph, entries = Approaches(result, None).usual_graph(), dict[str, object]()
    if None in steps.values():  # one condition is marked only with the others
        for equation in result.model.equations:
            entries[f"equations/{equation.name}"] = (
                f"{formula_text(equation.left)} = {formula_text(equation.right)}"
            )
    for key, step in steps.items():
        if step:
            entries[key] = np.vectorize(lambda number: f"{number:.{_DIGITS}g}")(
                graph.right(step.key)[0]
            ).tolist()
    return entries
