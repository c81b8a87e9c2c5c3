"""Studies over any parameter, with the user's own loads, and as an extension of the atlas."""

import math
from dataclasses import replace

import numpy as np
import pytest

import femref
import wf
from wf.sources.table import Row, Table, values_of

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

DEEP = """crack = "axial"
ri_t = 2
a_c = 0
a_t = [0.9, 0.9125, 0.925, 0.9375, 0.95]
[loads]
weld = "1 - 2*x^2"
"""


def run(bench, study=None, **arguments):
    bench.file = study or bench.file
    return bench.run(solver=None, **arguments)


def ring(nu, a_t=0.5):
    return femref.Geometry(crack="circumferential", ri_t=2, a_c=0, a_t=a_t, nu=nu)


def test_a_study_over_nu_is_plotted_and_interpolated(bench):
    rings = [ring(nu) for nu in (0, 0.15, 0.3, 0.45)]
    results = run(bench, femref.Study(geometries=rings, fit=False))
    plots = sorted(path.suffix for path in (bench.out / "plots").glob("G-*"))
    assert plots == [".png", ".svg"]
    assert results.to_frame()["nu"].tolist() == [0, 0.15, 0.3, 0.45]
    assert femref.read_frame(bench.out)["length"].tolist() == [math.inf] * 4
    table, flaw = results.table(), wf.Flaw(crack="circumferential", ri=2, t=1, a=0.5, c=math.inf)
    found = wf.sif(flaw, wf.Membrane(1), table.select(nu=0.22))
    exact = femref.solve(ring(0.22)).Y0 * flaw.normaliser * flaw.units.K_factor
    assert found.method == "fe"
    assert abs(found.K_deepest - exact) < min(found.error_deepest, 2e-4 * exact)
    with pytest.raises(wf.InputError, match=r"interpolates over nu 0 to 0\.45"):
        table.select(nu=0.47)
    with pytest.raises(wf.InputError, match="--nu"):
        wf.sif(flaw, wf.Membrane(1), table)


def test_the_error_estimate_covers_a_coarse_table_of_lengths():
    def solved(length):
        strip = femref.Geometry(crack="plate", a_c=0, a_t=0.5, length=length)
        return Row(strip, values_of(femref.solve(strip, "draft")))

    table = Table.from_rows("lengths", map(solved, (0.6, 1, 2, None)))
    for length in 0.8, 1.4, 4:
        found = table.select(length=length).reference(wf.Flaw(crack="plate", a=1, c=math.inf, t=2))
        assert abs(found.main.G[0] - solved(length).values["Y0"]) < found.main.error[0] < 0.2


def table_of(G, geometries):
    rows = [
        Row(g, {"Y0": G(g), "Y1": 0.6 * G(g), "F0": G(g), "F1": 0.2 * G(g)}) for g in geometries
    ]
    return Table.from_rows("table", rows)


def test_a_width_is_interpolated_up_to_infinity_and_a_count_is_not():
    widths = (4, 6, 12, math.inf)
    plates = [femref.Geometry(crack="plate", a_c=0.5, a_t=0.5, width=w) for w in widths]
    table = table_of(lambda g: 1 + 2 / g.width**2, plates)
    found = table.reference(wf.Flaw(crack="plate", a=5, c=10, t=10, width=300))
    assert found.main.G[0] == pytest.approx(1 + 2 / 30**2, rel=1e-4)
    with pytest.raises(wf.InputError, match="W/t 4 to inf"):
        table.reference(wf.Flaw(crack="plate", a=5, c=10, t=10, width=30))
    pipes = [femref.Geometry(ri_t=2, a_c=0.5, a_t=0.5, cracks=n) for n in (2, 4)]
    with pytest.raises(wf.InputError, match="has no crack of the type"):
        table_of(lambda g: 1.0, pipes).reference(wf.Flaw(a=5, c=10, t=10, ri=20, cracks=3))


def test_a_function_reaches_the_workers_and_a_changed_one_is_noticed(tmp_path):
    slope = [2.0]
    study = {
        "geometries": [ring(0.3)],
        "loads": {"own": lambda x, z: slope[0] * x},
        "report": False,
    }
    row = femref.run(femref.Study(**study), tmp_path, progress=False).to_frame().iloc[0]
    assert row["Y_own"] == pytest.approx(2 * row["Y1"], rel=1e-6)
    assert femref.run(femref.Study(**study), tmp_path, progress=False).computed == 0
    slope[0] = 2.001
    with pytest.raises(wf.InputError, match="the load own has been changed"):
        femref.run(femref.Study(**study), tmp_path, progress=False)


@pytest.mark.parametrize("formula", ["open('f')", "x.real", "x/a", "1 -", "log(x - 1)", "9^9^9"])
def test_a_formula_that_is_not_finite_arithmetic_is_refused(formula):
    with pytest.raises(wf.InputError, match="the load weld"):
        femref.Study(geometries=[ring(0.3)], loads={"weld": formula})


def test_an_extension_joins_the_atlas_and_has_its_own_load(bench):
    bench.write(DEEP)
    deep = run(bench).table()
    both, load = [wf.open_atlas(), deep], wf.Membrane(5)

    def crack(a):
        return wf.Flaw(a=a, c=math.inf, t=10, ri=20)

    def life(start, end, source):
        cycle, stop = wf.Cycle(wf.Membrane(0), load), wf.Stop(a_t=end)
        return wf.grow(crack(start), cycle, wf.Paris(1e-11, 3), stop=stop, source=source)

    whole, parts = life(8, 0.94, both), (life(8, 0.9, None), life(9, 0.94, deep))
    assert whole.a == pytest.approx(9.4)
    assert whole.cycles == pytest.approx(sum(part.cycles for part in parts), rel=1e-3)
    assert 0 < whole.to_dict()["jump"] < 1e-3
    assert "a/t = 0.9, Ri/t = 2, G jumps by" in whole.source
    K = wf.sif(crack([8.0, 9.3]), load, both).K_deepest
    assert K[0] == pytest.approx(wf.sif(crack(8), load).K_deepest)
    critical = wf.critical_size(crack(5), load, K[1], both)
    assert (critical.a, critical.jump) == pytest.approx((9.3, whole.jump), abs=1e-6)
    assert "--a-t 0.9:0.95" in life(8, 0.94, None).reason

    named = wf.sif(crack(9.3), wf.NamedLoad("weld", 5), deep).K_deepest
    assert named == pytest.approx(
        wf.sif(crack(9.3), lambda x: 5 - 10 * (x / 9.3) ** 2, deep).K_deepest, rel=2e-3
    )

    high = [
        replace(r, values={k: 1.05 * v for k, v in r.values.items()}, case=None) for r in deep.rows
    ]
    with pytest.warns(wf.AccuracyWarning, match="the sources disagree"):
        wrong = wf.sif(crack(9.3), load, [wf.open_atlas(), Table.from_rows("high", high)])
    assert np.isclose(wrong.jump, 0.05, rtol=0.03)
