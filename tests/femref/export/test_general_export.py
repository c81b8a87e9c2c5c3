"""The files, the picture and the report of the general mesher's meshes."""

import json
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from html import unescape

import gmsh
import meshio
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from scipy.spatial.transform import Rotation

import femref
from femref.export.exported import ExportedMesh
from femref.export.files import WRITERS
from femref.export.part_picture import FIXED, SYMMETRY
from femref.export.part_report import write_part_report, write_report
from femref.export.solid_view import SolidView
from femref.export.tiles import Tiles, section_tiles
from femref.export.vtu import simplex_order
from femref.fracture.load_cases import solve_load_cases
from femref.model.simplex import lattice
from femref.solving.part import mesh_part, solve_part
from wf.cracks.part import Part
from wf.drawing.style import CRACK

TURN, SHIFT = Rotation.from_rotvec([0.3, -0.5, 0.8]), np.array([100, -20, 7])
NAME = 'pull <b>"$x'
needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")


def block(gmsh):
    occ = gmsh.model.occ
    solid = [(3, occ.addBox(0, -20, 0, 10, 40, 12))]
    occ.rotate(solid, 0, 0, 0, *TURN.as_rotvec(), TURN.magnitude())
    occ.translate(solid, *SHIFT)


def placed(*point):
    return (TURN.apply(point) + SHIFT).tolist()


@pytest.fixture(scope="module")
def model():
    """Half of a turned block with a crack that has two faces, under a tension of 10 MPa."""
    depth, _, along = TURN.apply(np.eye(3)).tolist()
    return femref.Model(
        body=block,
        cracks=[{"centre": placed(0, 0, 0), "depth": depth, "along": along, "a": 3, "c": 4}],
        loads=[{"name": NAME, "faces": [placed(5, 20, 6)], "pressure": -10}],
        fixed=[placed(5, -20, 6)],
        symmetry=[placed(8, 5, 0)],
    )


@pytest.fixture(scope="module")
def quadratic(model):
    part = model.cracked_part()
    return ExportedMesh.of_part(part, mesh_part(part, "draft", degree=2, refine=0.5))


@pytest.fixture(scope="module")
def solved(model):
    return solve_part(model.cracked_part(), lambda _, t: Part("block", "", t), "draft", refine=0.7)


def measures(path):
    """The size of each element of each group, by Gmsh's own Jacobians."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.open(str(path))
        sizes = {}
        for dim, group in gmsh.model.getPhysicalGroups():
            (entity,) = gmsh.model.getEntitiesForPhysicalGroup(dim, group)
            (kind,) = gmsh.model.mesh.getElementTypes(dim, entity)
            points, weights = gmsh.model.mesh.getIntegrationPoints(kind, "Gauss6")
            jacobians = gmsh.model.mesh.getJacobians(kind, points, entity)[1]
            name = gmsh.model.getPhysicalName(dim, group)
            sizes[name] = jacobians.reshape(-1, len(weights)) @ weights
        return sizes
    finally:
        gmsh.finalize()


def test_gmsh_finds_a_parts_volume_and_its_named_faces(tmp_path, model, solved):
    exported = ExportedMesh.of_part(model.cracked_part(), solved.mesh)
    (tmp_path / "part.msh").write_bytes(WRITERS[".msh"](exported))
    sizes = measures(tmp_path / "part.msh")
    assert sizes["body"].min() > 0
    assert {name: own.sum() for name, own in sizes.items()} == pytest.approx(
        {
            "body": 4800,
            "crack": np.pi * 6,
            "fixed": 120,
            "symmetry_1": 400,
            "load_1_pull_b_x": 120,
        },
        rel=1e-4,
    )


def test_gmsh_finds_the_area_of_a_long_cracks_section(femref_command, tmp_path):
    options = "mesh --ri-t 4 --a-c 0 --a-t 0.4 --mesher gmsh -o"
    for name in ("long.msh", "long.png"):
        assert femref_command(options, tmp_path / name).exit_code == 0
    sizes = measures(tmp_path / "long.msh")
    assert [sizes["body"].sum(), sizes["crack"].sum()] == pytest.approx(
        [np.pi * 4.5, 0.4], rel=1e-5
    )


@pytest.mark.parametrize(
    ("dim", "degree", "expected"),
    [
        (2, 5, "00 50 05 10 20 30 40 41 32 23 14 04 03 02 01 11 31 13 21 22 12"),
        (
            3,
            4,
            "000 400 040 004 100 200 300 310 220 130 030 020 010 001 002 003 301 202 103 031 022 "
            "013 101 201 102 121 112 211 011 012 021 110 120 210 111",
        ),
    ],
)
def test_nodes_are_in_the_order_of_vtk(dim, degree, expected):
    """The values are `GetParametricCoords` of VTK 9.7's Lagrange cells, times the degree."""
    local = lattice(dim, degree)[simplex_order(dim, degree), 1:]
    assert ["".join(map(str, node)) for node in local] == expected.split()


