"""Each script of studies/ still works: its quick form runs, and prints what it should."""

import os
import re
import runpy
import sys
from contextlib import chdir
from unittest import mock

import pytest
from click.testing import CliRunner

from femref.study.engine.local import LocalWorkers
from studies.benchmarks import timing
from studies.examples import PROGRAMS

SHARE = r"(?:0\.\d*|1\.0*)"
"""A fraction of a limit that passes."""
PRINTED = {
    "verification.accuracy": [rf"^standard largest .*: \[(?:{SHARE} *){{5}}\]"],
    "verification.random_geometries": [
        r"^standard, A and B: the bar covers (?:100|9\d)\.\d% of 10 values",
        r"^standard, V11 and V33: the bar covers (?:100|9\d)\.\d%",
        r"^1 solve at draft; the methods differ by [01]\.\d+%",
    ],
    "verification.along_front": [r"^from 2 degrees on, 1 of 1 cracks are within 0\.3%"],
    "verification.fronts": [r"a/t 0\.5: deepest 0\.[01]\d+%", r"^ring, 1 cracks: .* 100\.0% of"],
    "benchmarks.meshes": [rf"degree 4: \d+ dofs, {SHARE} of the limit"],
    "benchmarks.cases": [r"\d axial inside, Ri/t 4, a/c 1, a/t 0\.5$", r"\d GB at most"],
    "benchmarks.solvers": [rf"^typical, femref, standard, 1, .* s, {SHARE} of the limits"],
    "benchmarks.fronts": [r"^\| surface \| .* \| 1\.0 \|", r"^\| front of points \|"],
    "benchmarks.femref_speed": [
        r"^\d{4} degrees of freedom; .*'long_crack'",
        r"^one-crack, 1 jobs",
    ],
}
"""By script: patterns that its output must hold. No pattern bounds a time."""


@pytest.fixture(scope="module")
def records():
    """The solved cases by their keys, which the scripts share."""
    return {}


@pytest.fixture
def in_process(monkeypatch, records):
    """Workers and timed commands run in this process, since their start-up would dominate."""

    def solve_each(_, function, cases):
        for case in cases:
            if (function, case.key) not in records:
                records[function, case.key] = function(case)
            yield case, records[function, case.key]

    def timed(command, folder, *limits, status=0, launch=timing.timed):
        if command[1] != "-m" or command[2] not in PROGRAMS:
            return launch(command, folder, *limits)
        with chdir(folder):
            result = CliRunner().invoke(PROGRAMS[command[2]], command[3:], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return timing.Timing(seconds=1, gigabytes=1, stopped=False, output=result.stdout)

    monkeypatch.setattr(LocalWorkers, "map", solve_each)
    monkeypatch.setattr(timing, "timed", timed)
    monkeypatch.setattr("femref.system.reuse_memory", lambda: None)
    with mock.patch.dict(os.environ):
        yield


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize("script", PRINTED)
def test_a_quick_form_prints_its_result_and_leaves_no_file(script, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(sys, "argv", [script, "--quick"])
    monkeypatch.chdir(tmp_path)
    runpy.run_module(f"studies.{script}", run_name="__main__", alter_sys=True)
    printed = capfd.readouterr().out
    for pattern in PRINTED[script]:
        assert re.search(pattern, printed, re.M), f"{pattern} is not in\n{printed}"
    assert not list(tmp_path.iterdir())
