"""The general mesher: its meshes, and what it refuses before any solve."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from femref import ComputationError, InputError
from femref.fem.elasticity import Solid
from femref.fem.loads import Surface
from femref.meshing import gmsh_session
from femref.meshing.general import cad, settings
from femref.meshing.general.body import SymmetryPlane
from femref.meshing.general.part import CadFile
from femref.solving.part import mesh_part
from femref.solving.part_fronts import part_samplings
from studies.verification.parts import step_file, unnamed
from tests.femref.meshing import solids
from tests.femref.meshing.solids import block, crack, load, part, quarter


def meshed(cracked):
    return mesh_part(cracked, "draft")


def arcs(mesh):
    return [s.geometry.arc for own in part_samplings(mesh, mesh.model, unnamed) for s in own]


@pytest.fixture(scope="module")
def tube():
    return meshed(part(solids.tube, [crack((20, 0, 30), 2, 3, along=(0, 0.6, 0.8))]))


def test_the_curved_elements_fill_the_solid_and_the_crack_has_two_faces(tube):
    model = tube.model
    assert Solid.of(model, slice(None)).dx.sum() == pytest.approx(
        np.pi * (25**2 - 20**2) * 60, 1e-3
    )
    upper, lower = model.mesh.twins
    assert np.abs(model.mesh.points[upper] - model.mesh.points[lower]).max() < 1e-9
    assert set(upper[upper == lower]) == set(model.fronts[0].nodes)


def test_the_elements_on_the_front_have_quarter_points():
    mesh = mesh_part(quarter(), "draft", degree=2).model.mesh
    corners = mesh.points[mesh.corners]
    is_on = np.abs(np.hypot(corners[..., 0] / 4, corners[..., 2] / 6) - 1) < 1e-9
    is_on &= np.abs(corners[..., 1]) < 1e-9
    own = mesh.points[mesh.elements[is_on[:, 0] & ~is_on[:, 3]]]
    tip, middle, far = own[:, 0], own[:, 1], own[:, 2]
    fractions = np.linalg.norm(middle - tip, axis=1) / np.linalg.norm(far - tip, axis=1)
    assert len(fractions) > 10
    assert fractions == pytest.approx(0.25, abs=0.02)


def test_the_extension_is_tangent_to_the_surfaces(tube):
    mesh, (front,) = tube.model.mesh, tube.model.fronts
    for face in ("surface", "crack"):
        surface = Surface.of(mesh, face)
        normal = np.cross(surface.tangents[:, :, 0], surface.tangents[:, :, 1])
        normal /= np.linalg.norm(normal, axis=2, keepdims=True)
        assert (
            np.abs(np.sum(normal * (surface.values @ front.advance[surface.nodes]), 2)).max() < 5e-3
        )


def test_a_front_ends_where_the_surface_cuts_it(tube):
    (arc,) = arcs(tube)
    x, across = 2 * np.sin(np.radians(arc.start)), 0.6 * 3 * np.cos(np.radians(arc.start))
    assert np.hypot(20 + x, across) == pytest.approx(20, abs=1e-6)
    assert (arc.start + arc.end, arc.free) == (pytest.approx(180), (True, True))
    assert tube.cracks[0].wall == pytest.approx((0, 5))


def test_a_crack_through_the_wall_has_two_fronts():
    half = part(block((0, 0, -30), (4, 30, 60)), [crack((2, 0, 0), 20, 5)], [(2, 0, 20)])
    end = np.degrees(np.arcsin(0.1))
    found = [(arc.start, arc.end) for arc in arcs(meshed(half))]
    assert found == [pytest.approx((-end, end)), pytest.approx((180 - end, 180 + end))]


def test_a_crack_that_is_typed_to_four_digits_is_put_into_its_plane_of_symmetry():
    depth, along = np.array([1, 3e-4, 2e-4]), np.array([-2e-4, 0, 1])
    mesh = meshed(quarter(cracks=[crack((0, 1e-3, -1e-3), depth=depth, along=along)]))
    assert mesh.model.fronts[0].modes == 1
    assert (arcs(mesh)[0].start, arcs(mesh)[0].end) == (0, 180)


def test_a_long_crack_is_not_moved_across_its_depth_into_a_plane_of_symmetry():
    long = crack((1, 0, 0), 4, 400)
    plane = SymmetryPlane([], point=np.zeros(3), normal=np.array([1.0, 0, 0]))
    slab = [SymmetryPlane([], np.array([0, 0, z]), np.array([0, 0, 1.0])) for z in (0, 4)]
    assert cad._snapped(long, [plane, *slab]).centre.tolist() == [1, 0, 0]


@pytest.mark.parametrize("suffix", [".iges", ".brep"])
def test_each_cad_format_gives_the_same_solid(suffix, tmp_path):
    def write(gmsh):
        solids.tube(gmsh, angle=np.pi / 2)
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / f"tube{suffix}"))

    gmsh_session.with_gmsh(write)
    gmsh_session._stop_worker()  # Gmsh treats the first file that a process reads differently.
    file = CadFile(f"TUBE{suffix.upper()}", (tmp_path / f"tube{suffix}").read_bytes())
    model = meshed(part(file, [crack((20, 0, 0), 2, 3)], [(23, 0, 30), (16, 16, 0)])).model
    assert Solid.of(model, slice(None)).dx.sum() == pytest.approx(np.pi * 225 * 15, 1e-3)


def test_a_crack_across_the_seam_of_a_shaft_from_an_iges_file_is_meshed(tmp_path):
    def write(gmsh):
        gmsh.model.occ.addCylinder(0, 0, -30, 0, 0, 60, 10)
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / "shaft.igs"))

    gmsh_session.with_gmsh(write)
    shaft = CadFile("shaft.igs", (tmp_path / "shaft.igs").read_bytes())
    model = meshed(part(shaft, [crack((10, 0, 0), 2, 2.5, (-1, 0, 0), (0, 1, 0))])).model
    assert Solid.of(model, slice(None)).dx.sum() == pytest.approx(np.pi * 6000, 1e-3)


def test_both_faces_of_a_revolved_half_stay_planes_of_symmetry():
    """Gmsh renumbers the second of them without saying so."""
    from femref import Geometry
    from femref.meshing.general.walls import wall_part

    mesh = meshed(wall_part(Geometry(ri_t=2, a_c=1, a_t=0.3, length=4))).model.mesh
    assert mesh.points[mesh.on("symmetry 0"), 0].min() == pytest.approx(-5)


ENDS = [(5, 30, 0), (5, -30, 0)]
REFUSED = {
    "no closed solid": part(solids.sheet),
    "cannot be read as STEP": part(CadFile("part.step", b"solid text")),
    "not all joined": part(solids.two_boxes),
    "misses the part: the body lies between": part(cracks=[crack((-20, 0, 0))]),
    "cuts the part in two": part(cracks=[crack(a=50, c=50)]),
    "severs a whole section": part(solids.tube, [crack((22.5, 0, 30), 10, 70)]),
    "cuts the part in two, or": quarter(cracks=[crack(a=50, c=50)]),
    "cracks 1 and 2 overlap": part(cracks=[crack(), crack((0, 0, 8))]),
    "overlap or touch": part(cracks=[crack(), crack(along=(0, 1, 0))]),
    "is on no face of the part: the nearest is 5 mm": part(fixed=[(5, 0, 20)]),
    "on an edge between two faces": part(fixed=[(0, 30, 0)]),
    "curved face": part(solids.tube, [crack((20, 0, 30), 2, 3)], [(0, 25, 30)]),
    "are on the same face": part(fixed=ENDS[:1], loads=[load(ENDS[0], pressure=1)]),
    "lies in a face of the part": part(cracks=[crack((0, 30, 0))]),
    "obliquely": quarter(cracks=[crack((0, 0, 1))]),
    "so thin a ligament": part(cracks=[crack(a=9.998, c=12)]),
    "grazes the surface at .0, 0, 30": part(cracks=[crack((0, 0, 24))]),
    "centre is 0.5 mm from a plane of symmetry": quarter(cracks=[crack((0, -0.5, 0))]),
    "grazes the surface": part(cracks=[crack(a=10.02, c=30)]),
    r"leaves the force \[0, 600, 0\] N": part(loads=[load(ENDS[0], pressure=-1)]),
    r"moment \[0, 0, 50\] N mm": part(loads=[load(ENDS[0], moment=(0, 0, 50))]),
    "mirror image would cancel": quarter(
        fixed=[(10, 9, 9)], loads=[load((5, 30, 9), moment=(0, 9, 0))]
    ),
}


@pytest.mark.parametrize("words", REFUSED)
def test_bad_input_is_refused_by_its_cause(words):
    with pytest.raises(InputError, match=words):
        meshed(REFUSED[words])


def test_a_small_axial_force_is_not_lost_beside_a_large_pressure():
    loads = [load((0, 20, 30), pressure=100), load((0, 22, 60), force=(0, 0, 5000))]
    with pytest.raises(InputError, match="out of equilibrium"):
        meshed(part(solids.tube, [crack((20, 0, 30), 2, 3)], loads=loads))


def test_a_pressure_does_not_hide_a_missing_reaction():
    half = partial(solids.tube, length=600, angle=np.pi)
    loads = [
        load((0, 20, 30), pressure=10, is_on_crack=True),
        load((0, 22, 600), moment=(0, 5e4, 0)),
    ]
    cracked = part(half, [crack((20, 0, 300), 2, 3)], [(23, 0, 5), (-23, 0, 5)], loads=loads)
    with pytest.raises(InputError, match="out of equilibrium"):
        meshed(cracked)
    assert not meshed(replace(cracked, loads=cracked.loads[:1])).notes


def test_fronts_that_end_on_different_faces_are_of_different_kinds():
    half = partial(part, block((0, 0, -30), (10, 30, 60)), symmetry=[(8, 0, 0)])
    inside, broken, further = (arcs(meshed(half([crack((0, 0, 24), 3, c)])))[0] for c in (5, 7, 12))
    assert inside.kind != broken.kind == further.kind


@pytest.mark.parametrize(("unit", "scale"), [("$,.METRE.", 1000), (".CENTI.,.METRE.", 10)])
def test_a_step_file_in_another_unit_comes_in_millimetres(unit, scale):
    from scipy.spatial.transform import Rotation

    file = step_file(lambda occ: occ.addBox(0, 0, 0, 1, 2, 3), Rotation.identity(), [0, 0, 0])

    def volume(gmsh):
        replace(file, content=file.content.replace(b".MILLI.,.METRE.", unit.encode()))(gmsh)
        return gmsh.model.occ.getMass(3, 1)

    assert gmsh_session.with_gmsh(volume) == pytest.approx(6 * scale**3)


def test_half_a_bore_and_an_unlisted_cut_face_are_warned_of():
    pressed = part(
        solids.split_tube,
        [crack((0, 20, 30), 2, 3, (0, 1, 0))],
        [],
        [(0, 22, 0), (0, -22, 0)],
        [load((0, 20, 10), pressure=1)],
    )
    assert "runs on smoothly" in meshed(pressed).notes[0]
    half = part(partial(solids.tube, angle=np.pi), [crack((20, 0, 30), 2, 3)], [(23, 0, 5)])
    assert "solved as a free surface" in meshed(half).notes[0]


def test_a_mesh_that_is_too_large_is_refused_with_its_memory():
    with pytest.raises(InputError, match=rf"GB of memory, and the limit is {settings.MOST_DOFS:,}"):
        mesh_part(part(cracks=[crack(a=0.05, c=25)]))


@pytest.mark.parametrize(
    ("solid", "words"), [(solids.crash, "crashed"), (solids.hang, "did not finish")]
)
def test_a_crash_or_a_hang_of_gmsh_costs_only_that_case(solid, words, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ComputationError, match=words):
        patch.setattr(gmsh_session, "TIME_LIMIT", 0.5 if solid is solids.hang else 60)
        meshed(part(solid))
    assert meshed(quarter()).attempts == 1


def test_the_band_behind_a_front_lies_on_one_face_also_where_its_sides_are_slivers():
    from femref import Geometry
    from femref.meshing.general.bodies import body_part

    sizes = {"footprint": 2, "stem": 1, "angle": 45, "length": 30, "width": 20}
    toe = body_part(Geometry(crack="weld-toe", a_c=0.5, a_t=0.05, **sizes))
    mesh = meshed(replace(toe, cracks=(crack(a=0.05, c=0.1),), sizes=()))
    band = mesh.model.fronts[0].behind
    assert not set(band.nodes) & set(band.opposite)
    assert arcs(mesh)[0].x_range == (0, 1)
    # The joint is resolved along its whole width, although nothing said that it is a weld.
    points = mesh.model.mesh.points[np.unique(mesh.model.mesh.corners)]
    on_far_toe = np.sort(points[np.abs(points[:, :2] - [0, 2]).max(axis=1) < 1e-9, 2])
    assert np.diff(on_far_toe).max() < 2
