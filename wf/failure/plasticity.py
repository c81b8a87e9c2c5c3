"""Kr of a primary and a secondary stress together, with each code's plasticity correction."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from wf.numerics import Array

_LARGEST_RHO_CHI = 5.2
"""The polynomial for rho1 reaches 0.25 here, and rises without bound beyond."""


@dataclass(frozen=True)
class PlasticityCorrection:
    """`function(Kp, Ks, Lr, chi, Phi0)` gives Kr, its correction, and the correction's argument.

    Kp and Ks are over the toughness, chi is Ks Lr / Kp, and Phi0 is Irwin's correction of Ks.
    The correction is called `symbol`, and is meant for values of its `argument` up to `limit`.
    """

    function: Callable[[Array, Array, Array, Array, Array], tuple[Array, Array, Array]]
    symbol: str
    argument: str
    limit: float
    beyond: str
    """What is done beyond the limit."""
    equation: str
    source: str


def _rho(Kp: Array, Ks: Array, Lr: Array, chi: Array, Phi0: Array) -> tuple[Array, Array, Array]:
    x = np.minimum(chi, _LARGEST_RHO_CHI)
    squared = x * x
    rho1 = 0.1 * x**0.714 - 0.007 * squared + 0.00003 * squared * squared * x
    rho = rho1 * np.clip(4 * (1.05 - Lr), 0, 1)
    return Kp + Ks + rho, rho, chi


def _phi(Kp: Array, Ks: Array, Lr: Array, chi: Array, Phi0: Array) -> tuple[Array, Array, Array]:
    table, X = _xi_table(), Phi0 * chi
    at = (np.minimum(values, axis[-1]) for values, axis in zip((Lr, X), table.grid, strict=True))
    Phi = np.where(Ks > 0, Phi0 * table(tuple(at)), 1)
    return Kp + Phi * Ks, Phi, X


@cache
def _xi_table() -> Any:
    from scipy.interpolate import RegularGridInterpolator

    with files("wf.failure").joinpath("api579-xi.csv").open(encoding="ascii") as file:
        cells = np.loadtxt(file, delimiter=",")
    return RegularGridInterpolator((cells[1:, 0], cells[0, 1:]), cells[1:, 1:])


CORRECTIONS = {
    "bs7910": PlasticityCorrection(
        _rho,
        "rho",
        "chi",
        4,
        f"its formula is followed to chi = {_LARGEST_RHO_CHI}, and held at 0.25 beyond",
        "Kr = (Kp + Ks) / Kmat + rho. With chi = Ks Lr / Kp, rho1 = 0.1 chi^0.714 - 0.007 chi^2 + "
        "0.00003 chi^5. rho is rho1 up to Lr = 0.8, then 4 rho1 (1.05 - Lr), and 0 from Lr = 1.05 "
        "or for a negative Ks",
        "two transcriptions of BS 7910",
    ),
    "api579": PlasticityCorrection(
        _phi,
        "Phi",
        "X",
        5,
        "xi is held at the last column of its table",
        "Kr = (Kp + Phi Ks) / Kmat, with Phi = Phi0 xi(Lr, X), or 1 for a negative Ks. "
        "Phi0 = sqrt(1 + (Ks / sy)^2 / (2 pi b a)), with b = 1 in plane stress and 3 in plane "
        "strain, and X = Phi0 Ks Lr / Kp. xi is interpolated linearly in Table 9.3",
        "one transcription of API 579-1, whose last step is unconfirmed",
    ),
}
"""The correction of each code."""
