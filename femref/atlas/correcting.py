"""Building one correction: solve its nodes, fit the series, and validate them on other cracks.

`wf.sources.atlas.correction` defines the values D that are fitted. The regression and the
compression into modes are those of a family.
"""

import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from femref.atlas import checking
from femref.atlas.changes import Changes, on_cladding
from femref.atlas.corrections import CorrectionDomain
from femref.atlas.family import FamilyArchive, cases_at
from femref.atlas.fitting import Arrays, error_terms, log_of_mean
from femref.atlas.gaussian_process import GaussianProcess
from femref.atlas.modes import ColumnGroup, Modes
from femref.atlas.recipes import CorrectionRecipe
from femref.meshing.swept.body import is_slender
from femref.meshing.swept.build import build_mesh
from femref.meshing.swept.settings import QUALITIES, MeshSettings
from femref.solving.analysis import Request, analyse
from femref.solving.estimate import DegreeCheck
from femref.solving.problem import in_trunk_space
from femref.solving.results import as_solution, versions
from femref.solving.solve import settings_for, with_default_pressures
from femref.study.adaptive import Sampler
from femref.system import one_blas_thread
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.intensity.families import TRUE
from wf.intensity.front import respond
from wf.loads.base import Load
from wf.loads.polynomials import Membrane
from wf.numerics import Array
from wf.solution.solution import Estimate, Solution
from wf.sources.atlas import interface, series
from wf.sources.atlas.correction import FORMAT, CorrectionFile
from wf.sources.atlas.places import POWERS, Places
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source

_WEIGHT_OF_STATIONS, _WEIGHT_OF_HIGH_MOMENTS = 0.4, 0.15
_COVERED = 0.975
"""The fraction of the leave-one-out errors that the estimates bound."""
_LARGEST_SCALE = 4
"""Validation may enlarge the estimates up to about this factor."""
_DEEP, _STEP_ALONG_DEEP_FRONT = 0.7, 0.4
"""From this a/t, `solve_longer` takes this `MeshSettings.step`."""


def solve_longer(geometry: Geometry, quality: str, threads: int, **_: object) -> Solution:
    """Solve a crack beyond its family's edge once. Its error estimate is then only the floor.

    A correction needs no estimate, and the lower order cannot resolve the longest plate cracks.
    A deep one gets more elements along its front, unless it `is_slender` and has them already.
    That removes an error of up to 0.6% more cheaply than a higher degree does.
    """
    settings = settings_for(geometry, QUALITIES[quality], t_stress=False)
    if geometry.a_t > _DEEP and not is_slender(geometry):
        settings = replace(settings, step=min(settings.step, _STEP_ALONG_DEEP_FRONT))
    request = Request(with_default_pressures(geometry, {}), weight_function=True)
    return solve_once(geometry, settings, request, threads)


def solve_once(
    geometry: Geometry, settings: MeshSettings, request: Request, threads: int
) -> Solution:
    """Solve on the mesh of these settings, without the smaller space that estimates the error."""
    mesh = build_mesh(geometry, settings)
    with one_blas_thread, ThreadPoolExecutor(threads) as pool:
        main = analyse(mesh, request, pool, in_trunk_space(mesh, settings.trunk))
    floor = DegreeCheck(mesh, settings, settings.lower())
    return as_solution(main, main, lambda G, same, _: floor.estimate(G, same), floor.t_stress, {})


def build(recipe: CorrectionRecipe, sampler: Sampler) -> tuple[FamilyArchive, str]:
    """Return the content of a correction's file, and the acceptance criteria that it misses."""
    domain, places = recipe.domain, Places(recipe.domain.body)
    nodes = domain.nodes(recipe.nodes)
    solver = None if domain.parameters else solve_longer
    solutions = sampler.solve_apart(cases_at(nodes, recipe.node_options, solver))
    pairs = [
        replace(node, parameters=(("clad", node.ratio("clad")),))
        for node in nodes
        if domain.is_paired
    ]
    changes = Changes.of(
        domain, solutions, sampler.solve_apart(cases_at(pairs, recipe.node_options))
    )
    about = {"format": FORMAT, **recipe.about, "parts": list(changes.parts), "versions": versions()}
    about["revision"] = min(solution.provenance["revision"] for solution in solutions)
    if solved := next((own for own in domain.solved if own.symbol == "a/c"), None):
        about["least_a_c"] = solved.low
    arrays = _fitted(places, changes, domain)

    sampler.say(f"{recipe.family}: validating {len(solutions)} nodes' series")
    geometries = domain.random_geometries(recipe.checks, recipe.seed)
    direct = sampler.solve_apart(cases_at(geometries, recipe.validation_options, solver))
    scale = domain.least_scale
    while True:
        found = arrays | {"error": _scaled(arrays["error"], scale)}
        errors = _compared(places, FamilyArchive(about, found), direct)
        about |= {"scale": scale, "check": checking.summary(places, errors, direct)}
        if not checking.uncovered(about["check"]) or scale > _LARGEST_SCALE:
            return FamilyArchive(about, found), "; ".join(_shortfalls(recipe, about))
        scale *= 1.25


