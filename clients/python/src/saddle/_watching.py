"""The solves on a server, seen from outside the calls that made them."""

import dataclasses
from collections.abc import Iterable, Iterator
from datetime import datetime

import grpc

from saddle._connection import Connection
from saddle._events import Iteration, Result, Started, Status, iteration_of, result_of, started_of
from saddle._records import pages, record_of, state_numbers, watched
from saddle.v1 import solves_pb2 as pb
from saddle.v1.solver_pb2 import WatchSolveResponse


@dataclasses.dataclass(frozen=True, kw_only=True)
class SolveInfo:
    """How a solve stood when the server was asked. The fields are those of saddle.v1.SolveInfo, which defines them."""

    id: str
    name: str
    caller: str
    state: str  # "waiting", "running", or finally "completed", "failed" or "cancelled"
    stop_requested: bool
    submit_time: datetime | None
    start_time: datetime | None
    finish_time: datetime | None
    variables: int
    iterations: int
    objective: float
    residual_norm: float
    status: Status | None  # None: there is no result
    message: str
    error_code: grpc.StatusCode | None  # None: its call has not failed
    point_dropped: bool


@dataclasses.dataclass(frozen=True, kw_only=True)
class WatchedEvent:
    """One event of a watched solve. Exactly one field besides position is set."""

    position: int
    waiting: str | None = None  # why the server holds it up
    started: Started | None = None
    iteration: Iteration | None = None
    result: Result | None = None
    finished: SolveInfo | None = None  # the last event


def listed(connection: Connection, states: Iterable[str], page_size: int) -> Iterator[SolveInfo]:
    request = pb.ListSolvesRequest(page_size=page_size, states=state_numbers(states, pb.SolveState))
    for page in pages(connection, "SolverService/ListSolves", request, pb.ListSolvesResponse):
        yield from (record_of(solve, SolveInfo) for solve in page.solves)


def stop(connection: Connection, solve: SolveInfo | str) -> SolveInfo:
    request = pb.StopSolveRequest(id=_id_of(solve))
    return record_of(connection.ask("SolverService/StopSolve", request, pb.StopSolveResponse).solve, SolveInfo)


def watch(connection: Connection, solve: SolveInfo | str, start: int, skip_progress: bool) -> Iterator[WatchedEvent]:
    request = pb.WatchSolveRequest(id=_id_of(solve), from_position=start, skip_progress=skip_progress)
    for response in watched(connection, "SolverService/WatchSolve", request, WatchSolveResponse):
        position, event = response.position, response.event
        match event.WhichOneof("event") or response.WhichOneof("message"):
            case "waiting":
                yield WatchedEvent(position=position, waiting=event.waiting.reason)
            case "started":
                yield WatchedEvent(position=position, started=started_of(event.started))
            case "iteration":
                yield WatchedEvent(position=position, iteration=iteration_of(event.iteration))
            case "result":
                yield WatchedEvent(position=position, result=result_of(event.result))
            case "finished":
                yield WatchedEvent(position=position, finished=record_of(response.finished, SolveInfo))


def _id_of(solve: SolveInfo | str) -> str:
    if not isinstance(solve, SolveInfo | str):
        raise TypeError(f"give a SolveInfo from list_solves, or its id, not {solve!r:.60}")
    return solve.id if isinstance(solve, SolveInfo) else solve
