"""`--extrapolate`, and the remedies that a refusal names."""

import json
import shlex
import warnings

import numpy as np
import pytest
from click.testing import CliRunner

import femref
import wf
from wf.cli import main
from wf.sources.advice import MissingCrackError, Purpose
from wf.sources.atlas import series

pytestmark = pytest.mark.filterwarnings("ignore:extrapolated")


def run(line):
    return CliRunner().invoke(main, ["sif", *shlex.split(line)])


def test_a_very_long_flaw_nears_the_long_crack():
    line = "--side outside --ri 300 --t 12 --a 3 --pressure 7 --json"
    K = json.loads(run(f"{line} --c 900").stdout)["K_deepest"]
    assert 24.6 < K <= json.loads(run(f"{line} --c inf").stdout)["K_deepest"] < 24.9


def test_a_source_with_a_long_crack_is_interpolated_to_it(data):
    """The sample's values are made up."""
    atlas = wf.open_source(data / "atlas-format-2.npz")
    flaws = [wf.Flaw(crack="plate", t=12, a=3, c=c) for c in (96, 192, np.inf)]
    edge, between, long = (
        atlas.reference(flaw, extrapolate=True).deepest.G[0] / np.sqrt(flaw.Q) for flaw in flaws
    )
    assert between == pytest.approx((edge + long) / 2, rel=1e-3) != edge
    with pytest.raises(wf.InputError, match="--c inf, which is the safe bound"):
        atlas.reference(flaws[1])


@pytest.mark.filterwarnings("ignore:this crack is longer", "ignore:the atlas has few solves")
@pytest.mark.parametrize("a_t", [0.005, 0.01, 0.05, 0.2, 0.5, 0.8, 0.9])
@pytest.mark.parametrize(
    "body",
    [{"crack": "plate"}]
    + [{"side": side, "ri": ri} for side in ("inside", "outside") for ri in (1, 1.5, 3, 25, 500)],
    ids=str,
)
def test_k_rises_with_the_length_to_the_long_cracks(body, a_t):
    def K(c):
        flaw = wf.Flaw(a=a_t, c=c, t=1, **body)
        return wf.sif(flaw, wf.Membrane(100))

    along, long = K(a_t * np.geomspace(32, 1e7, 60)), K(np.inf).K_deepest
    most = np.maximum.accumulate(along.K_deepest)
    assert (most < 1.005 * along.K_deepest).all() and most[-1] < 1.005 * long  # The atlas's error.
    assert along.K_deepest[-1] == pytest.approx(long, rel=1e-4)


@pytest.mark.parametrize(
    "ratios",
    [
        {"ri_t": 10, "a_c": 0.5, "a_t": 0.92},
        {"ri_t": 0.35, "a_c": 0.5, "a_t": 0.5},
        {"ri_t": 10, "a_c": 3, "a_t": 0.5},
        {"crack": "sphere", "ri_t": 30, "a_c": 0.025, "a_t": 0.3},
        {"crack": "plate", "a_c": 0, "a_t": 0.92},
    ],
    ids=str,
)
def test_extrapolation_from_each_edge_is_close_to_a_direct_solve(monkeypatch, solved, ratios):
    evaluate = series.evaluate

    def inside_only(terms, coefficients, cube):
        assert np.abs(cube).max() <= 1 + 1e-12
        return evaluate(terms, coefficients, cube)

    monkeypatch.setattr(series, "evaluate", inside_only)
    reference = wf.open_atlas().reference(femref.Geometry(**ratios), extrapolate=True)
    with warnings.catch_warnings(action="ignore", category=wf.AccuracyWarning):
        direct = solved(**ratios)
    assert reference.deepest.G[0] == pytest.approx(direct.Y0, rel=0.03)
    assert direct.F0 is None or reference.surface.G[0] == pytest.approx(direct.F0, rel=0.04)


@pytest.mark.parametrize("name", ["table-format-1.csv", "fit-format-1.json", "case-format-1.json"])
@pytest.mark.filterwarnings("ignore:the formulas are not validated")
def test_tables_fits_and_cases_are_extrapolated_a_short_way_only(data, name):
    source = wf.open_source(data / name)
    edge = 0.2 if "case" not in name else 0.4
    c = 20 / edge * np.array([1, 1.001, 1.2])
    K = wf.sif(
        wf.Flaw(a=20, c=c, t=40, ri=160), wf.Membrane(100), source, extrapolate=True
    ).K_deepest
    true = wf.sif(wf.Flaw(a=20, c=c, t=40, ri=160), wf.Membrane(100)).K_deepest
    assert pytest.approx(true / true[0], rel=0.05) == K / K[0]
    with pytest.raises(wf.InputError, match="too far to extrapolate"):
        wf.sif(wf.Flaw(a=20, c=900, t=40, ri=160), wf.Membrane(100), source, extrapolate=True)


