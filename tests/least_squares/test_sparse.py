import numpy as np
import pytest
from scipy import sparse

from symadj.least_squares.sparse import Factor, diagonal_of_product


def levelling_grid(side):
    """Return the design matrix of the height differences between neighbours on a square grid."""
    along = sparse.diags([-1.0, 1.0], [0, 1], (side - 1, side))
    return sparse.vstack([sparse.kron(along, np.eye(side)), sparse.kron(np.eye(side), along)]).tocsr()


@pytest.mark.parametrize("side", [2, 9])
def test_the_selected_inverse_is_the_dense_one(side):
    design = levelling_grid(side)[:, 1:]
    weights = sparse.diags(np.random.default_rng(0).uniform(0.1, 10, design.shape[0]))
    normal = (design.T @ weights @ design).tocsr()
    factor, dense = Factor(normal), np.linalg.inv(normal.toarray())
    inverse = factor.inverse_within(normal)
    assert factor.is_regular and factor.solve(np.ones(len(dense))) == pytest.approx(dense.sum(axis=1))
    assert inverse.toarray() == pytest.approx(np.where(normal.toarray(), dense, 0))
    assert diagonal_of_product(design, inverse, design) == pytest.approx(np.diag(design @ dense @ design.T))


def test_a_datum_defect_is_seen():
    design = levelling_grid(4)
    assert not Factor((design.T @ design).tocsr()).is_regular


@pytest.mark.parametrize(("pivot", "is_regular"), [(1e-4, True), (1e-11, True), (1e-13, False), (0, False)])
def test_the_least_pivot_decides_however_large_the_inverse_is(pivot, is_regular):
    rho = np.sqrt(1 - pivot)  # the second pivot of a correlation matrix is 1 − ρ²
    matrix = sparse.block_diag([np.eye(500), [[1, rho], [rho, 1]]], format="csr")
    assert Factor(matrix).is_regular == is_regular


def test_a_factors_order_serves_the_next_matrix():
    design = levelling_grid(20)[:, 1:]
    first = Factor((design.T @ design).tocsr())
    normal = (design.T @ sparse.diags(np.arange(1.0, design.shape[0] + 1)) @ design).tocsr()
    second = Factor(normal, order=first.order)
    assert second._lu.nnz <= first._lu.nnz < 0.7 * Factor(normal, order=np.arange(399))._lu.nnz
    assert second.solve(np.ones(399)) == pytest.approx(np.linalg.inv(normal.toarray()).sum(axis=1))


def test_the_diagonal_of_a_product_with_two_sides_and_a_full_row_between():
    rng = np.random.default_rng(0)
    left, right, middle = (rng.normal(size=(30, 30)) * (rng.random((30, 30)) < 0.15) for _ in range(3))
    middle[4] = rng.normal(size=30)
    middle += middle.T
    found = diagonal_of_product(*map(sparse.csr_matrix, (left, middle, right)))
    assert found == pytest.approx(np.diag(left @ middle @ right.T))
