"""Reasons to trust a finished solution less."""

import numpy as np

from wf.solution.front import NEARLY_CLOSED_NOTE, least_opening
from wf.solution.solution import Solution

AGREEMENT = {"draft": 0.03, "standard": 0.01, "balanced": 0.01, "fine": 0.01}
"""How far the displacement method may be from the energy method, for G0 and G1 at A."""
ALONG_FRONT = 0.03
"""The same for G0 anywhere between the ends of the front, as a share of the largest G0."""
WIDE_BAR = {"draft": 0.03, "standard": 0.0075, "balanced": 0.005, "fine": 0.003}
"""An error bar of G0 at A beyond this, three times the quality's aim, is warned of."""


def doubts(solution: Solution, quality: str) -> list[str]:
    at_a = _disagreement(solution, AGREEMENT[quality]) + _wide_bar(solution, quality)
    return at_a if solution.geometry.is_long else at_a + _along_front(solution)


def _disagreement(solution: Solution, limit: float) -> list[str]:
    if solution.geometry.free_ends[1]:
        limit = AGREEMENT["draft"]  # At a free surface the two methods measure different things.
    differences = np.abs(solution.displacement.deepest / solution.deepest - 1)[:2]
    return [
        f"the displacement method differs from the energy method by {difference:.1%} for G{n} at "
        f"A, which is over {limit:.0%}; solve again at a higher quality"
        for n, difference in enumerate(differences)
        if not difference <= limit
    ]


def _wide_bar(solution: Solution, quality: str) -> list[str]:
    share = solution.error(90)[0, 0] / solution.Y0
    if share <= WIDE_BAR[quality]:
        return []
    return [
        f"the estimated error of G0 at A is {share:.1%}, which is large for {quality}; solve "
        "again at a higher quality, or with --tolerance"
    ]


def _along_front(solution: Solution) -> list[str]:
    angles, notes = np.linspace(0, 90, 19), []
    G0 = solution.G(angles)[:, 0]
    apart = np.abs(solution.displacement.at(angles)[:, 0] - G0)[1:-1] / np.abs(G0).max()
    if not apart.max() <= ALONG_FRONT:
        notes.append(
            f"the two methods differ by {apart.max():.1%} of the largest G0 at "
            f"{angles[1 + apart.argmax()]:g} degrees; solve again at a higher quality"
        )
    if G0.min() < 0:
        notes.append(
            f"G0 is negative at {angles[G0.argmin()]:g} degrees: a uniform pressure bends this "
            "body so that the faces touch there, which the model ignores"
        )
    if abs(G0[0]) < least_opening(solution.geometry.a_c, 0):
        notes.append(NEARLY_CLOSED_NOTE)
    return notes
