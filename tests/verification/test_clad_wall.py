"""A clad wall against a fine solution that shares nothing with the product's.

Its temperatures are from cell-centred finite volumes and a stiff integrator, and its stresses from
finite elements in the displacement. The tolerance of 0.5% is of the fluid's change for a
temperature, and of the peak at that time for a stress.
"""

from functools import cache

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import spsolve

import wf

T, CLAD, MODULUS, E, NU, FREE = 0.2, 0.008, 0.8, 200e3, 0.3, 250
HISTORY = {"times": [0, 20, 300, 900], "temperatures": [290, 120, 60, 20]}
FILMS = {"constant": 8000, "varying": [30_000, 12_000, 400, 3000]}
TIMES = np.array([0, 2, 15, 100, 290, 500, 1500, 30_000.0])
EDGES = np.append(np.linspace(0, CLAD, 101), CLAD + (T - CLAD) * np.linspace(0, 1, 701)[1:])
X, WIDTHS = (EDGES[1:] + EDGES[:-1]) / 2, np.diff(EDGES)
EXPONENTS = {"plate": 0, "axial": 1, "circumferential": 1, "sphere": 2}
RI = 0.4


def layered(cladding, base):
    return np.where(X < CLAD, cladding, base)


@cache
def temperatures(n, film, wetted):
    k, areas = layered(16, 40), (RI + EDGES) ** n
    heat = k / layered(4e-6, 1e-5) * np.diff((RI + EDGES) ** (n + 1)) / (n + 1)
    half = WIDTHS / (2 * k)
    g, wet = areas[1:-1] / (half[1:] + half[:-1]), 0 if wetted == "inside" else -1
    between = sparse.diags([g, -np.append(g, 0) - np.append(0, g), g], [-1, 0, 1])

    def rate(time, values):
        h = np.interp(time, HISTORY["times"], np.broadcast_to(FILMS[film], 4))
        flow = between @ values
        fluid = np.interp(time, *HISTORY.values())
        flow[wet] += areas[wet] * (fluid - values[wet]) / (1 / h + half[wet])
        return flow / heat

    start, settings = np.full(len(X), 290.0), {"rtol": 1e-7, "lband": 1, "uband": 1}
    return solve_ivp(rate, TIMES[[0, -1]], start, "LSODA", TIMES, **settings).y.T


def stresses(n, strain, p=0.0, force=0.0):
    """The radial, hoop and axial stress in each cell. The last unknown is a uniform strain."""
    cells, r = len(X), RI + X
    radial = sparse.diags([-1 / WIDTHS, 1 / WIDTHS], [0, 1], (cells, cells + 2))
    round_ = sparse.diags([0.5 / r, 0.5 / r], [0, 1], (cells, cells + 2))
    uniform = sparse.coo_array((np.ones(cells), (range(cells), [cells + 1] * cells)))
    B = sparse.vstack([radial, round_ if n else uniform, round_ if n == 2 else uniform])
    hooke = (NU / (1 - 2 * NU) + np.eye(3)) / (1 + NU)
    D = sparse.kron(hooke, sparse.diags(E * layered(MODULUS, 1)))
    work, free = B.T @ sparse.diags(np.tile(r**n * WIDTHS, 3)) @ D, np.tile(strain, 3)
    forces = work @ free
    forces[[0, -1]] += p * RI**n, force / (2 * np.pi)
    restrained = np.zeros(cells + 2)
    restrained[-1 if n == 2 else 0] = E * (n != 1)
    u = spsolve((work @ B + sparse.diags(restrained)).tocsc(), forces)
    return (D @ (B @ u - free)).reshape(3, -1)


def flaw_of(crack, **more):
    more |= {} if crack == "plate" else {"ri": 1000 * RI}
    return wf.Flaw(a=20, c=60, t=200, crack=crack, clad=8, clad_modulus=MODULUS, **more)


@pytest.mark.parametrize(
    ("crack", "film", "wetted", "side"),
    [
        ("plate", "varying", "inside", "inside"),
        ("axial", "constant", "inside", "inside"),
        ("axial", "varying", "inside", "outside"),
        ("circumferential", "varying", "inside", "inside"),
        ("axial", "constant", "outside", "inside"),
        ("sphere", "varying", "inside", "inside"),
    ],
)
def test_temperatures_and_stresses(crack, film, wetted, side):
    cladding = wf.CladMaterial(conductivity=16, diffusivity=4e-6, alpha=1.7e-5, stress_free=FREE)
    steel = {"conductivity": 40, "diffusivity": 1e-5, "E": E, "alpha": 1.2e-5}
    shock = wf.ThermalShock(**HISTORY, film=FILMS[film], wetted=wetted, cladding=cladding, **steel)
    flaw, n = flaw_of(crack, **{"side": side} if side == "outside" else {}), EXPONENTS[crack]
    depths = 1000 * (T - X if side == "outside" else X)[:, None]
    fine = temperatures(n, film, wetted)
    strains = layered(1.7e-5, 1.2e-5) * (fine - FREE)
    stress = np.array([stresses(n, e)[1 + (crack == "circumferential")] for e in strains])
    found = [load(flaw, TIMES).stress(depths, flaw).T for load in (shock.temperature, shock.stress)]
    of_T = np.abs(found[0] - fine).max() / 270
    of_stress = (np.abs(found[1] - stress).max(axis=1) / np.abs(stress).max(axis=1)).max()
    print(f"temperature {of_T:.3%}, stress {of_stress:.3%}")
    assert max(of_T, of_stress) < 0.005


@pytest.mark.parametrize(
    ("crack", "load", "p", "force"),
    [
        ("axial", wf.Pressure(10), 10, 10 * np.pi * RI**2),
        ("axial", wf.Pressure(10, ends="open"), 10, 0),
        ("sphere", wf.Pressure(10), 10, 0),
        ("axial", wf.AxialForce(5e6), 0, 5),
    ],
)
def test_mechanical_stresses(crack, load, p, force):
    fine = stresses(EXPONENTS[crack], 0 * X, p, force)
    assert load.components(1000 * X, flaw_of(crack)) == pytest.approx(fine, abs=1e-4)


def test_the_bending_stress_carries_the_moment_with_plane_sections():
    flaw, r = flaw_of("circumferential"), 1000 * (RI + X)
    stress = wf.Moment(1e9).stress(1000 * X, flaw)
    assert np.sum(np.pi * stress * r**2 * 1000 * WIDTHS) == pytest.approx(1e9, rel=1e-5)
    assert np.ptp(stress / r / layered(MODULUS, 1)) < 1e-12
