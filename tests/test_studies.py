"""Each script of studies/ still works: its quick form runs, and prints what it should."""

import os
import re
import runpy
import sys
from contextlib import chdir
from unittest import mock

import pytest
from click.testing import CliRunner

import femref
from femref.study.engine.local import LocalWorkers
from studies.benchmarks import cases, timing
from studies.examples import PROGRAMS, ROOT

SHARE = r"(?:0\.\d*|1\.0*)"
"""A fraction of a limit that passes."""
TEN_PERCENT_LOWER = r"\*\*-(?:9\.9|10\.[01])%, lower"
PRINTED = {
    "verification.accuracy": [rf"^standard largest .*: \[(?:{SHARE} *){{5}}\]"],
    "verification.random_geometries": [
        r"^standard, A and B: the bar covers (?:100|9\d)\.\d% of 10 values",
        r"^standard, V11 and V33: the bar covers (?:100|9\d)\.\d%",
        r"^1 solve at draft; the methods differ by [01]\.\d+%",
    ],
    "verification.along_front": [r"^from 2 degrees on, 1 of 1 cracks are within 0\.3%"],
    "verification.fronts": [r"a/t 0\.5: deepest 0\.[01]\d+%", r"^ring, 1 cracks: .* 100\.0% of"],
    "verification.general_mesher": [
        r"^1 cracks, G0 to G4 at A: within 0\.\d+%",
        r"^1 of 1 solve",
        r"^G0 to G4, inside: the bar covers (?:100|9\d)\.\d%",
    ],
    "verification.bodies": [r"^--crack bar .* G0 [-+]0\.[0-2]\d%", r" s, \d+ elements"],
    "verification.parts": [r"^block 0.*: \d+ elements"],
    "benchmarks.general_mesher": [
        r"^femref: error 0\.\d+%",
        r"\A(?![\s\S]*NGSolve: error (?![0-3]\.))",
    ],
    "benchmarks.meshes": [rf"degree 4: \d+ dofs, {SHARE} of the limit"],
    "benchmarks.cases": [r"\d axial inside, Ri/t 4, a/c 1, a/t 0\.5$", r"\d GB at most"],
    "benchmarks.solvers": [rf"^typical, femref, standard, 1, .* s, {SHARE} of the limits"],
    "benchmarks.fronts": [r"^\| surface \| .* \| 1\.0 \|", r"^\| front of points \|"],
    "benchmarks.femref_speed": [
        r"^\d{4} degrees of freedom; .*'long_crack'",
        r"^one-crack, 1 jobs",
    ],
    "verification.convergence": [r"^degree 3: errors of 0\.\d+%"],
    "verification.favpro": [
        r"^FAVPRO's stresses, axial, long, 1 cracks: pressure [-+][0-4]\.\d%",
        r"atlas \[20\.5\d* .* solves \[20\.5\d* .*\[20\.5",
    ],
    "verification.formulas": [r"^Y0: largest 0\.[01]\d+%", r"^decay, surface: largest 0\.[0-4]"],
    "verification.free_fronts": [r"errors [-+][01]\.\d+% in the life and 0\.[0-2]\d% in the shape"],
    "verification.lives": [r"^\| Walker, pressure \| 2 \| 0\.0\d+% \| 0\.0\d+% \|"],
    "verification.searches": [r"^K_max: (?:-\d\.|0\.0)\d+% in case 0"],
    "verification.t_stress": [rf"^{V}: 0\.00\d+ from 12 .* penny 0\.00" for V in ("V11", "V33")],
    "atlas_check": [r"^longest: 1 cracks solved, 0 skipped\n.*\n\| Y0 \| 0\.\d+% \|"],
    "atlas_shifts": [r"^wrote 2 series"],
    "atlas_slender": [r"G0 is 0\.71\d+ of the long", r"^  fine at .*: -?0\.0\d% "],
    "audit.e2899": [
        r"^\| 0\.1 to 0\.8 \| 20 to 90 \| 2 \| \+0\.0[2-4]\d \|",
        r"^\| a plate 10 c wide \|.* -0\.5[45]\d \|$",
    ],
    "audit.handbooks": [
        r"^\| axial \| outside \| G0 \| 1 \| [-+]0\.[0-4]% \|",
        rf"^\| ring \| circumferential .* {TEN_PERCENT_LOWER}",
    ],
    "audit.run": [
        r"^\| made up \| surface \| G0 \| 1 \| [-+]0\.\d% \|",
        rf"^\| made up \| circumferential .* {TEN_PERCENT_LOWER}",
    ],
    "benchmarks.factorisations": [r"dofs, our residual \de-(?:09|1\d): \{'ours'"],
    "benchmarks.flaw_lists": [r"^K\.csv: 9\d results", r"^ranked\.csv: \d\d results"],
    "benchmarks.free_front": [r"^axial, c = 1: .* life = 2,[6-8]\d\d cycles"],
    "benchmarks.lives": [r"^one life: 3[01]\d{3} cycles; two lives stop at depth depth"],
    "benchmarks.study_bookkeeping": [r"^\| 100 \|"],
    "benchmarks.wf_speed": [r"^\| `wf sif` \|", r"^\| applying it to the profile for 3 cracks \|"],
    "layouts": [r"^\| rates \| ordinary \| 1 \| 0 ", r"\A(?![\s\S]*, wrong:)"],
    "pictures": [r"cracks/axial\.png: \d{2,3} kB", r"pipe\.png: \d{2,3} kB"],
    "weight_functions.run": [
        r"^\| independent calculation \| 1 \| .*` \| 0\.[01]\d% \|",
        r"^\| embedded \| 1 \| 0\.02 \|(?: [-+]0\.\d% \|){6}",
    ],
    "weight_functions.shapes": [r"^\| buried, long \(1\) \|(?: 0\.[01]\d% \|){3}"],
}
"""By script: patterns that its output must hold. No pattern bounds a time."""
WITHOUT_QUICK_FORM = {
    "examples": "tests/test_manual.py runs every page through it",
    "meshers": "it is short, and `make run` runs it",
    "benchmarks.timing": "it is the launcher that the benchmarks call",
}


