"""Failure assessment curves: the largest Kr that is acceptable at each Lr."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.errors import InputError
from wf.failure.material import Material
from wf.numerics import Array, finite_array


@dataclass(frozen=True)
class AssessmentCurve:
    """The curve `function(Lr, material)`, for arrays. `equation` and `source` go into records.

    It ends where the reference stress is the flow stress, or at `last_Lr` if that comes first.
    """

    name: str
    function: Callable[[Array, Any], Array]
    equation: str = ""
    source: str = "the user's own"
    last_Lr: float = np.inf

    @classmethod
    def through(cls, Lr: ArrayLike, Kr: ArrayLike, name: str = "a table") -> "AssessmentCurve":
        """Make the curve of straight lines through some points. It may end with a vertical line."""
        x, y = finite_array("Lr", Lr), finite_array("Kr", Kr)
        if x.ndim != 1 or x.shape != y.shape:
            raise InputError(f"{name} needs one Kr for each Lr; give two rows of numbers")
        order = np.lexsort((-y, x))
        x, y = x[order], y[order]
        if x[0] != 0 or x[-1] == 0:
            raise InputError(f"{name} has Lr from {x[0]:g} to {x[-1]:g}; start it at Lr = 0")
        if y[0] > 1.001 or y[-1] < 0 or (np.diff(y) > 1e-3).any():
            raise InputError(
                f"Kr of {name} must fall as Lr rises, from at most 1 to at least 0; check that "
                "its columns are Lr and Kr"
            )
        is_kept = (x < x[-1]) | (np.arange(len(x)) == np.argmax(x))
        x, y = x[is_kept], y[is_kept]
        points = ", ".join(f"({u:g}, {v:g})" for u, v in zip(x, y, strict=True))
        equation = f"straight lines through (Lr, Kr) = {points}"
        return cls(name, lambda Lr, _: np.interp(Lr, x, y), equation, last_Lr=float(x[-1]))


def _option_1(Lr: Array, material: Material) -> Array:
    mu = np.minimum(0.001 * material.young / material.yield_stress, 0.6)
    N = 0.3 * (1 - material.yield_stress / material.tensile_strength)
    N = np.maximum(N, 1e-12)  # Without hardening, the curve ends at Lr = 1.
    elastic = np.minimum(Lr, 1)
    f = (0.3 + 0.7 * np.exp(-mu * elastic**6)) / np.sqrt(1 + elastic**2 / 2)
    return np.asarray(f * np.maximum(Lr, 1) ** ((N - 1) / (2 * N)))


def _level_2(Lr: Array, material: Material) -> Array:
    return np.asarray((1 - 0.14 * Lr**2) * (0.3 + 0.7 * np.exp(-0.65 * Lr**6)))


CURVES = {
    "bs7910": AssessmentCurve(
        "BS 7910 Option 1",
        _option_1,
        "f = (0.3 + 0.7 exp(-mu Lr^6)) / sqrt(1 + Lr^2 / 2) up to Lr = 1, and "
        "f(1) Lr^((N - 1) / (2 N)) beyond, with mu = min(0.001 E / sy, 0.6) and "
        "N = 0.3 (1 - sy / su); it is for a steel without a yield plateau",
        "two transcriptions of BS 7910",
    ),
    "api579": AssessmentCurve(
        "API 579 Level 2",
        _level_2,
        "f = (1 - 0.14 Lr^2) (0.3 + 0.7 exp(-0.65 Lr^6))",
        "three transcriptions of API 579-1",
    ),
}
"""The curve of each code."""
