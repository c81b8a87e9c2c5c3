"""K along the front of a flaw under a load."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.flaw import Flaw
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.intensity.arguments import checked_load
from wf.intensity.families import FAMILIES, Response
from wf.intensity.front import ENDS, angles_on_front, folded, require_moments, respond
from wf.intensity.t_stress import t_stresses
from wf.loads.base import AnyLoad, Load
from wf.numerics import Array
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Reference, Source


@dataclass(frozen=True, eq=False)
class Result:
    """K in `unit`: numbers for one crack and load, arrays for several. A long crack has no surface.

    `K_surface` is the larger of `K_surface_plus`, at z = c, and `K_surface_minus`, at z = -c.
    The errors are what the source's interpolation, fit and stated errors can cause; None or NaN
    where that is unknown. They leave out the error of an approximate method's assumed shape,
    which `fe_deepest` and `fe_surface` show if the source holds the true weight function.
    `misfit` belongs to the polynomial method. The values at `angles` are along a last axis, and
    the T-stresses are in the unit of stress.
    """

    flaw: Flaw
    K_deepest: Any
    K_surface: Any
    unit: str
    error_deepest: Any
    error_surface: Any
    misfit: Any
    extrapolated: Any
    method: str
    source: str
    K_surface_plus: Any = None
    K_surface_minus: Any = None
    fe_deepest: Any = None
    fe_surface: Any = None
    angles: Any = None
    K_front: Any = None
    error_front: Any = None
    T11: Any = None
    T33: Any = None
    error_T11: Any = None
    error_T33: Any = None


def sif(
    flaw: Flaw,
    load: AnyLoad,
    source: Source | None = None,
    *,
    method: str | None = None,
    extrapolate: bool = False,
    angles: ArrayLike | None = None,
    t_stress: bool = False,
) -> Result:
    """K for a load, or for any function of x or of x and z. Arrays of cracks and loads broadcast.

    The `source` of reference values is the atlas unless another is given.
    `method` is "fe" (the default where the source holds the true weight function), "universal"
    (the default elsewhere), "three-term", "least-squares" or "polynomial". A crack outside the
    source's range is refused, unless `extrapolate` is set. `angles` are in degrees, from 0 at
    z = c to 180 at z = -c. `t_stress` adds T11 and T33 at them, or else at the deepest point.
    """
    load = checked_load(flaw, load, source)
    if angles is not None or t_stress:
        middle = 45 if flaw.crack == "corner" else 90
        angles = angles_on_front(middle if angles is None else angles, flaw)
    with np.errstate(all="ignore"):  # Whatever overflows is refused by _Front.K.
        reference = (source or open_atlas()).reference(flaw, extrapolate=extrapolate)
        front = _Front(flaw, load, reference, _method(method, reference))
        found = front.at_ends() | front.true_values()
        if angles is not None:
            found |= front.along(np.asarray(angles), t_stress)
    front.warn_if_closed()
    return Result(
        flaw=flaw,
        unit=flaw.units.K,
        method=front.method,
        source=reference.origin,
        extrapolated=_plain(front.outside),
        **{name: _plain(value) for name, value in found.items()},
    )


def _method(method: str | None, reference: Reference) -> str:
    if method is None and reference.deepest.moments is not None:
        return "fe"
    if method is None:
        if reference.lacks:
            message = f"the approximate universal method stands in for fe, as {reference.lacks}"
            warnings.warn(f"{reference.origin}: {message}", AccuracyWarning, stacklevel=3)
        return next(iter(reference.deepest.weight_functions), "universal")
    method = typed.name("method", method, FAMILIES)
    if method == "fe":
        require_moments(reference, reference.deepest, "method = fe")
    return method


class _Front:
    """The responses to one load by one method, each angle computed once."""

    def __init__(self, flaw: Flaw, load: Load, reference: Reference, method: str) -> None:
        self.flaw, self.load, self.reference, self.method = flaw, load, reference, method
        self.shape = np.broadcast_shapes(flaw.shape, load.shape)
        self.outside = np.broadcast_to(reference.extrapolated, self.shape)
        self.scale = np.sqrt(np.pi * flaw.a / flaw.Q) * flaw.units.K_factor
        self.is_even = load.split()[1] is None
        self.responses: dict[float, Response] = {}

    def response(self, angle: float) -> Response:
        angle = folded(angle) if self.is_even else angle
        if angle not in self.responses:
            self.responses[angle] = respond(
                angle, self.method, self.reference, self.flaw, self.load
            )
        return self.responses[angle]

    def K(self, angle: float) -> Array:
        K = np.broadcast_to(self.response(angle).value * self.scale, self.shape).copy()
        if not np.isfinite(K).all():
            raise ComputationError(f"K at {_place(angle)} overflows; check the sizes and the units")
        return K

    def error(self, angle: float) -> Array | None:
        error = self.response(angle).error
        return None if error is None else np.where(self.outside, np.nan, error * self.scale)

    def at_ends(self) -> dict[str, Any]:
        found = {"K_deepest": self.K(90), "error_deepest": self.error(90)}
        found |= {"misfit": self.response(90).misfit, "K_surface": None, "error_surface": None}
        if self.reference.surface is None:
            return found
        ends = (0,) if self.flaw.crack == "corner" else (0, 180)
        K = [self.K(end) for end in ends]
        errors = [error for end in ends if (error := self.error(end)) is not None]
        found |= dict(zip(("K_surface_plus", "K_surface_minus"), K, strict=False))
        found["error_surface"] = np.max(errors, axis=0) if errors else None
        return found | {"K_surface": np.max(K, axis=0)}

    def true_values(self) -> dict[str, Any]:
        """What the true weight function gives, if the source holds it and it was not chosen."""
        if self.method == "fe" or self.reference.deepest.moments is None:
            return {}
        try:
            true = _Front(self.flaw, self.load, self.reference, "fe").at_ends()
        except InputError as error:
            message = f"no comparison with the true weight function: {error}"
            warnings.warn(message, AccuracyWarning, stacklevel=3)
            return {}
        return {"fe_deepest": true["K_deepest"], "fe_surface": true["K_surface"]}

    def along(self, angles: Array, t_stress: bool) -> dict[str, Any]:
        unknown = np.full(self.shape, np.nan)
        errors = [unknown if (error := self.error(a)) is None else error for a in angles]
        found = {
            "angles": angles,
            "K_front": np.stack([self.K(angle) for angle in angles], axis=-1),
            "error_front": np.stack(errors, axis=-1),
        }
        if t_stress:
            T, bounds = t_stresses(angles, self.reference, self.flaw, self.load)
            bounds = np.where(self.outside[..., None], np.nan, bounds)
            found |= {"T11": T[0], "T33": T[1], "error_T11": bounds[0], "error_T33": bounds[1]}
        return found

    def warn_if_closed(self) -> None:
        for angle in self.responses:
            K = self.K(angle)
            if (K < 0).any():
                count = f" in {np.sum(K < 0)} of {K.size} cases" if K.size > 1 else ""
                side = (
                    "" if self.is_even or angle not in (0, 180) else f" at z = {'-' * (angle > 0)}c"
                )
                warnings.warn(
                    f"K at {_place(angle)}{side} is negative{count}: the faces would touch, so it "
                    "holds only as a part of a sum of loads that opens the crack",
                    AccuracyWarning,
                    stacklevel=3,
                )


def _place(angle: float) -> str:
    return f"the {ENDS[angle]} point" if angle in ENDS else f"{angle:g} degrees"


def _plain(array: np.ndarray | None) -> Any:
    return array if array is None or array.ndim else array.item()
