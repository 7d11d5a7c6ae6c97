"""The client of one server."""

import atexit
import os
import re
from collections.abc import Iterator
from typing import Any, Self

from saddle import _jobs, _watching
from saddle._connection import TLS, Connection
from saddle._events import Result
from saddle._jobs import Job, JobEvent
from saddle._problems import Data, WarmStart, configure
from saddle._watching import SolveInfo, WatchedEvent
from saddle.v1.solver_pb2 import GetCapabilitiesRequest, GetCapabilitiesResponse

TOKEN_VARIABLE = "SADDLE_TOKEN"


class Client:
    """Says which server solves: pass it to any function as `client`. Threads may share one.

    address is such as "solver.example.com:50051". Without one, the client starts a private
    server at its first call, and stops it when it is closed. token is a bearer token, by
    default $SADDLE_TOKEN. tls is True to encrypt under the usual roots, or a TLS.

    Jobs need a server that was started with --data or --nats. A job is given as a Job or as its id.
    """

    def __init__(self, address: str | None = None, *, token: str | None = None, tls: TLS | bool = False) -> None:
        if not isinstance(address, str | None):
            raise TypeError(f"address is {address!r:.60}; give host:port as text, such as '127.0.0.1:50051'")
        if not isinstance(tls, TLS | bool | None):
            raise TypeError(f"tls is a {type(tls).__name__}; give True, or saddle.TLS(ca=, cert=, key=)")
        if address is None and (token or tls):
            raise ValueError("token and tls are for a server at an address; give that too")
        if address is not None and re.match(r"(?i)$|(https?|grpcs?)://", address):
            raise ValueError(f"address is {address!r}; give host:port, or None for a private server")
        token = (os.environ.get(TOKEN_VARIABLE, "") if token is None else token).strip()
        if not (token.isascii() and token.isprintable()):
            raise ValueError("a token must be printable ASCII")
        self._connection = Connection(address, token, TLS() if tls is True else tls or None)

    def capabilities(self) -> GetCapabilitiesResponse:
        """Returns the server's version, and the solvers, examples, options and limits that it has."""
        return self._connection.ask("SolverService/GetCapabilities", GetCapabilitiesRequest(), GetCapabilitiesResponse)

    def list_solves(self, *states: str, page_size: int = 0) -> Iterator[SolveInfo]:
        """Yields the caller's waiting, running and recent solves, newest first: all, or those in the states given."""
        return _watching.listed(self._connection, states, page_size)

    def watch_solve(
        self, solve: SolveInfo | str, *, from_position: int = 0, skip_progress: bool = False
    ) -> Iterator[WatchedEvent]:
        """Replays a solve's events, then follows them live. Leaving the loop leaves the solve running."""
        return _watching.watch(self._connection, solve, from_position, skip_progress)

    def stop_solve(self, solve: SolveInfo | str) -> SolveInfo:
        """Asks a solve to end with its best point so far, and does not wait for that."""
        return _watching.stop(self._connection, solve)

    def submit_job(
        self,
        problem: Data,
        *,
        name: str = "",
        idempotency_key: str = "",
        warm_start: WarmStart = None,
        **options: Any,
    ) -> Job:
        """Queues a problem, and returns once it is on disk. Repeating an idempotency_key returns the same job."""
        if not isinstance(problem, Data):
            raise TypeError("a job cannot call back into this process; give Blocks, Formulas, a File or an Example")
        return _jobs.submit(self._connection, configure(problem._request(), warm_start, options), name, idempotency_key)

    def watch_job(self, job: Job | str, *, from_position: int = 0, skip_progress: bool = False) -> Iterator[JobEvent]:
        """Replays a job's events, then follows them live. Leaving the loop leaves the job running."""
        return _jobs.watch(self._connection, job, from_position, skip_progress)

    def job_result(self, job: Job | str) -> Result:
        """Waits for a job and returns its result. If it has none, raises the Error that says why."""
        return _jobs.result(self._connection, job)

    def get_job(self, job: Job | str) -> Job:
        """Says how a job stands now."""
        return _jobs.get(self._connection, job)

    def list_jobs(self, *states: str, page_size: int = 0) -> Iterator[Job]:
        """Yields the caller's jobs, newest first: all, or those in the states given. Pages come as they are needed."""
        return _jobs.listed(self._connection, states, page_size)

    def cancel_job(self, job: Job | str) -> Job:
        """Asks a job to stop with its best point so far, and does not wait for that."""
        return _jobs.cancel(self._connection, job)

    def delete_job(self, job: Job | str) -> None:
        """Removes a job with its events and its result. If it is running, it stops."""
        _jobs.delete(self._connection, job)

    def close(self) -> None:
        """Ends the connection, any call on it, and a private server. A later call opens them again."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


_default = Client(token="")
atexit.register(_default.close)


def connection_of(client: Client | None) -> Connection:
    if not isinstance(client, Client | None):
        raise TypeError(f"client must be a saddle.Client, such as saddle.Client('host:50051'), not {client!r}")
    return (client or _default)._connection
