"""K against time in a thermal shock.

K is first evaluated at the shock's characteristic instants. More are then added until the peak at
each named point, and that on the whole front, is resolved (see `wf.search`).
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.drawing.style import new_figure, picture_format, rendered
from wf.errors import InputError, require
from wf.failure.toughness import Toughness
from wf.growth.critical.margin import ShockMargin, least_margin
from wf.growth.evaluator import largest_of
from wf.growth.reporting import WHOLE_FRONT_ADVICE, without_warnings
from wf.intensity.along import front_point
from wf.intensity.result import Result
from wf.intensity.sif import sif
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.shock import ThermalShock
from wf.numerics import Array, Rows, warn_where
from wf.output import as_csv, write
from wf.reading.files import FilePath
from wf.search import PEAK_TOLERANCE, Samples, with_peaks
from wf.sources.chain import Sources

_INSTANTS_AT_ONCE = 512
_SAME_K = 1e-8
_NAMED_POINTS_ALONE = (
    "this source or method has K at the named points alone, and its peak may be higher between "
    f"them; {WHOLE_FRONT_ADVICE}"
)


@dataclass(frozen=True, eq=False)
class Transient:
    """K at each of the `times`, in seconds: at the named `points`, and the largest on the front.

    `peak` is what `wf.sif` gives at `peak_time`, when K is largest. `fluid` is the fluid's
    temperature. The wall's is in `temperatures` for each of the `points`, and in
    `temperature_at_K_max` for the place at which K is largest at that time. `tip` is that at the
    crack's greatest depth, which need not be where K is largest. `pressure` is the shock's, if it
    has one, and `margin` is the comparison with a toughness, if one was given. `shock` and
    `steady` are the loads.
    """

    times: Array
    fluid: Array
    tip: Array
    points: dict[str, Array]
    K_max: Array
    peak_time: float
    peak: Result
    temperatures: dict[str, Array] = field(default_factory=dict)
    temperature_at_K_max: Array = field(default_factory=lambda: np.empty(0))
    pressure: Array | None = None
    margin: ShockMargin | None = None
    shock: ThermalShock | None = None
    steady: Load | None = None

    @property
    def K_peak(self) -> float:
        """The largest K at any time."""
        return float(self.K_max.max())

    @property
    def peaks(self) -> dict[str, dict[str, float]]:
        """For each named point, its largest `K`, with the `time` and its `temperature` then."""
        found = {}
        for name, K in self.points.items():
            columns = {"K": K, "time": self.times, "temperature": self.temperatures[name]}
            at = _peak_instant(K, self.temperatures[name])
            found[name] = {key: float(values[at]) for key, values in columns.items()}
        return found

    def to_dict(self) -> dict[str, Any]:
        """The keys of `wf shock --json`."""
        peak, at = self.peak, _peak_instant(self.K_max, self.temperature_at_K_max)
        values: dict[str, Any] = {"K_peak": self.K_peak, "peak_time": self.peak_time}
        _, values["error"], values["angle"] = (v.item() for v in largest_of(peak))
        values |= {"peak_tip_temperature": float(self.temperature_at_K_max[at])}
        values |= {"peaks": self.peaks, "beyond_solves": peak.beyond_solves}
        values |= {"least_margin": self.margin.to_dict()} if self.margin else {}
        names = {"unit": peak.unit, "method": peak.method, "source": peak.source}
        return values | names | {name: column.tolist() for name, column in self._columns().items()}

    def csv(self) -> str:
        """The history as CSV, with a row for each time."""
        columns, unit = self._columns(), f" [{self.peak.unit}]"
        units = {"time": " [s]", "pressure": f" [{self.peak.stress_unit}]"}
        names = [n + unit * n.startswith(("K_", "toughness")) + units.get(n, "") for n in columns]
        rows = zip(*columns.values(), strict=True)
        return as_csv([dict(zip(names, row, strict=True)) for row in rows])

    def plot(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Draw the temperatures, K and any margin against time, as .png, .svg or .pdf."""
        write(path, self.render(path), overwrite=overwrite)

    def render(self, path: FilePath) -> bytes:
        """The bytes of the picture that `plot` writes."""
        heights = [3, 3] + [1.2] * (self.pressure is not None) + [2.5] * bool(self.margin)
        figure = new_figure((8, sum(heights) + 0.5))
        heat, K, *below = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        for name, values in self.points.items():
            heat.plot(self.times, self.temperatures[name], label=f"{name} point")
            K.plot(self.times, values, label=f"{name} point")
        heat.plot(
            self.times, self.temperature_at_K_max, ":", color="0.2", label="where K is largest"
        )
        heat.plot(self.times, self.fluid, "--", color="0.5", label="fluid")
        K.plot(self.times, self.K_max, ":", color="0.2", label="anywhere on the front")
        degrees = self.temperature_at_K_max[_peak_instant(self.K_max, self.temperature_at_K_max)]
        peak = f"peak: {self.K_peak:.4g} after {self.peak_time:.4g} s,"
        peak += f"\nwith the wall at {degrees:.4g} degrees"
        heat.plot(self.peak_time, degrees, "o", color="firebrick")
        K.plot(self.peak_time, self.K_peak, "o", color="firebrick", label=peak)
        change = np.abs(self.K_max - self.K_max[-1])
        end = self.times[np.flatnonzero(change >= 0.02 * change.max())[-1]] or self.times[-1]
        heat.set(ylabel="temperature", title="Thermal shock")
        K.set(ylabel=f"K [{self.peak.unit}]")
        if self.pressure is not None:
            below[0].plot(self.times, self.pressure, color="0.2")
            below[0].set(ylabel=f"pressure [{self.peak.stress_unit}]", ylim=(0, None))
        if self.margin:
            _draw_margin(below[-1], self.margin)
            end = max(end, 1.1 * self.margin.time)
        figure.axes[-1].set(xlabel="time [s]", xlim=(self.times[0], end))
        for axes in (heat, K):
            axes.legend(fontsize="small")
        return rendered(figure, picture_format(path))

    def _columns(self) -> dict[str, Array]:
        columns = {"time": self.times, "fluid_temperature": self.fluid, "tip_temperature": self.tip}
        columns |= {f"K_{name}": K for name, K in self.points.items()} | {"K_max": self.K_max}
        columns |= {f"temperature_{name}": T for name, T in self.temperatures.items()}
        columns |= {"temperature_at_K_max": self.temperature_at_K_max}
        columns |= {} if self.pressure is None else {"pressure": self.pressure}
        return columns | (self.margin.history if self.margin else {})


