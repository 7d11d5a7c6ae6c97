import grpc
import numpy as np
import pytest
import support as hs
from numpy.testing import assert_allclose
from scipy import sparse

import saddle


@pytest.fixture
def client(serve, tmp_path):
    with saddle.Client(serve("--data", tmp_path)) as client:
        yield client


def test_the_life_of_a_job(client):
    job = client.submit_job(hs.hs71_formulas(), name="hs71", idempotency_key="once", tol=1e-9)
    assert client.submit_job(hs.hs71_formulas(), name="hs71", idempotency_key="once", tol=1e-9).id == job.id
    events = list(client.watch_job(job))
    first, *steps, outcome, last = events
    assert [event.position for event in events] == list(range(len(events)))
    assert first.started.options["tol"] == 1e-9
    assert [event.iteration.k for event in steps] == list(range(outcome.result.nit))
    assert_allclose(client.job_result(job.id).x, hs.HS71_X, atol=1e-6)
    assert [event.position for event in client.watch_job(job, from_position=3)] == list(range(3, len(events)))

    assert [event.position for event in client.watch_job(job, skip_progress=True)] == [outcome.position, last.position]
    assert last.finished == client.get_job(job)
    assert (last.finished.name, last.finished.state, last.finished.status) == ("hs71", "completed", 0)
    assert job.submit_time <= last.finished.finish_time
    client.delete_job(job)
    with pytest.raises(saddle.Error) as caught:
        client.get_job(job)
    assert caught.value.code == grpc.StatusCode.NOT_FOUND


def test_listing_runs_over_pages(client):
    submitted = [client.submit_job(hs.hs71_formulas()) for _ in range(5)]
    assert all(client.job_result(job).success for job in submitted)
    assert [job.id for job in client.list_jobs("completed", page_size=2)] == [job.id for job in reversed(submitted)]
    assert list(client.list_jobs("queued", "failed")) == []
    with pytest.raises(ValueError, match="one of queued"):
        next(client.list_jobs("done"))


def test_cancelling_keeps_the_best_point(client):
    job = client.submit_job(hs.LONG, **hs.ENDLESS)
    next(event for event in client.watch_job(job) if event.started)
    assert client.cancel_job(job).cancel_requested
    assert client.job_result(job).status == saddle.Status.CANCELLED
    assert client.get_job(job).state == "cancelled"


def test_a_watcher_outlasts_a_restart_of_the_server(serve, tmp_path):
    address = serve("--data", tmp_path)
    with saddle.Client(address) as client:
        job = client.submit_job(hs.LONG, **hs.ENDLESS)
        watch = client.watch_job(job)
        events = [next(watch)]
        serve.latest.terminate()
        serve.latest.wait()
        serve("--data", tmp_path, "--listen", address)
        for event in watch:
            events.append(event)
            if event.restarted:
                client.cancel_job(job)
    assert [event.position for event in events] == list(range(len(events)))
    assert next(event.restarted for event in events if event.restarted).attempt == 2
    assert events[-1].finished.state == "cancelled"


def test_a_large_job(client):
    target = np.linspace(0, 1, 200_000)
    job = client.submit_job(saddle.Blocks(hessian=sparse.eye_array(target.size), gradient=-target))
    assert_allclose(client.job_result(job).x, target, atol=1e-7)


def test_what_cannot_be_a_job(client):
    with pytest.raises(TypeError, match="cannot call back"):
        client.submit_job(saddle.Minimization(np.sum, [0]))
    with pytest.raises(saddle.InvalidArgumentError, match="P99"):
        client.submit_job(saddle.Example("P99"))
    with saddle.Client() as private, pytest.raises(saddle.Error, match="--data"):
        private.submit_job(hs.hs71_formulas())
