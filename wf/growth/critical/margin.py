"""The margin in a thermal shock: the toughness over K, at each point's own temperature.

The front is scanned at every instant, and instants are added until the least margin and the
highest reference temperature are resolved. Points in the cladding are left out.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from wf.cracks.cladding import interface_depth, is_in_cladding
from wf.cracks.flaw import Flaw
from wf.errors import InputError
from wf.failure.toughness import MasterCurve, Toughness, TransitionCurve
from wf.growth.reporting import without_warnings
from wf.intensity.along import front_point
from wf.intensity.places import named_places
from wf.intensity.result import Result
from wf.loads.shock import KELVINS, ThermalShock
from wf.numerics import Array, Rows, warn_where
from wf.search import PEAK_TOLERANCE, Samples, with_peaks

LIMITATIONS = (
    "the comparison is linear-elastic, and neither plasticity nor collapse is checked",
    "warm pre-stress and crack arrest are not credited",
    "points of the front in any cladding are left out, as austenitic steel does not cleave",
    "no standard has qualified this calculation; check its formulas against your edition",
)
_STEPS = 45
"""The steps of the scan in a quarter of an ellipse, or across the wall."""
_ROUND_OFF = 1e-7
"""A K of under this fraction of the largest counts as zero."""
_BESIDE = 1e-5
"""The base metal's point at the interface is this fraction of the front away from it."""


@dataclass(frozen=True, eq=False)
class ShockMargin:
    """The least ratio of the toughness to K in a shock, which is inf if the crack never opens.

    It is at the `time` and the `angle`, where the wall has the `temperature`. `error` is the
    relative error of `K` there. `highest_reference` is the highest T0 or RT_NDT with a margin of
    1: inf if any passes, -inf if none does, and None for a table. `in_range` tells whether the
    margin rests only on temperatures at which the `curve` is valid. `history` has the margin, K,
    the toughness and the temperature at each instant's worst point.
    """

    margin: float
    time: float
    angle: float
    temperature: float
    K: float
    toughness: float
    error: float
    highest_reference: float | None
    in_range: bool
    curve: Toughness
    scale: str
    history: dict[str, Array]

    @property
    def passes(self) -> bool:
        """Whether K stays at or under the toughness."""
        return self.margin >= 1

    def to_dict(self) -> dict[str, Any]:
        """The keys of `least_margin` in `wf shock --json`."""
        names = [f.name for f in fields(self) if f.name not in ("curve", "history")]
        return {name: getattr(self, name) for name in (*names, "passes")}


def least_margin(
    sif_at: Callable[[Array, Array], Array],
    peak: Result,
    shock: ThermalShock,
    curve: Toughness,
    times: Array,
) -> ShockMargin:
    """Search the `times` and between them. The `history` has the `time` of each instant taken.

    `sif_at(times, angles)` gives K and its error [2, time, angle]. `peak` has the largest K.
    """
    flaw, angles = peak.flaw, _angles(peak)
    units, scale, depths = flaw.units, shock.scale_in(flaw.units), front_point(flaw, angles)[0]
    if isinstance(curve, MasterCurve) and curve.front_length is None:
        curve = replace(curve, front_length=_front_length(flaw))
    evaluated: list[tuple[Array, Array]] = []

    def severity(times: Array) -> Array:
        """K over the toughness, and any `demand` of the curve, as [quantity, time]."""
        K, error = sif_at(times, angles)
        T = shock.temperature(flaw, times).stress(depths[:, None], flaw).T
        toughness = curve.at(T, units, scale)
        evaluated.append((times, np.array([K, error, T, toughness])))
        demand = [curve.demand(K, T, units, scale)] if isinstance(curve, TransitionCurve) else []
        return np.asarray(np.max([K / toughness, *demand], axis=-1))

    def at(which: Rows, times: Array) -> Array:
        return severity(times)[which, np.arange(len(times))]

    with without_warnings():
        first = severity(times)
        which = np.indices(first.shape)[0].ravel()
        samples = Samples(which, np.tile(times, len(first)), first.ravel())
        size = np.maximum(np.abs(first.max(axis=1)), 0.01 * np.abs(first).max(axis=1))
        with_peaks(at, samples, PEAK_TOLERANCE / 10 * size)
    times, kept = np.unique(np.concatenate([times for times, _ in evaluated]), return_index=True)
    values = np.concatenate([values for _, values in evaluated], axis=1)[:, kept]
    values[0, np.abs(values[0]) < _ROUND_OFF * np.abs(values[0]).max()] = 0
    worst = np.argmax(values[0] / values[3], axis=1)
    K, error, T, toughness = values[:, np.arange(len(times)), worst]
    margins = np.divide(toughness, K, out=np.full(len(K), np.inf), where=K > 0)
    i, highest, in_range = int(np.argmax(K / toughness)), None, True
    if isinstance(curve, TransitionCurve):
        everywhere = values[0], values[2], flaw, scale
        in_range = _check_range(curve, *everywhere, "the least margin")
        highest = curve.highest_reference(values[0], values[2], units, scale)
        if np.isfinite(highest):
            name = f"the highest {curve.reference_name}"
            _check_range(curve.with_reference(highest), *everywhere, name)
    history = {"time": times, "margin": margins, "K_at_margin": K}
    history |= {"toughness_at_margin": toughness, "temperature_at_margin": T}
    relative = error[i] / K[i] if K[i] > 0 else np.nan
    reason = "the margin of {:.4g} is within the error of K, {:.1%}, of 1; the verdict is uncertain"
    warn_where(abs(margins[i] - 1) < relative, reason.format, margins[i], relative)
    found = margins[i], times[i], angles[worst[i]], T[i], K[i], toughness[i], relative
    return ShockMargin(*map(float, found), highest, in_range, curve, scale, history)  # type: ignore[arg-type,call-arg]


