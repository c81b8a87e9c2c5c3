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
from femref.atlas.chosen import Chosen
from femref.atlas.fitting import FamilyFit
from femref.atlas.recipes import Recipe
from femref.atlas.samples import Samples
from femref.solving.solve import versions
from femref.study.definition.case import Options
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.output import say
from wf.solution.solution import Solution
from wf.sources.atlas.archive import FORMAT
from wf.sources.atlas.domain import Domain
from wf.sources.atlas.places import Places
from wf.sources.atlas.source import read_atlas

Solve = Callable[[Sequence[Geometry], Options], list[Solution]]

_GROWTH, _MOST_GROWTH = (1.1, 1.6), 6
_MARGIN = 0.85
"""Of the aims, since the check is a small sample."""
_FACTORS, _COVERED = (1.7, 2.1, 2.5, 3.0, 3.6, 4.3, 5.2, 6.2, 7.5), 0.98
"""The error bars take the least of these factors with which they cover this share of the check.
The check is a random sample, so they will cover about 1% less of other cracks."""


def build_family(
    recipe: Recipe, solve: Solve, chosen: Chosen | None = None
) -> tuple[bytes, dict[str, Any]]:
    """The file's content, and what it says of itself, its check included."""
    domain, usual = recipe.domain, recipe.options(recipe.quality)
    first, places = sampling.first_nodes(domain, recipe.nodes), Places(domain.body)
    nodes = list(dict.fromkeys(first + (chosen.read() if chosen else [])))
    solutions, most = solve(nodes, usual), _MOST_GROWTH * recipe.nodes
    while True:
        fit = FamilyFit(domain, Samples.of(domain, solutions))
        excess, count = _excess(fit, domain), len(nodes)
        say(f"{recipe.family}: {count} nodes promise {excess:.0%} of the errors that are allowed")
        if excess <= _MARGIN or count >= most:
            break
        # The errors fall about as the square of the nodes.
        growth = np.clip(math.sqrt(excess / _MARGIN), *_GROWTH)
        wanted = min(math.ceil(growth * count), most) - count
        nodes += (more := fit.most_useful(sampling.candidates(domain, nodes), wanted))
        if chosen:
            chosen.write(nodes[len(first) :])
        solutions += solve(more, usual)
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
            least = min(row["covered"] for row in about["check"].values())
            if about["check"]["all points"]["covered"] >= _COVERED and least >= checking.COVERED:
                break
    return packed({"about": json.dumps(about), **arrays}), about


def packed(arrays: dict[str, Any]) -> bytes:
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()


def _excess(fit: FamilyFit, domain: Domain) -> float:
    """The errors that the nodes which are left out promise, over the aims."""
    places = Places(domain.body)
    misses = fit.share_between * _of_G0(places, fit.samples, fit.misses)
    if sampling.borrows_the_plate(domain):
        misses = misses[fit.samples.cube[-1] < 1]  # The plate's are many, and easy.
    median, nearly_all = np.quantile(misses, [0.5, 0.99], axis=0)
    limits = np.where(places.is_free, checking.LARGEST_AT_A_SURFACE, checking.LARGEST)
    return float(max(median.max() / checking.MEDIAN, (nearly_all / limits).max()))


def _of_G0(places: Places, nodes: Samples, errors: dict[str, Array]) -> Array:
    """[node, point]: the relative errors of G0 at the named points."""
    G0, own = (at["moments"][:, : len(places.keys), 0] for at in (nodes.parts, errors))
    return checking.relative(G0, own)
