"""The methods of `wf sif`, which turn reference values and a load into K at one place.

A new method is a subclass of `Method`, and an entry of `FAMILIES`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Point
from wf.errors import InputError
from wf.intensity.expansions import (
    expand_in_depth,
    expand_on_face,
    has_pipe_bending,
    require_moments,
)
from wf.intensity.jump import jump_of
from wf.intensity.places import end_point
from wf.intensity.polynomial_fit import fit_polynomial, polynomial_misfit
from wf.loads.base import Load, sampled_peak
from wf.numerics import Array, warn_where
from wf.sources.values import PointValues, Reference
from wf.weights import calibration, line
from wf.weights.expansion import Expansion
from wf.weights.series import WeightFunction, normalisation

_MISFIT_AT_END, _MISFIT_ELSEWHERE = 0.05, 0.005
"""The misfit of a polynomial that gives a warning: at a surface crack's ends, and elsewhere."""
_SHAPE_WARNING = 0.02
"""The relative difference from the least-squares weight function that gives a warning."""


@dataclass(frozen=True, eq=False)
class Response:
    """The normalised K at one place: K / sqrt(pi a / Q), which has the unit of stress."""

    value: Array
    error: Array | None = None
    """The error estimate, or None if the source states no errors."""
    misfit: Array | None = None
    """The largest error of a polynomial that replaced the stress, over the peak stress."""
    swing: Array | None = None
    """The part of the value that pipe bending gives at a 360-degree crack's most opened point."""
    truncation: Array | float = 0.0
    """The true weight function's truncation error, over the value under a uniform peak stress."""


@dataclass(frozen=True)
class Method(ABC):
    """A way to compute K from the reference values at one place of the front."""

    name: str

    covers_front: ClassVar[bool] = True
    """Whether it serves every place of every shape, and not only the ends of a surface crack."""
    is_true: ClassVar[bool] = False
    """Whether it uses the true weight function, and so assumes nothing about the stress."""

    def check(self, reference: Reference, flaw: Flaw) -> None:  # noqa: B027
        """Refuse a source or a crack that the method cannot serve."""

    @abstractmethod
    def in_depth(
        self, place: float | None, values: PointValues, flaw: Flaw, load: Load
    ) -> Response:
        """Compute the response to a stress of the depth alone, at a place with z >= 0."""

    def on_face(self, place: float | None, values: PointValues, flaw: Flaw, load: Load) -> Response:
        """Compute the response to a stress that varies along the surface too."""
        raise InputError(
            f"method = {self.name} takes a stress of the depth alone, and this one varies along "
            "the surface; use --method fe"
        )


class TrueWeightFunction(Method):
    """The weight function from finite-element moments, by the equation of `Expansion`."""

    is_true = True

    def check(self, reference: Reference, flaw: Flaw) -> None:
        require_moments(reference, reference.main, f"method = {self.name}")

    def in_depth(
        self, place: float | None, values: PointValues, flaw: Flaw, load: Load
    ) -> Response:
        response = superpose(expand_in_depth(place, values, flaw, load), values, flaw, load)
        if values.jump_term is None:
            return response
        return replace(response, value=response.value + values.jump_term * jump_of(load, flaw))

    def on_face(self, place: float | None, values: PointValues, flaw: Flaw, load: Load) -> Response:
        if has_pipe_bending(values, load):
            return _under_both_moments(place, values, flaw, load)
        return superpose(expand_on_face(place, flaw, load), values, flaw, load)


def _under_both_moments(
    place: float | None, values: PointValues, flaw: Flaw, load: Load
) -> Response:
    """The response to a pipe's bending from its own G. That out of plane is odd in z."""
    assert values.bending is not None and values.bending.error is not None
    in_plane, out_of_plane = load.round_the_pipe(flaw)
    is_mirrored = (place or 0) > 90 and flaw.arc is None
    stress = np.stack([in_plane, -out_of_plane if is_mirrored else out_of_plane], axis=-1)
    return Response(
        np.vecdot(stress, values.bending.G), np.vecdot(abs(stress), values.bending.error)
    )


