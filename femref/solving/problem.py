"""One crack's discrete problem, in scikit-fem's own terms."""

import warnings
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from copy import copy
from functools import cached_property

import numpy as np
import skfem
from numpy.typing import ArrayLike

from femref.fem.assembly import Assembly
from femref.fem.basis import vector_basis
from femref.fem.model import Model
from femref.fem.plain import expected_seconds, stiffness_form
from femref.fem.restraints import held_displacements
from femref.fracture.energy import EnergyMethod
from femref.fracture.face import Face
from femref.fracture.front import FrontLine
from femref.fracture.near_front import opening_method
from femref.mesh.blocks import Indices
from femref.mesh.mesh import Mesh
from femref.mesh.settings import Trunk
from femref.system import available_cores, one_blas_thread
from wf.cracks.bodies import X
from wf.cracks.geometry import Geometry
from wf.errors import AccuracyWarning, InputError
from wf.numerics import Array
from wf.output import say

Pressure = Callable[[Array, Array], ArrayLike]
"""A pressure on the crack's faces, as a function of arrays of x/a and z/c."""

POWERS = np.arange(5)


class Problem:
    """The modelled part of a cracked body, with t = 1 and Young's modulus 1.

    `femref.discretise` makes one. The unknown `dim * node + i` is that node's displacement along
    the axis i, where `dim` is 3, or 2 for a long crack.
    """

    def __init__(self, mesh: Mesh, assembly: Assembly | None = None) -> None:
        self.mesh, self.line, self._assembly = mesh, FrontLine(mesh), assembly
        self.face = crack_face(mesh)
        self._model: Model | None = None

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
        return stiffness_form(self.mesh)

    @cached_property
    def held(self) -> Indices:
        """The restrained unknowns, for `skfem.condense`."""
        return np.flatnonzero(held_displacements(self.mesh))

    @cached_property
    def depth(self) -> Array:
        """x/t, the depth below the cracked surface, at the quadrature points of `basis`."""
        values, _ = self.basis.elem.elem.table(self.basis.X)
        return self.mesh.flat[self.mesh.cells, X] @ values

    def face_load(self, pressure: Pressure) -> Array:
        """The load vector of a pressure on the crack's face, a function of x/a and z/c."""
        face = self.face
        values = evaluate("pressure", pressure, face.x, face.z)
        if self.geometry.body.is_symmetric_in_z:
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
        """The displacements under a load vector, or under each column of a matrix of them."""
        forces = self._at_nodes("load", load)
        with one_blas_thread:
            if self._model is None:
                with ThreadPoolExecutor(available_cores()) as pool:
                    self._model = self.factorise(pool)
            return self._model.solve(forces).reshape(np.shape(load))

    def G(self, displacements: ArrayLike, angles: ArrayLike = 90) -> Array:
        """One G for each angle in degrees, from any displacement vector of `basis`.

        It reads K from the opening just behind the front, so it serves any load and any material
        that is smooth there. Multiply it by Young's modulus at that point of the front.
        """
        u = self._at_nodes("displacements", displacements)
        uniform, correction = self._calibration
        G = np.column_stack([uniform, correction * opening_method(self.line, u)])
        values = self.line.values(G / self.geometry.outline.normaliser).at(angles)[:, 1:]
        return values.reshape(-1, *np.shape(displacements)[1:])

    def factorise(self, pool: Executor, odd: bool = False, engine: str = "fast") -> Model:
        """With `odd`, the model also takes loads that change sign with z."""
        plain = engine == "scikit-fem"
        if plain:
            say(
                f"scikit-fem assembles and solves {self.mesh.points.size:,} unknowns of degree "
                f"{self.mesh.degree}: expect about {_in_words(expected_seconds(self.mesh))}. "
                "The default engine gives the same values many times faster"
            )
        return Model(self._assembly or Assembly(self.mesh), pool, odd, plain)

    @cached_property
    def _calibration(self) -> tuple[Array, Array]:
        """At the front's nodes: the uniform pressure's K, which defines the surface value, and the
        energy method's K over the opening's, which takes out the error that all openings share."""
        pressures = self.face.x[..., None] ** POWERS
        loads = self.face.forces(pressures)
        u = self.solve(loads.reshape(-1, len(POWERS))).reshape(loads.shape)
        energy = EnergyMethod(self.face, self.line, u)
        K, opening = energy(u, pressures), opening_method(self.line, u)
        return K[:, 0], (K @ energy.series / (opening @ energy.series))[:, None]

    def _at_nodes(self, name: str, vectors: ArrayLike) -> Array:
        """(node, i, l)"""
        size = self.mesh.points.size
        try:
            values = np.asarray(vectors).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.ndim not in (1, 2) or len(values) != size or not np.isfinite(values).all():
            raise InputError(
                f"the {name} must be {size:,} finite numbers, one for each unknown of this "
                "problem's basis; keep the held ones in, as skfem.solve does"
            )
        return values.reshape(*self.mesh.points.shape, -1)


def within(problem: Problem, trunk: Trunk) -> Problem:
    """The same with fewer modes. What belongs to the mesh alone is not computed again."""
    assert problem._assembly
    other = copy(problem)
    other._assembly = problem._assembly.within(trunk)
    return other


def crack_face(mesh: Mesh) -> Face:
    """The face with a rule that suffices for steep pressures on its long cells."""
    return Face.of(mesh, mesh.degree + 8)


def evaluate(name: str, load: Pressure, x: Array, z: Array) -> Array:
    """A user's pressure at some points, with one more axis."""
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
        raise InputError(f"the load {name!r} is not finite all over the crack; mend its function")
    return pressure[..., None]


def _in_words(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 100 else f"{seconds / 60:.0f} minutes"
