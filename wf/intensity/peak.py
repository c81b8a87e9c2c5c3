"""The largest K on the front, which is often at none of the named points.

Each arc of the front is scanned every 2 degrees, and a parabola through the highest three values
locates the peak. A rough stress can hide a higher peak between the scanned angles, so `wf.search`
then divides every interval in which K could still be higher.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wf.cracks.flaw import Flaw
from wf.intensity.along import Arc, arcs_of
from wf.loads.base import Load
from wf.loads.roughness import largest_rise
from wf.numerics import Array, Rows
from wf.search import PEAK_TOLERANCE, Function, Rise, Samples, ceilings, with_peaks
from wf.sources.values import Reference


@dataclass(frozen=True, eq=False)
class Peak:
    """A normalised K, with its place on the front and its error estimate."""

    value: Array
    angle: Array
    error: Array


def largest(peaks: list[Peak]) -> Peak:
    """Select the largest of some peaks for each crack. Of equal ones, the first is taken."""
    stacked = np.broadcast_arrays(*(v for p in peaks for v in (p.value, p.angle, p.error)))
    best = np.argmax(stacked[::3], axis=0)
    return Peak(*(_take(np.array(stacked[k::3]), best) for k in range(3)))


def between_ends(method: str, reference: Reference, flaw: Flaw, load: Load) -> list[Peak] | None:
    """Find the highest inner peak of each arc, or None if there is K only at the named points."""
    return [_top(arc) for arc in arcs_of(method, reference, flaw, load)] or None


def _top(arc: Arc) -> Peak:
    angle, (value, error) = top_of_sum([arc], np.ones((1, arc.scan.shape[-1])))
    return Peak(*(v.reshape(arc.shape) for v in (value[0], arc.place(angle), error[0])))


def top_of_sum(arcs: Sequence[Arc], factors: Array) -> tuple[Array, Array]:
    """Find the peak of the sum of some loads on one arc, with the `factors` [load, row].

    Return its angle, and each load's value and error there, as [2, load, row].
    """

    def at(rows: Rows | None, angles: Array) -> Array:
        return np.stack([arc.at(rows, angles) for arc in arcs], axis=1)

    def rise(rows: Rows, low: Array, high: Array) -> tuple[Array, Array]:
        pairs = zip(np.abs(factors[:, rows]), (a.rise(rows, low, high) for a in arcs), strict=True)
        return largest_rise([(size * bound, where) for size, (bound, where) in pairs], add=True)

    pairs = list(zip(factors, arcs, strict=True))
    scan: Array = np.sum([factor * arc.scan[0] for factor, arc in pairs], axis=0)
    found = at(None, angle := vertex(arcs[0].angles, scan))
    if any(arc.is_rough for arc in arcs):
        value = np.sum(factors * found[0], axis=0)
        higher = highest_angle(
            lambda rows, angles: np.sum(factors[:, rows] * at(rows, angles)[0], axis=0),
            arcs[0].angles,
            scan,
            np.sum([np.abs(factor) * arc.scan_error for factor, arc in pairs], axis=0),
            rise,
            value,
            PEAK_TOLERANCE * np.maximum(np.abs(value), 0.1 * np.abs(scan).max(axis=0)),
        )
        if np.isfinite(higher).any():
            found = at(None, angle := np.where(np.isfinite(higher), higher, angle))
    return angle, found


def vertex(angles: Array, scan: Array) -> Array:
    """Return the angle at the vertex of the parabola through the top of a scan [angle, row]."""
    middle = np.clip(np.argmax(scan, axis=0), 1, len(angles) - 2)
    before, here, after = (_take(scan, middle + k) for k in (-1, 0, 1))
    bend = np.maximum(2 * here - before - after, 1e-300)
    return angles[middle] + (angles[1] - angles[0]) * np.clip((after - before) / (2 * bend), -1, 1)


def highest_angle(
    function: Function,
    angles: Array,
    scan: Array,
    scan_error: Array | float,
    rise: Rise,
    known: Array,
    tolerance: Array,
) -> Array:
    """Find the angle at which each row's function is highest, or NaN if it stays under `known`.

    `scan` [angle, row] holds its values to within `scan_error`.
    """
    rows = np.arange(len(known))
    samples = Samples(rows.repeat(len(angles)), np.tile(angles, len(rows)), scan.T.flatten())
    may_lead = ceilings(samples, rise) > (known + tolerance - scan_error)[samples.which]
    if not may_lead.any():
        return np.full(len(rows), np.nan)
    samples.values[may_lead] = function(samples.which[may_lead], samples.places[may_lead])
    samples = with_peaks(function, samples, tolerance, rise, above=known + tolerance)
    best = samples.highest()
    return np.where(samples.values[best] > known, samples.places[best], np.nan)


def _take(rows: Array, index: np.ndarray) -> Array:
    """Select for each crack the value in the row that its `index` gives."""
    return np.take_along_axis(rows, np.asarray(index)[None], axis=0)[0]
