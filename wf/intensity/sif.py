"""K along the front of a flaw under a load."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.flaw import Flaw
from wf.cracks.shapes import shape_type
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.intensity import peak
from wf.intensity.arguments import checked_load
from wf.intensity.families import FAMILIES, Response
from wf.intensity.front import ENDS, angles_on_front, folded, require_moments, respond
from wf.intensity.result import Largest, Result
from wf.intensity.t_stress import t_stresses
from wf.loads.base import AnyLoad, FaceFunction, Function, Load, Sum
from wf.numerics import Array, doubt
from wf.solution.front import NEARLY_CLOSED_NOTE, least_opening
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source
from wf.sources.values import Reference

_SAME_K = 2e-5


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
        middle = sum(shape_type(flaw).whole_front(flaw.body)) / 2
        angles = angles_on_front(middle if angles is None else angles, flaw)
    with np.errstate(all="ignore"):  # Whatever overflows is refused by _Front.K.
        reference = (source or open_atlas()).reference(flaw, extrapolate=extrapolate)
        front = _Front(flaw, load, reference, _method(method, reference))
        found = front.at_ends() | front.true_values()
        if angles is not None:
            found |= front.along(np.asarray(angles), t_stress)
    front.warn_if_closed()
    result = Result(
        search=front.largest,
        flaw=flaw,
        unit=flaw.units.K,
        method=front.method,
        source=reference.origin,
        extrapolated=_plain(front.outside),
        **{name: _plain(value) for name, value in found.items()},
    )
    if not _is_data(load):
        result.K_max  # noqa: B018  The caller's function may change, as a loop's variable does.
    return result


def _is_data(load: Load) -> bool:
    """Whether the load is ours through and through, and so will give the same stress later."""
    if isinstance(load, Sum):
        return all(_is_data(part) for _, part in load.parts)
    return type(load).__module__.startswith("wf.") and not isinstance(load, Function | FaceFunction)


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
        ends = (0, 180) if self.flaw.body.is_symmetric_in_z else (0,)
        K = [self.K(end) for end in ends]
        errors = [error for end in ends if (error := self.error(end)) is not None]
        found |= dict(zip(("K_surface_plus", "K_surface_minus"), K, strict=False))
        found["error_surface"] = np.max(errors, axis=0) if errors else None
        return found | {"K_surface": np.max(K, axis=0)}

    @np.errstate(all="ignore")
    def largest(self) -> Largest:
        """K, the angle and the error, where K is largest."""
        inner: list[peak.Peak] | None = []
        if not self.flaw.is_long:
            inner = peak.between_ends(self.method, self.reference, self.flaw, self.load)
        if inner is None:
            return None, None, None
        # A peak that is no higher than an end, within the interpolation's noise, is that end.
        inner = [replace(p, value=p.value - _SAME_K * np.abs(p.value)) for p in inner]
        known = [
            peak.Peak(r.value, np.array(float(angle)), np.nan if r.error is None else r.error)  # type: ignore[arg-type]
            for angle, r in self.responses.items()
        ]
        best = peak.largest(known + inner)
        error = np.where(self.outside, np.nan, best.error * self.scale)
        return _plain(best.value * self.scale), _plain(np.asarray(best.angle)), _plain(error)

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
        at_b = self.reference.surface
        if at_b:
            is_shut = np.abs(at_b.G[..., 0]) < least_opening(self.flaw.a_c, 0)
            doubt(is_shut, NEARLY_CLOSED_NOTE.format)
        for angle in self.responses:
            side = "" if self.is_even or angle not in (0, 180) else f" at z = {'-' * (angle > 0)}c"
            reason = (
                f"K at {_place(angle)}{side} is negative: the faces would touch, so it holds only "
                "as a part of a sum of loads that opens the crack"
            )
            doubt(self.K(angle) < 0, reason.format)


def _place(angle: float) -> str:
    return f"the {ENDS[angle]} point" if angle in ENDS else f"{angle:g} degrees"


def _plain(array: np.ndarray | None) -> Any:
    return array if array is None or array.ndim else array.item()
