import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from symadj.least_squares.dissection import dissection_order
from symadj.least_squares.sparse import Factor

SIDE = 51


def mesh():
    """Make a normal matrix with two unknowns at each point of a grid, tied to its eight neighbours'."""
    along = sparse.diags([-1.0, 2.5, -1.0], [-1, 0, 1], (SIDE, SIDE))
    sites = np.indices((SIDE, SIDE)).reshape(2, -1).T + np.random.default_rng(0).uniform(0, 0.2, (SIDE**2, 2))
    return sparse.kron(sparse.kron(along, along), [[2, 1], [1, 3]]).tocsr(), sites.repeat(2, axis=0)


def test_a_mesh_is_cut_along_its_middle_last():
    normal, sites = mesh()
    order = dissection_order(normal, sites)
    assert sorted(order) == list(range(len(sites)))
    assert np.abs(sites[order[-2 * SIDE :]] - SIDE // 2).max(axis=0).min() < 1.2


def test_the_order_changes_neither_solution_nor_inverse():
    normal, sites = mesh()
    factor, chosen = Factor(normal, order=dissection_order(normal, sites)), [0, 77, 2600, len(sites) - 1]
    units = sparse.identity(len(sites)).tocsc()[:, chosen].toarray()
    columns = spsolve(normal.tocsc(), units)
    assert factor.is_regular and factor.solve(units) == pytest.approx(columns)
    assert factor.inverse_within(normal)[:, chosen].toarray() == pytest.approx(
        np.where(normal[:, chosen].toarray(), columns, 0)
    )


def test_what_is_no_large_mesh_of_short_sights_has_no_order():
    normal, sites = mesh()
    assert dissection_order(normal[:900, :900], sites[:900]) is None
    assert dissection_order(sparse.diags([1.0, 3.0, 1.0], [-1, 0, 1], normal.shape).tocsr(), sites) is None
    assert dissection_order(normal, np.random.default_rng(0).permutation(sites)) is None
    assert dissection_order(normal, 0 * sites) is None
