"""What a cracked body tells a growing front, and K on any fronts by the general mesher."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from femref.fem.simplex_assembly import SimplexAssembly
from femref.fracture.load_cases import solve_load_cases
from femref.growth.front import Front
from femref.growth.section import Section
from femref.meshing.general.free_crack import FreeCrack
from femref.meshing.general.part import CrackedPart
from femref.meshing.general.settings import general_settings
from femref.model import LoadCase
from femref.solving.general import with_extensions_of
from femref.solving.general_estimate import GeneralCheck
from femref.solving.part_loads import loaded_mesh
from femref.system import one_blas_thread
from wf.cracks.flaw import Flaw
from wf.cracks.rows import changed
from wf.errors import InputError
from wf.loads.base import Load
from wf.loads.cylinder import Pressure
from wf.numerics import Array

S_A_SPAN = 0.18
"""The mesher's coordinate s over the spline's parameter. It makes an element as long as a span."""
_POINTS_A_SPAN = 8
_STRESSES = "\0"
"""The name of the stresses on the crack among a model's loads, which no user's load has."""


@dataclass(frozen=True, eq=False)
class SolvedFronts:
    """K of each unit load, in the flaw's unit, at some `points` (sample, 2) of the fronts."""

    points: Array
    K: Array
    """[mode, load, sample], with mode I alone or with all three."""
    error: Array
    """[load, sample], of mode I."""
    mesher: str
    notes: Sequence[str] = ()


class CrackedBody(ABC):
    """A body under some unit `loads`, in which a crack that starts as the single `flaw` grows."""

    section: Section
    is_mirrored: bool
    """Whether only the half with z >= 0 is modelled."""
    period: float | None = None
    """The range of z round a wall in which the ends of a crack can meet."""

    def __init__(self, flaw: Flaw, loads: Sequence[Load], quality: str, threads: int) -> None:
        self.flaw, self.loads, self.quality, self.threads = flaw, loads, quality, threads

    def in_wall(self, points: Array) -> Array:
        """The depth x and the distance z of points (..., 2) of the plane."""
        return points

    def in_plane(self, points: Array) -> Array:
        """The inverse of `in_wall`."""
        return points

    def with_extent(self, front: Front, beside: Array | None = None) -> Front:
        """Widen a front's `depths` and `lengths` to hold its points, and a further (x, z)."""
        x, z = self.in_wall(front.points).T
        if self.period and not self.is_mirrored:  # Go on past the far side, and do not jump back.
            z = np.unwrap(z, period=self.period)
            z -= self.period * np.round((z.mean() - np.mean(front.lengths)) / self.period)
        x, z = np.append(x, front.depths), np.append(z, front.lengths)
        if beside is not None:
            x, z = np.append(x, beside[0]), np.append(z, beside[1])
        return replace(front, depths=(x.min(), x.max()), lengths=(z.min(), z.max()))

    def half_length(self, front: Front) -> float:
        """The c of a front's crack. One that reaches z = 0 in half a model is twice as long."""
        low, high = front.lengths
        is_half = self.is_mirrored or not self.flaw.component.is_symmetric_in_z
        c = high if is_half and low < 1e-6 * high else (high - low) / 2
        return min(c, (self.period or np.inf) / 2)

    def around(self, fronts: Sequence[Front]) -> Flaw:
        """A crack that spans the box round the fronts, on which a load can be checked."""
        first, grown = self.flaw, [self.with_extent(front) for front in fronts]
        depths, lengths = np.array([[own.depths, own.lengths] for own in grown]).swapaxes(0, 1)
        top, bottom = np.clip([depths.min(), depths.max()], 0, None) * first.t
        sizes = {"a": bottom, "c": np.abs(lengths).max() * first.t, "d": None}
        if top > 1e-6 * bottom:
            sizes |= {"a": (bottom - top) / 2, "d": (bottom + top) / 2, "shape_name": "buried"}
        return changed(first, {"shape_name": "surface", "is_long": False} | sizes)

    def surfaces_ahead(self, points: Array, hits: Array) -> np.ndarray:
        """Whether the rays from some points meet the "near" or the "far" surface, or an "edge"."""
        rise = (self.in_wall(hits) - self.in_wall(points))[:, 0]
        is_steep = np.abs(rise) > 0.7 * np.linalg.norm(hits - points, axis=1)
        return np.where(is_steep, np.where(rise > 0, "far", "near"), "edge")

    def is_opposite(self, point: Array) -> bool:
        """Whether a point of the plane is half a turn round the wall from the crack's centre."""
        return self.period is not None and abs(self.in_wall(point)[1]) > self.period / 4

    @abstractmethod
    def part(self, fronts: Sequence[Front]) -> CrackedPart:
        """The solid with these fronts, as `free_cracks` makes them, and its named loads."""

    @property
    def t(self) -> float:
        """The wall thickness in the unit of the `part`."""
        return 1.0

    def solve(self, fronts: Sequence[Front]) -> SolvedFronts:
        """Mesh the fronts with tetrahedra, and solve them with two degrees for the estimate."""
        settings = general_settings(self.quality, None, 1)
        mesh = loaded_mesh(self.part(fronts), settings)
        scale = self.coordinate_scale(fronts)
        stresses = LoadCase(lambda x, z: self.pressures(fronts, scale * x, scale * z))
        weights = self._of_named_loads(list(mesh.model.loads))
        named = zip(mesh.model.loads.items(), weights.T, strict=True)
        used = {name: case for (name, case), factors in named if factors.any()}
        model = replace(mesh.model, loads=used | {_STRESSES: stresses})
        with one_blas_thread, ThreadPoolExecutor(self.threads) as pool:
            assembly = SimplexAssembly(model)
            main = solve_load_cases(model, pool, assembly)
            lower = settings.degree - 1
            second = solve_load_cases(
                with_extensions_of(model, lower), pool, assembly.within(lower)
            )
        combination = np.hstack([weights[:, weights.any(axis=0)], np.eye(len(self.loads))])
        combination *= np.sqrt(float(self.flaw.t) / self.t) * self.flaw.units.K_factor
        K, check = (
            own.modes[..., -combination.shape[1] :] @ combination.T for own in (main, second)
        )
        error = GeneralCheck(settings).at_nodes(K[:, 0], check[:, 0])
        nodes = np.concatenate([front.nodes for front in model.fronts])
        points = model.mesh.points[nodes][:, ::2] / self.t
        return SolvedFronts(points, K.transpose(1, 2, 0), error.T, "general", mesh.notes)

    def pressures(self, fronts: Sequence[Front], x: Array, z: Array) -> Array:
        """The unit loads' pressures [..., load] on the crack's faces, at these x/t and z/t.

        A fluid's pressure acts on the faces from the time that any crack is open to the inside.
        """
        return self._on_faces(fronts, x, np.abs(z) if self.is_mirrored else z)

    def _on_faces(self, fronts: Sequence[Front], x: Array, z: Array) -> Array:
        """The same, where z is already that of the stresses."""
        inside = "far" if self.flaw.side == "outside" else "near"
        is_wetted, t = any(inside in front.opens for front in fronts), float(self.flaw.t)
        x, z = t * x, t * z

        def pressure(load: Load) -> Array:
            if isinstance(load, Pressure):
                dry = replace(load, faces=False).stress(x, self.flaw)
                return np.asarray(dry + load.p * (load.faces and is_wetted))
            return np.broadcast_to(load.on_face(x, z, self.flaw), x.shape)

        return np.stack([pressure(load) for load in self.loads], axis=-1)

    def coordinate_scale(self, fronts: Sequence[Front]) -> float:
        """The unit of x and z in a model's `crack_coordinates`, which keeps them near 1."""
        return max(abs(depth) for front in fronts for depth in front.depths)

    def _of_named_loads(self, names: list[str]) -> Array:
        """The factor [unit load, named load] with which each of the part's own loads acts."""
        weights = np.zeros((len(self.loads), len(names)))
        for row, load in zip(weights, self.loads, strict=True):
            for name, stress in load.named(self.flaw):
                if name not in names:
                    raise InputError(
                        f"this body has no load {name!r} for a free front; "
                        + (f"choose from {', '.join(names)}, or " if names else "")
                        + "give its stress with a profile"
                    )
                row[names.index(name)] += stress
        return weights


