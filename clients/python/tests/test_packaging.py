"""Installs the wheel in an empty environment, which borrows only its dependencies from this one."""

import os
import re
import subprocess
import sys
import venv

import pytest
from support import CHECKOUT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="assumes the POSIX layout of an environment")

PROGRAM = """
import importlib.metadata, importlib.resources, saddle
assert importlib.metadata.version("saddle-nlp") == saddle.__version__ == saddle.Client().capabilities().version
assert importlib.resources.files("saddle").joinpath("py.typed").is_file()
print(saddle.__file__, round(saddle.minimize(lambda x: (x[0] - 7) ** 2, [0]).x[0]))
"""

SOURCES = {
    "path": str(CHECKOUT / "clients" / "python"),
    "git": f"git+{CHECKOUT.as_uri()}#subdirectory=clients/python",
}


@pytest.mark.parametrize("source", SOURCES)
def test_it_installs_and_solves_outside_the_checkout(source, tmp_path):
    if source == "git" and not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    home = tmp_path / "an environment"
    venv.create(home, symlinks=True)
    packages = next(home.glob("lib/python*/site-packages"))
    (packages / "borrowed.pth").write_text("\n".join(path for path in sys.path if path.endswith("-packages")))
    clean = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "SADDLE_BINARY")}

    def run(program, *arguments, **environment):
        return subprocess.check_output(
            [home / "bin" / program, *arguments], cwd=tmp_path, env=clean | environment, text=True
        )

    run("python", "-m", "pip", "install", "--no-index", "--no-build-isolation", SOURCES[source])
    assert run("python", "-c", PROGRAM, PATH="") == f"{packages / 'saddle' / '__init__.py'} 7\n"
    recorded = "commit [0-9a-f]{12}" if (CHECKOUT / ".git").is_dir() else ""
    assert re.match(rf"saddle \d+\.\d+\.\d+ \({recorded}", run("saddle", "--version"))
