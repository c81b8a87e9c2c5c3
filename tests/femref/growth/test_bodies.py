"""Free fronts in the components' own solids, in a user's part, and in the less usual walls."""

import numpy as np
import pytest

import femref
import wf
from femref.growth.cracks import separate_cracks
from femref.growth.own_part import part_flaw
from femref.growth.start import cracked_body
from femref.meshing.general.cad import cut_cracks
from femref.meshing.gmsh_session import with_gmsh

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

UNEVEN = wf.Field([0, 10], [-50, 50], [[50, 150], [50, 150]])
PULL = wf.NamedLoad("pull")
DRAFT = 0.015
"""Two meshes at draft quality each have up to 1% of error."""
JOB = {
    "cycles": [{"min": {"load": "pull=0"}, "max": {"load": "pull=2"}}],
    "fatigue": {"law": "paris", "C": 1e-11, "m": 3},
    "stop": {"a_t": 0.1},
}


def crack(z=0.0, y=0.0, depth=(1, 0, 0), x=0.0):
    return {"centre": [x, y, z], "depth": depth, "along": [0, 0, 1], "a": 0.3, "c": 0.4}


def block(*cracks, is_half=False):
    """A block 1 inch thick under 100 MPa. Its half has z <= 0."""
    return femref.Model(
        body=lambda gmsh: gmsh.model.occ.addBox(0, 0, -2, 1, 4, 2 if is_half else 4),
        cracks=cracks or [crack()],
        loads=[{"name": "pull", "faces": [[0.5, 4, -1]], "pressure": -100}],
        symmetry=[[0.5, 0, -1.8], *[[0.5, 2, 0]] * is_half],
        unit="in",
    )


def in_part(model, loads=(PULL,), units=None):
    return cracked_body(part_flaw(model, units), loads, "draft", model=model)


def deepest(solved):
    return solved.K[0][:, solved.points[:, 0].argmax()]


def test_a_bar_has_the_sizes_and_the_K_of_its_ellipse():
    flaw = wf.Flaw(a=3, c=5, t=10, crack="bar")
    body, (front,) = cracked_body(flaw, [wf.Bending(100)], "draft")
    assert (*front.depths, body.half_length(front)) == pytest.approx((0, 0.3, 0.5), abs=1e-4)
    assert front.ends == (True, False)
    G = femref.solve(flaw.geometry(), "draft").loads["bending"].at(90)
    K = 100 * G * flaw.normaliser * flaw.units.K_factor
    assert deepest(body.solve([front])) == pytest.approx(K.ravel(), rel=DRAFT)


def test_a_crack_at_a_rounded_nozzle_counts_from_the_sharp_corner():
    sizes = {"ri": 50, "nozzle_ri": 10, "nozzle_t": 8, "corner_radius": 3}
    flaw = wf.Flaw(a=2, c=2.5, t=10, crack="nozzle-corner", **sizes)
    body, (front,) = cracked_body(flaw, [wf.NamedLoad("pressure")], "draft")
    front = body.with_extent(front)
    assert front.points[:, 0].max() < 0.1998
    assert (*front.depths, body.half_length(front)) == pytest.approx((0, 0.2, 0.25), abs=1e-4)


def test_a_part_in_inches_gives_K_in_the_flaws_units():
    model = block(is_half=True)
    body, fronts = in_part(model, [PULL, wf.Membrane(100 / 6.894757)], "us")
    assert (body.flaw.t, body.flaw.arc.start, body.flaw.arc.end) == pytest.approx((1, 0, 180))
    assert body.half_length(fronts[0]) == pytest.approx(0.4)
    K = model.solve("draft").K("pull", [90])[0, 0] / 1.098843
    assert deepest(body.solve(fronts)) == pytest.approx([K, K], rel=DRAFT)