def under_named_loads(
    place: float | None, reference: Reference, flaw: Flaw, load: Load
) -> list[Response]:
    """Return the response to each load that was solved with the crack, which needs no method."""
    responses = []
    for name, stress in load.named(flaw):
        if reference.named_load is None or place is None or not name:
            raise InputError(
                f"{reference.origin} has no values for a load named {name!r}; give a stress, or "
                "give --table only sources that have this load, since the first that holds a crack "
                "serves it. Named loads come from saved cases, a study's folder or its fit; their "
                "columns in a CSV are not read"
            )
        G, error = reference.named_load(name, place)
        responses.append(Response(stress * G, np.abs(stress) * error))
    return responses


def superpose(expansion: Expansion, values: PointValues, flaw: Flaw, load: Load) -> Response:
    """Combine the expansion of a load with the moments at one place.

    The error estimate is the truncation error, plus the peak stress times the largest error of
    any G. A source with no moments serves through its G0, G1, ..., which are equivalent to as many.
    """
    if values.moments is None:
        moments = line.moments_of_loads(values.G, flaw.outline.load_range)
    else:
        moments = values.moments(expansion.moment_count)
    G0, peak = values.size, expansion.peak
    value, truncation = expansion.evaluate(moments, G0)
    if peak is None:  # The integrals were exact, and the stress is sampled only for the error.
        if values.error is None or not values.error.any():
            return Response(value)
        peak = np.maximum(sampled_peak(load, flaw), np.abs(value) / G0)
    error = truncation + peak * (0.0 if values.error is None else values.error.max(axis=-1))
    return Response(
        value, error, truncation=truncation / np.maximum(peak * G0, np.finfo(float).tiny)
    )


@dataclass(frozen=True)
class CalibratedSeries(Method):
    """An approximate weight function of an assumed form, whose coefficients follow from G.

    A source that publishes coefficients under the method's name is taken at its word. Outside the
    aspect ratios `trusted_a_c`, the assumed form is known to be poor.
    """

    calibrate: Callable[[Point, Array, Array], WeightFunction]
    trusted_a_c: tuple[float, float] = (0, np.inf)

    covers_front = False

    def check(self, reference: Reference, flaw: Flaw) -> None:
        if not end_point(90, flaw):
            other = f"one with a {flaw.arc}" if flaw.arc else f"a {flaw.shape_name} one"
            raise InputError(
                f"method = {self.name} is for surface cracks, not for {other}; "
                "use --method fe or polynomial"
            )

    def in_depth(
        self, place: float | None, values: PointValues, flaw: Flaw, load: Load
    ) -> Response:
        if (point := end_point(place, flaw)) is None:
            raise InputError(
                f"method = {self.name} is for the deepest and surface points, not for {place:g} "
                "degrees; use --method fe or polynomial"
            )
        published = values.weight_functions.get(self.name)
        m = published or self.calibrate(point, values.G, flaw.a_c)
        integrals = normalisation(point, flaw.Q)[..., None] * load.integrals(flaw, point, m.terms)
        value = np.vecdot(m.coefficients, integrals)
        if published:
            return Response(value)

        def response(G: Array) -> Array:
            return np.vecdot(self.calibrate(point, G, flaw.a_c).coefficients, integrals)

        if point == "deepest":
            self._warn_of_shape(flaw)
            if values.moments is None:
                self._compare_with_more_loads(value, values.G, flaw, load)
        return Response(value, _propagate(response, values))

    def _compare_with_more_loads(self, value: Array, G: Array, flaw: Flaw, load: Load) -> None:
        """Warn if K differs from what five loads give, which is almost exact at this point."""
        if G.shape[-1] < 5 or self.calibrate is calibration.least_squares:
            return
        m = calibration.least_squares("deepest", G, flaw.a_c)
        integrals = load.integrals(flaw, "deepest", m.terms)
        better = normalisation("deepest", flaw.Q) * np.vecdot(m.coefficients, integrals)
        size = np.maximum(np.maximum(abs(better), abs(value)), np.finfo(float).tiny)
        difference = abs(value - better) / size
        reason = (
            "K at the deepest point is {:.0%} from what G0 to G4 give, as this stress is steep for "
            "the {} weight function; --method least-squares is the more accurate there"
        )
        warn_where(difference > _SHAPE_WARNING, reason.format, difference, self.name)

    def _warn_of_shape(self, flaw: Flaw) -> None:
        low, high = self.trusted_a_c
        is_poor = (flaw.a_c < 0.999 * low) | (flaw.a_c > 1.001 * high)
        reason = f"can be off by 20% or far more for a/c outside {low:g} to {high:g}"
        if is_other := not (flaw.component.has_free_surface and flaw.component.is_symmetric_in_z):
            reason = f"was made for surface and edge cracks, not for crack = {flaw.crack}"
        reason = (
            f"the {self.name} weight function {reason}; only uniform and linear loads are exact"
        )
        warn_where(is_other | (is_poor & (not flaw.is_long)), reason.format)


