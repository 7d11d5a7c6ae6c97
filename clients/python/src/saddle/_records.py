"""What the server's records of jobs and of solves have in common."""

from collections.abc import Iterable, Iterator
from datetime import UTC
from typing import Any, TypeVar

import grpc

from saddle._connection import Connection
from saddle._events import Status
from saddle._wire import M, chunks, fields_of, words

R = TypeVar("R")

_FAILURES = {code.value[0]: code for code in grpc.StatusCode if code != grpc.StatusCode.OK}


def record_of(message: Any, kind: type[R]) -> R:
    """Returns a Job or a SolveInfo, with None for what has not happened."""
    values = fields_of(message, kind)
    for key in values:
        if key.endswith("_time"):
            values[key] = values[key].ToDatetime(UTC) if message.HasField(key) else None
    values.update(status=Status.__members__.get(values["status"].upper()), error_code=_FAILURES.get(message.error_code))
    return kind(**values)


def state_numbers(states: Iterable[str], enum: Any) -> list[Any]:
    known = {word: number for number, word in words(enum.DESCRIPTOR).items()}
    for state in states:
        if state not in known:
            raise ValueError(f"there is no state {state!r}; give one of {', '.join(known)}")
    return [known[state] for state in states]


def pages(connection: Connection, method: str, request: Any, kind: type[M]) -> Iterator[M]:
    while True:
        page: Any = connection.ask(method, request, kind)
        yield page
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def watched(connection: Connection, method: str, request: Any, kind: type[M]) -> Iterator[M]:
    """Yields the responses of one call that watches, up to the one that says `finished`."""
    stream = connection.stream(method, chunks(request), kind)
    try:
        while not (response := stream.receive()).HasField("finished"):
            yield response
        stream.finish()
        yield response
    finally:
        stream.cancel()
