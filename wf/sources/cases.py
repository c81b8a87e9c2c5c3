"""The saved cases behind a table's rows: the true weight function, the front and the T-stress."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path

import numpy as np

from wf.cracks.geometry import Geometry
from wf.cracks.traced import Traced
from wf.errors import InputError
from wf.numerics import Array
from wf.solution.front import ContactNote, ellipse_factor
from wf.solution.record import ONE_SIDED
from wf.solution.solution import PRESSURES, Solution
from wf.sources.interpolation import interpolate, kink
from wf.sources.ranges import Nodes, Ratios, first
from wf.sources.values import PointValues, Reference, TStressValues, columns_of, ratios_of

_SAME_RATIO = 1e-5
_SAME_G = 1e-3
"""A table that went through a spreadsheet may have lost digits."""
_LEAST_OPENING = 0.25
"""Where G0 / f is below this fraction of Y0, G0 may be heading for zero, and cannot be a scale."""


@dataclass(eq=False)
class SavedCase:
    """A row's saved case, which is read when it is first needed and must agree with the row."""

    path: Path
    geometry: Geometry
    Y0: float | None
    """G0 at the main point."""
    loaded: Solution | None = None
    _moments: dict[float | str, Array] = field(default_factory=dict, repr=False)
    _values: dict[tuple[str, float], Array] = field(default_factory=dict, repr=False)

    @property
    def kink(self) -> Array:
        """The factor that Q's kink at a/c = 1 puts into G."""
        return _kink(ratios_of(self.geometry))

    @cached_property
    def is_there(self) -> bool:
        """Whether its weight function is at hand, as far as is known without reading it."""
        return self.path.is_file() if self.loaded is None else self.loaded.moments is not None

    @cached_property
    def solution(self) -> Solution:
        """The saved case, which is read on first use."""
        solution = self.loaded or Solution.load(self.path)
        stored, row = solution.geometry.to_dict(), self.geometry.to_dict()
        same = stored.keys() == row.keys() and all(
            math.isclose(a, row[k], rel_tol=_SAME_RATIO)
            if {type(a), type(row[k])} == {float}
            else a == row[k]
            for k, a in stored.items()
        )
        own = _main_G0(solution)
        name = next(iter(columns_of(self.geometry).values()))[0]
        if not same or not math.isclose(own, self.Y0 or 0, rel_tol=_SAME_G):
            raise InputError(
                f"{self.path} holds {solution.geometry} with {name} = {own:.6g}, and its row "
                f"in the table {self.geometry} with {name} = {self.Y0}; run the study again, or "
                "use the table alone with --method polynomial"
            )
        return solution

    @cached_property
    def size(self) -> float:
        """The saved case's G0 at the main point."""
        return _main_G0(self.solution)

    @property
    def notes(self) -> str:
        """The solver's warnings, less those of crack-face contact, which depends on the load."""
        solution = self.loaded or vars(self).get("solution")
        notes = [n for n in solution.warnings if not isinstance(n, ContactNote)] if solution else []
        return (
            f"the case {solution.geometry} warns: {' | '.join(notes)}" if solution and notes else ""
        )

    def moments(self, place: float | str) -> Array:
        """Return the weight function's moments at an angle, or those of the opening area."""
        if place not in self._moments:
            if (moments := self.solution.moments) is None:
                raise InputError(
                    f"{self.path} holds no weight function; run the study again with it, "
                    "or use --method polynomial"
                )
            own = (
                moments.named(place)
                if isinstance(place, str)
                else moments.at(self.own_place(place))[0]
            )
            self._moments[place] = own
        return self._moments[place]

    def values(self, load: str, place: float) -> Array:
        """Return G and its error as [2, column], under a named load or under the `PRESSURES`."""
        if (load, place) not in self._values:
            solution, angle = self.solution, self.own_place(place)
            estimate = solution.energy if load == PRESSURES else solution.loads[self._name(load)]
            G = self.converted(estimate.at(angle)) if load == PRESSURES else estimate.at(angle)
            self._values[load, place] = np.vstack([G, estimate.error_at(angle)])
        return self._values[load, place]

    def shear(self, load: str, place: float) -> Array:
        """Return modes II and III in one row. They are 0 if the case has none."""
        if modes := self.solution.shear.get(load and self._name(load)):
            G = np.vstack([mode.at(self.own_place(place)) for mode in modes])
            return (self.converted(G) if load == PRESSURES else G).ravel()
        return 0 * self.values(load, place).ravel()

    def own_place(self, place: float) -> float:
        """Return the angle of this case's front that corresponds to a place."""
        return place

    def converted(self, G: Array) -> Array:
        """Return this case's G0 to G4 as those of the load variable that the calculation uses."""
        return G

    def _name(self, load: str) -> str:
        """The load's name as it is stored. Its letter case matters only if two names share it."""
        names = self.solution.loads
        alike = [name for name in names if name.casefold() == load.strip().casefold()]
        if load not in names and len(alike) != 1:
            remedy = f"choose from {', '.join(map(repr, names))}" if names else "give a stress"
            raise InputError(f"{self.path} has no load named {load!r}; {remedy}")
        name = load if load in names else alike[0]
        if name in self.solution.provenance.get(ONE_SIDED, ()):
            raise InputError(
                f"the load {name!r} is not symmetric in z, and {self.path} holds its G on half of "
                "the front only; give that stress with --field, or in Python as a function"
            )
        return name


