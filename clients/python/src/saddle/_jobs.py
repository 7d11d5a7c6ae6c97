"""Solves that the server keeps, so that they outlive this process."""

import dataclasses
import time
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

import grpc

from saddle._connection import Connection
from saddle._errors import Error, error_for
from saddle._events import Iteration, Result, Status, iteration_of, result_of
from saddle._problems import Data, configure
from saddle._wire import chunks, word, words
from saddle.v1 import jobs_pb2 as pb
from saddle.v1.events_pb2 import Started

# How long a watcher waits for a server that went away, and how often it tries.
_PATIENCE_SECONDS = 120
_RETRY_SECONDS = 0.5


@dataclasses.dataclass(frozen=True)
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


@dataclasses.dataclass(frozen=True)
class JobEvent:
    """One event of a job. Exactly one field besides position is set."""

    position: int
    started: Started | None = None
    iteration: Iteration | None = None
    result: Result | None = None
    restarted: pb.Restarted | None = None  # its worker was lost, and the solve begins again
    finished: Job | None = None  # the last event


class Jobs:
    """The jobs of one Client, on a server that was started with --data or --nats. A job is given as a Job or an id."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def submit(
        self,
        problem: Data,
        *,
        name: str = "",
        idempotency_key: str = "",
        warm_start: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> Job:
        """Queues a problem, and returns once it is on disk. Repeating an idempotency_key returns the same job."""
        if not isinstance(problem, Data):
            raise TypeError("a job cannot call back into this process; give Blocks, Formulas, a File or an Example")
        solve = configure(problem._request(), warm_start, options)
        request = pb.SubmitJobRequest(solve=solve, name=name, idempotency_key=idempotency_key)
        return _job_of(self._connection.ask("JobService/SubmitJob", chunks(request), pb.SubmitJobResponse).job)

    def watch(self, job: Job | str, from_position: int = 0) -> Iterator[JobEvent]:
        """Replays a job's events, then follows them live. Leaving the loop leaves the job running."""
        for response in self._watch(pb.WatchJobRequest(id=_id_of(job), from_position=from_position)):
            if (event := _event_of(response)) is not None:
                yield event

    def result(self, job: Job | str) -> Result:
        """Waits for a job and returns its result. If it has none, raises the Error that says why."""
        *events, last = self._watch(pb.WatchJobRequest(id=_id_of(job), skip_progress=True))
        for response in events:
            if response.event.HasField("result"):
                return result_of(response.event.result)
        codes = {code.value[0]: code for code in grpc.StatusCode if code != grpc.StatusCode.OK}
        raise error_for(codes.get(last.finished.error_code, grpc.StatusCode.CANCELLED), last.finished.message)

    def get(self, job: Job | str) -> Job:
        """Says how a job stands now."""
        return _job_of(
            self._connection.ask("JobService/GetJob", pb.GetJobRequest(id=_id_of(job)), pb.GetJobResponse).job
        )

    def list(self, *states: str, page_size: int = 0) -> Iterator[Job]:
        """Yields the caller's jobs, newest first: all, or those in the states given. Pages come as they are needed."""
        request = pb.ListJobsRequest(page_size=page_size, states=_state_names(states))
        while True:
            page = self._connection.ask("JobService/ListJobs", request, pb.ListJobsResponse)
            yield from map(_job_of, page.jobs)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def cancel(self, job: Job | str) -> Job:
        """Asks a job to stop with its best point so far, and does not wait for that."""
        request = pb.CancelJobRequest(id=_id_of(job))
        return _job_of(self._connection.ask("JobService/CancelJob", request, pb.CancelJobResponse).job)

    def delete(self, job: Job | str) -> None:
        """Removes a job with its events and its result. If it is running, it stops."""
        self._connection.ask("JobService/DeleteJob", pb.DeleteJobRequest(id=_id_of(job)), pb.DeleteJobResponse)

    def _watch(self, request: pb.WatchJobRequest) -> Iterator[pb.WatchJobResponse]:
        """Resumes where it was if the server restarts."""
        self.get(request.id)  # so that a wrong address fails at once
        lost_at: float | None = None
        while True:
            began = time.monotonic()
            try:
                for response in self._watch_once(request):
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

    def _watch_once(self, request: pb.WatchJobRequest) -> Iterator[pb.WatchJobResponse]:
        stream = self._connection.stream("JobService/WatchJob", chunks(request), pb.WatchJobResponse)
        try:
            while not (response := stream.receive()).HasField("finished"):
                yield response
            stream.finish()
            yield response
        finally:
            stream.cancel()


def _id_of(job: Job | str) -> str:
    return job.id if isinstance(job, Job) else job


def _state_names(states: Iterable[str]) -> list[str]:
    known = words(pb.JobState.DESCRIPTOR).values()
    for state in states:
        if state not in known:
            raise ValueError(f"there is no state {state!r}; give one of {', '.join(known)}")
    return [f"JOB_STATE_{state.upper()}" for state in states]


def _job_of(message: pb.Job) -> Job:
    values = {field.name: getattr(message, field.name) for field in dataclasses.fields(Job)}
    for key in ("submit_time", "start_time", "finish_time", "expire_time"):
        values[key] = values[key].ToDatetime(UTC) if message.HasField(key) else None
    values.update(state=word(message, "state"), status=Status.__members__.get(word(message, "status").upper()))
    return Job(**values)


def _event_of(response: pb.WatchJobResponse) -> JobEvent | None:
    """Returns None for a kind of event that only a newer client knows."""
    position, event = response.position, response.event
    match event.WhichOneof("event") or response.WhichOneof("message"):
        case "started":
            return JobEvent(position, started=event.started)
        case "iteration":
            return JobEvent(position, iteration=iteration_of(event.iteration))
        case "result":
            return JobEvent(position, result=result_of(event.result))
        case "restarted":
            return JobEvent(position, restarted=response.restarted)
        case "finished":
            return JobEvent(position, finished=_job_of(response.finished))
    return None
