"""The values D that a correction takes from each solve; `wf.sources.atlas.correction` defines
them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from femref.atlas.corrections import CorrectionDomain
from femref.solving.analysis import BENDING
from wf.cracks.flaw import Flaw
from wf.cracks.frame import SIDES
from wf.cracks.geometry import Geometry
from wf.intensity.families import TRUE
from wf.loads.profile import Profile
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.atlas import interface
from wf.sources.atlas.correction import strength
from wf.sources.atlas.correction_range import cube_of
from wf.sources.atlas.places import POWERS, Places
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source
from wf.sources.values import PointValues, bending_columns
from wf.sources.variables import values_at

Parts = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Changes:
    """D [node, place, column] of each part at the nodes `cube` [axis, node], and their noise."""

    cube: Array
    parts: Parts
    noise: Array

    @classmethod
    def of(
        cls, domain: CorrectionDomain, solutions: Sequence[Solution], pairs: Sequence[Solution]
    ) -> Self:
        """Compare each solve with its pair of equal moduli, or else with the atlas's family."""
        places, geometries = Places(domain.body), [own.geometry for own in solutions]
        ratios = {
            **values_at(geometries, (*domain.body.axes, *domain.parameters)),
            "side": np.array([own.side == SIDES[1] for own in geometries]),
        }
        solved = _stacked([_of_solve(places, own) for own in solutions])
        count, atlas = solved["moments"].shape[-1], open_atlas().with_corrections(())
        plain = _stacked(
            [_of_solve(places, own) for own in pairs]
            or [_of_family(atlas, places, own, count) for own in geometries]
        )
        factor = solved["moments"][..., :1] / plain["moments"][..., :1]
        size = np.abs(plain["moments"][..., :POWERS] @ places.to_powers).max(axis=-1, keepdims=True)
        parts = {"moments": (solved["moments"] / factor - plain["moments"]) / size}
        parts["moments"][..., :1] = np.log(factor)
        if "jump" in solved:
            parts["jump"] = (solved["jump"] - plain.get("jump", 0)) / (factor * size)
        if "bending" in solved:
            parts["bending"] = np.log(solved["bending"] / plain["bending"])
        v = strength(domain.axes, ratios)
        parts = {name: part / v[:, None, None] for name, part in parts.items()}
        # Unless it cancels in a pair, the solver's error does not shrink with the correction.
        found = cls(cube_of(domain.axes, ratios), parts, 1 + 0 * v if pairs else 1 / np.abs(v))
        return found._with_mirror_images(domain, places)

    def _with_mirror_images(self, domain: CorrectionDomain, places: Places) -> Self:
        """Add the mirror image in the mid-plane of each crack that is buried in a plain plate."""
        symbols = [axis.symbol for axis in domain.axes]
        if "a/(t - d)" not in symbols:
            return self
        order, swapped = np.arange(len(symbols)), [symbols.index(s) for s in ("a/d", "a/(t - d)")]
        order[swapped] = swapped[::-1]
        is_new, moments = (
            np.abs(self.cube - self.cube[order]).max(axis=0) > 1e-5,
            self.parts["moments"],
        )
        return type(self)(
            np.hstack([self.cube, self.cube[order][:, is_new]]),
            {"moments": np.concatenate([moments, places.mirror(moments[is_new], True)])},
            np.append(self.noise, self.noise[is_new]),
        )


def on_cladding(geometry: Geometry) -> Profile:
    """Return a unit pressure on the cladding, for a wall of thickness 1."""
    clad = geometry.ratio("clad")
    return Profile([0, clad, clad, 1], [1, 1, 0, 0])


def _stacked(rows: Sequence[Parts]) -> Parts:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _of_solve(places: Places, solution: Solution) -> Parts:
    """Return a solve's values [place, column]."""
    assert solution.moments is not None
    geometry, stations = solution.geometry, places.stations
    if (clad := geometry.ratio("clad")) and len(stations):
        stations = interface.stations(clad / geometry.a_t)
    moments = [solution.moments.named(key) for key in places.keys]
    found = {
        "moments": np.array([*moments, *(solution.moments.at(stations) if len(stations) else ())])
    }
    if clad:
        angles = np.append(places.angles[: len(places.keys)], stations)
        flaw, step = Flaw.of(geometry), on_cladding(geometry)

        def from_moments(angle: float, own: Array) -> Array:
            values = PointValues(own[:POWERS] @ places.to_powers, moments=lambda count: own[:count])
            return TRUE.in_depth(angle, values, flaw, step).value

        resolved = np.array(list(map(from_moments, angles.tolist(), found["moments"])))
        found["jump"] = solution.loads["clad"].at(angles)[:, :1] - resolved[:, None]
    if bending_columns(places.body):
        found["bending"] = np.array([solution.loads[BENDING].named(key)[:1] for key in places.keys])
    return found


def _of_family(atlas: Source, places: Places, geometry: Geometry, count: int) -> Parts:
    """Return the atlas's values [place, column] for the same crack without its parameters."""
    reference = atlas.reference_of(replace(geometry, parameters=()))
    values = [reference.points[key] for key in places.keys]
    values += [reference.front(angle) for angle in places.stations if reference.front]
    found = {"moments": np.array([own.moments(count) for own in values if own.moments])}
    if bending_columns(places.body):
        found["bending"] = np.array([own.bending.G for own in values if own.bending])
    return found
