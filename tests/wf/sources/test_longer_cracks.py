"""The atlas between its longest solved ellipses and the infinitely long crack."""

import json
import warnings

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from femref.meshing.swept.settings import QUALITIES
from femref.solving.analysis import Request
from femref.solving.solve import settings_for, solve_swept
from wf.cli import main
from wf.weights.moments import FIELD_TERMS

WALLS = [{"crack": "plate"}] + [
    {"crack": crack, "side": side, "ri": 40}
    for crack in ("axial", "circumferential")
    for side in ("inside", "outside")
]
BURIED = {"crack": "plate", "shape": "buried", "d": 0.4}
OTHERS = [
    BURIED,
    BURIED | {"crack": "axial", "side": "outside", "ri": 5},
    {"crack": "sphere", "ri": 40},
    {"crack": "embedded"},
    {"crack": "pair"},
]


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


@pytest.mark.parametrize("wall", WALLS, ids=str)
@pytest.mark.parametrize("a", [0.1, 0.5])
def test_K_is_smooth_beyond_the_longest_solve(wall, a):
    c = min(256 * a, 50) * np.array([0.98, 0.99, 1, 1.01, 1.02])
    result = wf.sif(wf.Flaw(a=a, c=c, t=1, **wall), wf.Membrane(100), angles=[0, 40, 90])
    assert (np.abs(np.diff(result.K_front, 2, axis=0)) < 2e-4 * result.K_front[0]).all()
    for k in (0, -1):
        alone = wf.sif(wf.Flaw(a=a, c=c[k], t=1, **wall), wf.Membrane(100))
        assert alone.K_max == pytest.approx(result.K_max[k], rel=1e-9)


def test_a_longer_crack_agrees_with_a_direct_solve(solved):
    with pytest.warns(wf.AccuracyWarning, match="outside the verified range"):
        direct = solved("standard", ri_t=20, a_c=0.002, a_t=0.25)
    reference = wf.open_atlas().reference_of(direct.geometry)
    for angle, tolerance in ((90, 2e-3), (30, 2e-3), (0, 0.02)):
        G, found = direct.G(angle)[0], reference.at(angle)
        assert pytest.approx(G, abs=tolerance * G[0]) == found.G
        assert abs(found.G[0] - G[0]) < found.error[0] + direct.error(angle)[0, 0]


def test_a_deep_seam_flaw_needs_the_correction_to_meet_a_direct_solve():
    geometry = wf.Geometry(ri_t=150, side="outside", a_t=0.85, a_c=0.0014, nu=0.27)
    request = Request({"steep": lambda x, z: np.exp(-5 * x)})
    (direct,) = solve_swept(
        geometry, settings_for(geometry, QUALITIES["standard"], False), request, 1
    )
    atlas, angles = wf.open_atlas().select(nu=0.27), [90, 60, 20]
    flaw, G0 = wf.Flaw.of(geometry), direct.G(angles)[:, 0]
    scale = flaw.normaliser * flaw.units.K_factor
    steep = direct.loads["steep"].at(angles)[:, 0]
    for load, G in ((wf.Membrane(1), G0), (lambda x: np.exp(-5 * x / 0.85), steep)):
        result = wf.sif(flaw, load, atlas, angles=angles)
        assert (np.abs(result.K_front / scale - G) < 0.01 * G0).all()
        assert not result.beyond_solves
    assert atlas.with_corrections(()).reference(flaw).deepest.G[0] > 1.03 * G0[0]


@pytest.mark.parametrize("wall", WALLS, ids=str)
def test_the_correction_for_length_keeps_the_family_and_its_slope(wall):
    flaw = wf.Flaw(a=0.88, c=[5, 50, 50.01, 100], t=1, **wall)
    plain, corrected = (
        atlas.reference(flaw).at(50).moments(10)
        for atlas in (wf.open_atlas().with_corrections(()), wf.open_atlas())
    )
    assert np.array_equal(corrected[:2], plain[:2])
    assert corrected[2] - plain[1] == pytest.approx(plain[2] - plain[1], rel=0.02, abs=1e-7)
    assert corrected[3] != pytest.approx(plain[3], rel=1e-3)


