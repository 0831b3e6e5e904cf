import mpmath
import numpy as np
import pytest

from symadj.least_squares.linalg import dependent_columns, inverse_upper, semidefinite_root, thin_qr


@pytest.mark.parametrize("columns", [1, 2, 5])
def test_qr_of_a_stack_spares_the_others_a_nan(columns):
    matrices = np.random.default_rng(0).normal(size=(3, 7, columns))
    matrices[1, 0, 0] = np.nan
    basis, triangle = thin_qr(matrices)
    for index in (0, 2):
        assert basis[index] @ triangle[index] == pytest.approx(matrices[index])
        assert basis[index].T @ basis[index] == pytest.approx(np.eye(columns))
        assert inverse_upper(triangle)[index] == pytest.approx(np.linalg.inv(triangle[index]))


def test_qr_keeps_the_digits_of_mpmath():
    with mpmath.workdps(40):
        hilbert = np.array(mpmath.hilbert(8).tolist())
        basis, triangle = thin_qr(hilbert)
        assert abs(basis @ triangle - hilbert).max() < 1e-38
        assert abs(basis.T @ basis - np.eye(8)).max() < 1e-38


def test_the_root_of_a_singular_correlation():
    correlation = np.array([[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 1]])
    root = semidefinite_root(correlation)
    assert root @ root.T == pytest.approx(correlation)


def test_dependent_columns_are_found_whatever_their_scale():
    a, b, c = np.random.default_rng(0).normal(size=(3, 6))
    assert dependent_columns(np.array([1e9 * a, b, 1e-9 * c, a - 2 * c]).T, 1e-9) == [0, 2, 3]
