"""G is signed, and at the surface point it can pass through zero."""

import importlib
import re

import numpy as np
import pytest

import wf
from femref.study.report import display

pytestmark = pytest.mark.filterwarnings("ignore:the fit of")

GRID = "ri_t = 4\na_c = [0.2, 0.6, 1]\na_t = [0.2, 0.5, 0.8]\n"


@pytest.fixture
def closing(bench):
    bench.solver = importlib.import_module("stand_in").closing
    return bench


def test_tables_fits_and_the_report_keep_the_sign(closing):
    closing.write(GRID, extra="")
    results = closing.run()
    F0 = [float(row["F0"]) for row in closing.rows()]
    assert np.sign(F0).tolist() == [1, 0, -1] * 3
    for source in (results.table(), results.fit):
        found = [source.reference(g).surface.G[0] for g in results.study.geometries]
        assert found == pytest.approx(F0, abs=0.01)
    assert not [note for note in results.notes if "could not be drawn" in note]
    page = (closing.out / "report.html").read_text(encoding="utf-8")
    assert f"{F0[-1]:.4f} ±" in page
    texts = [re.sub(r'base64,[^"]*', "", page), results.to_text()]
    texts += [path.read_text() for path in closing.out.glob("*.csv")]
    assert not re.search(r"\b(nan|inf)\b", " ".join(texts), re.IGNORECASE)


def test_extending_converges_across_the_zero(closing):
    closing.write(GRID)
    closing.run()
    extension = closing.extend(tolerance=0.01)
    assert extension.tolerance_met
    between = wf.Geometry(ri_t=4, a_c=0.3, a_t=0.7)
    truth = closing.solver(between, quality="standard", tolerance=None).F0
    assert truth < 0
    assert extension.results.fit.reference(between).surface.G[0] == pytest.approx(truth, rel=0.01)


def test_a_published_value_above_ours_differs_upwards(closing):
    closing.write(GRID + 'beside = "her-chang"\n')
    closing.run()
    rows = closing.rows("beside.csv")
    for row in rows:
        is_above = float(row["F0_published"]) > float(row["F0"])
        assert (float(row["F0_difference_percent"]) > 0) == is_above
    largest = max(float(row["F0_difference_percent"]) for row in rows)
    first_row_only = display.beside_view(closing.out, "her-chang", 1)
    assert f"F0 {largest:+.1f}%" in " ".join(first_row_only.notes)
