import math
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from femref import ComputationError, Geometry
from femref.fem.elasticity import Solid
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.path import EllipticPath
from femref.meshing.swept.settings import QUALITIES, choose_settings
from femref.model.mesh import collapsed
from studies.sampling import random_fronts, random_geometries

TYPICAL = Geometry(ri_t=4, a_c=0.4, a_t=0.5)


@pytest.mark.parametrize("geometry", list(islice(random_geometries(5), 40)), ids=str)
def test_the_elements_fill_the_body_and_the_crack(geometry):
    mesh = build_mesh(geometry, QUALITIES["standard"])
    body, solid = mesh.body, Solid.of(mesh.model, slice(None))
    bends = mesh.dim == 3 or geometry.ri_t is not None
    volume = body.y_end * (body.z_end if mesh.dim == 3 else 1) * (1 + bends * body.curvature / 2)
    assert solid.elements.jacobians.min() > 0
    assert solid.dx.sum() == pytest.approx(volume, rel=2e-3)
    x, z = mesh.flat[mesh.front_nodes, 0], mesh.flat[mesh.front_nodes, -1]
    assert np.hypot(x / geometry.a_t, z / geometry.c_t) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("geometry", list(islice(random_fronts(5), 24)), ids=str)
def test_every_shape_fills_its_body_without_a_slit(geometry):
    mesh = build_mesh(geometry, replace(QUALITIES["standard"], degree=3))
    assert Solid.of(mesh.model, slice(None)).elements.jacobians.min() > 0
    grid = mesh.elements.reshape(-1, *[4] * mesh.dim)
    sides = [np.take(grid, end, axis + 1) for axis in range(mesh.dim) for end in (0, -1)]
    sides = np.concatenate([side[~collapsed(side)] for side in sides])
    counts = Counter(frozenset(side.flat) for side in sides)
    faces = np.array(list(mesh.faces.values()))
    for side, count in counts.items():
        assert count == 2 - faces[:, list(side)].all(axis=1).any()


@pytest.mark.parametrize("geometry", [TYPICAL, replace(TYPICAL, a_c=1), replace(TYPICAL, a_c=2)])
def test_no_elements_are_left_unjoined(geometry):
    mesh = build_mesh(geometry, choose_settings("draft", 2))
    assert len(np.unique(mesh.points.round(9), axis=0)) == len(mesh.points)


def test_the_walls_are_exact_cylinders():
    mesh = build_mesh(replace(TYPICAL, side="outside"), QUALITIES["draft"])
    radius = np.hypot(mesh.points[:, 0] - 5, mesh.points[:, 1])
    assert radius[mesh.on("x_start")] == pytest.approx(5, abs=1e-12)
    assert radius[mesh.on("x_end")] == pytest.approx(4, abs=1e-12)
    assert np.abs(mesh.points[mesh.on("y_end"), 1]).max() < 1e-12
    assert mesh.flat[:, 1].max() == pytest.approx(5 * math.pi)


def test_degree_2_has_quarter_points():
    mesh = build_mesh(TYPICAL, choose_settings("draft", 2))
    tip, middle, corner = mesh.points[mesh.model.fronts[0].behind.nodes[:, :3]].swapaxes(0, 1)
    assert middle - tip == pytest.approx((corner - tip) / 4, abs=1e-12)


def test_an_inverted_element_stops_the_run():
    mesh = build_mesh(TYPICAL, QUALITIES["draft"])
    points = mesh.points.copy()
    points[mesh.model.fronts[0].behind.nodes[3, 2], 0] += 0.3
    with pytest.raises(ComputationError, match="non-positive Jacobian"):
        Solid.of(replace(mesh, points=points).model, slice(None))


@pytest.mark.parametrize("a_c", [4, 1, 0.999999, 0.5, 1 / 64])
def test_the_front_coordinate_and_the_normal_through_the_corner(a_c):
    shape = replace(TYPICAL, a_c=a_c).outline
    front, phi = EllipticPath(shape, shape.c + 0.4), np.linspace(0, np.pi / 2, 50)
    assert front.angle(front.position(phi)) == pytest.approx(phi, abs=1e-12)
    at = front.angle(front.corner())
    end = shape.point(at) + front.outer_length(at) * shape.normal(at)
    assert end == pytest.approx([1, front.z_end], abs=1e-10)
