"""Loads on the body, materials by region and several fronts, on a `CrackModel` alone.

By Bueckner's principle, a load on the body gives the same K as its stress in the uncracked body,
applied as a pressure on the crack. Each test solves both, and that stress is known exactly.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from femref import ComputationError, Geometry, InputError
from femref.fracture.correlation import displacement_correlation
from femref.fracture.face import MeshedFace
from femref.fracture.load_cases import solve_load_cases
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import QUALITIES
from femref.model import LoadCase, Material

DRAFT = QUALITIES["draft"].whole()


def meshed(**ratios):
    geometry = Geometry(**ratios)
    return build_mesh(geometry, DRAFT.for_section() if geometry.is_long else DRAFT)


def solve(model, by_scikit_fem=False, **loads):
    with ThreadPoolExecutor(1) as pool:
        return solve_load_cases(replace(model, loads=loads), pool, by_scikit_fem=by_scikit_fem)


def check_superposition(mesh, load, stress, tolerance):
    """`stress` is a function of the depth. Without the load's own term, K must be wrong."""
    a, d = mesh.body.geometry.a_t, mesh.body.geometry.d_t or 0
    results = solve(
        mesh.model, body=load, crack=LoadCase(lambda x, z: stress(d + a * x)[..., None])
    )
    K, expected = (results.K[:, results.columns[name]] for name in ("body", "crack"))
    inner = slice(mesh.degree if mesh.dim == 3 else 0, None)  # Not the element at the vertex.
    error = np.abs(K - expected)[inner].max()
    assert error < tolerance * np.abs(expected).max()
    return np.abs(results.integral.body_load_term(load))[inner].max() / error


def with_regions(mesh, is_first, first, second):
    model = mesh.model
    regions = replace(model.mesh, regions={"first": is_first, "second": ~is_first})
    return replace(model, mesh=regions, materials={"first": first, "second": second})


@pytest.mark.parametrize(
    "ratios",
    [
        {"crack": "plate", "a_c": 0.5, "a_t": 0.4, "length": 6},
        {"crack": "plate", "shape": "buried", "a_c": 0, "a_t": 0.1, "d_t": 0.3},
        {"crack": "circumferential", "ri_t": 2, "a_c": 0, "a_t": 0.4},
    ],
)
def test_remote_tension(ratios):
    mesh = meshed(**ratios)
    tension = LoadCase(tractions={"y_end": lambda points: np.eye(mesh.dim)[1]})
    check_superposition(mesh, tension, np.ones_like, 2e-3)


def test_pressure_in_a_pipe_gives_lames_stress():
    mesh, ri = meshed(ri_t=2, a_c=0.8, a_t=0.3), 2

    def pressure(points):
        return (points + np.array([ri, 0, 0])) * [1, 1, 0] / ri

    def hoop(x):
        return ri**2 / (2 * ri + 1) * (1 + (ri + 1) ** 2 / (ri + x) ** 2)

    check_superposition(mesh, LoadCase(tractions={"x_start": pressure}), hoop, 3e-3)


def test_a_traction_within_the_domain_of_integration():
    """A shear beside the crack's end has no exact stress, but K must not depend on the domain."""
    mesh = meshed(crack="plate", a_c=1, a_t=0.3, length=4, nu=0)
    pull = LoadCase(tractions={"x_start": lambda p: np.exp(-9 * p[..., 1:2] ** 2) * [0, 1, 0]})
    in_first_ring = np.abs(mesh.logical[:, :2]).max(axis=1) <= 2
    narrower = np.where(in_first_ring, 1, np.linalg.norm(mesh.advance, axis=1) ** 2)[:, None]
    wide = solve(mesh.model, pull=pull)
    narrow = solve(replace(mesh, advance=mesh.advance * narrower).model, pull=pull)
    difference = np.abs(wide.K - narrow.K)[:, -1].max()
    terms = [results.integral.body_load_term(pull) for results in (wide, narrow)]
    assert difference < 0.002 * np.abs(terms[0] - terms[1]).max()


@pytest.mark.parametrize("a_c", [0, 0.6])
def test_a_body_force(a_c):
    """With nu = 0, a force along y that depends on y alone gives a uniaxial stress."""
    mesh = meshed(crack="plate", a_c=a_c, a_t=0.4, length=2, nu=0)
    force = LoadCase(body_force=lambda p: 3 * (1 - p[..., 1:2]) ** 2 * np.eye(mesh.dim)[1])
    assert check_superposition(mesh, force, np.ones_like, 2e-3) > 10


