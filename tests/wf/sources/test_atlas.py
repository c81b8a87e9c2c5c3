import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from studies import independent
from wf.cli import main
from wf.sources.atlas.source import SHIPPED

CRACK = "sif --ri 160 --t 40 --a 20 --c 50"
KNOWN = independent.read()


def run(line, *more):
    return CliRunner().invoke(main, [*line.split(), *map(str, more)])


@pytest.mark.parametrize("geometry", KNOWN, ids=str)
def test_the_atlas_agrees_with_the_independent_values(geometry):
    reference = wf.open_atlas().reference_of(geometry)
    G = np.array([reference.at(angle).G for angle in independent.ANGLES])
    assert G[:, 0] == pytest.approx(KNOWN[geometry][:, 0], rel=0.006)
    assert pytest.approx(KNOWN[geometry], rel=0.01, abs=1e-3) == G


def test_its_weight_function_agrees_with_the_independent_values():
    with independent.PATH.open() as file:
        rows = [row for row in csv.DictReader(file) if row["angle"] in ("surface", "90")]
    for surface, deepest in zip(rows[::2], rows[1::2], strict=True):
        assert [*surface.values()][:6] == [*[*deepest.values()][:5], "surface"]
        a, a_c, ri = float(deepest["a_t"]), float(deepest["a_c"]), deepest["ri_t"]
        body = {"crack": deepest["crack"], "side": deepest["side"] or None}
        flaw = wf.Flaw(t=1, a=a, c=a / a_c, ri=float(ri) if ri else None, **body)
        unit = np.sqrt(np.pi * a / flaw.Q) * flaw.units.K_factor
        for name, load in loads_on(a, a / a_c).items():
            result = wf.sif(flaw, load)
            for row, K in ((surface, result.K_surface), (deepest, result.K_deepest)):
                G0 = float(row["G0"])
                assert K / unit == pytest.approx(2 * G0 + float(row[name]), abs=0.015 * G0)


def loads_on(a, c):
    """Each is raised by 2, to keep the crack open. Those of x and z are integrated over the
    face."""
    return {
        "cos": lambda x, z: 2 + np.cos(2 * np.pi * x / a),
        "exp": lambda x: 2 + np.exp(-5 * x / a),
        "z2": lambda x, z: 2 + (z / c) ** 2,
    }


@pytest.mark.parametrize(("a", "G0"), [(0.1, 1.1892), (0.4, 2.1114), (0.8, 11.955)])
def test_long_cracks_and_the_limit_of_a_thin_pipe(a, G0):
    for body in ({"crack": "plate"}, {"ri_t": 1e14}, {"crack": "circumferential", "ri_t": 1e14}):
        reference = wf.open_atlas().reference_of(wf.Geometry(a_c=0, a_t=a, **body))
        assert reference.deepest.G[0] == pytest.approx(G0, rel=5e-4)


def test_the_atlas_is_the_default_and_gives_its_error():
    result = run(f"{CRACK} --membrane 100 --json")
    data = json.loads(result.stdout)
    assert data["method"] == "fe"
    assert "atlas" in data["source"]
    exact = 100 * 1.21136 * np.sqrt(np.pi * 0.02 / wf.Geometry(ri_t=4, a_c=0.4, a_t=0.5).Q)
    assert abs(data["K_deepest"] - exact) < data["error_deepest"] < 0.01 * exact
    assert "+/-" in run(f"{CRACK} --membrane 100").stdout


def test_K_is_smooth_along_a_growing_crack():
    """The crack grows through a/c = 1, where the slope of Q jumps."""
    a = np.linspace(2, 34, 2001)
    result = wf.sif(wf.Flaw(a=a, c=20, t=40, ri=200), wf.Pressure(10))
    for K in (result.K_deepest, result.K_surface):
        assert np.abs(np.diff(K, 3)).max() < 1e-6 * K.max()
    one = wf.sif(wf.Flaw(a=a[700], c=20, t=40, ri=200), wf.Pressure(10))
    assert one.K_surface == pytest.approx(result.K_surface[700], rel=1e-7)


def test_a_table_for_any_radius_is_read_back(tmp_path):
    path = tmp_path / "table.csv"
    assert run("table --ri-t 4 --a-c 0,0.2,0.4 --a-t 0.2,0.5 -o", path).exit_code == 0
    geometry = wf.Geometry(ri_t=4, a_c=0.4, a_t=0.5)
    G = wf.read_table(path).reference(geometry).deepest.G
    assert pytest.approx(KNOWN[geometry][-1], rel=2e-3) == G
    row = list(csv.DictReader(path.read_text().splitlines()))[-1]
    M = [float(row[f"M{k}A"]) for k in (1, 2, 3)]
    assert pytest.approx(wf.universal("deepest", G, 0.4).M, abs=1e-5) == M
    assert run("table --ri-t 5 -o", path).exit_code == 2


def test_the_api_layout_holds_polynomials_in_the_angle():
    text = run("table --ri-t 4 --a-c 0.4 --a-t 0.5 --layout api579 --csv").stdout
    assert text.startswith("t/Ri,a/c,a/t,Gi,A0,A1,A2,A3,A4,A5,A6,")
    known = KNOWN[wf.Geometry(ri_t=4, a_c=0.4, a_t=0.5)]
    for n, row in enumerate(csv.DictReader(io.StringIO(text))):
        G = np.polynomial.Polynomial([float(row[f"A{k}"]) for k in range(7)])(np.linspace(0, 1, 5))
        assert (row["t/Ri"], row["Gi"]) == ("0.25", f"G{n}")
        assert np.abs(G - known[:, n]).max() < float(row["error"]) < 0.03


def test_default_rows_that_do_not_fit_are_named():
    result = run("table --crack circumferential --ri-t 2")
    assert result.exit_code == 0
    assert "with a/t 0.8: a/c 0.03125" in result.stderr


def test_the_atlas_is_small_and_a_damaged_file_is_refused(tmp_path):
    assert sum(path.stat().st_size for path in SHIPPED.iterdir()) < 20e6
    data = (SHIPPED / "plate.npz").read_bytes()
    (tmp_path / "cut.npz").write_bytes(data[:-100])
    with pytest.raises(wf.InputError, match="not a whole atlas"):
        wf.open_source(tmp_path / "cut.npz")


def test_an_atlas_of_format_1_opens():
    """The sample holds the plate alone. The expected values are a direct solve's."""
    atlas = wf.open_source(Path(__file__).parents[1] / "data" / "atlas-format-1.npz")
    reference = atlas.reference_of(wf.Geometry(crack="plate", a_c=0.3, a_t=0.6))
    G = [reference.at(angle).G[:2] for angle in (0, 30, 90)]
    expected = [[1.02604, 0.19215], [1.17162, 0.40123], [1.46303, 0.80814]]
    assert np.array(G) == pytest.approx(np.array(expected), rel=5e-4)
    assert reference.deepest.moments(2) == pytest.approx([1.46303, 2 * 0.80814 - 1.46303], abs=5e-4)
    assert 0 < reference.deepest.error[0] < 0.002
