"""One crack's discrete problem, in scikit-fem's own terms."""

import warnings
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from numpy.typing import ArrayLike

from femref.fem import constraints, forms
from femref.fem.assembly import Assembly
from femref.fem.basis import vector_basis
from femref.fem.scikit_engine import stiffness_form
from femref.fem.solver import StaticSolver
from femref.fracture.domain_integral import DomainIntegral
from femref.fracture.face import MeshedFace
from femref.fracture.load_cases import POWERS
from femref.meshing.swept.mesh import SweptMesh
from femref.meshing.swept.settings import Trunk
from femref.model import X
from femref.solving.sampling import FrontSampling
from femref.solving.user_displacements import check_constraints, check_material
from femref.system import available_cores, one_blas_thread
from wf.cracks.geometry import Geometry
from wf.errors import AccuracyWarning, InputError
from wf.numerics import Array, Indices, Mask
from wf.solution.front import check_angles

Pressure = Callable[[Array, Array], ArrayLike]
"""A pressure on the crack's faces, as a function of arrays of x/a and z/c."""


class Problem:
    """The modelled part of a cracked body, with t = 1 and Young's modulus 1.

    `femref.discretise` makes one. The degree of freedom `dim * node + i` is that node's
    displacement along the axis i, where `dim` is 3, or 2 for a long crack.
    """

    def __init__(self, mesh: SweptMesh, assembly: Assembly | None = None) -> None:
        self.mesh, self.model, self.assembly = mesh, mesh.model, assembly
        self.face = MeshedFace.of(self.model)
        along = (path.angle, path.position) if (path := mesh.layout.path) else ()
        self.sampling = FrontSampling(self.geometry, self.face, *along)
        self._factorised: tuple[Mask, StaticSolver] | None = None

    @property
    def geometry(self) -> Geometry:
        """The crack and its body."""
        return self.mesh.body.geometry

    @cached_property
    def basis(self) -> skfem.CellBasis:
        """A scikit-fem vector basis on the curved quarter-point mesh."""
        return vector_basis(self.mesh)

    @property
    def form(self) -> skfem.BilinearForm:
        """The stiffness that `solve` inverts: solid, plane-strain or axisymmetric elasticity."""
        return stiffness_form(self.model)

    def strain(self, u: Any, w: Any) -> Array:
        """The 3 by 3 strain of `u` within a form, with the hoop strain of an axisymmetric model."""
        return forms.strain(u, w, self.mesh.hoop_curvature)

    def weight(self, w: Any) -> Array:
        """The factor of every form: 1, or in an axisymmetric model r over the cracked surface's."""
        return forms.weight(w, self.mesh.hoop_curvature)

    @property
    def symmetry(self) -> Indices:
        """The degrees of freedom that vanish on the ligament and the other planes of symmetry."""
        return np.flatnonzero(constraints.boundary_conditions(self.model))

    @cached_property
    def held(self) -> Indices:
        """The constrained degrees of freedom, for `solve` and `skfem.condense`. It may be assigned.

        At first they are `symmetry` and the rigid-body constraints of a body without supports.
        To add a support, use `constrained`.
        """
        return np.flatnonzero(constraints.constrained_dofs(self.model))

    def constrained(self, dofs: ArrayLike) -> Indices:
        """`dofs` and `symmetry`, with only those rigid-body constraints that are still needed."""
        held = self._mask("dofs", dofs) | constraints.boundary_conditions(self.model)
        return np.flatnonzero(held | constraints.rigid_body_constraints(self.model, held))

    @cached_property
    def depth(self) -> Array:
        """x/t, the depth below the cracked surface, at the quadrature points of `basis`."""
        values, _ = self.basis.elem.elem.table(self.basis.X)
        return self.mesh.flat[self.mesh.elements, X] @ values

    def face_load(self, pressure: Pressure) -> Array:
        """The load vector of a pressure on the crack's face, a function of x/a and z/c."""
        face = self.face
        values = evaluate("pressure", pressure, face.x, face.z)
        if self.geometry.component.is_symmetric_in_z:
            mirrored = evaluate("pressure", pressure, face.x, -face.z)
            if np.abs(values - mirrored).max() > 1e-9 * np.abs(values).max():
                warnings.warn(
                    "this pressure is not symmetric in z, but the model is: it takes the half "
                    "with z >= 0 and its mirror image. femref.solve(loads=...) takes any pressure",
                    AccuracyWarning,
                    stacklevel=2,
                )
        return face.forces(values).ravel()

    def solve(self, load: ArrayLike) -> Array:
        """The displacements under a load vector, or each column of a matrix, with `held` at 0."""
        forces, held = self._at_nodes("load", load), self._mask("problem.held", self.held)
        self._check_balance(forces, held)
        return self._solve(forces, held).reshape(np.shape(load))

    def G(self, displacements: ArrayLike, angles: ArrayLike = 90) -> Array:
        """One G for each angle in degrees, from any displacement vector of `basis`.

        It uses displacement correlation just behind the front, so it serves any load and any
        isotropic material that is smooth there. Multiply it by Young's modulus at that point of
        the front. Poisson's ratio there must be the geometry's, and is checked.
        """
        u = self._at_nodes("displacements", displacements)
        # The material is checked at the node of the front that is nearest to each angle.
        nodes = self.mesh.front_nodes
        along = self.sampling.values(np.arange(len(nodes), dtype=float)[:, None], factor=False)
        nearest = np.abs(along.angles - check_angles(self.geometry, angles)[:, None]).argmin(axis=1)
        for column in np.moveaxis(u, 2, 0):
            check_constraints(self.model, column)
            for node in nodes[np.unique(along.samples[nearest].round()).astype(int)]:
                check_material(self.model, column, node)
        integral, uniform, correction = self._calibration
        # The first column is the uniform pressure's, which the value at a free surface needs.
        K = np.column_stack([uniform, correction * self.sampling.correlated(u)])
        values = self.sampling.by_domain_integral(integral, K).at(angles)[:, 1:]
        return values.reshape(-1, *np.shape(displacements)[1:])

    def factorise(self, pool: Executor, odd: bool = False, engine: str = "fast") -> StaticSolver:
        """Factorise the stiffness. With `odd`, it also takes loads that change sign with z."""
        assembly = self.assembly or Assembly(self.model)
        return StaticSolver(assembly, pool, odd, by_scikit_fem=engine == "scikit-fem")

    @cached_property
    def _calibration(self) -> tuple[DomainIntegral, Array, Array]:
        """What `G` takes from the domain integral: the integral itself, and two nodal values.

        The first is the uniform pressure's K, which defines the value at a free surface. The
        second is the ratio of the two methods' K, which removes the error of displacement
        correlation that all loads have in common.
        """
        pressures = self.face.x[..., None] ** POWERS
        u = self._solve(self.face.forces(pressures), constraints.constrained_dofs(self.model))
        integral = DomainIntegral(self.face, u)
        K, correlated = integral(u, pressures), self.sampling.correlated(u)
        return integral, K[:, 0], (K @ integral.series / (correlated @ integral.series))[:, None]

    def _solve(self, forces: Array, constrained: Mask) -> Array:
        """The displacements (node, i, l). The last boundary conditions keep their factorisation."""
        with one_blas_thread:
            if self._factorised is None or not np.array_equal(self._factorised[0], constrained):
                self._factorised = None  # Frees the memory of the last one first.
                with ThreadPoolExecutor(available_cores()) as pool:
                    assembly = self.assembly or Assembly(self.model)
                    solver = StaticSolver(assembly, pool, constrained=constrained)
                self._factorised = constrained, solver
            return self._factorised[1].solve(forces)

    def _check_balance(self, forces: Array, constrained: Mask) -> None:
        """Refuse what leaves the body free to move, or loads a rigid-body constraint."""
        if constraints.free_motions(self.model, constrained).size:
            raise InputError(
                "problem.held leaves the body free to move; set it to problem.constrained(dofs)"
            )
        complaint = (
            ", which a rigid-body constraint would carry as a point force; balance it, or support "
            "the body with problem.held = problem.constrained(dofs)"
        )
        constraints.check_equilibrium(self.model, constrained, forces, "the load", complaint)

    def _mask(self, name: str, dofs: ArrayLike) -> Mask:
        """(node, i), from the numbers of some degrees of freedom."""
        numbers, size = np.asarray(dofs), self.mesh.points.size
        if numbers.size and not (
            numbers.dtype.kind in "iu" and numbers.min() >= 0 and numbers.max() < size
        ):
            raise InputError(
                f"{name} must be whole numbers from 0 to {size - 1:,}; take them from "
                "problem.basis.get_dofs"
            )
        return np.isin(np.arange(size), numbers).reshape(self.mesh.points.shape)

    def _at_nodes(self, name: str, vectors: ArrayLike) -> Array:
        """Check a user's vectors, and shape them as (node, i, l)."""
        size = self.mesh.points.size
        try:
            values = np.asarray(vectors).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.ndim not in (1, 2) or len(values) != size or not np.isfinite(values).all():
            raise InputError(
                f"the {name} must be {size:,} finite numbers, one for each degree of freedom "
                "of this problem's basis; keep the constrained ones in, as skfem.solve does"
            )
        return values.reshape(*self.mesh.points.shape, -1)


def in_trunk_space(mesh: SweptMesh, trunk: Trunk | None, smaller: Trunk | None = None) -> Problem:
    """The problem of a mesh with only the shape functions that a `trunk` keeps. With a `smaller`
    one, its analysis also has `lower` results."""
    return Problem(mesh, Assembly(mesh.model, mesh.trunk_space(trunk), mesh.trunk_space(smaller)))


def evaluate(name: str, load: Pressure, x: Array, z: Array) -> Array:
    """Evaluate a user's pressure at some points, as a single column (..., 1)."""
    try:
        pressure = np.broadcast_to(
            np.asarray(load(x, z)).astype(float, casting="same_kind"), x.shape
        )
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the load {name!r} must take two arrays, x/a and z/c, and give a real number for "
            f"each point ({error}); write it with NumPy, as lambda x, z: np.cos(x + z)"
        ) from error
    if not np.isfinite(pressure).all():
        raise InputError(
            f"the load {name!r} is not finite all over the crack; correct its function"
        )
    return pressure[..., None]
