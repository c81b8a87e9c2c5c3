"""`wf` on the other shapes, against closed forms and direct solves of the same stress."""

import csv
import json
import math
import shlex
from functools import cache

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.integrate import quad

import femref
import wf
from studies.independent import boxy_front
from wf.cli import main
from wf.sources.table import values_of

pytestmark = pytest.mark.filterwarnings("ignore:.*negative:wf.AccuracyWarning")

T = 20
ROOT_METRE = math.sqrt(1e-3)
BURIED, THROUGH = {"shape": "buried"}, {"shape": "through"}
CASES = {
    "penny": {"crack": "plate", "a_c": 1, "a_t": 0.03, "d_t": 0.5} | BURIED,
    "griffith": {"crack": "plate", "a_c": 0, "a_t": 0.01, "d_t": 0.5} | BURIED,
    "plane": {"crack": "plate", "c_t": 2, "nu": 0} | THROUGH,
    "buried": {
        "crack": "circumferential",
        "side": "outside",
        "ri_t": 3,
        "a_c": 0.5,
        "a_t": 0.2,
        "d_t": 0.3,
    }
    | BURIED,
    "through": {"crack": "circumferential", "ri_t": 10, "c_t": 8} | THROUGH,
    "measured": {"crack": "sphere", "ri_t": 5, "front": boxy_front(0.4, 0.5, 0.12)},
    "ring": {"crack": "circumferential", "ri_t": 5, "a_c": 0, "a_t": 0.5},
}
PRESSURES = {
    "profile": lambda x, z: np.exp(-2 * x) + np.cos(3 * x),
    "field": lambda x, z: np.exp(z - 1) * np.cos(2 * x),
    "mirrored": lambda x, z: np.exp(-z - 1) * np.cos(2 * x),
}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """A case's solution, a flaw of its ratios, its source and its path."""
    folder = tmp_path_factory.mktemp("shapes")

    @cache
    def solve(name):
        g, path = wf.Geometry(**CASES[name]), folder / f"{name}.json"
        loads = {} if g.is_long else PRESSURES
        solution = femref.solve(g, "draft", weight_function=True, loads=loads)
        solution.save(path)
        return solution, flaw_of(g), wf.open_source(path), path

    return solve


def flaw_of(g):
    sizes = {"a": g.a_t, "c": g.c_t, "d": g.d_t, "ri": g.ri_t, "t": 1}
    sizes = {name: ratio * T for name, ratio in sizes.items() if ratio}
    return wf.Flaw(crack=g.crack, side=g.side, shape=g.shape, **sizes)


def run(line):
    return CliRunner().invoke(main, shlex.split(line.replace("\\", "/")), catch_exceptions=False)


def test_a_small_penny_under_a_linear_stress_has_sneddons_K(case):
    _, flaw, source, _ = case("penny")
    a, angles = float(flaw.a), np.array([-90, -20, 0, 45, 90, 200])
    result = wf.sif(flaw, lambda x: 100 + 60 * (x - 10) / a, source, angles=angles)
    exact = 2 * math.sqrt(a / math.pi) * ROOT_METRE * (100 + 40 * np.sin(np.radians(angles)))
    assert result.K_front == pytest.approx(exact, rel=0.005)
    assert list(result.points.values()) == pytest.approx(exact[[0, 2, 4]], rel=0.005)
    assert (result.K_max, result.angle_max) == (result.K_deepest, 90)


@pytest.mark.parametrize("edge", [-0.6, 0.1, 0.95])
def test_a_step_on_a_small_long_crack_has_griffiths_K(case, edge):
    _, flaw, source, _ = case("griffith")
    x = 10 + edge * float(flaw.a)
    result = wf.sif(flaw, wf.Profile([0, x, x, T], [0, 0, 100, 100]), source)
    unit = 100 * math.sqrt(flaw.a / math.pi) * ROOT_METRE
    exact = [unit * (math.acos(edge) + tip * math.sqrt(1 - edge**2)) for tip in (-1, 1)]
    assert [result.K_near, result.K_deepest] == pytest.approx(exact, abs=0.001 * math.pi * unit)
    assert result.K_end is None


