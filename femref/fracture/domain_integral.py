"""K from the energy release rate, by the domain integral (the energy method).

A virtual crack extension q is a vector field that advances the front, and falls to zero a few
elements away. Let u be the displacement under the load of interest, with the pressure p on the
crack, and v that under a reference pressure p_v. The interaction integral R, with the computed v as
its auxiliary field, gives the product of their stress intensity factors. Over the modelled half,

    R = integral of K_u K_v / E' over the new crack area
        = integral of [s(u) : (grad v grad q) + s(v) : (grad u grad q) - s(u) : grad v div q] dV
        - integral of [p q . grad v_y + p_v q . grad u_y] dA, over the crack's face,

where s(u) is the stress of the strain of u. Loads on the body add the terms of `body_loads.py`.

With u = v this is the usual J integral, and gives K_v. Dividing by K_v then gives K_u, which is
signed and linear in the load. That needs no analytical near-tip field, only a positive K_v.

A crack that is not in a plane of symmetry has two faces, so R is twice that integral along the
front, and K_u K_v becomes a sum over the three modes. Two shear tractions on the faces are then
reference loads too, and `modes.py` separates the modes.

There is one equation for each extension q, and the product is a sum of the same functions along the
front as the extensions are.

In the shapes of arrays, q is a Gauss point, f a node of the front, b an extension, m a mode, and k
a reference load, as in `femref.fem.element`.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from femref.fem.elasticity import Solid
from femref.fracture.body_loads import body_load_release
from femref.fracture.correlation import displacement_correlation
from femref.fracture.face import MeshedFace
from femref.fracture.front import FrontLine
from femref.fracture.modes import MixedModes, OpeningMode, Separation
from femref.model import LoadCase, Rays
from wf.errors import ComputationError
from wf.numerics import Array, Indices

LEAST_OPENING = 0.05
"""A uniform pressure is the reference if its smallest K along the front, over its largest, is at
least this. Both are divided by the front's shape factor."""
EVEN_OPENING = 0.3
"""The same ratio that a polynomial pressure should reach, where it replaces the uniform one."""
PENALTIES = (1e-5, 1e-7, 1e-9, 1e-11, 1e-13)
"""The weights of Tikhonov regularisation that are tried in turn for that polynomial. A long through
crack needs a small one: any pressure with a resultant bulges the shell so much that its K dwarfs
that of a pure moment."""
INTERFACE_TOLERANCE = 1e-3
"""The largest change of a region's volume by an extension, over the integral of |div q|."""


class DomainIntegral:
    """The operator that gives K at the nodes of all the fronts, one front after the other.

    It is built from the `displacements` (node, i, n) under the pressures x^n from n = 0, where x
    is the first of the model's `crack_coordinates`. The reference pressure is a sum of those, with
    the coefficients `series`. `sheared` are the displacements under the face's `shear_forces`.
    """

    def __init__(
        self,
        face: MeshedFace,
        displacements: Array,
        kind: type[Solid] = Solid,
        sheared: Array | None = None,
    ) -> None:
        correlated = [
            displacement_correlation(line, displacements)[:, 0] / line.factor[:, None]
            for line in face.fronts
        ]
        self.series = series = _reference_pressure(np.concatenate(correlated))
        v, p_v = np.tensordot(displacements, series, 1), np.asarray(polyval(face.x, series), float)
        fields = np.dstack([v, *([] if sheared is None else [sheared])])
        self.fronts = [
            FrontIntegral(face, line, fields[..., : line.front.modes], p_v, kind)
            for line in face.fronts
        ]

    def __call__(self, displacements: Array, pressure: Array, odd: bool = False) -> Array:
        """K_I as (f, l), from displacements (node, i, l) and their crack pressures (c, q, l)."""
        return self.modes(displacements, pressure, odd)[:, 0]

    def modes(self, displacements: Array, pressure: Array, odd: bool = False) -> Array:
        """K as (f, m, l). There are three modes if any front has them."""
        return all_modes([front.K(displacements, pressure, odd) for front in self.fronts])

    def body_load_term(self, load: LoadCase) -> Array:
        """(f, m, 1): what must be added to K if the displacements include loads on the body."""
        return all_modes([front.body_load_term(load) for front in self.fronts])


