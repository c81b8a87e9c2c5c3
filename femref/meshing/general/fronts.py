"""The fronts of a general mesh, with their virtual crack extensions.

Each node near a front takes the coordinate s of the front's nearest point. The advance is the
front's normal there, times (1 - (r / R)^2)^2 for the distance r and the domain's radius R. A smooth
correction then makes it tangent to the body's surfaces. The extensions are the advance times cubic
B-splines in s, which are smooth enough to average out the scatter between the elements.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse import block_diag, coo_array, csr_array, eye_array, kron
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.curving import barycentric_gradients, summed
from femref.meshing.general.sizes import FeatureSizes
from femref.model import Band, CrackFront, SimplexMesh, Y
from femref.model.front import extension_motions
from femref.model.simplex import lattice
from wf.numerics import Array, Indices, Mask

DOMAIN = 0.75
"""The radius of the integral's domain, over the local feature size."""
BAND = (0.03, 0.7)
"""The distances from the front, over that radius, between which the faces' opening is fitted."""
FIRST_SPAN = 0.015
"""The least length in s of a spline's span at an end. The ratio that defines K at a free surface is
taken within it, and would scatter on the tiny elements at a slender crack's end."""
_STIFF = 1e4


def fronts_of(
    mesh: SimplexMesh,
    crack: PlaneCrack,
    face: str,
    on_front: Mask,
    sizes: FeatureSizes,
    normals: Array,
    is_still: Mask,
) -> list[CrackFront]:
    """The fronts of one crack, whose nodes are marked, in the order of their coordinate s.

    `normals` are those of `TaggedMesh`. No extension moves a node that `is_still`, unless it is on
    that extension's own front.
    """
    reach, own = 1.5 * DOMAIN * sizes.sizes.max(), mesh.points[on_front]
    is_near = (
        (mesh.points >= own.min(axis=0) - reach) & (mesh.points <= own.max(axis=0) + reach)
    ).all(1)
    s = np.zeros(len(mesh.points))
    s[is_near], _ = crack.nearest(mesh.points[is_near])
    fronts = []
    for nodes in _connected(mesh, on_front):
        around = _Surroundings.of(
            mesh, crack, sizes, *_chain(mesh, nodes, s, crack.period), s, is_near
        )
        fixed = normals.copy()
        fixed[np.setdiff1d(np.flatnonzero(is_still), nodes)] = np.eye(3)
        fronts.append(around.front(face, sizes, fixed))
    return sorted(fronts, key=lambda front: front.stations[0])


def _connected(mesh: SimplexMesh, on_front: Mask) -> list[Indices]:
    """The nodes of each separate front."""
    touching = mesh.elements[on_front[mesh.corners].sum(axis=1) == 2]
    own = touching[on_front[touching]].reshape(len(touching), -1)
    links = np.ones(own.size), (own.ravel(), np.repeat(own[:, 0], own.shape[1]))
    _, labels = connected_components(coo_array(links, (len(on_front),) * 2), directed=False)
    return [np.flatnonzero(labels == label) for label in np.unique(labels[on_front])]


def _chain(
    mesh: SimplexMesh, nodes: Indices, s: Array, period: float | None
) -> tuple[Indices, Array]:
    """A front's nodes in their order, and their rising s. A closed front ends with its first."""
    nodes = nodes[np.argsort(s[nodes] % period if period else s[nodes])]
    if not period:
        return nodes, s[nodes]
    is_corner = np.isin(nodes, mesh.corners)
    if len(nodes) % mesh.degree:  # The front is open, and starts at the second of two corners.
        nodes = np.roll(nodes, -np.flatnonzero(is_corner & np.roll(is_corner, 1))[0])
    else:
        first = np.where(is_corner, np.abs(np.sin(np.pi * s[nodes] / period)), np.inf).argmin()
        nodes = np.append(np.roll(nodes, -first), nodes[first])
    own = s[nodes[0]] + np.append(0, np.cumsum(np.diff(s[nodes]) % period))
    # Take the turn on which the front's middle lies from just before -90 degrees on.
    return nodes, own - period * np.floor((own[0] + own[-1]) / 2 / period + 0.3)


