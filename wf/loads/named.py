"""A load that was solved with the crack, and is applied by its name."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.units import in_si
from wf.errors import require
from wf.loads.base import Load, magnitude
from wf.numerics import Array, refuse


@dataclass(frozen=True)
class NamedLoad(Load):
    """`factor` times a load of a part's model file, whose K the saved cases hold.

    For a built-in component's named load, the factor is that load's stress s.
    """

    name: str
    factor: Any = 1.0

    def __post_init__(self) -> None:
        require("a load's name", self.name, str, "a name of the model file, such as 'service'")
        vars(self)["factor"] = magnitude(f"the factor on {self.name}", self.factor)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self.factor)

    def stress(self, x: Array, flaw: Flaw) -> Array:
        """Return 0, since only its K is known."""
        return 0 * x * self.factor

    def split(self) -> tuple[None, None]:
        return None, None

    def named(self, flaw: Flaw) -> list[tuple[str, Array]]:
        unit = 1e6 / in_si(flaw.units.stress, "stress") if flaw.part else 1
        return [(self.name, np.asarray(self.factor * unit))]

    def check(self, flaw: Flaw) -> None:
        reason = "the named load {!r} needs a crack of finite length; give its stress instead"
        refuse(flaw.is_long, lambda: reason.format(self.name))
        if flaw.part is not None:
            own = f"{flaw.part_t:.7g} {flaw.units.length}"
            refuse(
                flaw.is_rescaled,
                lambda t: (
                    f"the load {self.name!r} belongs to the part's real size, with t = {own}, and "
                    f"not to t = {t:g}; leave out --t, or solve the part at that size"
                ),
                flaw.t,
            )
