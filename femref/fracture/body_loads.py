"""The terms of the domain integral for loads on the body.

With v and q as in `domain_integral.py`, a traction t on a face, a body force b and a thermal stress
T = (3 lambda + 2 mu) alpha dT add to the released energy

    - integral of t . (grad v q) dA  -  integral of b . (grad v q) dV
    + integral of [(q . grad T + T div q) div v - T trace(grad v grad q)] dV.

Each is the change of the load's work on v when the mesh moves by q and the load stays in place.
The first two are integrated by parts, which leaves no boundary term since q is tangent to every
surface. Array axes are those of `femref.fem.element`, and l is one of an element's extensions.
"""

import numpy as np

from femref.fem.elasticity import Solid
from femref.fem.loads import Surface, thermal_stress
from femref.fracture.front import Domain, FrontLine
from femref.model import LoadCase
from wf.numerics import Array, Indices


def body_load_release(line: FrontLine, load: LoadCase, v: Array) -> Array:
    """(b): the energy that each extension releases through the loads on the body."""
    moved = [face for face in load.faces if line.front.advance[line.mesh.on(face)].any()]
    terms = [_traction_term(line, load, face, v) for face in moved]
    if load.body_force or load.thermal_strains:
        terms += [_volume_terms(line, own, load, v) for own in line.domain(Solid)]
    release = np.zeros(line.front.functions.shape[1])
    for owners, values in terms:
        np.add.at(release, owners, values)
    return release


def _traction_term(line: FrontLine, load: LoadCase, face: str, v: Array) -> tuple[Indices, Array]:
    """The b of each extension (c, l) on a loaded face, and its integral over each side."""
    surface = Surface.of(line.mesh, face)
    q, owners = line.front.extensions(surface.nodes)
    forces = surface.forces(load, face)
    work_gradient = np.einsum("cqi,cqij->cqj", forces, surface.gradient(v))
    return owners, -np.einsum("cqj,qn,cnjl->cl", work_gradient, surface.values, q, optimize=True)


def _volume_terms(
    line: FrontLine, domain: Domain, load: LoadCase, v: Array
) -> tuple[Indices, Array]:
    """The b of each extension (c, l) in the domain, and its integral over each element."""
    (numbers, solid, grad_q, owners), dim = domain, line.mesh.dim
    shapes = solid.elements.values
    q = np.einsum("qn,cnil->cqil", shapes, line.front.extensions(solid.nodes)[0], optimize=True)
    grad_v = solid.gradient(v[solid.nodes][..., None])[:, :, 0]
    integrand = np.zeros(grad_q.shape[:3])
    if load.body_force:
        b = np.broadcast_to(load.body_force(shapes @ line.mesh.points[solid.nodes]), q.shape[:3])
        integrand -= np.einsum("cqi,cqij,cqjl->cql", b, grad_v[..., :dim, :dim], q, optimize=True)
    if load.thermal_strains:
        nodal = thermal_stress(line.model, load)[numbers]
        T, grad_T = (nodal @ shapes.T)[..., None], solid.elements.gradient(nodal[..., None])
        div_v, div_q = np.einsum("cqii->cq", grad_v)[..., None], np.einsum("cqlii->cql", grad_q)
        integrand += ((q * grad_T).sum(axis=2) + T * div_q) * div_v
        integrand -= T * np.einsum("cqij,cqlji->cql", grad_v, grad_q)
    return owners, np.einsum("cq,cql->cl", solid.dx, integrand)
