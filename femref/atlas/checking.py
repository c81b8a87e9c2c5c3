"""Validating a family against direct solves of geometries that played no part in its fit.

The error of a G at a point is |G_atlas - G_solved| over the solved G0 there. G0 can pass through
zero where a shell bulges, so a quarter of G0 at the main point is used where that is larger. Errors
of the T-stress are absolute. A family's file stores the statistics under the name `check`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from femref.solving.analysis import BENDING
from wf.numerics import Array
from wf.solution.solution import Solution
from wf.sources.atlas.domain import Domain
from wf.sources.atlas.places import Places
from wf.sources.base import Source

MEDIAN, LARGEST, LARGEST_AT_A_SURFACE = 5e-4, 5e-3, 1e-2
"""The limits on the median and the largest relative error of G0. At a free surface the solver's
error alone is near `MEDIAN`, so a larger median there is only remarked on."""
COVERAGE, LARGEST_EFFECTIVITY = 0.95, 5
"""The least fraction of errors within their estimates, and the target for the effectivity."""
LARGEST_V11, V11_FROM = 0.02, 20
"""The target for the error of V11, and the angle in degrees from which it applies."""
_FLOOR = 0.25
"""The least divisor of a relative error, as a fraction of G0 at the main point."""

HIGHER, FRONT = "G1 to G4", "front"
"""The names of two validated quantities: G1 to G4 at the named points, and G0 between those."""

Errors = dict[str, Array]
"""For each quantity an array [crack, value, 2], of the true error and its estimate."""

_ALONG = np.array([7, 19, 33, 52, 71, 83]) / 90
"""The places that are validated, as fractions of each arc of the front."""


@dataclass(frozen=True)
class ErrorStatistics:
    """The statistics of one quantity's relative errors. The fields are keys in a family's file."""

    median: float
    largest: float
    covered: float
    """The fraction of the errors that are within their estimates."""
    median_bar: float
    """The median of the error estimates."""
    worst: str
    """The geometry with the largest error."""


def relative(G0: Array, errors: Array) -> Array:
    """Make errors [..., point] relative to G0 at the named points. Both are over Irwin's f."""
    return np.abs(errors) / np.maximum(np.abs(G0), _FLOOR * G0[..., :1])


def compare(places: Places, atlas: Source, solutions: Sequence[Solution]) -> Errors:
    """Return the errors of an atlas against direct solves."""
    found = [_errors(places, atlas, solution) for solution in solutions]
    return {name: np.array([one[name] for one in found]) for name in found[0]}


def summary(places: Places, columns: Errors, solutions: Sequence[Solution]) -> dict[str, Any]:
    """Return the statistics of each quantity, and of G0 at all the named points together."""
    together = np.concatenate([columns[key] for key in places.keys], axis=1)
    rows = {}
    for name, column in (columns | {"all points": together}).items():
        errors, estimates = np.abs(column[..., 0]), column[..., 1]
        worst = str(solutions[int(errors.max(axis=1).argmax())].geometry)
        numbers = (
            np.median(errors),
            errors.max(),
            np.mean(errors <= estimates),
            np.median(estimates),
        )
        median, largest, covered, estimate = (float(f"{number:.3g}") for number in numbers)
        rows[name] = ErrorStatistics(median, largest, covered, estimate, worst)
    return {name: vars(row) for name, row in rows.items()}


def solver_summary(places: Places, errors: Array) -> dict[str, dict[str, float]]:
    """Return the median and the largest of the solver's relative errors [node, point]."""
    columns = dict(zip(places.keys, errors.T, strict=True)) | {"all points": errors}
    return {
        key: {"median": float(f"{np.median(own):.3g}"), "largest": float(f"{own.max():.3g}")}
        for key, own in columns.items()
    }


def shares_solver_error(about: dict[str, Any]) -> bool:
    """Tell whether validation used the nodes' meshes, and so cannot show the solver's error."""
    recipe = about["recipe"]
    return recipe["check_quality"] in {None, recipe["quality"]} - {"fine"}