class FrontIntegral:
    """The domain integral of one front, for the reference displacements v (node, i, k).

    The first is that of the pressure p_v, and the others of the face's `shears`. R is linear in u
    and its tractions, so its derivatives by them are integrated once, for all the loads.
    """

    def __init__(
        self, face: MeshedFace, line: FrontLine, v: Array, p_v: Array, kind: type[Solid]
    ) -> None:
        self._line, self._v = line, v
        _check_interfaces(line, kind)
        tractions = [p_v, *face.shears][: v.shape[2]]
        self._dR_du = np.stack([_volume_integral(line, own, kind) for own in v.transpose(2, 0, 1)])
        self._sides, self._owners, dR_dt = _add_face_integrals(
            face, line, v, tractions, self._dR_du
        )
        self._dR_dp = dR_dt[0]
        own = [
            self._products(v[..., k, None], traction[..., None], dR_dt[k])
            for k, traction in enumerate(tractions)
        ]
        self._is_structured = isinstance(line.front.behind, Rays)
        kind_of_modes = OpeningMode if self._is_structured else MixedModes
        self._modes: Separation = kind_of_modes(line, np.dstack(own), self._correlated(v))

    def K(self, displacements: Array, pressure: Array, odd: bool = False) -> Array:
        """K as (f, m, l) at this front's nodes. `odd` loads change their sign with z."""
        products = self._products(displacements, pressure, self._dR_dp, odd)
        correlated = None if self._is_structured else self._correlated(displacements)
        return self._line.factor[:, None, None] * self._modes.K(products, correlated)

    def body_load_term(self, load: LoadCase) -> Array:
        """(f, m, 1): the part of K that comes from the work of the loads on the body."""
        release = [body_load_release(self._line, load, v) for v in self._v.transpose(2, 0, 1)]
        products = self._project(np.transpose(release)[..., None])
        return self._line.factor[:, None, None] * self._modes.K(products, None)

    def vertex_correction(self, s: Array, run: int) -> Array:
        """The factor on the interpolated K at the samples `s`, as in `layer_correction`."""
        return self._modes.vertex_correction(s, run)

    def _correlated(self, displacements: Array) -> Array:
        line = self._line
        return displacement_correlation(line, displacements) / line.factor[:, None, None]

    def _products(self, u: Array, tractions: Array, dR_dt: Array, odd: bool = False) -> Array:
        """(f, k, l): the products with the reference loads, of displacements and tractions."""
        by_dof = self._dR_du.reshape(len(self._dR_du), -1, self._dR_du.shape[3])
        release = (by_dof.mT @ u.reshape(by_dof.shape[1], -1)).swapaxes(0, 1)
        on_face = np.einsum("cqok,cql->cokl", dR_dt, tractions[self._sides], optimize=True)
        np.add.at(release, self._owners, on_face)
        return self._project(release, odd)

    def _project(self, release: Array, odd: bool = False) -> Array:
        """From R (b, k, l) to the nodal products times E', over the square of the line's factor."""
        line, (count, modes, _) = self._line, release.shape
        products = line.project(release.reshape(count, -1), odd)
        return products.reshape(len(products), modes, -1) / (1 if modes == 1 else 2)


def all_modes(fronts: list[Array]) -> Array:
    """Join the K (f, m, l) of several fronts. One in a plane of symmetry has zeros for II and
    III."""
    most = max(K.shape[1] for K in fronts)
    return np.concatenate([np.pad(K, [(0, 0), (0, most - K.shape[1]), (0, 0)]) for K in fronts])


def _reference_pressure(K: Array) -> Array:
    """The coefficients of a polynomial pressure that opens every front, from each power's K (f, n).

    The energy gives only the magnitude of K_v, so K_v must not change its sign. A uniform pressure
    usually serves. But it can bend a thick pipe or a short plate so that the ends of a deep crack
    close, or bend a shell so that a through crack closes at one surface. The polynomial is then
    the least-squares fit to a constant K, regularised so that its terms do not cancel.
    """
    uniform, identity = K[:, 0], np.eye(K.shape[1])
    if uniform.min() >= LEAST_OPENING * uniform.max():
        return identity[0]
    scaled = K / np.abs(uniform).max()
    for penalty in PENALTIES:
        normal = scaled.T @ scaled + penalty * len(scaled) * identity
        series = np.linalg.solve(normal, scaled.sum(axis=0))
        if np.min(scaled @ series) >= EVEN_OPENING * np.max(scaled @ series):
            break
    return series


