"""One family of the atlas, from its recipe to the validated content of its file.

`FamilyDesign` gives the adaptive sampling of `femref.study.adaptive` its three steps:

1. Fit a Gaussian process to the nodes, and estimate its error by leaving out each node in turn.
2. While that error is over its target, add the nodes that most reduce the posterior variance.
3. Validate the series against direct solves of random geometries, and calibrate the error
   estimates on them. That is done once, since those geometries must not influence the fit.
"""

import io
import json
import math
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from femref.atlas import calibration, checking, sampling
from femref.atlas.fitting import Arrays, FamilyFit
from femref.atlas.node_list import NodeList
from femref.atlas.recipes import FamilyRecipe
from femref.atlas.samples import NodeValues
from femref.solving.results import versions
from femref.study.adaptive import FitAccuracy, Refinement, Sampler
from femref.study.definition.case import Case, Options, Solver
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.numerics import Array
from wf.sources.atlas.archive import FORMAT, open_archive, read_about
from wf.sources.atlas.places import Places
from wf.sources.atlas.source import read_atlas

_GROWTH, _MOST_GROWTH = (1.1, 1.6), 6
"""The least and the largest factor by which one refinement multiplies the number of nodes, and the
largest ratio of all the nodes to the initial ones."""
_TARGET = 0.8
"""The fraction of the acceptance limits that the leave-one-out errors may take. The rest is for the
solver's error, and for the scatter of a small validation sample."""
_ENOUGH_TO_REDUCE = 100
"""The fewest validation cases on which the error estimates may be scaled down."""


@dataclass(frozen=True)
class FamilyArchive:
    """The content of a family's file: its metadata and its arrays."""

    about: dict[str, Any]
    arrays: Arrays

    @classmethod
    def read(cls, path: Path) -> Self:
        about, array = read_about(path), open_archive(path)
        with np.load(path) as archive:
            return cls(about, {name: array(name) for name in archive if name != "about"})

    @property
    def packed(self) -> bytes:
        return packed({"about": json.dumps(self.about), **self.arrays})


class FamilyDesign:
    """The nodes of one family, as a `Design`. Making it solves the initial nodes."""

    archive: FamilyArchive
    """The content of the family's file, once `validate` has run."""

    def __init__(self, recipe: FamilyRecipe, sampler: Sampler, added: NodeList) -> None:
        self._recipe, self._sampler, self._added = recipe, sampler, added
        self._initial = sampling.initial_nodes(recipe.domain, recipe.nodes)
        self._nodes = list(dict.fromkeys(self._initial + added.read()))
        self._solutions = sampler.solve_apart(cases_at(self._nodes, recipe.node_options))

    def fit(self) -> FitAccuracy:
        """Fit the nodes, and give the predicted errors of G0 as a fraction of their limits."""
        domain, new = self._recipe.domain, self._nodes[len(self._solutions) :]
        self._solutions += self._sampler.read(cases_at(new, self._recipe.node_options))
        self._fit = fit = FamilyFit(domain, self._solutions)
        errors = fit.between_nodes * self._of_G0(fit.samples, fit.leave_one_out_errors)
        if sampling.reuses_plate_nodes(domain):
            errors = errors[fit.samples.cube[-1] < 1]  # The plate's nodes are many, and easy.
        median, nearly_all = np.quantile(errors, [0.5, 0.99], axis=0)
        limits = np.where(self._places.is_free, checking.LARGEST_AT_A_SURFACE, checking.LARGEST)
        self._error = float(max(median.max() / checking.MEDIAN, (nearly_all / limits).max()))
        description = f"{len(self._nodes)} nodes predict {self._error:.0%} of the allowed error"
        return FitAccuracy(self._error, _TARGET, f"{self._recipe.family}: {description}")

    def refinement(self) -> Refinement | None:
        """Choose further nodes. The error falls about as the inverse square of their number."""
        count, most = len(self._nodes), _MOST_GROWTH * self._recipe.nodes
        if self._error <= _TARGET or count >= most:
            return None
        growth = np.clip(math.sqrt(self._error / _TARGET), *_GROWTH)
        wanted = min(math.ceil(growth * count), most) - count
        new = self._fit.next_nodes(sampling.candidates(self._recipe.domain, self._nodes), wanted)
        cases = cases_at(new, self._recipe.node_options)
        return Refinement(cases, partial(self._adopt, new), f"{len(new)} nodes")

    def validate(self) -> str:
        self._sampler.say(f"{self._recipe.family}: validating {len(self._nodes)} nodes' series")
        self.archive, shortfall = validated(self._recipe, self._sampler, self.unvalidated())
        return shortfall

    def unvalidated(self) -> FamilyArchive:
        """Return the latest fit with its error estimates, which are not calibrated yet.

        Some nodes are solved again on a finer mesh, to measure the solver's discretisation error.
        """
        recipe, fit = self._recipe, self._fit
        beyond_corners = self._nodes[2 ** len(recipe.domain.axes) :]
        again = cases_at(beyond_corners[: recipe.twice], recipe.finer_options)
        finer = NodeValues.of(recipe.domain, self._sampler.solve_apart(again))
        about = {"format": FORMAT, **recipe.about, "parts": list(fit.samples.parts)}
        about["nodes"] = len(self._nodes)
        about["revision"] = min(solution.provenance["revision"] for solution in self._solutions)
        about["versions"] = versions()
        errors = self._of_G0(*fit.discretisation_errors(finer))
        about["solves"] = checking.solver_summary(self._places, errors)
        return FamilyArchive(about, fit.arrays() | fit.error_arrays(finer))

    def _adopt(self, nodes: list[Geometry]) -> None:
        self._nodes += nodes
        self._added.write(self._nodes[len(self._initial) :])

    @cached_property
    def _places(self) -> Places:
        return Places(self._recipe.domain.body)

    def _of_G0(self, nodes: NodeValues, errors: dict[str, Array]) -> Array:
        """Return the relative errors of G0 at the named points, as [node, point]."""
        named = len(self._places.keys)
        return checking.relative(*(at["moments"][:, :named, 0] for at in (nodes.parts, errors)))


