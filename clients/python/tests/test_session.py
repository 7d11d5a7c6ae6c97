import re

import grpc
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import NonlinearConstraint
from support import CHECKOUT

import saddle
from saddle import _connection, _duplex

PLAN = saddle.Formulas(
    {"x": 0, "y": 0},
    minimize="(x - p)^2 + (y - q[1])^2",
    constraints=["x + y <= q[0]"],
    parameters={"p": 3, "q": [4, 2]},
)


def near(got, want):
    assert_allclose(got, want, atol=1e-6)


@pytest.mark.parametrize("call", [None, _duplex.InlineCall, _duplex.ThreadedCall])
def test_a_session_solves_again_and_differentiates(call, monkeypatch, serve):
    if call:  # or else the private server's socket
        monkeypatch.setattr(_connection, "open_duplex", call)
    with saddle.Session(PLAN, client=call and saddle.Client(serve()), tol=1e-10) as session:
        first, fresh = session.solve(), saddle.solve(PLAN)
        assert first.keys() == fresh.keys()
        assert first.variables == pytest.approx(fresh.variables)
        near(first.row_values, fresh.row_values)
        near(session.solve(parameters={"p": 3.5}).x, [2.75, 1.25])
        slopes = session.sensitivity(["p", "q"])
        assert (slopes.inputs, slopes.obstacles) == (["p", "q[0]", "q[1]"], [])
        near(slopes.x, [[0.5, 0.5, -0.5], [-0.5, 0.5, 0.5]])
        near(slopes.objective, [1.5, -1.5, 1.5])
        near(slopes.row_duals, [[-1, 1, -1]])
        near(session.adjoint(["p", "q"], x=[2, 0], objective=1).gradient, [2.5, -0.5, 0.5])
        with pytest.raises(TypeError, match="needs weights"):
            session.adjoint("p")
        near(session.solve(upper=[1, None]).x, [1, 2])
        near(session.solve(upper=np.inf, row_upper=0).x, [0.75, -0.75])
    with pytest.raises(saddle.Error, match="closed"):
        session.solve()


def test_a_start_or_no_warm_start_chooses_the_minimum():
    with saddle.Session(saddle.Formulas({"x": 2}, minimize="(x^2 - 1)^2")) as session:
        first = session.solve()
        near(session.solve(start=[-2]).x, -1)
        assert session.solve().nit == 0
        near(session.solve(start=first).x, 1)
        assert session.solve(cold=True).nit == first.nit


def test_a_bad_change_names_its_field_and_the_session_goes_on():
    with saddle.Session(PLAN, varying="p") as session:
        with pytest.raises(saddle.Error, match="no answer"):
            session.sensitivity("p")
        for changes, words in [
            ({"parameters": {"q": [1, 1]}}, r'solve.parameters\[0\].name: "q" is no parameter that can vary'),
            ({"parameters": {"p": np.nan}}, r"values\[0\]"),
            ({"lower": [1, 2, 3]}, "lower has 3 values"),
            ({"gradient": [1, 2]}, "not one of blocks"),
            ({"tol": 1}, "cannot change 'tol'; give options to Session"),
            ({"p": 1}, "parameters={'p': …}"),
            ({"start": {"x": [1, 2], "y": 2}}, r"start has the keys \['x', 'y'\]"),
            ({"start": {"row_duals": [1]}}, "start has the keys"),
            ({"constant": [1, 2]}, "constant has 2 values"),
            ({"quadratic_rows": [np.eye(2)]}, "quadratic_rows is a list"),
        ]:
            with pytest.raises((ValueError, TypeError), match=words):
                session.solve(**changes)
            near(session.solve().x, [2.5, 1.5])
    with pytest.raises(saddle.InvalidArgumentError, match="varying"):
        saddle.Session(PLAN, varying=["r"])


def test_an_obstacle_says_which_and_why():
    with saddle.Session(PLAN) as session:
        session.solve(parameters={"p": 2})
        slopes = session.sensitivity("p")
    assert np.isnan(slopes.x).all()
    assert [(o.kind, o.rows) for o in slopes.obstacles] == [("weakly_active", [0])]


