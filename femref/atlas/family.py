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
from wf.solution.solution import Solution
from wf.sources.atlas.archive import FORMAT
from wf.sources.atlas.places import Places
from wf.sources.atlas.source import read_atlas

Solve = Callable[[Sequence[Geometry], Options], list[Solution]]

SOLVED_TWICE = 20
"""The nodes after the corners are solved at the check's quality too, to measure their error."""
_GROWTH, _MOST_GROWTH = 1.25, 4


def build_family(recipe: Recipe, solve: Solve) -> tuple[bytes, list[str]]:
    """The file's content, and the aims that its check misses."""
    domain, count = recipe.domain, recipe.nodes
    usual, finer = recipe.options(recipe.quality), recipe.options(recipe.check_quality)
    while True:
        solutions = solve(sampling.nodes(domain, count), usual)
        fit = FamilyFit(domain, Samples.of(domain, solutions))
        if _has_converged(fit, Places(domain.body)) or count >= _MOST_GROWTH * recipe.nodes:
            break
        count = math.ceil(_GROWTH * count)
    twice = solve(
        [solution.geometry for solution in solutions[2 ** len(domain.axes) :][:SOLVED_TWICE]], finer
    )
    arrays = fit.arrays(Samples.of(domain, twice))
    about = {"format": FORMAT, **recipe.about, "parts": list(fit.misses), "nodes": count}
    about |= {"revision": min(s.provenance["revision"] for s in solutions), "versions": versions()}
    direct = solve(sampling.fresh(domain, recipe.checks, recipe.seed), finer)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "unchecked.npz")
        path.write_bytes(packed({"about": json.dumps(about), **arrays}))
        about["check"] = checking.compare(domain, read_atlas(path), direct)
    content = packed({"about": json.dumps(about), **arrays})
    return content, checking.shortfalls(domain, about["check"])


def packed(arrays: dict[str, Any]) -> bytes:
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()


def _has_converged(fit: FamilyFit, places: Places) -> bool:
    """Whether the nodes that are left out meet the aims, but for the hardest few at the edges."""
    G0, misses = (at["moments"][:, : len(places.keys), 0] for at in (fit.samples.parts, fit.misses))
    median, nearly_all = np.quantile(checking.relative(G0, misses), [0.5, 0.98], axis=0)
    limits = np.where(places.is_free, checking.LARGEST_AT_A_SURFACE, checking.LARGEST)
    return bool((median < checking.MEDIAN).all() and (nearly_all < limits).all())
