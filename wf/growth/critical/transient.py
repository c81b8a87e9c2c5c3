"""K against time in a thermal shock."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.drawing.style import new_figure, picture_format, rendered
from wf.errors import InputError, require
from wf.growth.probe import quiet
from wf.intensity.result import Result
from wf.intensity.sif import sif
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.shock import ThermalShock
from wf.numerics import Array
from wf.output import as_csv, write
from wf.reading.files import FilePath
from wf.sources.base import Source

_AROUND_PEAK = 9
_INSTANTS_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class Transient:
    """K at each of the `times`, in seconds: at the named `points`, and the largest on the front.

    `peak` is what `wf.sif` gives at `peak_time`, when K is largest. `fluid` is the fluid's
    temperature, and `tip` the wall's at the crack's deepest point.
    """

    times: Array
    fluid: Array
    tip: Array
    points: dict[str, Array]
    K_max: Array
    peak_time: float
    peak: Result

    @property
    def K_peak(self) -> float:
        """The largest K at any time."""
        return float(self.K_max.max())

    def to_dict(self) -> dict[str, Any]:
        """The keys of `wf shock --json`."""
        peak, at = self.peak, int(np.argmax(self.K_max))
        values = {"K_peak": self.K_peak, "peak_time": self.peak_time, "angle": peak.angle_max}
        values |= {"error": peak.error_max, "peak_tip_temperature": float(self.tip[at])}
        names = {"unit": peak.unit, "method": peak.method, "source": peak.source}
        return values | names | {name: column.tolist() for name, column in self._columns().items()}

    def csv(self) -> str:
        """A row for each time."""
        columns, unit = self._columns(), f" [{self.peak.unit}]"
        names = [n + unit * n.startswith("K_") + " [s]" * (n == "time") for n in columns]
        rows = zip(*columns.values(), strict=True)
        return as_csv([dict(zip(names, row, strict=True)) for row in rows])

    def plot(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Draw the temperatures and K against time, as .png, .svg or .pdf."""
        write(path, self.render(path), overwrite=overwrite)

    def render(self, path: FilePath) -> bytes:
        """The content of that file."""
        figure = new_figure((8, 6.5))
        heat, K = figure.subplots(2, sharex=True)
        heat.plot(self.times, self.fluid, label="fluid")
        heat.plot(self.times, self.tip, label="wall at the crack's tip")
        for name, values in self.points.items():
            K.plot(self.times, values, label=name)
        K.plot(self.times, self.K_max, ":", color="0.2", label="anywhere on the front")
        peak = f"peak: {self.K_peak:.4g} after {self.peak_time:.4g} s"
        K.plot(self.peak_time, self.K_peak, "o", color="firebrick", label=peak)
        change = np.abs(self.K_max - self.K_max[-1])
        end = self.times[np.flatnonzero(change >= 0.02 * change.max())[-1]] or self.times[-1]
        heat.set(ylabel="temperature", title="Thermal shock")
        K.set(xlabel="time [s]", ylabel=f"K [{self.peak.unit}]", xlim=(self.times[0], end))
        for axes in (heat, K):
            axes.legend(fontsize="small")
        return rendered(figure, picture_format(path))

    def _columns(self) -> dict[str, Array]:
        columns = {"time": self.times, "fluid_temperature": self.fluid, "tip_temperature": self.tip}
        return columns | {f"K_{name}": K for name, K in self.points.items()} | {"K_max": self.K_max}


def shock_response(
    flaw: Flaw,
    shock: ThermalShock,
    source: Source | None = None,
    *,
    steady: AnyLoad | None = None,
    method: str | None = None,
    extrapolate: bool = False,
) -> Transient:
    """K of one crack against time, under a thermal shock on top of any `steady` load."""
    require("shock", shock, ThermalShock, "a wf.ThermalShock")
    times, held = shock.instants(flaw), None if steady is None else as_load(steady)
    if flaw.shape or (held and held.shape):
        raise InputError(
            "K against time is for one crack and one steady load; for several, give wf.sif the "
            "array of loads shock.stress(flaw, times)"
        )

    def at(times: Any) -> Result:
        stress: Load = shock.stress(flaw, times)
        load = stress + held if held else stress
        return sif(flaw, load, source, method=method, extrapolate=extrapolate)

    def rows(times: Array) -> Array:
        results = map(at, np.array_split(times, -(-len(times) // _INSTANTS_AT_ONCE)))
        found = [[*r.points.values(), *[r.K_max] * (r.K_max is not None)] for r in results]
        K = np.hstack([np.array(part) for part in found])
        return np.vstack([K[: len(flaw.outline.points)], K.max(axis=0)])

    with quiet():
        K = rows(times)
        for _ in range(2):
            i = int(np.argmax(K[-1]))
            near = np.linspace(times[max(i - 1, 0)], times[: i + 2][-1], _AROUND_PEAK)
            times, kept = np.unique(np.append(times, near), return_index=True)
            K = np.hstack([K, rows(near)])[:, kept]
    peak_time = float(times[np.argmax(K[-1])])
    peak = at(peak_time)
    tip = shock.temperature(flaw, times).stress(flaw.bottom, flaw)
    points = dict(zip(peak.points, K, strict=False))
    return Transient(times, shock.fluid(times), tip, points, K[-1], peak_time, peak)