def _shortfalls(recipe: CorrectionRecipe, about: dict[str, Any]) -> list[str]:
    row, limit = about["check"]["all points"], recipe.domain.largest_error
    found = [f"the error of G0 is {row['largest']:.2%} for {row['worst']}, over {limit:.1%}"]
    return found * (not row["largest"] < limit) + checking.uncovered(about["check"])


def _fitted(places: Places, changes: Changes, domain: CorrectionDomain) -> Arrays:
    """Return the arrays of the file. The error estimates come from the leave-one-out errors."""
    values, named = np.concatenate(list(changes.parts.values()), axis=-1), len(places.keys)
    count = changes.parts["moments"].shape[-1]
    weights = np.ones(values.shape[1:])
    weights[named:] *= _WEIGHT_OF_STATIONS
    weights[:, POWERS:count] *= _WEIGHT_OF_HIGH_MOMENTS
    groups = [ColumnGroup(weights.ravel(), np.ones(weights.size), changes.noise)]
    leading = values[:, :named, 0]
    if not domain.parameters:  # For length, the larger and rougher D at B must not spoil that at A.
        groups.insert(0, groups[0]._replace(weights=np.eye(1, weights.size)[0]))
        leading = leading[:, :1]
    process = GaussianProcess.most_likely(changes.cube, changes.noise, leading)
    modes = Modes(values.reshape(len(values), -1), groups, process, domain.tolerance)
    terms, amounts = modes.amplitudes()

    misses = modes.leave_one_out().reshape(values.shape) - values
    of_factor, misses[..., 0] = np.abs(misses[..., 0]), 0
    others = np.concatenate([misses[..., :POWERS] @ places.to_powers, misses[..., count:]], axis=-1)
    errors = np.maximum(of_factor + np.abs(others).max(axis=-1), domain.tolerance)
    basis = series.products(of_errors := error_terms(changes.cube), changes.cube).T
    logs = log_of_mean(basis, errors)
    logs = _scaled(logs, float(np.quantile(errors / np.exp(basis @ logs), _COVERED)))
    ends = np.cumsum([part.shape[-1] for part in changes.parts.values()])
    parts = np.split(modes.modes.reshape(-1, *values.shape[1:]).astype("f4"), ends[:-1], axis=-1)
    return dict(zip(changes.parts, parts, strict=True)) | {
        "terms": terms,
        "warps": process.warps,
        "amounts": amounts.astype("f4"),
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
        (path := Path(folder, f"{archive.about['correction']}.npz")).write_bytes(archive.packed)
        atlas = open_atlas().with_corrections([CorrectionFile(path)])
        found = checking.compare(places, atlas, direct)
        if "clad" in archive.about["parameters"]:
            each = [_under_cladding(atlas, solution) for solution in direct]
            found |= {name: np.array([one[name] for one in each]) for name in each[0]}
        return found


def _under_cladding(atlas: Source, solution: Solution) -> dict[str, Array]:
    """Return the errors [value, 2] of K for a pressure on the cladding, and beside the interface.

    As for G0, they are over the solved G0 at that place.
    """
    geometry = solution.geometry
    flaw, reference = Flaw.of(geometry), atlas.reference_of(geometry)

    def errors(load: Load, solved: Estimate, angles: list[float]) -> Array:
        found = [respond(angle, TRUE.name, reference, flaw, load) for angle in angles]
        values, estimates = np.transpose([(own.value, own.error) for own in found])
        both = np.column_stack([values - solved.at(angles)[:, 0], estimates])
        return both / np.abs(solution.G(angles)[:, :1])

    step, clad = on_cladding(geometry), solution.loads["clad"]
    found = {"clad at the deepest point": errors(step, clad, [90])}
    if not geometry.is_long:
        at = float(interface.crossing(geometry.ratio("clad") / geometry.a_t))
        beside = [max(angle, 2) for angle in (at - 1, at + 0.01, at + 1)]
        found["clad along the front"] = errors(step, clad, [0, 7, 19, 33, 52, 71])
        found["clad beside the interface"] = errors(step, clad, beside)
        found["beside the interface"] = errors(Membrane(1), solution.energy, beside)
    return found