def test_a_plane_through_crack_has_griffiths_K_and_area(case):
    _, flaw, source, _ = case("plane")

    def stress(x, z):
        return 100 * np.exp(z / 40)

    uniform, uneven = (wf.sif(flaw, s, source, young=2e5) for s in (wf.Membrane(100), stress))
    unit = math.sqrt(math.pi * 40) * ROOT_METRE
    assert [*uniform.points.values(), uniform.K_max] == pytest.approx([100 * unit] * 4, rel=0.005)
    assert uniform.area == pytest.approx(2 * math.pi * 40**2 * 100 / 2e5, rel=0.005)
    for side, key in ((1, "K_middle_plus"), (-1, "K_outside_minus")):
        mean = quad(lambda u, s=side: stress(0, 40 * math.cos(u)) * (1 + s * math.cos(u)), 0, np.pi)
        assert uneven.to_dict()[key] == pytest.approx(mean[0] / math.pi * unit, rel=0.005)
    opened = quad(lambda z: stress(0, z) * 4 * math.sqrt(40**2 - z**2) / 2e5, -40, 40)[0]
    assert uneven.area == pytest.approx(opened, rel=0.005)


@pytest.mark.parametrize("name", ["buried", "through", "measured"])
@pytest.mark.parametrize("load", ["profile", "field"])
def test_any_stress_gives_the_K_of_its_direct_solve(case, name, load):
    solution, flaw, source, _ = case(name)
    shape = solution.geometry.outline

    def stress(x, z):
        return 100 * PRESSURES[load](*shape.load_coordinates(x / T, z / T))

    places, unit = np.linspace(*shape.span(), 7), 100 * flaw.normaliser * ROOT_METRE
    given = stress if load == "field" else lambda x: stress(x, 0 * x)
    result = wf.sif(flaw, given, source, angles=places)
    direct = unit * solution.loads[load].at(np.linspace(*shape.span(), 91))[:, 0]
    limit = 0.003 * np.abs(direct).max()
    assert result.K_front == pytest.approx(direct[::15], abs=limit)
    kept = [0, *range(2, 89), 90]  # Nearer a free surface the end value stands for the pointwise.
    assert result.K_max == pytest.approx(direct[kept].max(), abs=limit)
    for point in (p for p, at in shape.points.items() if load == "field" and abs(at) != 90):
        other = unit * solution.loads["mirrored"].named(point)[0]
        assert result.to_dict()[f"K_{point}_minus"] == pytest.approx(other, abs=limit)


@pytest.mark.parametrize("name", ["buried", "through", "ring"])
def test_pipe_bending_gives_the_solvers_own_value(case, name):
    solution, flaw, source, _ = case(name)
    result = wf.sif(flaw, wf.PipeBending(100), source, young=2e5)
    for point, K in result.points.items():
        G = solution.loads["bending"].named(point)[0]
        assert pytest.approx(100 * G * flaw.normaliser * ROOT_METRE, rel=1e-4) == K
    if result.area is not None:
        area = solution.loads["bending"].named("area")[0] * 2 * math.pi * flaw.c**2 * 100 / 2e5
        assert result.area == pytest.approx(area, rel=1e-4)


def test_a_360_degree_crack_takes_the_resultant_of_its_moments(case):
    """The independent calculation has G0 = 1.5930, and 1.3456 under bending."""
    _, flaw, source, _ = case("ring")
    unit = flaw.normaliser * ROOT_METRE
    load = wf.Membrane(100) + wf.PipeBending(-50, 40) + wf.PipeBending(20)
    result = wf.sif(flaw, load, source)
    expected = unit * (159.30 + 50 * 1.3456 * np.array([1, 1, -1]))
    assert [result.K_deepest, result.K_max, result.K_opposite] == pytest.approx(expected, rel=0.003)
    with pytest.warns(wf.AccuracyWarning, match="far side of the pipe"):
        wf.sif(flaw, wf.PipeBending(50), source)


