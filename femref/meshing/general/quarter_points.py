"""From Gmsh's quadratic elements to quarter-point elements of any degree, in an opened crack.

In an element that touches a front, let rho be the sum of the barycentric coordinates L of its
corners off the front. The quarter-point map takes those to L rho and the others to L (1 + rho), so
the distance from the front is rho^2, and the displacement's sqrt(r) is linear in rho.

Such an element still follows the field's variation round the front only linearly, which leaves an
error in proportion to its width. So wide ones are halved, and a thin layer is cut from each, in the
coordinates before that map. The mesh can then be coarse along the front, where K varies slowly.

Array axes: c is an element, j and k are its corners, n its nodes, and i a direction.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from femref.meshing.general.curving import edges_of, is_among
from femref.meshing.general.generate import NO_FACE, Simplices
from femref.model.simplex import OUTWARD_SIDES, distinct_rows, lattice, number_nodes
from wf.numerics import Array, Indices, Mask

AT_FRONT = 0.4
"""The rho at which a layer is cut, so that its thickness is 0.16 of the element's."""
AT_SHARP_EDGE = 0.2
"""The fraction at which a layer is cut from the elements on a sharp edge."""
_ROUNDS = 3


@dataclass(frozen=True)
class Pieces:
    """Elements that have been cut from those of another mesh, their parents."""

    corners: Indices
    tags: Indices
    parents: Indices
    within: Array
    """(c, j, k): the barycentric coordinates k, in its parent, of each corner j."""

    @classmethod
    def whole(cls, mesh: Simplices) -> "Pieces":
        count, width = mesh.corners.shape
        return cls(mesh.corners, mesh.tags, np.arange(count), np.tile(np.eye(width), (count, 1, 1)))

    def split(self, edges: Indices, fraction: Array | float) -> "Pieces":
        """Cut these edges (edge, 2), each at a fraction from its first vertex.

        Every element cuts its edges in the order of this list, so neighbours fit each other.
        """
        first_new, corners, tags = self.corners.max() + 1, self.corners, self.tags
        parents, within, width = self.parents, self.within, self.corners.shape[1]
        size = first_new + len(edges)
        ranks = coo_array((len(edges) - np.arange(len(edges)), edges.T), (size, size)).tocsr()
        while len(edges):
            pairs = np.repeat(corners, width, axis=1).ravel(), np.tile(corners, width).ravel()
            own = ranks[pairs].reshape(len(corners), -1)
            if not len(cut := np.flatnonzero(own.any(axis=1))):
                break
            (j, k), new = (
                np.divmod(own[cut].argmax(axis=1), width),
                len(corners) + np.arange(len(cut)),
            )
            at = np.broadcast_to(fraction, len(edges))[len(edges) - own[cut].max(axis=1), None]
            middle = (1 - at) * within[cut, j] + at * within[cut, k]
            rows = np.append(np.arange(len(corners)), cut)
            corners, tags, parents, within = corners[rows], tags[rows], parents[rows], within[rows]
            for half, kept, replaced in ((cut, j, k), (new, k, j)):
                corners[half, replaced] = size - own[cut].max(axis=1)
                within[half, replaced], tags[half, kept] = middle, NO_FACE
        return Pieces(corners, tags, parents, within)


def without_chords(mesh: Simplices, front: Indices) -> Simplices:
    """Halve each edge that joins two vertices of a front, and is none of its own edges (edge, 2).

    Such an edge would tie the crack's faces together, and the quarter-point map would flatten it.
    """
    _, _, ends = edges_of(mesh.corners)
    pieces = Pieces.whole(mesh).split(
        ends[np.isin(ends, front).all(1) & ~is_among(ends, front)], 0.5
    )
    return _as_simplices(mesh, pieces)