def validated(
    recipe: FamilyRecipe, sampler: Sampler, family: FamilyArchive
) -> tuple[FamilyArchive, str]:
    """Compare a family with direct solves, and calibrate its error estimates on the differences.

    Returns the family with the outcome, and the acceptance criteria that it misses, if any.
    """
    places, about = Places(recipe.domain.body), family.about | recipe.about
    geometries = sampling.random_geometries(recipe.domain, recipe.checks, recipe.seed)
    direct = sampler.solve_apart(cases_at(geometries, recipe.validation_options))
    # A family that is validated again still has the factors of its earlier calibration.
    inverse = {name: 1 / scale for name, scale in about.get("scales", {}).items()}
    uncalibrated = calibration.scaled(places, family.arrays, inverse)

    def errors(scales: calibration.Scales) -> checking.Errors:
        """Evaluate the family from a file, exactly as `wf` will."""
        with tempfile.TemporaryDirectory() as folder:
            path, arrays = (
                Path(folder, "family.npz"),
                calibration.scaled(places, uncalibrated, scales),
            )
            path.write_bytes(FamilyArchive(about, arrays).packed)
            return checking.compare(places, read_atlas(path), direct)

    unscaled_errors = errors({})
    may_reduce = len(direct) >= _ENOUGH_TO_REDUCE and not checking.shares_solver_error(about)
    scales = calibration.of_named_points(places, unscaled_errors, may_reduce)
    scales = {**scales, **calibration.of_other_quantities(places, errors(scales))}
    of_points = {
        key: calibration.leave_one_out(unscaled_errors[key], may_reduce) for key in places.keys
    }
    about |= {
        "scales": scales,
        "check": checking.summary(places, errors(scales) | of_points, direct),
    }
    archive = FamilyArchive(about, calibration.scaled(places, uncalibrated, scales))
    return archive, "; ".join(checking.shortfalls(recipe.domain, about))


def cases_at(
    geometries: Sequence[Geometry], options: Options, solver: Solver | None = None
) -> list[Case]:
    """Return the cases that solve some geometries, which must be within the solver's limits."""
    for geometry in geometries:
        check_range(geometry)
    return [Case.of(geometry, options, solver) for geometry in geometries]


def packed(arrays: dict[str, Any]) -> bytes:
    """Return the bytes of a compressed NumPy archive."""
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()
