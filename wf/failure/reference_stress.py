"""The reference stress sref of each kind of crack, by each code. Lr is sref over the yield stress.

Pm and Pb count by their magnitudes, since a wall collapses in compression too.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wf.cracks.flaw import Flaw
from wf.failure.linearisation import WallStress, pressure_bending
from wf.failure.net_section import NET_SECTION, PLANE_STRAIN, net_section
from wf.numerics import Array, Mask

LONGEST_HALF_ANGLE = 0.8 * np.pi
"""The greatest c / Ri of BS 7910's formula for a circumferential surface crack."""


@dataclass(frozen=True)
class ReferenceStress:
    """The reference stress `function(flaw, stress)`, for arrays of cracks.

    `stress` has the primary stresses of the uncracked wall: `membrane`, `bending`, `pressure` and
    `pipe_bending`. `holds(flaw)` tells which cracks are in the `range`, which says that in words.
    `equation` and `source` go into records.
    """

    name: str
    function: Callable[[Flaw, WallStress], Array]
    equation: str = ""
    source: str = "the user's own"
    holds: Callable[[Flaw], Mask] | None = None
    range: str = ""
    takes_bending: bool = True
    """Whether it allows for bending through the wall."""
    uses_net_section: bool = False
    """Whether a moment enters by the net section's statics, and not by its `source`."""
    least: Callable[[Flaw, WallStress], Array] | None = None
    """A lower bound that collapse is also checked with, where the formula can give nonsense."""


def _alpha(flaw: Flaw) -> Array:
    """The cracked fraction of a section 2 (c + t) wide, or of a plate that is narrower."""
    if flaw.is_long:
        return flaw.a_t
    return np.asarray(flaw.a_t * flaw.c_t / np.minimum(flaw.c_t + 1, flaw.edge_t))


def _magnitudes(stress: WallStress) -> tuple[Array, Array]:
    return np.abs(stress.membrane), np.abs(stress.bending)


def _beam(Pm: Array, Pb: Array, alpha: Array) -> Array:
    return (Pb + np.hypot(Pb, 3 * Pm * (1 - alpha))) / (3 * (1 - alpha) ** 2)


def _bending_part(flaw: Flaw, stress: WallStress) -> Array:
    return 2 * np.abs(stress.bending) / (3 * (1 - _alpha(flaw)) ** 2)


def _folias(flaw: Flaw) -> Array:
    return np.asarray(np.sqrt(1 + 1.6 * flaw.c**2 / (flaw.t * flaw.ri)))  # type: ignore[operator]


def _half_angle(flaw: Flaw) -> Array:
    return flaw.c / flaw.ri  # type: ignore[operator]


def _plate(flaw: Flaw, stress: WallStress) -> Array:
    return _beam(*_magnitudes(stress), _alpha(flaw))


def _pinned_plate(flaw: Flaw, stress: WallStress) -> Array:
    (Pm, Pb), alpha = _magnitudes(stress), _alpha(flaw)
    return _beam(Pm, Pb + 3 * Pm * alpha, alpha)


def _plate_through(flaw: Flaw, stress: WallStress) -> Array:
    Pm, Pb = _magnitudes(stress)
    return np.asarray((Pb + np.hypot(Pb, 3 * Pm)) / (3 * (1 - flaw.c_t / flaw.edge_t)))


def _axial(flaw: Flaw, stress: WallStress) -> Array:
    Ms = (1 - flaw.a_t / _folias(flaw)) / (1 - flaw.a_t)
    return 1.2 * Ms * np.abs(stress.membrane) + _bending_part(flaw, stress)


def _axial_through(flaw: Flaw, stress: WallStress) -> Array:
    Pm, Pb = _magnitudes(stress)
    return 1.2 * _folias(flaw) * Pm + 2 * Pb / 3


def _under_moment(membrane_part: Array, flaw: Flaw, stress: WallStress) -> Array:
    """The net section's reference stress where it is larger, so that a moment never helps."""
    if not stress.pipe_bending.any():
        return membrane_part
    return np.maximum(membrane_part, net_section(flaw, stress) * (stress.pipe_bending > 0))


