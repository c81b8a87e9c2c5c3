"""Building one correction: solve its nodes, fit the series, and validate them on other cracks.

`wf.sources.atlas.correction` defines the values D that are fitted. The regression and the
compression into modes are those of a family.
"""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from femref.atlas import checking
from femref.atlas.corrections import CorrectionDomain
from femref.atlas.family import FamilyArchive, cases_at
from femref.atlas.fitting import Arrays, error_terms, log_of_mean
from femref.atlas.gaussian_process import GaussianProcess
from femref.atlas.modes import ColumnGroup, Modes
from femref.atlas.recipes import CorrectionRecipe
from femref.solving.results import versions
from femref.study.adaptive import Sampler
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.atlas import series
from wf.sources.atlas.correction import FORMAT, CorrectionFile, strength
from wf.sources.atlas.correction_range import cube_of
from wf.sources.atlas.places import POWERS, Places
from wf.sources.atlas.source import open_atlas
from wf.sources.ranges import Ratios
from wf.sources.variables import values_at

_TOLERANCE = 3e-4
"""The error in D that each truncation, of modes or of terms, may add."""
_WEIGHT_OF_STATIONS, _WEIGHT_OF_HIGH_MOMENTS = 0.4, 0.15
_COVERED = 0.975
"""The fraction of the leave-one-out errors that the estimates bound."""
_LARGEST_SCALE = 4
"""Validation may enlarge the estimates up to about this factor, and never reduces them."""


@dataclass(frozen=True, eq=False)
class _Changes:
    """The values D [node, place, moment] at the nodes `cube` [axis, node], and their noise."""

    cube: Array
    values: Array
    noise: Array


def build(recipe: CorrectionRecipe, sampler: Sampler) -> tuple[FamilyArchive, str]:
    """Return the content of a correction's file, and the acceptance criteria that it misses."""
    domain, places = recipe.domain, Places(recipe.domain.body)
    solutions = sampler.solve_apart(cases_at(domain.nodes(recipe.nodes), recipe.node_options))
    about = {"format": FORMAT, **recipe.about, "versions": versions()}
    about["revision"] = min(solution.provenance["revision"] for solution in solutions)
    arrays = _fitted(places, _changes(domain, places, solutions))

    sampler.say(f"{recipe.family}: validating {len(solutions)} nodes' series")
    geometries = domain.random_geometries(recipe.checks, recipe.seed)
    direct = sampler.solve_apart(cases_at(geometries, recipe.validation_options))
    scale = 1.0
    while True:
        archive = FamilyArchive(about, arrays | {"error": _scaled(arrays["error"], scale)})
        errors = _compared(places, archive, direct)
        covered = min(np.mean(np.abs(own[..., 0]) <= own[..., 1]) for own in errors.values())
        if covered >= checking.COVERAGE or scale > _LARGEST_SCALE:
            break
        scale *= 1.25
    about |= {"scale": scale, "check": checking.summary(places, errors, direct)}
    return archive, "; ".join(_shortfalls(recipe, about))


def _shortfalls(recipe: CorrectionRecipe, about: dict[str, Any]) -> list[str]:
    row, limit = about["check"]["all points"], recipe.domain.largest_error
    found = [f"the error of G0 is {row['largest']:.2%} for {row['worst']}, over {limit:.1%}"]
    return found * (not row["largest"] < limit) + checking.uncovered(about["check"])


def _changes(domain: CorrectionDomain, places: Places, solutions: Sequence[Solution]) -> _Changes:
    """Compare each solve with the atlas's family."""
    geometries = [solution.geometry for solution in solutions]
    ratios: Ratios = values_at(geometries, (*domain.body.axes, *domain.parameters))
    solved = np.array([_moments(places, solution) for solution in solutions])
    plain = np.array([_of_family(places, geometry, solved.shape[-1]) for geometry in geometries])
    factor = solved[..., :1] / plain[..., :1]
    size = np.abs(plain[..., :POWERS] @ places.to_powers).max(axis=-1, keepdims=True)
    values = (solved / factor - plain) / size
    values[..., :1] = np.log(factor)
    v = strength(ratios)
    # The solver's error does not shrink with the correction.
    changes = _Changes(cube_of(domain.axes, ratios), values / v[:, None, None], 1 / np.abs(v))
    return _with_mirror_images(domain, places, changes)


