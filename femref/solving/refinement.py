"""Solving on ever finer meshes, until the error estimates meet a quality or a tolerance."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from femref.fracture.modes import Unresolved
from femref.meshing.general.settings import TooLarge
from femref.meshing.swept.body import QuarterBody, truncation_error
from femref.solving.reliability import accuracy_warnings, front_error, load_errors
from wf.errors import ComputationError
from wf.solution.front import free_ends
from wf.solution.solution import Solution

SMALL_G = 0.1
"""A tolerance is relative to G, or to this where G is smaller."""
ESTIMATE_OVER_AIM = 1.6
"""A solve whose estimate exceeds its aim by this factor goes on to the next step. An estimate is
typically three times the error."""
LARGE = 300_000
"""A solve with more degrees of freedom is refined only for a tolerance, since the next takes
minutes and many gigabytes. If it misses its aim, it has a warning."""

Step = tuple[str, Callable[[], list[Solution]]]
"""What a message calls one solve, and the call that gives its solution along each front."""


class Solves(NamedTuple):
    """What a mesher offers for one problem at one quality."""

    name: str
    steps: Sequence[Step]
    """The solves, each more accurate than the one before."""
    aim: float | None
    """The relative error that the quality aims at for K away from a free surface."""
    front_limit: float
    """The largest `front_error` that it accepts."""
    steps_for_aim: int
    """How many further steps may be taken to meet those two."""


def refine_until_met(
    solves: Solves, quality: str, has_aim: bool, tolerance: float | None, notes: list[str]
) -> list[Solution]:
    """The first solutions that are accurate enough, with the `notes` and their own warnings."""

    def largest_error() -> float:
        return max(map(relative_error, solutions))

    steps, notes = iter(solves.steps), list(notes)
    solutions = _first_resolved(solves.name, steps)
    for taken, (name, solve) in enumerate(steps):
        is_met = tolerance is None or largest_error() <= tolerance
        may_stop = not has_aim or taken >= solves.steps_for_aim or solutions[0].dofs > LARGE
        if is_met and (may_stop or all(_meets_aims(own, solves) for own in solutions)):
            break
        try:
            solutions = solve()
        except (ComputationError, TooLarge, MemoryError) as error:
            notes.append(f"{name} failed: {str(error) or 'out of memory'}")
            break
    met = None if tolerance is None else largest_error() <= tolerance
    if met is False:
        notes.append(
            f"the tolerance {tolerance:g} could not be met: the estimated error is still "
            f"{largest_error():.1e}"
        )
    asked = {"quality": quality, "tolerance": tolerance, "tolerance_met": met}
    return [
        replace(
            own,
            provenance=asked | dict(own.provenance),
            warnings=(*notes, *accuracy_warnings(own, quality, solves.front_limit), *own.warnings),
        )
        for own in solutions
    ]


def relative_error(solution: Solution) -> float:
    """The largest estimated error of the named values, as a tolerance measures it."""
    shape, ends = solution.geometry.outline, free_ends(solution.geometry)

    def relative(key: str) -> float:
        G = np.abs(solution.named(key))
        size = G[0] if shape.points.get(key) in ends else G
        return float(np.max(solution.named_error(key) / np.maximum(size, SMALL_G)))

    errors = [relative(key) for key in shape.keys if solution.energy.values.has(key)]
    return max(*errors, load_errors(solution, list(shape.points.values())).max())


def inner_error(solution: Solution) -> float:
    """The relative error estimate of G0 and G1 away from a free surface, without the
    truncation and the error of a part's curved faces."""
    geometry = solution.geometry
    angles = sorted(set(geometry.outline.points.values()) - set(free_ends(geometry)))
    angles = angles or [sum(geometry.outline.span()) / 2]
    G, errors = np.abs(solution.G(angles)[:, :2]), solution.error(angles)[:, :2]
    if geometry.part or geometry.component.solid:  # There G1 may pass through zero at any point.
        return max(
            float(np.max(errors / np.maximum(G[:, :1], SMALL_G))),
            load_errors(solution, angles).max() - solution.provenance.get("geometry_error", 0),
        )
    relative = errors / np.maximum(G, SMALL_G)
    return float(relative.max()) - truncation_error(QuarterBody.of(geometry))


def _meets_aims(solution: Solution, solves: Solves) -> bool:
    """Whether the error estimates are small enough for the quality, at A and along the front."""
    return solves.aim is None or (
        inner_error(solution) <= ESTIMATE_OVER_AIM * solves.aim
        and front_error(solution)[0] <= solves.front_limit
    )


def _first_resolved(name: str, steps: Iterator[Step]) -> list[Solution]:
    """Solve with the first step that resolves K all along the front."""
    for _, solve in steps:
        with suppress(Unresolved):
            return solve()
    raise ComputationError(f"no mesh up to the finest resolves K all along {name}")
