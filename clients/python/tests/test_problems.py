import copy
import gzip

import numpy as np
import pytest
import support as hs
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import linprog

import saddle
from saddle import _wire
from saddle.v1.problem_pb2 import SparseMatrix


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.dok_array, np.array, list])
@pytest.mark.parametrize("hessian", [[[4, 1], [1, 2]], [[4, 1], [0, 2]]])
def test_a_quadratic_program(kind, hessian):
    # With x₀ + x₁ = 1 the objective is 2x₀² − x₀ + 2, least at ¼, which x₁ ≤ 0.7 cuts off.
    problem = saddle.Blocks(
        hessian=kind(hessian), gradient=1, jacobian=kind([[1, 1]]), row_lower=1, row_upper=1, lower=0, upper=0.7
    )
    result = saddle.solve(problem)
    assert_allclose([*result.x, result.fun], [0.3, 0.7, 1.88], atol=1e-6)
    assert_allclose([*result.row_duals, *result.upper_duals], [2.9, 0, -0.2], atol=1e-6)


def test_scale_factors_are_used_and_leave_the_answer_in_its_units():
    scales = saddle.Scales(objective=1e-10, variables=1e-5)
    for problem in (
        saddle.Blocks(hessian=[[2]], gradient=-6e5, scales=scales),
        saddle.Formulas(["p"], minimize="(p - 3e5)^2", scales=scales),
    ):
        solve = saddle.iterate(problem)
        assert_allclose(solve.result().x, [3e5])
        assert solve.started.options["nlp_scaling_method"] == "user-scaling"
        assert not solve.result().acceptable


def test_a_linear_program_agrees_with_highs():
    random = np.random.default_rng(1)
    rows, cost = sparse.csr_array(random.random((20, 30))), random.random(30)
    ours = saddle.solve(saddle.Blocks(gradient=cost, jacobian=rows, row_upper=1, lower=0, maximize=True))
    theirs = linprog(-cost, A_ub=rows, b_ub=np.ones(20))
    assert_allclose(ours.fun, -theirs.fun, rtol=1e-6)
    assert_allclose(ours.row_duals, -theirs.ineqlin.marginals, atol=1e-5)


def test_a_quadratic_row():
    result = saddle.solve(saddle.Blocks(gradient=[3, 4], quadratic_rows={0: 2 * np.eye(2)}, row_upper=25))
    assert_allclose(result.x, [-3, -4], atol=1e-6)


def test_an_infeasible_problem_names_its_row():
    problem = saddle.Blocks(jacobian=[[1, 1]], row_lower=3, lower=0, upper=1, row_names=["demand"])
    result = saddle.solve(problem)
    assert (result.status, result.violations[0].name) == (saddle.Status.INFEASIBLE, "demand")


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (saddle.Blocks(hessian=np.eye(2), gradient=[1, 2, 3]), "gradient has 3 values"),
        (saddle.Blocks(hessian=np.eye(2), jacobian=np.eye(3), row_lower=0), r"jacobian has shape \(3, 3\)"),
        (saddle.Blocks(hessian=[[1, 2], [3, 1]]), "hessian"),
        (saddle.Blocks(gradient=[1, 2], row_lower=[0, 0]), "give jacobian"),
        (saddle.Formulas({"x": 0}, minimize="x + y"), "y"),
        (saddle.Formulas({"x": 0}, minimize="x", maximize="x"), "not both"),
        (saddle.Example("P99"), "P99"),
        ("model.nl", "saddle.File"),
    ],
)
def test_bad_problems_are_named(problem, message):
    with pytest.raises((TypeError, ValueError), match=message):
        saddle.solve(problem)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: saddle.solve(saddle.Formulas({"x": (0, 5)}, minimize="x")), r"variables\['x'\].*saddle.Variable"),
        (lambda: saddle.solve(saddle.Formulas(2, minimize="x")), "variables is 2"),
        (lambda: saddle.solve(saddle.Formulas(["x"], minimize=abs)), "the objective.*saddle.minimize"),
        (lambda: saddle.solve(saddle.Formulas(["x"], constraints=[abs])), "constraints is"),
        (lambda: saddle.solve(saddle.Example("P1", 4.5)), "whole number"),
        (lambda: saddle.solve(saddle.File("model.nl", objective="cost")), "objective is 'cost'"),
        (lambda: saddle.solve(saddle.Blocks(jacobian=[[1, 1]])), "give row_lower"),
        (lambda: saddle.solve(hs.hs71_formulas(), warm_start={"x": [1] * 4, "row_dual": [0, 0]}), "'row_duals'"),
        (lambda: saddle.Client("http://127.0.0.1:50051"), "host:port"),
        (lambda: saddle.Client(50051), "host:port"),
        (lambda: saddle.Client("127.0.0.1:50051", tls="ca.pem"), "saddle.TLS"),
    ],
)
def test_a_likely_slip_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_none_among_bounds_is_no_bound():
    problem = saddle.Blocks(hessian=np.eye(2), gradient=3, lower=[1, None])
    assert_allclose(saddle.solve(problem).x, [1, -3], atol=1e-6)


def test_variables_may_be_a_list_of_names():
    result = saddle.solve(saddle.Formulas(["x", "y"], minimize="(x - 1)^2 + (y + 2)^2"))
    assert result.variables == pytest.approx({"x": 1, "y": -2})