def _check_interfaces(line: FrontLine, kind: type[Solid]) -> None:
    """Refuse an extension that moves an interface, whose own energy would count as the crack's.

    By the divergence theorem, the integral of div q over a region is the flux of q out of it.
    """
    regions, count = list(line.mesh.regions.values()), line.front.functions.shape[1]
    if len(regions) < 2:
        return
    scale, fluxes = np.zeros(count), np.zeros((len(regions), count))
    for numbers, solid, grad_q, owners in line.domain(kind):
        divergence = np.einsum("cqlii,cq->cql", grad_q, solid.dx)
        np.add.at(scale, owners, np.abs(divergence).sum(axis=1))
        for flux, inside in zip(fluxes, regions, strict=True):
            np.add.at(flux, owners, divergence.sum(axis=1) * inside[numbers, None])
    if np.any(np.abs(fluxes) > INTERFACE_TOLERANCE * scale):
        raise ComputationError(
            f"the virtual crack extension of {line.model.name} moves an interface between two "
            "regions; the mesh must keep the extension away from it, or tangent to it"
        )


def _volume_integral(line: FrontLine, v: Array, kind: type[Solid]) -> Array:
    """(node, i, b): the part of dR/du that comes from the integral over the volume."""
    count, places, values = line.front.functions.shape[1], [], []
    for _, solid, grad_q, owners in line.domain(kind):
        rows = v.shape[1] * solid.nodes[..., None] + np.arange(v.shape[1])
        places.append((count * rows[..., None] + owners[:, None, None]).ravel())
        values.append(solid.forces(_volume_term(solid, v, grad_q)).ravel())
    sums = np.bincount(np.concatenate(places), np.concatenate(values), v.size * count)
    return np.asarray(sums, dtype=float).reshape(*v.shape, count)


def _volume_term(solid: Solid, v: Array, grad_q: Array) -> Array:
    """The tensor whose double product with grad u is the integrand over the volume."""
    grad_v = solid.gradient(v[solid.nodes][..., None])
    stress_v, div_q = solid.stress(grad_v), np.einsum("...ii", grad_q)[..., None, None]
    term = solid.stress(np.einsum("...ik,...kj->...ij", grad_v, grad_q, out=np.empty_like(grad_q)))
    term += np.einsum("...ik,...jk->...ij", stress_v, grad_q, out=np.empty_like(grad_q))
    term -= stress_v * div_q
    return term


def _add_face_integrals(
    face: MeshedFace, line: FrontLine, v: Array, tractions: list[Array], dR_du: Array
) -> tuple[Indices, Indices, list[Array]]:
    """Add the terms in the reference `tractions` to dR/du (k, node, i, b).

    Returns the sides c that the extensions move, the b of those extensions as (c, o), and for each
    direction of a traction the derivative of R by it, as (c, q, o, k).
    """
    sides = np.flatnonzero(np.asarray(line.front.advance.any(axis=1))[face.nodes].any(axis=1))
    q, owners = line.front.extensions(face.nodes)
    in_plane = np.einsum("cji,cnil->cnjl", face.tangents, q)
    q_dx = np.einsum("qn,cnjl->cqjl", face.sides.values, in_plane, optimize=True)
    q_dx *= face.dx[:, :, None, None]
    dim, dR_dt = line.mesh.dim, []
    for k, traction in enumerate(tractions):
        direction = face.directions[:, k]
        work = -face.sides.against_gradients(q_dx * traction[..., None, None])
        where = face.nodes[sides, :, None, None], np.arange(dim)[:, None], owners[sides, None, None]
        np.add.at(dR_du[k], where, (direction[:, None, :, None] * work[:, :, None])[sides])
        slopes = face.sides.gradient(np.einsum("ci,cnik->cnk", direction, v[face.nodes, :dim]))
        dR_dt.append(-q_dx[sides].mT @ slopes[sides])
    return sides, owners[sides], dR_dt
