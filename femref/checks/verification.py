"""`femref verify`: solving cases whose answers are known from theory or from another code."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ellipe

from femref.checks.general import inclined_penny
from femref.solving.solve import solve
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import ellipse_factor
from wf.numerics import Array, gauss

FRONT = np.linspace(0, 90, 37)
THICK = 0.02
"""An a/t at which the walls change an embedded crack's K by under 0.02%."""
CYLINDER = Geometry(crack="axial", ri_t=4, a_c=0.6, a_t=0.5)
"""A row of Her and Chang's table, which both meshers solve."""
MESHER_LIMITS = {"Y0": 2.5e-3, "Y1": 2.5e-3, "F0": 1e-2, "F1": 1e-2}


@dataclass(frozen=True)
class Check:
    """A computed value beside the known one. For a whole front, it is the worst point."""

    name: str
    known: float
    computed: float
    tolerance: float
    scale: float
    """The value to which the error and the tolerance are relative."""

    @property
    def error(self) -> float:
        return (self.computed - self.known) / self.scale

    @property
    def passed(self) -> bool:
        return abs(self.error) <= self.tolerance


def verify() -> Iterator[Check]:
    """Solve each case in turn, and yield its checks."""
    for cases in (_long_cracks, _penny, _ellipses, _surface_cracks, _buried, _through, _others):
        yield from cases()
    yield from _general_mesher()


def two_meshers(geometry: Geometry) -> dict[str, Check]:
    """Compare the general mesher's G0 and G1 at A and B with the swept mesher's, at `standard`."""
    swept, general = (solve(geometry, mesher=mesher) for mesher in ("swept", "gmsh"))
    return {
        key: _check(f"{geometry}: {key}, two meshers", known, getattr(general, key), limit)
        for key, limit in MESHER_LIMITS.items()
        if (known := getattr(swept, key)) is not None
    }


def irwin(geometry: Geometry, angles: Array) -> Array:
    """Return G0 of an elliptical crack in an infinite solid, by Irwin (1962).

    Under a uniform stress s, K = s sqrt(pi a) f(phi) / E(1 - a^2/c^2).
    """
    a_c = geometry.a_c
    return math.sqrt(geometry.Q) * ellipse_factor(a_c, angles) / ellipe(1 - a_c**2)


def _check(
    name: str, known: ArrayLike, computed: ArrayLike, tolerance: float, scale: float | None = None
) -> Check:
    """Compare arrays of values, and return the check of the pair that differs most."""
    pairs = zip(*np.broadcast_arrays(np.ravel(known), np.ravel(computed)), strict=True)
    checks = [Check(name, float(k), float(c), tolerance, scale or float(k)) for k, c in pairs]
    return max(checks, key=lambda check: (not check.passed, abs(check.error)))


def _long_cracks() -> Iterator[Check]:
    # The pressure |x/a|^n on Griffith's crack gives 2/pi times the integral of sin^n to pi/2.
    griffith = solve(Geometry(crack="embedded", a_c=0, a_t=0.01)).deepest
    exact = [1, 2 / math.pi, 1 / 2, 4 / (3 * math.pi), 3 / 8]
    yield _check("Griffith's crack, G0 to G4", exact, griffith, 2e-4)
    # Feddersen's secant formula with Tada's correction, which is good to 0.1%.
    secant = (1 - 0.025 * 0.5**2 + 0.06 * 0.5**4) / math.sqrt(math.cos(math.pi / 4))
    centre = solve(Geometry(crack="embedded", a_c=0, a_t=0.5))
    yield _check("centre crack, a/t 0.5", secant, centre.Y0, 1e-3)
    for a_t, known in ((0.1, 1.1892), (0.4, 2.1114), (0.8, 11.955)):
        strip = solve(Geometry(crack="plate", a_c=0, a_t=a_t))
        yield _check(f"edge-cracked strip, a/t {a_t}", known, strip.Y0, 1e-3)
    # So shallow a crack in so thin a pipe is Koiter's edge crack in a half-plane.
    for crack in ("axial", "circumferential"):
        shallow = solve(Geometry(crack=crack, ri_t=1000, a_c=0, a_t=0.01))
        yield _check(f"shallow long {crack} crack", 1.1215, shallow.Y0, 1e-3)


def _penny() -> Iterator[Check]:
    geometry = Geometry(crack="embedded", a_c=1, a_t=THICK)
    loads = {"r2": lambda x, z: x**2 + z**2, "z": lambda x, z: z}
    penny, G0 = solve(geometry, t_stress=True, loads=loads), irwin(geometry, FRONT)
    yield _check(
        "penny, uniform, displacement correlation", G0, penny.displacement.at(FRONT)[:, 0], 3e-3
    )
    yield _check("penny, pressure (r/a)^2", 2 / 3 * G0, penny.loads["r2"].at(FRONT), 1e-3)
    tilted = 2 / 3 * G0 * np.cos(np.radians(FRONT))
    yield _check("penny, pressure z/c", tilted, penny.loads["z"].at(FRONT), 1e-3, tilted[0])
    nu = geometry.nu
    yield _check("penny, T-stress V11", 1 / 2 - nu, penny.V11(FRONT)[:, 0], 3e-3, 1)
    yield _check("penny, T-stress V33", nu - 1 / 2, penny.V33(FRONT)[:, 0], 3e-3, 1)


