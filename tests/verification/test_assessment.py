"""The failure assessment diagram against its published formulas, worked one number at a time.

The tolerance is that of the root searches, since both sides evaluate the same equations.
"""

from math import asin, exp, inf, pi, sin, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq

import wf

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

SY, SU, KMAT, E = 360, 460, 100, 207_000
RI, T = 200, 10
PM, PB = 120, 50
STRESSES = wf.Membrane(PM) + wf.Bending(PB)


def steel(**changes):
    properties = {"yield_stress": SY, "tensile_strength": SU, "toughness": KMAT, "young": E}
    return wf.Criterion(**properties | changes)


def pipe(crack="axial", **sizes):
    return wf.Flaw(crack=crack, **{"ri": RI, "t": T} | sizes)


def plate(**sizes):
    return wf.Flaw(crack="plate", t=T, **sizes)


def option_1(Lr):
    mu, N = min(0.001 * E / SY, 0.6), 0.3 * (1 - SY / SU)
    if Lr > 1:
        return option_1(1) * Lr ** ((N - 1) / (2 * N))
    return (0.3 + 0.7 * exp(-mu * Lr**6)) / sqrt(1 + Lr**2 / 2)


def level_2(Lr):
    return (1 - 0.14 * Lr**2) * (0.3 + 0.7 * exp(-0.65 * Lr**6))


def beam(Pm, Pb, al):
    return (Pb + sqrt(Pb**2 + 9 * Pm**2 * (1 - al) ** 2)) / (3 * (1 - al) ** 2)


def api(a, c, Pm, Pb):
    x, al, lam = a / T, a / T / (1 + T / c), 1.818 * c / sqrt(RI * a)
    Mt = sqrt(
        (1.02 + 0.4411 * lam**2 + 0.006124 * lam**4) / (1 + 0.02642 * lam**2 + 1.533e-6 * lam**4)
    )
    Ms, g = 1 / (1 - x + x / Mt), 1 - 20 * (a / (2 * c)) ** 0.75 * al**3
    return (g * Pb + sqrt((g * Pb) ** 2 + 9 * (Ms * Pm * (1 - al) ** 2) ** 2)) / (3 * (1 - al) ** 2)


AL, MT = 0.4 / (1 + 10 / 30), sqrt(1 + 1.6 * 30**2 / (RI * T))
BENT = 2 * PB / (3 * (1 - AL) ** 2)
KASTNER = (pi * 0.6 + 0.8 * sin(30 / RI)) / (0.6 * (pi - 30 / RI * 0.4))
THROUGH = pi / (pi - 0.5 - 2 * asin(sin(0.5) / 2))
MS = (1 - 0.4 / MT) / 0.6


@pytest.mark.parametrize(
    ("flaw", "load", "formulas", "expected"),
    [
        (plate(a=4, c=30), STRESSES, "bs7910", beam(PM, PB, AL)),
        (plate(a=4, c=30), wf.Membrane(PM) - wf.Bending(PB), "bs7910", beam(PM, PB, AL)),
        (plate(a=4, c=30), wf.Polynomial([PM + PB, -2 * PB]), "bs7910", beam(PM, PB, AL)),
        (plate(a=4, c=inf), STRESSES, "bs7910", beam(PM, PB, 0.4)),
        (plate(a=4, c=8, width=30), STRESSES, "bs7910", beam(PM, PB, 0.4 * 16 / 30)),
        (plate(a=4, c=30), STRESSES, "pinned", beam(PM, PB + 3 * PM * AL, AL)),
        (plate(c=30, shape="through"), STRESSES, "bs7910", beam(PM, PB, 0)),
        (pipe(a=4, c=30), STRESSES, "bs7910", 1.2 * MS * PM + BENT),
        (pipe(a=4, c=30), wf.Pressure(6), "bs7910", 1.2 * MS * 120 + BENT * 3 / PB),
        (pipe(a=4, c=inf), STRESSES, "bs7910", 1.2 * PM / 0.6 + 2 * PB / (3 * 0.36)),
        (pipe(c=30, shape="through"), STRESSES, "bs7910", 1.2 * MT * PM + 2 * PB / 3),
        (pipe("circumferential", a=4, c=30), STRESSES, "bs7910", KASTNER * PM + BENT),
        (pipe("circumferential", a=4, c=30), wf.Pressure(6), "bs7910", KASTNER * 6 * 4e4 / 4100),
        (pipe("circumferential", a=4, c=inf), STRESSES, "bs7910", PM / 0.6 + 2 * PB / 1.08),
        (pipe("circumferential", c=100, shape="through"), wf.Membrane(PM), "bs7910", THROUGH * PM),
        (pipe(a=4, c=30), STRESSES, "api579", api(4, 30, PM, PB)),
        (pipe(a=4, c=30), wf.Pressure(6), "api579", api(4, 30, 120, 3)),
        (pipe(a=4, c=30, side="outside"), wf.Pressure(6), "api579", api(4, 30, 120, -3)),
        (pipe(a=4, c=inf), wf.Pressure(6), "api579", api(4, 1e9, 120, 3)),
    ],
)
def test_each_reference_stress(flaw, load, formulas, expected):
    found = wf.assess(flaw, load, steel(reference_stress=formulas))
    assert found.reference_stress == pytest.approx(expected, rel=1e-7)
    assert found.Lr == pytest.approx(expected / SY, rel=1e-7)
    assert found.Kr == pytest.approx(wf.sif(flaw, load).K_max / KMAT, rel=2e-4)