@pytest.fixture(scope="module")
def records():
    """The solved cases by their keys, which the scripts share."""
    return {}


@pytest.fixture
def in_process(monkeypatch, records):
    """Workers and timed commands run in this process, since their start-up would dominate."""

    def solve_each(_, function, tasks):
        for case in tasks:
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

    class Release:
        def __init__(self, _):
            pass

        def solve(self, geometry, cores, angles, **options):
            return cases.Solved(1, 1, femref.solve(geometry, threads=cores, **options).G(angles))

    monkeypatch.setattr(cases, "Release", Release)  # The script `cases` still starts its own.
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(LocalWorkers, "map", solve_each)
    monkeypatch.setattr(timing, "timed", timed)
    monkeypatch.setattr("femref.system.reuse_memory", lambda: None)
    with mock.patch.dict(os.environ):
        yield


def scripts():
    """Name each module of studies/ that runs as a program, but for the other solvers' programs."""
    for path in (ROOT / "studies").rglob("*.py"):
        parts = path.relative_to(ROOT / "studies").with_suffix("").parts
        if '__name__ == "__main__"' in path.read_text("utf-8") and "contenders" not in parts:
            yield ".".join(parts).removesuffix(".__main__")


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize("script", sorted({*scripts(), *PRINTED} - {*WITHOUT_QUICK_FORM}))
def test_a_quick_form_prints_its_result_and_leaves_no_file(script, tmp_path, monkeypatch, capfd):
    assert script in PRINTED, "give it a quick form and patterns, or a reason to have none"
    monkeypatch.setattr(sys, "argv", [script, "--quick"])
    monkeypatch.delitem(sys.modules, f"studies.{script}", raising=False)
    monkeypatch.chdir(tmp_path)
    runpy.run_module(f"studies.{script}", run_name="__main__", alter_sys=True)
    printed = capfd.readouterr().out
    for pattern in PRINTED[script]:
        assert re.search(pattern, printed, re.M), f"{pattern} is not in\n{printed}"
    assert not list(tmp_path.iterdir())
