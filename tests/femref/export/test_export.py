import json
import shutil
import subprocess

import gmsh
import meshio
import numpy as np
import pytest
import skfem

import femref
from femref import Geometry

PLATE = Geometry(crack="plate", a_c=0.5, a_t=0.4, length=4)
OPTIONS = "--crack plate --a-c 0.5 --a-t 0.4 --length 4 --quality draft"


@pytest.mark.parametrize("degree", [2, 4])
def test_gmsh_finds_the_right_volume_and_crack_area(tmp_path, degree):
    femref.write_mesh(PLATE, tmp_path / "crack.msh", "draft", degree=degree)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.open(str(tmp_path / "crack.msh"))
        sizes = {}
        for dim, group in gmsh.model.getPhysicalGroups():
            (entity,) = gmsh.model.getEntitiesForPhysicalGroup(dim, group)
            (kind,) = gmsh.model.mesh.getElementTypes(dim, entity)
            points, weights = gmsh.model.mesh.getIntegrationPoints(kind, "CompositeGauss9")
            jacobians = gmsh.model.mesh.getJacobians(kind, points, entity)[1]
            sizes[gmsh.model.getPhysicalName(dim, group)] = (
                jacobians.reshape(-1, len(weights)) @ weights
            )
        width = gmsh.model.getBoundingBox(-1, -1)[5]
    finally:
        gmsh.finalize()
    assert sizes["body"].min() > 0
    assert sizes["body"].sum() == pytest.approx(2 * width, rel=1e-4)
    assert sizes["crack"].sum() == pytest.approx(np.pi * 0.4 * 0.8 / 4, rel=1e-3)
    assert sizes["crack"].sum() + sizes["ligament"].sum() == pytest.approx(width, rel=1e-4)


def test_a_quadratic_vtu_is_the_msh_as_meshio_reorders_it(tmp_path):
    for name in ("crack.msh", "crack.vtu"):
        femref.write_mesh(PLATE, tmp_path / name, "draft", degree=2)
    vtu, msh = meshio.vtu.read(tmp_path / "crack.vtu"), meshio.gmsh.read(tmp_path / "crack.msh")
    points = [mesh.points[mesh.get_cells_type("hexahedron27")] for mesh in (vtu, msh)]
    assert points[0] == pytest.approx(points[1])


@pytest.mark.parametrize("name", ["crack.msh", "crack.vtu"])
@pytest.mark.parametrize("a_c", [0, 0.5, 1])
def test_scikit_fem_opens_a_quadratic_mesh(tmp_path, name, a_c):
    geometry = Geometry(ri_t=4, a_c=a_c, a_t=0.4, length=10 if a_c else None)
    femref.write_mesh(geometry, tmp_path / name, "draft", degree=2, refine=0.6)
    mesh = skfem.Mesh.load(tmp_path / name)
    volume = skfem.Basis(mesh, mesh.elem(), intorder=4).dx.sum()
    assert volume == pytest.approx(np.pi * 4.5 * (5 if a_c else 1), rel=2e-3)


def test_the_fields_balance_the_pressure_on_the_face(femref_command, tmp_path):
    assert femref_command(f"mesh {OPTIONS} --fields -o", tmp_path / "fields.vtu").exit_code == 0
    grid = meshio.vtu.read(tmp_path / "fields.vtu")
    x, _, z = grid.points.T
    middle = (grid.point_data["crack"] == 1) & (np.hypot(x / 0.4, z / 0.8) < 0.6)
    assert np.median(grid.point_data["stress_0"][middle, 1]) == pytest.approx(-1, abs=0.03)
    assert grid.point_data["displacement_0"][middle, 1].min() > 0
    assert (tmp_path / "fields.vtu").read_text().count('ComponentName1="YY"') == 5


@pytest.mark.parametrize("options", [OPTIONS, "--ri-t 2 --a-c 0 --a-t 0.5"])
def test_a_picture_is_drawn(femref_command, tmp_path, options):
    from matplotlib.image import imread

    assert femref_command(f"mesh {options} -o", tmp_path / "mesh.png").exit_code == 0
    assert imread(tmp_path / "mesh.png")[..., :3].std() > 0.05


@pytest.mark.parametrize("options", ["-o mesh.stl", "--degree 4 -o mesh.inp", "-o no/folder/m.msh"])
def test_a_bad_output_is_refused(femref_command, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    assert femref_command(f"mesh {OPTIONS} {options}").exit_code == 2
    assert not list(tmp_path.iterdir())


def test_a_deck_keeps_to_abaqus_limits_and_carries_the_whole_pressure(tmp_path):
    femref.write_mesh(PLATE, tmp_path / "crack.inp", "draft")
    text = (tmp_path / "crack.inp").read_text()
    data = [line.rstrip(",").split(",") for line in text.splitlines()[4:] if line[0] != "*"]
    assert max(map(len, data)) <= 16
    assert max(len(entry.strip()) for line in data for entry in line) <= 20
    loads = [step.split("*")[0].splitlines() for step in text.split("*CLOAD, OP=NEW\n")[1:]]
    totals = [sum(float(line.split(",")[2]) for line in load) for load in loads]
    assert len(totals) == 5
    assert totals[:2] == pytest.approx([np.pi * 0.08, 0.32 / 3], rel=2e-3)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (calculix-ccx) is not installed")
@pytest.mark.parametrize(
    "options",
    [
        "--ri-t 4 --a-c 1 --a-t 0.3",
        "--ri-t 4 --a-c 0 --a-t 0.5",
        "--crack circumferential --side outside --ri-t 2 --a-c 0 --a-t 0.5",
        "--crack sphere --ri-t 5 --shape buried --a-c 0 --a-t 0.2 --d-t 0.3",
    ],
)
def test_calculix_runs_the_deck_and_agrees(femref_command, tmp_path, options):
    options += " --quality draft"
    assert femref_command(f"mesh {options} -o", tmp_path / "crack.inp").exit_code == 0
    subprocess.run(["ccx", "crack"], cwd=tmp_path, check=True, capture_output=True)
    data = json.loads(femref_command(f"calculix {options} --json", tmp_path / "crack.dat").stdout)
    assert data["calculix"]["deepest"] == pytest.approx(data["femref"]["deepest"], rel=0.01)
    for change in ("--refine 1.5", "--nu 0.2", "--ri-t 4.1"):
        other = femref_command(f"calculix {options} {change}", tmp_path / "crack.dat")
        assert other.exit_code == 2
        assert "give the options with which the deck was written" in other.stderr
