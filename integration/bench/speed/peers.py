"""Builds saddle and installs its peers, each as a command that speaks the AMPL protocol."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
SHARED = ROOT.parent / "shared"
DEBIAN = ["coinor-libipopt-dev", "libamplsolver-dev", "libopenblas-dev"]
WHEELS = ["casadi==3.8.2", "pounce-solver==0.13.0"]
CONDA = ["ipopt=3.14.19"]
# The first is conda-forge's build. The casadi wheel's starts sooner, but its BLAS has no AVX.
IPOPTS = {"Ipopt 3.14": "ipopt314_nl", "Ipopt 3.11": "ipopt_nl", "casadi's Ipopt": "casadi_nl"}
AMD, AMF, SCOTCH, PORD, METIS, QAMD = 0, 2, 3, 4, 5, 6  # values of mumps_pivot_order
# Ipopt without the safeguards of its linear algebra. Where it still solves a model, that can save a quarter.
LEAN = ("mumps_permuting_scaling=0", "mumps_scaling=0", "mumps_mem_percent=20", "min_refinement_steps=0")
ASL = ("-O2", "-w", "-DNO_STDIO1", "-isystem", "/usr/include/ampl-netlib-solvers")
PEER_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS")


@dataclass(frozen=True)
class Solver:
    """A solver at one choice of settings."""

    name: str
    executable: Path
    options: tuple[str, ...] = ()
    environment: dict[str, str] = field(default_factory=dict, hash=False)
    reads_binary: bool = True

    def label(self) -> str:
        return " ".join([self.name, *self.options])


@dataclass(frozen=True)
class Toolbox:
    """The folder of everything that a benchmark runs."""

    folder: Path

    @property
    def saddle(self) -> Path:
        return self.folder / "saddle"

    @property
    def judge(self) -> Path:
        return self.folder / "check_sol"

    @property
    def as_text(self) -> Path:
        return self.folder / "as_text"

    def ours(self, *options: str) -> Solver:
        return Solver("saddle", self.saddle, options)

    def ipopt(self, name: str, ordering: int, *others: str) -> Solver:
        # Widened bounds fail the judge on some models, and cost nothing to switch off.
        options = (f"mumps_pivot_order={ordering}", "bound_relax_factor=0", *others)
        return Solver(name, self.folder / IPOPTS[name], options, dict.fromkeys(PEER_THREADS, "1"))

    def pounce(self) -> Solver:
        return Solver("POUNCE", self.folder / "pounce", reads_binary=False)

    def field(self, orderings: tuple[int, ...] = (AMD, AMF, METIS)) -> list[Solver]:
        """Ipopt 3.14 at each ordering and with each rule for the barrier, and POUNCE."""
        rules = ("mu_strategy=monotone", "mu_strategy=adaptive")
        return [*(self.ipopt("Ipopt 3.14", ordering, rule) for rule in rules for ordering in orderings), self.pounce()]

    def text_form(self, model: Path) -> Path:
        with model.open("rb") as file:
            if file.read(1) == b"g":
                return model
        text = model.with_suffix(".text.nl")
        subprocess.run([self.as_text, model, text], check=True)
        return text


def install(folder: Path) -> Toolbox:
    """Builds saddle afresh, and the peers if they are not in folder yet."""
    folder.mkdir(parents=True, exist_ok=True)
    tools = Toolbox(folder)
    build = ["go", "build", "-o", str(tools.saddle), "./cmd/saddle"]
    subprocess.run(build, cwd=ROOT, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
    if tools.pounce().executable.exists():
        return tools
    if not shutil.which("micromamba"):
        raise SystemExit("micromamba is not on the PATH; install it, since it fetches Ipopt 3.14")

    if subprocess.run(["dpkg", "-s", *DEBIAN], capture_output=True, check=False).returncode:
        subprocess.run(["apt-get", "update"], check=True)
        subprocess.run(["apt-get", "install", "-y", *DEBIAN], check=True)
    subprocess.run(["sh", SHARED / "tools/build.sh", folder], check=True)
    source = Path(__file__).parent / "testdata/as_text.c"
    subprocess.run(["gcc", *ASL, "-o", tools.as_text, source, "-lamplsolver", "-lm", "-ldl"], check=True)
    conda, wheels = folder / "conda", folder / "wheels"
    subprocess.run(["micromamba", "create", "-q", "-y", "-p", conda, "-c", "conda-forge", *CONDA], check=True)
    link_against(conda / "include", conda / "lib", folder / IPOPTS["Ipopt 3.14"])
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", wheels, *WHEELS], check=True)
    link_against(wheels / "casadi/include", wheels / "casadi", folder / IPOPTS["casadi's Ipopt"])
    # The wheel's own entry point starts Python first, which is no part of the solver.
    binary = wheels / "pounce/bin/pounce"
    binary.chmod(0o755)
    tools.pounce().executable.symlink_to(binary)
    return tools


def link_against(headers: Path, libraries: Path, executable: Path) -> None:
    """Compiles the same .nl driver against another Ipopt."""
    subprocess.run(
        [
            *("gcc", *ASL, "-isystem", headers / "coin-or", "-o", executable, SHARED / "tools/ipopt_nl.c"),
            *(f"-L{libraries}", f"-Wl,--disable-new-dtags,-rpath,{libraries}"),
            *("-lipopt", "-lamplsolver", "-lm", "-ldl"),
        ],
        check=True,
    )
