"""`wf.sif`: K at the named points and along the front of a flaw, with its warnings."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.flaw import Flaw
from wf.cracks.shapes import AREA, Shape
from wf.cracks.units import in_si
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.intensity import peak
from wf.intensity.arguments import checked_load, with_front
from wf.intensity.families import FAMILIES, TRUE, Response
from wf.intensity.front import has_families, respond
from wf.intensity.parts import warn_of_part
from wf.intensity.places import angles_on_front, folded, named_places, place_name
from wf.intensity.result import Largest, Result
from wf.intensity.t_stress import t_stresses
from wf.loads.base import AnyLoad, FaceFunction, Function, Load, Sum
from wf.numerics import Array, FaceContactWarning, common_shape, positive_array, warn_where
from wf.solution.front import NEARLY_CLOSED_NOTE, least_opening
from wf.sources.atlas.source import open_atlas
from wf.sources.chain import Sources, one_source
from wf.sources.values import Reference

_SAME_K = 2e-5
"""The relative noise of the interpolation along the front."""
_ROUND_OFF = 1e-9
"""A negative K of under this fraction of the largest on the front counts as zero."""
_MODULI = (5e8, 2e12)
"""The range of Young's modulus in real solids, in Pa."""


def sif(
    flaw: Flaw,
    load: AnyLoad,
    source: Sources | None = None,
    *,
    method: str | None = None,
    extrapolate: bool = False,
    angles: ArrayLike | None = None,
    t_stress: bool = False,
    young: ArrayLike | None = None,
) -> Result:
    """Compute the stress intensity factors of a flaw under a load.

    The load may be any function of x, or of x and z. Arrays of cracks and loads broadcast.
    The `source` of reference values is the atlas unless another is given. Of a list of sources,
    the first that holds a crack serves it.
    `method` is "fe" (the default where the source holds the true weight function), "universal"
    (the default elsewhere), "three-term", "least-squares" or "polynomial". A crack outside the
    source's range is refused, unless `extrapolate` is set. `angles` are in degrees, from 0 at
    z = c to 180 at z = -c. `t_stress` adds T11 and T33 at them, or else at the deepest point.

    Buried and through cracks take "fe" or "polynomial". A buried crack's angles run from -90 to
    270, and a through crack has x/t in their place. `young` is the modulus for its opening area.
    """
    flaw = with_front(flaw, source := one_source(source))
    load = checked_load(flaw, load)
    if angles is not None or t_stress:
        main = next(iter(flaw.outline.points.values()))
        middle = main if flaw.component.is_symmetric_in_z else main / 2
        angles = angles_on_front(middle if angles is None else angles, flaw)
    with np.errstate(all="ignore"):  # Whatever overflows is refused by _FrontResults.K.
        reference = (source or open_atlas()).reference(flaw, extrapolate=extrapolate)
        flaw = _with_solved_front(flaw, load, reference)
        front = _FrontResults(flaw, load, reference, method_name(method, reference, flaw))
        found = front.at_points() | front.true_values()
        if young is not None and AREA in reference.points:
            found |= front.area(young)
        if angles is not None:
            found |= front.along(np.asarray(angles), t_stress)
    front.warn_if_closed()
    if flaw.arc is not None:
        sizes = np.broadcast_arrays(*(np.abs(r.value) for r in front.responses.values()))
        warn_of_part(flaw, load, reference, np.max(sizes, axis=0), angles is not None)
    if reference.notes:
        notes = reference.notes()
        warn_where(notes != "", str, notes)
    result = Result.of(
        {name: _unwrapped(value) for name, value in found.items()},
        search=front.largest,
        flaw=flaw,
        unit=flaw.units.K,
        method=front.method,
        source=reference.origin,
        extrapolated=_unwrapped(front.outside),
        beyond_solves=_unwrapped(np.broadcast_to(reference.beyond_solves, front.shape)),
        jump=_unwrapped(reference.jump),
    )
    if not _is_built_in(load):
        result.K_max  # noqa: B018  The caller's function may change, as a loop's variable does.
    return result


def _is_built_in(load: Load) -> bool:
    """Tell whether the load holds no user's function, and so gives the same stress later."""
    if isinstance(load, Sum):
        return all(_is_built_in(part) for _, part in load.parts)
    return type(load).__module__.startswith("wf.") and not isinstance(load, Function | FaceFunction)