def test_blocks_take_new_values():
    with saddle.Session(saddle.Blocks(hessian=np.eye(2), gradient=-6, jacobian=[[1, 0]], row_upper=9)) as session:
        near(session.solve().x, [6, 6])
        near(session.solve(hessian=[[2, 1], [1, 3]], gradient=[-2, -3]).x, [0.6, 0.8])
        result = session.solve(hessian=np.eye(2), jacobian=sparse.csr_array([[1, 1]]), row_upper=1, constant=3)
        near([*result.x, result.fun], [0, 1, 0.5])


def test_iterations_stream_and_leaving_them_stops_only_that_solve():
    with saddle.Session(saddle.Example("P1", 20)) as session:
        stopped = session.iterate()
        next(iter(stopped))
        assert stopped.result().status in (saddle.Status.CANCELLED, saddle.Status.OPTIMAL)
        session.iterate()  # which the next request stops
        whole = session.iterate(cold=True)
        assert [iteration.k for iteration in whole] == list(range(whole.result().nit))
        assert whole.result().success
        assert whole.started.variables == whole.result().x.size


def test_callbacks_may_change_fail_and_have_a_fixed_variable():
    state = {"scale": 1.0}

    def fun(v):
        return (v[0] - state["scale"] * v[1]) ** 2

    def jac(v):
        return 2 * (v[0] - state["scale"] * v[1]) * np.array([1, -state["scale"]])

    def hess(v):
        return 2 * np.outer([1, -state["scale"]], [1, -state["scale"]])

    bounds = [(None, None), (2, 2)]
    with saddle.Session(saddle.Minimization(fun, [0, 2], jac=jac, hess=hess, bounds=bounds)) as session:
        near(session.solve().x, [2, 2])
        del state["scale"]
        with pytest.raises(KeyError):
            session.solve()
        state["scale"] = 3.0
        near(session.solve().x, [6, 2])
        near(session.solve(parameters={1: 5}).x, [15, 5])
        near(session.sensitivity(1).x, [[3], [1]])
        near(session.sensitivity(np.int64(1)).x, [[3], [1]])
    with saddle.Session(saddle.Minimization(fun, [0, 2], jac="cs", bounds=bounds)) as session:
        near(session.solve(parameters={1: 5}).x, [15, 5])
        with pytest.raises(ValueError, match="need jac"):
            session.sensitivity(1)


def test_a_pattern_may_grow_between_solves():
    slopes = np.array([1.0, 0.0])
    row = NonlinearConstraint(lambda x: slopes @ x, 2, 2, jac=lambda x: sparse.csr_array([slopes]))
    with saddle.Session(saddle.Minimization(lambda x: x @ x, [0, 0], jac=lambda x: 2 * x, constraints=row)) as session:
        near(session.solve().x, [2, 0])
        slopes[1] = 1
        near(session.solve().x, [1, 1])
    slopes[1] = 0
    system = saddle.Equations(
        lambda x: [slopes @ x - 2, x[1] - 1], [0, 0], jac=lambda x: sparse.csr_array([slopes, [0, 1]])
    )
    with saddle.Session(system) as session:
        near(session.solve().x, [2, 1])
        slopes[1] = 1
        near(session.solve().x, [1, 1])
        near(session.sensitivity("row_lower(1)").x, [[-1], [1]])


def test_an_idle_session_ends_and_says_why(serve):
    with saddle.Client(serve("--session-timeout=1ns")) as client, saddle.Session(PLAN, client=client) as session:
        with pytest.raises(saddle.Error, match="--session-timeout") as caught:  # noqa: PT012 - it races the first few
            while True:
                session.solve()
        assert caught.value.code == grpc.StatusCode.ABORTED


def test_the_page_prints_what_it_says(capsys):
    page = (CHECKOUT / "docs" / "sessions.md").read_text(encoding="utf-8")
    program = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    exec(program, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", program)
