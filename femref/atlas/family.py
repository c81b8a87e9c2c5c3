"""One family, from its recipe to its checked file."""

import io
import json
import math
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from femref.atlas import bars, checking, sampling
from femref.atlas.chosen import Chosen
from femref.atlas.fitting import FamilyFit, Stored
from femref.atlas.recipes import Recipe
from femref.atlas.samples import Samples
from femref.solving.solve import versions
from femref.study.definition.case import Options
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.output import say
from wf.solution.solution import Solution
from wf.sources.atlas.archive import FORMAT, open_archive, read_about
from wf.sources.atlas.domain import Domain
from wf.sources.atlas.places import Places
from wf.sources.atlas.source import read_atlas

Solve = Callable[[Sequence[Geometry], Options], list[Solution]]

_GROWTH, _MOST_GROWTH = (1.1, 1.6), 6
_MARGIN = 0.8
"""Of the aims, since the check is a small sample, and the solves' own error adds to the series'."""
_ENOUGH = 100
"""A check of fewer cracks narrows no bar."""


@dataclass(frozen=True)
class Content:
    """Of a family's file."""

    about: dict[str, Any]
    arrays: Stored

    @classmethod
    def read(cls, path: Path) -> Self:
        about, array = read_about(path), open_archive(path)
        with np.load(path) as archive:
            return cls(about, {name: array(name) for name in archive if name != "about"})

    @property
    def packed(self) -> bytes:
        return packed({"about": json.dumps(self.about), **self.arrays})


def fit_family(recipe: Recipe, solve: Solve, chosen: Chosen | None = None) -> Content:
    """The series, through so many nodes that they predict each other."""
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
    return Content(about, fit.arrays() | fit.errors(finer))


def check_family(recipe: Recipe, solve: Solve, family: Content) -> Content:
    """With its errors on fresh geometries, and with bars that are scaled to them."""
    places, about = Places(recipe.domain.body), family.about | recipe.about
    direct = solve(sampling.fresh(recipe.domain, recipe.checks, recipe.seed), recipe.of_check)
    undone = {name: 1 / scale for name, scale in about.get("scales", {}).items()}
    plain = bars.scaled(places, family.arrays, undone)

    def errors(scales: bars.Scales) -> checking.Errors:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "family.npz")
            path.write_bytes(Content(about, bars.scaled(places, plain, scales)).packed)
            return checking.compare(places, read_atlas(path), direct)

    first, may_narrow = errors({}), len(direct) >= _ENOUGH and not checking.is_shared(about)
    scales = bars.of_points(places, first, may_narrow)
    scales = {**scales, **bars.of_the_rest(places, errors(scales))}
    apart = {key: bars.without_each(first[key], may_narrow) for key in places.keys}
    check = checking.summary(places, errors(scales) | apart, direct)
    return Content(about | {"scales": scales, "check": check}, bars.scaled(places, plain, scales))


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
