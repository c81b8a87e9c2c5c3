"""K against values from outside the project. The full checks are in studies/verification."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from itertools import islice

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import femref
from femref import Geometry
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import QUALITIES
from femref.solving.analysis import Request, analyse
from studies import independent
from studies.sampling import random_geometries

KNOWN = independent.read()
ALL = list(KNOWN)
TYPICAL = Geometry(ri_t=4, a_c=0.4, a_t=0.5)
CASES = (
    [("draft", geometry) for geometry in ALL]
    + [("standard", ALL[k]) for k in (2, 4, 12, 17, 20, 22, 23, 25, 28)]
    + [("fine", ALL[k]) for k in (0, 14)]
)


@pytest.mark.parametrize(("quality", "geometry"), CASES, ids=str)
def test_each_quality_meets_its_accuracy(solved, quality, geometry):
    solution = solved(quality, **asdict(geometry))
    G = solution.G(independent.ANGLES)
    assert independent.shares_of_limit(G, KNOWN[geometry], quality).max() <= 1
    assert solution.displacement.deepest[:2] == pytest.approx(solution.deepest[:2], rel=0.01)
    assert not solution.warnings


def test_exact_and_classical_cases(femref_command, monkeypatch):
    # `make run` compares the two meshers on the cylinder, so a long crack may stand in for it.
    monkeypatch.setattr("femref.checks.verification.CYLINDER", Geometry(ri_t=2, a_c=0, a_t=0.3))
    result = femref_command("verify")
    assert result.exit_code == 0, result.output
    assert result.stdout.count(" ok\n") >= 20


def error_of(settings):
    with threadpool_limits(1), ThreadPoolExecutor(2) as pool:
        energy = analyse(build_mesh(TYPICAL, settings), Request(), pool).energy
    return np.abs(energy.at(independent.ANGLES) / KNOWN[TYPICAL] - 1)[1:, :2].max()


def test_the_error_falls_with_degree():
    errors = [error_of(replace(QUALITIES["standard"], degree=degree)) for degree in (2, 3, 4)]
    assert errors[0] > 4 * errors[1] > 16 * errors[2]


def test_the_error_falls_with_refinement():
    quadratic = replace(QUALITIES["standard"], degree=2)
    errors = [error_of(quadratic.refined(factor)) for factor in (1, 1.5, 2.25)]
    assert errors[0] > 1.5 * errors[1] > 1.5**2 * errors[2]


@pytest.mark.parametrize("degree", [2, 3])
def test_low_degrees_reach_the_quality_and_know_their_error(degree):
    solution = femref.solve(TYPICAL, "draft", degree=degree)
    G = solution.G(independent.ANGLES)
    assert independent.shares_of_limit(G, KNOWN[TYPICAL], "draft").max() <= 1
    assert np.all(np.abs(G - KNOWN[TYPICAL]) <= solution.error(independent.ANGLES))


@pytest.mark.parametrize("geometry", list(islice(random_geometries(1), 16)), ids=str)
def test_random_geometries_solve_and_the_methods_agree(solved, geometry):
    solution = solved(**asdict(geometry))
    assert solution.displacement.deepest[:2] == pytest.approx(solution.deepest[:2], rel=0.03)


def test_error_bars_cover_the_distance_to_a_finer_solve(solved):
    ratios = []
    for geometry in islice(random_geometries(1), 8):
        draft, standard = solved(**asdict(geometry)), solved("standard", **asdict(geometry))
        ends = [90] if geometry.is_long else [0, 90]
        ratios += list((np.abs(draft.G(ends) - standard.G(ends)) / draft.error(ends)).ravel())
    assert np.mean(np.less(ratios, 1)) >= 0.9
    assert np.median(ratios) > 0.05


@pytest.mark.parametrize("crack", ["axial", "circumferential"])
def test_a_small_crack_in_a_thin_pipe_is_the_plates(solved, crack):
    pipe = solved(crack=crack, side="outside", ri_t=1000, a_c=0.5, a_t=0.1)
    plate = solved(crack="plate", a_c=0.5, a_t=0.1)
    assert pipe.G([0, 45, 90])[:, :2] == pytest.approx(plate.G([0, 45, 90])[:, :2], rel=1e-3)


def test_a_corner_crack_is_symmetric_in_a_thick_plate(solved):
    G0 = solved("standard", crack="corner", a_c=1, a_t=0.02).G([0, 20, 70, 90])[:, 0]
    assert G0[::-1] == pytest.approx(G0, rel=1e-3)
    # A second free surface opens it more than a surface crack at the same angle.
    assert G0[2] > 1.03 * KNOWN[Geometry(crack="plate", a_c=1, a_t=0.02)][3, 0]


def test_a_slender_pair_tends_to_the_double_edge_crack(solved):
    """The uncracked wall beside a finite crack takes some of the load, in proportion to t / c."""
    long = solved(crack="pair", a_c=0, a_t=0.5)
    short, slender = (long.Y0 - solved(crack="pair", a_c=r, a_t=0.5).Y0 for r in (1 / 8, 1 / 32))
    assert 0 < slender < short / 2
    assert pytest.approx(1.163, rel=0.006) == long.Y0  # Tada's formula, which is good to 0.5%.


@pytest.mark.parametrize("side", ["inside", "outside"])
def test_bending_of_a_short_crack_is_its_linear_stress(solved, side):
    solution = solved(crack="circumferential", side=side, ri_t=20, a_c=1, a_t=0.2)
    at_surface, slope = (20 / 21, 0.2 / 21) if side == "inside" else (1, -0.2 / 21)
    bending = solution.loads["bending"].at(90)[0, 0]
    assert bending == pytest.approx(at_surface * solution.Y0 + slope * solution.Y1, rel=1e-4)


def test_bending_falls_off_round_the_pipe():
    geometry = Geometry(crack="circumferential", side="outside", ri_t=1, a_c=0.25, a_t=0.5)
    by_hand = {"hand": lambda x, z: (2 - x / 2) * np.cos(z) / 2}  # R0 = c = 2 t.
    loads = femref.solve(geometry, "draft", loads=by_hand).loads
    assert loads["bending"].at([0, 90]) == pytest.approx(loads["hand"].at([0, 90]), rel=1e-9)


def test_a_thin_ring_keeps_its_bending_stiffness(solved):
    """A crack is a hinge of the strip's compliance in a ring, so 1 / G is linear in t / R."""
    inverse = [1 / solved("fine", ri_t=ri_t, a_c=0, a_t=0.9).Y0 for ri_t in (500, 1000)]
    strip = solved("fine", crack="plate", a_c=0, a_t=0.9).Y0
    assert 2 * inverse[1] - inverse[0] == pytest.approx(1 / strip, rel=1e-3)


