"""K of cracks whose sizes change, and the sizes at which the source or the loads end."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from wf.cracks.bodies import radius_at
from wf.cracks.flaw import Flaw
from wf.errors import AccuracyWarning, InputError
from wf.intensity.curves import curve_depths
from wf.intensity.front import respond
from wf.intensity.sif import _method, sif
from wf.loads.base import Load
from wf.numerics import Array, ElementError, Elementwise, Rows, doubt, refuse
from wf.sources.base import Source
from wf.sources.formula import Formula
from wf.sources.ranges import Mask
from wf.sources.values import Body, Reference, ratios_of

Sizes = Mapping[str, Array]

_SIZES = ("a", "c", "t", "ri")
_CHUNK = 4096
"""Cracks at a time, which bounds the memory."""
_LONGEST = 1e4
"""c/t, for a source that sets no bound of its own."""
_FRONT_OVER_ENDS = 1.3
"""Under a uniform stress, no point of the front has more than this times the K of both ends."""


def flattened(flaw: Flaw, shape: tuple[int, ...]) -> Flaw:
    """The cracks, spread over a shape, in one row."""
    given = {name: size for name in _SIZES if (size := getattr(flaw, name)) is not None}
    return _with(flaw, {name: np.broadcast_to(v, shape).ravel() for name, v in given.items()})


def resized(flaw: Flaw, rows: Rows | slice | Mask, sizes: Sizes | None = None) -> Flaw:
    """Some cracks of a row, with other sizes. Whether they fit their body is not checked."""
    kept = {name: size[rows] for name in _SIZES if (size := getattr(flaw, name)) is not None}
    return _with(flaw, {**kept, **(sizes or {})})


def _with(flaw: Flaw, sizes: Sizes) -> Flaw:
    changed = copy(flaw)
    vars(changed).update(sizes, shape=sizes["t"].shape)
    return changed


def pieces(count: int) -> Iterator[slice]:
    """Slices of a row of cracks, each small enough to be worked on at once."""
    return (slice(start, start + _CHUNK) for start in range(0, count, _CHUNK))


@contextmanager
def quiet() -> Iterator[None]:
    """Trial cracks are not the user's, and raise no doubts."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", AccuracyWarning)
        yield


@contextmanager
def about(rows: Rows, count: int, ignored: str = "is negative") -> Iterator[None]:
    """Refusals and doubts in here are of some `rows` out of `count`. K may well be negative."""

    def spread(fault: BaseException) -> tuple[Mask, np.ndarray]:
        is_placed = isinstance(fault, Elementwise) and fault.where.shape in ((), rows.shape)
        reasons = dict.fromkeys(range(len(rows)), str(fault))
        reasons = fault.reasons(len(rows)) if is_placed else reasons  # type: ignore[attr-defined]
        texts = np.full(count, "", dtype=object)
        # A life never extrapolates, so that advice would lead nowhere.
        advice = "accept an unchecked value with --extrapolate, "
        texts[rows[list(reasons)]] = [text.replace(advice, "") for text in reasons.values()]
        return texts != "", texts

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except ElementError as error:
        where, texts = spread(error)
        refuse(where, str, texts)
    for said in caught:
        if not isinstance(said.message, AccuracyWarning):
            warnings.warn_explicit(said.message, said.category, said.filename, said.lineno)
        elif ignored not in str(said.message):
            where, texts = spread(said.message)
            doubt(where, str, texts)


@dataclass(frozen=True, eq=False)
class Found:
    """K and its error [load, point, crack], in the flaw's unit. An unknown error is NaN.

    No point of the front has a K above `ceiling` [crack] times the largest stress on the crack.
    """

    K: Array
    error: Array
    ceiling: Array


