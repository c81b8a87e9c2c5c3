"""Interpolation, differentiation and integration along a crack front.

Array axes: c is an edge of the front, q a point on it, n a node of an edge, f a node of the front,
b a virtual extension, i a direction and l a load.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from femref.fem.elasticity import Solid
from femref.fem.element import lagrange
from femref.model import Band, CrackFront, CrackModel, Material, Mesh, X, Y, Z
from wf.numerics import Array, Indices, gauss

ELEMENTS_AT_ONCE = 256
"""The elements of a domain that are integrated together."""

Domain = tuple[Indices, Solid, Array, Indices]
"""The numbers of some elements, their `Solid`, the gradients of the extensions, and the b of
each."""


@dataclass(frozen=True)
class FrontLine:
    """One front of a model, with what can be computed for it before any solve."""

    model: CrackModel
    front: CrackFront
    _domains: dict[type[Solid], list[Domain]] = field(default_factory=dict)
    _projections: dict[bool, Array] = field(default_factory=dict)

    @property
    def mesh(self) -> Mesh:
        return self.model.mesh

    @cached_property
    def edges(self) -> Indices:
        """(c, n): the f of each edge's nodes."""
        degree = self.mesh.degree
        return degree * np.arange(len(self.front.stations) - 1)[:, None] + np.arange(degree + 1)

    @cached_property
    def material(self) -> tuple[Array, Array]:
        """Poisson's ratio and the plane-strain modulus E' at each node, both as (f, 1)."""
        nu, modulus = np.array([(m.nu, m.plane_strain_modulus) for m in self._materials]).T
        return nu[:, None], modulus[:, None]

    @cached_property
    def moduli(self) -> Array:
        """(f, mode): the E_m of the energy release rate, which is the sum of K_m^2 / E_m."""
        nu, modulus = self.material
        return np.hstack([modulus, modulus, modulus * (1 - nu)])[:, : self.front.modes]

    @cached_property
    def points(self) -> Array:
        """(f, i): the nodes, in the crack's plane."""
        return self.in_plane(self.mesh.points[self.front.nodes])

    def in_crack_axes(self, vectors: Array) -> Array:
        """The components along the crack's own axes, of vectors (..., i, l)."""
        return self.front.axes[: vectors.shape[-2], : vectors.shape[-2]] @ vectors

    def in_plane(self, vectors: Array) -> Array:
        """The components along the crack's own x and z, of vectors (..., i)."""
        return in_plane(self.in_crack_axes(vectors[..., None])[..., 0])

    def project(self, release: Array, odd: bool = False) -> Array:
        """(f, l): the nodal values of the function that, times the square of `factor` over E', has
        the integrals `release` (b, l) over the areas that the extensions sweep."""
        if odd not in self._projections:
            allowed = self._allowed(odd)
            functions = self.front.functions @ allowed
            areas = allowed.T @ self.swept_areas @ functions
            self._projections[odd] = functions @ np.linalg.solve(areas, allowed.T)
        return self._projections[odd] @ release

    def _allowed(self, odd: bool) -> Array:
        """(b, b'): the combinations of the extensions that suit the planes of symmetry.

        Under a load that is odd in z, the function vanishes on the planes normal to z. Otherwise a
        spline is level at a plane, which makes it as accurate there as inside the front.
        """
        conditions, front = self.model.conditions, self.front
        allowed = np.eye(front.functions.shape[1])
        is_kept = np.ones(len(allowed), dtype=bool)
        for face in self.model.planes:
            on = self.mesh.on(face)[front.nodes]
            for end, beside in ((0, 1), (-1, -2)):
                if not on[end] or on.all():
                    continue
                if odd and conditions.symmetry.get(face) == Z:
                    is_kept[end] = False
                elif isinstance(front.behind, Band):
                    is_kept[end], allowed[end, beside] = False, 1
        return allowed[:, is_kept]

    @cached_property
    def factor(self) -> Array:
        """(f): the front's shape factor times Young's modulus. Over it, K is nearly constant even
        on a slender crack, and is continuous at an interface, since the crack's opening is."""
        return self.modulus * self.front.shape_factor(self._positions)

    @cached_property
    def modulus(self) -> Array:
        """(f): Young's modulus."""
        return np.array([material.E for material in self._materials])

    @cached_property
    def _materials(self) -> list[Material]:
        return self.model.materials_along(self.front)

    @property
    def _positions(self) -> Array:
        stations, degree = self.front.stations, self.mesh.degree
        return np.interp(range(len(self.front.nodes)), degree * np.arange(len(stations)), stations)

    @cached_property
    def swept_areas(self) -> Array:
        """(b, f): the mass matrix, the integral of (q_b . n) N_f `factor`^2 / E' ds along the
        front.

        Here q_b is an extension, n the outward normal, and N_f a shape function.
        """
        mesh, nodes, material = self.mesh, self.front.nodes, self.modulus**2 / self.moduli[:, 0]
        if mesh.dim == 2:
            advance = material * np.abs(self.front.advance[nodes, X])
            return np.diag(advance * mesh.radius_ratio(mesh.points[nodes, X]))
        x, weights = gauss(mesh.degree + 3)
        shape, slope = lagrange(mesh.degree, x)
        normal = (slope.T @ self.points[self.edges])[..., ::-1] * [-1, 1]
        q, owners = self.front.extensions(nodes[self.edges])
        swept = np.einsum("cqj,nq,cnjl->clq", normal, shape, in_plane(self.in_crack_axes(q), 2))
        local = (swept * (weights * self._factor_at(x) ** 2)[:, None]) @ shape.T
        local *= material[self.edges[:, 1], None, None]
        areas = np.zeros(self.front.functions.shape[::-1])
        np.add.at(areas, (owners[:, :, None], self.edges[:, None]), local)
        return areas

    @cached_property
    def axes(self) -> tuple[Array, Array]:
        """The front's outward unit normal and unit tangent, each (f, i) in the crack's plane."""
        if self.mesh.dim == 2:
            normal = np.sign(in_plane(self.front.advance[self.front.nodes]))
            return normal, 0 * normal
        tangent = self.slope(self.points)
        tangent /= np.linalg.norm(tangent, axis=1, keepdims=True)
        return tangent[:, ::-1] * [-1, 1], tangent

    def domain(self, kind: type[Solid]) -> list[Domain]:
        """The elements that the front's extensions move, in groups: the integral's domain."""
        if kind not in self._domains:
            elements, motions = self.mesh.elements, self.front.motions
            counts = np.diff(motions.indptr).reshape(-1, self.mesh.dim).max(axis=1)[elements]
            moving = np.flatnonzero(counts.any(axis=1))
            # A group's arrays are as wide as its most extensions, so like elements go together.
            moving = moving[counts[moving].max(axis=1).argsort(kind="stable")]
            self._domains[kind] = []
            for numbers in np.array_split(moving, -(-len(moving) // ELEMENTS_AT_ONCE)):
                solid = kind.of(self.model, numbers)
                q, owners = self.front.extensions(solid.nodes)
                self._domains[kind].append((numbers, solid, solid.gradient(q), owners))
        return self._domains[kind]

    def slope(self, nodal: Array) -> Array:
        """The derivative by `s` of values (f, ...), averaged where two edges meet."""
        _, slope = lagrange(self.mesh.degree, np.linspace(0, 1, self.mesh.degree + 1))
        widths = np.diff(self.front.stations)[:, None, None]
        matrix = np.zeros((len(nodal), len(nodal)))
        np.add.at(matrix, (self.edges[:, :, None], self.edges[:, None, :]), slope.T / widths)
        return np.tensordot(matrix / np.bincount(self.edges.ravel())[:, None], nodal, 1)

    def interpolation(self, s: Array) -> Array:
        """(point, f): the shape functions at these values of the front's coordinate."""
        count = len(self.edges)
        place = np.interp(s, self.front.stations, range(count + 1))
        edge = np.minimum(place.astype(int), count - 1)
        weights = np.zeros((len(s), len(self.front.nodes)))
        np.put_along_axis(
            weights, self.edges[edge], lagrange(self.mesh.degree, place - edge)[0].T, 1
        )
        return weights

    def _factor_at(self, x: Array) -> Array:
        """(c, q): the shape factor at the local coordinates `x` of every edge."""
        stations = self.front.stations
        return self.front.shape_factor(stations[:-1, None] + np.diff(stations)[:, None] * x)


def in_plane(vectors: Array, axis: int = -1) -> Array:
    """Drop the component that is normal to the crack's plane."""
    return np.delete(vectors, Y, axis=axis)