def _with_mirror_images(domain: CorrectionDomain, places: Places, own: _Changes) -> _Changes:
    """Add the mirror image in the mid-plane of each crack that is buried in a plain plate."""
    symbols = [axis.symbol for axis in domain.axes]
    if "a/(t - d)" not in symbols:
        return own
    order, swapped = np.arange(len(symbols)), [symbols.index(s) for s in ("a/d", "a/(t - d)")]
    order[swapped] = swapped[::-1]
    is_new = np.abs(own.cube - own.cube[order]).max(axis=0) > 1e-5
    return _Changes(
        np.hstack([own.cube, own.cube[order][:, is_new]]),
        np.concatenate([own.values, places.mirror(own.values[is_new], are_moments=True)]),
        np.append(own.noise, own.noise[is_new]),
    )


def _moments(places: Places, solution: Solution) -> Array:
    assert solution.moments is not None
    named = [solution.moments.named(key) for key in places.keys]
    return np.array([*named, *solution.moments.at(places.stations)])


def _of_family(places: Places, geometry: Geometry, count: int) -> Array:
    reference = open_atlas().reference_of(replace(geometry, parameters=()))
    assert reference.front is not None
    values = [
        *(reference.points[key] for key in places.keys),
        *map(reference.front, places.stations),
    ]
    return np.array([own.moments(count) for own in values if own.moments])


def _fitted(places: Places, changes: _Changes) -> Arrays:
    """Return the arrays of the file. The error estimates come from the leave-one-out errors."""
    values, named = changes.values, len(places.keys)
    weights = np.ones(values.shape[1:])
    weights[named:] *= _WEIGHT_OF_STATIONS
    weights[:, POWERS:] *= _WEIGHT_OF_HIGH_MOMENTS
    process = GaussianProcess.most_likely(changes.cube, changes.noise, values[:, :named, 0])
    group = ColumnGroup(weights.ravel(), np.ones(weights.size), changes.noise)
    modes = Modes(values.reshape(len(values), -1), [group], process, _TOLERANCE)
    terms, amounts = modes.amplitudes()

    misses = (modes.leave_one_out().reshape(values.shape) - values)[..., :POWERS]
    of_factor = np.abs(misses[..., 0])
    misses[..., 0] = 0
    errors = np.maximum(of_factor + np.abs(misses @ places.to_powers).max(axis=-1), _TOLERANCE)
    basis = series.products(of_errors := error_terms(changes.cube), changes.cube).T
    logs = log_of_mean(basis, errors)
    logs = _scaled(logs, float(np.quantile(errors / np.exp(basis @ logs), _COVERED)))
    return {
        "terms": terms,
        "warps": process.warps,
        "amounts": amounts.astype("f4"),
        "moments": modes.modes.reshape(-1, *values.shape[1:]).astype("f4"),
        "error-terms": of_errors,
        "error": logs.astype("f4"),
    }


def _scaled(logs: Array, factor: float) -> Array:
    """Multiply error estimates by a factor, given the series [term, place] of their logarithm."""
    return (logs + np.log(factor) * np.eye(len(logs), 1)).astype(logs.dtype)


def _compared(
    places: Places, archive: FamilyArchive, direct: Sequence[Solution]
) -> checking.Errors:
    """Evaluate the correction from a file, exactly as `wf` will."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "correction.npz")).write_bytes(archive.packed)
        atlas = replace(open_atlas(), corrections=(CorrectionFile(path),))
        return checking.compare(places, atlas, direct)
