import numpy as np
import pytest

from symadj.least_squares.convergence import has_converged


@pytest.mark.parametrize(
    ("step", "shrinkage", "sigma", "rounding", "expected"),
    [
        (1e-10, 0.0, 1.0, 0.0, True),
        (1e-10, 0.0, 1e-3, 0.0, False),  # the same step counts beside a smaller σ
        (1e-7, 0.1, 1.0, 0.0, False),  # still shrinking, so the next pass gains digits
        (1e-7, 1.0, 1.0, 0.0, True),
        (1e-3, 1.0, 1.0, 0.0, False),  # stalled far from the minimum
        (1e-3, 1.0, 1.0, 1e-5, True),  # large coordinates: rounding allows no better
        (0.0, 0.0, 0.0, 0.0, True),  # a perfect fit
        (np.nan, 1.0, 1.0, 0.0, False),
    ],
)
def test_the_rule(step, shrinkage, sigma, rounding, expected):
    assert has_converged(step, shrinkage, sigma, rounding) == expected


def test_more_digits_ask_for_a_smaller_step_in_each_set():
    assert has_converged(np.array([1e-10, 1e-25]), 0.0, 1.0, 0.0, epsilon=1e-30).tolist() == [False, True]
