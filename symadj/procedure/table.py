"""The table of the textbook's steps: every law of propagation and of the three adjustments stands here once.

The pages, `matrix()`, `symbolic()`, the digits, the working units and the marker all read it. A step follows
the steps that its law names. Where the forms differ, a key has one row for each, and their facts choose.
"""

from collections.abc import Mapping
from functools import cache, partial

from symadj.procedure.laws import BorderedInverse, Earlier, LeftSquare, Stacked
from symadj.procedure.method import Fact
from symadj.procedure.step import Along, Asked, Side, Stage, Step, StepKind

A, B, C, J, N, P, Q, f, k, l, n, t, v, w = map(Earlier, "ABCJNPQfklntvw")
Qe, Pe, Qxx, Qvv, Qll, Qu, Jl, Jx, dx = map(Earlier, "Qe Pe Qxx Qvv Qll Qu Jl Jx dx".split())
x0, Delta_x, Sigma_xx = map(Earlier, ("x0", "Delta_x", "Sigma_xx"))

OBS, PAR, VAR, RES, EQU, CON = (Side(along) for along in Along)
PER_OBS, PER_PAR, PER_VAR, _, PER_EQU, _ = (Side(along, -1) for along in Along)
PROPAGATION, IMPLICIT, ADJUSTMENT = Fact.PROPAGATION, Fact.IMPLICIT, Fact.ADJUSTMENT
CONDITIONAL, PARAMETRIC, COMBINED = Fact.CONDITIONAL, Fact.PARAMETRIC, Fact.COMBINED
CONSTRAINTS, UNUSED = Fact.CONSTRAINTS, Fact.UNUSED
WITH_PARAMETERS = ADJUSTMENT | Fact.PARAMETERS
SIGMA = r"\boldsymbol{\Sigma}"
QXX, QVV, QLL = r"\mathbf{Q}_{xx}", r"\mathbf{Q}_{vv}", r"\mathbf{Q}_{\hat l \hat l}"

# A section's own writer prints a `written` step. Nobody is asked for an `unasked` one unless the teacher
# names it, and an `inner` one only serves the pages and the other laws.
written = partial(Step, has_writer=True)
unasked = partial(written, asked=Asked.ON_REQUEST)
inner = partial(unasked, is_public=False)
corrections = partial(
    written, "dx", r"\delta\mathbf{x}", sides=(PAR,), section="corrections", kind=StepKind.CORRECTIONS
)
cofactors = partial(unasked, section="precision", sigma0_power=-2, stage=Stage.PRECISION)
of_results = partial(cofactors, "Qyy", r"\mathbf{Q}_{yy}", sides=(RES, RES), is_public=False, is_private=True)

# Jl and Jx hold the derivatives of any results by the adjusted observations and by the parameters.
_shared = Jl @ Q @ A.T
_conditional_Qyy = Jl @ Q @ Jl.T - _shared @ Pe @ _shared.T
_through_parameters = _shared @ Pe @ B - Jx
_by_parameters = Jx + Jl @ A
_parametric_Qyy = _by_parameters @ Qxx @ _by_parameters.T

