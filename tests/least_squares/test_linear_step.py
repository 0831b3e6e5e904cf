"""One pass by orthogonal factors agrees with the textbook's normal equations."""

import numpy as np
import pytest
from scipy import linalg

from symadj.least_squares.blocks import components, layout_of
from symadj.least_squares.cofactors import Cofactors
from symadj.least_squares.linear_step import Linearisation, Pass
from symadj.least_squares.trust_region import TrustRegion

# Blocks of two sizes, one of them twice. The last equation of the constrained form holds no observation.
PATTERN = linalg.block_diag(np.ones((2, 3)), np.ones((1, 2)), np.ones((2, 3)))


def system(seed, unknowns, constraints=0):
    """Return random matrices A, B, f and Q, and the Pass that solves them."""
    rng = np.random.default_rng(seed)
    A = np.vstack([PATTERN * rng.normal(size=PATTERN.shape), np.zeros((constraints, 8))])
    B, f = rng.normal(size=(len(A), unknowns)), rng.normal(size=len(A))
    root = linalg.block_diag(*(np.tril(rng.uniform(0.5, 1, (size, size))) for size in (3, 2, 3)))
    layout = layout_of(len(A), 8, *np.nonzero(A), [])
    roots = [np.array([[root[np.ix_(rows, rows)] for rows in stack.observations]]) for stack in layout.stacks]
    point = Linearisation(-f[None], np.append(A[A != 0], 0)[None], B[None], np.zeros((1, len(A))))
    return A, B, f, root @ root.T, Pass(layout, roots, point, np.zeros((1, 8)))


def by_correlates(A, B, f, Q, damping=0.0):
    unknowns = B.shape[1]
    bordered = np.block([[A @ Q @ A.T, B], [B.T, -damping * np.eye(unknowns)]])
    solution = np.linalg.solve(bordered, np.append(f, np.zeros(unknowns)))
    return Q @ A.T @ solution[: len(A)], solution[len(A) :]


@pytest.mark.parametrize(("unknowns", "constraints"), [(0, 0), (2, 0), (3, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_residuals_and_corrections(seed, unknowns, constraints):
    A, B, f, Q, one_pass = system(seed, unknowns, constraints)
    v, corrections = by_correlates(A, B, f, Q)
    step = one_pass.solve()
    assert step.residuals[0] == pytest.approx(v) and step.corrections[0] == pytest.approx(corrections)
    assert np.sum(step.whitened_residuals**2) == pytest.approx(v @ np.linalg.solve(Q, v))


def test_damping_is_levenbergs():
    A, B, f, Q, one_pass = system(0, 3)
    assert one_pass.solve(np.full((1, 3), 0.7)).corrections[0] == pytest.approx(
        by_correlates(A, B, f, Q, 0.49)[1]
    )


@pytest.mark.parametrize("share", [0.9, 0.1, 1e-8])
def test_the_damped_step_ends_on_the_edge_of_the_trust_region(share):
    *_, one_pass = system(1, 3)
    region, first = TrustRegion(1, 3), np.array([0])
    region.rescale(first, one_pass, np.ones((1, 3)))
    region.radius[:] = share * region.length(first, one_pass.solve().corrections)
    step = one_pass.solve(np.sqrt(region.damping(first, one_pass))[:, None] * region.scale)
    assert region.length(first, step.corrections) == pytest.approx(region.radius, rel=1e-3)


def test_cofactors():
    A, B, _, Q, one_pass = system(2, 2)
    Pe = np.linalg.inv(A @ Q @ A.T)
    Qxx = np.linalg.inv(B.T @ Pe @ B)
    Qvv = Q @ A.T @ (Pe - Pe @ B @ Qxx @ B.T @ Pe) @ A @ Q
    cofactors = Cofactors(one_pass, one_pass.solve())
    assert cofactors.residuals[0] == pytest.approx(np.diag(Qvv))
    assert cofactors.redundancies[0] == pytest.approx(np.diag(Qvv @ np.linalg.inv(Q)))
    root = cofactors.root_for(np.eye(10)[None])[0]
    assert root[:8] @ root[:8].T == pytest.approx(Q - Qvv)
    assert root[8:] @ root[8:].T == pytest.approx(Qxx)


def test_connected_parts():
    assert components(6, [(4, 0), (2, 5), (5, 4)]) == [[0, 2, 4, 5], [1], [3]]
