"""This module gives the right entries for the steps that an exercise asks for."""

import numpy as np

from symadj.formulas.plain import formula_text
from symadj.marking.judging.approaches import Approaches, asked_steps
from symadj.methods.results import Result
from symadj.model.model import Equation, Model

_DIGITS = 10  # of a step in a key, which later steps then agree with


def equation_text(equation: Equation, model: Model) -> str:
    """Return an equation as an answer file has it. A unit that is also a name stands in braces."""
    return " = ".join(formula_text(side, model.variables) for side in (equation.left, equation.right))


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
            entries[f"equations/{equation.name}"] = equation_text(equation, result.model)
    for key, step in steps.items():
        if step and step.choices:
            entries[key] = step.choices[round(graph.right(step.key)[0])]
        elif step:
            entries[key] = np.vectorize(lambda number: f"{number:.{_DIGITS}g}")(
                graph.right(step.key)[0]
            ).tolist()
    return entries
