"""Both directions of a session's call, and the callbacks that it answers on the way."""

import weakref

import grpc

from saddle._connection import Connection
from saddle._errors import Error, code_of, error_for
from saddle._events import Result, tell_of_wait
from saddle._model import Model, PatternGrewError
from saddle._wire import Vector, chunks, take
from saddle.v1.problem_pb2 import Callbacks, EvaluationReply, EvaluationRequest
from saddle.v1.session_pb2 import SessionSolve
from saddle.v1.solver_pb2 import SessionOpen, SessionRequest, SessionResponse, Stop


class SessionCall:
    """Carries one request at a time."""

    def __init__(self, connection: Connection, opening: SessionOpen, model: Model | None) -> None:
        self._connection = connection  # whose channel and private server end when it is collected
        self._put, self._stream = connection.duplex("SolverService/Session", SessionResponse, chatty=True)
        self._cancel = weakref.finalize(self, self._stream.cancel)  # an abandoned call too
        self._ended: Error | None = None
        self._busy = self._stopping = False
        self._model, self._told = model, opening.request.callbacks if model else Callbacks()
        self._bounds = take(self._told.variables.lower), take(self._told.variables.upper)
        self._asked: tuple[Callbacks, tuple[Vector, Vector]] | None = None  # those two, if the solve is not refused
        self._fault: Exception | None = None  # of the model's functions, until the server has given the request up
        self._send(SessionRequest(open=opening))
        self.opened = self.receive().opened

    def ask(self, request: SessionRequest) -> None:
        if self._ended is not None:
            raise error_for(self._ended.code, str(self._ended))
        if self._model is not None:
            self._ready(self._model, request)
        self._busy, self._stopping = True, False
        self._send(request)

    def stop(self) -> None:
        self._stopping = True
        self._send(SessionRequest(stop=Stop()))

    def receive(self) -> SessionResponse:
        """Returns the next event or answer. A refusal or a function's exception spares the call; Ctrl-C ends it."""
        if self._ended is not None:
            raise error_for(self._ended.code, str(self._ended))
        try:
            response = self._next()
        except BaseException as fault:
            self._end(
                fault if isinstance(fault, Error) else Error("the session was interrupted", grpc.StatusCode.CANCELLED)
            )
            raise
        self._busy = response.HasField("event") and not response.event.HasField("result")
        if not self._busy and self._fault is not None:
            failure, self._fault = self._fault, None
            raise failure
        if response.HasField("refusal"):
            raise error_for(code_of(response.refusal.code), response.refusal.message)
        return response

    def annotate(self, result: Result) -> None:
        if self._model is not None:
            self._confirm()
            self._model.annotate(result)

    def close(self) -> None:
        if self._ended is None and not self._busy:
            self._stream.close()
        self._end(Error("the session is closed", grpc.StatusCode.FAILED_PRECONDITION))

    def _end(self, reason: Error) -> None:
        self._ended = reason
        self._cancel()

    def _send(self, request: SessionRequest) -> None:
        for data in chunks(request):
            self._put(data)

    def _next(self) -> SessionResponse:
        while True:
            response = self._stream.receive()
            kind = response.WhichOneof("message")
            if kind == "evaluate":
                self._answer(response.evaluate)
            elif response.event.HasField("waiting"):
                tell_of_wait(response.event.waiting)
            elif kind is not None:
                return response

    def _ready(self, model: Model, request: SessionRequest) -> None:
        """The functions may have changed since they last ran, and their patterns may have grown."""
        now = model.describe()
        grown = (now.jacobian, now.hessian) != (self._told.jacobian, self._told.hessian)
        if request.HasField("sensitivity"):
            self._asked = None
            model.renew(*self._bounds)
            model.check_differentiable()
            if grown:
                raise PatternGrewError
            return
        if grown:
            request.solve.patterns.CopyFrom(now)
        self._asked = now, _bounds_after(request.solve, *self._bounds)
        model.renew(*self._asked[1])

    def _confirm(self) -> None:
        """Notes that the server has taken the changes of the solve."""
        if self._asked is not None:
            (self._told, self._bounds), self._asked = self._asked, None

    def _answer(self, request: EvaluationRequest) -> None:
        self._confirm()
        if self._stopping or self._model is None:
            return
        try:
            reply = self._model.answer(request)
        except Exception as fault:
            self._fault, reply = fault, EvaluationReply(error=type(fault).__name__)
        self._send(SessionRequest(reply=reply))


def _bounds_after(solve: SessionSolve, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """Follows the variables of functions, which have no names, as the server will."""
    lower, upper = (
        take(solve.lower) if solve.lower else lower.copy(),
        take(solve.upper) if solve.upper else upper.copy(),
    )
    for parameter in solve.parameters:
        if parameter.name.isdecimal() and (j := int(parameter.name)) < min(lower.size, upper.size) and parameter.values:
            lower[j] = upper[j] = parameter.values[0]
    return lower, upper