def _circumferential(flaw: Flaw, stress: WallStress) -> Array:
    x, factor = flaw.a_t, 1 / (1 - flaw.a_t)
    if not flaw.is_long:
        angle = _half_angle(flaw)
        factor = factor * (np.pi * (1 - x) + 2 * x * np.sin(angle)) / (np.pi - angle * x)
    membrane_part = _under_moment(factor * np.abs(stress.membrane), flaw, stress)
    return membrane_part + _bending_part(flaw, stress)


def _circumferential_through(flaw: Flaw, stress: WallStress) -> Array:
    x = _half_angle(flaw)
    factor = np.pi / (np.pi - x - 2 * np.arcsin(np.sin(x) / 2))
    return _under_moment(factor * np.abs(stress.membrane), flaw, stress)


def _api_axial_least(flaw: Flaw, stress: WallStress) -> Array:
    """A negative g or Pb lowers the formula, without limit for a deep crack in a thick wall."""
    of_pressure = pressure_bending(flaw, stress.pressure)
    membrane = _api_axial(flaw, replace(stress, bending=0 * of_pressure, pressure=0 * of_pressure))
    return np.maximum(
        PLANE_STRAIN * membrane, _api_axial(flaw, replace(stress, bending=of_pressure))
    )


def _api_axial(flaw: Flaw, stress: WallStress) -> Array:
    x, alpha = flaw.a_t, _alpha(flaw)
    u = flaw.a * flaw.ri / (1.818 * flaw.c) ** 2  # type: ignore[operator]  # 1 / l^2: 0 if long.
    Mt = np.sqrt((1.02 * u**2 + 0.4411 * u + 0.006124) / (u**2 + 0.02642 * u + 1.533e-6))
    Ms, g = 1 / (1 - x + x / Mt), 1 - 20 * (flaw.a_c / 2) ** 0.75 * alpha**3
    of_pressure = pressure_bending(flaw, stress.pressure)  # The code gives this one its sign.
    Pb = np.abs(stress.bending - of_pressure) + of_pressure
    return _beam(Ms * np.abs(stress.membrane) * (1 - alpha), g * Pb, alpha)


_ALPHA = "al = (a/t) / (1 + t/c)"
_PLATE_ALPHA = f"{_ALPHA}, or (a/t) (2 c / W) in a plate narrower than 2 (c + t)"
_MT = "MT = sqrt(1 + 1.6 c^2 / (Ri t))"
_MOMENT = (
    "Under a moment, the term in Pm is replaced by the net section's reference stress where that "
    f"is larger, which follows from statics and not from the code: {NET_SECTION}"
)
_ONE, _TWO, _THREE = (
    f"{copies} of BS 7910"
    for copies in ("only one transcription", "two transcriptions", "three transcriptions")
)