@pytest.mark.parametrize(("crack", "a_c"), [("axial", 0.5), ("circumferential", 0)])
def test_a_thermal_strain(crack, a_c):
    """The stresses are those of a long cylinder with free ends (Timoshenko and Goodier)."""
    mesh, ri, nu = meshed(crack=crack, ri_t=4, a_c=a_c, a_t=0.4), 4, 0.3
    radius = np.polynomial.Polynomial([0, 1])
    strain = -((ri + 1 - radius) ** 2)
    moment = (strain * radius).integ(lbnd=ri)
    mean = moment(ri + 1) / (2 * ri + 1)

    def stress(x):
        r = ri + x
        hoop = (mean * (r**2 + ri**2) + moment(r)) / r**2
        return ((hoop if crack == "axial" else 2 * mean) - strain(r)) / (1 - nu)

    def field(p):
        return strain(np.hypot(p[..., 0] + ri, p[..., 1] * (crack == "axial")))

    assert check_superposition(mesh, LoadCase(thermal_strains={"wall": field}), stress, 5e-3) > 10


def test_a_load_out_of_equilibrium_is_refused_unless_a_support_carries_it():
    model = meshed(crack="plate", a_c=0, a_t=0.4, length=4).model
    sideways = LoadCase(body_force=lambda points: np.array([1.0, 0]))
    with pytest.raises(InputError, match="out of equilibrium"):
        solve(model, sideways=sideways)
    clamped = replace(model, conditions=replace(model.conditions, fixed=("y_end",)))
    assert solve(clamped, sideways=sideways).K[0, 0] / np.sqrt(0.4 * np.pi) == pytest.approx(
        1.237, rel=2e-3
    )


def test_each_tip_of_a_long_buried_crack_is_a_front():
    """Isida's strip with a centred crack over half its width has G = 1.1867."""
    model = meshed(crack="plate", shape="buried", a_c=0, a_t=0.25, d_t=0.5).model
    assert len(model.fronts) == 2
    assert solve(model).K[:, 0] / np.sqrt(0.25 * np.pi) == pytest.approx([1.1867] * 2, rel=1e-3)


def test_a_stiff_region_ahead_of_the_crack_shields_it():
    mesh = meshed(crack="plate", a_c=0, a_t=0.3)
    is_ahead = mesh.logical[mesh.elements, 0].min(axis=1) >= mesh.layout.blocks.box
    model = with_regions(mesh, is_ahead, Material(0.2, 600.0), Material(0.3, 200.0))
    results = solve(model)
    (line,) = MeshedFace.of(model).fronts
    assert (
        pytest.approx(displacement_correlation(line, results.displacements), rel=2e-3)
        == results.modes
    )
    assert pytest.approx(solve(model, by_scikit_fem=True).K, rel=1e-7) == results.K
    assert results.K[0, 0] < 0.95 * solve(mesh.model).K[0, 0]


def test_a_front_through_two_materials_has_the_K_of_each():
    """With nu = 0, layers under the same strain have the same displacements, so K goes as E."""
    geometry = Geometry(crack="plate", shape="through", c_t=1, nu=0, length=6)
    mesh = build_mesh(geometry, replace(DRAFT, top_sectors=4))
    is_thin = mesh.flat[mesh.elements, 0].mean(axis=1) < 0.5
    model = with_regions(mesh, is_thin, Material(0, 0.8), Material(0, 1.0))
    layered = solve(model, strain=LoadCase(lambda x, z: np.where(x < 0.5, 0.8, 1.0)[..., None]))
    x = mesh.flat[mesh.front_nodes, 0]
    ratio = layered.K[:, -1] / solve(mesh.model).K[:, 0]
    away = np.abs(x - 0.5) > 0.29
    assert ratio[away] == pytest.approx(np.where(x < 0.5, 0.8, 1.0)[away], rel=0.01)


def test_an_extension_that_moves_an_interface_is_refused():
    mesh = meshed(crack="plate", a_c=0, a_t=0.3)
    is_ahead = mesh.logical[mesh.elements, 0].mean(axis=1) > 0
    with pytest.raises(ComputationError, match="moves an interface"):
        solve(with_regions(mesh, is_ahead, Material(0.3, 2.0), Material(0.3)))