@dataclass(frozen=True)
class _Surroundings:
    """The mesh's nodes as one front sees them."""

    mesh: SimplexMesh
    crack: PlaneCrack
    nodes: Indices
    along: Array
    """The front's own nodes, and their s."""
    s: Array
    """(node): the s of the nearest point of this front."""
    is_beyond: Mask
    """(node): whether the crack's outline is nearer past one of the front's ends."""
    radius: Array
    depth: Array
    """(node): the domain's radius at that point, and the node's distance from it over that."""

    @classmethod
    def of(
        cls,
        mesh: SimplexMesh,
        crack: PlaneCrack,
        sizes: FeatureSizes,
        nodes: Indices,
        along: Array,
        s: Array,
        is_near: Mask,
    ) -> "_Surroundings":
        if crack.period:  # Take each s to the turn that is nearest to this front.
            low = (along[0] + along[-1] - crack.period) / 2
            s = low + (s - low) % crack.period
        is_beyond, s = np.abs(s - s.clip(*along[[0, -1]])) > 1e-6, s.clip(*along[[0, -1]])
        r = np.full(len(s), np.inf)
        feet = crack.in_space(crack.curve(s[is_near]))
        r[is_near] = np.linalg.norm(mesh.points[is_near] - feet, axis=1)
        r[nodes], radius = 0, DOMAIN * sizes.at(s, crack.period)
        return cls(mesh, crack, nodes, along, s, is_beyond, radius, r / radius)

    def front(self, face: str, sizes: FeatureSizes, normals: Array) -> CrackFront:
        crack, inside = self.crack, self.depth < 1
        advance = np.zeros(self.mesh.points.shape)
        advance[inside] = crack.normal(self.s[inside]) @ crack.axes[::2]
        advance[inside] *= (1 - self.depth[inside, None] ** 2) ** 2
        advance = _tangent_to_surfaces(self.mesh, advance, normals)
        stations = self.along[:: self.mesh.degree]
        weights = self._splines(
            _knots(crack, stations, sizes, self.nodes[0] == self.nodes[-1]),
            np.asarray(advance.any(axis=1)),
        )
        motions = extension_motions(advance, weights)
        functions, behind = weights[self.nodes].toarray(), self._band(face, weights)
        return CrackFront(
            self.nodes,
            stations,
            motions,
            functions,
            behind,
            crack.shape_factor,
            axes=crack.axes,
            face=face,
        )

    def _splines(self, knots: Array, is_wanted: Mask) -> csr_array:
        """(node, b): the cubic B-splines on these knots, at the nodes that are wanted."""
        before, after, count = knots[[0] * 3], knots[[-1] * 3], len(knots) + 2
        if self.nodes[0] == self.nodes[-1]:
            before, after, count = (
                knots[-4:-1] - np.ptp(knots),
                knots[1:4] + np.ptp(knots),
                len(knots) - 1,
            )
        values = BSpline.design_matrix(self.s[is_wanted], np.r_[before, knots, after], 3).tocoo()
        entries = values.data, (np.flatnonzero(is_wanted)[values.row], values.col % count)
        weights = csr_array(entries, shape=(len(self.s), count))
        weights.eliminate_zeros()
        return weights

    def _band(self, face: str, weights: csr_array) -> Band:
        mesh, crack = self.mesh, self.crack
        band = np.unique(mesh.sides_facing(face, -crack.axes[Y]))
        band = band[
            ~self.is_beyond[band] & (self.depth[band] > BAND[0]) & (self.depth[band] < BAND[1])
        ]
        twin = np.full(len(mesh.points), -1)
        twin[mesh.twins[0]] = mesh.twins[1]
        functions, on_front = (
            weights[own].toarray() * crack.shape_factor(self.s[own])[:, None]
            for own in (band, self.nodes)
        )
        return Band(
            nodes=band,
            opposite=twin[band] if twin[self.nodes[0]] >= 0 else None,
            distances=self.depth[band],
            functions=functions,
            on_front=on_front,
            widths=self.radius[np.append(band, self.nodes)],
            directions=crack.normal(self.along) @ crack.axes[::2],
        )


def _knots(crack: PlaneCrack, stations: Array, sizes: FeatureSizes, is_closed: bool) -> Array:
    """As many knots as there are stations, but spaced smoothly by the local feature size."""
    lengths = np.linalg.norm(np.diff(crack.curve(stations), axis=0), axis=1)
    spans = lengths / sizes.at((stations[1:] + stations[:-1]) / 2, crack.period)
    measure = np.append(0, np.cumsum(spans))
    count = max(4, min(len(spans), round(measure[-1] / np.median(spans))))
    knots = np.interp(np.linspace(0, measure[-1], count + 1), measure, stations)
    from_ends = np.minimum(knots - knots[0], knots[-1] - knots)
    is_kept = (from_ends == 0) | (from_ends > min(FIRST_SPAN, np.ptp(knots) / 100))
    return knots if is_closed else knots[is_kept]


def _tangent_to_surfaces(mesh: SimplexMesh, advance: Array, normals: Array) -> Array:
    """Add to an advance the smoothest field that makes it tangent to the surfaces.

    That field solves Laplace's equation on the elements' corners, and vanishes outside the domain.
    What it leaves at the other nodes of a surface is small, and is simply removed.
    """
    corners = mesh.corners
    free = np.intersect1d(np.flatnonzero(advance.any(axis=1)), corners)
    own = corners[np.isin(corners, free).any(axis=1)]
    slopes = barycentric_gradients(mesh.points[own])
    local = slopes @ slopes.mT / np.abs(np.linalg.det(slopes[:, 1:]))[:, None, None]
    smoothness = summed(local, own)[free][:, free]
    springs = _STIFF * smoothness.diagonal()[:, None, None] * normals[free]
    matrix = (kron(smoothness, eye_array(3)) + block_diag(springs)).tocsc()
    correction, at_nodes = np.zeros((2, *advance.shape))
    correction[free] = spsolve(matrix, -(springs @ advance[free, :, None]).ravel()).reshape(-1, 3)
    at_nodes[mesh.elements] = lattice(3, mesh.degree) / mesh.degree @ correction[corners]
    advance = advance + at_nodes
    return advance - (normals @ advance[..., None])[..., 0]
