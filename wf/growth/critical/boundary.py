"""The critical depth against the crack's length, and its picture with flaws on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.rows import changed, resized
from wf.drawing.style import new_figure, picture_format, rendered
from wf.errors import InputError
from wf.failure.criterion import Criterion
from wf.growth.critical.problem import CriticalProblem
from wf.growth.critical.result import LINEAR_ELASTIC, warn_if_plastic
from wf.growth.critical.size import SizeSearch
from wf.growth.evaluator import NAMED_POINTS_ALONE
from wf.loads.base import AnyLoad, as_load
from wf.numerics import Array, Mask, warn_where
from wf.output import as_csv, write
from wf.reading.files import FilePath
from wf.sources.chain import Sources

_LENGTHS = np.geomspace(0.05, 25, 72)
"""The values of c/t at which the critical depth is found."""
_PLASTIC = "not linear-elastic at this yield stress"


@dataclass(frozen=True, eq=False)
class Boundary:
    """For each half-length `c`, the smallest depth `a` at which K reaches the `toughness`.

    The source has the depths from `searched_from` to `searched_to`. `a` is inf if K stays below
    the toughness on them, and NaN if it is beyond it from the first. If a yield stress was given,
    `plastic` marks the cracks that linear-elastic fracture mechanics does not cover. With a
    `criterion`, `a` is where the crack reaches the failure assessment curve.
    """

    flaw: Flaw
    toughness: float
    c: Array
    a: Array
    searched_from: Array
    searched_to: Array
    plastic: Mask | None = None
    criterion: Criterion | None = None

    def csv(self) -> str:
        """The boundary as CSV, with a row for each length."""
        unit, rows = self.flaw.units.length, []
        plastic = np.zeros(len(self.c), bool) if self.plastic is None else self.plastic
        for c, a, low, high, is_plastic in zip(
            self.c, self.a, self.searched_from, self.searched_to, plastic, strict=True
        ):
            sizes = {"c": c, "a": a if np.isfinite(a) else None, "searched_from": low}
            row: dict[str, Any] = {
                f"{k} [{unit}]": v for k, v in (sizes | {"searched_to": high}).items()
            }
            note = "smaller than searched" if np.isnan(a) else "not reached" if a == np.inf else ""
            rows.append(
                row | {"note": "; ".join(filter(None, [note, _PLASTIC * bool(is_plastic)]))}
            )
        return as_csv(rows)

    def plot(
        self, path: FilePath, a: ArrayLike = (), c: ArrayLike = (), *, overwrite: bool = False
    ) -> None:
        """Draw it as .png, .svg or .pdf, with flaws of the depths `a` and the half-lengths `c`."""
        write(path, self.render(path, {"flaws": (a, c)}), overwrite=overwrite)

    def render(self, path: FilePath, flaws: dict[str, tuple[ArrayLike, ArrayLike]]) -> bytes:
        """The bytes of the picture, with up to three sets of flaws, each under its label."""
        figure, units, t = new_figure((8, 5.2)), self.flaw.units, float(self.flaw.t)
        halves = 1 + self.flaw.component.is_symmetric_in_z
        axes, length = figure.subplots(), halves * self.c
        edge = np.where(np.isnan(self.a), self.searched_from, np.minimum(self.a, self.searched_to))
        axes.set_facecolor("0.88")
        axes.fill_between([], [], color="0.88", label="outside the source")
        axes.fill_between(length, self.searched_from, edge, color="white")
        axes.fill_between(length, edge, self.searched_to, color="mistyrose", linewidth=0)
        line = np.where(np.isfinite(self.a), self.a, np.nan)
        label, basis = f"K reaches {self.toughness:g} {units.K}", LINEAR_ELASTIC
        if self.criterion:
            label, basis = "on the failure assessment curve", self.criterion.assessment_curve.name
        axes.plot(length, line, color="firebrick", label=label)
        if self.plastic is not None and self.plastic.any():
            marked = np.where(self.plastic, edge, np.nan)
            axes.plot(length, marked, color="orange", lw=7, alpha=0.5, zorder=1, label=_PLASTIC)
        axes.set_xscale("log")
        styles = (("o", "tab:blue"), ("X", "firebrick"), ("s", "0.4"))
        lengths = np.concatenate([length[-1:], *(np.ravel(c) * halves for _, c in flaws.values())])
        longest = lengths[np.isfinite(lengths)].max()
        for (label, (a, c)), (marker, colour) in zip(flaws.items(), styles, strict=False):
            if np.size(a):
                place = np.minimum(halves * np.asarray(c, float), longest)
                label += " (long ones at the right edge)" * bool(np.isinf(c).any())
                axes.plot(place, a, marker, color=colour, markersize=5, label=label, clip_on=False)
        axes.margins(x=0)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(
            xlabel=f"{'whole length 2c' if halves == 2 else 'length c'} [{units.length}]",
            ylabel=f"{'depth' if self.flaw.d is None else 'half-height'} a [{units.length}]",
            ylim=(0, t if self.flaw.d is None else t / 2),
            title=f"The smallest critical crack of each length\n({basis})",
        )
        axes.title.set_fontsize("medium")
        axes.grid(alpha=0.3, which="both")
        figure.legend(loc="outside lower center", ncols=2, fontsize="small", frameon=False)
        return rendered(figure, picture_format(path))


def critical_boundary(
    flaw: Flaw,
    load: AnyLoad,
    toughness: float | Criterion,
    source: Sources | None = None,
    *,
    method: str | None = None,
    yield_stress: float | None = None,
) -> Boundary:
    """The critical depth at each length, in the wall of one `flaw`, whose a and c are not used.

    With a `yield_stress`, the cracks that linear-elastic fracture mechanics does not cover are
    marked, and give a warning. A `wf.Criterion` may take the place of the toughness.
    """
    criterion = toughness if isinstance(toughness, Criterion) else None
    is_array = np.shape(toughness) or np.ndim(yield_stress)  # type: ignore[arg-type]
    if not isinstance(flaw, Flaw) or flaw.shape or as_load(load).shape or is_array:
        raise InputError("a boundary is for one wall, one load and one toughness; give one of each")
    if not flaw.has_depth:
        raise InputError("a through crack has one size, and no boundary; ask for its critical size")
    t = np.full(_LENGTHS.shape, flaw.t)
    cracks = changed(flaw, {"t": t, "c": t * _LENGTHS, "is_long": False})
    problem = CriticalProblem(cracks, [load], toughness, yield_stress, source, method)
    if criterion:  # The longest cracks may be beyond the range of the reference stress.
        is_in = criterion.covers(changed(problem.flaw, {"a": 1e-6 * t}))
        cracks = resized(problem.flaw, is_in) if is_in.any() else cracks
        problem = CriticalProblem(cracks, [load], toughness, yield_stress, source, method)
    search = SizeSearch(problem, "c")
    if not len(rows := problem.all[search.is_covered]):
        raise InputError(
            f"no crack in this wall is covered{problem.evaluator.range_text}; give a study"
        )
    problem.check(rows, search.flaw(rows, search.low[rows]), problem.factors[0][:, rows])
    warn_where(not problem.evaluator.has_front, NAMED_POINTS_ALONE.format)
    a = np.where(search.size == search.low, np.nan, np.nan_to_num(search.size, nan=np.inf))
    c, a, low, high = (column[rows] for column in (cracks.c, a, search.low, search.high))
    # Where the limit is never reached, the deepest crack stands for that verdict.
    found, plastic = search.flaw(rows, np.fmin(search.size, search.high)[rows]), None
    if problem.yield_stress is not None:
        plastic = warn_if_plastic(found, problem.toughness[rows], problem.yield_stress[rows], True)
    if criterion:
        problem.on_diagram(rows, found, problem.factors[0][:, rows], a != np.inf)
    return Boundary(flaw, float(problem.toughness[0]), c, a, low, high, plastic, criterion)