class Probe:
    """Some loads, on cracks of the kind of `flaw`, with the values of one source."""

    ENDS_ALONE = (
        "this source or method has K at the deepest and surface points alone, and it may reach the "
        "toughness sooner between them; the atlas or a study's folder has the whole front"
    )

    def __init__(
        self, flaw: Flaw, loads: Sequence[Load], source: Source, method: str | None
    ) -> None:
        solution = source._solution(Body.of(flaw), ratios_of(flaw))
        if isinstance(solution, Formula) and not solution.range.bounds:
            source = replace(source, solutions=(_held(solution),))
        self.loads, self.source, self.method, self.range = loads, source, method, solution.range
        self.has_front = True
        """Whether K is known between the points, as far as `at_points` has seen."""
        self.is_even = all(load.split()[1] is None for load in loads)
        self.angles = [90.0] if flaw.is_long else [90.0, 0.0]
        """The deepest point, and each end whose K is its own."""
        self.angles += [180.0] * (not self.is_even and flaw.body.is_symmetric_in_z)
        self.points = ["deepest", "surface", "surface"][: len(self.angles)]
        """The name of each."""

    def check(self, flaw: Flaw, load: Load) -> None:
        """Refuse, and warn, as `wf.sif` would of these cracks under the load."""
        sif(flaw, load, self.source, method=self.method)

    def at_points(self, flaw: Flaw) -> Found:
        """K at the `angles` of a row of cracks."""
        K, error = np.empty((2, len(self.loads), len(self.angles), *flaw.shape))
        ceiling = np.empty(flaw.shape)
        for piece in pieces(flaw.shape[0]):
            part = resized(flaw, piece)
            reference = self.source.reference(part)
            method = _method(self.method, reference, part)
            self.has_front = part.is_long or bool(
                reference.front and method in ("fe", "polynomial")
            )
            scale = np.sqrt(np.pi * part.a / part.Q) * part.units.K_factor
            sizes = [values.size for values in reference.points.values()]
            ceiling[piece] = _FRONT_OVER_ENDS * np.max(sizes, axis=0) * scale
            for i, j in np.ndindex(K.shape[:2]):
                response = respond(self.angles[j], method, reference, part, self.loads[i])
                K[i, j, piece] = response.value * scale
                error[i, j, piece] = np.nan if response.error is None else response.error * scale
        return Found(K, error, ceiling)

    def largest(self, flaw: Flaw, load: Load) -> tuple[Array, Array]:
        """The largest K on the front and its error; NaN if the source has the ends alone."""
        result = sif(flaw, load, self.source, method=self.method)
        K, error = (np.nan if v is None else v for v in (result.K_max, result.error_max))
        return np.broadcast_to(K, flaw.shape), np.broadcast_to(error, flaw.shape)

    def in_source(self, flaw: Flaw) -> Mask:
        """Which cracks the source has."""
        longest: Array | float = np.inf if flaw.is_long else _LONGEST * flaw.t
        if flaw.body.crack_runs_round and flaw.ri is not None and not flaw.is_long:
            longest = np.pi * radius_at(0, flaw.ri, flaw.t, flaw.side)
        fits = (flaw.a < flaw.t) & (flaw.c <= longest)
        return fits & ~self.range.outside(ratios_of(flaw))[0]

    def covers(self, flaw: Flaw) -> Mask:
        """Which cracks the source has, and the data of every load enclose."""
        covered = self.in_source(flaw)
        for load in self.loads:
            if covered.any():
                covered[covered] = _accepts(load, resized(flaw, covered))
        return covered


def sharp_depths(loads: Sequence[Load], wall: Flaw) -> Array:
    """The depths at which some load as good as jumps, so that K has a cusp."""
    t = float(wall.t)
    found = [
        curve_depths(1e-6 * t, t, 2, load, wall)[1:-1]
        for load in loads
        if len(load.knots) and not load.shape
    ]
    return np.unique(np.concatenate([[], *found]))


def _held(given: Formula) -> Formula:
    """Values that were given for one geometry, for every size."""
    reason = (
        "the given reference values are held as the crack's size changes, which is right only "
        "while it keeps its shape and is small beside the wall"
    )
    doubt(True, reason.format)

    def constant(**ratios: Array) -> Reference:
        return given.function(**{name: np.ones_like(ratio) for name, ratio in ratios.items()})

    return replace(given, function=constant)


def _accepts(load: Load, flaw: Flaw) -> Mask:
    accepted = np.ones(flaw.shape, dtype=bool)
    try:
        load.check(flaw)
    except InputError as error:
        if isinstance(error, Elementwise) and error.where.shape == flaw.shape:
            return ~error.where
        if (half := len(accepted) // 2) == 0:
            return ~accepted
        halves = (resized(flaw, slice(half)), resized(flaw, slice(half, None)))
        return np.concatenate([_accepts(load, part) for part in halves])
    return accepted
