"""This module finds what double precision loses, against the same problem worked with more digits."""

import math

from symadj.errors import SymadjError
from symadj.methods.adjustment import adjust
from symadj.methods.evaluation import in_doubles, named_values
from symadj.methods.propagation import propagate
from symadj.methods.results import Result, RoundingLoss
from symadj.model.classification import observation_functions
from symadj.procedure.method import Method


def rounding_losses(result: Result) -> tuple[RoundingLoss, ...]:
    """Return how many digits each value and derivative keeps in doubles, the worst first.

    The result is the precise one to compare with. Its zeros are left out. The values are those of the
    unknowns, or of the observations if there are none. A propagation through implicit parameters lists no
    derivatives.
    """
    model, program = result.model, result.model.program
    rough = in_doubles(model)
    values = named_values(model, rough)
    if result.adjustment or model.parameters:
        try:
            run = adjust if result.adjustment else propagate
            values = dict(run(model.with_options(digits=None), result.method).values)
        except SymadjError:
            values = dict.fromkeys(values, math.nan)
    names = model.unknowns or model.observations
    pairs = [(name, None, values[name], result.values[name]) for name in names]
    # An observation equation is differentiated as the function that gives its observation.
    signs = observation_functions(model)[1] if result.method is Method.PARAMETRIC else {}
    slopes = [
        (
            name,
            program.variables[column],
            sign * float(rough.gradients[place, 0]),
            sign * float(result.gradients[place]),
        )
        for name in (model.equation_keys if result.adjustment else model.derived)
        for column, place in program.entries[name].items()
        if (result.adjustment or not model.parameters)
        and (sign := signs.get(name, 1))
        and not (name in signs and column < len(model.observations))
    ]
    losses = [RoundingLoss(*pair, _right_digits(*pair[2:])) for pair in (*pairs, *slopes) if pair[3]]
    return tuple(sorted(losses, key=lambda loss: loss.right_digits))


def _right_digits(rough: float, precise: float) -> int:
    """Return how many significant digits of `rough` agree with `precise`, from 0 to 16."""
    if not math.isfinite(rough):
        return 0
    return max(0, min(16, round(-math.log10(abs(rough / precise - 1) + 1e-16))))
