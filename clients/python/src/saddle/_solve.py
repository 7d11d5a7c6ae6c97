"""One solve: its stream of iterations, and the callbacks between them."""

import dataclasses
import sys
import time
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import grpc

from saddle._client import Client, connection_of
from saddle._connection import Connection
from saddle._errors import Error, warn
from saddle._events import Iteration, Result, Started, iteration_of, result_of, started_of, tell_of_wait
from saddle._model import Callbacks, Model, PatternGrewError
from saddle._problems import Data, WarmStart, configure
from saddle._wire import chunks
from saddle.v1.problem_pb2 import EvaluationRequest
from saddle.v1.solver_pb2 import SolveDuplexRequest, SolveDuplexResponse, SolveRequest, Stop

Problem: TypeAlias = Data | Callbacks


def solve(problem: Problem, *, client: Client | None = None, warm_start: WarmStart = None, **options: Any) -> Result:
    """Solves Blocks, Formulas, a File, an Example, a Minimization or Equations.

    options are the command line's keys, such as tol=1e-6 or inner="pcg". warm_start is an earlier
    Result, or a mapping with its x and any of its duals, or True to trust the problem's own start.
    Without a client, a private server solves.
    """
    return Solve(problem, client, warm_start, options).result()


def iterate(problem: Problem, *, client: Client | None = None, warm_start: WarmStart = None, **options: Any) -> "Solve":
    """As solve, but returns a Solve, whose iterations can be looped over."""
    return Solve(problem, client, warm_start, options)


def request_of(
    problem: Problem, warm_start: WarmStart, options: Mapping[str, Any]
) -> tuple[SolveRequest, Model | None]:
    """Returns the request for a problem, and the model that answers its callbacks if it has any."""
    if isinstance(problem, Data):
        return configure(problem._request(), warm_start, options), None
    if not isinstance(problem, Callbacks):
        raise TypeError(f"{problem!r:.60} is not a problem; give saddle.File(path), saddle.Blocks(…) or the like")
    model = problem._model()
    request = configure(SolveRequest(callbacks=model.describe()), warm_start, options)
    model.use_steps(request.options.difference_step, request.options.difference_relative_step)
    return request, model


def iterations_of(advance: Callable[[], Iteration | None], stop: Callable[[], None]) -> Iterator[Iteration]:
    """Yields the iterations of a solve, and stops it if the loop is left early."""
    try:
        while (iteration := advance()) is not None:
            yield iteration
    except GeneratorExit:
        if not sys.is_finalizing():  # by then gRPC's threads are gone
            with suppress(Error):  # result raises it again
                stop()
        raise


class Solve:
    """A solve that runs as it is looped over. Leaving the loop stops it, with the best point so far as its result.

    Make one with iterate. The problem's functions are called on the thread that loops.
    """

    started: Started | None  # the sizes, solvers and options in force, from the first iteration on

    def __init__(
        self, problem: Problem, client: Client | None, warm_start: WarmStart, options: Mapping[str, Any]
    ) -> None:
        self.started = None
        self._connection = connection_of(client)
        self._request, model = request_of(problem, warm_start, options)
        if model is not None:
            self._model = model
        self._call: _Call | None = None
        self._outcome: Result | BaseException | None = None
        self._stopping = self._restarting = False
        self._wants_iterations = True
        self._earlier_iterations = 0
        self._began = 0.0

    def __iter__(self) -> Iterator[Iteration]:
        return iterations_of(self._advance, self.stop)

    def result(self) -> Result:
        """Returns the result, running what is left of the solve first."""
        self._wants_iterations = False
        self._advance()
        if not isinstance(self._outcome, Result):
            raise self._outcome or AssertionError("a solve ended without an outcome")
        return self._outcome

    def stop(self) -> None:
        """Ends the solve, and waits for the best point so far. A finished solve stays as it is."""
        if self._outcome is None:
            self._stopping = True
            if self._call is not None:
                self._call.send(SolveDuplexRequest(stop=Stop()))
                self.result()

    def _abandon(self, fault: BaseException) -> None:
        """Cancels the call without waiting for the server."""
        interrupted = Error("the solve was interrupted", grpc.StatusCode.CANCELLED)
        self._outcome = fault if isinstance(fault, Exception) else interrupted
        if self._call is not None:
            self._call.cancel()

    def _advance(self, *, only_to_start: bool = False) -> Iteration | None:
        """Runs to the next iteration, or to the end. Any exception, Ctrl-C included, cancels the call."""
        try:
            while self._outcome is None and not (only_to_start and self.started):
                if (iteration := self._handle_response()) is not None:
                    return iteration
        except BaseException as fault:
            self._abandon(fault)
            raise
        return None

    def _handle_response(self) -> Iteration | None:
        call = self._call = self._call or self._begin()
        response = call.stream.receive()
        event = response.event
        if response.HasField("evaluate"):
            self._answer(call, response.evaluate)
        elif event.HasField("iteration") and self._wants_iterations:
            iteration, earlier = iteration_of(event.iteration), self._earlier_iterations
            if not earlier:
                return iteration
            return dataclasses.replace(
                iteration, k=iteration.k + earlier, reference_index=iteration.reference_index + earlier
            )
        elif event.HasField("started") and self.started is None:
            self.started = started_of(event.started)
            for warning in event.started.warnings:
                warn(warning)
        elif event.HasField("waiting"):
            tell_of_wait(event.waiting)
        elif event.HasField("result"):
            call.finish()
            self._conclude(result_of(event.result))
        return None

    def _begin(self) -> "_Call":
        self._began = time.monotonic()
        call = _Call(self._connection, chatty=self._request.HasField("callbacks"))
        call.send(SolveDuplexRequest(solve=self._request, skip_progress=not self._wants_iterations))
        if self._stopping:
            call.send(SolveDuplexRequest(stop=Stop()))
        return call

    def _answer(self, call: "_Call", request: EvaluationRequest) -> None:
        if self._stopping or self._restarting:
            return
        try:
            call.send(SolveDuplexRequest(reply=self._model.answer(request)))
        except PatternGrewError:
            self._restarting = True
            call.send(SolveDuplexRequest(stop=Stop()))

    def _conclude(self, result: Result) -> None:
        if self._restarting and not self._stopping:
            self._prepare_restart(result)
            return
        result.nit += self._earlier_iterations
        if self._request.HasField("callbacks"):
            self._model.annotate(result)
        self._outcome = result

    def _prepare_restart(self, best: Result) -> None:
        """A pattern is fixed for a call, so a wider one needs a new call, on what is left of the limits."""
        self._call, self._restarting = None, False
        self._earlier_iterations += best.nit
        request, options = self._request, self._request.options
        request.callbacks.CopyFrom(self._model.describe())
        if best.nit and self.started is not None:
            configure(request, {"x": best.x}, {})
            options.max_iter = max(self.started.options["max_iter"] - self._earlier_iterations, 0)
        if options.max_cpu_time:
            options.max_cpu_time = max(options.max_cpu_time - (time.monotonic() - self._began), 1e-9)


class _Call:
    """Both directions of SolveDuplex."""

    def __init__(self, connection: Connection, *, chatty: bool) -> None:
        self._put, self.stream = connection.duplex("SolverService/SolveDuplex", SolveDuplexResponse, chatty=chatty)
        self.cancel = weakref.finalize(self, self.stream.cancel)  # an abandoned call too

    def send(self, request: SolveDuplexRequest) -> None:
        for data in chunks(request):
            self._put(data)

    def finish(self) -> None:
        self.stream.finish()
        self.cancel.detach()