def test_a_through_crack_in_a_narrow_plate():
    given = wf.Flaw(crack="plate", shape="through", c=30, t=T, width=200)
    formula = steel().formula(given)
    stress = wf.failure.linearisation.WallStress.of(np.array([PM, PB, 0, 0, 0, 0.0]))
    assert formula.function(given, stress) == pytest.approx(beam(PM, PB, 0) / 0.7)


@pytest.mark.parametrize(("c", "Pm"), [(60, 0), (60, 90), (520, 10), (inf, 40)])
def test_the_net_section_is_in_equilibrium(c, Pm):
    """Sum the yield stress over thin strips of the section, on each side of a neutral axis."""
    flaw, moment = pipe("circumferential", a=5, c=c), 1.5e8
    load = wf.Membrane(Pm) + wf.Moment(moment)
    s = wf.assess(flaw, load, steel(reference_stress="net-section")).reference_stress
    R, angles = RI + T / 2, (np.arange(400_000) + 0.5) * pi / 400_000

    def stress(neutral):  # The crack's faces carry compression, but no tension.
        return np.where(angles < neutral, np.where(angles < c / RI, s / 2, s), -s)

    neutral = brentq(lambda at: stress(at).mean() - Pm, 0, pi, xtol=1e-7)
    carried = 2 * pi * R**2 * T * np.mean(stress(neutral) * np.cos(angles))
    assert carried == pytest.approx(moment, rel=1e-4)


def test_a_moment_never_lowers_the_reference_stress():
    load = wf.Membrane(PM) + wf.Moment([0, 1, 1e7, 1e8, 3e8])
    sref = wf.assess(pipe("circumferential", a=4, c=30), load, steel()).reference_stress
    assert sref[0] == pytest.approx(KASTNER * PM)
    assert (np.diff(sref) >= 0).all()
    assert sref[-1] > 1.2 * sref[0]


@pytest.mark.parametrize(
    ("flaw", "formulas", "load", "uncracked"),
    [
        (plate(a=1e-3, c=4e-3), "bs7910", STRESSES, beam(PM, PB, 0)),
        (plate(a=1e-3, c=4e-3), "pinned", STRESSES, beam(PM, PB, 0)),
        (pipe(a=1e-3, c=4e-3), "bs7910", wf.Membrane(PM), 1.2 * PM),
        (pipe(a=1e-3, c=4e-3), "api579", STRESSES, beam(PM, PB, 0)),
        (pipe("circumferential", a=1e-3, c=4e-3), "bs7910", wf.Membrane(PM), PM),
        (pipe("circumferential", a=1e-3, c=inf), "bs7910", wf.Bending(PB), 2 * PB / 3),
        (pipe("circumferential", a=1e-3, c=4e-3), "bs7910", wf.Moment(1e8), 1e8 / (40 * 205**2)),
    ],
)
def test_a_vanishing_crack_leaves_the_uncracked_body(flaw, formulas, load, uncracked):
    found = wf.assess(flaw, load, steel(reference_stress=formulas))
    assert found.reference_stress == pytest.approx(uncracked, rel=3e-4)


@pytest.mark.parametrize(("code", "curve"), [("bs7910", option_1), ("api579", level_2)])
@pytest.mark.parametrize("toughness", [20, 45, 80, 500])
def test_the_load_factor_reaches_each_curve(code, curve, toughness):
    found = wf.assess(pipe(a=4, c=30), wf.Pressure(6), steel(code=code, toughness=toughness))
    end = (SY + SU) / (2 * SY) / found.Lr
    excess = lambda factor: factor * found.Kr - curve(factor * found.Lr)  # noqa: E731
    factor, mode = (brentq(excess, 0, end), "fracture") if excess(end) > 0 else (end, "collapse")
    assert (found.load_factor, found.mode) == (pytest.approx(factor, rel=1e-6), mode)
    assert found.failure_pressure == pytest.approx(6 * factor, rel=1e-6)
    assert found.Kr_limit == pytest.approx(curve(found.Lr))
    assert found.acceptable == (factor >= 1)


