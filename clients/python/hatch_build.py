"""Builds the saddle binary into the wheel, for the platform that GOOS and GOARCH name."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).resolve().parent.parent.parent

# The binary is static, so one Linux wheel serves both glibc and musl. Go needs macOS 12.
PLATFORMS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def _output(*command: str) -> str:
    environment = os.environ | {"CGO_ENABLED": "0"}
    return subprocess.check_output(command, cwd=CHECKOUT, env=environment, text=True).strip()


class Binary(BuildHookInterface[Any]):
    """Adds the binary as a script, so that it is on the PATH for Pyomo and the terminal too."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not (CHECKOUT / "cmd" / "saddle").is_dir():
            raise RuntimeError("the solver's source is missing: build the wheel in a checkout, not from an sdist")
        if not shutil.which("go"):
            raise RuntimeError("building saddle needs Go on the PATH: install it, or install a ready-made wheel")
        system, machine, *suffix = _output("go", "env", "GOOS", "GOARCH", "GOEXE").split()
        platform = PLATFORMS.get(f"{system}/{machine}")
        self._folder = tempfile.TemporaryDirectory()
        binary = Path(self._folder.name, "".join(["saddle", *suffix]))
        _output("go", "build", "-buildvcs=auto", "-ldflags=-s -w", "-o", str(binary), "./cmd/saddle")
        build_data["shared_scripts"][str(binary)] = binary.name
        build_data["extra_metadata"][str(CHECKOUT / "LICENSE")] = "LICENSE"
        build_data["pure_python"] = False
        build_data.update({"tag": f"py3-none-{platform}"} if platform else {"infer_tag": True})

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