def _with_solved_front(flaw: Flaw, load: Load, reference: Reference) -> Flaw:
    """Give the flaw the source's measured front, and check that a field covers that front."""
    if reference.traced == flaw.traced:
        return flaw
    flaw = flaw.with_front(reference.traced)
    if (on_face := load.split()[1]) is not None:
        on_face.check(flaw)
    return flaw


def method_name(method: str | None, reference: Reference, flaw: Flaw) -> str:
    """Return the name of the method: the given one, checked, or the best that the source has."""
    if method is None and reference.main.moments is not None:
        if reference.lacks:
            message = f"the weight function is from G0 to G4 alone, as {reference.lacks}"
            warnings.warn(f"{reference.origin}: {message}", AccuracyWarning, stacklevel=3)
        return TRUE.name
    if method is None:
        usual = "universal" if has_families(flaw) else "polynomial"
        if reference.lacks:
            message = f"the approximate {usual} method stands in for fe, as {reference.lacks}"
            warnings.warn(f"{reference.origin}: {message}", AccuracyWarning, stacklevel=3)
        return next(iter(reference.main.weight_functions), usual)
    method = typed.name("method", method, FAMILIES)
    FAMILIES[method].check(reference, flaw)
    return method


class _FrontResults:
    """The values of a `Result` for one load and one method. Each angle is computed once."""

    def __init__(self, flaw: Flaw, load: Load, reference: Reference, method: str) -> None:
        self.flaw, self.load, self.reference, self.method = flaw, load, reference, method
        self.shape = np.broadcast_shapes(flaw.shape, load.shape)
        self.outside = np.broadcast_to(reference.extrapolated, self.shape)
        self.scale = flaw.normaliser * flaw.units.K_factor
        self.is_even = load.split()[1] is None
        self.responses: dict[float, Response] = {}

    def response(self, angle: float) -> Response:
        angle = folded(angle, self.flaw) if self.is_even else angle
        if angle not in self.responses:
            self.responses[angle] = respond(
                angle, self.method, self.reference, self.flaw, self.load
            )
        return self.responses[angle]

    def K(self, angle: float) -> Array:
        K = np.broadcast_to(self.response(angle).value * self.scale, self.shape).copy()
        if not np.isfinite(K).all():
            raise ComputationError(
                f"K at {place_name(angle, self.flaw)} overflows; check the sizes and the units"
            )
        return K

    def error(self, angle: float) -> Array | None:
        error = self.response(angle).error
        return None if error is None else np.where(self.outside, np.nan, error * self.scale)

    def at_points(self) -> dict[str, Any]:
        """Return K at the named points. Where a point is on both halves, it is the larger."""
        found: dict[str, Any] = {}
        for name, sides in named_places(self.flaw).items():
            found[f"K_{name}"], found[f"error_{name}"] = self._larger(sides)
            if abs(sides[0]) != 90:
                keys = (f"K_{name}_plus", f"K_{name}_minus")
                found |= dict(zip(keys, map(self.K, sides), strict=False))
        main = next(iter(self.flaw.outline.points.values()))
        if self.response(main).swing is not None:
            found["K_opposite"] = self._opposite(main)
        return found | {"misfit": self.response(main).misfit}

    def area(self, young: ArrayLike) -> dict[str, Any]:
        """Return a through crack's opening area, as the mean over the wall, and its error."""
        E, unit = positive_array("young", young), self.flaw.units.stress
        shape = common_shape("the cracks, the loads and young", self.shape, E.shape)
        pascals, (low, high) = E * in_si(unit, "stress"), _MODULI
        reason = (
            f"young = {{:g}} {unit} is not from 0.5 to 2000 GPa; give it with its unit, as in "
            "200GPa, or in the unit of stress"
        )
        warn_where(((pascals < low) | (pascals > high)) & (E != 1), reason.format, E)
        response = respond(None, self.method, self.reference, self.flaw, self.load)
        scale = np.broadcast_to(2 * np.pi * self.flaw.c**2 / E, shape)
        reason = "the opening area is negative: the faces would touch, and the crack is closed"
        warn_where(response.value < 0, reason.format, category=FaceContactWarning)
        error = response.error
        return {
            AREA: response.value * scale,
            "error_area": None if error is None else np.where(self.outside, np.nan, error * scale),
        }

    def _larger(self, angles: tuple[float, ...]) -> tuple[Array, Array | None]:
        K = np.array([self.K(angle) for angle in angles]).max(axis=0)
        errors = [error for angle in angles if (error := self.error(angle)) is not None]
        return K, np.max(errors, axis=0) if errors else None

    def _opposite(self, angle: float) -> Array:
        """Return K at 180 degrees from a 360-degree crack's most opened point."""
        swing = self.response(angle).swing
        return self.K(angle) - (0 if swing is None else 2 * swing * self.scale)

    @property
    def _has_two_fronts(self) -> bool:
        """Whether the crack has separate fronts at z = c and z = -c, as a through crack does."""
        return self.flaw.outline.coordinate != Shape.coordinate

    @np.errstate(all="ignore")
    def largest(self) -> Largest:
        """Return the largest K on the front, its place and its error."""
        inner: list[peak.Peak] | None = []
        if not self.flaw.is_long:
            inner = peak.between_ends(self.method, self.reference, self.flaw, self.load)
        if inner is None:
            return None, None, None
        # A peak that is within noise of a named point's K is reported at that point.
        inner = [replace(p, value=p.value - _SAME_K * np.abs(p.value)) for p in inner]
        known = [
            peak.Peak(r.value, np.array(float(angle)), np.nan if r.error is None else r.error)  # type: ignore[arg-type]
            for angle, r in self.responses.items()
        ]
        best = peak.largest(known + inner)
        error = np.where(self.outside, np.nan, best.error * self.scale)
        angle = np.minimum(best.angle, 180 - best.angle) if self._has_two_fronts else best.angle
        if self.flaw.arc is not None and self.reference.ends is not None:
            angle = self.flaw.arc.corresponding(
                self.flaw.arc.unwrapped(angle), *self.reference.ends()
            )
        return _unwrapped(best.value * self.scale), _unwrapped(np.asarray(angle)), _unwrapped(error)

    def true_values(self) -> dict[str, Any]:
        """Return K by the true weight function, to compare with that of another method."""
        if FAMILIES[self.method].is_true or self.reference.main.moments is None:
            return {}
        try:
            true = _FrontResults(self.flaw, self.load, self.reference, TRUE.name).at_points()
        except InputError as error:
            message = f"no comparison with the true weight function: {error}"
            warnings.warn(message, AccuracyWarning, stacklevel=3)
            return {}
        return {f"fe_{name}": true[f"K_{name}"] for name in named_places(self.flaw)}

    def along(self, angles: Array, t_stress: bool) -> dict[str, Any]:
        """Return K at the angles, and the T-stresses there if they are asked for."""
        unknown = np.full(self.shape, np.nan)
        pairs = [self._larger((a, 180 - a) if self._has_two_fronts else (a,)) for a in angles]
        found = {
            "angles": angles,
            "K_front": np.stack([K for K, _ in pairs], axis=-1),
            "error_front": np.stack([unknown if e is None else e for _, e in pairs], axis=-1),
        }
        if t_stress:
            T, bounds = t_stresses(angles, self.reference, self.flaw, self.load)
            bounds = np.where(self.outside[..., None], np.nan, bounds)
            found |= {"T11": T[0], "T33": T[1], "error_T11": bounds[0], "error_T33": bounds[1]}
        return found

    def warn_if_closed(self) -> None:
        """Warn wherever K is negative, since the crack faces would then touch."""
        at_b = self.reference.surface
        if at_b:
            is_closed = np.abs(at_b.G[..., 0]) < least_opening(
                self.flaw.a_c, self.reference.angles["surface"]
            )
            warn_where(is_closed, NEARLY_CLOSED_NOTE.format)
        touch = (
            "is negative: the faces would touch, so it holds only as a part of a sum of loads "
            "that opens the crack"
        )
        K = {angle: self.K(angle) for angle in self.responses}
        zero = -_ROUND_OFF * np.abs(list(K.values())).max(axis=0)
        for angle, response in self.responses.items():
            place = place_name(angle, self.flaw)
            is_end = angle in (0, 180) and self.flaw.arc is None
            if not self.is_even and (is_end or self._has_two_fronts):
                place += f" at z = {'-c' if angle > 90 else 'c'}"
            warn_where(K[angle] < zero, f"K at {place} {touch}".format, category=FaceContactWarning)
            if response.swing is not None:
                is_closed = (self._opposite(angle) < 0) & (K[angle] >= 0)
                reason = (
                    f"K at {place} is negative on the far side of the pipe: the faces would touch "
                    "there and carry load, which changes K on the opened side too"
                )
                warn_where(is_closed, reason.format, category=FaceContactWarning)


def _unwrapped(array: np.ndarray | None) -> Any:
    """Turn an array with no axes into a Python number."""
    return array if array is None or array.ndim else array.item()