def is_even(load: Load, flaw: Flaw) -> bool:
    """Whether a stress is the same at z and at -z, wherever the crack may grow."""
    if load.split()[1] is None:
        return True
    t = float(flaw.t)
    x, z = np.meshgrid(np.linspace(0, t, 21), t * np.geomspace(1e-2, 1e2, 201))
    here, there = (load.on_face(x, way * z, flaw) for way in (1, -1))
    return bool(np.abs(here - there).max() <= 1e-6 * np.abs(here).max())


def free_cracks(
    fronts: Sequence[Front],
    placed: Callable[[Array], Array],
    load_coordinates: Callable[[Array, Array], tuple[Array, Array]],
    centre: Array | None = None,
    axes: Array | None = None,
) -> tuple[FreeCrack, ...]:
    """The mesher's cracks for some fronts, whose points are `placed` in the part's plane."""

    def sampled(front: Front) -> tuple[Array, Array]:
        points = placed(front.line(_POINTS_A_SPAN))
        points[-1] = points[0 if front.is_closed else -1]
        return np.linspace(0, S_A_SPAN * front.spans, len(points)), points

    groups = [[front] for front in fronts if front.is_closed]
    groups += filter(None, [[front for front in fronts if not front.is_closed]])
    frame = np.zeros(3) if centre is None else centre, np.eye(3) if axes is None else axes
    return tuple(FreeCrack(*frame, [*map(sampled, own)], load_coordinates) for own in groups)
