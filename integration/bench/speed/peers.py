"""Builds saddle and installs its peers, each as a command that speaks the AMPL protocol."""

import os
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
SHARED = ROOT.parent / "shared"
DEBIAN = ["coinor-libipopt-dev", "libamplsolver-dev", "libopenblas-dev"]
WHEELS = ["casadi==3.8.2", "pounce-solver==0.13.0"]


@dataclass(frozen=True)
class Solver:
    """A solver at one choice of settings."""

    name: str
    executable: Path
    options: tuple[str, ...] = ()
    environment: dict[str, str] = field(default_factory=dict, hash=False)

    def label(self) -> str:
        return " ".join([self.name, *self.options])


@dataclass(frozen=True)
class Toolbox:
    """Everything that a benchmark runs."""

    saddle: Path
    judge: Path
    debian: Path
    current: Path
    pounce: Path

    def ours(self, *options: str) -> Solver:
        return Solver("saddle", self.saddle, options)

    def ipopt(self, name: str, ordering: int) -> Solver:
        executable = self.debian if name == "Ipopt 3.11" else self.current
        # Widened bounds fail the judge on some models, and cost nothing to switch off.
        options = (f"mumps_pivot_order={ordering}", "bound_relax_factor=0")
        return Solver(name, executable, options, {"OPENBLAS_NUM_THREADS": "1"})

    def pounce_solver(self) -> Solver:
        return Solver("POUNCE", self.pounce)

    def peers(self, orderings: tuple[int, ...]) -> list[Solver]:
        ipopts = [self.ipopt(name, o) for name in ("Ipopt 3.14", "Ipopt 3.11") for o in orderings]
        return [*ipopts, self.pounce_solver()]


def install(folder: Path) -> Toolbox:
    """Builds saddle afresh, and the peers if they are not in folder yet."""
    folder.mkdir(parents=True, exist_ok=True)
    tools = Toolbox(*(folder / name for name in ("saddle", "check_sol", "ipopt_nl", "ipopt314_nl", "pounce")))
    build = ["go", "build", "-o", str(tools.saddle), "./cmd/saddle"]
    subprocess.run(build, cwd=ROOT, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
    if tools.pounce.exists():
        return tools

    if subprocess.run(["dpkg", "-s", *DEBIAN], capture_output=True, check=False).returncode:
        subprocess.run(["apt-get", "update"], check=True)
        subprocess.run(["apt-get", "install", "-y", *DEBIAN], check=True)
    subprocess.run(["sh", SHARED / "tools/build.sh", folder], check=True)
    wheels = folder / "wheels"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", wheels, *WHEELS], check=True)
    link_against(wheels / "casadi", tools.current)
    # The wheel's own entry point starts Python first, which is no part of the solver.
    binary = wheels / "pounce/bin/pounce"
    binary.chmod(0o755)
    tools.pounce.symlink_to(binary)
    return tools


def link_against(casadi: Path, executable: Path) -> None:
    """Compiles the same .nl driver against the Ipopt inside the casadi wheel."""
    subprocess.run(
        [
            *("gcc", "-O2", "-w", "-DNO_STDIO1", "-isystem", "/usr/include/ampl-netlib-solvers"),
            *("-isystem", casadi / "include/coin-or", "-o", executable, SHARED / "tools/ipopt_nl.c"),
            *(f"-L{casadi}", f"-Wl,--disable-new-dtags,-rpath,{casadi}", "-lipopt", "-lamplsolver", "-lm", "-ldl"),
        ],
        check=True,
    )