# fmt: off
STEPS: list[Step] = [
    # Propagation.
    inner("x", r"\mathbf{x}", None, (OBS,), "observations", PROPAGATION,
          kind=StepKind.GATHERED, stage=Stage.GIVEN),
    inner("y", r"\mathbf{y}", None, (RES,), "unknowns", PROPAGATION,
          kind=StepKind.GATHERED, stage=Stage.VALUES),
    written("J", r"\mathbf{J}", None, (RES, PER_OBS), "jacobian", PROPAGATION, kind=StepKind.JACOBIAN),
    unasked("Delta_x", r"\Delta\mathbf{x}", None, (OBS,), "observations_and_errors", PROPAGATION,
            kind=StepKind.GATHERED, stage=Stage.STOCHASTIC),
    unasked("Delta_y", r"\Delta\mathbf{y}", J @ Delta_x, (RES,), "propagated_errors", PROPAGATION,
            kind=StepKind.GATHERED, stage=Stage.RESULTS),
    written("Sigma_xx", SIGMA + "_{xx}", None, (OBS, OBS), "input_covariance", PROPAGATION,
            kind=StepKind.INPUT_COVARIANCES, stage=Stage.STOCHASTIC),
    written("Sigma_yy", SIGMA + "_{yy}", J @ Sigma_xx @ J.T, (RES, RES), "output_covariance", PROPAGATION,
            kind=StepKind.OUTPUT_COVARIANCES, stage=Stage.RESULTS),
    unasked("A", r"\mathbf{A}", None, (EQU, PER_OBS), "jacobian", IMPLICIT, kind=StepKind.JACOBIAN),
    unasked("B", r"\mathbf{B}", None, (EQU, PER_PAR), "jacobian", IMPLICIT, kind=StepKind.JACOBIAN),
    inner("J0", r"\mathbf{J}_0", B.inverse @ -A, (PAR, PER_OBS), "jacobian", IMPLICIT, is_private=True),

    # The observations of an adjustment.
    inner("l", r"\mathbf{l}", None, (OBS,), "observations_and_cofactors", ADJUSTMENT,
          kind=StepKind.GATHERED, stage=Stage.GIVEN),
    inner("Sigma", SIGMA, None, (OBS, OBS), "observations_and_cofactors", ADJUSTMENT,
          kind=StepKind.INPUT_COVARIANCES, stage=Stage.STOCHASTIC),
    written("Q", r"\mathbf{Q}", None, (OBS, OBS), "observations_and_cofactors", ADJUSTMENT, PARAMETRIC, -2,
            StepKind.COFACTORS, Stage.STOCHASTIC),
    unasked("Q", r"\mathbf{Q}", None, (OBS, OBS), "observations_and_weights", PARAMETRIC,
            sigma0_power=-2, kind=StepKind.COFACTORS, stage=Stage.STOCHASTIC),
    written("P", r"\mathbf{P}", Q.inverse, (PER_OBS, PER_OBS), "observations_and_weights", PARAMETRIC,
            sigma0_power=2, kind=StepKind.WEIGHTS, stage=Stage.STOCHASTIC),
    unasked("P", r"\mathbf{P}", Q.inverse, (PER_OBS, PER_OBS), "cofactors", ADJUSTMENT, PARAMETRIC, 2,
            StepKind.WEIGHTS, Stage.STOCHASTIC),
    inner("x0", r"\mathbf{x}_0", None, (PAR,), "observations_and_cofactors", WITH_PARAMETERS,
          kind=StepKind.GATHERED, stage=Stage.GIVEN),

    # The linearised equations are A v + B δx = f, or v = A δx + f. The constraints are C δx = w.
    written("A", r"\mathbf{A}", None, (EQU, PER_OBS), "linearisation", ADJUSTMENT, PARAMETRIC,
            kind=StepKind.JACOBIAN),
    written("A", r"\mathbf{A}", None, (OBS, PER_PAR), "linearisation", PARAMETRIC, kind=StepKind.JACOBIAN),
    written("B", r"\mathbf{B}", None, (EQU, PER_PAR), "linearisation", COMBINED, kind=StepKind.JACOBIAN),
    written("f", r"\mathbf{f}", None, (EQU,), "linearisation", ADJUSTMENT, PARAMETRIC,
            kind=StepKind.MISCLOSURES),
    written("f", r"\mathbf{f}", None, (OBS,), "linearisation", PARAMETRIC, kind=StepKind.MISCLOSURES),
    unasked("C", r"\mathbf{C}", None, (CON, PER_PAR), "corrections", CONSTRAINTS, kind=StepKind.JACOBIAN),
    unasked("w", r"\mathbf{w}", None, (CON,), "corrections", CONSTRAINTS, kind=StepKind.MISCLOSURES),

    # The first pass.
    Step("Qe", r"\mathbf{Q}_e", A @ Q @ A.T, (EQU, EQU), "equivalent_weights", ADJUSTMENT, PARAMETRIC, -2,
         StepKind.EQUIVALENT_COFACTORS, phrase="equivalent_weights", is_intermediate=True),
    Step("Pe", r"\mathbf{P}_e", Qe.inverse, (PER_EQU, PER_EQU), "equivalent_weights", ADJUSTMENT, PARAMETRIC,
         2, StepKind.EQUIVALENT_WEIGHTS, is_intermediate=True),
    Step("N", r"\mathbf{N}", A.T @ P @ A, (PER_PAR, PER_PAR), "normal_equations", PARAMETRIC,
         sigma0_power=2, kind=StepKind.NORMAL_MATRIX, phrase="normal_equations", is_intermediate=True),
    Step("N", r"\mathbf{N}", B.T @ Pe @ B, (PER_PAR, PER_PAR), "normal_equations", COMBINED,
         sigma0_power=2, kind=StepKind.NORMAL_MATRIX, phrase="normal_equations", is_intermediate=True),
    Step("n", r"\mathbf{n}", A.T @ P @ f, (PER_PAR,), "normal_equations", PARAMETRIC,
         sigma0_power=2, kind=StepKind.ABSOLUTE_TERMS, is_intermediate=True),
    Step("t", r"\mathbf{t}", B.T @ Pe @ f, (PER_PAR,), "normal_equations", COMBINED,
         sigma0_power=2, kind=StepKind.ABSOLUTE_TERMS, is_intermediate=True),
    corrections(N.inverse @ -n, needs=PARAMETRIC, unless=CONSTRAINTS),
    corrections(N.inverse @ t, needs=COMBINED, unless=CONSTRAINTS),
    corrections(BorderedInverse(N, C) @ Stacked(-n, w), needs=PARAMETRIC | CONSTRAINTS),
    corrections(BorderedInverse(N, C) @ Stacked(t, w), needs=COMBINED | CONSTRAINTS),
    inner("x_hat", r"\hat{\mathbf{x}}", x0 + dx, (PAR,), "corrections", WITH_PARAMETERS,
          kind=StepKind.GATHERED, stage=Stage.RESULTS),
    written("k", r"\mathbf{k}", Pe @ f, (PER_EQU,), "correlates", CONDITIONAL,
            sigma0_power=2, kind=StepKind.CORRELATES, is_intermediate=True),
    written("k", r"\mathbf{k}", Pe @ (f - B @ dx), (PER_EQU,), "correlates", COMBINED,
            sigma0_power=2, kind=StepKind.CORRELATES, is_intermediate=True),
    written("v", r"\mathbf{v}", Q @ A.T @ k, (OBS,), "residuals", ADJUSTMENT, PARAMETRIC,
            kind=StepKind.RESIDUALS, asked=Asked.RARELY),
    written("v", r"\mathbf{v}", A @ dx + f, (OBS,), "residuals", PARAMETRIC,
            kind=StepKind.RESIDUALS, asked=Asked.RARELY),
    inner("l_hat", r"\hat{\mathbf{l}}", l + v, (OBS,), "adjusted_observations", ADJUSTMENT,
          kind=StepKind.GATHERED, stage=Stage.RESULTS),

    # The cofactors after the adjustment. Qu is Q of the observations in no equation, and otherwise zero.
    cofactors("Qxx", QXX, N.inverse, (PAR, PAR), needs=WITH_PARAMETERS, unless=CONSTRAINTS),
    cofactors("Qxx", QXX, LeftSquare(BorderedInverse(N, C)), (PAR, PAR), needs=CONSTRAINTS),
    cofactors("Qu", r"\mathbf{Q}_u", None, (OBS, OBS), needs=PARAMETRIC | UNUSED, is_public=False,
              is_private=True),
    cofactors("Qll", QLL, A @ Qxx @ A.T, (OBS, OBS), needs=PARAMETRIC, unless=UNUSED),
    cofactors("Qll", QLL, A @ Qxx @ A.T + Qu, (OBS, OBS), needs=PARAMETRIC | UNUSED),
    cofactors("Qvv", QVV, P.inverse - Qll, (OBS, OBS), needs=PARAMETRIC),
    cofactors("Qvv", QVV, Q @ A.T @ Pe @ A @ Q, (OBS, OBS), needs=CONDITIONAL),
    cofactors("Qvv", QVV, Q @ A.T @ (Pe - Pe @ B @ Qxx @ B.T @ Pe) @ A @ Q, (OBS, OBS), needs=COMBINED),
    cofactors("Qll", QLL, Q - Qvv, (OBS, OBS), needs=ADJUSTMENT, unless=PARAMETRIC),
    of_results(_conditional_Qyy, needs=CONDITIONAL),
    of_results(_conditional_Qyy + _through_parameters @ Qxx @ _through_parameters.T, needs=COMBINED),
    of_results(_parametric_Qyy, needs=PARAMETRIC, unless=UNUSED),
    of_results(_parametric_Qyy + Jl @ Qu @ Jl.T, needs=PARAMETRIC | UNUSED),
    inner("Sigma_xx", SIGMA + "_{xx}", None, (PAR, PAR), "precision", WITH_PARAMETERS,
          kind=StepKind.OUTPUT_COVARIANCES, stage=Stage.PRECISION),
    unasked("J", r"\mathbf{J}", None, (RES, PER_VAR), "precision", ADJUSTMENT | Fact.DERIVED,
            kind=StepKind.JACOBIAN, stage=Stage.PRECISION),
    unasked("Sigma_yy", SIGMA + "_{yy}", None, (RES, RES), "precision", ADJUSTMENT | Fact.DERIVED,
            kind=StepKind.OUTPUT_COVARIANCES, stage=Stage.PRECISION),
]
# fmt: on


@cache
def steps_for(facts: Fact) -> Mapping[str, Step]:
    """Return the steps that a problem with these facts has, by their keys and in their order."""
    return {step.key: step for step in STEPS if facts.meet(step.needs, step.unless)}


def symbol_of_step(key: str) -> str:
    """Return the LaTeX of a step, which is the same in every form."""
    return next(step.symbol for step in STEPS if step.key == key)