def in_sectors(
    mesh: Simplices, front: Indices, polar: Callable[[Array], tuple[Array, Mask]], widest: float
) -> Simplices:
    """Halve the edges that span more than the `widest` angle round a front.

    Gmsh's tetrahedra span up to 130 degrees, and that would be the largest error by far. `polar`
    gives each point's offset from the front as a complex number, and whether it is near.
    """
    for _ in range(_ROUNDS):
        (_, _, ends), used = edges_of(mesh.corners), np.unique(mesh.corners)
        offsets, is_near = np.zeros(used[-1] + 1, complex), np.zeros(used[-1] + 1, bool)
        offsets[used], is_near[used] = polar(mesh.vertices[used])
        ends = ends[~np.isin(ends, front).any(axis=1) & is_near[ends].any(axis=1)]
        angles = np.abs(np.angle(offsets[ends[:, 0]] * offsets[ends[:, 1]].conj()))
        if not len(ends := ends[np.argsort(-angles)[: np.count_nonzero(angles > widest)]]):
            break
        roots = np.abs(offsets[ends]) ** 0.5
        fractions = (roots[:, 0] / roots.sum(axis=1)).clip(0.25, 0.75)
        mesh = _as_simplices(mesh, Pieces.whole(mesh).split(ends, fractions))
    return mesh


def _as_simplices(mesh: Simplices, pieces: Pieces) -> Simplices:
    B, control = pieces.within, mesh.control[pieces.parents]
    control = np.einsum("cjm,cmni,ckn->cjki", B, control, B, optimize=True)
    return Simplices(pieces.corners, control, pieces.tags, mesh.solids[pieces.parents])


def layered(mesh: Simplices, front: Indices, sharp: Indices, layers: int) -> Pieces:
    """Cut layers from the elements at these vertices of the fronts and of the sharp edges."""
    pieces = Pieces.whole(mesh)
    for _ in range(layers):
        for on, others, fraction in ((sharp, front, AT_SHARP_EDGE), (front, front, AT_FRONT)):
            _, _, ends = edges_of(pieces.corners)
            ends = np.vstack([ends, ends[:, ::-1]])
            is_radial = (
                np.isin(ends[:, 0], on) & ~np.isin(ends[:, 1], on) & ~np.isin(ends[:, 1], others)
            )
            pieces = pieces.split(ends[is_radial], fraction)
    return pieces


def opened(pieces: Pieces, cracks: list[int]) -> Pieces:
    """Give each face of the `cracks` its own vertices.

    Two corners stay one vertex if the elements round it join them without crossing a crack. That
    holds all round a front, whose vertices thus remain single.
    """
    corners, (count, width) = pieces.corners, pieces.corners.shape
    places = (width * np.arange(count)[:, None, None] + OUTWARD_SIDES[width - 1]).reshape(
        -1, width - 1
    )
    places = places[~np.isin(pieces.tags, cracks).ravel()]
    places = np.take_along_axis(places, corners.ravel()[places].argsort(axis=1), axis=1)
    numbers, first = distinct_rows(corners.ravel()[places])
    links = np.ones(places.size), (places.ravel(), places[first[numbers]].ravel())
    _, new = connected_components(coo_array(links, (corners.size,) * 2), directed=False)
    return replace(pieces, corners=new.reshape(corners.shape).astype(np.intp))


def nodes_of(mesh: Simplices, pieces: Pieces, front: Indices, degree: int) -> tuple[Array, Indices]:
    """The points (node, i) and the elements (c, n) of a degree, with quarter points at a front."""
    elements, dim = number_nodes(pieces.corners, degree), pieces.corners.shape[1] - 1
    L = lattice(dim, degree) / degree @ pieces.within
    on_front = np.isin(mesh.corners, front)[pieces.parents]
    points = np.empty((elements.max() + 1, dim))
    points[elements] = _mapped(mesh.control[pieces.parents], on_front, L)
    return points, elements


def _mapped(control: Array, on_front: Mask, L: Array) -> Array:
    """(c, n, i): the quadratic map after the quarter-point map, at the coordinates L (c, n, k).

    The two together are quartic. Their terms in the edges' curvature are reduced to cubics that
    leave the front in the same way, so that elements of degree 3 keep the singularity exactly.
    """
    corners = np.einsum("ckki->cki", control)
    bends = control - (corners[:, :, None] + corners[:, None]) / 2
    on, off = L * on_front[:, None], L * ~on_front[:, None]
    rho = off.sum(axis=2, keepdims=True)

    def bent(first: Array, second: Array) -> Array:
        pairs = (first[..., None] * second[:, :, None]).reshape(*L.shape[:2], -1)
        return pairs @ bends.reshape(len(bends), pairs.shape[2], -1)

    straight = (on * (1 + rho) + off * rho) @ corners
    return straight + bent(on, (1 + 2 * rho) * on + 10 / 3 * rho * off) + bent(off, rho * off)