@pytest.mark.parametrize("name", ["buried", "through"])
def test_the_polynomial_method_is_exact_for_a_quartic(case, name):
    _, flaw, source, _ = case(name)
    load = wf.Polynomial([100, 30, -200, 80, 150])
    result = wf.sif(flaw, load, source, method="polynomial").to_dict()
    for point in flaw.outline.points:
        assert result[f"K_{point}"] == pytest.approx(result[f"fe_{point}"], rel=1e-6)
    with pytest.raises(wf.InputError, match="is for surface cracks"):
        wf.sif(flaw, load, source, method="universal")


def test_the_point_weight_function_of_a_buried_penny(case):
    solution, _, source, _ = case("penny")
    x, z = np.array([0.0, -0.5, 0.3]), np.array([0.0, 0.2, -0.6])
    exact = np.sqrt(1 - x**2 - z**2) / (np.pi**1.5 * ((x + 1) ** 2 + z**2))
    found = wf.point_weight_function(source, solution.geometry, -90)(0.5 / 0.03 + x, z, 1)
    assert found == pytest.approx(exact, rel=0.03)


def test_a_measured_front_needs_its_own_sizes_and_a_field_that_covers_it(case):
    _, flaw, source, _ = case("measured")
    with pytest.raises(wf.InputError, match="holds a measured front"):
        wf.sif(wf.Flaw(crack="sphere", ri=100, t=T, a=8, c=17), wf.Membrane(100), source)
    phi = np.linspace(0, np.pi, 41)
    ellipse = wf.Field(8.1 * np.sin(phi), 16.2 * np.cos(phi), np.full(41, 100))
    with pytest.raises(wf.InputError, match="do not enclose"):
        wf.sif(flaw, ellipse, source)