def test_doubling_the_endless_body_changes_nothing():
    geometry, settings = Geometry(crack="plate", a_c=0.2, a_t=0.8), QUALITIES["standard"]
    with threadpool_limits(1), ThreadPoolExecutor(2) as pool:
        G, doubled = (
            analyse(build_mesh(geometry, s), Request(), pool).energy.at([0, 90])[:, :2]
            for s in (settings, replace(settings, reach=2))
        )
    assert pytest.approx(doubled, rel=7e-4) == G


def test_a_short_body_opens_more(solved):
    for ratios in ({"crack": "plate"}, {"ri_t": 4}):
        short, endless = (solved(a_c=0.5, a_t=0.6, length=L, **ratios) for L in (3, None))
        assert short.Y0 > 1.02 * endless.Y0


def test_K_keeps_its_sign_where_a_uniform_pressure_closes_the_crack():
    """The energy gives only K squared. The opening, which is signed, is the independent check."""
    geometry = femref.Geometry(
        crack="circumferential", side="outside", ri_t=0.5, a_c=0.196, a_t=0.9
    )
    with pytest.warns(femref.AccuracyWarning, match="G0 is negative at 0 degrees"):
        solution = femref.solve(geometry, "draft")
    angles = [0, 10, 20, 30, 90]
    assert solution.F0 < -0.4
    assert solution.G(angles) == pytest.approx(solution.displacement.at(angles), abs=0.02)


def test_a_pressure_beside_a_thin_ligament_closes_the_surface_point_a_little():
    geometry = femref.Geometry(crack="plate", a_c=2, a_t=0.89)
    tip = femref.solve(geometry, "standard", loads={"tip": lambda x, z: x**30}).loads["tip"]
    assert -1e-4 < tip.named("surface")[0] < -2 * tip.named_error("surface")[0]


def test_K_is_resolved_where_it_is_a_hundredth_of_that_at_A(solved):
    short = solved("draft", crack="plate", a_c=1 / 32, a_t=0.9, length=3.6)
    assert short.F0 < 0.02 * short.Y0
    assert pytest.approx(short.displacement.surface[0], rel=0.02) == short.F0


def test_the_estimate_covers_a_seam_flaw_that_bulges_a_thin_pipe():
    """G0 at 78.75 and 90 degrees is that of `fine`, which has twice the degrees of freedom."""
    seam = femref.solve(femref.Geometry(ri_t=74, a_t=0.65, a_c=0.65 / 35, side="outside"))
    errors = np.abs(seam.G([78.75, 90])[:, 0] - [3.8483, 4.0192])
    assert np.all(errors <= seam.error([78.75, 90])[:, 0]) and errors[1] < 0.001 * seam.Y0


def test_a_pressure_that_the_mesh_does_not_resolve_is_warned_of():
    loads = {
        "step": lambda x, z: 1.0 * (x < 0.3),
        "band": lambda x, z: np.exp(-(((z + 0.3) / 0.05) ** 2)),
        "decay": lambda x, z: np.exp(-5 * x),
        "none": lambda x, z: 0 * x,
    }
    with pytest.warns(femref.AccuracyWarning, match="varies too quickly"):
        notes = femref.solve(TYPICAL, loads=loads).warnings
    assert [note.split("'")[1] for note in notes] == ["step", "band"]