def with_cases(
    reference: Reference, cases: Sequence[SavedCase | None], nodes: Nodes, ratios: Ratios
) -> Reference:
    """Return the table's values with what its saved cases add, if they are all there."""
    known = [case for case in cases if case is not None]
    if not known:
        return reference
    between = BetweenCases(known, nodes, ratios, reference.main.G[..., :1])
    reference = replace(reference, notes=between.notes) if len(known) == len(cases) else reference
    if isinstance(outline := known[0].geometry.outline, Traced):
        reference = replace(reference, traced=outline)
    if len(cases) == 1 and known[0].loaded:
        reference = replace(reference, front=between.front, t_stress=between.t_stress)
    if len(known) == len(cases):
        reference = replace(reference, named_load=between.named_load)
    if absent := [case for case in cases if case is None or not case.is_there]:
        return replace(reference, lacks=absence(absent, len(cases)))
    return replace(
        reference,
        points={
            key: between.with_moments(values, reference.angles.get(key, key))
            for key, values in reference.points.items()
        },
        front=lambda angle: between.with_moments(between.front(angle), angle),
        t_stress=between.t_stress,
    )


def load_names(solutions: Iterable[object]) -> list[str]:
    """Return the named loads of some fits and tables' saved cases, which may be a user's."""
    names = []
    for solution in solutions:
        names += [load.name for load in getattr(solution, "loads", ())]
        names += load_names(getattr(solution, "members", ()))
        if case := next(iter(getattr(solution, "cases", ())), None):
            names += list(case.solution.loads) if case.loaded or case.is_there else []
    return list(dict.fromkeys(names))


def _main_G0(solution: Solution) -> float:
    return float(solution.named(next(iter(solution.geometry.outline.points)))[0])


def _kink(ratios: Ratios) -> Array:
    return kink(ratios["a_c"]) if "a_c" in ratios else np.ones(first(ratios).shape)


def absence(absent: list[SavedCase | None], rows: int) -> str:
    """Say why some of a table's rows have no weight function."""
    if absent[0] and absent[0].loaded:
        return "it was solved without the weight function"
    example = f", such as {absent[0].path}" if absent[0] else ""
    return f"the saved cases of {len(absent)} of its {rows} rows are missing{example}"


