"""A call to the private server on a socket of its own, in as much HTTP/2 (RFC 9113) as one call needs.

grpcio reads on other threads, and waking them takes longer than a small solve. Here a round trip is a write and a read.
"""

import socket
import struct
from collections import deque
from contextlib import suppress
from typing import Self
from urllib.parse import unquote

import grpc

from saddle import _hpack
from saddle._duplex import Metadata
from saddle._errors import CallError, code_of

_DATA, _HEADERS, _RST_STREAM, _SETTINGS, _PING, _WINDOW_UPDATE, _CONTINUATION = 0, 1, 3, 4, 6, 8, 9
_END_STREAM, _ACK, _END_HEADERS = 1, 1, 4
_HEADER_TABLE_SIZE, _INITIAL_WINDOW_SIZE = 1, 4
_CONNECTION, _STREAM = 0, 1
_PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
_FRAME = struct.Struct(">IBI")  # the length and the kind, the flags, the stream
_SETTING = struct.Struct(">HI")
_PREFIX = struct.Struct(">xI")  # of a gRPC message: it is not compressed, and has this length
_FIRST_WINDOW, _FRAME_BYTES = 65_535, 16_384  # that every peer takes
_NO_SIGNAL = getattr(socket, "MSG_NOSIGNAL", 0)
_READ_BYTES = 1 << 16
_WINDOW = 1 << 22  # how far the server may run ahead of the reader


def _frame(kind: int, flags: int, stream: int, payload: bytes = b"") -> bytes:
    return _FRAME.pack(len(payload) << 8 | kind, flags, stream) + payload


def _credit(stream: int, size: int) -> bytes:
    return _frame(_WINDOW_UPDATE, 0, stream, size.to_bytes(4))


def _raise_unless_lost(fault: OSError) -> None:
    if fault.errno is None:  # not the system's, but such as the TimeoutError of an alarm's handler
        raise fault


class SocketCall:
    """Has the methods of InlineCall. What is put is sent at the next read."""

    def __init__(self, peer: socket.socket, method: str, metadata: Metadata) -> None:
        self._socket = peer
        settings = _SETTING.pack(_HEADER_TABLE_SIZE, 0) + _SETTING.pack(_INITIAL_WINDOW_SIZE, _WINDOW)
        headers = {":method": "POST", ":scheme": "http", ":path": method, ":authority": "localhost"}
        headers |= {"content-type": "application/grpc", "te": "trailers", **dict(metadata)}
        self._unsent = [_PREFACE, _frame(_SETTINGS, 0, _CONNECTION, settings), _credit(_CONNECTION, _WINDOW)]
        self._unsent.append(_frame(_HEADERS, _END_HEADERS, _STREAM, _hpack.encode(headers.items())))
        self._outbox: deque[bytes] = deque()
        self._unread, self._inbox = bytearray(), bytearray()  # frames, and the messages that they carried
        self._room = [_FIRST_WINDOW, _FIRST_WINDOW]  # what the server will take, on the connection and on the stream
        self._first_window = _FIRST_WINDOW
        self._owed = 0  # bytes that have been read since the server was last given credit
        self._headers = b""
        self._end: CallError | None = None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> bytes:
        inbox = self._inbox
        self._send()
        while len(inbox) < _PREFIX.size or len(inbox) < (end := _PREFIX.size + _PREFIX.unpack_from(inbox)[0]):
            if self._end is not None:
                raise StopIteration if self._end.code() == grpc.StatusCode.OK else self._end
            self._read_frame()
        message = bytes(inbox[_PREFIX.size : end])
        del inbox[:end]
        return message

    def put(self, data: bytes) -> None:
        self._outbox.append(_PREFIX.pack(len(data)) + data)

    def close(self) -> None:
        """Says that no more will be sent."""
        self._unsent.append(_frame(_DATA, _END_STREAM, _STREAM))
        self._flush()

    def code(self) -> None:
        """Waits for the end."""
        while self._end is None:
            self._read_frame()
        self._socket.close()

    def cancel(self) -> None:
        self._finish(grpc.StatusCode.CANCELLED, "the call was cancelled")
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RD)  # wakes a reader
        self._socket.close()

    def _finish(self, code: grpc.StatusCode, details: str) -> None:
        self._end = self._end or CallError(code, details)

    def _send(self) -> None:
        room = self._room
        while self._outbox:
            data, sent = self._outbox.popleft(), 0
            while sent < len(data) and self._end is None:
                if (size := min(len(data) - sent, _FRAME_BYTES, *room)) > 0:
                    self._unsent.append(_frame(_DATA, 0, _STREAM, data[sent : sent + size]))
                    sent, room[_CONNECTION], room[_STREAM] = sent + size, room[_CONNECTION] - size, room[_STREAM] - size
                else:
                    self._flush()
                    self._read_frame()
        self._flush()

    def _flush(self) -> None:
        if self._unsent:
            data, self._unsent = b"".join(self._unsent), []
            try:
                self._socket.sendall(data, _NO_SIGNAL)
            except OSError as fault:
                _raise_unless_lost(fault)  # which the next read reports

    def _read_frame(self) -> None:
        unread = self._unread
        while len(unread) < _FRAME.size or len(unread) < (end := _FRAME.size + int.from_bytes(unread[:3])):
            try:
                data = self._socket.recv(_READ_BYTES)
            except OSError as fault:
                _raise_unless_lost(fault)
                data = b""
            if not data:
                self._finish(grpc.StatusCode.UNAVAILABLE, "the connection was lost")
                return
            unread += data
        head, flags, stream = _FRAME.unpack_from(unread)
        payload = bytes(unread[_FRAME.size : end])
        del unread[:end]
        try:
            self._take_frame(head & 0xFF, flags, stream, payload)
        except (ValueError, IndexError, struct.error):
            self._finish(grpc.StatusCode.INTERNAL, "the server sent a frame that cannot be read")

    def _take_frame(self, kind: int, flags: int, stream: int, payload: bytes) -> None:
        if kind == _DATA:
            self._take_data(payload)
        elif kind == _WINDOW_UPDATE:
            self._room[stream] += int.from_bytes(payload)
        elif kind == _PING and not flags & _ACK:
            self._unsent.append(_frame(_PING, _ACK, _CONNECTION, payload))
        elif kind == _SETTINGS and not flags & _ACK:
            self._take_settings(payload)
        elif kind in (_HEADERS, _CONTINUATION):
            self._take_headers(payload, flags)
        elif kind == _RST_STREAM:
            self._finish(grpc.StatusCode.UNAVAILABLE, "the server reset the call")

    def _take_data(self, payload: bytes) -> None:
        self._inbox += payload
        self._owed += len(payload)
        if self._owed > _WINDOW // 2:
            self._unsent += _credit(_CONNECTION, self._owed), _credit(_STREAM, self._owed)
            self._owed = 0
            self._flush()

    def _take_settings(self, payload: bytes) -> None:
        window = dict(_SETTING.iter_unpack(payload)).get(_INITIAL_WINDOW_SIZE, self._first_window)
        self._room[_STREAM] += window - self._first_window
        self._first_window = window
        self._unsent.append(_frame(_SETTINGS, _ACK, _CONNECTION))

    def _take_headers(self, payload: bytes, flags: int) -> None:
        self._headers += payload
        if flags & _END_HEADERS:
            headers, self._headers = _hpack.decode(self._headers), b""
            if "grpc-status" in headers:
                self._finish(code_of(int(headers["grpc-status"])), unquote(headers.get("grpc-message", "")))
