import os
import random
import signal
import socket
import string

import grpc
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import saddle
from saddle import _hpack
from saddle._socket_call import SocketCall, _frame

pytestmark = pytest.mark.skipif(os.name != "posix", reason="grpcio carries every call there")

SHIFT = saddle.Formulas({"x": 0}, minimize="(x - p)^2", parameters={"p": 3})


def test_headers_decode_as_in_the_standard():
    assert _hpack.decode(bytes.fromhex("828785bf408825a849e95ba97d7f8925a849e95bb8e8b4bf")) == {  # RFC 7541, C.4.3
        "custom-key": "custom-value"
    }
    assert _hpack.decode(_hpack.encode([("a", "b"), ("grpc-status", "")])) == {"a": "b", "grpc-status": ""}


def test_fuzzed_responses_end_in_a_status():
    def read(response):
        ours, theirs = socket.socketpair()
        with ours, theirs:
            theirs.sendall(response)
            theirs.shutdown(socket.SHUT_WR)
            try:
                return list(SocketCall(ours, "/method", ()))
            except grpc.RpcError as error:
                return error.code()

    frames = [(4, 0, 0, bytes.fromhex("000400010000")), (8, 0, 1, b"\0\0\1\0"), (6, 0, 0, bytes(8))]
    frames += [(0, 0, 1, b"\0\0\0\0\2hi"), (1, 5, 1, b"\x88" + _hpack.encode([("grpc-status", "0")]))]
    whole, chance, endings = b"".join(_frame(*frame) for frame in frames), random.Random(1), set()
    assert read(whole) == [b"hi"]
    for _ in range(int(os.environ.get("SADDLE_FUZZ_ROUNDS", "3000"))):
        spoilt = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            spoilt[chance.randrange(len(spoilt))] = chance.choice([0, 1, 0x7F, 0xFF, chance.randrange(256)])
        if not isinstance(ending := read(spoilt), list):
            endings.add(ending)
    assert endings >= {grpc.StatusCode.INTERNAL, grpc.StatusCode.UNAVAILABLE}


@pytest.mark.parametrize("symbols", [string.punctuation, string.ascii_uppercase, string.ascii_lowercase, "0189 ∂é"])
def test_a_refusal_reads_as_it_does_through_grpcio(symbols, serve):
    def refusal(client):
        with pytest.raises(saddle.InvalidArgumentError) as raised:
            saddle.Session(SHIFT, client=client, varying=[symbols])
        return str(raised.value)

    with saddle.Client(serve()) as client:
        assert symbols[-5:] in refusal(None) == refusal(client)


def test_messages_may_be_many_times_the_windows():
    n = 300_000
    with saddle.Session(saddle.Blocks(hessian=sparse.eye_array(n), gradient=np.ones(n))) as session:
        assert isinstance(session._call._stream._call, SocketCall)
        for gradient in np.random.default_rng(1).standard_normal((2, n)):
            assert_allclose(session.solve(gradient=gradient).x, -gradient, atol=1e-7)


@pytest.mark.parametrize("killed", [False, True])
def test_a_session_ends_with_its_server(killed):
    with saddle.Client() as client:
        session = saddle.Session(SHIFT, client=client)
        assert session.solve().success
        if killed:
            client._connection._server._process.kill()
    with pytest.raises(saddle.Error, match="not available") as raised:
        session.solve()
    assert raised.value.code == grpc.StatusCode.UNAVAILABLE


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_leaves_the_session_to_its_parent():
    with saddle.Session(SHIFT) as session:
        if (child := os.fork()) == 0:
            try:
                session.close()
            finally:
                os.kill(os.getpid(), signal.SIGKILL)
        os.waitpid(child, 0)
        assert_allclose(session.solve(parameters={"p": 5}).x, 5)