def test_coplanar_cracks_have_a_front_each_from_their_own_surfaces():
    body, (near, far) = in_part(block(crack(-0.5), crack(0.5, depth=(-1, 0, 0), x=1)))
    assert (near.opens, far.opens) == (("near",), ("far",))
    assert (*far.depths, *far.lengths) == pytest.approx((0.7, 1, 0.6, 1.4), abs=1e-4)
    assert body.half_length(far) == pytest.approx(0.4)
    assert near.normals[len(near.u) // 2, 0] > 0.99 > -0.99 > far.normals[len(far.u) // 2, 0]


def test_cracks_in_two_planes_are_refused():
    with pytest.raises(wf.InputError, match="crack 2 does not lie in the plane of crack 1"):
        in_part(block(crack(), crack(y=1)))


def test_an_uneven_stress_on_half_a_body_is_refused():
    with pytest.raises(wf.InputError, match="model the whole part"):
        in_part(block(is_half=True), [UNEVEN])
    with pytest.raises(wf.InputError, match="differs between z and -z"):
        cracked_body(wf.Flaw(a=3, c=5, t=10, crack="bar"), [UNEVEN])


def test_a_job_takes_its_crack_from_the_model():
    life = femref.grow(JOB | {"flaw": {"a": 5}}, model=block(is_half=True), quality="draft")
    assert (life.stop, life.a, life.c) == ("depth", pytest.approx(5), pytest.approx(10.16, 1e-4))


@pytest.mark.parametrize(
    ("flaw", "words"),
    [({"t": 20}, "not the model's thickness"), ({"crack": "plate"}, "holds its own crack")],
)
def test_a_job_cannot_change_the_part(flaw, words):
    with pytest.raises(wf.InputError, match=words):
        femref.grow(JOB | {"flaw": flaw}, model=block())


def test_a_360_degree_crack_has_the_same_K_all_round():
    flaw = wf.Flaw(a=3, c=np.inf, t=10, ri=10, crack="circumferential")
    body, fronts = cracked_body(flaw, [wf.Membrane(100)], "draft")
    K = wf.sif(flaw, wf.Membrane(100)).K_deepest
    assert body.solve(fronts).K[0, 0] == pytest.approx(K, rel=DRAFT)


def test_a_free_front_spans_the_cladding_and_the_base_metal():
    flaw = wf.Flaw(a=3, c=6, t=10, crack="plate", clad=1, clad_modulus=0.8)
    body, fronts = cracked_body(flaw, [wf.Membrane(100)], "draft")
    assert len(with_gmsh(cut_cracks, body.part(fronts)).cracks[0].faces) == 2


def test_a_stress_beside_a_neighbour_counts_from_the_cracks_centre():
    body, fronts = cracked_body(wf.Flaw(a=2, c=3, t=10, crack="plate", gap=2), [UNEVEN])
    stresses = body.pressures(fronts, np.zeros(3), np.array([0.4, 0.7, -0.7]))
    assert stresses[:, 0] == pytest.approx([100, 103, 103])


def test_both_fronts_of_a_through_crack_make_its_length():
    flaw = wf.Flaw(c=20, t=10, crack="plate", shape="through")
    body, (right, left) = cracked_body(flaw, [UNEVEN])
    (crack,) = separate_cracks(body, [right, left])
    assert body.half_length(crack.extent) == pytest.approx(2)
    grown = body.with_extent(right, np.array([0, 2.2])), body.with_extent(left, np.array([0, -2.4]))
    assert body.half_length(separate_cracks(body, grown)[0].extent) == pytest.approx(2.3)


@pytest.mark.parametrize("crack", ["axial", "circumferential", "sphere"])
def test_the_wall_round_a_buried_crack_is_half_a_turn(crack):
    flaw = wf.Flaw(a=1, c=2, d=6, t=10, ri=10, crack=crack, shape="buried")
    body, fronts = cracked_body(flaw, [wf.Membrane(100)])

    def volume(gmsh):
        body.part(fronts).solid(gmsh)
        _, _, _, _, y, z = gmsh.model.occ.getBoundingBox(3, 1)
        return gmsh.model.occ.getMass(3, 1) / {"axial": z, "circumferential": y, "sphere": 1}[crack]

    expected = np.pi * (7 / 3 if crack == "sphere" else 3 / 2)
    assert with_gmsh(volume) == pytest.approx(expected, rel=1e-3)
