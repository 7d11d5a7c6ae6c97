import dataclasses
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import support as hs
from numpy.testing import assert_allclose
from scipy.optimize import rosen, rosen_der

import saddle
from saddle._connection import Stream
from saddle.v1 import events_pb2, jobs_pb2, kkt_pb2

ROSENBROCK = saddle.Minimization(rosen, [-1.2, 1], jac=rosen_der)


@pytest.fixture
def narrow(serve):
    """A client of a server with room for one solve, so a second can finish only if the first was freed."""
    with saddle.Client(serve("--max-solves=1")) as client:
        yield client
        assert saddle.solve(hs.hs71_formulas(), client=client).success


def test_iterations_satisfy_the_papers_identities():
    solve = saddle.iterate(saddle.Example("P1", 10), mode="paper", inner="hestenes", memory=2)
    iterations = list(solve)
    assert (solve.started.inner_solver, solve.started.options["memory"]) == ("hestenes", 2)
    assert [i.k for i in iterations] == list(range(solve.result().nit))
    for i in iterations:
        assert i.rule == "nonmonotone"
        assert i.eta == pytest.approx(1 - i.alpha * (1 - i.forcing))
        assert i.reference_norm == max(j.residual_norm for j in iterations[max(i.k - 2, 0) : i.k + 1])


def test_the_options_in_force_can_be_passed_again():
    first = saddle.iterate(hs.hs71_formulas(), inner="pcg", tol=1e-7)
    first.result()
    again = saddle.iterate(hs.hs71_formulas(), **first.started.options)
    again.result()
    assert again.started == first.started
    with pytest.raises(TypeError, match="did you mean 'inner'"):
        saddle.minimize(hs.objective, hs.HS71_START, inner_solver="pcg")


def test_our_types_cover_the_contract():
    messages = {name: message for module in (events_pb2, jobs_pb2, kkt_pb2) for name, message in vars(module).items()}
    for name in ("Started", "Iteration", "Violation", "Job", "Restarted", "KktProgress", "Inertia"):
        ours = {field.name for field in dataclasses.fields(getattr(saddle, name))}
        assert ours == set(messages[name].DESCRIPTOR.fields_by_name)
    assert {f"STATUS_{status.name}" for status in saddle.Status} | {"STATUS_UNSPECIFIED"} == set(
        events_pb2.Status.keys()
    )


def test_leaving_the_loop_stops_the_solve_at_its_best_point(narrow):
    solve = saddle.iterate(ROSENBROCK, client=narrow, report_iterates=True)
    for iteration in solve:
        assert_allclose(iteration.objective, rosen(iteration.x))
        if iteration.k == 4:
            break
    assert saddle.solve(ROSENBROCK, client=narrow).success
    result = solve.result()
    assert (result.status, result.nit) == (saddle.Status.CANCELLED, 5)
    assert_allclose(result.fun, rosen(result.x))


def test_leaving_the_loop_stops_a_solve_that_runs_in_the_server(narrow):
    solve = saddle.iterate(hs.LONG, client=narrow, **hs.ENDLESS)
    for _ in solve:
        break
    assert solve.result().status == saddle.Status.CANCELLED


def test_an_exception_in_the_loop_frees_the_server(narrow):
    def loop():
        for _ in saddle.iterate(ROSENBROCK, client=narrow):
            raise LookupError

    with pytest.raises(LookupError):
        loop()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a timer signal")
def test_ctrl_c_while_waiting_cancels_the_solve(narrow):
    solve = saddle.iterate(hs.LONG, client=narrow, **hs.ENDLESS)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(KeyboardInterrupt):
        solve.result()
    signal.signal(signal.SIGALRM, previous)
    with pytest.raises(saddle.Error, match="interrupted"):
        solve.result()


def test_a_solve_stopped_before_it_began_is_cancelled():
    solve = saddle.iterate(ROSENBROCK)
    solve.stop()
    assert (solve.result().status, solve.result().nit) == (saddle.Status.CANCELLED, 0)
    assert isinstance(solve.result().fun, float)


def test_threads_share_the_private_server():
    def nearest(target):
        return saddle.minimize(lambda x: (x[0] - target) ** 2, [0.0], jac=lambda x: 2 * (x - target)).x[0]

    with ThreadPoolExecutor(4) as pool:
        assert_allclose(list(pool.map(nearest, range(12))), range(12), atol=1e-7)


def test_a_function_may_itself_solve():
    def cube_root(x):
        return saddle.root(lambda y: y**3 - x, [1.0], jac=lambda y: 3 * y**2, tol=1e-12).x

    assert_allclose(
        saddle.root(lambda x: cube_root(x) - 2, [5.0], jac=lambda x: np.cbrt(x) ** -2 / 3).x, [8], rtol=1e-7
    )


def test_a_solve_that_nobody_watches_is_sent_no_iteration(monkeypatch):
    kinds, receive = [], Stream.receive

    def noting(stream):
        response = receive(stream)
        kinds.append(response.event.WhichOneof("event"))
        return response

    monkeypatch.setattr(Stream, "receive", noting)
    assert saddle.solve(saddle.Example("P1", 5)).nit > 0
    assert kinds == ["started", "result"]
