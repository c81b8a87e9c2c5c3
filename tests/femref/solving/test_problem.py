"""`femref.discretise`, used as someone who knows scikit-fem would."""

import json

import numpy as np
import pytest
import skfem
from skfem.models.elasticity import lame_parameters, linear_elasticity

import femref
from femref import Geometry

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
            with pytest.raises(femref.InputError, match="one for each unknown"):
                call(wrong)
