import doctest
import math
import pickle

import numpy as np
import pytest
import scipy.optimize
import support as hs
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import (
    BFGS,
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeWarning,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)
from scipy.sparse.linalg import aslinearoperator

import saddle


def hs71(kind=np.asarray):
    constraint = NonlinearConstraint(
        hs.rows, [25, 40], [np.inf, 40], lambda x: kind(hs.jacobian(x)), lambda x, v: kind(hs.rows_hessian(x, v))
    )
    return {"jac": hs.gradient, "hess": lambda x: kind(hs.objective_hessian(x)), "constraints": constraint}


HS71_FORMS = {
    "dense": hs71(),
    "lists": hs71(np.ndarray.tolist),
    "sparse arrays": hs71(sparse.csc_array),
    "sparse matrices": hs71(sparse.lil_matrix),
    "operators": hs71(aslinearoperator),
    "quasi-Newton": {
        "jac": hs.gradient,
        "hess": BFGS(),
        "constraints": [NonlinearConstraint(hs.rows, [25, 40], [np.inf, 40], hs.jacobian)],
    },
    "no derivatives": {"constraints": NonlinearConstraint(hs.rows, [25, 40], [np.inf, 40])},
    "complex steps": {"jac": "cs", "constraints": NonlinearConstraint(hs.rows, [25, 40], [np.inf, 40], "cs")},
    "dicts": {
        "jac": hs.gradient,
        "constraints": (
            {"type": "ineq", "fun": lambda x, least: x.prod() - least, "args": (25,)},
            {"type": "eq", "fun": lambda x: x @ x - 40, "jac": lambda x: 2 * x},
        ),
    },
}


@pytest.mark.parametrize("form", HS71_FORMS)
def test_every_form_of_hs71_gives_the_published_answer(form):
    result = saddle.minimize(hs.objective, hs.HS71_START, bounds=[(1, 5)] * 4, **HS71_FORMS[form])
    assert isinstance(result, scipy.optimize.OptimizeResult)
    assert (result.success, result.status) == (True, 0)
    assert_allclose(result.x, hs.HS71_X, atol=1e-5)
    assert_allclose(result.fun, hs.HS71_OBJECTIVE, atol=1e-5)
    assert_allclose(result.jac, hs.gradient(result.x), atol=1e-6)
    assert_allclose(result.row_duals, -hs.HS71_MULT_G, atol=1e-5)
    assert_allclose(result.lower_duals, hs.HS71_MULT_X_L, atol=1e-5)


def test_multipliers_agree_with_trust_constr():
    arguments = {"bounds": Bounds(1, 5), **hs71()}
    theirs = scipy.optimize.minimize(hs.objective, [2, 4, 4, 2], method="trust-constr", tol=1e-12, **arguments)
    ours = scipy.optimize.minimize(hs.objective, [2, 4, 4, 2], method=saddle.minimize, tol=1e-9, **arguments)
    assert_allclose(np.hstack(ours.v), np.hstack(theirs.v), atol=1e-4)
    assert_allclose(np.hstack(ours.constr), np.hstack(theirs.constr), atol=1e-4)


@pytest.mark.parametrize(
    "arguments",
    [
        {"fun": rosen},
        {"fun": rosen, "method": "BFGS", "jac": rosen_der},
        {"fun": lambda x: (rosen(x), rosen_der(x)), "jac": True},
        {"fun": rosen, "jac": rosen_der, "hess": rosen_hess},
        {"fun": rosen, "jac": rosen_der, "hessp": rosen_hess_prod},
        {"fun": lambda x, s: np.array([s * rosen(x)]), "jac": lambda x, s: s * rosen_der(x), "args": 2.0},
    ],
)
def test_rosenbrock(arguments):
    result = saddle.minimize(x0=[-1.2, 1], **arguments)
    assert result.success
    assert_allclose(result.x, [1, 1], atol=1e-5)
    assert (result.nhev > 0) == ("hess" in arguments or "hessp" in arguments)


