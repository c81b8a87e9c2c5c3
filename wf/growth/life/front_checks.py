"""Checks of a life against K on the whole front, although only a few points drive its growth.

An arrest is true only if no point of the front is above its threshold. And the assumed shape is
credible only while no point outruns it, which means that the growth law would advance that point
much faster than the assumed front moves there.
"""

from collections.abc import Sequence

import numpy as np

from wf.cracks.flaw import Flaw
from wf.growth.evaluator import PointSifs, chunks
from wf.growth.life.driving_force import DrivingForce
from wf.growth.life.stage import GrowthStage
from wf.growth.loading.block import UnitSifs
from wf.growth.reporting import without_warnings
from wf.intensity.along import Arc
from wf.intensity.peak import highest_angle, vertex
from wf.loads.roughness import largest_rise
from wf.numerics import Array, Mask, Rows, warn_where

_SPEED_RATIO, _OF_FASTEST = 2.0, 0.25
"""A point outruns the assumed front if its rate exceeds this ratio times that front's speed, plus
this fraction of the highest rate on the crack."""
_FIXED_SPEED_RATIO = 1.0
"""The ratio for a fixed aspect ratio, since that front cannot catch up by changing its shape."""
_THRESHOLD_TOLERANCE = 1e-4
"""A path ends just short of an arrest, so K may be above its threshold by this fraction."""
_CHECKED_AGES = (0.1, 0.5, 0.9)
"""The fractions of a stage's duration at which the shape is checked."""


def has_whole_front(stage: GrowthStage, cracks: Rows) -> bool:
    """Whether the source has K at every point of these cracks' fronts."""
    flaw = stage.flaw_at(cracks[:1], stage.end[cracks[:1]])
    return flaw.is_long or bool(stage.force.evaluator.arcs(flaw))


def stop_false_arrests(stage: GrowthStage) -> None:
    """Give the stop "front" to each arrested crack on whose front some point still grows.

    Its life then ends at the last sample before a point first outruns the assumed front, since the
    time that the assumed front takes to come to rest means nothing.
    """
    arrested = np.flatnonzero(stage.stop == "arrest")
    for cracks in (arrested[chunk] for chunk in chunks(len(arrested))):
        last = stage.flaw_at(cracks, stage.end[cracks])
        if len(cracks := cracks[_grows_anywhere(stage.force, cracks, last)]):
            which, u = stage.samples(cracks, 2)
            is_outrun = _outrun(stage.force, which, stage.flaw_at(which, u))[0]
            previous = np.where(np.diff(which, prepend=-1) == 0, np.roll(u, 1), 0)
            np.minimum.at(stage.end, which[is_outrun], previous[is_outrun])
            stage.stop[cracks] = "front"


def warn_of_shape(stage: GrowthStage, cracks: Rows) -> None:
    """Warn of the lives in which a point outruns the assumed front, as they may be too long."""
    force, flaw = stage.force, stage.batch.flaw
    is_free_ellipse = flaw.has_depth and not flaw.arc and not force.model.rules.fixed_shape
    if flaw.is_long or (is_free_ellipse and force.block.is_tension):
        return  # Under plain tension, a front whose a/c is free stays close to an ellipse.
    with without_warnings():
        which = np.tile(cracks, len(_CHECKED_AGES))
        u = stage.at_fraction_of_duration(which, np.repeat(_CHECKED_AGES, len(cracks)))
        is_outrun, K, angle = _outrun(force, which, stage.flaw_at(which, u))
    is_outrun = is_outrun.reshape(len(_CHECKED_AGES), -1) & (stage.stop[cracks] != "front")
    earliest = is_outrun.argmax(axis=0) * len(cracks) + np.arange(len(cracks))
    shape = "ellipse" if flaw.has_depth else "straight front"

    def reason(K: float, angle: float) -> str:
        return (
            f"the assumed {shape} decides this life, which may be too long: K reaches {K:.3g} "
            f"{flaw.units.K} at {flaw.outline.place(angle)}, where the crack would grow "
            f"faster than the {shape} does"
        )

    warn_where(is_outrun.any(axis=0), reason, K[earliest], angle[earliest])


