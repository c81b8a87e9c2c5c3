"""The T-stress against an independent calculation, exact cases and Meshii, Tanaka and Lu (2010).

studies/verification/t_stress.py makes the same checks on every geometry.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

import femref
import wf

ANGLES = [22.5, 45, 67.5, 90]


def saved(geometry, folder):
    solution = femref.solve(geometry, t_stress=True, weight_function=True, threads=1)
    solution.save(folder / "case")
    return solution, wf.open_source(folder / "case")


def test_an_axial_crack(tmp_path):
    solution, source = saved(wf.Geometry(ri_t=5, a_c=0.6, a_t=0.4, length=20), tmp_path)
    with (Path(__file__).parents[1] / "data" / "independent-t-stress.csv").open() as file:
        rows = [r for r in csv.DictReader(file) if [*r.values()][:3] == ["5", "0.6", "0.4"]]
    assert len(rows) == 12
    for row in rows:
        for name in ("V11", "V33"):
            found = getattr(solution, name)(float(row["angle"]))[0, int(row["n"])]
            assert found == pytest.approx(float(row[name]), abs=0.008)

    # Tables 9 and 11, from a solve under the pressure itself. The hoop stress is 5.5 times the
    # pressure, so 0.008 in V is 0.044 here. At 90 degrees the paper is off.
    flaw, load = wf.Flaw(a=4, c=4 / 0.6, t=10, ri=50), wf.Pressure(1, faces=False, ends="open")
    result = wf.sif(flaw, load, source, angles=[0, *ANGLES], t_stress=True)
    assert result.T11[1:4] == pytest.approx([-2.7395, -3.0189, -3.2288], abs=0.044)
    assert result.T33[1:4] == pytest.approx([-5.2997, -4.2654, -3.7837], abs=0.044)
    assert result.T11[4] > -3.6216 + 0.2 and np.isnan(result.T11[0])


def test_the_penny_crack(tmp_path):
    """Under a remote tension s, T11 = -(1 + 2 nu) s / 2, and T33 = -(1 + 2 nu) s / 2 too."""
    solution, source = saved(wf.Geometry(crack="embedded", a_c=1, a_t=0.02), tmp_path)
    assert solution.V11([0, *ANGLES])[:, 0] == pytest.approx(0.2, abs=0.003)
    assert solution.V33([0, *ANGLES])[:, 0] == pytest.approx(-0.2, abs=0.003)
    flaw = wf.Flaw(a=1, c=1, t=50, crack="embedded")
    result = wf.sif(flaw, wf.Membrane(100), source, angles=[0, 90, 150], t_stress=True)
    assert [*result.T11, *result.T33] == pytest.approx([-80] * 6, abs=0.3)


def test_a_centre_crack_in_a_wide_strip(tmp_path):
    """Griffith's crack has T11 = -s."""
    _, source = saved(wf.Geometry(crack="embedded", a_c=0, a_t=0.01), tmp_path)
    flaw = wf.Flaw(a=1, c=np.inf, t=100, crack="embedded")
    assert pytest.approx(-100, abs=0.3) == wf.sif(flaw, wf.Membrane(100), source, t_stress=True).T11
