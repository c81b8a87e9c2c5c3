"""The choice of the mesher for a step of a free front."""

from dataclasses import replace

import numpy as np
import pytest

import wf
from femref.growth import swept
from femref.growth.body import CrackedBody, SolvedFronts
from femref.growth.front import basis
from femref.growth.start import front_along
from femref.growth.walls import Wall
from wf.errors import ComputationError

FLAW = wf.Flaw(a=3, c=3, t=10, crack="plate")


def rippled(amplitude, order, is_mirrored=True):
    loads = [wf.Membrane(1), wf.Polynomial([1, -5, 3])]
    wall = Wall(FLAW, loads, "draft", 1, FLAW.geometry(), is_mirrored)
    phi = np.linspace(0, np.pi / (1 + is_mirrored), 300)
    radius = 0.3 * (1 + amplitude * np.cos(order * phi))
    return wall, front_along(wall, radius[:, None] * np.column_stack([np.sin(phi), np.cos(phi)]))


def test_the_meshers_agree_within_their_estimates():
    wall, front = rippled(0.01, 4)
    fast, general = wall.solve([front]), CrackedBody.solve(wall, [front])
    assert (fast.mesher, general.mesher) == ("swept", "general")
    (K, error), (other, other_error) = (
        front.smoothed(front.parameter_of(own.points)[0], np.array([own.K[0], own.error]))
        for own in (fast, general)
    )
    assert (np.abs(K - other) < error + other_error)[:, 3:].all()


def test_a_ripple_that_the_swept_curve_lacks_still_lowers_K_at_its_crests():
    """By Gao and Rice, a ripple of order n changes K by -(n - 1)/2 times its amplitude."""
    amplitude, order = 2e-4, 32
    wall, smooth = rippled(0, order)
    phi = np.linspace(0, np.pi / 2, 2001)
    radius = 0.3 * (1 + amplitude * np.cos(order * phi))
    line = radius[:, None] * np.column_stack([np.sin(phi), np.cos(phi)])
    solved = wall.solve([fitted(smooth, line)])
    assert solved.mesher == "swept"
    angles, K = np.arctan2(*solved.points.T), solved.K[0, 0]
    terms = np.column_stack([np.cos(order * angles), np.vander(angles, 5)])[angles > 0.3]
    found = np.linalg.lstsq(terms, np.log(K[angles > 0.3]))[0][0]
    assert found == pytest.approx(-(order - 1) / 2 * amplitude, rel=0.15)


def fitted(front, line, spans=48):
    matrix = basis(spans, False, np.linspace(0, spans, len(line)))
    return replace(front, coefficients=np.linalg.lstsq(matrix, line)[0])


@pytest.mark.parametrize("shape", [(0.03, 8), (0.004, 24), (0, 2, False)])
def test_a_concave_rough_or_whole_front_is_not_swept(shape):
    wall, front = rippled(*shape)
    assert swept.swept_fronts(wall, wall.geometry, [front]) is None


def test_a_failed_swept_solve_falls_back_on_the_general_mesher(monkeypatch):
    def fail(*_):
        raise ComputationError("an element is inverted")

    monkeypatch.setattr(swept, "solve_swept", fail)
    monkeypatch.setattr(CrackedBody, "solve", lambda *_: SolvedFronts(None, None, None, "general"))
    wall, front = rippled(0, 2)
    assert wall.solve([front]).mesher == "general"
