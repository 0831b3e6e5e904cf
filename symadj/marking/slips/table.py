"""This is the table of the slips that have a name. A new one takes an entry in `SLIPS`, and its phrase.

The search for slips, the markers of equations and derivations, and the quiz all read it. A slip is named
only when redoing the calculation with it gives what the student wrote.
"""

import numpy as np

from symadj.marking.slips import formulas, numbers
from symadj.marking.slips.numbers import of_any_step, of_kinds, times
from symadj.marking.slips.slip import InFormulas, InQuiz, Slip, Turn, Way, in_turn
from symadj.marking.steps.matrices import inverse
from symadj.procedure.step import StepKind

_GIVEN_SPREADS = (StepKind.GIVEN_ERROR, StepKind.GIVEN_SIGMA)
_COMPUTED = (StepKind.VALUE, StepKind.DERIVATIVE)
_CORRECTIONS = (StepKind.RESIDUAL, StepKind.ERROR, StepKind.CORRECTIONS)
_WEIGHTING = (
    StepKind.COFACTORS,
    StepKind.WEIGHTS,
    StepKind.EQUIVALENT_COFACTORS,
    StepKind.EQUIVALENT_WEIGHTS,
)
_SHIFTS = (1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6)  # places of a decimal point

# These entries stand apart only because other code refers to them.
TRANSPOSED = Slip("transposed", (Way(numbers.transposed_jacobian),))  # The shape shows it in other matrices.
_DECIMAL_POINT = Slip(
    "decimal-point",
    (
        Way(
            of_any_step(*(times(10.0**shift) for shift in _SHIFTS)),
            may_be_earlier=False,
            is_by_cell=True,
        ),
    ),
)
# These change no step. The written digits show the first two, and the approach that fits shows the third.
SWAPPED_DIGITS = Slip("swapped-digits")
LAST_DIGIT = Slip("last-digit")
NOT_CONVERGED = Slip("not-converged")

SLIPS = (
    Slip(
        "theta-axis",
        (
            Way(
                of_kinds((StepKind.THETA,), lambda value, get: np.pi / 2 - value),
                may_be_earlier=False,
                turn=Turn.EARLY,
            ),
        ),
        in_quiz=InQuiz(at_the_end=(StepKind.THETA,)),
    ),
    Slip(
        "quadrant",
        (Way(numbers.other_quadrant, turn=Turn.EARLY),),
        InFormulas(formulas.half_a_turn_off),
        InQuiz(at_the_end=(StepKind.THETA, StepKind.VALUE)),
    ),
    TRANSPOSED,
    Slip(
        "weight-for-cofactor",
        (Way(of_kinds(_WEIGHTING, lambda value, get: inverse(value))),),
        in_quiz=InQuiz(throughout=((StepKind.COFACTORS,),), turn=Turn.LATE),
        is_common=True,
    ),
    Slip(
        "sigma-not-squared",
        (
            Way(numbers.unsquared_sigmas),
            Way(numbers.unsquared_sigma0, repeats=True, together=(StepKind.VARIANCE, StepKind.COVARIANCE)),
        ),
        in_quiz=InQuiz(throughout=((StepKind.INPUT_COVARIANCES,),)),
        is_common=True,
    ),
    Slip(
        "axes-swapped",
        (Way(numbers.swapped_axes, repeats=True, together=(StepKind.EIGENVALUE, StepKind.THETA)),),
        is_common=True,
    ),
    Slip(
        "variance-for-sigma",
        (
            Way(
                of_kinds((StepKind.SIGMA,), lambda value, get: value**2, lambda value, get: 1e3 * value**2),
                may_be_earlier=False,
            ),
        ),
        InFormulas(in_derivation=lambda right, table: [right**2] if table == "sigmas" else []),
    ),
    Slip(
        "correlation-left-out",
        (Way(numbers.without_correlation, repeats=True),),
        in_quiz=InQuiz(throughout=((StepKind.INPUT_COVARIANCES,),), turn=Turn.LATE),
        is_common=True,
        explains_zero=True,
    ),
    Slip(
        "not-adjusted",
        (Way(of_kinds((StepKind.RESIDUAL, StepKind.CORRECTIONS), times(0)), repeats=True),),
        is_common=True,
    ),
    Slip("other-variable", (Way(numbers.by_other_variable),), InFormulas(formulas.by_other_variable)),
    Slip(
        "angle-unit",
        (
            Way(numbers.other_angle_unit, is_by_cell=True, repeats=True, together=_COMPUTED),
            Way(numbers.wrong_calculator_mode, repeats=True, together=_COMPUTED),
        ),
        InFormulas(repairs=lambda formula: [formulas.with_bare_numbers_as_degrees(formula)], turn=Turn.LATE),
        InQuiz(throughout=((StepKind.GIVEN,), _GIVEN_SPREADS), turn=Turn.EARLY),
    ),
    Slip(
        "length-unit",
        (Way(numbers.other_length_unit, is_by_cell=True, repeats=True),),
        in_quiz=InQuiz(throughout=(_GIVEN_SPREADS,), turn=Turn.EARLY),
        supersedes=(_DECIMAL_POINT,),  # It is a slipped decimal point, with its reason.
    ),
    Slip("chain-rule", (Way(numbers.broken_chain_rule),), InFormulas(formulas.broken_chain_rule)),
    Slip(
        "sign",
        (
            Way(of_any_step(times(-1)), may_be_earlier=False, is_by_cell=True, turn=Turn.EARLY),
            Way(numbers.other_sign_convention, repeats=True),
            Way(numbers.one_sign_flipped),
        ),
        InFormulas(
            false_values=lambda points: [-points.meant(points.meaning)],
            repairs=formulas.with_a_sign_flipped,
            in_derivation=lambda right, table: [-right],
            turn=Turn.EARLY,
        ),
        InQuiz(at_the_end=(StepKind.ERROR, StepKind.RESIDUAL)),
        common_sources={StepKind.CORRECTED_VALUE: _CORRECTIONS},  # as l − v for l + v
    ),
    Slip(
        "sine-for-cosine", (Way(numbers.sine_for_cosine),), InFormulas(repairs=formulas.with_sine_for_cosine)
    ),
    _DECIMAL_POINT,
    SWAPPED_DIGITS,
    LAST_DIGIT,
    NOT_CONVERGED,
)

# Each way in which a slip changes numbers stands here beside its slip, in the order that they are tried in.
WAYS = in_turn(((slip, way) for slip in SLIPS for way in slip.in_numbers), lambda pair: pair[1])
