"""K at the deepest and surface points of a flaw under a load."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.arrays import common_shape
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.families import FAMILIES
from wf.flaw import Flaw
from wf.geometry import Array
from wf.loads.base import Load, as_load
from wf.series import Point
from wf.sources.base import Reference, Source


@dataclass(frozen=True, eq=False)
class Result:
    """K in `unit`: numbers for one crack and load, arrays for several. A long crack has no surface.

    `error_deepest` and `error_surface` are what the source's interpolation, fit and stated
    errors can cause; None or NaN where that is unknown. They leave out the error of the
    weight function's assumed shape. `misfit` belongs to the polynomial method.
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


def sif(
    flaw: Flaw,
    load: Load | Callable[[Any], Any],
    source: Source,
    *,
    method: str | None = None,
    extrapolate: bool = False,
) -> Result:
    """K for a load, or for any function of depth. Arrays of cracks and of loads broadcast.

    `method` is "universal" (the default), "three-term", "least-squares" or "polynomial". A crack
    outside the source's range is refused, unless `extrapolate` is set.
    """
    load = as_load(load)
    shape = common_shape("the cracks and the loads", flaw.shape, load.shape)
    load.check(flaw)
    with np.errstate(all="ignore"):  # Whatever overflows is refused by _intensity.
        reference = source.reference(flaw, extrapolate=extrapolate)
        method = _method(method, reference)
        responses = {
            point: FAMILIES[method](point, values, flaw, load)
            for point, values in reference.points.items()
        }
        outside = np.broadcast_to(reference.extrapolated, shape)
        K = {point: _intensity(point, r.value, flaw, shape) for point, r in responses.items()}
    errors = {
        point: np.where(outside, np.nan, response.error * _scale(flaw))
        for point, response in responses.items()
        if response.error is not None
    }
    return Result(
        flaw=flaw,
        K_deepest=_plain(K["deepest"]),
        K_surface=_plain(K.get("surface")),
        unit=flaw.units.K,
        error_deepest=_plain(errors.get("deepest")),
        error_surface=_plain(errors.get("surface")),
        misfit=_plain(responses["deepest"].misfit),
        extrapolated=_plain(outside),
        method=method,
        source=reference.origin,
    )


def _method(method: str | None, reference: Reference) -> str:
    if method is None:
        return next(iter(reference.deepest.weight_functions), "universal")
    if method not in FAMILIES:
        raise InputError(f"method = {method!r} is unknown; choose from {', '.join(FAMILIES)}")
    return method


def _scale(flaw: Flaw) -> Array:
    """sqrt(pi a / Q), such that a stress times it is in the unit of K."""
    return np.sqrt(np.pi * flaw.a / flaw.Q) * flaw.units.K_factor


def _intensity(point: Point, stress: Array, flaw: Flaw, shape: tuple[int, ...]) -> Array:
    K = np.broadcast_to(stress * _scale(flaw), shape).copy()
    if not np.isfinite(K).all():
        raise ComputationError(f"K at the {point} point overflows; check the sizes and the units")
    if (K < 0).any():
        count = f" in {np.sum(K < 0)} of {K.size} cases" if K.size > 1 else ""
        warnings.warn(
            f"K at the {point} point is negative{count}: the faces would touch, so it holds only "
            "as a part of a sum of loads that opens the crack",
            AccuracyWarning,
            stacklevel=2,
        )
    return K


def _plain(array: np.ndarray | None) -> Any:
    return array if array is None or array.ndim else array.item()
