"""A curve has a row wherever the stress jumps."""

import csv

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from wf.cli import main

WALL = wf.Flaw(a=20, c=50, t=40, ri=160)


@pytest.mark.parametrize("width", [0, 0.01, 0.2])
def test_the_curve_reaches_the_peak_under_cladding(tmp_path, width):
    x, stress = [0, 5.3, 5.3 + width, 40], [400, 400, 20, 20]
    rows = "".join(f"{depth},{value}\n" for depth, value in zip(x, stress, strict=True))
    (tmp_path / "clad.csv").write_text("depth [mm],stress [MPa]\n" + rows)
    line = "curve --ri 160 --t 40 --a-from 2 --a-to 26 --a-c 0.4 --profile"
    printed = CliRunner().invoke(main, [*line.split(), str(tmp_path / "clad.csv")]).stdout
    K = [float(row["K_deepest [MPa m^0.5]"]) for row in csv.DictReader(printed.splitlines())]
    a = np.linspace(5, 6, 1001)
    dense = wf.sif(wf.Flaw(a=a, c=a / 0.4, t=40, ri=160), wf.Profile(x, stress))
    assert max(K) == pytest.approx(dense.K_deepest.max(), rel=1e-3)
    assert len(K) == 26 + (width > 0)


def test_a_smooth_or_noisy_stress_adds_no_rows():
    x = np.linspace(0, 40, 20001)
    noise = np.random.default_rng(0).normal(0, 2, len(x))
    for load in wf.Pressure(10), wf.Profile(x, 300 * np.cos(x / 6) + noise):
        assert wf.curve_depths(8, 32, 4, load, WALL).tolist() == [8, 16, 24, 32]


def test_a_depth_that_misses_a_jump_by_round_off_moves_onto_it():
    load = wf.Profile([0, 0.3, 0.3, 40], [400, 400, 20, 20])
    depths = wf.curve_depths(0.1, 1.1, 11, load, WALL)
    assert len(depths) == 11 and 0.3 in depths


def test_the_last_column_marks_the_cracks_beyond_all_solves():
    result = wf.sif(wf.Flaw(a=2, c=[10, 50_000], t=40, crack="plate"), lambda x: 1 + 0 * x)
    rows = wf.curve_csv(result).splitlines()
    assert [row.split(",")[-1] for row in rows] == ["beyond_solves", "0", "1"]