@pytest.mark.parametrize("crack", ["axial", "circumferential"])
def test_beyond_the_solved_radii_a_long_crack_tends_to_that_in_a_plate(crack):
    pipes = wf.Flaw(crack=crack, a=0.85, c=400, t=1, ri=[1999.99, 2000.01, 1e12])
    found, plate = map(
        wf.open_atlas().reference, (pipes, wf.Flaw(crack="plate", a=0.85, c=400, t=1))
    )
    for angle in (90, 40):
        G = found.at(angle).G
        assert G[1] == pytest.approx(G[0], rel=1e-5)
        assert G[2] == pytest.approx(plate.at(angle).G, rel=5e-3)
    assert found.beyond_solves.tolist() == [False, True, True]


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
def test_K_keeps_rising_as_a_deep_crack_closes_round_a_thick_pipe(solved):
    direct = solved("draft", crack="circumferential", side="outside", ri_t=0.5, a_t=0.9, a_c=0.193)
    found = wf.open_atlas().reference_of(direct.geometry).deepest.G[0]
    assert found == pytest.approx(direct.G(90)[0, 0], rel=0.01)


def test_each_section_of_an_infinitely_long_ellipse_is_a_long_crack():
    """The section at 30 degrees has half the depth, and only the stress at its z acts on it."""
    found = wf.open_atlas().reference(wf.Flaw(crack="plate", a=0.6, c=1e9, t=1)).at(30)
    long = wf.open_atlas().reference(wf.Flaw(crack="plate", a=0.3, c=np.inf, t=1)).deepest
    G = 0.5 ** (0.5 + np.arange(5)) * long.G
    assert pytest.approx(G, rel=1e-5) == found.G
    moments = dict(zip(FIELD_TERMS, found.moments(len(FIELD_TERMS)), strict=True))
    assert moments[1, 1] == pytest.approx((2 * G[1] - G[0]) * 0.75**0.5, rel=1e-5)


def test_a_large_error_estimate_gives_a_warning_and_there_is_no_T_stress():
    line = "sif --t 1 --a 0.85 --c 120 --membrane 1"
    assert "longer than the atlas's solves" in run(f"{line} --ri 3000").stderr
    refusal = run(f"{line} --ri 1500 --t-stress")
    assert refusal.exit_code == 2
    assert "--t-stress --save case.json" in refusal.stderr


def test_a_crack_whose_ends_nearly_meet_is_compared_with_the_360_degree_crack():
    """Outside a thick pipe the 360-degree crack is no bound: the shorter one bends the pipe."""
    line = "sif --crack circumferential --side outside --ri 40 --t 40 --a 24 --membrane 1 --json"
    part, whole = (run(f"{line} --c {c}") for c in (240, "inf"))
    K = [json.loads(result.stdout)["K_deepest"] for result in (part, whole)]
    assert 1.1 < K[0] / K[1] < 1.2
    assert "K at the surface point is unknown" in part.stderr
    assert run(f"{line} --c 252").exit_code == 2


def test_a_table_warns_of_each_crack_that_is_longer_than_the_solves():
    warnings = run("table --ri-t 3000 --a-c 0.001,0.1 --a-t 0.8").stderr.split("warning: ")[1:]
    assert len(warnings) == 1
    assert "a/c 0.001, a/t 0.8: this crack is longer than the atlas's solves" in warnings[0]


@pytest.mark.parametrize("wall", OTHERS, ids=str)
def test_K_under_a_gradient_keeps_its_slope_at_the_longest_solve(wall):
    c = 0.3 * 32 * np.array([0.998, 0.999, 1.001, 1.002])
    flaw = wf.Flaw(a=0.3, c=c, t=1, **wall)
    K = wf.sif(flaw, lambda x: 1 + 20 * x, angles=[0, 40, 90]).K_front
    before, after = K[1] - K[0], K[3] - K[2]
    assert after == pytest.approx(before, rel=0.02, abs=1e-7 * K.max())