_PLATE = ReferenceStress(
    "BS 7910, surface crack in a plate with bending restrained",
    _plate,
    f"sref = [Pb + sqrt(Pb^2 + 9 Pm^2 (1 - al)^2)] / [3 (1 - al)^2], with {_PLATE_ALPHA}",
    _THREE,
)
_PINNED = ReferenceStress(
    "BS 7910, surface crack in a pinned plate",
    _pinned_plate,
    "sref = [P + sqrt(P^2 + 9 Pm^2 (1 - al)^2)] / [3 (1 - al)^2], with P = Pb + 3 Pm al and "
    + _PLATE_ALPHA,
    _TWO,
)
_PLATE_THROUGH = ReferenceStress(
    "BS 7910, through crack in a plate",
    _plate_through,
    "sref = [Pb + sqrt(Pb^2 + 9 Pm^2)] / [3 (1 - 2 c / W)]",
    _TWO,
)
_AXIAL = ReferenceStress(
    "BS 7910, axial surface crack",
    _axial,
    "sref = 1.2 Ms Pm + 2 Pb / [3 (1 - al)^2], with Ms = (1 - a / (t MT)) / (1 - a/t), "
    f"{_MT} and {_ALPHA}",
    _ONE,
)
_AXIAL_THROUGH = ReferenceStress(
    "BS 7910, axial through crack", _axial_through, f"sref = 1.2 MT Pm + 2 Pb / 3, with {_MT}", _ONE
)
_CIRCUMFERENTIAL = ReferenceStress(
    "BS 7910, circumferential surface crack",
    _circumferential,
    "sref = Pm [pi (1 - a/t) + 2 (a/t) sin(c/Ri)] / [(1 - a/t) (pi - (c/Ri) (a/t))] + "
    f"2 Pb / [3 (1 - al)^2], with {_ALPHA}. {_MOMENT}",
    _ONE,
    lambda flaw: _half_angle(flaw) <= LONGEST_HALF_ANGLE,
    "c up to 0.8 pi Ri",
    uses_net_section=True,
)
_RING = ReferenceStress(
    "BS 7910, 360-degree crack",
    _circumferential,
    f"sref = Pm / (1 - a/t) + 2 Pb / [3 (1 - a/t)^2]. {_MOMENT}",
    _ONE,
    uses_net_section=True,
)
_CIRCUMFERENTIAL_THROUGH = ReferenceStress(
    "BS 7910, circumferential through crack",
    _circumferential_through,
    f"sref = pi Pm / [pi - x - 2 asin(sin(x) / 2)], with x = c / Ri. {_MOMENT}",
    _TWO,
    lambda flaw: _half_angle(flaw) <= np.pi / 4,
    "c up to pi Ri / 4",
    takes_bending=False,
    uses_net_section=True,
)
_API_AXIAL = ReferenceStress(
    "API 579, axial surface crack",
    _api_axial,
    "sref = [g Pb + sqrt((g Pb)^2 + 9 (Ms Pm (1 - al)^2)^2)] / [3 (1 - al)^2], with "
    f"g = 1 - 20 (a / 2c)^0.75 al^3, {_ALPHA}, Ms = 1 / (1 - a/t + (a/t) / Mt), "
    "Mt^2 = (1.02 + 0.4411 l^2 + 0.006124 l^4) / (1 + 0.02642 l^2 + 1.533e-6 l^4) and "
    "l = 1.818 c / sqrt(Ri a). For collapse, this program takes it as at least its value with the "
    "pressure's Pb alone, and at least 0.866 Ms Pm",
    "two transcriptions of API 579-1",
    least=_api_axial_least,
)
_NET_SECTION = ReferenceStress(
    "net-section collapse", net_section, NET_SECTION, "statics", takes_bending=False
)

FORMULAS: dict[str, dict[tuple[str, str], ReferenceStress]] = {
    "bs7910": {
        ("plate", "surface"): _PLATE,
        ("plate", "long"): _PLATE,
        ("plate", "through"): _PLATE_THROUGH,
        ("axial", "surface"): _AXIAL,
        ("axial", "long"): _AXIAL,
        ("axial", "through"): _AXIAL_THROUGH,
        ("circumferential", "surface"): _CIRCUMFERENTIAL,
        ("circumferential", "long"): _RING,
        ("circumferential", "through"): _CIRCUMFERENTIAL_THROUGH,
    },
    "api579": {("axial", "surface"): _API_AXIAL, ("axial", "long"): _API_AXIAL},
    "pinned": {
        ("plate", "surface"): _PINNED,
        ("plate", "long"): _PINNED,
        ("plate", "through"): _PLATE_THROUGH,
    },
    "net-section": {
        ("circumferential", kind): _NET_SECTION for kind in ("surface", "long", "through")
    },
}
"""The sets of formulas that `--reference-stress` names, each by the component and the shape."""


def formula_for(name: str, flaw: Flaw) -> ReferenceStress | None:
    """Return the formula that a set has for these cracks, if any. None is for a pair of cracks."""
    kind = "long" if flaw.is_long and flaw.starts_at_surface else flaw.shape_name
    return None if "gap" in dict(flaw.parameters) else FORMULAS[name].get((flaw.crack, kind))
