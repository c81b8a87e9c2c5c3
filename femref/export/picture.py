"""A picture of a mesh: the body, the crack's plane, and a section across the front."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from femref.export.solid_view import SolidView, view_axes, window_round
from femref.export.tiles import side_tiles
from femref.fem.element import lagrange
from femref.meshing.swept.mesh import SweptMesh
from femref.model import Mesh, SimplexMesh
from femref.model.mesh import collapsed
from femref.model.simplex import side_nodes
from wf.cracks.frame import X, Y, Z
from wf.cracks.geometry import Geometry
from wf.drawing.style import CRACK, FRONT, INK, SOLID, new_figure, rendered
from wf.numerics import Array, Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def png_bytes(mesh: SweptMesh) -> bytes:
    geometry = mesh.body.geometry
    if mesh.dim == 2:
        return section_png(geometry, mesh)
    figure = _figure((11, 9), geometry, mesh)
    panels = figure.subplot_mosaic("AA;BC", width_ratios=[3, 2], height_ratios=[5, 4])
    solid, plane, section = panels.values()
    draw_solid(solid, mesh)
    solid.set_title("The modelled part of the body, round the crack")
    _crack_plane(plane, mesh)
    if geometry.outline.cuts_wall:
        _wall(section, mesh)
    else:
        _section(section, geometry, mesh, mesh.sides("z_start"))
    return rendered(figure)


def section_png(geometry: Geometry, mesh: Mesh) -> bytes:
    """The plane mesh of a long crack, from either mesher."""
    figure = _figure((6, 4.6), geometry, mesh)
    _section(figure.subplots(), geometry, mesh, mesh.elements)
    return rendered(figure)


def draw_solid(
    axes: Any, mesh: SweptMesh, colours: Any = None, values: Array | None = None, pieces: int = 8
) -> None:
    """The mesh round the crack, or all of it in the `colours` of some nodal `values`.

    A curved side is cut into `pieces` flat tiles each way.
    """
    from matplotlib.colors import to_rgba_array

    sides, frame, outline = _outside(mesh), _view_axes(mesh), mesh.body.geometry.outline
    tiles = side_tiles(mesh, sides, mesh.points, pieces)
    front = mesh.points[mesh.front_nodes] @ frame[:2].T
    if values is None:
        is_crack = mesh.on("crack")[sides].all(axis=1)
        fills = to_rgba_array([SOLID, CRACK])[is_crack.astype(int)[tiles.owners]]
        reach = max(min(2.0, 10 * outline.a), 0.9 * outline.c)
        middle = (front.min(axis=0) + front.max(axis=0)) / 2
        window = middle + reach * np.outer([-1, 1], [1.6, 0.8])
    else:
        at_corners = side_tiles(mesh, sides, values[:, None], pieces).corners
        fills = colours.to_rgba(at_corners.mean(axis=(1, 2)))
        places = mesh.points @ frame[:2].T
        window = window_round(places, 0.01, np.divide(*np.ptp(places, axis=0)))
    SolidView.of(tiles, frame, window, 1600).paint(axes, fills[:, :3], 1)
    axes.plot(*front.T, color=FRONT, linewidth=1.6)
    axes.set_axis_off()


def _figure(size: tuple[float, float], geometry: Geometry, mesh: Mesh) -> Any:
    figure = new_figure(size)
    figure.suptitle(
        f"{geometry}: {len(mesh.elements)} elements of degree {mesh.degree}; lengths over t",
        wrap=True,
    )
    return figure


def _outside(mesh: SweptMesh) -> Indices:
    """The sides that only one element has. A node inside a side belongs to no other side."""
    grid = mesh.elements.reshape(-1, *[mesh.degree + 1] * 3)
    sides = np.concatenate([np.take(grid, end, axis) for axis in (1, 2, 3) for end in (0, -1)])
    sides = sides[~collapsed(sides)]
    inner = sides[:, 1:-1, 1:-1].min(axis=(1, 2))
    return sides[np.bincount(inner)[inner] == 1].reshape(-1, (mesh.degree + 1) ** 2)


def _view_axes(mesh: SweptMesh) -> Array:
    """Look at the crack's plane from a corner, with the cracked side up."""
    on_axis = np.flatnonzero(mesh.on("z_start") & (mesh.flat[:, Y] == 0))
    first, last = on_axis[np.argsort(mesh.flat[on_axis, X])[[0, -1]]]
    up = mesh.points[first] - mesh.points[last]
    up /= np.linalg.norm(up)
    return view_axes(0.45 * up - np.eye(3)[Y] - 0.5 * np.eye(3)[Z], up)