def test_a_parts_fields_are_in_its_own_coordinates(tmp_path, model):
    femref.write_fields(model, tmp_path / "part.vtu", "draft", refine=0.6)
    grid = meshio.vtu.read(tmp_path / "part.vtu")
    data, pull = grid.point_data, TURN.apply([0, 1, 0])
    end = data["load_1_pull_b_x"] == 1
    assert (grid.points[end] - SHIFT) @ pull == pytest.approx(20)
    uniaxial = 10 * np.outer(pull, pull)[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    assert np.median(data["stress_load_1_pull_b_x"][end], axis=0) == pytest.approx(
        uniaxial, abs=0.1
    )
    assert np.median(data["displacement_load_1_pull_b_x"][end] @ pull) == pytest.approx(
        400, rel=0.04
    )


@needs_calculix
def test_calculix_gives_our_displacements_on_an_inclined_plane_of_symmetry(tmp_path, quadratic):
    deck = WRITERS[".inp"](quadratic).decode()
    steps = deck.split("** n = ")  # The uniform pressure and the part's load are enough.
    (tmp_path / "part.inp").write_text("** n = ".join(steps[:2]) + deck[deck.index("** load_1") :])
    subprocess.run(["ccx", "part"], cwd=tmp_path, check=True, capture_output=True)
    blocks = (tmp_path / "part.dat").read_text().split("displacements (vx,vy,vz)")[1::2]
    with ThreadPoolExecutor(1) as pool:
        ours = solve_load_cases(quadratic.model, pool)
    expected = ours.displacements[..., 0], ours.load_displacements[NAME]
    for printed, u in zip(blocks, expected, strict=True):
        table = np.loadtxt(printed.splitlines()[1:])
        own = u[table[:, 0].astype(int) - 1] @ quadratic.axes
        assert table[:, 1:] == pytest.approx(own, abs=0.01 * np.ptp(own, axis=0).max())


@needs_calculix
@pytest.mark.parametrize(
    "options",
    [
        "--ri-t 2 --a-c 1 --a-t 0.4 --length 4",
        "--crack circumferential --side outside --ri-t 2 --a-c 0 --a-t 0.5 --refine 0.5",
    ],
)
def test_calculix_agrees_on_a_built_in_crack(femref_command, tmp_path, options):
    options += " --quality draft --mesher gmsh"
    assert femref_command(f"mesh {options} -o", tmp_path / "crack.inp").exit_code == 0
    subprocess.run(["ccx", "crack"], cwd=tmp_path, check=True, capture_output=True)
    data = json.loads(femref_command(f"calculix {options} --json", tmp_path / "crack.dat").stdout)
    assert data["calculix"]["deepest"][0] == pytest.approx(data["femref"]["deepest"][0], rel=0.02)
    assert femref_command(f"calculix {options} --a-t 0.45", tmp_path / "crack.dat").exit_code == 2


def test_a_model_refuses_the_swept_mesher(tmp_path, model):
    with pytest.raises(femref.InputError, match="does not apply to a model"):
        femref.write_mesh(model, tmp_path / "part.msh", mesher="swept")


def test_the_nearer_of_two_crossing_tiles_hides_the_other():
    corners = np.array(
        [[[0, 0, 0], [4, 0, 4], [0, 4, 0]], [[0, 0, 1], [4, 0, 1], [0, 4, 1]]], float
    )
    view = SolidView.of(Tiles(corners, np.arange(2)), np.eye(3), np.array([[0, 0], [4.0, 4]]), 40)
    assert view.nearest[5, [5, 20, 39]].tolist() == [1, 0, -1]
    assert view.sees(np.array([[2, 0.5, 2], [2, 0.5, 1]])).tolist() == [True, False]


def test_the_section_covers_the_body_once(quadratic):
    mesh = quadratic.model.mesh
    first, second, third = section_tiles(mesh, mesh.points - [0, 1e-4, 0]).corners.transpose(
        1, 0, 2
    )
    areas = np.linalg.norm(np.cross(second - first, third - first), axis=1) / 2
    assert areas.sum() == pytest.approx(120, rel=1e-4)


def test_the_picture_shows_the_crack_and_the_supports(tmp_path, quadratic):
    (tmp_path / "part.png").write_bytes(quadratic.picture())
    image = imread(tmp_path / "part.png")[..., :3]
    views, close = image[:480].reshape(-1, 3), image[520:950].reshape(-1, 3)
    for pixels, colour in ((views, SYMMETRY), (views, FIXED), (close, CRACK)):
        shade = pixels / to_rgb(colour)
        is_own = (np.ptp(shade, axis=1) < 0.02) & (shade[:, 0] > 0.6) & (shade[:, 0] < 1.01)
        assert is_own.sum() > 2000


def test_the_report_has_K_in_its_units_and_keeps_text_as_text(tmp_path, model, solved):
    write_part_report(tmp_path / "r.html", model.cracked_part(), solved, [45, 90], "# <script>")
    page = (tmp_path / "r.html").read_text()
    assert "<script>" not in page
    assert "<b>" not in page
    assert f"Load: {NAME}" in unescape(page)
    K = {
        mode: [float(own) for own in re.findall(rf'"K_{mode} \(MPa m\^0.5\)">(\S+) ±', page)]
        for mode in ("I", "II", "III")
    }
    # Newman and Raju give 1.12 s sqrt(pi a / Q) at the deepest point, with their width correction.
    assert K["I"][1] == pytest.approx(1.12 * 10 * np.sqrt(np.pi * 0.003 / 1.911), rel=0.03)
    assert [*K["II"], *K["III"]] == pytest.approx([0] * 4, abs=0.01)


@pytest.mark.parametrize(
    "sizes", [{"a_c": 0, "a_t": 0.4}, {"crack": "circumferential", "shape": "through", "c_t": 1}]
)
def test_a_built_in_crack_has_the_same_report(tmp_path, sizes):
    solution = femref.solve(femref.Geometry(ri_t=4, **sizes), "draft")
    write_report(tmp_path / "r.html", solution)
    key = solution.geometry.outline.keys[0]
    assert f">{solution.named(key)[0]:.5f} ±" in (tmp_path / "r.html").read_text()
