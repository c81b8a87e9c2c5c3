"""The values of one solved crack."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.geometry import Geometry
from wf.cracks.shapes import AREA
from wf.errors import InputError
from wf.numerics import Array
from wf.solution.front import FrontValues, angle_of, check_angles

ONE_SIDED = "asymmetric_loads"
"""The key of a case's provenance that names the loads whose G on z < 0 differs, and is not held."""
PRESSURES = ""
"""The key of G0 to G4 in `shear`. No load has this name."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values along the front, with the estimated absolute error of each."""

    values: FrontValues
    errors: Array
    """(angle, column), at the values' own angles. At a free end it is the surface value's."""
    area_errors: Array | None = None

    def named(self, key: str) -> Array:
        """(column): the values at a named point, or the `area`."""
        return self.values.named(key)

    def named_error(self, key: str) -> Array:
        if key == AREA and self.area_errors is not None:
            return self.area_errors
        return self.error_at(angle_of(self.values.geometry, key))[0]

    def at(self, angles: ArrayLike) -> Array:
        return self.values.at(angles)

    def error_at(self, angles: ArrayLike) -> Array:
        angles = check_angles(self.values.geometry, angles)
        # Beside a free end the pointwise error applies, not that of the surface value.
        at_b, at_a = self.values.geometry.free_ends
        inner = slice(int(at_b), len(self.errors) - at_a)
        columns = self.errors[inner].T
        errors = np.array([np.interp(angles, self.values.angles[inner], e) for e in columns]).T
        low, high = self.values.geometry.outline.span()
        errors[angles == low], errors[angles == high] = self.errors[0], self.errors[-1]
        return errors


@dataclass(frozen=True, eq=False, repr=False)
class SolutionValues:
    """The values of a `Solution`, which adds the ways to show and to store them."""

    geometry: Geometry
    energy: Estimate
    """G0 to G4 by the domain integral (the energy method)."""
    displacement: FrontValues
    """G0 to G4 by displacement correlation."""
    dofs: int
    loads: Mapping[str, Estimate] = field(default_factory=dict)
    """G for further pressures by their names, such as `bending`."""
    t_stress: Mapping[str, Estimate] = field(default_factory=dict)
    """`V11` and `V33` for n = 0 to 4, if they were asked for."""
    moments: FrontValues | None = None
    """G for the pressures of `wf.weights.moments`: the true weight function, if asked for."""
    provenance: Mapping[str, Any] = field(default_factory=dict)
    """The options, the mesh settings and the versions that gave these values."""
    warnings: tuple[str, ...] = ()
    shear: Mapping[str, tuple[Estimate, Estimate]] = field(default_factory=dict)
    """Modes II and III, normalised as G is: under `PRESSURES` for n = 0 to 4, and under the name of
    each of the `loads`. It is empty if the crack's plane is a plane of symmetry."""

    def __post_init__(self) -> None:
        vars(self)["shear"] = {
            name: tuple(replace(e, values=replace(e.values, is_mode_I=False)) for e in modes)
            for name, modes in self.shear.items()
        }
        # Each load's surface value follows from its ratio to G0.
        if self.geometry.arc is not None or self.geometry.component.solid:
            uniform = self.energy.values.samples[:, 0]
            vars(self)["loads"] = {
                name: replace(load, values=replace(load.values, uniform=uniform))
                for name, load in self.loads.items()
            }

    def G(self, angles: ArrayLike) -> Array:
        """G0 to G4, a row an angle."""
        return self.energy.at(angles)

    def error(self, angles: ArrayLike) -> Array:
        """The estimated absolute error of each value of `G(angles)`."""
        return self.energy.error_at(angles)

    def named(self, key: str) -> Array:
        """G0 to G4 at a named point, such as `near` or `outside`, or a through crack's `area`."""
        return self.energy.named(key)

    def named_error(self, key: str) -> Array:
        """The estimated absolute error of each value of `named(key)`."""
        return self.energy.named_error(key)

    def V11(self, angles: ArrayLike) -> Array:
        """The in-plane T-stress for n = 0 to 4, a row an angle; NaN at a free surface."""
        return self._t_stress("V11").at(angles)

    def V33(self, angles: ArrayLike) -> Array:
        """The T-stress along the front for n = 0 to 4, a row an angle; NaN at a free surface."""
        return self._t_stress("V33").at(angles)

    @property
    def deepest(self) -> Array:
        """G0 to G4 at A. A through crack has no such point."""
        return self.energy.values.deepest

    @property
    def surface(self) -> Array | None:
        """G0 to G4 at B; None for a crack without that point."""
        return self.energy.values.surface

    @property
    def Y0(self) -> float:
        return float(self.deepest[0])

    @property
    def Y1(self) -> float:
        return float(self.deepest[1])

    @property
    def F0(self) -> float | None:
        return None if self.surface is None else float(self.surface[0])

    @property
    def F1(self) -> float | None:
        return None if self.surface is None else float(self.surface[1])

    def _t_stress(self, name: str) -> Estimate:
        if name not in self.t_stress:
            raise InputError(
                f"the solution for {self.geometry} holds no T-stress; solve it with --t-stress"
            )
        return self.t_stress[name]
