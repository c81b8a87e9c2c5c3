"""The load block: the cycles and steady loads that repeat, and the growth that one block causes.

Every load is a weighted sum of unit loads, so its K is the same sum of their K. At each point of
the front, the cycles' growth adds up linearly, without load interaction, and corrosion adds to it:

    growth in a block = sum over cycles of count * da/dN(dK, Kmax) + duration * da/dt(steady K).

The lives are the last axis of every array. That axis has the length 1 where all lives are alike.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.errors import InputError
from wf.growth.laws.corrosion import CorrosionLaw
from wf.growth.laws.fatigue import FatigueLaw
from wf.growth.loading.cycles import BINNING_ERROR, MOST_UNBINNED, Cycle, Spectrum
from wf.growth.loading.unit_loads import Factors, UnitLoads
from wf.loads.base import Load
from wf.loads.cylinder import AxialForce, Pressure
from wf.loads.named import on_body
from wf.loads.polynomials import Membrane, Polynomial
from wf.numerics import Array, Rows, warn_where

_CHUNK = 2**17
"""The number of load states times lives that are evaluated at once, which bounds the memory."""
_MOST_COMPARED = 100
"""More load states than this are not compared in pairs."""
_MOST_DAMAGING = 6
"""The number of cycles in a group whose thresholds the integrator watches."""
_ABOVE_STEADY = 1.1
"""There is a warning if the cycles never let K fall below this times the steady K."""
_CORROSION_UNDER_CYCLES = (
    "corrosion acts under the steady loads alone, and the cycles keep K above theirs or take it "
    "over the threshold, so the life may be too long; make the operating load a steady one, and "
    "give the cycles as changes from it"
)


def select_lives(values: Array, rows: Rows) -> Array:
    """The entries of `values` [..., life] for some lives, or the single one that all share."""
    return values if values.shape[-1] == 1 else values[..., rows]


@dataclass(frozen=True, eq=False)
class UnitSifs:
    """K [unit load, point, life] in MPa m^0.5, for the lives whose indices are `rows`.

    `error` is 0 for a nominal K. Otherwise it raises every peak and every range as far as it can.
    """

    rows: Rows
    K: Array
    error: Array

    def of_lives(self, lives: slice) -> "UnitSifs":
        return UnitSifs(self.rows[lives], self.K[..., lives], self.error[..., lives])

    def at_points(self, points: slice) -> "UnitSifs":
        return UnitSifs(self.rows, self.K[:, points], self.error[:, points])

    def superposed(self, factors: Array) -> tuple[Array, Array]:
        """K and its error [..., point, life] under the loads `factors` [..., unit load, life]."""
        factors = select_lives(factors, self.rows)
        return _weighted_sum(factors, self.K), _weighted_sum(np.abs(factors), self.error)

    def under(self, factors: Array) -> Array:
        """K [..., point, life] under the loads `factors`, raised by its error."""
        return np.add(*self.superposed(factors))


def _weighted_sum(factors: Array, K: Array) -> Array:
    if factors.shape[-1] == 1:
        return np.tensordot(factors[..., 0], K, 1)
    return np.einsum("...tl,tpl->...pl", factors, K)


class _CycleGroup:
    """Cycles that each pass through equally many load states, and are evaluated together.

    `levels` [cycle, state, load, life] multiply some loads, which `factors` [load, unit load, life]
    express in the unit loads. `counts` is [cycle, life].
    """

    def __init__(self, levels: Array, factors: Array, counts: Array) -> None:
        self.levels, self.factors, self.counts = levels, factors, counts
        self._ranges, self._magnitudes = np.ptp(levels, axis=1), np.abs(levels).max(axis=1)

    @cached_property
    def most_damaging(self) -> "_CycleGroup":
        """The few cycles with the largest count times range cubed."""
        damage = self.counts.max(axis=1) * self._ranges.max(axis=(1, 2)) ** 3
        kept = np.argsort(-damage)[:_MOST_DAMAGING]
        return _CycleGroup(self.levels[kept], self.factors, self.counts[kept])

    def range_and_peak(self, sifs: UnitSifs) -> tuple[Array, Array]:
        """dK and Kmax [cycle, point, life], without the steady loads."""
        K, error = sifs.superposed(self.factors)
        states = _weighted_sum(select_lives(self.levels, sifs.rows), K)
        high = states.max(axis=1)
        dK = high - states.min(axis=1) + _weighted_sum(select_lives(self._ranges, sifs.rows), error)
        return dK, high + _weighted_sum(select_lives(self._magnitudes, sifs.rows), error)


class LoadBlock:
    """The loads and laws of an array of lives of the given `shape`, over a block of `seconds`."""

    fatigue: FatigueLaw | None
    corrosion: CorrosionLaw | None

    def __init__(
        self,
        flaw: Flaw,
        shape: tuple[int, ...],
        cycles: Sequence[Cycle | Spectrum],
        steady: Load | None,
        laws: tuple[FatigueLaw | None, CorrosionLaw | None],
        seconds: float,
    ) -> None:
        self.shape, self.seconds, units = shape, seconds, UnitLoads()
        self.fatigue, self.corrosion = (law and law.flat(shape) for law in laws)  # type: ignore[assignment]
        of_steady = units.factors(steady)
        of_cycles = [_mechanical_factors(cycle, units) for cycle in cycles]
        self.mechanical_loads = len(units.loads)
        """The number of unit loads before those of the thermal shocks, which are always smooth."""
        for cycle, factors in zip(cycles, of_cycles, strict=True):
            factors.append(units.factors(_shock_stress(cycle, flaw)))
        self.loads: list[Load] = [on_body(own, flaw) for own in units.loads or [Membrane(0)]]
        self.is_secondary = units.is_secondary or [False]
        """Whether each of the `loads` is secondary, or None if that is not declared."""
        self._steady = self._as_array(of_steady)
        self._groups, extremes = self._grouped(cycles, of_cycles)
        extremes += [np.zeros((1, len(self.loads), 1))] * (self.corrosion is not None)
        self.states = _joined(extremes) + self._steady
        """The factors [state, unit load, life] of each total load under which K may be largest."""
        self.cycles = sum((group.counts.sum(axis=0) for group in self._groups), np.zeros(1))
        self.law_stops = [law.ends_by for law in laws if law and law.ends_by]
        """The name of the stop for each of the `law_excesses`."""
        sizes = [len(c.counts) for c in cycles if isinstance(c, Spectrum)]
        self.binning_error = BINNING_ERROR * (max(sizes, default=0) > MOST_UNBINNED)

    @property
    def has_variable_amplitude(self) -> bool:
        """Whether the block has cycles of several kinds."""
        return sum(len(group.counts) for group in self._groups) > 1

    @property
    def can_warn(self) -> bool:
        """Whether `validity_warnings` can give any."""
        laws = ((self.fatigue, FatigueLaw), (self.corrosion, CorrosionLaw))
        has_limits = any(law and type(law).doubts is not base.doubts for law, base in laws)
        return has_limits or bool(self.corrosion and self._groups)

    @property
    def is_tension(self) -> bool:
        """Whether every load is a plain tension, under which a front keeps close to an ellipse."""
        return all(map(_is_tension, self.loads))

    @cached_property
    def undominated_states(self) -> Rows:
        """The indices of the `states`, less each that differs from another only by less tension."""
        if len(self.states) > _MOST_COMPARED:
            return np.arange(len(self.states))
        opens = np.array([_is_tension(load) for load in self.loads])[:, None]
        kept: list[int] = []
        for i in np.argsort(-(self.states * opens).sum(axis=(1, 2))):
            gains = self.states[kept] - self.states[i]
            kept += [] if np.where(opens, gains >= 0, gains == 0).all(axis=(1, 2)).any() else [i]
        return np.array(kept)

    @cached_property
    def distinct_states(self) -> Array:
        """The `states`, with each that is repeated taken once."""
        return np.array(list({state.tobytes(): state for state in self.states}.values()))

    def largest_factors(self, rows: Rows) -> Array:
        """The factor [unit load, life] of the largest magnitude in any state."""
        states = select_lives(self.states, rows)
        return np.take_along_axis(states, np.abs(states).argmax(axis=0)[None], axis=0)[0]

    def growth(self, sifs: UnitSifs) -> Array:
        """The growth [point, life] in one block, in metres."""
        growth = np.zeros(sifs.K.shape[1:])
        for lives, law, counts, dK, K_max in self._cycles(sifs):
            growth[:, lives] += np.sum(counts * law.advance(dK, K_max), axis=0)
        if self.corrosion:
            growth += self.seconds * self.corrosion.take(sifs.rows).advance(
                sifs.under(self._steady)
            )
        return growth

    def threshold_margin(self, sifs: UnitSifs) -> Array:
        """The most [point, life] by which any cycle, or the steady K, is above its threshold."""
        margin = np.full(sifs.K.shape[1:], -np.inf)
        for lives, law, counts, dK, K_max in self._cycles(sifs):
            above = np.where(counts > 0, np.minimum(dK - law.onset, K_max), -np.inf)
            margin[:, lives] = np.maximum(margin[:, lives], above.max(axis=0))
        if self.corrosion:
            onset = self.corrosion.take(sifs.rows).onset
            margin = np.maximum(margin, sifs.under(self._steady) - onset)
        return margin

    def switches(self, sifs: UnitSifs) -> Array:
        """The switching functions [switch, life], which change sign where a growth rate jumps."""
        steady, parts = sifs.under(self._steady), []
        for group in self._groups:
            assert self.fatigue is not None
            dK, K_max = group.most_damaging.range_and_peak(sifs)
            parts += self.fatigue.take(sifs.rows).switches(dK, K_max + steady)
        parts += self.corrosion.take(sifs.rows).switches(steady) if self.corrosion else []
        return np.concatenate([part.reshape(-1, len(sifs.rows)) for part in parts])

    def in_states(self, sifs: UnitSifs) -> Array:
        """K [state, point, life] in each of the `states`."""
        return sifs.under(self.states)

    def highest(self, sifs: UnitSifs) -> Array:
        """The largest K [point, life] of any state, found without holding them all in memory."""
        highest = np.full(sifs.K.shape[1:], -np.inf)
        for states in np.array_split(self.states, -(-len(self.states) * highest.size // _CHUNK)):
            highest = np.maximum(highest, sifs.under(states).max(0, initial=-np.inf))
        return highest

    def largest_range(self, sifs: UnitSifs) -> Array:
        """The largest dK [point, life] of any cycle."""
        largest = np.zeros(sifs.K.shape[1:])
        for lives, _, _, dK, _ in self._cycles(sifs):
            largest[:, lives] = np.maximum(largest[:, lives], dK.max(axis=0))
        return largest

    def law_excesses(self, sifs: UnitSifs) -> list[Array]:
        """For each law that has an upper limit, each life's largest K over that limit, less 1."""
        excesses = []
        if self.fatigue and self.fatigue.ends_by:
            excess = np.full(len(sifs.rows), -1.0)
            for lives, law, counts, dK, K_max in self._cycles(sifs):
                largest = np.where(counts > 0, law.excess(dK, K_max), -1).max(axis=(0, 1))
                excess[lives] = np.maximum(excess[lives], largest)
            excesses.append(excess)
        if self.corrosion and self.corrosion.ends_by:
            steady = sifs.under(self._steady)
            excesses.append(self.corrosion.take(sifs.rows).excess(steady).max(axis=0))
        return excesses

    def validity_warnings(self, sifs: UnitSifs) -> Iterator[tuple[str, Rows]]:
        """Each way in which the loading is outside the laws' validity, with the lives concerned."""
        for lives, law, _, dK, K_max in self._cycles(sifs):
            for reason, where in law.doubts(dK, K_max).items():
                yield reason, sifs.rows[lives][where.any(axis=(0, 1))]
        if not self.corrosion:
            return
        corrosion, steady = self.corrosion.take(sifs.rows), sifs.under(self._steady)
        for reason, where in corrosion.doubts(steady).items():
            yield reason, sifs.rows[where.any(axis=0)]
        if self._groups:
            cycled, onset = self.in_states(sifs)[:-1], corrosion.onset
            stays_above = cycled.min(axis=0) > np.maximum(_ABOVE_STEADY * steady, onset)
            crosses = (steady <= onset) & (onset < cycled.max(axis=0))
            yield _CORROSION_UNDER_CYCLES, sifs.rows[(stays_above | crosses).any(axis=0)]

    def _cycles(self, sifs: UnitSifs) -> Iterator[tuple[slice, FatigueLaw, Array, Array, Array]]:
        """Yield a slice of the lives with their law, and one group's counts, dK and Kmax."""
        for group in self._groups:
            assert self.fatigue is not None
            step = max(_CHUNK // group.levels[:, :, 0, 0].size, 1)
            for lives in (slice(i, i + step) for i in range(0, len(sifs.rows), step)):
                dK, K_max = group.range_and_peak(part := sifs.of_lives(lives))
                law, counts = self.fatigue.take(part.rows), select_lives(group.counts, part.rows)
                yield lives, law, counts[:, None], dK, K_max + part.under(self._steady)

    def _grouped(
        self, cycles: Sequence[Cycle | Spectrum], factors: Sequence[list[Factors]]
    ) -> tuple[list[_CycleGroup], list[Array]]:
        """Group the cycles, and list their extreme states [state, unit load, life].

        Each spectrum and each cycle with a shock is a group. All the other cycles share one.
        """
        groups, extremes = [], []
        plain: list[Array] = []
        counts: list[Array] = []
        identity = np.eye(len(self.loads))[..., None]
        for cycle, parts in zip(cycles, factors, strict=True):
            if isinstance(cycle, Spectrum):
                *ends, count = cycle.classes()
                load, used = self._as_array(parts[0])[None], cycle.counts > 0
                levels = np.transpose(ends)[..., None, None]
                groups += [_CycleGroup(levels, load, count[:, None])] if len(count) else []
                reached = (cycle.lows[used].min(), cycle.highs[used].max()) if used.any() else ()
                extremes += [load * level for level in reached]
                continue
            low, high = (self._as_array(part)[None] for part in parts[:2])
            count = self._flat(cycle.count)[None]
            if cycle.shock:
                instants = self._shock_instants(parts[2])
                low, high = low + instants[:1], high + instants[1:]
            states = _joined([low, high])
            extremes.append(states * (count > 0))
            if cycle.shock:
                groups.append(_CycleGroup(states[None], identity, count))
            else:
                plain, counts = [*plain, states[None]], [*counts, count]
        if plain:
            groups.append(_CycleGroup(_joined(plain), identity, _joined(counts)))
        return groups, extremes

    def _flat(self, values: Any) -> Array:
        return np.broadcast_to(values, self.shape if np.ndim(values) else ()).ravel()

    def _as_array(self, factors: Factors) -> Array:
        """The factors of one load as an array [unit load, life]."""
        return _joined([self._flat(factors.get(i, 0.0))[None] for i in range(len(self.loads))])

    def _shock_instants(self, factors: Factors) -> Array:
        """The factors [instant, unit load, 1] of what `_shock_stress` returns."""
        columns = (np.atleast_1d(factors.get(i, 0.0)) for i in range(len(self.loads)))
        return np.stack(np.broadcast_arrays(*columns), axis=1)[..., None]


def _is_tension(unit: Load) -> bool:
    is_uniform = isinstance(unit, Polynomial) and unit.coefficients.tolist() == [1]
    return is_uniform or isinstance(unit, Pressure | AxialForce)


def _joined(arrays: Sequence[Array]) -> Array:
    """Concatenate arrays along their first axis, broadcasting the axis of the lives."""
    if not arrays:
        raise InputError("the block has no cycle; give a count above 0")
    lives = max(array.shape[-1] for array in arrays)
    return np.concatenate([np.broadcast_to(v, (*v.shape[:-1], lives)) for v in arrays])


def _mechanical_factors(cycle: Cycle | Spectrum, units: UnitLoads) -> list[Factors]:
    """The factors of a spectrum's load, or of a cycle's min and max."""
    loads = [cycle.load] if isinstance(cycle, Spectrum) else [cycle.min, cycle.max]
    return [units.factors(load) for load in loads]  # type: ignore[arg-type]


def _shock_stress(cycle: Cycle | Spectrum, flaw: Flaw) -> Load | None:
    """The stresses at the instants of a cycle's thermal shock; None if it has no shock.

    Before them is the wall's stress at its first temperature without the pressure, for `min`.
    """
    if isinstance(cycle, Spectrum) or cycle.shock is None:
        return None
    times = cycle.shock.instants(flaw)
    stress: Load = cycle.shock.stress(flaw, np.append(times[0], times))
    if pressure := cycle.shock.pressure_at(times):
        stress += replace(pressure, p=np.append(0, pressure.p))
    swings = Spectrum.rainflow(stress, cycle.shock.temperatures)
    ranges = swings.highs - swings.lows
    reason = (
        "the fluid's temperature swings several times, and a shock counts as one cycle from "
        "its least K to its largest; give each swing as a cycle of its own"
    )
    warn_where(swings.counts[ranges > 0.2 * ranges.max()].sum() > 1, reason.format)
    return stress
