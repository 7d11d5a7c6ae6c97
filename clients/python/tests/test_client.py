import os
import shutil
import signal
import socket
import subprocess
import sys
import time

import grpc
import pytest
import support as hs

import saddle
from saddle._duplex import InlineCall

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def refusal(client):
    with client, pytest.raises(saddle.Error) as caught:
        saddle.solve(hs.hs71_formulas(), client=client)
    return caught.value


def solves(client):
    with client:
        return saddle.solve(hs.hs71_formulas(), client=client).success


def test_a_token(serve, tmp_path, monkeypatch):
    (tmp_path / "tokens").write_text("a-token-for-this-test\n")
    address = serve("--token-file", tmp_path / "tokens")
    assert refusal(saddle.Client(address)).code == grpc.StatusCode.UNAUTHENTICATED
    assert refusal(saddle.Client(address, token="another")).code == grpc.StatusCode.UNAUTHENTICATED
    assert solves(saddle.Client(address, token="a-token-for-this-test"))
    monkeypatch.setenv("SADDLE_TOKEN", "a-token-for-this-test")
    assert solves(saddle.Client(address))


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "dns:///127.0.0.1", "ipv4:127.0.0.1"])
def test_loopback_is_not_reached_through_a_proxy(serve, monkeypatch, host):
    port = serve().rpartition(":")[2]
    with socket.socket() as refuser:
        refuser.bind(("127.0.0.1", 0))
        for name in ("no_proxy", "no_grpc_proxy"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("grpc_proxy", f"http://127.0.0.1:{refuser.getsockname()[1]}")
        assert solves(saddle.Client(f"{host}:{port}"))


def self_signed(folder, name):
    cert, key = folder / f"{name}.pem", folder / f"{name}.key"
    command = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:P-256",
        "-nodes",
        "-days",
        "1",
    ]
    names = ["-subj", f"/CN={name}", "-addext", f"subjectAltName=DNS:{name}"]
    subprocess.run([*command, *names, "-out", cert, "-keyout", key], check=True, capture_output=True)
    return cert, key


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make certificates")
def test_mutual_tls(serve, tmp_path):
    (ca, server_key), (cert, key) = self_signed(tmp_path, "solver.test"), self_signed(tmp_path, "user.test")
    address = serve("--tls-cert", ca, "--tls-key", server_key, "--tls-client-ca", cert)
    assert solves(saddle.Client(address, tls=saddle.TLS(ca, cert.read_bytes(), str(key), server_name="solver.test")))
    for tls in (False, True, saddle.TLS(ca, server_name="solver.test"), saddle.TLS(ca, cert, key)):
        assert f"server at {address} is not available" in str(refusal(saddle.Client(address, tls=tls)))


def test_a_grpcio_with_other_internals_still_solves(monkeypatch, serve):
    solve = saddle.iterate(hs.hs71_formulas())
    assert solve.result().success
    assert isinstance(solve._call.stream._call, InlineCall)
    monkeypatch.setattr("saddle._duplex.import_module", lambda name: None)
    assert saddle.minimize(lambda x: (x[0] - 7) ** 2, [0]).x.round(6) == 7
    assert refusal(saddle.Client(serve("--max-variables=3"))).code == grpc.StatusCode.RESOURCE_EXHAUSTED


def test_a_limit_names_its_flag(serve):
    with saddle.Client(serve("--max-variables=3")) as client:
        assert {limit.flag: limit.value for limit in client.capabilities().limits}["--max-variables"] == 3
        error = refusal(client)
    assert error.code == grpc.StatusCode.RESOURCE_EXHAUSTED
    assert "--max-variables" in str(error)


def test_a_private_server_is_reused_admits_only_its_owner_and_stops():
    with saddle.Client() as client:
        client.capabilities()
        server = client._connection._server
        assert saddle.solve(hs.hs71_formulas(), client=client).success
        assert client._connection._server is server
        assert refusal(saddle.Client(server.address)).code == grpc.StatusCode.UNAUTHENTICATED
        assert server.token not in str(server._process.args)
    assert server._process.returncode == 0


def test_a_forgotten_client_stops_its_private_server():
    client = saddle.Client()
    client.capabilities()
    process = client._connection._server._process
    del client
    assert process.returncode == 0


def test_a_private_server_that_died_is_replaced():
    client = saddle.Client()
    client.capabilities()
    client._connection._server._process.kill()
    client._connection._server._process.wait()
    assert solves(client)


def test_a_binary_that_does_not_serve_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("SADDLE_BINARY", str(tmp_path / "absent"))
    assert "cannot run" in str(refusal(saddle.Client()))
    monkeypatch.setenv("SADDLE_BINARY", sys.executable)
    assert "did not start a server" in str(refusal(saddle.Client()))


PROGRAM = """
import multiprocessing, sys, time, saddle
from saddle._client import connection_of

def nearest(target):
    return round(saddle.minimize(lambda x: (x[0] - target) ** 2, [0.0]).x[0])

nearest(1)
server = connection_of(None)._server
"""


def run(ending):
    command = [sys.executable, "-c", PROGRAM + ending]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout.strip()
    return state != "" and not state.startswith("Z")


@posix
@pytest.mark.parametrize(
    "ending",
    ["", "import os; os.kill(os.getpid(), 9)", "held = iter(saddle.iterate(saddle.Example('P1'))); next(held)"],
)
def test_a_private_server_does_not_outlive_its_parent(ending):
    with run("print(server._process.pid, flush=True)\n" + ending) as parent:
        pid = parent.stdout.readline().strip()
        parent.wait(120)
    assert pid.isdigit()
    deadline = time.monotonic() + 60
    while is_running(pid):
        assert time.monotonic() < deadline
        time.sleep(0.05)


@posix
def test_ctrl_c_at_the_terminal_spares_the_private_server():
    ending = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIGINT ignored
try:
    saddle.minimize(lambda x: print("evaluating", flush=True) or time.sleep(60), [0.0])
except KeyboardInterrupt:
    print(nearest(2), server.running())
"""
    with run(ending) as parent:
        parent.stdout.readline()
        os.killpg(parent.pid, signal.SIGINT)
        assert parent.communicate(timeout=120)[0] == "2 True\n"


@posix
def test_forked_workers_solve_and_leave_the_parents_server_alone():
    ending = """
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(nearest, [2, 3, 4]).get(60), nearest(5), server.running())
"""
    with run(ending) as parent:
        assert parent.communicate(timeout=120)[0] == "[2, 3, 4] 5 True\n"


@posix
def test_a_pool_may_be_forked_during_a_solve():
    ending = """
def objective(x):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return (x[0] - pool.apply_async(nearest, [2]).get(60)) ** 2

print(round(saddle.minimize(objective, [0.0], jac=lambda x: 2 * (x - 2), hess=lambda x: [[2]]).x[0]))
"""
    with run(ending) as parent:
        assert parent.communicate(timeout=120)[0] == "2\n"
