"""One problem, solved many times."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Self, Unpack

from numpy.typing import ArrayLike

from saddle import _changes
from saddle._changes import Changes
from saddle._client import Client, connection_of
from saddle._errors import Error, warn
from saddle._events import Iteration, Result, Started, iteration_of, result_of, started_of
from saddle._model import PatternGrewError
from saddle._problems import WarmStart
from saddle._sensitivity import Adjoint, Inputs, Sensitivity, adjoint_of, inputs_of, sensitivity_of
from saddle._session_call import SessionCall
from saddle._solve import Problem, iterations_of, request_of
from saddle._wire import filled, put
from saddle.v1 import sensitivity_pb2
from saddle.v1.solver_pb2 import SessionOpen, SessionRequest


class Session:
    """A problem that stays on the server, to be solved again as its parameters and bounds change. Use it in a `with`.

    It takes the arguments of solve, whose options hold for every solve. varying names the parameters of Formulas
    that may change; by default that is all, but those that an index or a range reads. One thread uses it at a time.
    After an Error it can go on, unless the server has ended it.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        client: Client | None = None,
        varying: str | Sequence[str] = (),
        warm_start: WarmStart = None,
        **options: Any,
    ) -> None:
        request, model = request_of(problem, warm_start, options)
        opening = SessionOpen(request=request, varying=inputs_of(varying, "varying"))
        self._call = SessionCall(connection_of(client), opening, model)
        opened = self._call.opened
        self._sizes = opened.variables, opened.rows
        self._names = {"variable_names": list(opened.variable_names), "row_names": list(opened.row_names)}
        self._running: RunningSolve | None = None
        for warning in opened.warnings:
            warn(warning)

    def solve(self, **changes: Unpack[Changes]) -> Result:
        """Solves the problem, warm from the latest optimal answer.

        parameters={name: value}, lower, upper, row_lower and row_upper last until they are changed again, as do
        hessian, gradient, constant, jacobian and quadratic_rows for Blocks. start, which is x or a mapping with x and
        any duals, and cold=True are for this solve.
        """
        return self._begin(changes, skip_progress=True).result()

    def iterate(self, **changes: Unpack[Changes]) -> "RunningSolve":
        """As solve, but returns a solve whose iterations can be looped over."""
        return self._begin(changes, skip_progress=False)

    def sensitivity(self, inputs: Inputs) -> Sensitivity:
        """Differentiates the latest answer, which must be optimal, by each input.

        An input is a parameter ("p", "q" or "q[1]"), a fixed variable's name or index, or a bound: "lower(v)",
        "upper(v)", "row_lower(r)" or "row_upper(r)", with a name, an index or * in the brackets.
        """
        return sensitivity_of(self._differentiate(inputs, None))

    def adjoint(
        self,
        inputs: Inputs,
        *,
        objective: float | None = None,
        x: ArrayLike | None = None,
        row_duals: ArrayLike | None = None,
        lower_duals: ArrayLike | None = None,
        upper_duals: ArrayLike | None = None,
    ) -> Adjoint:
        """Differentiates the sum of the answer's parts with these weights by all the inputs, for the price of one."""
        parts = {"x": x, "row_duals": row_duals, "lower_duals": lower_duals, "upper_duals": upper_duals}
        given = {key: value for key, value in parts.items() if value is not None}
        if objective is None and not given:
            raise TypeError(f"adjoint needs weights; give any of objective, {', '.join(parts)}")
        (n, m), weights = self._sizes, sensitivity_pb2.Weights(objective=filled(objective, "objective", 1, 0.0)[0])
        put(weights, **{key: filled(value, key, m if key == "row_duals" else n, 0.0) for key, value in given.items()})
        return adjoint_of(self._differentiate(inputs, weights))

    def close(self) -> None:
        """Frees the problem on the server."""
        self._call.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _begin(self, changes: Changes, *, skip_progress: bool) -> "RunningSolve":
        request = SessionRequest()
        request.solve.skip_progress = skip_progress
        _changes.encode(request.solve, changes, *self._sizes)
        self._stop_running()
        self._running = RunningSolve(self._call, request, self._names)
        return self._running

    def _stop_running(self) -> None:
        if self._running is not None:
            with suppress(Error):  # its result raises it
                self._running.stop()

    def _differentiate(self, inputs: Inputs, weights: sensitivity_pb2.Weights | None) -> sensitivity_pb2.Sensitivity:
        request = SessionRequest(
            sensitivity=sensitivity_pb2.SensitivityRequest(inputs=inputs_of(inputs), weights=weights)
        )
        self._stop_running()
        while True:
            try:
                self._call.ask(request)
                return self._call.receive().sensitivity
            except PatternGrewError:
                self.solve()


class RunningSolve:
    """A solve of a Session that runs as it is looped over, as a Solve does. The session's next request stops it."""

    started: Started | None

    def __init__(self, call: SessionCall, request: SessionRequest, names: dict[str, list[str]]) -> None:
        self.started = None
        self._call, self._request, self._names = call, request, names
        self._outcome: Result | BaseException | None = None
        call.ask(request)

    def __iter__(self) -> Iterator[Iteration]:
        return iterations_of(self._advance, self.stop)

    def result(self) -> Result:
        """Returns the result, running what is left of the solve first."""
        while self._advance() is not None:
            pass
        if not isinstance(self._outcome, Result):
            raise self._outcome or AssertionError("a solve ended without an outcome")
        return self._outcome

    def stop(self) -> None:
        """Ends the solve, and waits for the best point so far. A finished solve stays as it is."""
        if self._outcome is None:
            self._call.stop()
            self.result()

    def _advance(self) -> Iteration | None:
        try:
            while self._outcome is None:
                if (iteration := self._handle_event()) is not None:
                    return iteration
        except BaseException as fault:
            self._outcome = fault
            raise
        return None

    def _handle_event(self) -> Iteration | None:
        try:
            event = self._call.receive().event
        except PatternGrewError:  # the solve begins again, with the wider patterns
            self._call.ask(self._request)
            return None
        if event.HasField("iteration"):
            return iteration_of(event.iteration)
        if event.HasField("started"):
            self.started = started_of(event.started)
            for warning in event.started.warnings:
                warn(warning)
        elif event.HasField("result"):
            result = result_of(event.result)
            result.update({key: names.copy() for key, names in self._names.items()})
            self._call.annotate(result)
            self._outcome = result
        return None
