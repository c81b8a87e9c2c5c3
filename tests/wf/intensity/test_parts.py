"""A crack in a user's own part: its solution, and K, critical sizes and lives from it."""

import json
import math
import shlex
import warnings
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.integrate import solve_ivp

import femref
import wf
from tests.wf import parts
from wf.cli import main
from wf.cracks.arc import FrontArc
from wf.cracks.geometry import CRACKS
from wf.cracks.part import Part
from wf.cracks.shapes import ellipse_factor
from wf.faces.cut import cut_disc
from wf.faces.ellipse import Disc, HalfDisc
from wf.solution.solution import Solution

pytestmark = pytest.mark.filterwarnings("ignore:K at .* is negative")

FLAW = wf.Flaw(crack="part", a=10, c=25, t=20)
X, Z = np.linspace(0, 20, 41), np.linspace(-30, 30, 31)
SERVICE = wf.NamedLoad("service")


def opened(solution, folder):
    solution.save(folder / "case.json")
    return wf.open_source(folder / "case.json")


def run(line):
    return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def of_function(arc, G, shear=None):
    """A solution of a/c = 1 whose five G, and any modes II and III, are functions of the angle."""
    geometry = wf.Geometry(crack="part", a_c=1, a_t=0.5, arc=arc, part=parts.BRACKET)
    angles = np.linspace(arc.start, arc.end, 8 * 7 + 1)
    values = np.outer(G(angles), np.ones(5))
    modes = shear and {"": (np.outer(shear(angles), np.ones(5)), 0 * values)}
    return parts.in_part(geometry, angles, 8, values, values, {}, modes)


@pytest.fixture(scope="module")
def half(data):
    return Solution.load(data / "case-format-1.json")


@pytest.fixture(scope="module")
def case(half, tmp_path_factory):
    return opened(parts.unfolded(half), tmp_path_factory.mktemp("case"))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    sizes = [(a_c, a_t) for a_c in (0.25, 0.4, 0.6, 0.95) for a_t in (0.1, 0.3, 0.5, 0.7)]
    folder = tmp_path_factory.mktemp("study")
    return parts.write_study(folder, [parts.made_up(*size) for size in sizes])


def made_up_K(a, c, position, stress):
    ends = parts.made_up_ends(a / c, a / 20)
    f = ellipse_factor(a / c, np.interp(position, (-1, 0, 1), (ends[0], 90, ends[1])))
    return stress * parts.made_up_G(a / c, a / 20, position) * f * math.sqrt(math.pi * a / 1000)


def test_an_unfolded_front_has_the_values_of_its_half(half):
    whole = parts.unfolded(half)
    assert whole.G([0, 180, -180, 30, 150, 450]) == pytest.approx(half.G([0, 0, 0, 30, 30, 90]))
    assert whole.to_dict()["angles"] == pytest.approx(np.arange(0, 181, 22.5))
    with pytest.raises(wf.InputError, match="give 0 to 180"):
        whole.G(200)


@pytest.mark.parametrize(
    ("ends", "fitted"),
    [
        ((-3.2, 184.1), (90, 90)),
        ((90, 180), (180, 90)),
        ((-20, 20), (0, 0)),
        ((10, 100), (100, 10)),
    ],
)
def test_each_free_end_is_the_end_of_its_own_fit(ends, fitted):
    def G(angles):
        return 2 + np.cos(angles / 9)

    solution = of_function(FrontArc(*ends), G, shear=lambda angles: G(angles) - 2)
    for end, other in zip(ends, fitted, strict=True):
        x, weights = np.polynomial.legendre.leggauss(40)
        angles = (end + other + x * (other - end)) / 2
        fit = np.polynomial.Legendre.fit(angles, G(angles), 6, w=np.sqrt(weights))(end)
        assert solution.G(round(end, 3) + 0.001)[0, 0] == pytest.approx(fit, abs=1e-4)
        assert solution.shear[""][0].at(end)[0, 0] == pytest.approx(fit - 2, abs=1e-4)


def test_the_stored_formats_open(data, tmp_path):
    solution = Solution.load(data / "case-format-4.json")
    assert solution.geometry.part == parts.BRACKET
    service = solution.to_dict([90])["loads"]["service"]
    assert service["II"]["G"][0] == pytest.approx(0.05 * service["deepest"])
    assert "Load: service, mode III" in solution.to_text()
    solution.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["format"] == 4
    result = wf.sif(FLAW, SERVICE, wf.read_table(data / "table-format-3.csv"))
    assert result.K_deepest == pytest.approx(service["deepest"] * FLAW.normaliser / 1000**0.5)
    assert "part" not in CRACKS


def test_a_loads_name_replaces_no_other_key():
    summary = parts.made_up(0.5, 0.5).to_dict()
    assert len(summary["error"]["deepest"]) == 5
    assert summary["loads"]["error"]["deepest"] == pytest.approx(10 * summary["Y0"])


