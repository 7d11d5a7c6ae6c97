import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import saddle

A = np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 5]])
B = np.array([[1.0, 0], [2, 1], [0, 3]])
SIDES = np.array([[1.0, 2, 3, 4, 5], [0, -1, 0, 2, 0]])


@pytest.mark.parametrize("inner", ["direct", "hestenes", "pcg", "minres", "gmres", "multigrid"])
@pytest.mark.parametrize("a", [A, sparse.triu(A, format="csr")], ids=["whole", "triangle"])
def test_every_solver_agrees_with_lapack(inner, a):
    result = saddle.solve_kkt(a, sparse.csc_array(B), SIDES, inner=inner, tol=1e-10)
    assert (result.converged, result.inner_solver) == (True, "direct" if inner == "multigrid" else inner)  # no mesh
    want = np.linalg.solve(np.block([[A, B], [B.T, np.zeros((2, 2))]]), SIDES.T).T
    assert_allclose([solution.step for solution in result.solutions], want, atol=1e-7)


def test_a_quasidefinite_matrix_has_the_inertia_of_its_blocks():
    result = saddle.solve_kkt(A, B, SIDES[0], d=0.5, inner="direct")
    assert result.inertia == saddle.Inertia(positive=3, negative=2, zero=0)
    assert_allclose(np.block([[A, B], [B.T, -0.5 * np.eye(2)]]) @ result.solutions[0].step, SIDES[0])


def test_b_may_be_one_flat_column_or_absent():
    assert_allclose(saddle.solve_kkt(2 * np.eye(2), [1, 1], [5, 7, 3]).solutions[0].step, [1, 2, 3])
    assert_allclose(saddle.solve_kkt(2 * np.eye(2), None, [2, 4]).solutions[0].step, [1, 2])


def test_progress_covers_each_right_hand_side():
    seen = []
    saddle.solve_kkt(A, B, SIDES, inner="minres", progress=seen.append)
    assert {step.right_hand_side for step in seen} == {0, 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a": [1, 2, 3]}, "a has shape"),
        ({"b": B.T}, "b has shape"),
        ({"right_hand_sides": [1, 2, 3]}, r"right_hand_sides\[0\] has 3 values, but should have 5"),
        ({"d": [1, -1]}, r"d\[1\]"),
        ({"memory": 2}, "options.memory"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        saddle.solve_kkt(**{"a": A, "b": B, "right_hand_sides": SIDES} | change)