class InfluenceCoefficients(Method):
    """The sum of s_n G_n, for the least-squares polynomial sum of s_n (x/a)^n over the crack.

    This is the method of API 579, and of Toor's equations 3 and 4.
    """

    def in_depth(
        self, place: float | None, values: PointValues, flaw: Flaw, load: Load
    ) -> Response:
        if point := end_point(place, flaw):
            return self._at_end(point, values, flaw, load)
        coefficients = fit_polynomial(load, flaw, values.G.shape[-1])
        misfit = polynomial_misfit(coefficients, flaw, load)
        reason = "between the deepest and surface points " * bool(end_point(90, flaw)) + (
            "K is from a polynomial, which misses the stress by {:.1%} of its peak; --method fe "
            "follows it exactly"
        )
        warn_where(misfit > _MISFIT_ELSEWHERE, reason.format, misfit)
        coefficients = coefficients @ line.to_height(flaw.outline.load_range, values.G.shape[-1])
        error = None if values.error is None else np.vecdot(np.abs(coefficients), values.error)
        return Response(np.vecdot(coefficients, values.G), error, misfit)

    def _at_end(self, point: Point, values: PointValues, flaw: Flaw, load: Load) -> Response:
        """Fit a cubic if the source ends at G3, and otherwise a quartic.

        Any G that the source lacks comes from the universal weight function.
        """
        known = values.G.shape[-1]
        count = 4 if known == 4 else 5
        coefficients = fit_polynomial(load, flaw, count)

        def response(G: Array) -> Array:
            m = calibration.universal(point, G, flaw.a_c)
            derived = m.influence_coefficients(flaw.Q, count)[..., known:]
            return np.vecdot(coefficients, np.concatenate([G, derived], axis=-1))

        misfit = polynomial_misfit(coefficients, flaw, load) if point == "deepest" else None
        if misfit is not None:
            reason = (
                "the polynomial misses the stress by {:.1%} of its peak; "
                "a weight function (--method fe or universal) follows the stress exactly"
            )
            warn_where(misfit > _MISFIT_AT_END, reason.format, misfit)
        return Response(response(values.G), _propagate(response, values), misfit)


def _propagate(response: Callable[[Array], Array], values: PointValues) -> Array | None:
    """Return the worst error of a response that is linear in G, if each G is off by its error."""
    if values.error is None or not values.error.any():
        return None
    base = response(values.G)
    steps = np.eye(values.G.shape[-1])
    return np.sum([abs(response(values.G + values.error * step) - base) for step in steps], axis=0)


TRUE = TrueWeightFunction("fe")
FAMILIES: dict[str, Method] = {
    method.name: method
    for method in (
        TRUE,
        CalibratedSeries("universal", calibration.universal),
        CalibratedSeries("three-term", calibration.three_term, trusted_a_c=(0.2, 1)),
        CalibratedSeries("least-squares", calibration.least_squares),
        InfluenceCoefficients("polynomial"),
    )
}
