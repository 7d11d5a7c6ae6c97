"""Runs a private server: on loopback, open to its parent alone, and gone when its parent is."""

import importlib.metadata
import os
import secrets
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import grpc

from saddle._errors import Error

BINARY_VARIABLE = "SADDLE_BINARY"
_READY = "listening on "
_START_SECONDS = 60
_STOP_SECONDS = 5

# The limits on time and rate protect a server's other users, and this one has none.
_FLAGS = (
    "--listen=127.0.0.1:0",
    "--until-stdin-closes",
    "--grace=0s",
    "--log-level=error",
    "--client-timeout=0",
    "--session-timeout=0",
    "--max-solve-time=0",
    "--max-rate=0",
)


def find_binary() -> str:
    """Returns the path in $SADDLE_BINARY, or else the wheel's binary, or else the one on the PATH."""
    if named := os.environ.get(BINARY_VARIABLE):
        return named
    name = "saddle.exe" if sys.platform == "win32" else "saddle"
    candidates = [Path(__file__).parent.parent / "bin" / name]  # where pip install --target puts it
    with suppress(importlib.metadata.PackageNotFoundError):
        installed = importlib.metadata.files("saddle-nlp") or []
        candidates[:0] = [Path(str(file.locate())) for file in installed if file.name == name]
    found = next((str(path) for path in candidates if path.is_file()), None) or shutil.which(name)
    if found is None:
        raise Error(f"the saddle binary is missing: install the wheel, set ${BINARY_VARIABLE}, or give an address")
    return found


class PrivateServer:
    """A `saddle serve` that runs until its standard input closes, as it does however this process ends."""

    def __init__(self) -> None:
        binary = find_binary()
        self.token = secrets.token_urlsafe(32)
        self._sockets: weakref.WeakSet[socket.socket] = weakref.WeakSet()
        with tempfile.TemporaryFile() as log:
            try:
                self._process = subprocess.Popen(
                    [binary, "serve", *_FLAGS],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    env=os.environ | {"SADDLE_SERVER_TOKENS": self.token},
                    # Ctrl-C is for the solve, so the terminal must not send it to the server.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
            except OSError as fault:
                raise Error(f"cannot run {binary}: {fault.strerror}") from None
            self.stop = weakref.finalize(self, _stop, self._process, self._sockets)  # also when forgotten, and at exit
            line = self._first_line()
            if not line.startswith(_READY):
                self.stop()
                log.seek(0)
                said = (line + log.read().decode(errors="replace")).strip() or "it gave no reason"
                raise Error(f"{binary} did not start a server: {said}")
        self.address = line.removeprefix(_READY).strip()

    def _first_line(self) -> str:
        assert self._process.stdout is not None
        watchdog = threading.Timer(_START_SECONDS, self._process.kill)
        watchdog.start()
        try:
            return self._process.stdout.readline().decode(errors="replace")
        except BaseException:
            self.stop()
            raise
        finally:
            watchdog.cancel()

    def connect(self) -> socket.socket:
        host, _, port = self.address.rpartition(":")
        try:
            peer = socket.create_connection((host, int(port)), timeout=None)
        except OSError as fault:
            raise Error(f"cannot reach the server at {self.address}: {fault}", grpc.StatusCode.UNAVAILABLE) from None
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Closing it then leaves no port in TIME_WAIT, of which many solves would run out.
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self._sockets.add(peer)
        return peer

    def running(self) -> bool:
        return self._process.poll() is None

    def release(self) -> None:
        """In a forked child, leaves the server to the parent."""
        self.stop.detach()
        for peer in self._sockets:
            peer.close()
        _close_pipes(self._process)


def _stop(process: "subprocess.Popen[bytes]", sockets: Iterable[socket.socket]) -> None:
    for peer in sockets:  # or the server would wait for them to answer its goodbye
        with suppress(OSError):
            peer.shutdown(socket.SHUT_RDWR)
    _close_pipes(process)
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _close_pipes(process: "subprocess.Popen[bytes]") -> None:
    for pipe in (process.stdin, process.stdout):
        if pipe is not None:
            pipe.close()
