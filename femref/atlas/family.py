"""One family, from its recipe to its checked file."""

import io
import json
import math
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from femref.atlas import checking, sampling
from femref.atlas.fitting import FamilyFit
from femref.atlas.recipes import Recipe
from femref.atlas.samples import Samples
from femref.solving.solve import versions
from femref.study.definition.case import Options
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.atlas.archive import FORMAT
from wf.sources.atlas.places import Places
from wf.sources.atlas.source import read_atlas

Solve = Callable[[Sequence[Geometry], Options], list[Solution]]

_GROWTH, _MOST_GROWTH = 1.25, 4
_FACTORS, _COVERED = (1.7, 2.1, 2.5, 3.0, 3.6, 4.3, 5.2, 6.2, 7.5), 0.98
"""The error bars take the least of these factors with which they cover this share of the check.
The check is a random sample, so they will cover about 1% less of other cracks."""


def build_family(recipe: Recipe, solve: Solve) -> tuple[bytes, dict[str, Any]]:
    """The file's content, and what it says of itself, its check included."""
    domain, count = recipe.domain, recipe.nodes
    usual, places = recipe.options(recipe.quality), Places(recipe.domain.body)
    while True:
        solutions = solve(sampling.nodes(domain, count), usual)
        fit = FamilyFit(domain, Samples.of(domain, solutions))
        if _has_converged(fit, places) or count >= _MOST_GROWTH * recipe.nodes:
            break
        count = math.ceil(_GROWTH * count)
    inner = [solution.geometry for solution in solutions[2 ** len(domain.axes) :]]
    finer = Samples.of(domain, solve(inner[: recipe.twice], recipe.finer))
    about = {"format": FORMAT, **recipe.about, "parts": list(fit.misses), "nodes": count}
    about |= {"revision": min(s.provenance["revision"] for s in solutions), "versions": versions()}
    about["solves"] = checking.own_errors(places, _of_G0(places, *fit.own_errors(finer)))
    fresh = sampling.fresh(domain, recipe.checks, recipe.seed)
    direct = solve(fresh, recipe.options(recipe.check_quality or recipe.quality))
    with tempfile.TemporaryDirectory() as folder:
        for factor in _FACTORS:
            arrays, path = fit.arrays() | fit.errors(finer, factor), Path(folder, f"{factor}.npz")
            path.write_bytes(packed({"about": json.dumps(about), **arrays}))
            about |= {"factor": factor, "check": checking.compare(domain, read_atlas(path), direct)}
            if about["check"]["all points"]["covered"] >= _COVERED:
                break
    return packed({"about": json.dumps(about), **arrays}), about


def packed(arrays: dict[str, Any]) -> bytes:
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()


def _has_converged(fit: FamilyFit, places: Places) -> bool:
    """Whether the nodes that are left out promise the aims, but for a few at the edges."""
    misses = fit.share_between * _of_G0(places, fit.samples, fit.misses)
    median, nearly_all = np.quantile(misses, [0.5, 0.99], axis=0)
    limits = np.where(places.is_free, checking.LARGEST_AT_A_SURFACE, checking.LARGEST)
    return bool((median < checking.MEDIAN).all() and (nearly_all < limits).all())


def _of_G0(places: Places, nodes: Samples, errors: dict[str, Array]) -> Array:
    """[node, point]: the relative errors of G0 at the named points."""
    G0, own = (at["moments"][:, : len(places.keys), 0] for at in (nodes.parts, errors))
    return checking.relative(G0, own)