def test_linear_constraints_and_open_bounds():
    # Nocedal and Wright's example 16.4.
    rows = LinearConstraint(sparse.csr_array([[1, -2], [-1, -2], [-1, 2]]), [-2, -6, -2])
    result = saddle.minimize(
        lambda x: (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2, (2, 0), bounds=((0, None), (0, None)), constraints=rows
    )
    assert_allclose(result.x, [1.4, 1.7], atol=1e-5)


def test_differences_stay_within_the_bounds_even_of_a_fixed_variable():
    def fun(x):
        assert x[0] >= 0
        assert x[1] == 2
        return (x[0] + 1) ** 2 + (x[2] - x[1]) ** 2

    result = saddle.minimize(fun, [-5, 0, 0], bounds=[(0, None), (2, 2), (None, None)])
    assert result.success
    assert_allclose(result.x, [0, 2, 2], atol=1e-5)


def test_sparse_differences_take_few_evaluations():
    n, calls = 200, []
    cubes = NonlinearConstraint(lambda x: calls.append(1) or x**3, 8, np.inf, finite_diff_jac_sparsity=np.eye(n))
    result = saddle.minimize(np.sum, np.full(n, 3.0), jac=np.ones_like, constraints=cubes)
    assert_allclose(result.x, 2, atol=1e-5)
    assert len(calls) < n


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_a_pattern_that_grows_during_the_solve(kind):
    # The cubic couples x[0] and x[1] only once their sum passes 2. By symmetry t − 4 + (2t − 2)² = 0, so t = 1.75.
    n, seen = 60, []
    pair = np.zeros(n)
    pair[:2] = 1
    excess = lambda x: max(pair @ x - 2, 0)  # noqa: E731
    result = saddle.minimize(
        lambda x: np.sum((x - 4) ** 2) / 2 + excess(x) ** 3 / 3,
        np.zeros(n),
        jac=lambda x: x - 4 + excess(x) ** 2 * pair,
        hess=lambda x: kind(np.eye(n) + 2 * excess(x) * np.outer(pair, pair)),
        callback=lambda intermediate_result: seen.append(intermediate_result.nit),
    )
    assert result.success
    assert_allclose(result.x, np.where(pair, 1.75, 4), atol=1e-7)
    assert seen == list(range(1, result.nit + 1))
    assert result.nit < 15


def test_a_function_may_change_its_argument():
    def fun(x):
        x -= 3
        return x @ x

    assert_allclose(saddle.minimize(fun, [0, 0], jac=lambda x: 2 * (x - 3)).x, 3)


@pytest.mark.parametrize("how", ["nan", "exception"])
def test_an_undefined_point_shortens_the_step(how):
    refused = []

    def fun(x):
        if x[0] > 0:
            return x[0] - math.log(x[0])
        refused.append(x[0])
        if how == "nan":
            return math.nan
        raise saddle.UndefinedError("log of a negative number")

    result = saddle.minimize(fun, 10, jac=lambda x: 1 - 1 / x, hess=lambda x: 1 / x**2)
    assert refused
    assert_allclose(result.x, [1], atol=1e-7)


@pytest.mark.parametrize("fault", [KeyError("mine"), ZeroDivisionError(), StopIteration(), SystemExit(3)])
@pytest.mark.parametrize("where", ["fun", "jac", "hess"])
def test_an_exception_comes_back_as_itself(where, fault):
    functions = {"fun": rosen, "jac": rosen_der, "hess": rosen_hess}
    sound = functions[where]

    def failing(x):
        if x[0] > 0:
            raise fault
        return sound(x)

    with pytest.raises(type(fault)) as caught:
        saddle.minimize(x0=[-1.2, 1], **functions | {where: failing})
    assert caught.value is fault
    assert caught.traceback[-1].name == "failing"


def test_each_form_of_callback():
    points, values, counts = [], [], []
    for callback in (
        points.append,
        lambda intermediate_result: values.append(intermediate_result.fun),
        lambda x, state: counts.append(state.nit),
    ):
        result = saddle.minimize(rosen, [-1.2, 1], jac=rosen_der, hess=rosen_hess, callback=callback)
    assert counts == list(range(1, result.nit + 1))
    assert_allclose(values, [rosen(x) for x in points])
    assert_allclose(points[-1], result.x)


def halt(x):
    raise StopIteration


@pytest.mark.parametrize("callback", [halt, lambda x, state: True])
def test_a_callback_stops_the_solve(callback):
    result = saddle.minimize(rosen, [-1.2, 1], jac=rosen_der, callback=callback)
    assert (result.success, result.status, result.nit) == (False, saddle.Status.CANCELLED, 1)
    assert_allclose(result.fun, rosen(result.x))


def test_options_under_scipys_names(capsys):
    options = {"maxiter": 3, "disp": True, "ftol": 1e-3, "memory": 0}
    with pytest.warns(OptimizeWarning, match="ftol") as caught:
        result = scipy.optimize.minimize(rosen, [-1.2, 1], method=saddle.minimize, options=options)
    assert caught[0].filename == __file__
    assert (result.status, result.nit) == (saddle.Status.ITERATION_LIMIT, 3)
    assert len(capsys.readouterr().out.splitlines()) == 1 + 3 + 1


def test_an_unused_hessian_draws_a_warning():
    with pytest.warns(OptimizeWarning, match=r"constraints\[0\].hess"):
        saddle.minimize(rosen, [0, 0], jac=rosen_der, hess=rosen_hess, constraints={"type": "eq", "fun": np.diff})


def test_a_result_prints_and_pickles():
    result = saddle.minimize(rosen, [0, 0], jac=rosen_der)
    assert "success: True" in repr(result)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x0": [[0, 0]]}, "one dimension"),
        ({"x0": [0, np.nan]}, "finite"),
        ({"x0": []}, "at least one"),
        ({"fun": lambda x: x}, "value of fun has 2 values"),
        ({"fun": lambda x: None}, "fun must be real, but is None"),
        ({"fun": lambda x: 1j}, "complex"),
        ({"jac": lambda x: [1, 2, 3]}, "value of jac has 3 values"),
        ({"jac": True}, "with jac=True"),
        ({"jac": "exact"}, "jac must be"),
        ({"jac": rosen_der, "hess": lambda x: np.eye(3)}, r"hess has shape \(3, 3\)"),
        ({"bounds": [(0, 1)] * 3}, "has 3 values"),
        ({"bounds": (0, 1)}, "pair for each"),
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\]"),
        ({"constraints": {"type": "less", "fun": np.sum}}, "'eq' or 'ineq'"),
        ({"constraints": [np.sum]}, r"constraints\[0\] must be"),
        ({"constraints": LinearConstraint([[1, 2, 3]], 0, 1)}, "3 columns"),
        ({"constraints": NonlinearConstraint(np.sum, [0, 0], 1)}, r"constraints\[0\].lb has 2"),
        ({"options": {"max_itr": 5}}, "did you mean 'max_iter'"),
        ({"options": {"maxiter": 2.5}}, "whole number"),
        ({"options": {"inner": "lu"}}, "one of auto, direct"),
        ({"tol": -1}, "options.tol"),
        ({"warm_start": [1, 1]}, "earlier Result"),
        ({"client": "localhost:1"}, "saddle.Client"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        saddle.minimize(**{"fun": rosen, "x0": [0, 0]} | arguments)


def test_the_package_docstring():
    assert doctest.testmod(saddle) == (0, 3)


@pytest.mark.parametrize(
    ("fun", "args"),
    [
        (lambda x, a, b=0: x - a - b, np.array([1.0, 2.0])),
        (lambda x, a, b=0: x - a - b, range(1, 3)),
        (lambda x, *terms: x - sum(terms), [1, 2]),
        (lambda x, whole: x - whole.sum(), np.array([1.0, 2.0])),
        (lambda x, a: x - a, 3),
    ],
)
def test_a_constraints_args_are_unpacked_if_its_function_can_take_them(fun, args):
    result = saddle.minimize(lambda x: x @ x, [1, 1], constraints={"type": "ineq", "fun": fun, "args": args})
    assert_allclose(result.x, [3, 3], atol=1e-6)


@pytest.mark.parametrize("max_iter", [0, 100])
def test_grad_is_the_objectives_gradient(max_iter):
    result = saddle.minimize(lambda x: x @ x, [5, 5], jac=lambda x: 2 * x, bounds=[(1, 9)] * 2, max_iter=max_iter)
    assert_allclose(result.grad, 2 * result.x)
