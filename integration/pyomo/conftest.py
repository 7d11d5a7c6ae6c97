"""Puts a fresh build of saddle, or the one that $SADDLE_BINARY names, on the PATH."""

import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def saddle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bin")
    binary = folder / "saddle"
    if built := os.environ.get("SADDLE_BINARY"):
        binary.symlink_to(Path(built).resolve())
    else:
        subprocess.run(["go", "build", "-o", binary, "./cmd/saddle"], cwd=Path(__file__).parents[2], check=True)
    for name in ("ipopt", "ipopt_sens"):
        (folder / name).symlink_to(binary)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(folder), prepend=os.pathsep)
        yield binary
