"""The `femref` program defers some imports, so these run it in a process of its own."""

import json
import subprocess
import sys

import pytest

OPTIONS = "solve --json --crack plate --a-c 0 --a-t 0.4"


def run(before="", after="pass"):
    script = f"import sys, femref.__main__ as m\n{before}\ntry: m.main()\nfinally: {after}"
    command = [sys.executable, "-c", script, *OPTIONS.split()]
    return subprocess.run(command, capture_output=True, text=True, check=True)


def test_a_deferred_package_stays_unloaded_and_loads_when_it_is_used():
    check = (
        "assert 'skfem.utils' not in sys.modules; import skfem, scipy.linalg; "
        "assert skfem.MeshLine().nelements == 1 and scipy.linalg.det([[2.0]]) == 2"
    )
    assert json.loads(run(after=check).stdout)["Y0"] == pytest.approx(2.1114, rel=1e-3)


def test_the_program_falls_back_to_superlu():
    result = run("sys.modules['pymetis'] = None")
    assert "SuperLU is used" in result.stderr
    assert json.loads(result.stdout)["Y0"] == pytest.approx(2.1114, rel=1e-3)
