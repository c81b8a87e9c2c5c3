"""A load that was solved with the crack, and is applied by its name."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks.component import PIPE_BENDING
from wf.cracks.flaw import Flaw
from wf.cracks.units import in_si
from wf.errors import require
from wf.loads.base import Declared, Load, Sum, magnitude
from wf.loads.cylinder import Pressure, in_clad_wall
from wf.loads.layers import has_two_moduli
from wf.loads.polynomials import Bending, Membrane, Polynomial
from wf.numerics import Array, refuse

_REMOTE = {Membrane: "tension", Bending: "bending", Pressure: "pressure"}
_FLAGS = {"tension": "--membrane", "bending": "--bending", "pressure": "--pressure"}


@dataclass(frozen=True)
class NamedLoad(Load):
    """`factor` times a load of a part's model file, whose K the saved cases hold.

    For a load of a study or of a built-in component, the factor is that load's stress s.
    """

    name: str
    factor: Any = 1.0

    is_secondary = False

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

    def peak(self, flaw: Flaw) -> Array:
        """Return the stress s. A part's factor is no stress."""
        return super().peak(flaw) + np.abs(self.factor) * (flaw.part is None)

    def check(self, flaw: Flaw) -> None:
        reason = "the named load {!r} needs a crack of finite length; give its stress instead"
        refuse(
            flaw.is_long and self.name.strip().lower() == PIPE_BENDING,
            lambda: reason.format(self.name),
        )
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


def on_body(load: Load, flaw: Flaw) -> Load:
    """Return the load with its membrane stress, bending and pressure as the body's named loads.

    Beside a hole, a weld or a nozzle they are remote loads, and not the stress on the crack.
    In a clad wall, a built-in load gets a knot at the interface.
    """
    if not ((names := flaw.component.body_loads) or has_two_moduli(flaw)):
        return load
    if isinstance(load, Declared):
        return type(load)(on_body(load.parts[0][1], flaw))
    if isinstance(load, Sum):
        return Sum(tuple((factor, on_body(part, flaw)) for factor, part in load.parts))
    if not names:
        return in_clad_wall(load, flaw)
    if not isinstance(load, Membrane | Bending | Pressure):
        return load
    name = next(name for kind, name in _REMOTE.items() if isinstance(load, kind))
    size = load.p if isinstance(load, Pressure) else load.coefficients[..., 0]
    if name not in names:
        reason = (
            f"{_FLAGS[name]} does not apply to crack = {flaw.crack}; give "
            f"{' or '.join(_FLAGS[own] for own in names)}, or the stress on the crack's plane "
            "with --profile, --field or --poly"
        )
        refuse(np.any(size), reason.format)
        return Polynomial(np.zeros((*np.shape(size), 1)))
    if isinstance(load, Pressure) and not (load.faces and load.ends == "closed"):
        reason = (
            f"the pressure on crack = {flaw.crack} has closed ends and acts on the crack's faces; "
            "leave out --ends and --no-face-pressure"
        )
        refuse(True, reason.format)
    return NamedLoad(name, size)
