"""The loads on a cracked model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from wf.numerics import Array

SpatialField = Callable[[Array], Array]
"""A function of points (..., i) that gives a vector (..., i) or a scalar (...) at each."""


@dataclass(frozen=True, eq=False)
class LoadCase:
    """One load case, or several that differ only in the pressure on the crack.

    The loads on the body act on its mirror image in each plane of symmetry too. A pressure on the
    crack need not be symmetric in z.
    """

    crack_pressure: Callable[[Array, Array], Array] | None = None
    """The pressures (..., case), as a function of the model's two `crack_coordinates`."""
    tractions: Mapping[str, SpatialField] = field(default_factory=dict)
    """The force per unit area on each of some named faces."""
    pressures: Mapping[str, float] = field(default_factory=dict)
    """The uniform pressure on each of some named faces of a `SimplexMesh`."""
    body_force: SpatialField | None = None
    """The force per unit volume."""
    thermal_strains: Mapping[str, SpatialField] = field(default_factory=dict)
    """The free thermal strain, alpha times the rise of temperature, in some named regions."""

    @property
    def faces(self) -> list[str]:
        """The faces of the body that it loads."""
        return list(dict.fromkeys([*self.tractions, *self.pressures]))

    @property
    def acts_on_body(self) -> bool:
        """Whether it loads anything but the crack's faces."""
        return bool(self.tractions or self.pressures or self.body_force or self.thermal_strains)
