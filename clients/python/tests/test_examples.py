import re
import runpy

import pytest
from support import CHECKOUT


def test_mpc_rights_the_pendulum_and_warm_starts_pay(capsys):
    runpy.run_path(str(CHECKOUT / "examples" / "mpc.py"), run_name="__main__")
    _, *table, summary = capsys.readouterr().out.splitlines()
    angle, warm, cold = map(float, re.findall(r"-?[\d.]*\d", summary))
    assert abs(angle) < 0.01
    assert max(abs(float(line.split()[2])) for line in table) == 6
    assert warm < cold


def test_the_fit_has_the_standard_errors_that_nist_certifies(capsys):
    runpy.run_path(str(CHECKOUT / "examples" / "fit.py"), run_name="__main__")
    numbers = [float(number) for number in re.findall(r"\d\.\d+e[-+]\d+", capsys.readouterr().out)]
    assert numbers[::2] == pytest.approx([2.3894212918e2, 5.5015643181e-4], rel=1e-6)
    # NIST leaves the curvature of the residuals out of the Hessian.
    assert numbers[1::2] == pytest.approx([2.7070075241, 7.2668688436e-6], rel=1e-2)


def test_the_manual_prints_what_it_says(capsys):
    page = (CHECKOUT / "docs" / "python.md").read_text(encoding="utf-8")
    program = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    exec(program, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", program)