def _check_range(
    curve: TransitionCurve, K: Array, T: Array, flaw: Flaw, scale: str, what: str
) -> bool:
    """Warn if a result rests on the curve beyond its range, and tell whether it does not.

    A hotter point does not count if it has that margin even with the toughness at the range's end.
    """
    if np.isinf(within := curve.valid_within / KELVINS[scale]) or K.max() <= 0:
        return True
    low, high = curve.reference - within, curve.reference + within
    ratios, cautious = (K / curve.at(v, flaw.units, scale) for v in (T, np.minimum(T, high)))
    governing, hot = T.flat[ratios.argmax()], cautious.argmax()
    valid = f"{low:.4g} to {high:.4g} {scale}, in which the curve is valid"
    reason = f"{what} is set where the wall is at {governing:.4g} {scale}, outside {valid}"
    if is_inside := bool(low <= governing <= high):
        reason = (
            f"{what} relies on the toughness rising beyond {valid}: K is {K.flat[hot]:.4g} "
            f"{flaw.units.K} at {T.flat[hot]:.4g} {scale}"
        )
    is_valid = is_inside and bool(cautious.max() <= ratios.max())
    remedy = "; check it against measured toughness, which a table may give"
    warn_where(not is_valid, (reason + remedy).format)
    return is_valid


def _angles(peak: Result) -> Array:
    """The places of the front that are compared, which are all in the base metal."""
    flaw = peak.flaw
    places = [place for sides in named_places(flaw).values() for place in sides]
    low, high = flaw.outline.whole_front(flaw.component)
    if peak.angle_max is not None and not flaw.is_long:
        step = (90 if flaw.has_depth else 1) / _STEPS
        places += [float(peak.angle_max), *np.arange(low + step, high - step / 2, step)]
        if flaw.ratio("clad"):
            at = interface_depth(flaw)
            if flaw.has_depth:
                at = np.degrees(np.arcsin(np.clip((at * flaw.t - flaw.centre) / flaw.a, -1, 1)))
            places += [
                *np.add.outer([at, 180 - at], np.array([-1, 1]) * _BESIDE * (high - low)).flat
            ]
    angles = np.unique(np.array(places, dtype=float))
    angles = angles[(angles >= low) & (angles <= high)]
    angles = angles[is_in_cladding(flaw, front_point(flaw, angles)[0] / flaw.t) == 0]
    if not len(angles):
        raise InputError(
            "the whole front is in the cladding, and the toughness is the base metal's; give a "
            "crack that reaches the base metal, or no toughness"
        )
    return angles


def _front_length(flaw: Flaw) -> float:
    """The length of the whole front, with any part in the cladding."""
    if flaw.is_long:
        raise InputError(
            "the Master Curve needs the length of the front, and this crack has no ends; give it "
            "with front_length"
        )
    if not flaw.has_depth:
        return 2 * float(flaw.t)
    x, z = front_point(flaw, np.linspace(*flaw.outline.whole_front(flaw.component), 721))
    return float(np.hypot(np.diff(x), np.diff(z)).sum())