def _ellipses() -> Iterator[Check]:
    for a_c in (0.1, 0.5, 1, 2):
        geometry = Geometry(crack="embedded", a_c=a_c, a_t=THICK)
        G0 = solve(geometry, "fine").G(FRONT)[:, 0]
        yield _check(f"Irwin's ellipse, a/c {a_c}, whole front", irwin(geometry, FRONT), G0, 1e-3)


def _surface_cracks() -> Iterator[Check]:
    """Compare surface cracks with an independent code; see docs/theory/verification.md."""
    for geometry, Y0, F0 in (
        (Geometry(crack="plate", a_c=1, a_t=0.02), 1.03324, 1.16676),
        (Geometry(crack="axial", ri_t=4, a_c=0.2, a_t=0.8), 2.04577, 1.13930),
        (
            Geometry(crack="circumferential", side="outside", ri_t=2, a_c=0.5, a_t=0.4),
            1.18611,
            0.96612,
        ),
    ):
        solution = solve(geometry)
        yield _check(f"{geometry}: Y0", Y0, solution.Y0, 2.5e-3)
        yield _check(f"{geometry}: F0", F0, solution.G(0)[0, 0], 5e-3)


def _buried() -> Iterator[Check]:
    geometry = Geometry(crack="plate", shape="buried", a_c=0.5, a_t=0.01, d_t=0.45)
    front = np.linspace(-90, 90, 37)
    G0 = solve(geometry).G(front)[:, 0]
    yield _check("small buried crack, Irwin's ellipse", irwin(geometry, front), G0, 1e-3)
    # The pressure x/a on Griffith's crack gives K = +-sqrt(pi a) / 2.
    long = solve(Geometry(crack="plate", shape="buried", a_c=0, a_t=0.005, d_t=0.45))
    yield _check(
        "long buried crack, G0 and G1", [[1, -0.5], [1, 0.5]], long.G([-90, 90])[:, :2], 2e-4
    )


def _through() -> Iterator[Check]:
    """Check through cracks. With nu = 0, a plate of any thickness is Griffith's plane problem."""
    plate = solve(Geometry(crack="plate", shape="through", c_t=2, nu=0))
    yield _check("through crack, nu 0: G0", 1, plate.G(np.linspace(0, 1, 11))[:, 0], 1e-3)
    yield _check("through crack, nu 0: area", 1, plate.named("area")[0], 1e-3)
    pipe = Geometry(shape="through", ri_t=10, c_t=4)
    yield _check(f"{pipe}: energy release rate from K and area", *released_and_stored(pipe), 2e-3)


def released_and_stored(geometry: Geometry, step: float = 0.02) -> tuple[float, float]:
    """Return a through crack's mean energy release rate, from K and from its opening area.

    The first is the mean of K^2 / E' over the front. The second is the derivative of the strain
    energy, which under a unit crack-face pressure is half the volume that the crack opens.
    """
    c, (x, weights) = geometry.c_t, gauss(60)
    if geometry.component.crack_runs_round:
        weights = weights * (geometry.r0_t + x) / geometry.rc_t
    released = (1 - geometry.nu**2) * math.pi * c * weights @ solve(geometry).G(x)[:, 0] ** 2
    shorter, longer = (
        2 * math.pi * size**2 * solve(replace(geometry, a_c=1 / size)).named("area")[0]
        for size in (c * (1 - step), c * (1 + step))
    )
    return float(released), float(longer - shorter) / (2 * c * step) / 4


def _others() -> Iterator[Check]:
    plate = Geometry(crack="plate", a_c=0.5, a_t=0.3)
    known, ends = solve(plate), [0, 45, 90]
    sphere = solve(replace(plate, crack="sphere", ri_t=1000))
    yield _check(
        "sphere of Ri/t 1000, as the plate", known.G(ends)[:, 0], sphere.G(ends)[:, 0], 2e-3
    )
    phi = np.linspace(0, np.pi / 2, 9)
    traced = solve(
        Geometry(crack="plate", front=np.column_stack([0.3 * np.sin(phi), 0.6 * np.cos(phi)]))
    )
    yield _check("an ellipse given as points", known.G(ends), traced.G(ends), 2e-4, known.Y0)
    # The rest are from the independent code.
    ring = Geometry(crack="circumferential", ri_t=5, a_c=0, a_t=0.5)
    yield _check(f"{ring}: bending", 1.3456, solve(ring).loads["bending"].at(90), 1e-3)
    slender = Geometry(side="outside", ri_t=31, a_c=0.01, a_t=0.27)
    yield _check(f"{slender}: Y0", 1.5153, solve(slender).Y0, 2.5e-3)


def _general_mesher() -> Iterator[Check]:
    for geometry in (replace(CYLINDER, a_c=0), CYLINDER):
        yield from two_meshers(geometry).values()
    modes = inclined_penny(np.linspace(0, 360, 49), "standard")
    for mode, exact, computed in zip(("I", "II", "III"), *modes, strict=True):
        name = f"inclined penny, K_{mode}, whole front"
        yield _check(name, exact, computed, 5e-3, np.abs(exact).max())
