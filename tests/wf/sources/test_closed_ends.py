"""G0 near zero or negative at the surface, as for a long deep crack round a very thick pipe."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import wf
from wf.solution.front import FrontValues, ellipse_factor
from wf.solution.solution import Solution
from wf.weights.moments import pressures

pytestmark = pytest.mark.filterwarnings("ignore:K at .* is negative")

ANGLES = [0, 5, 45, 90]
LOADS = [wf.Membrane(100), wf.Bending(100), lambda x, z: 100 - 2 * x + z]
SURFACE_VALUES = [-0.4, 0.0, 0.01]


def closed(data: Path, F0: float, ri_t: float = 4) -> Solution:
    """The sample case, less enough weight at the middle of the mouth to give it this F0."""
    solution = Solution.load(data / "case-format-1.json")
    geometry = replace(solution.geometry, ri_t=ri_t)

    def lowered(values: FrontValues, at_mouth: np.ndarray) -> FrontValues:
        f = ellipse_factor(geometry.a_c, values.angles)
        drop = (solution.F0 - F0) * f / f[0] * (1 - values.angles / 90) ** 2
        return replace(values, geometry=geometry, samples=values.samples - np.outer(drop, at_mouth))

    energy = replace(solution.energy, values=lowered(solution.energy.values, np.eye(5)[0]))
    moments = lowered(solution.moments, pressures(geometry, np.zeros(1), np.zeros(1)))
    return replace(solution, geometry=geometry, energy=energy, moments=moments)


def study(folder: Path, *solutions: Solution) -> wf.Source:
    """A study's folder, whose table has four decimals."""
    lines = ["crack,side,ri_t,a_c,a_t,Y0,Y1,F0,F1,Y0_error,F0_error,case"]
    for i, solution in enumerate(solutions):
        solution.save(folder / f"{i}.json")
        G = ",".join(f"{getattr(solution, name):.4f}" for name in ("Y0", "Y1", "F0", "F1"))
        lines.append(f"axial,inside,{solution.geometry.ri_t},0.4,0.5,{G},0.002,0.002,{i}.json")
    (folder / "table.csv").write_text("\n".join(lines))
    return wf.open_source(folder)


def flaw(ri_t: float) -> wf.Flaw:
    return wf.Flaw(a=20, c=50, t=40, ri=40 * ri_t)


@pytest.mark.filterwarnings("error:the stress is rough")
@pytest.mark.parametrize("F0", SURFACE_VALUES)
def test_a_case_gives_back_its_G_with_a_small_error(tmp_path, data, F0):
    source = study(tmp_path, solution := closed(data, F0))
    scale = np.sqrt(np.pi * 0.02 / solution.geometry.Q)
    for n in range(5):
        for load in wf.Polynomial(np.eye(5)[n] * 2**n), lambda x, z, n=n: (x / 20) ** n:
            result = wf.sif(flaw(4), load, source, angles=ANGLES)
            assert result.K_front / scale == pytest.approx(solution.G(ANGLES)[:, n], abs=2e-4)
            assert (result.error_front / scale < 0.02).all()


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("F0", SURFACE_VALUES)
def test_K_halfway_between_two_rows_is_their_mean(tmp_path, data, F0, load):
    source = study(tmp_path, closed(data, F0, ri_t=3), closed(data, 0.9, ri_t=15))
    halfway = 55 / 9  # In the coordinate 1 / sqrt(1 + Ri/t).
    K = [wf.sif(flaw(ri_t), load, source, angles=[0, 5]).K_front for ri_t in (3, halfway, 15)]
    assert K[1] == pytest.approx((K[0] + K[2]) / 2, abs=0.01)


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
@pytest.mark.parametrize("method", ["universal", "three-term", "polynomial"])
def test_a_table_and_its_fit_keep_the_sign(write_table, method):
    rows = [
        dict(a_c=a_c, a_t=a_t, Y0=1.2, Y1=0.7, F0=1 - 2 * a_t, F1=0.1 - 0.3 * a_t)
        for a_c in (0.2, 0.4, 0.6)
        for a_t in (0.3, 0.5, 0.7, 0.9)
    ]
    a = np.array([0.4, 0.5, 0.8])
    cracks, table = wf.Flaw(a=a, c=a / 0.3, t=1, ri=4), write_table(rows)
    for source in table, wf.fit(table):
        result = wf.sif(cracks, wf.Membrane(1), source, method=method)
        assert 1.2 * result.K_surface / result.K_deepest == pytest.approx(1 - 2 * a, abs=1e-3)
        assert np.isfinite(result.error_surface).all()


def test_given_values_cannot_be_told_from_a_wrong_order():
    with pytest.raises(wf.InputError, match="--table"):
        wf.given(4.93, 2.07, -0.44, -0.33)