def _draw_margin(axes: Any, margin: ShockMargin) -> None:
    times, K, toughness = (
        margin.history[k] for k in ("time", "K_at_margin", "toughness_at_margin")
    )
    axes.plot(times, K / toughness, color="0.2", label="the worst point in the base metal")
    axes.axhline(1, color="firebrick", linestyle="--", label="K equals the toughness")
    least = f"least margin: {margin.margin:.4g} after {margin.time:.4g} s"
    axes.plot(margin.time, margin.K / margin.toughness, "o", color="firebrick", label=least)
    axes.set(ylabel="K over the toughness", ylim=(0, None))
    axes.legend(fontsize="small")


def _peak_instant(K: Array, temperatures: Array) -> int:
    """The instant of the largest K. On a plateau it is the coldest, whose toughness is the least.

    A steady rate of cooling gives such a plateau, on which round-off would otherwise choose.
    """
    is_at_peak = K.max() - K <= _SAME_K * abs(K.max())
    return int(np.argmin(np.where(is_at_peak, temperatures, np.inf)))


def shock_response(
    flaw: Flaw,
    shock: ThermalShock,
    source: Sources | None = None,
    *,
    steady: AnyLoad | None = None,
    method: str | None = None,
    extrapolate: bool = False,
    toughness: Toughness | None = None,
) -> Transient:
    """K of one crack against time, under a thermal shock on top of any `steady` load.

    With a `toughness`, whose temperatures are on the shock's scale, the result has a `margin`.
    """
    kinds = "a wf.MasterCurve, wf.AsmeCurve or wf.ToughnessTable"
    require("toughness", toughness, (Toughness, type(None)), kinds)
    require("shock", shock, ThermalShock, "a wf.ThermalShock")
    if toughness:
        toughness.check(shock.scale_in(flaw.units))
    times, constant = shock.instants(flaw), None if steady is None else as_load(steady)
    if flaw.shape or (constant and constant.shape):
        raise InputError(
            "K against time is for one crack and one steady load; for several, give wf.sif the "
            "array of loads shock.load(flaw, times)"
        )

    def at(times: Any, angles: Array | None = None) -> Result:
        load = shock.load(flaw, times)
        load = load + constant if constant else load
        return sif(flaw, load, source, method=method, extrapolate=extrapolate, angles=angles)

    def batches(times: Array) -> list[Array]:
        return np.array_split(times, -(-len(times) // _INSTANTS_AT_ONCE))

    def values_at(times: Array) -> Array:
        """K at each named point, the largest K and its angle, as [quantity, time]."""
        return np.hstack(
            [[*r.points.values(), *largest_of(r)[::2]] for r in map(at, batches(times))]
        )

    def along_front(times: Array, angles: Array) -> Array:
        """K and its error [2, time, angle]."""
        results = (at(batch, angles) for batch in batches(times))
        return np.concatenate([np.array([r.K_front, r.error_front]) for r in results], axis=1)

    def merged() -> tuple[Array, Array]:
        times, kept = np.unique(np.concatenate([t for t, _ in evaluated]), return_index=True)
        return times, np.hstack([values for _, values in evaluated])[:, kept]

    def curve(which: Rows, times: Array) -> Array:
        evaluated.append((times, values_at(times)))
        return evaluated[-1][1][which, np.arange(len(times))]

    with without_warnings():
        evaluated = [(times, values_at(times))]
        K = evaluated[0][1][:-1]
        samples = Samples(np.indices(K.shape)[0].ravel(), np.tile(times, len(K)), K.ravel())
        scale = np.maximum(np.abs(K.max(axis=1)), 0.01 * np.abs(K).max())
        with_peaks(curve, samples, PEAK_TOLERANCE / 10 * scale)
        times, values = merged()
        highest = at(times[values[-2].argmax()])
        highest.K_max  # noqa: B018  The search's warnings are given once, for the peak.
    margin = least_margin(along_front, highest, shock, toughness, times) if toughness else None
    if margin and len(added := np.setdiff1d(margin.history["time"], times)):
        with without_warnings():
            evaluated.append((added, values_at(added)))
    times, (*named, K_max, places) = merged()
    wall = shock.temperature(flaw, times)
    flaw = highest.flaw  # It has the source's measured front, if there is one.

    def temperature(place: Array | float) -> Array:
        return wall.stress(front_point(flaw, place)[0], flaw)

    peak_time = float(times[_peak_instant(K_max, temperature(places))])
    peak = at(peak_time)
    warn_where(peak.K_max is None, _NAMED_POINTS_ALONE.format)
    return Transient(
        times,
        shock.fluid(times),
        wall.stress(flaw.bottom, flaw),
        dict(zip(peak.points, named, strict=True)),
        K_max,
        peak_time,
        peak,
        {name: temperature(flaw.outline.points[name]) for name in peak.points},
        temperature(places),
        pressure.p if (pressure := shock.pressure_at(times)) else None,
        margin,
        shock,
        constant,
    )
