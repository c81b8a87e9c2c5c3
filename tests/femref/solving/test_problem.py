"""`femref.discretise`, used as someone who knows scikit-fem would."""

import json
from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, trace
from skfem.models.elasticity import lame_parameters, linear_elasticity

import femref
from femref import Geometry
from femref.fem.constraints import constrained_dofs, free_motions

PIPE = Geometry(ri_t=4, a_c=0.8, a_t=0.4)
STRIP = Geometry(crack="plate", a_c=0, a_t=0.4)


@pytest.mark.parametrize(("geometry", "degree"), [(PIPE, 2), (STRIP, 4)])
def test_the_stock_form_gives_the_fast_paths_displacements(geometry, degree):
    problem = femref.discretise(geometry, "draft", degree, refine=0.5)
    stiffness = linear_elasticity(*lame_parameters(1, 0.3)).assemble(problem.basis)
    load = problem.face_load(lambda x, z: 1 - x + z**2)
    theirs = skfem.solve(*skfem.condense(stiffness, load, D=problem.held))
    assert problem.solve(load) == pytest.approx(theirs, abs=1e-8 * np.abs(theirs).max())


@pytest.mark.parametrize(
    "ratios", [{"ri_t": 4, "a_c": 0.8}, {"crack": "circumferential", "ri_t": 2, "a_c": 0}]
)
def test_G_of_a_displacement_vector_is_that_of_a_solve(solved, ratios):
    solution = solved(**ratios, a_t=0.4)
    problem, angles = femref.discretise(solution.geometry, "draft"), [0, 20, 45, 90]
    angles = angles if ratios["a_c"] else [90]
    for n in (0, 1):
        u = problem.solve(problem.face_load(lambda x, z, n=n: x**n))
        assert problem.G(u, angles) == pytest.approx(solution.G(angles)[:, n], rel=0.01)


def test_a_remote_tension_on_a_named_face_equals_the_pressure_on_the_crack():
    problem = femref.discretise(Geometry(crack="plate", a_c=0.5, a_t=0.3), "draft", refine=0.7)
    basis = problem.basis
    tension = skfem.LinearForm(lambda v, w: v[1]).assemble(basis.boundary("y_end"))
    remote, face = map(problem.solve, [tension, problem.face_load(lambda x, z: 1)])
    assert problem.G(remote, [0, 45, 90]) == pytest.approx(problem.G(face, [0, 45, 90]), rel=3e-3)
    assert set(basis.get_dofs("ligament").all("u^2")) <= set(problem.held)
    assert problem.depth == pytest.approx(np.asarray(basis.global_coordinates())[0])


@pytest.mark.parametrize(
    "options",
    [
        "--crack circumferential --ri-t 3 --a-c 0.8 --a-t 0.4 --degree 2 --refine 0.5",
        "--crack circumferential --side outside --ri-t 2 --a-c 0 --a-t 0.5",
    ],
)
def test_the_two_engines_agree(femref_command, options):
    line = f"solve {options} --quality draft --json --engine"
    fast, plain = (femref_command(line, engine) for engine in ("fast", "scikit-fem"))
    assert "expect about" in plain.stderr
    fast, plain = json.loads(fast.stdout), json.loads(plain.stdout)
    assert plain["provenance"]["solver"] == "scikit-fem"
    assert np.array(plain["G"]) == pytest.approx(np.array(fast["G"]), rel=1e-7)


def test_what_the_problem_cannot_take_is_said():
    problem = femref.discretise(PIPE, "draft")
    with pytest.warns(femref.AccuracyWarning, match="not symmetric in z"):
        load = problem.face_load(lambda x, z: z)
    for wrong in (load[:-1], load * np.nan, "load", 1j * load):
        for call in (problem.solve, problem.G):
            with pytest.raises(femref.InputError, match="one for each degree of freedom"):
                call(wrong)


RING = Geometry(crack="circumferential", ri_t=5, a_c=0, a_t=0.4)
SHORT_STRIP = Geometry(crack="plate", a_c=0, a_t=0.4, length=4)


def opened(problem, form, held):
    """The displacements that scikit-fem finds under a uniform pressure on the crack."""
    stiffness = form.assemble(problem.basis, depth=problem.depth)
    return skfem.solve(*skfem.condense(stiffness, problem.face_load(lambda x, z: 1), D=held))


def test_a_clamped_end_takes_the_place_of_the_rigid_body_constraint():
    problem = femref.discretise(SHORT_STRIP, "draft")
    end, load = problem.basis.get_dofs("y_end"), problem.face_load(lambda x, z: 1)
    free, default = problem.solve(load), problem.held
    by_hand = np.union1d(problem.basis.get_dofs("ligament").all("u^2"), end)
    clamped = opened(problem, problem.form, by_hand)
    with pytest.raises(femref.InputError, match=r"problem\.constrained"):
        problem.G(opened(problem, problem.form, np.union1d(default, end)))
    assert problem.constrained(end).tolist() == by_hand.tolist()
    problem.held = by_hand
    assert problem.solve(load) == pytest.approx(clamped, abs=1e-8)
    assert problem.G(clamped) < 0.7 * problem.G(free)
    problem.held = default
    assert problem.solve(load) == pytest.approx(free)


def test_an_end_that_can_still_slide_keeps_the_rigid_body_constraint():
    problem = femref.discretise(SHORT_STRIP, "draft")
    end = problem.basis.get_dofs("y_end").all("u^2")
    problem.held = np.union1d(problem.held, end)
    assert problem.constrained(end).tolist() == problem.held.tolist()
    theirs = problem.G(opened(problem, problem.form, problem.held))
    assert problem.G(problem.solve(problem.face_load(lambda x, z: 1))) == pytest.approx(theirs)