@pytest.mark.parametrize(
    "load",
    [
        wf.Bending(100),
        wf.Profile([0, 6, 6, 7, 7, 20], [0, 0, 100, 100, 0, 0]),
        wf.Field(X, Z, 100 * np.exp(-((X[:, None] - 3) ** 2) / 9 - (Z + 7) ** 2 / 20)),
    ],
    ids=["bending", "band", "field"],
)
@pytest.mark.filterwarnings("ignore:the stress is rough")
def test_K_equals_that_of_the_built_in_case(case, data, load):
    angles, pipe = [0, 3, 40, 90, 160, 180], wf.Flaw(a=10, c=25, t=20, ri=80)
    expected = wf.sif(pipe, load, wf.open_source(data / "case-format-1.json"), angles=angles)
    result = wf.sif(FLAW, load, case, angles=angles)
    assert result.K_front == pytest.approx(expected.K_front, abs=2e-3 * expected.K_max)
    assert result.K_max == pytest.approx(expected.K_max, rel=1e-3)


def test_a_named_load_equals_its_stress_in_any_units(case):
    expected = wf.sif(FLAW, wf.Bending(20) + (lambda x, z: 150 + 45 * z / 25), case)
    inches = wf.Flaw(crack="part", a=10 / 25.4, c=25 / 25.4, t=20 / 25.4, units="us")
    for flaw, bending, unit in ((FLAW, 20, 1), (inches, 20 / 6.894757, 1.098843)):
        result = wf.sif(flaw, 3 * wf.NamedLoad("Service", 0.5) + wf.Bending(bending), case)
        for key in ("K_deepest", "K_surface_plus", "K_surface_minus", "K_max"):
            assert getattr(result, key) * unit == pytest.approx(getattr(expected, key), rel=3e-4)


def test_a_built_in_components_named_load_is_applied_from_its_case(data):
    source = wf.open_source(data / "case-format-2.json")
    flaw = wf.Flaw(crack="circumferential", shape="through", c=80, t=10, ri=100)
    named = wf.sif(flaw, wf.NamedLoad("bending", 100), source)
    assert named.points == pytest.approx(wf.sif(flaw, wf.PipeBending(100), source).points, rel=2e-3)


@pytest.mark.parametrize(
    ("arc", "face"), [(FrontArc(0, 180), HalfDisc()), (FrontArc(0, 360), Disc())]
)
def test_a_cut_disc_is_singular_as_the_built_in_faces_are(arc, face):
    x, place = np.linspace(0.02, 0.98, 9), np.array([[20.0], [90], [130]])
    expected = face.over_chords(0.4, np.minimum(place, 180 - place), x)
    assert cut_disc(arc).over_chords(0.4, place, x) == pytest.approx(expected)


def test_an_unsymmetric_front_agrees_with_a_direct_solve(tmp_path):
    """In axes that are turned, a semicircular crack's front runs from -25 to 155 degrees."""

    def stress(x):
        return 60 - 50 * np.tanh((x - 2) / 0.4)

    def pressure(side):
        turn = math.radians(-25)
        return lambda x, z: stress(8 * (x * math.cos(turn) + side * z * math.sin(turn)))

    geometry = wf.Geometry(crack="plate", a_c=1, a_t=0.4)
    direct = femref.solve(
        geometry, weight_function=True, loads={"+": pressure(1), "-": pressure(-1)}
    )
    flaw, angles = wf.Flaw(crack="part", a=8, c=8, t=20), np.array([0, 3, 45])
    source = opened(parts.turned(direct, -25), tmp_path)
    result = wf.sif(flaw, stress, source, angles=[*(angles - 25), *(155 - angles)])
    G = np.concatenate([direct.loads[side].at(angles)[:, 0] for side in "+-"])
    assert result.K_front == pytest.approx(G * flaw.normaliser / 1000**0.5, abs=0.01 * result.K_max)


def test_much_shear_under_the_applied_load_gives_a_warning(half, tmp_path):
    source = opened(parts.unfolded(half, shear=0.3), tmp_path)
    with pytest.warns(wf.AccuracyWarning, match="modes II and III"):
        wf.sif(FLAW, SERVICE, source)
    with warnings.catch_warnings(action="error"):
        wf.sif(FLAW, 0.1 * SERVICE + wf.Membrane(100), source)


def test_a_study_is_interpolated_at_corresponding_points(study):
    flaw = wf.Flaw(crack="part", a=[3, 8.4], c=[9, 12], t=20)
    result = wf.sif(flaw, SERVICE + wf.Bending(100), wf.open_source(study))
    for i, (a, c) in enumerate(zip(flaw.a, flaw.c, strict=True)):
        start, end = np.sin(np.radians(parts.made_up_ends(a / c, a / 20)))
        points = {"surface_plus": (-1, start), "deepest": (0, 1), "surface_minus": (1, end)}
        for key, (position, x_a) in points.items():
            expected = made_up_K(a, c, position, 150 - 10 * a * x_a)
            assert getattr(result, f"K_{key}")[i] == pytest.approx(expected, rel=3e-3)


