"""A thermal shock against the series of Carslaw and Jaeger, with Timoshenko's stresses."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq
from scipy.special import j0, j1, y0, y1

import wf

STEEL = {"conductivity": 40, "diffusivity": 1e-5, "E": 200e3, "alpha": 1.2e-5}
MODULUS = 200e3 * 1.2e-5 / 0.7
TIMES = np.array([1.0, 10, 100, 700, 3000])
X = np.linspace(0, 0.1, 2001)


def series(mode, residual, weights, ramp):
    """[time, x]: what is yet to come of the fluid's unit fall, over `ramp` seconds."""
    grid = np.linspace(1e-3, 6000, 6000)
    signs = np.sign(residual(grid))
    roots = np.array([brentq(residual, *grid[i : i + 2]) for i in np.flatnonzero(np.diff(signs))])
    modes, rates, time = mode(roots[:, None]), 1e-5 * roots**2, TIMES[:, None]
    shares = np.trapezoid(modes * weights, X) / np.trapezoid(modes**2 * weights, X)
    if not ramp:
        return np.exp(-rates * time) * shares @ modes
    decay = (np.exp(-rates * np.maximum(time - ramp, 0)) - np.exp(-rates * time)) / (rates * ramp)
    return np.maximum(1 - time / ramp, 0) + decay * shares @ modes


def agree(flaw, shock, T, stress):
    depths = 1000 * (0.1 - X if flaw.side == "outside" else X)[:, None]
    found = [load(flaw, TIMES).stress(depths, flaw).T for load in (shock.temperature, shock.stress)]
    assert np.abs(found[0] - T).max() < 1e-3 * 270
    assert (np.abs(found[1] - stress).max(axis=1) < 3e-3 * np.abs(stress).max(axis=1)).all()


@pytest.mark.parametrize(("film", "ramp"), [(500, 0), (20_000, 0), (5000, 300)])
def test_a_plate(film, ramp):
    def residual(k):
        return k * np.sin(0.1 * k) - film / 40 * np.cos(0.1 * k)

    T = 20 + 270 * series(lambda k: np.cos(k * (0.1 - X)), residual, 1, ramp)
    stress = MODULUS * (np.trapezoid(T, X)[:, None] / 0.1 - T)
    shock = wf.ThermalShock([0, ramp], [290, 20], film=film, **STEEL)
    agree(wf.Flaw(a=10, c=30, t=100, crack="plate"), shock, T, stress)


@pytest.mark.parametrize("side", ["inside", "outside"])
@pytest.mark.parametrize(("ri", "film", "ramp"), [(0.1, 8000, 0), (1.0, 3000, 600)])
def test_a_cylinder(side, ri, film, ramp):
    r, ro = ri + X, ri + 0.1

    def mode(k, r=r):
        return j0(k * r) * y1(k * ro) - y0(k * r) * j1(k * ro)

    def residual(k):
        return k * (j1(k * ri) * y1(k * ro) - y1(k * ri) * j1(k * ro)) + film / 40 * mode(k, ri)

    T = 20 + 270 * series(mode, residual, r, ramp)
    heat = cumulative_trapezoid(T * r, r, initial=0)
    whole = heat[:, -1:] / (ro**2 - ri**2)
    stresses = {
        "axial": ((r**2 + ri**2) * whole + heat) / r**2 - T,
        "circumferential": 2 * whole - T,
    }
    shock = wf.ThermalShock([0, ramp], [290, 20], film=film, **STEEL)
    for crack, stress in stresses.items():
        flaw = wf.Flaw(a=10, c=30, t=100, ri=1000 * ri, crack=crack, side=side)
        agree(flaw, shock, T, MODULUS * stress)


def test_a_sphere():
    r = 0.1 + X

    def mode(k, r=r):
        return (0.2 * k * np.cos(k * (0.2 - r)) - np.sin(k * (0.2 - r))) / r

    def residual(k):
        slope = (0.2 * k**2 * np.sin(0.1 * k) + k * np.cos(0.1 * k) - mode(k, 0.1)) / 0.1
        return slope - 200 * mode(k, 0.1)

    T = 20 + 270 * series(mode, residual, r**2, 0)
    heat = cumulative_trapezoid(T * r**2, r, initial=0)
    hoop = ((2 * r**3 + 0.1**3) * heat[:, -1:] / (0.2**3 - 0.1**3) + heat) / r**3 - T
    shock = wf.ThermalShock([0, 0], [290, 20], film=8000, **STEEL)
    agree(wf.Flaw(a=10, c=30, t=100, ri=100, crack="sphere"), shock, T, MODULUS * hoop)
