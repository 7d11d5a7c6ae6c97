import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from scipy import sparse

import saddle


def circle(x, radius):
    return [x[0] ** 2 + x[1] ** 2 - radius**2, 4 * x[0] - 3 * x[1]]


def circle_jacobian(x, radius):
    return np.array([[2 * x[0], 2 * x[1]], [4, -3]])


@pytest.mark.parametrize(
    "arguments",
    [
        {"fun": circle},
        {"fun": circle, "jac": circle_jacobian, "method": "hybr"},
        {"fun": lambda *a: (circle(*a), circle_jacobian(*a)), "jac": True},
        {"fun": circle, "jac": lambda *a: circle_jacobian(*a).T, "options": {"col_deriv": True}},
        {"fun": lambda *a: (circle(*a), circle_jacobian(*a).T), "jac": True, "col_deriv": True},
    ],
)
def test_a_line_meets_a_circle(arguments):
    seen = []
    result = saddle.root(x0=[1, 1], args=(5,), callback=lambda x, f: seen.append((x, f)), **arguments)
    assert result.success
    assert_allclose(result.x, [3, 4])
    assert_allclose(result.fun, [0, 0], atol=1e-8)
    assert len(seen) == result.nit < 10
    for x, f in seen:
        assert_allclose(f, circle(x, 5))


N = 300
LAPLACIAN = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(N, N))


def bratu(u):
    return LAPLACIAN @ u - np.exp(u) / (N + 1) ** 2


@pytest.mark.parametrize(
    "arguments",
    [{"jac": lambda u: LAPLACIAN - sparse.diags_array(np.exp(u) / (N + 1) ** 2)}, {"jac_sparsity": LAPLACIAN}],
)
def test_a_sparse_system_agrees_with_minpack(arguments):
    result = saddle.root(bratu, np.zeros(N), tol=1e-13, **arguments)
    assert_allclose(result.x, scipy.optimize.root(bratu, np.zeros(N)).x, atol=1e-7)
    assert result.nfev < N


def test_a_minimum_that_is_no_root_is_not_a_success():
    result = saddle.root(lambda x: x**2 + 1, 3.0, jac=lambda x: 2 * x)
    assert (result.success, result.status) == (False, saddle.Status.LOCAL_MINIMUM)


def test_a_system_must_be_square():
    with pytest.raises(ValueError, match="fun has 1 values, but should have 2"):
        saddle.root(np.sum, [1, 2])


@pytest.mark.parametrize(("method", "shape"), [("krylov", (3, 2)), ("DF-SANE", (3, 2)), ("hybr", (6,)), (None, (6,))])
def test_a_start_keeps_its_shape_where_scipy_keeps_it(method, shape):
    target = np.arange(6.0).reshape(shape)
    result = saddle.root(lambda p: np.cumsum(p - target, axis=0), np.zeros((3, 2)), method=method)
    assert (result.x.shape, result.method) == (shape, "saddle")
    assert_allclose(result.x, target, atol=1e-7)


def test_differences_in_batches_turn_back_from_an_undefined_side():
    def fenced(x):
        if x[2] > 1:
            raise saddle.UndefinedError
        return x**2 - 0.25

    assert_allclose(saddle.root(fenced, np.ones(5)).x, 0.5, atol=1e-7)
