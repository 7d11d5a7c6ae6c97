"""Every test talks to a real server: $SADDLE_BINARY, or else one built from this checkout."""

import os
import subprocess
from contextlib import ExitStack

import pytest
from support import CHECKOUT


@pytest.fixture(scope="session", autouse=True)
def binary(tmp_path_factory):
    if "SADDLE_BINARY" not in os.environ:
        folder = tmp_path_factory.mktemp("bin")
        subprocess.run(["go", "build", "-o", folder, "./cmd/saddle"], cwd=CHECKOUT, check=True)
        os.environ["SADDLE_BINARY"] = str(next(folder.iterdir()))
    os.environ.pop("SADDLE_TOKEN", None)
    return os.environ["SADDLE_BINARY"]


@pytest.fixture
def serve(binary):
    """Starts `saddle serve` with some flags, and returns its address."""
    with ExitStack() as servers:

        def start(*flags):
            command = [binary, "serve", "--listen=127.0.0.1:0", "--until-stdin-closes", "--grace=0s", *flags]
            server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
            start.latest = servers.enter_context(server)
            return server.stdout.readline().split()[-1]

        yield start