def effectivity_of(about: dict[str, Any]) -> float:
    """Return the effectivity: the median error estimate of G0 over its median true error."""
    row = about["check"]["all points"]
    unseen = shares_solver_error(about) * about["solves"]["all points"]["median"]
    return float(row["median_bar"] / np.hypot(row["median"], unseen))


def shortfalls(domain: Domain, about: dict[str, Any]) -> list[str]:
    """List the acceptance criteria that a family misses, from its file's metadata."""
    places, rows = Places(domain.body), about["check"]
    inner = [key for key, is_free in zip(places.keys, places.is_free, strict=True) if not is_free]
    found = _large_medians(rows, [*inner, "all points"])
    for key, is_free in zip(places.keys, places.is_free, strict=True):
        row, limit = ErrorStatistics(**rows[key]), LARGEST_AT_A_SURFACE if is_free else LARGEST
        if not row.largest < limit:
            found.append(
                f"the error at {key} is {row.largest:.2%} for {row.worst}, over {limit:.1%}"
            )
    return found + uncovered({k: own for k, own in rows.items() if k not in places.keys})


def uncovered(rows: dict[str, Any]) -> list[str]:
    """List the quantities whose error estimates bound too few of their errors."""
    return [
        f"the error estimates of {name} bound {own['covered']:.1%} of its errors, "
        f"under {COVERAGE:.0%}"
        for name, own in rows.items()
        if not own["covered"] >= COVERAGE
    ]


def remarks(domain: Domain, about: dict[str, Any]) -> list[str]:
    """List the missed targets that do not reject a family, as its estimates allow for them."""
    found = _large_medians(about["check"], Places(domain.body).keys)
    if (effectivity := effectivity_of(about)) > LARGEST_EFFECTIVITY:
        found.append(f"the median error estimate is {effectivity:.1f} times the median error")
    if (row := about["check"].get("V11")) and row["largest"] > LARGEST_V11:
        found.append(f"V11 is off by {row['largest']:.3f} for {row['worst']}, over {LARGEST_V11}")
    return found


def _large_medians(rows: dict[str, Any], keys: Sequence[str]) -> list[str]:
    return [
        f"the median error at {key} is {rows[key]['median']:.3%}, over {MEDIAN:.2%}"
        for key in keys
        if not rows[key]["median"] < MEDIAN
    ]


def _errors(places: Places, atlas: Source, solution: Solution) -> dict[str, Array]:
    """Return for each quantity of one crack an array [value, 2], of the error and its estimate."""
    geometry, shape = solution.geometry, solution.geometry.outline
    reference, main = atlas.reference_of(geometry), solution.named(places.keys[0])[0]

    def pair(G: Array, estimate: Array | None, direct: Array, angle: float, n: int = 0) -> Array:
        assert estimate is not None
        least = _FLOOR * main * shape.factor(angle) / shape.factor(places.angles[0])
        return np.array([G[n] - direct[n], estimate[n]]) / max(abs(direct[0]), least)

    found: dict[str, list[Array]] = {HIGHER: []}
    for key, angle in zip(places.keys, places.angles, strict=False):
        own, direct = reference.points[key], solution.named(key)
        found[key] = [pair(own.G, own.error, direct, angle)]
        found[HIGHER] += [pair(own.G, own.error, direct, angle, n) for n in range(1, 5)]
        if bent := own.bending:
            direct = solution.loads[BENDING].named(key)
            found.setdefault(BENDING, []).append(pair(bent.G, bent.error, direct, angle))
    for angle in np.outer([end for end in shape.span() if end and not shape.is_long], _ALONG).flat:
        own = reference.at(angle)
        found.setdefault(FRONT, []).append(pair(own.G, own.error, solution.G(angle)[0], angle))
    for angle in [90] if shape.is_long else np.linspace(V11_FROM, 90, 6):
        if reference.t_stress is None or not solution.t_stress:
            break
        T = reference.t_stress(angle)
        for k, (name, V) in enumerate({"V11": solution.V11, "V33": solution.V33}.items()):
            found.setdefault(name, []).extend(np.transpose([T.V[k] - V(angle)[0], T.error[k]]))
    return {name: np.array(pairs) for name, pairs in found.items()}
