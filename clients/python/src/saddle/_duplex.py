"""Two ways to hold a call on which both sides send."""

import os
import queue
import threading
from collections import deque
from collections.abc import Iterator
from importlib import import_module
from typing import Any, Self

import grpc

from saddle._errors import CallError, code_of

Metadata = tuple[tuple[str, str], ...]


def open_duplex(channel: grpc.Channel, method: str, metadata: Metadata) -> "InlineCall | ThreadedCall":
    try:
        return InlineCall(channel, method, metadata)
    except (AttributeError, ImportError, TypeError):  # this grpcio's internals differ
        return ThreadedCall(channel, method, metadata)


class ThreadedCall:
    """Uses gRPC's public interface, which passes each message through two threads of its own."""

    def __init__(self, channel: grpc.Channel, method: str, metadata: Metadata) -> None:
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        start: Any = channel.stream_stream(method)
        self._call = start(iter(self._outbox.get, None), metadata=metadata)

    def __iter__(self) -> Iterator[bytes]:
        yield from self._call

    def put(self, data: bytes) -> None:
        self._outbox.put(data)

    def close(self) -> None:
        self._outbox.put(None)

    def code(self) -> None:
        self.close()
        self._call.code()

    def cancel(self) -> None:
        self._call.cancel()
        self._outbox.put(None)


class InlineCall:
    """Runs on the thread that reads it, which halves the cost of a round trip. What is put is sent at the next read.

    It drives the layer under grpcio's public interface, as grpcio's own blocking calls do.
    """

    def __init__(self, channel: Any, method: str, metadata: Metadata) -> None:
        self._core = core = import_module("grpc._cython.cygrpc")
        batches = (
            ((core.SendInitialMetadataOperation(metadata, 0),), "opened"),
            ((core.ReceiveInitialMetadataOperation(0),), "answered"),
            ((core.ReceiveStatusOnClientOperation(0),), "ended"),
        )
        self._call = channel._channel.segregated_call(0, method.encode(), None, None, metadata, None, batches)
        self._due = {tag for _, tag in batches}
        self._done: dict[str, Any] = {}
        self._outbox: deque[bytes] = deque()
        self._process = os.getpid()
        # Held while _due may be out of step with gRPC, and so for good after a Ctrl-C in a wait.
        self._busy = threading.Lock()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> bytes:
        if not self._busy.acquire(blocking=False):
            raise CallError(grpc.StatusCode.CANCELLED, "the call was interrupted")
        while self._outbox:
            self._await("sent")
            self._start(self._core.SendMessageOperation(self._outbox.popleft(), 0), "sent")
        self._start(self._core.ReceiveMessageOperation(0), "received")
        self._await("received")
        received = self._done.pop("received", None)
        data: bytes | None = received and received.message()
        if data is None:
            self._await(*self._due)
        self._busy.release()
        if data is not None:
            return data
        status = self._done["ended"]
        code = code_of(status.code())
        raise StopIteration if code == grpc.StatusCode.OK else CallError(code, status.details())

    def put(self, data: bytes) -> None:
        self._outbox.append(data)

    def close(self) -> None:
        """Says that no more will be sent."""
        if self._process == os.getpid() and self._busy.acquire(blocking=False):
            self._await("sent")
            self._start(self._core.SendCloseFromClientOperation(0), "sent")
            self._busy.release()

    def code(self) -> None:
        """Waits for the end. gRPC frees a call once all its events have been taken."""
        if self._process == os.getpid() and self._busy.acquire(blocking=False):
            self._await(*self._due)
            self._busy.release()

    def cancel(self) -> None:
        if self._process == os.getpid():
            self._call.cancel(grpc.StatusCode.CANCELLED.value[0], "the call was cancelled")
            self.code()

    def _start(self, operation: Any, tag: str) -> None:
        if self._call.operate((operation,), tag):
            self._due.add(tag)

    def _await(self, *tags: str) -> None:
        while not self._due.isdisjoint(tags):
            event = self._call.next_event()
            self._due.remove(event.tag)
            self._done[event.tag] = event.batch_operations[0]
