"""Problems whose functions run here, and how they answer the server."""

import abc
import time

import numpy as np

from saddle._errors import UndefinedError
from saddle._events import Result
from saddle._wire import Vector, put, take
from saddle.v1 import problem_pb2 as pb

# How long, in seconds, one reply may go on answering ahead. The server can be stopped only between replies.
_PATIENCE = 0.05


class PatternGrewError(Exception):
    """A derivative had an entry outside the pattern that the server was told. The model now knows a wider one."""


class Model(abc.ABC):
    """The functions of one solve. It remembers the latest point, as the server asks there again for more."""

    def __init__(self) -> None:
        self._point = b""
        self._values: tuple[float, Vector] | None = None
        self._gradients: tuple[Vector, Vector] | None = None

    def use_steps(self, absolute: float, relative: float) -> None:  # noqa: B027 - optional
        """Takes the options difference_step and difference_relative_step, for differences that are taken here."""

    @abc.abstractmethod
    def describe(self) -> pb.Callbacks: ...

    @abc.abstractmethod
    def values(self, x: Vector) -> tuple[float, Vector]:
        """Returns the objective and the rows."""

    @abc.abstractmethod
    def gradients(self, x: Vector) -> tuple[Vector, Vector]:
        """Returns the gradient and the Jacobian's entries. The latest call of values was at x."""

    def hessian(self, x: Vector, objective_weight: float, row_weights: Vector) -> Vector:
        """Returns the entries of the Lagrangian's Hessian, for a model that says it supplies them."""
        raise NotImplementedError

    def annotate(self, result: Result) -> None:  # noqa: B027 - optional
        """Adds to a result what only the model knows."""

    def renew(self, lower: Vector, upper: Vector) -> None:
        """Begins another solve of a session, with these bounds. The functions may have changed."""
        self._values = self._gradients = None

    def check_differentiable(self) -> None:  # noqa: B027 - optional
        """Raises if what the model answers would give wrong sensitivities."""

    def values_at(self, x: Vector) -> tuple[float, Vector]:
        if self._values is None or x.tobytes() != self._point:
            self._point, self._values, self._gradients = x.tobytes(), None, None
            self._values = self.values(x)
        return self._values

    def gradients_at(self, x: Vector) -> tuple[Vector, Vector]:
        self.values_at(x)
        self._gradients = self._gradients or self.gradients(x)
        return self._gradients

    def answer(self, request: pb.EvaluationRequest) -> pb.EvaluationReply:
        x = take(request.x)
        try:
            objective, rows = self.values_at(x)
            reply = put(pb.EvaluationReply(objective=objective), row_values=rows)
            if request.order >= pb.ORDER_GRADIENTS:
                gradient, jacobian = self.gradients_at(x)
                put(reply, gradient=gradient, jacobian=jacobian)
            if request.order == pb.ORDER_HESSIANS:
                put(reply, hessian=self.hessian(x, request.objective_weight, take(request.row_weights)))
            if request.next_x:
                self._answer_ahead(take(request.next_x).reshape(-1, x.size), reply)
            return reply
        except ArithmeticError as fault:
            if not means_undefined(fault):
                raise
            return pb.EvaluationReply(undefined=pb.Undefined(operation=str(fault)))

    def _answer_ahead(self, points: Vector, reply: pb.EvaluationReply) -> None:
        """Adds the values at the points that the server will ask for next, while that keeps it waiting only briefly."""
        objectives, rows, deadline = [], [np.empty(0)], time.monotonic() + _PATIENCE
        for x in points:
            if time.monotonic() > deadline:
                break
            try:
                objective, row_values = self.values_at(x)
            except ArithmeticError as fault:
                if not means_undefined(fault):
                    raise
                break
            objectives.append(objective)
            rows.append(row_values)
        put(reply, next_objectives=np.array(objectives), next_row_values=np.concatenate(rows))


def means_undefined(fault: BaseException) -> bool:
    """cyipopt's exception is known by its name, so that cyipopt need not be installed."""
    return any(kind is UndefinedError or kind.__name__ == "CyIpoptEvaluationError" for kind in type(fault).__mro__)


class Callbacks(abc.ABC):
    """A problem whose functions run in this process."""

    @abc.abstractmethod
    def _model(self) -> Model:
        """Returns the state of a new solve."""
