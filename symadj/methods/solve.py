"""This module takes a model to its result, by whichever method it asks for."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from symadj.errors import Notice, SymadjError, listed
from symadj.least_squares.linalg import Array
from symadj.methods.adjustment import adjust
from symadj.methods.batch import Batch, solve_batch
from symadj.methods.planning import required_factor
from symadj.methods.plausibility import plausibility_notices
from symadj.methods.propagation import propagate
from symadj.methods.results import Result
from symadj.methods.rounding import rounding_losses
from symadj.methods.simulation import simulate
from symadj.model.assumptions import refuse_contradicted
from symadj.model.classification import adjustment_of, method_of
from symadj.model.model import GIVEN, Model
from symadj.model.options import PROPAGATIONS


def refuse_missing_values(model: Model) -> None:
    if missing := [name for name in model.names(*GIVEN) if model.variables[name].value is None]:
        raise SymadjError(
            f"there is no value for {listed(missing)}. Give one; only "
            f"derive(), the general solution, needs none."
        )


def solve(model: Model, final: Batch | None = None) -> Result:
    """Return the model's result, with its notices and whatever its options add.

    An adjustment that the options stop early is compared with the converged one. `final` may give that, as
    one set of `converged`, so that it is not solved again. A missing value, a method that does not fit, a
    broken assumption and a problem that cannot be solved raise an error.
    """
    refuse_missing_values(model)
    method, options = method_of(model), model.options
    result = propagate(model, method) if method in PROPAGATIONS else adjust(model, method)
    refuse_contradicted(model.assumptions, result.values)
    result = _with_remaining(result, final)
    notices = [*model.notices, *plausibility_notices(result), *result.notices]
    if method in PROPAGATIONS and model.parameters:
        with suppress(SymadjError):
            result = replace(result, as_adjustment=adjust(model, adjustment_of(model)))
    elif method in PROPAGATIONS and model.equations:
        notices.append(Notice("equations_unused"))
    if model.points and result.precision is None:
        notices.append(Notice("points_need_sigmas"))
    return replace(
        result,
        notices=tuple(notices),
        rounding=rounding_losses(result) if options.digits else (),
        simulation=simulate(result, options.samples, options.seed) if options.samples else None,
        required_sigmas=_required_sigmas(result),
    )


def converged(result: Result, inputs: Mapping[str, Array]) -> Batch:
    """Solve the result's model for the input sets, with no limit on the passes from its options."""
    return solve_batch(result.model.with_options(iterations=None, method=result.method), inputs)


def _with_remaining(result: Result, final: Batch | None) -> Result:
    """Return the result with how far each variable is from the minimum, if its passes stopped early.

    `final` is the converged solution, which is found here if it is None. A notice is added if there is none,
    or if a variable is further off than its σ.
    """
    if result.adjustment is None or result.adjustment.is_converged:
        return result
    model = result.model
    final = final or converged(result, {})
    if not final.solved[0]:
        return replace(result, notices=(*result.notices, Notice("never_converges")))
    assert final.sigmas is not None
    rows = {name: model.program.row[name] for name in (*model.program.variables, *model.derived)}
    remaining = {name: float(final.values[row, 0]) - result.values[name] for name, row in rows.items()}
    remaining |= {name: math.remainder(remaining[name], math.tau) for name in rows if name in model.periodic}
    far = tuple(name for name, row in rows.items() if 0 < final.sigmas[row, 0] < abs(remaining[name]))
    notices = (*result.notices, Notice("not_final", far)) if far else result.notices
    return replace(result, adjustment=replace(result.adjustment, remaining=remaining), notices=notices)


def _required_sigmas(result: Result) -> dict[str, dict[str, float]]:
    """Return, for each quantity with a wanted σ, the σ that each observation would need for it.

    The keys are the quantity and then the observation. Infinity means that any σ will do, and NaN that none
    will. An observation with no σ of its own is refused.
    """
    model = result.model
    found = {}
    for name in model.derived:
        if wanted := model.variables[name].wanted_sigma:
            acting = model.observations if result.adjustment else result.acting_on(name)
            found[name] = {
                other: required_factor(result, name, wanted.si, [other]) * result.apriori_sigmas[other]
                for other in acting
            }
    return found
