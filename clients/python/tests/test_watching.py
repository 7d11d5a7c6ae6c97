"""Listing, watching and stopping the solves on a server."""

from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from support import ENDLESS, HS71_OBJECTIVE, LONG, hs71_formulas

import saddle


def test_an_ended_solve_is_listed_and_replayed(serve):
    with saddle.Client(serve()) as client:
        results = [saddle.solve(hs71_formulas(), client=client) for _ in range(3)]
        solves = list(client.list_solves("completed", page_size=2))
        assert [solve.status for solve in solves] == [saddle.Status.OPTIMAL] * 3
        assert solves[0].submit_time > solves[2].finish_time
        first, *steps, result, last = client.watch_solve(solves[0])
        assert first.started.variables == 4
        assert [step.iteration.k for step in steps] == list(range(results[-1].nit))
        assert result.result.fun == pytest.approx(HS71_OBJECTIVE)
        assert last.finished == solves[0]
        with pytest.raises(ValueError, match="waiting, running"):
            list(client.list_solves("queued"))
        with pytest.raises(saddle.Error) as unknown:
            client.stop_solve("nothing")
        assert unknown.value.code == grpc.StatusCode.NOT_FOUND


def test_a_waiting_caller_is_told_and_runs_once_the_solve_ahead_is_stopped(serve, caplog):
    with ThreadPoolExecutor() as pool, saddle.Client(serve("--max-solves=1")) as client:
        ahead = saddle.iterate(LONG, client=client, **ENDLESS)
        steps = iter(ahead)
        next(steps)
        behind = pool.submit(saddle.solve, hs71_formulas(), client=client)
        while not (waiting := list(client.list_solves("waiting"))):
            assert not behind.done()
        assert "--max-solves" in next(client.watch_solve(waiting[0])).waiting

        (running,) = client.list_solves("running")
        assert client.stop_solve(running).stop_requested
        assert ahead.result().status == saddle.Status.CANCELLED
        assert ahead.result().x.size == running.variables
        assert behind.result().success
        assert "--max-solves" in caplog.text
