"""A crack front in a mesh: its nodes, its virtual extensions, and its ends on free surfaces.

Array axes: f is a node of the front, b a virtual extension, c an element, n a node of an element,
and i a direction.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from femref.model.behind import Band, Rays
from wf.numerics import Array, Indices

STEEP_SLANT = 0.15
"""The `slant`, in radians, from which the singularity at a vertex is far from a square root."""


@dataclass(frozen=True)
class Vertex:
    """The point where a front meets a free surface."""

    length: float = 1.0
    """The length scale, in the front's coordinate s, of K's boundary layer at the surface. It is 1
    for a semicircular crack."""
    slant: float = 0.0
    """The angle from the surface's normal to the front, in radians; negative for an undercut."""
    is_corner_deepest_point: bool = False
    """Whether this is the deepest point of a corner crack, beside which K varies faster."""


@dataclass(frozen=True, eq=False)
class CrackFront:
    """A chain of element edges, or a single crack tip in a two-dimensional model.

    The front has a coordinate s, which is the angle in radians on a circular crack and of that
    order on any other. Each edge's nodes are evenly spaced in s. A front needs two edges or more
    for each end that is on a free surface.
    """

    nodes: Indices
    """(f): the mesh's nodes along the front. They are in such an order that the tangent (tx, tz)
    gives the outward normal (-tz, tx), in the crack's `axes`. A closed front ends with its
    first."""
    stations: Array
    """The values of s at the ends of the edges. A crack tip has a single one."""
    motions: csr_array
    """(node times i, b): the virtual crack extensions, each a motion of the mesh's nodes.

    Their scale cancels in K. They vanish outside the domain of integration, and are tangent to the
    crack's plane, to the body's surfaces and to the interfaces between materials.
    """
    functions: Array
    """(f, b): the functions along the front of which K is a sum, one for each extension. They are
    the shape functions of its nodes, so that this is the identity, or else cubic B-splines."""
    behind: Rays | Band
    """The nodes of the face from which displacement correlation takes K."""
    shape_factor: Callable[[Array], Array] = np.ones_like
    """The known part of K's variation with s, such as Irwin's f for an ellipse. Only K over this
    factor has to be close to a polynomial on each edge."""
    vertices: tuple[Vertex | None, Vertex | None] = (None, None)
    """The first and the last end, or None for an end that is not on a free surface. A mesh that
    is graded to its vertices resolves K there without a series, and needs none of these."""
    axes: Array = field(default_factory=lambda: np.eye(3))
    """The crack's own directions x, y and z, a row each. y is the normal e2 of its plane."""
    face: str = "crack"
    """The face that this front bounds."""

    @property
    def modes(self) -> int:
        """1 if the crack's plane is a plane of symmetry, and otherwise 3."""
        return 1 if self.behind.opposite is None else 3

    @cached_property
    def advance(self) -> Array:
        """(node, i): the motion when the whole front advances, which is the sum of the
        extensions."""
        return self.motions.sum(axis=1).reshape(-1, self.behind.directions.shape[1])

    def extensions(self, nodes: Indices) -> tuple[Array, Indices]:
        """The virtual crack extensions that move the elements with these `nodes` (c, n).

        Only a few of the extensions q move any one element. The result is those few as
        (c, n, i, l), and the number b of each as (c, l).
        """
        dim = self.advance.shape[1]
        entries = self.motions[(dim * nodes[..., None] + np.arange(dim)).ravel()].tocoo()
        element, place = np.divmod(entries.row, dim * nodes.shape[1])
        is_moved = np.zeros((len(nodes), entries.shape[1]), dtype=bool)
        is_moved[element, entries.col] = True
        owners = np.argsort(~is_moved, axis=1, kind="stable")[:, : is_moved.sum(axis=1).max()]
        q = np.zeros((len(nodes), dim * nodes.shape[1], owners.shape[1]))
        q[element, place, is_moved.cumsum(axis=1)[element, entries.col] - 1] = entries.data
        return q.reshape(*nodes.shape, dim, -1), owners

    def distance_from_vertex(self, s: Array, end: int) -> Array:
        """The distance from the first (0) or the last (1) end, over that vertex's `length`."""
        vertex = self.vertices[end]
        assert vertex is not None
        return np.asarray(np.abs(s - self.stations[-end]) / vertex.length)

    @property
    def free_ends(self) -> list[int]:
        """Which of the ends 0 and 1 lie on a free surface."""
        return [end for end, vertex in enumerate(self.vertices) if vertex]


def extension_motions(advance: Array, weights: csr_array) -> csr_array:
    """The `motions` of the extensions that are an `advance` (node, i) times `weights` (node, b)."""
    rows = np.repeat(np.arange(len(advance)), advance.shape[1])
    motions = csr_array(weights[rows].multiply(advance.reshape(-1, 1)))
    motions.eliminate_zeros()
    return motions