def _outrun(force: DrivingForce, cracks: Rows, flaw: Flaw) -> tuple[Mask, Array, Array]:
    """Whether some point outruns the assumed front, and the K and the angle of the worst one."""
    block, angles, each = force.block, force.evaluator.angles, np.arange(len(cracks))
    K = force.at_points(cracks, flaw)
    named_growth = force.growth(K)
    growth, peaks = block.growth(force.effective(K))[: len(angles)], block.highest(K)[: len(angles)]
    if front := force.evaluator.along_front(flaw):
        K = force.for_laws(cracks, front[1])
        angles, growth = np.append(angles, front[0]), np.vstack([growth, block.growth(K)])
        peaks = np.vstack([peaks, block.highest(K)])
    assumed = force.model.normal_advance(flaw, named_growth, angles) * force.length_unit
    ratio = _FIXED_SPEED_RATIO if force.model.rules.fixed_shape else _SPEED_RATIO
    lead = growth - ratio * np.maximum(assumed, 0) - _OF_FASTEST * growth.max(axis=0)
    worst = lead.argmax(axis=0)
    return lead[worst, each] > 0, peaks[worst, each] / force.K_unit, angles[worst]


def _grows_anywhere(force: DrivingForce, cracks: Rows, flaw: Flaw) -> Mask:
    """Whether any point of each front is above its threshold."""
    K = force.at_points(cracks, flaw)
    grows = _grows(force, K, _tolerance(force, K))
    for arcs in force.evaluator.arcs(flaw):
        grows |= _grows_on_arc(force, cracks, flaw, arcs)
    return grows


def _grows_on_arc(force: DrivingForce, cracks: Rows, flaw: Flaw, arcs: Sequence[Arc]) -> Mask:
    """Search one arc for the point that is farthest above its threshold, and test that point.

    An arc is a part of the front, such as a quarter of an ellipse. `arcs` holds the normalised K
    along the same arc for each unit load. The margin is how far K is above its threshold, and
    `rise` bounds how far an irregular stress can raise it between two angles.
    """
    block, angles = force.block, arcs[0].angles
    scale = flaw.normaliser * flaw.units.K_factor
    # The most that the margin changes with each normalised K. A range may be twice a state's K.
    weights = 2 * np.abs(block.largest_factors(force.batch.rows[cracks])) * scale * force.K_unit

    def sifs(i: Rows, values: Array) -> UnitSifs:
        """Scale the arcs' values and errors [load, 2, angle, crack] to K."""
        return force.for_laws(cracks[i], PointSifs(*values.swapaxes(0, 1) * scale[i]))

    def sifs_at(i: Rows, angles: Array) -> UnitSifs:
        return sifs(i, np.array([arc.at(i, angles)[:, None] for arc in arcs]))

    def margin(i: Rows, angles: Array) -> Array:
        return block.threshold_margin(sifs_at(i, angles))[0]

    def rise(i: Rows, low: Array, high: Array) -> tuple[Array, Array]:
        pairs = zip(weights[:, i], (arc.rise(i, low, high) for arc in arcs), strict=True)
        return largest_rise([(weight * bound, at) for weight, (bound, at) in pairs], add=True)

    each = np.arange(len(cracks))
    scanned = sifs(each, np.array([arc.scan for arc in arcs]))
    best = vertex(angles, scan := block.threshold_margin(scanned))
    error = np.sum([w * arc.scan_error for w, arc in zip(weights, arcs, strict=True)], axis=0)
    tolerance = _tolerance(force, scanned)
    known = np.maximum(margin(each, best), 0)
    higher = highest_angle(margin, angles, scan, error, rise, known, tolerance)
    return _grows(force, sifs_at(each, np.where(np.isfinite(higher), higher, best)), tolerance)


def _grows(force: DrivingForce, K: UnitSifs, tolerance: Array) -> Mask:
    """Whether any of the points of `K` grows, and is above its threshold by the `tolerance`."""
    is_above = (force.block.growth(K) > 0) & (force.block.threshold_margin(K) > tolerance)
    return np.asarray(is_above.any(axis=0))


def _tolerance(force: DrivingForce, K: UnitSifs) -> Array:
    """How far above its threshold a point of an arrested front may be, in MPa m^0.5."""
    magnitudes = np.abs(force.block.largest_factors(K.rows))[:, None] * np.abs(K.K)
    return _THRESHOLD_TOLERANCE * magnitudes.sum(axis=0).max(axis=0)
