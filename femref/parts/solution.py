"""K along the cracks of a part, as numbers, as text and as files."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femref.meshing.general.cracks import PlaneCrack
from femref.meshing.general.part import CrackedPart
from femref.solving.part import SolvedPart
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.numerics import Array, finite_array
from wf.output import as_text, two_digits
from wf.solution import storage, summary
from wf.solution.front import ContactNote, free_ends
from wf.solution.record import PRESSURES
from wf.solution.solution import Solution

FORMAT = 1
MODES = ("I", "II", "III")


def intensity(front: Solution, load: str, angles: ArrayLike) -> Array:
    """(2, angle, mode): K of a named load in MPa m^0.5, and its estimated error."""
    geometry = front.geometry
    assert geometry.part is not None
    if load not in front.loads:
        raise InputError(
            f"the load {load!r} is unknown; the model has {', '.join(front.loads) or 'none'}"
        )
    modes = [front.loads[load], *front.shear.get(load, ())]
    G = np.array([[own.at(angles)[:, 0], own.error_at(angles)[:, 0]] for own in modes])
    G = np.pad(G.transpose(1, 2, 0), [(0, 0), (0, 0), (0, len(MODES) - len(modes))])
    return G * np.sqrt(np.pi * geometry.a_t * geometry.part.t * 1e-3 / geometry.Q)


def closing_warnings(front: Solution) -> list[str]:
    """Warn of each load whose K_I is negative somewhere, by more than its error."""
    angles = front.geometry.outline.round_angles()
    return [
        ContactNote(
            f"K_I is negative under the load {name!r}: the faces would touch, so it holds only as "
            "a part of a sum of loads that opens the crack"
        )
        for name, load in front.loads.items()
        if (load.at(angles) + 2 * load.error_at(angles) < 0).any()
    ]


def check_on_fronts(cracks: Sequence[Sequence[Geometry]], angles: ArrayLike) -> Array:
    """The angles as an array, if each is on a front of some crack."""
    values = np.atleast_1d(finite_array("angles", angles))
    if values.ndim != 1 or not len(values):
        raise InputError(f"angles = {angles!r} must be a list of degrees, such as 22.5,45")
    arcs = [front.arc for fronts in cracks for front in fronts if front.arc]
    for angle in (angle for angle in values if not any(arc.holds(angle) for arc in arcs)):
        spans = " or ".join(dict.fromkeys(f"{arc.start:g} to {arc.end:g}" for arc in arcs))
        raise InputError(f"angle = {angle:g} is on no front; give {spans} degrees")
    return values


def case_paths(path: str | Path, cracks: Sequence[Sequence[Geometry]]) -> list[Path]:
    """Where each front is saved: `path` itself, or as in `case-crack2-front1.json`.

    A path that cannot be written, or whose file would be a loss, is refused.
    """
    path, paths = Path(path), []
    for k, fronts in enumerate(cracks, 1):
        for n, front in enumerate(fronts, 1):
            label = f"-crack{k}" * (len(cracks) > 1) + f"-front{n}" * (len(fronts) > 1)
            paths.append(path.parent / f"{path.stem}{label}{path.suffix}")
            storage.check_target(paths[-1], front)
    return paths


@dataclass(frozen=True, eq=False, repr=False)
class CrackSolution:
    """One crack of a part. Its angles are in degrees, from `along` towards `depth`."""

    fronts: Sequence[Solution]
    """A solution for each arc of its ellipse that lies in the body. Most cracks have one."""
    ellipse: PlaneCrack
    unit: tuple[str, float]

    @property
    def angles(self) -> Array:
        """Round angles along its fronts, with their ends."""
        return np.concatenate([own.geometry.outline.round_angles() for own in self.fronts])

    def K(self, load: str, angles: ArrayLike | None = None) -> Array:
        """K_I, K_II and K_III of a load case in MPa m^0.5, a row an angle."""
        return np.vstack([intensity(own, load, at)[0] for own, at in self._places(angles)])

    def error(self, load: str, angles: ArrayLike | None = None) -> Array:
        """The estimated absolute error of each value of `K(load, angles)`."""
        return np.vstack([intensity(own, load, at)[1] for own, at in self._places(angles)])

    def G(self, angles: ArrayLike | None = None) -> Array:
        """G0 to G4 in mode I, a row an angle."""
        return np.vstack([own.G(at) for own, at in self._places(angles)])

    def points(self, angles: ArrayLike | None = None) -> Array:
        """The points of the front in the part's coordinates and the model's unit."""
        plane = self.ellipse.curve(np.radians([at for _, at in self._places(angles)]))
        return (self.ellipse.in_space(plane) / self.unit[1]).round(9) + 0.0

    def holds(self, angle: float) -> bool:
        """Whether one of its fronts passes through an angle."""
        return self._front_at(angle) is not None

    def to_dict(self, angles: ArrayLike | None = None) -> dict[str, Any]:
        """Its object in `cracks`. An angle that is on none of its fronts has null values."""
        asked = self.angles if angles is None else np.atleast_1d(finite_array("angles", angles))
        held, first = [at for at in asked.tolist() if self.holds(at)], self.fronts[0]

        def listed(rows: Iterator[Any]) -> list[Any]:
            found = dict(zip(held, rows, strict=True))
            return [found[at].tolist() if at in found else None for at in asked.tolist()]

        def by_load(values: Any) -> dict[str, Any]:
            return {
                name: {
                    m: listed(values(name, at)[0, k] for at in held) for k, m in enumerate(MODES)
                }
                for name in first.loads
            }

        return {
            "angles": asked.tolist(),
            "K": by_load(self.K),
            "error": by_load(self.error),
            "points": listed(self.points(at)[0] for at in held),
            "G": listed(self.G(at)[0] for at in held),
            "fronts": [own.to_dict(self._on(own, held) or None) for own in self.fronts],
        }

    def to_text(self, angles: ArrayLike | None = None) -> str:
        """For each front, K of each load case; and G0 to G4 if there is none, or a T-stress."""
        texts = []
        for front in self.fronts:
            shape, ends = front.geometry.outline, free_ends(front.geometry)
            at = self._on(front, shape.round_angles() if angles is None else np.atleast_1d(angles))
            if not at:
                texts.append(f"None of the angles is on the {front.geometry.arc}.")
                continue
            if not front.loads or front.t_stress:
                texts.append(front.to_text(at))
            else:
                texts.append(summary.heading(front))
            names = [
                label for label, *_ in summary.rows(front.energy.values, _unwrapped(front, at))
            ]
            texts += [self._table(front, load, at, names) for load in front.loads]
            if front.loads and set(ends) & set(_unwrapped(front, at)):
                texts.append(textwrap.fill(f"* {shape.end_rule.note}", 96, subsequent_indent="  "))
        return "\n\n".join(texts)

    def __repr__(self) -> str:
        return self.to_text()

    def _table(self, front: Solution, load: str, angles: list[float], names: list[str]) -> str:
        modes = MODES if front.shear.keys() & {load, PRESSURES} else MODES[:1]
        rows = [
            {"angle": name, **{axis: f"{x:.6g}" for axis, x in zip("xyz", point, strict=True)}}
            | {f"K_{m}": f"{K[k]:z#.5g} +-{two_digits(error[k])}" for k, m in enumerate(modes)}
            for name, point, K, error in zip(
                names, self.points(angles), *intensity(front, load, angles), strict=True
            )
        ]
        unit = "inches" if self.unit[0] == "in" else self.unit[0]
        title = f"Load {load}: K in MPa m^0.5, at points in {unit}"
        title += "; K_II and K_III are 0 by symmetry" * (len(modes) == 1)
        return f"{title}\n{as_text(rows, list(rows[0])).rstrip()}"

    def _front_at(self, angle: float) -> Solution | None:
        return next(
            (f for f in self.fronts if f.geometry.arc and f.geometry.arc.holds(angle)), None
        )

    def _on(self, front: Solution, angles: Any) -> list[float]:
        return [float(angle) for angle in angles if self._front_at(angle) is front]

    def _places(self, angles: ArrayLike | None) -> list[tuple[Any, float]]:
        fronts = [[own.geometry for own in self.fronts]]
        values = check_on_fronts(fronts, self.angles if angles is None else angles)
        return [(self._front_at(angle), angle) for angle in values.tolist()]


def _unwrapped(front: Solution, angles: list[float]) -> Array:
    assert front.geometry.arc is not None
    return front.geometry.arc.unwrapped(angles)


@dataclass(frozen=True, eq=False, repr=False)
class PartSolution:
    """What `femref.solve` returns for a `Model`."""

    part: CrackedPart
    solved: SolvedPart
    source_text: str = ""

    @cached_property
    def cracks(self) -> list[CrackSolution]:
        """The results of each crack, in the model's order."""
        pairs = zip(self.solved.cracks, self.part.cracks, strict=True)
        return [CrackSolution(fronts, ellipse, self.part.unit) for fronts, ellipse in pairs]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each warning once. One that concerns only some of several cracks names them."""
        owners: dict[str, dict[str, None]] = {}
        for k, fronts in enumerate(self.solved.cracks, 1):
            for note in (note for front in fronts for note in front.warnings):
                owners.setdefault(note, {})[f"crack {k}"] = None
        return tuple(
            note
            if len(own) == len(self.cracks) or all(name in note for name in own)
            else f"{', '.join(own)}: {note}"
            for note, own in owners.items()
        )

    @property
    def provenance(self) -> dict[str, Any]:
        """The options, the mesh settings and the versions that gave these values."""
        return dict(self.solved.cracks[0][0].provenance)

    def K(self, load: str, angles: ArrayLike | None = None) -> Array:
        """K_I, K_II and K_III of the only crack in MPa m^0.5, a row an angle."""
        if len(self.cracks) > 1:
            raise InputError(f"the part has {len(self.cracks)} cracks; choose one, as cracks[0].K")
        return self.cracks[0].K(load, angles)

    def missed(self, angles: ArrayLike | None) -> list[str]:
        """A warning for each crack that lacks some angles which another one has."""
        asked = [] if angles is None else check_on_fronts(self._geometries, angles).tolist()
        return [
            f"crack {k} has no front at {', '.join(lacking)} degrees, and so no values there"
            for k, crack in enumerate(self.cracks, 1)
            if (lacking := [f"{angle:g}" for angle in asked if not crack.holds(angle)])
        ]

    def to_dict(self, angles: ArrayLike | None = None) -> dict[str, Any]:
        """The object that `femref solve MODEL.toml --json` prints."""
        angles = self._checked(angles)
        return {
            "format": FORMAT,
            "part": self.part.name,
            "unit": self.part.unit[0],
            "cracks": [crack.to_dict(angles) for crack in self.cracks],
            "dofs": self.solved.cracks[0][0].dofs,
            "warnings": [*self.warnings, *self.missed(angles)],
            "provenance": self.provenance,
        }

    def to_text(self, angles: ArrayLike | None = None) -> str:
        """The tables that `femref solve MODEL.toml` prints."""
        return "\n\n".join(crack.to_text(self._checked(angles)) for crack in self.cracks)

    def save(self, path: str | Path) -> list[Path]:
        """Write a saved case for each front, and return their paths.

        One front is written to `path`. Several get names such as `case-crack2-front1.json`.
        """
        paths = case_paths(path, self._geometries)
        fronts = (front for own in self.solved.cracks for front in own)
        for front, own in zip(fronts, paths, strict=True):
            front.save(own)
        return paths

    def write_report(self, path: str | Path, angles: ArrayLike | None = None) -> None:
        """Write one HTML page with the part, its mesh, and K along each front."""
        from femref.export.part_report import write_part_report

        write_part_report(path, self.part, self.solved, self._checked(angles), self.source_text)

    def __repr__(self) -> str:
        return self.to_text()

    @property
    def _geometries(self) -> list[list[Geometry]]:
        return [[front.geometry for front in fronts] for fronts in self.solved.cracks]

    def _checked(self, angles: ArrayLike | None) -> Array | None:
        return None if angles is None else check_on_fronts(self._geometries, angles)