def _crack_plane(axes: "Axes", mesh: SweptMesh) -> None:
    geometry = mesh.body.geometry
    _draw(axes, mesh, mesh.sides("ligament"), (Z, X), SOLID)
    _draw(axes, mesh, mesh.sides("crack"), (Z, X), CRACK)
    axes.plot(*mesh.points[mesh.front_nodes][:, [Z, X]].T, color=FRONT)
    shape = geometry.outline
    margin, depth = 4 * shape.a, np.abs(mesh.flat[:, X] - shape.d)
    near = (mesh.flat[:, Y] == 0) & (mesh.flat[:, Z] <= shape.c + max(min(margin, 1), shape.c / 8))
    _frame(axes, mesh.points[near & (depth <= 2 * margin)][:, [Z, X]])
    axes.set(title="The crack's plane", xlabel="z", ylabel="x")


def _section(axes: "Axes", geometry: Geometry, mesh: Mesh, faces: Indices) -> None:
    shape = geometry.outline
    _draw(axes, mesh, faces, (X, Y), SOLID)
    crack = shape.d + shape.a * np.array(shape.load_range)
    axes.plot(crack, [0, 0], color=FRONT, linewidth=3, clip_on=False)
    size = min(1, 8 * shape.a)
    start = np.clip(shape.d - size / 2, 0, 1 - size)
    _frame(axes, np.array([[-0.15, 0], [1.15, 1.3]]) * size + [start, 0])
    axes.set(title="The section through the deepest point", xlabel="x", ylabel="y")


def _wall(axes: "Axes", mesh: SweptMesh) -> None:
    """A through crack's section lies along the wall."""
    shape, body = mesh.body.geometry.outline, mesh.body
    _draw(axes, replace(mesh, points=mesh.flat), mesh.sides("x_start"), (Z, Y), SOLID)
    axes.plot([0, shape.c], [0, 0], color=FRONT, linewidth=3, clip_on=False)
    _frame(axes, np.array([[0, 0], np.minimum(2.5 * shape.c, [body.z_end, body.y_end])]))
    axes.set(title="The inside surface, unrolled", xlabel="z", ylabel="y")


def _draw(axes: "Axes", mesh: Mesh, faces: Indices, view: tuple[int, int], colour: str) -> None:
    from matplotlib.collections import PolyCollection

    if isinstance(mesh, SimplexMesh):
        sides = faces[:, side_nodes(2, mesh.degree)]
    else:
        grid = faces.reshape(-1, mesh.degree + 1, mesh.degree + 1)
        sides = np.stack([grid[:, 0], grid[:, :, -1], grid[:, -1, ::-1], grid[:, ::-1, 0]], axis=1)
    shape, _ = lagrange(mesh.degree, np.linspace(0, 1, 13))
    outlines = (shape.T @ mesh.points[:, view][sides]).reshape(len(faces), -1, 2)
    axes.add_collection(
        PolyCollection(list(outlines), facecolors=colour, edgecolors=INK, linewidths=0.6)
    )


def _frame(axes: "Axes", points: np.ndarray) -> None:
    low, high = points.min(axis=0), points.max(axis=0)
    pad = 0.02 * np.max(high - low)
    axes.set(xlim=(low[0] - pad, high[0] + pad), ylim=(low[1] - pad, high[1] + pad), aspect="equal")
