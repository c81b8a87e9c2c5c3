"""`extend` adds cases where the fit is worst."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import femref
import wf
from femref import AccuracyWarning, Geometry
from femref.study.engine import manifest
from femref.study.report import fitting

pytestmark = pytest.mark.filterwarnings("ignore:the fit of")

GRID = "ri_t = [4]\na_c = [0.2, 0.6, 1]\na_t = [0.2, 0.5, 0.8]\n"
SAMPLE = Path(__file__).parent / "data" / "manifest-format-1.json"


def test_a_grid_grows_by_whole_lines_until_the_tolerance_is_met(bench):
    bench.write(GRID)
    bench.run()
    extension = bench.extend(tolerance=0.004)
    assert extension.tolerance_met
    assert extension.errors[-1] <= 0.004 < min(extension.errors[:-1])
    assert len(bench.calls()) == len(bench.rows()) == 9 + len(extension.added)
    nodes = wf.read_table(bench.out).solutions[0].range
    assert nodes.is_full
    assert nodes.bounds == {"a_c": (0.2, 1), "a_t": (0.2, 0.8), "ri_t": (4, 4)}

    between = Geometry(ri_t=4, a_c=0.27, a_t=0.73)
    truth = bench.solver(between, quality="standard", tolerance=None).Y0
    assert extension.results.fit.reference(between).deepest.G[0] == pytest.approx(truth, rel=0.004)

    table = bench.table()
    assert (bench.run().computed, bench.table()) == (0, table), "a later run keeps the additions"
    bench.write(GRID.replace("[4]", "[4, 8]"))
    assert bench.run().rows == 2 * nodes.count, "and carries them over to a new radius"


def test_scattered_rows_grow_one_by_one_within_the_budget(bench):
    points = np.random.default_rng(3).uniform(0.2, 0.8, (12, 2)).round(3)
    cases = "".join(f"[[cases]]\na_c = {a_c}\na_t = {a_t}\n" for a_c, a_t in points)
    bench.write(cases, extra='ri_t = 4\nfit = "her-chang"\nreport = false\n')
    bench.run()
    with pytest.warns(AccuracyWarning, match="no further step fits in the budget of 3"):
        extension = bench.extend(tolerance=1e-7, budget=3)
    assert (extension.tolerance_met, len(extension.added), len(extension.errors)) == (False, 3, 4)
    assert extension.errors[-1] < extension.errors[0]


def test_the_rows_are_ranked_by_the_error_that_the_fit_reports(bench):
    bench.write(GRID, extra="report = false\n")
    results = bench.run()
    rows, column = results.table().solutions[0], results.fit.solutions[0].columns["Y0"]
    errors = fitting.left_out_errors(column, rows.range.ratios, rows.values["Y0"])
    assert errors.max() == pytest.approx(column.cv_error, rel=1e-6)


def test_the_command_on_real_long_cracks(bench):
    bench.write('crack = "plate"\na_c = 0\na_t = [0.1, 0.3, 0.5]\nquality = "draft"\n')
    bench.run(solver=None)
    result = bench.command("extend", bench.out, "--tolerance", 0.01, "--budget", 8, "--jobs", 1)
    assert result.exit_code == 0
    assert "which meets the tolerance" in result.stderr
    for arguments, words in [
        ((bench.root,), "is not a study's folder"),
        ((bench.out, "--budget", 0), "budget = 0"),
        ((bench.out, "--tolerance", 5), "tolerance = 5 must be below 1"),
    ]:
        result = bench.command("extend", *arguments)
        assert result.exit_code == 2
        assert words in result.stderr


def test_manifest_of_format_1(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "study.json")
    assert [g.a_t for g in manifest.read_manifest(tmp_path).geometries()] == [0.1, 0.5, 0.3]
    (tmp_path / "study.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | {"format": 5}))
    with pytest.raises(femref.InputError, match="format 5"):
        manifest.read_manifest(tmp_path)
