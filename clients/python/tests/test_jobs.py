import grpc
import numpy as np
import pytest
import support as hs
from numpy.testing import assert_allclose
from scipy import sparse

import saddle


@pytest.fixture
def jobs(serve, tmp_path):
    with saddle.Client(serve("--data", tmp_path)) as client:
        yield client.jobs


def test_the_life_of_a_job(jobs):
    job = jobs.submit(hs.hs71_formulas(), name="hs71", idempotency_key="once", tol=1e-9)
    assert jobs.submit(hs.hs71_formulas(), name="hs71", idempotency_key="once", tol=1e-9).id == job.id
    events = list(jobs.watch(job))
    first, *steps, outcome, last = events
    assert [event.position for event in events] == list(range(len(events)))
    assert first.started.options.tol == 1e-9
    assert [event.iteration.k for event in steps] == list(range(outcome.result.nit))
    assert_allclose(jobs.result(job.id).x, hs.HS71_X, atol=1e-6)
    assert [event.position for event in jobs.watch(job, from_position=3)] == list(range(3, len(events)))

    assert last.finished == jobs.get(job)
    assert (last.finished.name, last.finished.state, last.finished.status) == ("hs71", "completed", 0)
    assert job.submit_time <= last.finished.finish_time
    jobs.delete(job)
    with pytest.raises(saddle.Error) as caught:
        jobs.get(job)
    assert caught.value.code == grpc.StatusCode.NOT_FOUND


def test_listing_runs_over_pages(jobs):
    submitted = [jobs.submit(hs.hs71_formulas()) for _ in range(5)]
    assert all(jobs.result(job).success for job in submitted)
    assert [job.id for job in jobs.list("completed", page_size=2)] == [job.id for job in reversed(submitted)]
    assert list(jobs.list("queued", "failed")) == []
    with pytest.raises(ValueError, match="one of queued"):
        next(jobs.list("done"))


def test_cancelling_keeps_the_best_point(jobs):
    job = jobs.submit(saddle.Example("P1", 200))
    next(event for event in jobs.watch(job) if event.started)
    assert jobs.cancel(job).cancel_requested
    assert jobs.result(job).status == saddle.Status.CANCELLED
    assert jobs.get(job).state == "cancelled"


def test_a_watcher_outlasts_a_restart_of_the_server(serve, tmp_path):
    address = serve("--data", tmp_path)
    with saddle.Client(address) as client:
        events = client.jobs.watch(client.jobs.submit(saddle.Example("P1", 120)))
        first = next(events)
        serve.latest.terminate()
        serve.latest.wait()
        serve("--data", tmp_path, "--listen", address)
        events = [first, *events]
    assert [event.position for event in events] == list(range(len(events)))
    assert any(event.restarted for event in events)
    assert events[-2].result.success


def test_a_large_job(jobs):
    target = np.linspace(0, 1, 200_000)
    job = jobs.submit(saddle.Blocks(hessian=sparse.eye_array(target.size), gradient=-target))
    assert_allclose(jobs.result(job).x, target, atol=1e-7)


def test_what_cannot_be_a_job(jobs):
    with pytest.raises(TypeError, match="cannot call back"):
        jobs.submit(saddle.Minimization(np.sum, [0]))
    with pytest.raises(saddle.InvalidArgumentError, match="P99"):
        jobs.submit(saddle.Example("P99"))
    with saddle.Client() as private, pytest.raises(saddle.Error, match="--data"):
        private.jobs.submit(hs.hs71_formulas())
