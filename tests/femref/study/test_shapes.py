"""Studies of buried, through-wall and measured cracks, and of spheres."""

import numpy as np
import pytest

import femref
import wf

MIXED = """
crack = ["axial", "sphere"]
shape = ["surface", "BURIED", "through"]
side = ["inside", "outside"]
ri_t = 10
a_c = 0.5
a_t = [0.1, 0.35]
d_t = 0.3
c_t = [1, 2, 4]
"""


def test_each_shape_takes_only_its_own_keys(bench):
    study = femref.read_study(bench.write(MIXED))
    counts = {
        s: sum(g.shape == s for g in study.geometries) for s in ("surface", "buried", "through")
    }
    assert counts == {"surface": 8, "buried": 4, "through": 6} and len(study.skipped) == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('shape = "through"\nc_t = 1\na_t = 0.5', "a_t does not apply to shape = through"),
        ('shape = "through"\nc_t = 1\nside = "outside"', "side does not apply"),
        ('shape = "through"\nc_t = 1\nangles = [0, 45]', "x/t = 45"),
        ('shape = "buried"\na_c = 1\na_t = 0.1', "d_t is missing"),
        ("a_c = 1\na_t = 0.1\nd_t = 0.5", "d_t does not apply to shape = surface"),
    ],
)
def test_keys_that_do_not_suit_the_shape_are_refused(bench, text, message):
    with pytest.raises(wf.InputError, match=message):
        femref.read_study(bench.write(f"ri_t = 10\n{text}"))


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
def test_tables_fits_and_report_of_every_shape(bench):
    bench.solver = __import__("stand_in").smooth
    bench.write(MIXED.replace('["axial", "sphere"]', '"sphere"'), "")
    results = bench.run()
    through = next(s for s in results.solutions() if s.geometry.c_t == 2)
    (row,) = (row for row in bench.rows() if row["c_t"] == "2")
    assert (row["shape"], row["a_t"], row["side"], row["Y0"]) == ("through", "", "", "")
    assert float(row["G1_area"]) == pytest.approx(through.named("area")[1])
    for source in (results.table(), wf.open_source(bench.out / "fit.json")):
        found = source.reference(through.geometry).points["outside"]
        assert np.all(np.abs(found.G - through.named("outside")) <= found.error)
    assert not [note for note in results.notes if "could not be drawn" in note]
    assert "G0_middle" in results.to_text() and "G0_near" in (bench.out / "report.html").read_text()
    namespace = {}
    exec(wf.export_fit(results.fit, "python"), namespace)
    factors = namespace["sphere_through_nu_0_3"](c_t=2, ri_t=10)
    assert factors["G0_outside"] == pytest.approx(found.G[0])


def test_a_reference_for_a_through_crack(bench):
    bench.solver = __import__("stand_in").smooth
    results = bench.reference(shape="through", ri_t=10, c_t=(0.5, 8), tolerance=0.005)
    assert results.ok and results.fit.solutions[0].proof.errors["G0_area"] < 0.005


def test_fronts_of_points_get_rows_that_wf_does_not_take_for_ellipses(bench):
    phi = np.linspace(0, np.pi / 2, 9)
    for name, power in (("round", 1), ("full", 0.9)):
        points = [f"{0.4 * np.sin(p) ** power:.6f},{np.cos(p):.6f}" for p in phi]
        (bench.root / f"{name}.csv").write_text("\n".join(["x/t,z/t", *points]))
    bench.write('crack = "plate"\nfront = ["round.csv", "full.csv"]', "report = false\n")
    assert bench.run().rows == 2 and {row["shape"] for row in bench.rows()} == {"front"}
    with pytest.raises(wf.InputError, match="that row's saved case"):
        wf.open_source(bench.out)
