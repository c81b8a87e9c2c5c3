"""What a family stores of each solve, over the factors that are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from femref.atlas.sampling import borrows_the_plate, is_symmetric
from femref.solving.analysis import BENDING
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.atlas.domain import COVERS, Domain
from wf.sources.atlas.places import Places
from wf.sources.values import bending_columns


@dataclass(frozen=True, eq=False)
class Samples:
    """The first axis of each array is the solve, but for the `cube` [axis, solve]."""

    cube: Array
    log_size: Array
    parts: dict[str, Array]
    """[solve, place, ...] over the scale, by their names in the file."""
    bars: dict[str, Array]
    """The solves' error bars of each part. Those of the moments are of G0 to G4."""

    @classmethod
    def of(cls, domain: Domain, solutions: Sequence[Solution]) -> Self:
        places = Places(domain.body)
        sizes, parts, bars = zip(*(_sample(places, s) for s in solutions), strict=True)
        cube = domain.cube(ratios_in(domain, [solution.geometry for solution in solutions]))
        samples = cls(cube, np.log(sizes), _stacked(parts), _stacked(bars))
        if not (is_symmetric(domain) or borrows_the_plate(domain)):
            return samples
        is_flat = np.array([solution.geometry.ri_t is None for solution in solutions])
        return samples._with_mirror_images(domain, is_flat)

    def some(self, solves: np.ndarray) -> Self:
        parts, bars = ({k: v[solves] for k, v in own.items()} for own in (self.parts, self.bars))
        return type(self)(self.cube[:, solves], self.log_size[solves], parts, bars)

    def _with_mirror_images(self, domain: Domain, is_flat: np.ndarray) -> Self:
        """Of the buried cracks in a plate. Each follows its original."""
        places, order = Places(domain.body), np.arange(len(self.cube))
        covers = np.flatnonzero([axis.name in COVERS for axis in domain.axes])
        order[covers] = covers[::-1]
        is_new = is_flat & (np.abs(self.cube - self.cube[order]).max(axis=0) > 1e-5)
        kept = np.column_stack([np.ones_like(is_new), is_new])
        growth = places.mirror(self.parts["moments"], True)[:, :1, :1]

        def both(own: Array, image: Array) -> Array:
            return np.stack([own, image], axis=1)[kept]

        parts, bars = (
            {
                name: both(v, places.mirror(v, signed and name == "moments") / growth)
                for name, v in own.items()
            }
            for own, signed in ((self.parts, True), (self.bars, False))
        )
        log_size = both(self.log_size, self.log_size + np.log(growth[:, 0]))
        return type(self)(both(self.cube.T, self.cube[order].T).T, log_size, parts, bars)


def _stacked(rows: Sequence[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def ratios_in(domain: Domain, geometries: Sequence[Geometry]) -> dict[str, Array]:
    """A plate has an endless radius."""
    return {
        name: np.array([getattr(geometry, name) or np.inf for geometry in geometries])
        for name in (*domain.body.axes, "nu")
    }


def _sample(places: Places, solution: Solution) -> tuple[Array, dict[str, Array], dict[str, Array]]:
    assert solution.moments is not None
    a_c, keys, stations = np.array([solution.geometry.a_c]), places.keys, places.stations
    size = solution.named(keys[0])[0] / places.scale(np.ones(1), a_c, places.angles[0])
    names = [*keys, *[""] * len(stations)]
    scales = np.array(
        [places.scale(size, a_c, *at) for at in zip(places.angles, names, strict=True)]
    )
    moments = [solution.moments.named(key) for key in keys]
    errors = [solution.named_error(key) for key in keys]
    if len(stations):
        moments += list(solution.moments.at(stations))
        errors += list(solution.error(stations))
    parts, bars = {"moments": moments / scales}, {"moments": errors / scales}
    if bending_columns(places.body):
        bent = solution.loads.get(BENDING, solution.energy)  # In the plate's limit it is uniform.
        parts["bending"] = [bent.named(key)[:1] for key in keys] / scales
        bars["bending"] = [bent.named_error(key)[:1] for key in keys] / scales
    if solution.t_stress:
        both, angles = [solution.t_stress[name] for name in ("V11", "V33")], places.t_stress_angles
        parts["t-stress"] = np.stack([V.at(angles) for V in both], axis=1) / size
        bars["t-stress"] = np.stack([V.error_at(angles) for V in both], axis=1) / size
    return size, parts, bars