@pytest.mark.parametrize("Pm", [60, 185, 230])
@pytest.mark.parametrize("Qm", [-80, 150])
def test_rho(Pm, Qm):
    flaw = plate(a=4, c=inf)
    found = wf.assess(flaw, wf.Membrane(Pm) + wf.Secondary(wf.Membrane(Qm)), steel())
    Kp, Ks, Lr = *wf.sif(flaw, wf.Membrane([Pm, Qm])).K_deepest, Pm / 0.6 / SY
    chi = max(Ks, 0) * Lr / Kp
    rho1 = 0.1 * chi**0.714 - 0.007 * chi**2 + 0.00003 * chi**5
    rho = rho1 if Lr <= 0.8 else 4 * rho1 * (1.05 - Lr) if Lr < 1.05 else 0
    assert (found.Lr, found.Kr) == pytest.approx((Lr, (Kp + Ks) / KMAT + rho))


@pytest.mark.parametrize(("plane_strain", "b"), [(False, 1), (True, 3)])
def test_phi_between_four_cells_of_its_table(plane_strain, b):
    flaw, load = pipe(a=4, c=inf), wf.Membrane(100) + wf.Secondary(wf.Membrane(70))
    found = wf.assess(flaw, load, steel(code="api579", plane_strain=plane_strain))
    Kp, Ks = wf.sif(flaw, wf.Membrane([100, 70])).K_deepest
    Phi0 = sqrt(1 + (Ks / SY) ** 2 / (2 * pi * b * 0.004))
    u, v = (found.Lr - 0.4) / 0.1, (Phi0 * Ks * found.Lr / Kp - 0.3) / 0.1
    assert 0 < u < 1 and 0 < v < 1
    xi = (1 - u) * 1.071 + u * ((1 - v) * 1.096 + v * 1.095)
    assert found.Kr == pytest.approx((Kp + Phi0 * xi * Ks) / KMAT)


def test_the_point_with_the_largest_Kr_is_found_under_a_narrow_band():
    flaw = plate(a=6, c=20)
    band = wf.Profile([0, 2.9, 3, 3.3, 3.4, 10], [0, 0, 400, 400, 0, 0])
    found = wf.assess(flaw, wf.Membrane(40) + wf.Secondary(band), steel())
    angles = np.linspace(25, 40, 601)
    Kp, Ks = (wf.sif(flaw, load, angles=angles).K_front for load in (wf.Membrane(40), band))
    chi = Ks * found.Lr / Kp
    Kr = (Kp + Ks) / KMAT + 0.1 * chi**0.714 - 0.007 * chi**2 + 0.00003 * chi**5
    assert (found.point, found.Kr) == ("between", pytest.approx(Kr.max(), rel=1e-3))


@pytest.mark.parametrize(
    ("crack", "code", "side"),
    [
        (crack, code, side)
        for crack, code in (("axial", "bs7910"), ("axial", "api579"), ("circumferential", "bs7910"))
        for side in ("inside", "outside")
    ],
)
def test_failure_pressures_stay_under_the_burst_pressure_and_rise_only_with_a_warning(
    crack, code, side
):
    a, c = np.linspace(0.2, 8.8, 14)[:, None], np.geomspace(5, 150, 12)
    columns = {"a": np.repeat(a, 12), "c": np.tile(c, 14)}
    listed = wf.read_flaws(columns, crack=crack, side=side, ri=RI, t=T, pressure=5)

    def job(inputs):
        flaw = inputs.flaw()
        return wf.assess(flaw, inputs.load(flaw), steel(code=code, toughness=150)).to_dict()

    rows = listed.run(job)
    pressure = rows["failure_pressure"].reshape(14, 12)
    is_warned = np.array(["higher for a smaller" in text for text in rows["warnings"]])
    assert pressure.max() <= (SY + SU) / 2 * T / RI * (1 + 1e-7)
    for axis in (0, 1):
        rises = np.diff(pressure, axis=axis, prepend=inf) > 1e-6 * pressure
        assert not (rises & ~is_warned.reshape(14, 12)).any()


@pytest.mark.parametrize("code", ["bs7910", "api579"])
@pytest.mark.parametrize("residual", [0, 300])
@pytest.mark.parametrize(("toughness", "stop"), [(40, "fracture"), (900, "collapse")])
def test_a_limiting_size_has_a_load_factor_of_1(code, residual, toughness, stop):
    load = wf.Pressure(11) + wf.Secondary(wf.Polynomial([residual, -2 * residual]))
    criterion = steel(code=code, toughness=toughness)
    limit = wf.critical_size(pipe(a=1, c=80), load, criterion, hold="c")
    found = wf.assess(pipe(a=limit.a, c=80), load, criterion)
    assert (found.load_factor, found.mode) == (pytest.approx(1, abs=1e-5), stop)
    assert (limit.stop, limit.Lr, limit.Kr) == pytest.approx((stop, found.Lr, found.Kr))