@dataclass(frozen=True, eq=False)
class BetweenCases:
    """The saved cases interpolated at some cracks. If all lie on rows, only those are read."""

    cases: Sequence[SavedCase]
    nodes: Nodes
    ratios: Ratios
    size: Array
    """[..., 1]: the table's G0 at the main point."""

    def with_moments(self, values: PointValues, angle: float | str) -> PointValues:
        """Add the moments. They are interpolated over G0, so that the table's G0 is kept."""

        def shape(count: int, case: SavedCase) -> Array:
            return case.moments(angle)[:count] / case.moments(angle)[0]

        @cache
        def moments(count: int) -> Array:
            if not self._is_surface_crack:
                over = self._interpolate(lambda case: case.moments(angle)[:count] / case.size)
                return over[0] * self.size
            if self._nearly_closes(float(angle), lambda case: case.moments(angle)):
                return self._signed(lambda case: case.moments(angle)[:count])[0]
            return self._interpolate(partial(shape, count))[0] * values.G[..., :1]

        return replace(values, moments=moments)

    def front(self, angle: float) -> PointValues:
        @cache
        def own(case: SavedCase) -> Array:
            return case.values(PRESSURES, angle)[0]

        def smooth(case: SavedCase) -> Array:
            G = own(case)
            return np.append(np.log(G[0] / case.kink), G / G[0])

        stated = self._stated(lambda case: case.values(PRESSURES, angle)[1])
        if not self._is_surface_crack:
            value, error = self._interpolate(
                lambda case: np.append(np.log(case.size / case.kink), own(case) / case.size)
            )
            G = self.size * value[..., 1:]
            return PointValues(G, stated + self.size * error[..., 1:] + np.abs(G) * error[..., :1])
        if self._nearly_closes(angle, own):
            G, error = self._signed(own)
            return PointValues(G, stated + error)
        value, error = self._interpolate(smooth)
        G0 = np.exp(value[..., :1]) * self._kink
        G = G0 * value[..., 1:]
        return PointValues(G, stated + G0 * error[..., 1:] + np.abs(G) * error[..., :1])

    def named_load(self, name: str, angle: float) -> tuple[Array, Array]:
        """Return G under a named load, and its error. It is interpolated over the main G0."""
        value, error = self._interpolate(lambda case: case.values(name, angle)[0] / case.size)
        stated = self._stated(lambda case: case.values(name, angle)[1] / case.size)
        G, error = value * self.size, (error + stated) * self.size
        return G[..., 0], (error + np.abs(G) * self._error_of_size)[..., 0]

    def shear(self, name: str, angle: float) -> Array:
        """Return modes II and III as [..., 2, column]."""
        modes = self._interpolate(lambda case: case.shear(name, angle) / case.size)[0] * self.size
        return modes.reshape(*modes.shape[:-1], 2, -1)

    @cached_property
    def _error_of_size(self) -> Array:
        return self._interpolate(lambda case: np.log(np.atleast_1d(case.size / case.kink)))[1]

    def t_stress(self, angle: float) -> TStressValues:
        def values(case: SavedCase) -> Array:
            return np.append(case.solution.V11(angle), case.solution.V33(angle))

        def errors(case: SavedCase) -> Array:
            return np.ravel([case.solution.t_stress[k].error_at(angle) for k in ("V11", "V33")])

        V, error = self._interpolate(values)
        shape = (*V.shape[:-1], 2, -1)
        error = error + self._stated(errors)
        nu = self.nodes.fixed.get("nu", self.cases[0].geometry.nu)
        return TStressValues(V.reshape(shape), error.reshape(shape), nu)

    def notes(self) -> np.ndarray:
        texts = np.array([case.notes for case in self.cases], dtype=object)
        nearest = np.maximum(self._rows, 0)
        if any(texts) and (self._rows < 0).any():
            from scipy.spatial import KDTree

            rows, own = (self.nodes.unit_cube(at) for at in (self.nodes.ratios, self._flat))
            nearest = KDTree(rows).query(own)[1]
        return texts[nearest].reshape(first(self.ratios).shape)

    @cached_property
    def _flat(self) -> Ratios:
        return {axis: ratio.ravel() for axis, ratio in self.ratios.items()}

    @cached_property
    def _rows(self) -> np.ndarray:
        return self.nodes.row_at(self._flat)

    @property
    def _kink(self) -> Array:
        return _kink(self.ratios)[..., None]

    @property
    def _is_surface_crack(self) -> bool:
        """Whether it is a surface crack. The others have G of either sign all along the front."""
        return self.cases[0].geometry.shape == Geometry.shape

    def _nearly_closes(self, angle: float, columns: Callable[[SavedCase], Array]) -> bool:
        """Whether G0, the first of the `columns`, is small or negative in a case that is needed."""
        on_rows = (self._rows >= 0).all()
        return any(
            columns(case)[0] / ellipse_factor(case.geometry.a_c, angle) < _LEAST_OPENING * case.size
            for case in ([self.cases[i] for i in np.unique(self._rows)] if on_rows else self.cases)
        )

    def _signed(self, columns: Callable[[SavedCase], Array]) -> tuple[Array, Array]:
        """Interpolate G that may have either sign, as a table's surface values are."""
        value, error = self._interpolate(lambda case: columns(case) / case.kink)
        return value * self._kink, error * self._kink

    def _interpolate(self, columns: Callable[[SavedCase], Array]) -> tuple[Array, Array]:
        """Each case's columns at the cracks, and the interpolation's error; both [..., column]."""
        if (self._rows >= 0).all():
            rows, which = np.unique(self._rows, return_inverse=True)
            value = np.array([columns(self.cases[row]) for row in rows])[which]
            error = np.zeros_like(value)
        else:
            table = np.array([columns(case) for case in self.cases])
            value, error = interpolate(self.nodes, table, self._flat)
        shape = (*first(self.ratios).shape, -1)
        return value.reshape(shape), error.reshape(shape)

    def _stated(self, errors: Callable[[SavedCase], Array]) -> Array:
        """The cases' estimated error: a row's on that row, and between rows the largest."""
        if (self._rows >= 0).all():
            return self._interpolate(errors)[0]
        return np.array([errors(case) for case in self.cases]).max(axis=0)