def test_boundary_conditions_that_solve_cannot_honour_are_refused():
    problem = femref.discretise(STRIP, "draft")
    load, default = problem.face_load(lambda x, z: 1), problem.held
    push = skfem.LinearForm(lambda v, w: v[0]).assemble(problem.basis.boundary("x_end"))
    with pytest.raises(femref.InputError, match="out of equilibrium"):
        problem.solve(push)
    with pytest.warns(femref.AccuracyWarning, match="out of equilibrium"):
        problem.solve(load + 1e-5 * push)
    inner_node = problem.mesh.elements[0, problem.mesh.degree + 2]
    for held, message in (
        (default[default % 2 == 1], "free to move"),
        (np.append(default, 2 * inner_node), "whole faces"),
        ([0.5], "whole numbers"),
    ):
        problem.held = held
        with pytest.raises(femref.InputError, match=message):
            problem.solve(load)


@pytest.mark.parametrize(
    "ratios",
    [
        {"crack": "corner", "a_c": 1, "a_t": 0.3},
        {"crack": "embedded", "a_c": 1, "a_t": 0.3},
        {"crack": "sphere", "ri_t": 4, "a_c": 1, "a_t": 0.3},
        {"crack": "circumferential", "ri_t": 4, "shape": "through", "c_t": 1},
        {"crack": "axial", "ri_t": 4, "a_c": 0, "a_t": 0.3},
    ],
)
def test_each_body_has_just_the_rigid_body_constraints_that_it_needs(ratios):
    problem = femref.discretise(Geometry(**ratios), "draft", 2)
    assert problem.constrained([]).tolist() == problem.held.tolist()
    assert not free_motions(problem.model, constrained_dofs(problem.model)).size


@pytest.mark.parametrize("nu", [0, 0.31, 0.45])
def test_another_poissons_ratio_is_refused_until_the_geometry_has_it(nu):
    uniform = linear_elasticity(*lame_parameters(2e5, nu))
    problem = femref.discretise(STRIP, "draft")
    with pytest.raises(femref.InputError, match=f"Poisson's ratio {nu:.3f}"):
        problem.G(opened(problem, uniform, problem.held))
    problem = femref.discretise(replace(STRIP, nu=nu), "draft")
    # Under tractions, a plane problem's K depends on no elastic constant. Tada's value is 2.11.
    assert 2e5 * problem.G(opened(problem, uniform, problem.held)) == pytest.approx(2.11, rel=3e-3)


def test_a_thermal_strain_that_causes_no_stress_is_not_taken_for_another_material():
    problem = femref.discretise(STRIP, "draft")
    linear = skfem.LinearForm(lambda v, w: (w.x[0] - 0.4) * trace(problem.strain(v, w)))
    assert problem.G(problem.solve(linear.assemble(problem.basis))) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("slope", [0, 1])
def test_a_plane_form_on_a_360_degree_crack_is_refused(slope):
    problem, plane = femref.discretise(RING, "draft"), linear_elasticity(*lame_parameters(1, 0.3))
    graded = skfem.BilinearForm(lambda u, v, w: (1 + slope * w.depth) * plane.form(u, v, w))
    with pytest.raises(femref.InputError, match="axisymmetric"):
        problem.G(opened(problem, graded, np.append(problem.held, 0)))


@pytest.mark.parametrize("side", ["inside", "outside"])
def test_loads_on_the_body_of_a_360_degree_crack_equal_their_superposition(side):
    problem = femref.discretise(replace(RING, side=side), "draft")
    basis, mean_depth = problem.basis, 16 / 33 if side == "outside" else 17 / 33

    @skfem.LinearForm
    def thermal(v, w):  # The free strain is x/t.
        return w.depth / (1 - 2 * 0.3) * trace(problem.strain(v, w)) * problem.weight(w)

    tension = skfem.LinearForm(lambda v, w: dot(w.n, v) * problem.weight(w))
    for load, stress in (
        (thermal.assemble(basis, depth=problem.depth), lambda x, z: (mean_depth - 0.4 * x) / 0.7),
        (tension.assemble(basis.boundary("y_end")), lambda x, z: 1),
    ):
        superposed = problem.G(problem.solve(problem.face_load(stress)))
        assert problem.G(problem.solve(load)) == pytest.approx(superposed, rel=3e-3)


def test_a_pressure_on_the_bore_equals_lames_hoop_stress_on_the_crack():
    """The bore has bent elements, on which scikit-fem's own inverse map fails."""
    problem = femref.discretise(Geometry(ri_t=4, a_c=0.5, a_t=0.4), "draft", 2)
    bore = skfem.LinearForm(lambda v, w: -dot(w.n, v)).assemble(problem.basis.boundary("x_start"))
    hoop = problem.face_load(lambda x, z: 16 / 9 * (1 + 25 / (4 + 0.4 * x) ** 2))
    G = problem.G(problem.solve(np.column_stack([bore, hoop])), [45, 90])
    assert G[:, 0] == pytest.approx(G[:, 1], rel=0.01)


def test_no_load_gives_no_displacement():
    problem = femref.discretise(femref.Geometry(crack="plate", a_c=0, a_t=0.4), "draft")
    assert not problem.solve(problem.face_load(lambda x, z: 0)).any()
