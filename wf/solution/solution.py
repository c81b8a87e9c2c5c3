"""One solved crack: what `femref.solve` returns, and what a saved case holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.numerics import Array
from wf.solution.front import FrontValues, check_angles

DEFAULT_ANGLES = tuple(np.linspace(0, 90, 9).tolist())


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values along the front, with the estimated absolute error of each."""

    values: FrontValues
    errors: Array
    """(angle, column), at the values' own angles. At a free end it is the surface fit's."""

    def at(self, angles: ArrayLike) -> Array:
        return self.values.at(angles)

    def error_at(self, angles: ArrayLike) -> Array:
        angles = check_angles(self.values.geometry, angles)
        # Beside a free end the pointwise error applies, not that of the fit at the end.
        at_b, at_a = self.values.geometry.free_ends
        inner = slice(int(at_b), len(self.errors) - at_a)
        columns = self.errors[inner].T
        errors = np.array([np.interp(angles, self.values.angles[inner], e) for e in columns]).T
        errors[angles == 0], errors[angles == 90] = self.errors[0], self.errors[-1]
        return errors


@dataclass(frozen=True, eq=False)
class Solution:
    """G = K / (s sqrt(pi a / Q)) along the front of one crack, for the pressures s (x/a)^n.

    Angles are in degrees: 0 is the surface point B and 90 the deepest point A. Where the front
    meets a free surface, G is the end value of a least-squares fit along the front.
    """

    geometry: Geometry
    energy: Estimate
    """G0 to G4 by the energy method."""
    displacement: FrontValues
    """G0 to G4 by the displacement method."""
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

    def G(self, angles: ArrayLike) -> Array:
        """G0 to G4, a row an angle."""
        return self.energy.at(angles)

    def error(self, angles: ArrayLike) -> Array:
        """The estimated absolute error of each value of `G(angles)`."""
        return self.energy.error_at(angles)

    def V11(self, angles: ArrayLike) -> Array:
        """The in-plane T-stress for n = 0 to 4, a row an angle; NaN at a free surface."""
        return self._t_stress("V11").at(angles)

    def V33(self, angles: ArrayLike) -> Array:
        """The T-stress along the front for n = 0 to 4, a row an angle; NaN at a free surface."""
        return self._t_stress("V33").at(angles)

    @property
    def deepest(self) -> Array:
        """G0 to G4 at A."""
        return self.energy.values.deepest

    @property
    def surface(self) -> Array | None:
        """G0 to G4 at B; None for a long crack."""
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

    def to_dict(self, angles: ArrayLike | None = None) -> dict[str, Any]:
        """The object that `femref solve --json` prints."""
        from wf.solution.summary import as_dict

        return as_dict(self, self._angles(angles))

    def to_text(self, angles: ArrayLike | None = None) -> str:
        """The tables that `femref solve` prints."""
        from wf.solution.summary import as_text

        return as_text(self, self._angles(angles))

    def save(self, path: str | Path) -> None:
        """Write exactly `path`. A file there is replaced only if it holds this same geometry."""
        from wf.solution.storage import save

        save(self, Path(path))

    @classmethod
    def load(cls, path: str | Path) -> "Solution":
        """Read what `save` wrote."""
        from wf.solution.storage import load

        return load(Path(path))

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        from wf.solution.notebook import as_html

        return as_html(self, self._angles(None))

    def _angles(self, angles: ArrayLike | None) -> Array:
        if angles is None:
            angles = [90] if self.geometry.is_long else DEFAULT_ANGLES
        return check_angles(self.geometry, angles)

    def _t_stress(self, name: str) -> Estimate:
        if name not in self.t_stress:
            raise InputError(
                f"the solution for {self.geometry} holds no T-stress; solve it with --t-stress"
            )
        return self.t_stress[name]