def test_the_command_on_a_through_crack(case):
    solution, _, _, path = case("through")
    crack = f"sif --crack circ --shape through-wall --ri 200 --t 20 --c-t 8 --table {path}"
    found = json.loads(run(f"{crack} --pressure 10 --young 200GPa --json").stdout)
    stress = 10 + 10 * 200**2 / (220**2 - 200**2)
    for point in ("inside", "middle", "outside"):
        K = stress * solution.named(point)[0] * math.sqrt(math.pi * 0.16)
        assert found[f"K_{point}"] == pytest.approx(K)
    assert found["area"] == pytest.approx(
        solution.named("area")[0] * 2 * math.pi * 160**2 * stress / 2e5
    )
    assert 0 < found["error_area"] < 0.05 * found["area"]
    bent = run(f"{crack} --bending 100")
    assert "K at the outside point is negative: the faces would touch" in bent.stderr
    assert "--young E adds the opening area" in bent.stderr
    assert "is not from 0.5 to 2000 GPa" in run(f"{crack} --membrane 9 --young 200").stderr


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Buried 360-degree cracks, which are quick to solve, in a table with their cases."""
    folder, rows = tmp_path_factory.mktemp("study"), []
    for k, (a_t, d_t) in enumerate((a, d) for a in (0.05, 0.12, 0.2) for d in (0.35, 0.45, 0.55)):
        solution = femref.solve(ring(a_t, d_t), "draft", weight_function=True)
        solution.save(folder / f"{k}.json")
        rows.append(solution.geometry.to_dict() | values_of(solution) | {"case": f"{k}.json"})
    with (folder / "table.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return folder


def ring(a_t, d_t):
    return wf.Geometry(crack="circumferential", ri_t=5, a_c=0, a_t=a_t, d_t=d_t, **BURIED)


def test_a_study_is_interpolated_over_the_shapes_own_ratios(study, tmp_path):
    femref.solve(ring(0.16, 0.4), "draft", weight_function=True).save(tmp_path / "own.json")
    flaw = flaw_of(ring(0.16, 0.4))
    load = wf.Profile([0, 7, 7, T], [300, 200, 50, 80]) + wf.PipeBending(40)
    found, direct = (wf.sif(flaw, load, wf.open_source(p)) for p in (study, tmp_path / "own.json"))
    for point, K in direct.points.items():
        assert abs(found.points[point] - K) < min(found.errors[point], 0.005 * K)


@pytest.mark.filterwarnings("ignore:the fit of")
def test_a_table_without_its_cases_and_a_fit_still_follow_a_jump(study, tmp_path):
    (tmp_path / "table.csv").write_bytes((study / "table.csv").read_bytes())
    flaw, load = flaw_of(ring(0.12, 0.45)), wf.Profile([0, 8, 8, T], [300, 200, 50, 80])
    whole = wf.sif(flaw, load, wf.open_source(study))
    with pytest.warns(wf.AccuracyWarning, match="from G0 to G4 alone"):
        bare = wf.sif(flaw, load, wf.open_source(tmp_path))
    fitted = wf.sif(flaw, load, wf.fit(wf.read_table(study)))
    assert bare.points == pytest.approx(whole.points, rel=0.002)
    assert fitted.points == pytest.approx(whole.points, rel=0.01)


def test_a_study_is_continued_only_a_short_way(study, tmp_path):
    direct, source = femref.solve(ring(0.21, 0.35), "draft"), wf.open_source(study)
    flaw = flaw_of(direct.geometry)
    with pytest.warns(wf.AccuracyWarning, match="extrapolated"):
        result = wf.sif(flaw, wf.Membrane(100), source, extrapolate=True)
    K = 100 * direct.named("near")[0] * flaw.normaliser * ROOT_METRE
    assert result.K_near == pytest.approx(K, rel=0.01)
    with pytest.raises(wf.InputError, match="too far to extrapolate"):
        wf.sif(flaw_of(ring(0.3, 0.35)), wf.Membrane(100), source, extrapolate=True)


def test_a_curve_of_a_buried_crack_has_a_row_at_each_jump(study, tmp_path):
    (tmp_path / "clad.csv").write_text("x [mm],stress [MPa]\n0,300\n6.5,300\n6.5,100\n20,100\n")
    result = run(
        f"curve --crack circ --shape buried --ri 100 --t 20 --d 9 --c inf --a-from 1 --a-to 4 "
        f"--points 4 --profile {tmp_path / 'clad.csv'} --table {study} --plot {tmp_path / 'K.png'}"
    )
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [float(row["a [mm]"]) for row in rows] == [1, 2, 2.5, 3, 4]
    near, deepest = (float(rows[-1][f"K_{p} [MPa m^0.5]"]) for p in ("near", "deepest"))
    assert near > 1.5 * deepest


def test_a_list_mixes_shapes(case, study):
    columns = {
        "shape": ["surface", "buried", "through", "through", "through"],
        "a": [4, 2, "", "", ""],
        "d": ["", 9, "", "", ""],
        "c": [10, "inf", 160, 4, 160],
        "ri": [100, 100, 200, 200, 200],
        "table": ["", study, case("through")[3], "", ""],
    }
    listed = wf.read_flaws(columns, crack="circ", t=T, membrane=100, young="200GPa").sif()
    single = wf.sif(case("through")[1], wf.Membrane(100), case("through")[2], young=2e5)
    assert (listed["K_outside"][2], listed["area"][2]) == (single.K_outside, single.area)
    assert np.isnan(listed["K_near"]).tolist() == [True, False, True, True, True]
    assert [bool(text) for text in listed["problem"]] == [False, False, False, True, False]
    assert "--shape through --c-t 0.2 --ri-t 10" in listed["problem"][3]
    assert listed["K_outside"][4] == pytest.approx(single.K_outside, rel=0.01)
