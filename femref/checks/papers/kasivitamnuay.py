"""The coefficients of Kasivitamnuay's three-term weight function, and its error under a weld."""

from collections.abc import Iterator

import numpy as np

import wf
from femref.checks.papers.recipes import (
    LETTERS,
    NEGATIVE_K,
    Paper,
    Recipe,
    coefficient,
    keys_of,
    normalised,
    points_of,
)
from femref.checks.papers.tables import Entry
from femref.study import Results
from wf.solution.front import SURFACE_NOTE

_RATIOS = ("ri_t", "a_c", "a_t")
_NAMES = {"deepest": ("Y0", "Y1", "M1", "M2"), "surface": ("F0", "F1", "N1", "N2")}


def _coefficients(results: Results) -> Iterator[Entry]:
    """The coefficients are linear in G0 and G1, so the errors of those carry over exactly."""
    for solution in results.solutions():
        g = solution.geometry
        for point in points_of(g):
            G, errors = np.transpose([coefficient(solution, point, n) for n in (0, 1)])
            M = wf.three_term(point, np.vstack([G, G + np.diag(errors)]), g.a_c).M[:, 1::2]
            values, spread = [*G, *M[0]], [*errors, *np.abs(M[1:] - M[0]).sum(axis=0)]
            for name, value, error in zip(_NAMES[point], values, spread, strict=True):
                yield Entry(keys_of(g, *_RATIOS), name, float(value), float(error))


def _weld(results: Results) -> Iterator[Entry]:
    source, load = results.table(), wf.Polynomial(wf.WeldResidual(1).coefficients)
    for g in results.study.geometries:
        for point in points_of(g):
            paper, _ = normalised(g, load, source, point, "three-term")
            ours = normalised(g, load, source, point)
            yield Entry(keys_of(g, *_RATIOS), LETTERS[point], *ours, paper)


KASIVITAMNUAY = Paper(
    'J. Kasivitamnuay, "Simplified weight function for calculating stress intensity factor in '
    'complicated stress distributions", Engineering Journal 20(2) (2016)',
    {
        "1": Recipe(
            "G0, G1 and the coefficients of equations 16, 17, 20 and 21, for the five cracks",
            "kasivitamnuay",
            _coefficients,
            (
                "The cracks are circumferential and inside, and a/c 0 goes right round. The paper "
                "takes G0 and G1 from API 579, and prints neither them nor its coefficients.",
                SURFACE_NOTE,
            ),
        ),
        "weld": Recipe(
            "K / (s sqrt(pi a / Q)) under a weld's residual stress, in place of Figures 8 to 12",
            "kasivitamnuay",
            _weld,
            (
                "A is the deepest point and B the surface point. 'paper' is the three-term weight "
                "function on femref's G0 and G1.",
                "The paper only plots its five profiles, so the stress here is that of API 579-1, "
                "equation 9D.22: s (1.230 - 9.269 u + 17.641 u^2 - 8.660 u^3), with u = x/t.",
                NEGATIVE_K,
                SURFACE_NOTE,
            ),
            in_percent=False,
        ),
    },
)
