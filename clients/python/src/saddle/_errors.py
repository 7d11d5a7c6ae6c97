"""The package's exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import grpc
from scipy.optimize import OptimizeWarning


class Error(Exception):
    """A call to the server failed. A limit or an infeasible model is a Result, not an Error."""

    def __init__(self, message: str, code: grpc.StatusCode = grpc.StatusCode.UNKNOWN) -> None:
        super().__init__(message)
        self.code = code


class InvalidArgumentError(Error, ValueError):
    """The server refused a problem or an option. The message names the field."""


class UndefinedError(ArithmeticError):
    """Raise this in a model's function where it has no value, and the solver takes a shorter step."""


class CallError(grpc.RpcError):
    """How a call ends that does not go through grpcio's public interface. translated makes it an Error."""

    def __init__(self, code: grpc.StatusCode, details: str) -> None:
        self._code, self._details = code, details

    def code(self) -> grpc.StatusCode:
        return self._code

    def details(self) -> str:
        return self._details


def code_of(number: int) -> grpc.StatusCode:
    return next((code for code in grpc.StatusCode if code.value[0] == number), grpc.StatusCode.UNKNOWN)


def error_for(code: grpc.StatusCode, message: str) -> Error:
    return (InvalidArgumentError if code == grpc.StatusCode.INVALID_ARGUMENT else Error)(message, code)


@contextmanager
def translated(address: str) -> Iterator[None]:
    """Turns gRPC's errors into ours."""
    try:
        yield
    except grpc.RpcError as failure:
        message = failure.details() or failure.code().name
        if failure.code() == grpc.StatusCode.UNAVAILABLE:
            message = f"the server at {address} is not available; check that it runs, and its TLS settings: {message}"
        raise error_for(failure.code(), message) from None


@contextmanager
def naming(argument: str, value: object, wanted: str) -> Iterator[None]:
    """Says which argument protobuf refused, as its own errors do not."""
    try:
        yield
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{argument} is {value!r:.60}; give {wanted}") from None


def warn(message: str) -> None:
    """Warns, pointing at the user's line however deep in this package the cause was found."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") in ("saddle", "scipy.optimize"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, OptimizeWarning, stacklevel=level)
