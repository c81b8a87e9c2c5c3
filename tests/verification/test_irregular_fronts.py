"""Concave and unsymmetric fronts, against the swept ellipse and against Gao and Rice."""

from pathlib import Path

import numpy as np
import pytest

import femref
import wf
from femref import Geometry

SAVED = Path(__file__).parents[1] / "data" / "concave_front_format_5.json"


def test_an_ellipse_by_shifted_points_has_the_values_of_the_ellipse():
    phi, angles = np.linspace(0, np.pi, 15), np.array([0, 10, 45, 90])
    front = np.column_stack([0.4 * np.sin(phi), 0.8 * np.cos(phi) - 1.2])
    pipe = {"crack": "circumferential", "ri_t": 5}
    loads = {"centred": lambda x, z: z + 1.5}
    whole = femref.solve(Geometry(front=front, **pipe), "draft", loads=loads)
    swept = femref.solve(Geometry(a_t=0.4, a_c=0.5, **pipe), loads={"odd": lambda x, z: z})
    for own, sign in ((angles, 1), (180 - angles, -1)):
        assert (abs(whole.G(own) - swept.G(angles)) < whole.error(own) + swept.error(angles)).all()
        expected = sign * swept.loads["odd"].at(angles)
        assert whole.loads["centred"].at(own) == pytest.approx(expected, abs=0.01)


def test_a_ripple_changes_K_as_Gao_and_Rice_found(tmp_path):
    """On a circle, the ripple e cos(n phi) changes K by -(n - 1)/2 e cos(n phi) of itself.

    That is first order in n e, and for an infinite solid; the surface is some wavelengths away.
    """
    ripple, order, phi = 0.02, 12, np.linspace(0, np.pi / 2, 100)
    radius = 0.1 * (1 + ripple * np.cos(order * phi))
    geometry = Geometry(crack="plate", front=(radius * [np.sin(phi), np.cos(phi)]).T)
    with pytest.warns(femref.AccuracyWarning, match="the fit that defines G0 at 0 degrees"):
        solution, angles = femref.solve(geometry, "draft"), np.linspace(30, 90, 61)
    phi = np.arctan2(*geometry.outline.point(np.radians(angles)).T)
    terms = np.column_stack([np.cos(order * phi), np.vander(phi, 3)])
    found = np.linalg.lstsq(terms, np.log(solution.G(angles)[:, 0]))[0][0]
    assert found == pytest.approx(-(order - 1) / 2 * ripple, rel=0.03)
    solution.save(tmp_path / "case.json")
    assert femref.Solution.load(tmp_path / "case.json").geometry == geometry


def test_a_saved_concave_front_reopens_and_wf_refuses_it():
    solution = femref.Solution.load(SAVED)
    assert solution.geometry.is_whole
    assert solution.to_dict()["surface_minus"][0] > 0
    with pytest.raises(wf.InputError, match="has no weight function"):
        wf.open_source(SAVED)
    with pytest.raises(wf.InputError, match="does not serve a concave or unsymmetric front"):
        femref.solve(solution.geometry, mesher="swept")