def test_formulas_and_a_warm_start():
    cold = saddle.solve(hs.hs71_formulas())
    assert cold.variables == pytest.approx(dict(zip("abcd", hs.HS71_X, strict=True)))
    assert cold.row_names == ["product", "sphere"]
    warm = saddle.solve(hs.hs71_formulas(), warm_start=cold)
    assert warm.success
    assert warm.nit <= 2 < cold.nit


def test_a_fit_to_data_agrees_with_numpy():
    t = np.linspace(0, 1, 30)
    y = np.sin(3 * t)
    misfit = "sum((sum(c[k]*t[i]^k for k in 0..degree) - y[i])^2 for i in 0..29)"
    fit = saddle.Formulas({"c": saddle.Variable(size=3)}, minimize=misfit, parameters={"t": t, "y": y, "degree": 2})
    result = saddle.solve(fit)
    assert list(result.variables) == ["c[0]", "c[1]", "c[2]"]
    assert_allclose(result.x, np.polynomial.polynomial.polyfit(t, y, 2), atol=1e-7)


def test_a_family_of_constraints_with_bounds_for_each_element():
    ramp = saddle.Formulas(
        {"u": saddle.Variable(lower=0, upper=[0, None, 1.5, None])},
        maximize="sum(u[k] for k in 0..3)",
        constraints={"rate": "u[k+1] - u[k] <= 1 for k in 0..2"},
        scales=saddle.Scales(variables=[1, 2, 3, 4], rows=2),
    )
    result = saddle.solve(ramp)
    assert result.row_names == ["rate[0]", "rate[1]", "rate[2]"]
    assert_allclose(result.x, [0, 1, 1.5, 2.5], atol=1e-6)


def test_a_variable_is_a_triple_that_keeps_its_size():
    array = saddle.Variable(1, 0, size=4)
    assert array == (1, 0, None)
    assert array._replace(upper=2).size == copy.deepcopy(array).size == 4


@pytest.mark.parametrize(
    ("variable", "parameter", "message"),
    [
        (saddle.Variable(size=0), 1, r"variables\['u'\] is .*size=0"),
        (saddle.Variable(start=[1, 2], size=3), 1, "starts: its length is 2, not 3"),
        (0, np.eye(2), r"(?s)parameters\['p'\].*ravel"),
        (0, "three", r"parameters\['p'\]"),
        (0, [], "either a value or a list"),
    ],
)
def test_a_bad_array_is_named(variable, parameter, message):
    with pytest.raises((TypeError, ValueError), match=message):
        saddle.solve(saddle.Formulas({"u": variable}, parameters={"p": parameter}))


def test_formulas_as_equations():
    result = saddle.solve(saddle.Formulas({"x": 1}, equations="x^2 = 2"))
    assert_allclose(result.x, [2**0.5])
    assert result.fun.shape == (1,)


def test_a_gzipped_mps_file(tmp_path):
    path = tmp_path / "two foods.mps.gz"
    lines = [
        "NAME",
        "ROWS",
        " N cost",
        " G need",
        "COLUMNS",
        " a cost 2 need 1",
        " b cost 3 need 2",
        "RHS",
        " r need 4",
    ]
    path.write_bytes(gzip.compress("\n".join([*lines, "ENDATA"]).encode()))
    assert saddle.solve(saddle.File(path)).variables == pytest.approx({"a": 0, "b": 2}, abs=1e-6)


def test_an_nl_file_with_its_names(tmp_path):
    header = ["g3 1 1 0", "1 0 1 0 0", "0 1", "0 0", "0 1 0", "0 0 0 1", "0 0 0 0 0", "0 1", "0 0", "0 0 0 0 0"]
    square = ["O0 0", "o5", "o0", "v0", "n-3", "n2", "b", "3", "k0", "G0 1", "0 0"]
    (tmp_path / "model.nl").write_text("\n".join(header + square))
    (tmp_path / "model.col").write_text("height\n")
    assert saddle.solve(saddle.File(tmp_path / "model.nl")).variables == pytest.approx({"height": 3})


N = 600_000  # one array of these is more than gRPC's 4 MiB


def test_large_requests_and_results_travel_in_pieces(serve):
    target = np.arange(N) / N
    with saddle.Client(serve("--max-message-size=2MiB")) as client:
        result = saddle.solve(saddle.Blocks(hessian=sparse.eye_array(N), gradient=-target), client=client)
    assert_allclose(result.x, target, atol=1e-7)


def test_large_evaluations_travel_in_pieces(serve):
    target = np.arange(N) / N
    with saddle.Client(serve("--max-message-size=2MiB")) as client:
        result = saddle.root(lambda x: x - target, np.zeros(N), jac=lambda x: sparse.eye_array(N), client=client)
    assert_allclose(result.x, target, atol=1e-7)


def test_fast_encoding_agrees_with_protobufs():
    indices = np.array([0, 1, 127, 128, 16383, 16384, 2**21, 2**28 - 1, 2**28, 2**31 - 1] * 50)
    values = np.array([0.0, -0.0, np.inf, 5e-324, np.pi] * 200)[::2]
    ours = _wire.put(_wire.pattern(indices, indices[::-1]), values=values)
    assert ours == SparseMatrix(row_indices=indices, column_indices=indices[::-1], values=values)
    assert_array_equal(_wire.take(ours.values), values)
