"""A channel to one server, with its credentials, and the calls that it carries."""

import dataclasses
import ipaddress
import os
import re
import threading
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Generic, TypeAlias

import grpc
from google.protobuf.message import Message

from saddle._duplex import open_duplex
from saddle._errors import Error, translated
from saddle._server import PrivateServer
from saddle._socket_call import SocketCall
from saddle._wire import M, joined

Pem: TypeAlias = bytes | str | os.PathLike[str]


@dataclasses.dataclass(frozen=True)
class TLS:
    """How to encrypt a connection. Each of ca, cert and key is the path of a PEM file, or its bytes."""

    ca: Pem | None = None  # the authorities to trust; None: gRPC's own roots
    cert: Pem | None = None  # with key, this client's identity in mutual TLS
    key: Pem | None = dataclasses.field(default=None, repr=False)
    server_name: str | None = None  # the name on the server's certificate, if it is not the address's

    def __post_init__(self) -> None:
        if (self.cert is None) != (self.key is None):
            raise ValueError("mutual TLS needs both cert and key")


class Stream(Generic[M]):
    """The responses of one call."""

    def __init__(self, call: Any, kind: type[M], address: str) -> None:
        self._call, self._responses, self._address = call, joined(call, kind), address

    def receive(self) -> M:
        """Returns the next response. Every stream has a known last one, so an end before it is a fault."""
        with translated(self._address):
            response = next(self._responses, None)
        if response is None:
            raise Error(f"the server at {self._address} ended the call without an answer", grpc.StatusCode.INTERNAL)
        return response

    def finish(self) -> None:
        """Waits for the end of a call whose last response has come, so that the server counts it as complete."""
        self._call.code()

    def close(self) -> None:
        """Ends a call that lasts for as long as its requests do."""
        self._call.close()
        self.finish()

    def cancel(self) -> None:
        self._call.cancel()


class Connection:
    """Opens its channel at the first call. Without an address, that call also starts a private server."""

    def __init__(self, address: str | None, token: str | None, tls: TLS | None) -> None:
        self._address, self._token, self._private = address or "", token, address is None
        # A factorisation can be silent for minutes, so only pings tell a busy server from a lost one.
        self._settings: list[tuple[str, int | str]] = [
            ("grpc.keepalive_time_ms", 60_000),
            ("grpc.keepalive_timeout_ms", 30_000),
            ("grpc.http2.max_pings_without_data", 0),
            ("grpc.max_reconnect_backoff_ms", 5_000),
            ("grpc.service_config_disable_resolution", 1),
        ]
        if self._private or _is_loopback(self._address):  # a proxy would see the token, and reach its own machine
            self._settings.append(("grpc.enable_http_proxy", 0))
        if tls and tls.server_name:
            self._settings.append(("grpc.ssl_target_name_override", tls.server_name))
        self._credentials = tls and grpc.ssl_channel_credentials(_read(tls.ca), _read(tls.key), _read(tls.cert))
        self._lock = threading.Lock()
        self._channel: grpc.Channel | None = None
        self._server: PrivateServer | None = None
        _connections.add(self)

    def stream(self, method: str, requests: Iterator[bytes], kind: type[M]) -> Stream[M]:
        """Starts a call. On the wire, a single request or response is a stream of one."""
        channel, metadata = self._open()
        call: Any = channel.stream_stream(f"/saddle.v1.{method}")
        return Stream(call(requests, metadata=metadata), kind, self._address)

    def duplex(self, method: str, kind: type[M], *, chatty: bool) -> tuple[Callable[[bytes], None], Stream[M]]:
        """Starts a call whose requests answer its responses. Returns the function that sends one, and the responses.

        A chatty call to a private server is worth a socket of its own, but not on Windows, where Ctrl-C ends no read.
        """
        channel, metadata = self._open()
        with self._lock:
            peer = self._server.connect() if chatty and self._server and os.name == "posix" else None
        path = f"/saddle.v1.{method}"
        call = SocketCall(peer, path, metadata) if peer else open_duplex(channel, path, metadata)
        return call.put, Stream(call, kind, self._address)

    def ask(self, method: str, requests: Iterator[bytes] | Message, kind: type[M]) -> M:
        """Makes a call that has one response."""
        channel, metadata = self._open()
        if isinstance(requests, Message):
            requests = iter([requests.SerializeToString()])
        call: Any = channel.stream_unary(f"/saddle.v1.{method}")
        with translated(self._address):
            return kind.FromString(call(requests, metadata=metadata))

    def _open(self) -> tuple[grpc.Channel, tuple[tuple[str, str], ...]]:
        with self._lock:
            if self._server is not None and not self._server.running():
                self._close()
            if self._private and self._server is None:
                self._server = PrivateServer()
                self._address, self._token = self._server.address, self._server.token
            if self._channel is None and self._credentials:
                self._channel = grpc.secure_channel(self._address, self._credentials, self._settings)
            elif self._channel is None:
                self._channel = grpc.insecure_channel(self._address, self._settings)
            return self._channel, (("authorization", f"Bearer {self._token}"),) if self._token else ()

    def close(self) -> None:
        with self._lock:
            self._close()

    def _close(self) -> None:
        if self._channel is not None:
            self._channel.close()
        if self._server is not None:
            self._server.stop()
        self._channel = self._server = None

    def disown(self) -> None:
        """Forgets, in a forked child, the parent's channel and server."""
        if self._server is not None:
            self._server.release()
        self._lock, self._channel, self._server = threading.Lock(), None, None


def _is_loopback(address: str) -> bool:
    target = re.sub(r"^(dns:(//[^/]*/)?|ipv[46]:)(?!\d+$)", "", address)  # gRPC's schemes
    host = re.sub(r":\d+$", "", target).strip("[]").lower()
    try:
        return ipaddress.ip_address(host.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host.removesuffix(".") == "localhost"


def _read(pem: Pem | None) -> bytes | None:
    return pem if pem is None or isinstance(pem, bytes) else Path(pem).read_bytes()


_connections: weakref.WeakSet[Connection] = weakref.WeakSet()


def _disown_all() -> None:
    for connection in _connections:
        connection.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
