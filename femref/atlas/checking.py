"""A family against direct solves of geometries that played no part in building it."""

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
"""The aims for the error of G0. On a free surface the solves alone take up most of the median."""
COVERED, WIDEST = 0.95, 5
"""The bars cover this share of those errors, and their median is at most so many times theirs."""
LARGEST_V11, V11_FROM = 0.02, 20
"""The aim for the T-stress, from so many degrees on. In a deep crack the solves use half of it."""
LEAST_SHARE = 0.25
"""G0 passes through zero where a shell bulges. Errors are over it, or this share of the main G0."""

HIGHER, FRONT = "G1 to G4", "front"

Errors = dict[str, Array]
"""For each quantity, [crack, value, 2]: the error and its bar."""

_ALONG = np.array([7, 19, 33, 52, 71, 83]) / 90
"""Shares of each arc of the front."""


@dataclass(frozen=True)
class Row:
    """The relative errors of one quantity."""

    median: float
    largest: float
    covered: float
    median_bar: float
    worst: str
    """The geometry with the largest."""


def relative(G0: Array, errors: Array) -> Array:
    """`errors` [..., point] over the G0 at the named points, both over Irwin's f."""
    return np.abs(errors) / np.maximum(np.abs(G0), LEAST_SHARE * G0[..., :1])


def compare(places: Places, atlas: Source, solutions: Sequence[Solution]) -> Errors:
    found = [_errors(places, atlas, solution) for solution in solutions]
    return {name: np.array([one[name] for one in found]) for name in found[0]}


def summary(places: Places, columns: Errors, solutions: Sequence[Solution]) -> dict[str, Any]:
    """A row for each quantity, and one for G0 at all the named points together."""
    together = np.concatenate([columns[key] for key in places.keys], axis=1)
    rows = {}
    for name, column in (columns | {"all points": together}).items():
        errors, bars = np.abs(column[..., 0]), column[..., 1]
        worst = str(solutions[int(errors.max(axis=1).argmax())].geometry)
        numbers = np.median(errors), errors.max(), np.mean(errors <= bars), np.median(bars)
        median, largest, covered, bar = (float(f"{number:.3g}") for number in numbers)
        rows[name] = Row(median, largest, covered, bar, worst)
    return {name: vars(row) for name, row in rows.items()}


def own_errors(places: Places, errors: Array) -> dict[str, dict[str, float]]:
    """The median and the largest of the solves' relative errors [solve, point]."""
    columns = dict(zip(places.keys, errors.T, strict=True)) | {"all points": errors}
    return {
        key: {"median": float(f"{np.median(own):.3g}"), "largest": float(f"{own.max():.3g}")}
        for key, own in columns.items()
    }


def is_shared(about: dict[str, Any]) -> bool:
    """Whether the check's solves are like the nodes', so that it does not show their own error."""
    recipe = about["recipe"]
    return recipe["check_quality"] in {None, recipe["quality"]} - {"fine"}


def width(about: dict[str, Any]) -> float:
    """The median bar of G0 over its median true error."""
    row = about["check"]["all points"]
    own = is_shared(about) * about["solves"]["all points"]["median"]
    return float(row["median_bar"] / np.hypot(row["median"], own))


def shortfalls(domain: Domain, about: dict[str, Any]) -> list[str]:
    """The aims that a family must meet and misses, by what its file says of it."""
    places, rows = Places(domain.body), about["check"]
    inner = [key for key, is_free in zip(places.keys, places.is_free, strict=True) if not is_free]
    found = _large_medians(rows, [*inner, "all points"])
    for key, is_free in zip(places.keys, places.is_free, strict=True):
        row, limit = Row(**rows[key]), LARGEST_AT_A_SURFACE if is_free else LARGEST
        if not row.largest < limit:
            found.append(
                f"the error at {key} is {row.largest:.2%} for {row.worst}, over {limit:.1%}"
            )
    for name, own in rows.items():
        if name not in places.keys and not own["covered"] >= COVERED:
            found.append(f"the bars of {name} cover {own['covered']:.1%}, under {COVERED:.0%}")
    return found


def remarks(domain: Domain, about: dict[str, Any]) -> list[str]:
    """The aims that a family misses, and with which it is still safe, as its bars say so."""
    found = _large_medians(about["check"], Places(domain.body).keys)
    if (own := width(about)) > WIDEST:
        found.append(f"the median error bar is {own:.1f} times the median error")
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
    """For each quantity, [value, 2]: the error and its bar."""
    geometry, shape = solution.geometry, solution.geometry.outline
    reference, main = atlas.reference_of(geometry), solution.named(places.keys[0])[0]

    def pair(G: Array, bar: Array | None, direct: Array, angle: float, n: int = 0) -> Array:
        assert bar is not None
        least = LEAST_SHARE * main * shape.factor(angle) / shape.factor(places.angles[0])
        return np.array([G[n] - direct[n], bar[n]]) / max(abs(direct[0]), least)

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
        if reference.t_stress is None:
            break
        T = reference.t_stress(angle)
        for k, (name, V) in enumerate({"V11": solution.V11, "V33": solution.V33}.items()):
            found.setdefault(name, []).extend(np.transpose([T.V[k] - V(angle)[0], T.error[k]]))
    return {name: np.array(pairs) for name, pairs in found.items()}