@pytest.mark.parametrize("wall", [{"crack": "embedded"}, {"crack": "sphere", "ri_t": 30}], ids=str)
def test_G1_over_G0_at_the_end_of_a_crack_falls_with_the_aspect_ratio(solved, wall):
    direct = solved("standard", a_c=1 / 32, a_t=0.2, **wall)
    with warnings.catch_warnings(action="ignore"):
        longer = solved("standard", a_c=1 / 64, a_t=0.2, **wall)
    G, found = longer.G(0)[0], wf.open_atlas().reference_of(longer.geometry).at(0).G
    assert G[1] / G[0] < 0.8 * direct.G(0)[0, 1] / direct.G(0)[0, 0]
    assert found[1:] / found[0] == pytest.approx(G[1:] / G[0], abs=1.5e-3)


@pytest.mark.parametrize(("angle", "tip"), [(30, "deepest"), (-30, "near")])
def test_each_section_of_an_infinitely_long_buried_ellipse_is_a_long_crack(angle, tip):
    def load(x):
        return np.exp(-3 * x)

    found = wf.sif(wf.Flaw(a=0.3, c=1e7, t=1, **BURIED), load, angles=[angle]).K_front[0]
    long = wf.sif(wf.Flaw(a=0.15, c=np.inf, t=1, **BURIED), load)
    assert found == pytest.approx(getattr(long, f"K_{tip}"), rel=1e-4)


def test_a_sphere_still_takes_no_more_than_half_its_circumference():
    refusal = run("sif --crack sphere --ri 10 --t 1 --a 0.1 --c 20 --membrane 1")
    assert refusal.exit_code == 2
    assert "of the circumference is beyond the range" in refusal.stderr


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
@pytest.mark.parametrize(
    ("crack", "beyond", "extrapolated"),
    [
        ("--ri 400 --a 2 --c 500", False, False),
        ("--ri 400 --a 2 --c 520", False, False),  # Beyond a/c = 1/256, among the further solves.
        ("--ri 400 --a 20 --c 2100", False, False),  # Beyond c = 50 t, and likewise.
        ("--ri 400 --a 20 --c 90000", True, False),
        ("--crack plate --a 20 --c 41000", True, False),  # Beyond c = 1000 t.
        ("--ri 400 --a 20 --c inf", False, False),
        ("--ri 100 --a 20 --c 300 --crack circumferential", True, False),  # 95% of the way round.
        ("--crack plate --shape buried --d 20 --a 2 --c 70", True, False),
        ("--ri 400 --a 0.1 --c 0.2", True, False),  # Below a/t = 0.003.
        ("--ri 400 --a 10 --c 4 --extrapolate", True, True),
        ("--ri 400 --shape through --c 100", False, False),
    ],
)
def test_json_marks_a_value_beyond_all_solves(crack, beyond, extrapolated):
    found = json.loads(run(f"sif --t 40 {crack} --membrane 100 --json").stdout)
    assert found["beyond_solves"] is beyond and found["extrapolated"] is extrapolated


def test_each_crack_of_an_array_is_marked_separately():
    result = wf.sif(wf.Flaw(a=2, c=[600, 50_000], t=40, crack="plate"), lambda x: 1 + 0 * x)
    assert result.beyond_solves.tolist() == [False, True]


def test_a_table_marks_its_rows_beyond_all_solves_and_can_be_read_again(tmp_path):
    line = "table --crack plate --a-t 0.1,0.12 --a-c"
    assert "beyond_solves" not in run(f"{line} 0.01,0.1 --csv").stdout
    assert "beyond_solves" in run(f"{line} 0.00005,0.1").stdout
    run(f"{line} 0.00005,0.1 -o {tmp_path / 'table.csv'}")
    marks = [row.split(",")[-1] for row in (tmp_path / "table.csv").read_text().splitlines()]
    assert marks == ["beyond_solves", "1", "1", "0", "0"]
    flaw = wf.Flaw(a=4, c=40, t=40, crack="plate")
    assert wf.sif(flaw, lambda x: 1 + 0 * x, wf.read_table(tmp_path / "table.csv")).K_deepest > 0
