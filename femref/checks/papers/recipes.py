"""How a paper's table is made: from which study, and by which function of its results."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import wf
from femref.checks.papers.tables import Entry, Keys
from femref.study import Results, Study, read_study
from femref.study.definition.beside import NAMES, published_values
from wf.cracks.geometry import Geometry, Point
from wf.numerics import FaceContactWarning
from wf.solution.front import POINTS
from wf.solution.solution import Solution

STUDIES = Path(__file__).parent / "studies"
NEGATIVE_K = "A negative K holds only as a part of a sum of loads that opens the crack."
LETTERS: dict[Point, str] = {"deepest": "A", "surface": "B"}


@dataclass(frozen=True)
class Recipe:
    """One table. Its `study` is the name of a file in `studies/`, or a function that makes one.

    `entries` is called with that study's results, or with nothing if the table needs no study.
    """

    title: str
    study: str | Callable[[], Study] | None
    entries: Callable[..., Iterable[Entry]]
    notes: tuple[str, ...] = ()
    in_percent: bool = True
    needs_fit: bool = False

    @property
    def folder(self) -> str:
        """The name of the study's folder, which the tables of one study share."""
        return str(getattr(self.study, "__name__", self.study)).replace("_", "-")

    def read(self) -> Study:
        """Return the study."""
        study = self.study
        assert study is not None
        return read_study(STUDIES / f"{study}.toml") if isinstance(study, str) else study()


@dataclass(frozen=True)
class Paper:
    """A paper, and the recipe of each of its tables by name."""

    citation: str
    tables: Mapping[str, Recipe]


def keys_of(geometry: Geometry, *names: str) -> Keys:
    """Return the named ratios of a crack."""
    return {name: getattr(geometry, name) for name in names}


def points_of(geometry: Geometry) -> list[Point]:
    """Return the deepest point, and the surface point if the crack has one."""
    return list(LETTERS)[: 1 if geometry.is_long else 2]


def coefficient(solution: Solution, point: Point, n: int) -> tuple[float, float]:
    """Return G_n at a point, and its estimated error."""
    return float(solution.G(POINTS[point])[0, n]), float(solution.error(POINTS[point])[0, n])


def flaw_of(g: Geometry) -> wf.Flaw:
    """Return the crack in a wall of unit thickness."""
    return wf.Flaw(crack=g.crack, side=g.side, t=1, ri=g.ri_t, a=g.a_t, c=g.c_t)


def unit_of(flaw: wf.Flaw) -> float:
    """Return the K that has a G of 1 under a unit stress."""
    return float(math.sqrt(math.pi * flaw.a / flaw.Q) * flaw.units.K_factor)


def normalised(
    geometry: Geometry, load: Any, source: wf.Source, point: Point, method: str = "fe"
) -> tuple[float, float | None]:
    """Return K / sqrt(pi a / Q) by one of `wf`'s methods, and its estimated error.

    The table itself shows a negative K and an approximate method's error, so neither gives a
    warning.
    """
    flaw = flaw_of(geometry)
    ignored = FaceContactWarning if method == "fe" else wf.AccuracyWarning
    with warnings.catch_warnings(action="ignore", category=ignored):
        result = wf.sif(flaw, load, source, method=method)
    K, error = getattr(result, f"K_{point}"), getattr(result, f"error_{point}")
    return K / unit_of(flaw), None if error is None else error / unit_of(flaw)


def beside(source: str | None, crack: str, *keys: str) -> Callable[[Results], Iterator[Entry]]:
    """Make a table of Y0, Y1, F0 and F1 for one type of crack, beside a published source."""

    def entries(results: Results) -> Iterator[Entry]:
        for solution in results.solutions():
            if (g := solution.geometry).crack == crack:
                paper = published_values(source, g) if source else {}
                places = ((point, n) for point in points_of(g) for n in (0, 1))
                for name, place in zip(NAMES, places, strict=False):
                    ours = coefficient(solution, *place)
                    yield Entry(keys_of(g, *keys), name, *ours, paper.get(name))

    return entries