def test_cracks_within_the_range_keep_their_values():
    def result(c):
        return wf.sif(wf.Flaw(a=3, c=c, t=12, ri=300), wf.Bending(100), extrapolate=True)

    mixed, alone = result([20, 1.2]), result(20)
    for name in ("K_deepest", "K_surface", "K_max", "error_deepest"):
        assert getattr(mixed, name)[0] == pytest.approx(getattr(alone, name), rel=1e-9)
    assert np.isnan(mixed.error_deepest[1])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--crack sphere --ri 300 --t 12 --a 11 --c inf", {"--extrapolate", "femref"}),
        ("--crack plate --t 40 --a 37 --c inf", {"--extrapolate", "femref"}),
        ("--crack plate --t 40 --a 37.9 --c inf", {"femref"}),
        ("--crack plate --t 40 --a 39 --c 4000", set()),
        ("--crack plate --t 40 --a 20 --c 2", set()),
        ("--ri 12 --t 40 --a 20 --c inf", {"--extrapolate", "femref"}),
        ("--ri 4 --t 40 --a 20 --c inf", set()),
        ("--crack sphere --ri 4000 --t 40 --a 20 --c 12000", {"--c inf"}),
        ("--crack pair --t 40 --a 37 --c inf", {"--extrapolate", "femref"}),
        ("--crack pair --t 40 --a 39 --c inf", set()),
        ("--crack plate --t 40 --a 20 --c inf --nu 0.15", {"femref"}),
        ("--crack plate --t 40 --a 20 --c inf --nu 0.499", set()),
        ("--ri 160 --t 40 --a 20 --c 190000 --source her-chang", set()),
    ],
)
def test_a_refusal_suggests_only_what_works(
    femref_command, monkeypatch, tmp_path, options, expected
):
    monkeypatch.chdir(tmp_path)
    line = f"{options} --membrane 100"
    refusal = run(line)
    assert (refusal.exit_code, refusal.stdout) == (2, "")
    message = refusal.stderr[refusal.stderr.index("error: ") :]
    named = {"--c inf": "with --c inf", "--extrapolate": "--extrapolate", "femref": "femref solve"}
    assert {remedy for remedy, text in named.items() if text in message} == expected
    for remedy in expected:
        if remedy == "femref":
            assert femref_command("", *shlex.split(message.splitlines()[-1])[1:]).exit_code == 0
            remedy = "--table case.json"
        assert run(f"{line} {remedy}").exit_code == 0


def test_a_type_of_crack_that_the_atlas_lacks_is_refused_with_advice_for_each_purpose(data):
    with pytest.raises(MissingCrackError, match="compute this crack") as refusal:
        wf.open_source(data / "atlas-format-3.npz").reference(wf.Flaw(a=2, c=10, t=10, ri=50))
    assert "a study that spans its sizes" in str(refusal.value.advised_for(Purpose(resizes=True)))


def test_rows_on_a_line_are_not_extrapolated_across_it(tmp_path):
    """A slope across them would be a guess: F0 came out 28% low."""
    rows = "crack,side,ri_t,a_c,a_t,Y0,Y1,F0,F1\nplate,,,0.3,0.3,1.2,0.72,0.76,0.12\n"
    (tmp_path / "line.csv").write_text(rows + "plate,,,0.4,0.25,1.15,0.7,0.83,0.13\n")
    flaw = wf.Flaw(crack="plate", t=12, a=3, c=10)
    with pytest.raises(wf.InputError, match="too far to extrapolate"):
        wf.open_source(tmp_path / "line.csv").reference(flaw, extrapolate=True)


def test_the_t_stress_is_not_extrapolated():
    line = "--crack plate --t 10 --c inf --membrane 100 --t-stress --extrapolate"
    assert run(f"{line} --a 9").exit_code == 0
    assert "T-stress is not extrapolated" in run(f"{line} --a 9.2").stderr
