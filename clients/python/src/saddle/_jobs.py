"""Solves that the server keeps, so that they outlive this process."""

import dataclasses
import time
from collections.abc import Iterable, Iterator
from datetime import datetime

import grpc

from saddle._connection import Connection
from saddle._errors import Error, error_for
from saddle._events import Iteration, Result, Started, Status, iteration_of, result_of, started_of
from saddle._records import pages, record_of, state_numbers, watched
from saddle._wire import chunks, fields_of
from saddle.v1 import jobs_pb2 as pb
from saddle.v1.solver_pb2 import SolveRequest

# How long a watcher waits for a server that went away, and how often it tries.
_PATIENCE_SECONDS = 120
_RETRY_SECONDS = 0.5


@dataclasses.dataclass(frozen=True, kw_only=True)
class Job:
    """How a job stood when the server was asked. The fields are those of saddle.v1.Job, which defines them."""

    id: str
    name: str
    idempotency_key: str
    state: str  # "queued", "running", or finally "completed", "failed" or "cancelled"
    attempts: int
    cancel_requested: bool
    submit_time: datetime | None
    start_time: datetime | None
    finish_time: datetime | None
    expire_time: datetime | None
    status: Status | None  # None: there is no result
    objective: float
    iterations: int
    message: str
    error_code: grpc.StatusCode | None  # None: it has not failed


@dataclasses.dataclass(frozen=True, kw_only=True)
class Restarted:
    """Says that a job is running again, from its start."""

    attempt: int  # the one that now begins, from 2
    reason: str  # what ended the one before


@dataclasses.dataclass(frozen=True, kw_only=True)
class JobEvent:
    """One event of a job. Exactly one field besides position is set."""

    position: int
    started: Started | None = None
    iteration: Iteration | None = None
    result: Result | None = None
    restarted: Restarted | None = None
    finished: Job | None = None  # the last event


def submit(connection: Connection, solve: SolveRequest, name: str, idempotency_key: str) -> Job:
    request = pb.SubmitJobRequest(solve=solve, name=name, idempotency_key=idempotency_key)
    return _job_of(connection.ask("JobService/SubmitJob", chunks(request), pb.SubmitJobResponse).job)


def get(connection: Connection, job: Job | str) -> Job:
    return _job_of(connection.ask("JobService/GetJob", pb.GetJobRequest(id=_id_of(job)), pb.GetJobResponse).job)


def listed(connection: Connection, states: Iterable[str], page_size: int) -> Iterator[Job]:
    request = pb.ListJobsRequest(page_size=page_size, states=state_numbers(states, pb.JobState))
    for page in pages(connection, "JobService/ListJobs", request, pb.ListJobsResponse):
        yield from map(_job_of, page.jobs)


def cancel(connection: Connection, job: Job | str) -> Job:
    request = pb.CancelJobRequest(id=_id_of(job))
    return _job_of(connection.ask("JobService/CancelJob", request, pb.CancelJobResponse).job)


def delete(connection: Connection, job: Job | str) -> None:
    connection.ask("JobService/DeleteJob", pb.DeleteJobRequest(id=_id_of(job)), pb.DeleteJobResponse)


def watch(connection: Connection, job: Job | str, from_position: int, skip_progress: bool) -> Iterator[JobEvent]:
    request = pb.WatchJobRequest(id=_id_of(job), from_position=from_position, skip_progress=skip_progress)
    for response in _resumed(connection, request):
        if (event := _event_of(response)) is not None:
            yield event


def result(connection: Connection, job: Job | str) -> Result:
    *events, last = _resumed(connection, pb.WatchJobRequest(id=_id_of(job), skip_progress=True))
    for response in events:
        if response.event.HasField("result"):
            return result_of(response.event.result)
    finished = _job_of(last.finished)
    if finished.error_code is not None:
        raise error_for(finished.error_code, f"job {finished.id} failed: {finished.message}")
    raise Error(f"job {finished.id} was cancelled before it had a point to report", grpc.StatusCode.CANCELLED)


def _resumed(connection: Connection, request: pb.WatchJobRequest) -> Iterator[pb.WatchJobResponse]:
    """Goes on from where it was if the server restarts."""
    get(connection, request.id)  # so that a wrong address fails at once
    lost_at: float | None = None
    while True:
        began = time.monotonic()
        try:
            for response in watched(connection, "JobService/WatchJob", request, pb.WatchJobResponse):
                request.from_position, lost_at = response.position + 1, None
                yield response
            return
        except Error as fault:
            now = time.monotonic()
            if lost_at is None or now - began > _PATIENCE_SECONDS:
                lost_at = now
            if fault.code != grpc.StatusCode.UNAVAILABLE or now - lost_at > _PATIENCE_SECONDS:
                raise
        time.sleep(_RETRY_SECONDS)


def _id_of(job: Job | str) -> str:
    if not isinstance(job, Job | str):
        raise TypeError(f"give a Job or its id, not {job!r:.60}")
    return job.id if isinstance(job, Job) else job


def _job_of(message: pb.Job) -> Job:
    return record_of(message, Job)


def _event_of(response: pb.WatchJobResponse) -> JobEvent | None:
    """Returns None for a kind of event that only a newer client knows."""
    position, event = response.position, response.event
    match event.WhichOneof("event") or response.WhichOneof("message"):
        case "started":
            return JobEvent(position=position, started=started_of(event.started))
        case "iteration":
            return JobEvent(position=position, iteration=iteration_of(event.iteration))
        case "result":
            return JobEvent(position=position, result=result_of(event.result))
        case "restarted":
            return JobEvent(position=position, restarted=Restarted(**fields_of(response.restarted, Restarted)))
        case "finished":
            return JobEvent(position=position, finished=_job_of(response.finished))
    return None