def test_a_critical_size_and_a_life_from_a_study(study):
    source, flaw = wf.open_source(study), wf.Flaw(crack="part", a=3, c=6, t=20)
    critical = wf.critical_size(flaw, 3 * SERVICE, 30, source)
    largest = made_up_K(critical.a, critical.c, np.linspace(-1, 1, 201), 150).max()
    assert largest == pytest.approx(30, rel=2e-3)

    def rates(a, y):
        deepest, faster_end = (1e-8 * made_up_K(a, y[0], at, 100) ** 3 for at in (0, 1))
        return faster_end / deepest, 1 / deepest

    c, cycles = solve_ivp(rates, (3, 8), (6, 0), rtol=1e-8).y[:, -1]
    cycle, stop = wf.Cycle(max=2 * SERVICE), wf.Stop(a_t=0.4)
    life = wf.grow(flaw, cycle, wf.Paris(1e-11, 3), source=source, stop=stop)
    assert (life.c, life.cycles) == pytest.approx((c, cycles), rel=5e-3)


def test_a_steep_stress_between_rows_whose_ends_move_gives_a_warning(tmp_path):
    rows = []
    for a_t, start in ((0.2, 5), (0.6, 25)):
        own = parts.made_up(1, a_t)
        arc = FrontArc(start, 180 - start, face=FrontArc(0, 180).boundary)
        angles, G = np.linspace(start, 180 - start, 33), own.energy.values.samples
        rows.append(
            parts.in_part(replace(own.geometry, arc=arc), angles, 4, G, own.moments.samples, {})
        )
    source = wf.open_source(parts.write_study(tmp_path, rows))
    with pytest.warns(wf.AccuracyWarning, match="the front's ends move"):
        wf.sif(wf.Flaw(crack="part", a=8, c=8, t=20), wf.Profile([0, 1, 20], [200, 0, 0]), source)


def test_rows_of_different_parts_are_never_mixed(tmp_path):
    rows = [
        parts.made_up(0.5, a_t, Part("elbow", "abcd", 20, {"r": r}))
        for a_t, r in ((0.2, 1), (0.6, 2))
    ]
    line = f"sif --table {parts.write_study(tmp_path, rows)} --load service --a-c 0.5"
    assert "holds 2 parts" in run(f"{line} --a 8").stderr
    assert "outside the range" in run(f"{line} --a 8 --part r=2").stderr
    assert run(f"{line} --a 12 --part r=2.0").exit_code == 0
    rows[0].save(tmp_path / "other.json")
    (tmp_path / "other.json").replace(tmp_path / "cases/1.json")
    assert "run the study again" in run(f"{line} --a 12 --part r=2").stderr


@pytest.mark.parametrize(
    ("options", "refusal"),
    [
        ("--load service --t 40", "real size, with t = 20 mm"),
        ("--membrane 1 --a 9.5 --extrapolate", "never extrapolated"),
        ("--pressure 10", "needs a cylinder"),
        ("--load other", "choose from 'service'"),
        ("--load service=much", "the factor of --load service"),
        ("--load service --crack-length 50", "semi-axis c"),
        ("--load service --angles 200", "give 0 to 180"),
    ],
)
def test_refusals(data, options, refusal):
    result = run(f"sif --table {data / 'case-format-4.json'} {options}")
    assert result.exit_code == 2 and refusal in result.stderr


def test_a_named_load_may_be_steady_or_cycle(study):
    line = f"critical --table {study} --a 6 --c 15 --toughness 30 --json --load service"
    alone = json.loads(run(line).stdout)["factor"]
    beside = json.loads(run(f"{line} --load error=5 --steady error").stdout)["factor"]
    assert beside == pytest.approx(alone - 1, rel=1e-5)
    job = {"flaw": {"table": study, "a": 6, "c": 15}, "fatigue": {"C": 1e-11, "m": 3}}
    job["stop"] = {"a": 6.5}
    cycles = [
        {"min": {"load": "service"}, "max": {"load": {"service": 3}}},
        {"max": {"membrane": 100}},
    ]
    named, uniform = (wf.read_job(job | {"cycles": [cycle]}).grow().cycles for cycle in cycles)
    assert named == pytest.approx(uniform, rel=1e-3)


def test_a_field_follows_a_hollow_surface(study, tmp_path):
    rows = [f"{x},{z},{100 - 5 * x + z}\n" for x in (-1, 0, 20) for z in (-10, 10)]
    (tmp_path / "field.csv").write_text("x [mm],z [mm],stress [MPa]\n" + "".join(rows))
    result = wf.Inputs(table=study, a=6, c=10, field=tmp_path / "field.csv").sif()
    start = math.radians(parts.made_up_ends(0.6, 0.3)[0])
    expected = made_up_K(6, 10, -1, 100 - 30 * math.sin(start) + 10 * math.cos(start))
    assert result.K_surface_plus == pytest.approx(expected, rel=2e-3)
