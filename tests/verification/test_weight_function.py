"""The stored weight function against an independent calculation, direct solves and the penny.

studies/weight_functions/run.py makes the same checks on every geometry.
"""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import femref
import wf

pytestmark = pytest.mark.filterwarnings("ignore:K at .* is negative")

LOADS = {
    "cos": lambda x, z: np.cos(2 * np.pi * x),
    "exp": lambda x, z: np.exp(-5 * x),
    "z2": lambda x, z: z**2,
    "xz2": lambda x, z: x * z**2,
}
INDEPENDENT = Path(__file__).parents[1] / "data" / "independent-sif.csv"


def saved(geometry, path, loads=None, **options):
    solution = femref.solve(geometry, weight_function=True, loads=loads, threads=1, **options)
    solution.save(path)
    return solution, wf.open_source(path)


def G(geometry, source, load, angles):
    """By `wf`, with t = 1 m."""
    g, units = geometry, wf.Units(length="m")
    flaw = wf.Flaw(a=g.a_t, c=g.c_t, t=1, ri=g.ri_t, crack=g.crack, side=g.side, units=units)
    return wf.sif(flaw, load, source, angles=angles).K_front / np.sqrt(np.pi * g.a_t / g.Q)


def scaled(geometry, name):
    if name in ("cos", "exp"):
        return lambda x: LOADS[name](x / geometry.a_t, 0)
    return lambda x, z: LOADS[name](x / geometry.a_t, z / geometry.c_t)


def independent(geometry):
    """The rows at 0, 45 and 90 degrees."""
    wanted = [geometry.crack, geometry.side or "", f"{geometry.a_c:g}", f"{geometry.a_t:g}"]
    with INDEPENDENT.open() as file:
        rows = [r for r in csv.DictReader(file) if r["angle"] in ("surface", "45", "90")]
    return [r for r in rows if [r[key] for key in ("crack", "side", "a_c", "a_t")] == wanted]


@pytest.mark.parametrize(
    "geometry",
    [
        wf.Geometry(crack="plate", a_c=0.0625, a_t=0.4),
        wf.Geometry(crack="circumferential", side="outside", ri_t=2, a_c=0.5, a_t=0.4),
    ],
    ids=str,
)
def test_against_the_independent_calculation_and_a_direct_solve(tmp_path, geometry):
    def sideways(x, z):  # The outer radius is 3 t.
        return (1 - 0.4 * x / 3) * np.sin(z * geometry.c_t / 3)

    angles = [0, 45, 90]
    solution, source = saved(geometry, tmp_path / "case", LOADS | {"sideways": sideways})
    G0 = solution.G(angles)[:, 0]
    assert (tmp_path / "case").stat().st_size < 100_000
    for name in LOADS:
        found = G(geometry, source, scaled(geometry, name), angles)
        assert (abs(found - [float(r[name]) for r in independent(geometry)]) < 0.005 * G0).all()
        assert (abs(found - solution.loads[name].at(angles)[:, 0]) < 0.002 * G0).all()
    if geometry.ri_t:
        G5, G6 = (solution.loads[name].at(angles)[:, 0] for name in ("bending", "sideways"))
        found = G(geometry, source, wf.PipeBending(1, 2), [*angles, 180])
        assert found == pytest.approx([*(G5 + 2 * G6), G5[0] - 2 * G6[0]], abs=1e-4)


def test_the_penny_crack_has_galins_weight_function(tmp_path):
    """The closed-form part is exact here, so all that is left is the error of the moments."""
    penny = wf.Geometry(crack="embedded", a_c=1, a_t=0.02)
    _, source = saved(penny, tmp_path / "case")
    r, phi = np.meshgrid(np.linspace(0.02, 0.9, 12), np.radians(np.linspace(1, 179, 30)))
    x, z = r * np.sin(phi), r * np.cos(phi)
    for angle in (0, 22.5, 90, 135):
        x0, z0 = np.sin(np.radians(angle)), np.cos(np.radians(angle))
        near = sum(1 / ((x - side * x0) ** 2 + (z - z0) ** 2) for side in (1, -1))
        exact = np.sqrt(1 - r**2) * near / np.pi**1.5
        h = wf.point_weight_function(source, penny, angle)
        assert h(x, z, a=1) == pytest.approx(exact, rel=0.01)
        assert replace(h, moments=1.01 * h.moments)(x, z, a=1) != pytest.approx(exact, rel=0.01)


def test_a_long_crack_has_the_exact_line_weight_function(tmp_path):
    """A centre crack in a wide strip: 2 / sqrt(pi a (1 - x^2/a^2)) for two pairs of forces."""
    crack, x = wf.Geometry(crack="embedded", a_c=0, a_t=0.01), np.linspace(0, 0.99, 30)
    m = wf.line_weight_function(saved(crack, tmp_path / "case")[1], crack, "deepest")
    assert m(x, a=1) == pytest.approx(2 / np.sqrt(np.pi * (1 - x**2)), rel=0.005)


def test_between_the_rows_of_a_study(tmp_path):
    def ring(a_t):
        return wf.Geometry(crack="circumferential", ri_t=5, a_c=0, a_t=a_t)

    lines = ["crack,side,ri_t,a_c,a_t,Y0,Y1,F0,F1,case"]
    for a_t in (0.2, 0.3, 0.4, 0.5, 0.6):
        row, _ = saved(ring(a_t), tmp_path / f"{a_t}.json")
        lines.append(f"circumferential,inside,5,0,{a_t},{row.Y0},{row.Y1},,,{a_t}.json")
    (tmp_path / "table.csv").write_text("\n".join(lines))
    direct = femref.solve(ring(0.45), loads={"cos": LOADS["cos"]}, threads=1)
    found = G(ring(0.45), wf.open_source(tmp_path), scaled(ring(0.45), "cos"), 90)
    assert found == pytest.approx(direct.loads["cos"].at(90)[0], abs=0.0005 * direct.Y0)
