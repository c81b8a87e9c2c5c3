"""Smooth fronts through measured points of any shape."""

import numpy as np
import pytest

import wf
from wf.cracks.geometry import Geometry
from wf.cracks.irregular import loses_dents
from wf.cracks.measured import MIDDLE, NEAR, Bounds, measured_fronts
from wf.cracks.smoothing import distances_from
from wf.reading.fronts import read_fronts


def arc(a, c, first, last, count, ripple=0, order=0, centre=(0, 0)):
    phi = np.radians(np.linspace(first, last, count))
    radius = 1 + ripple * np.cos(order * phi)
    return centre + radius[:, None] * np.column_stack([a * np.sin(phi), c * np.cos(phi)])


WHOLE = arc(0.3, 0.6, 0, 180, 15)
THROUGH = np.column_stack([np.linspace(0, 1, 5), [0.8, 0.78, 0.7, 0.6, 0.4]])


@pytest.mark.parametrize(
    ("first", "last", "count", "depth", "mirrors", "span"),
    [
        (0, 90, 3, 0, (MIDDLE,), (0, 180)),
        (180, 90, 4, 0, (MIDDLE,), (0, 180)),
        (0, 180, 3, 0, (MIDDLE,), (0, 180)),
        (-90, 90, 5, 0.5, (MIDDLE,), None),
        (0, 360, 7, 0.5, (MIDDLE,), None),
        (0, 90, 4, 0, (MIDDLE, NEAR), (0, 180)),
        (0, 90, 4, 0, (), (0, 90)),
    ],
)
@pytest.mark.parametrize("way", [1, -1])
def test_a_few_points_of_an_ellipse_give_it(first, last, count, depth, mirrors, span, way):
    points = arc(0.2, 0.7, first, last, count, centre=(depth, 0))[::way]
    (line,) = measured_fronts([points], Bounds(mirrors)).lines
    assert np.hypot(*((line - [depth, 0]) / [0.2, 0.7]).T) == pytest.approx(1, abs=2e-4)
    normals = np.diff(line, axis=0)[:, ::-1] * [-1, 1]
    assert (np.sum(normals * (line[1:] - [depth, 0]), axis=1) > 0).all()
    ends = arc(0.2, 0.7, *span, 2) if span else line[[-1, 0]]
    assert line[[0, -1]] == pytest.approx(ends, abs=1e-4)


def test_a_small_ripple_is_kept():
    points = arc(0.2, 0.2, 0, 360, 201, 0.01, 6, (0.5, 0))[:-1]
    fronts = measured_fronts([points], Bounds())
    x, z = (fronts.lines[0] - [0.5, 0]).T
    assert np.hypot(x, z) / 0.2 == pytest.approx(1 + 0.01 * np.cos(6 * np.arctan2(x, z)), abs=5e-5)
    assert fronts.halves()[0][[0, -1]] == pytest.approx(np.array([[0.302, 0], [0.698, 0]]), 1e-4)


def test_scatter_is_smoothed_and_its_size_is_stated():
    points = arc(0.3, 0.9, 0, 180, 120, 0.1, 3)
    scattered = points.copy()
    scattered[1:-1] += np.random.default_rng(0).normal(scale=0.003, size=(118, 2))
    fronts = measured_fronts([scattered], Bounds())
    assert distances_from(fronts.lines[0], points).max() < 0.003 < fronts.distance < 0.012
    assert fronts.halves() is None


def test_fronts_through_the_wall_face_away_from_their_crack():
    for given, least in (([THROUGH], -0.8), ([THROUGH * [1, -0.5], THROUGH[::-1]], -0.4)):
        fronts = measured_fronts(given, Bounds())
        assert [line[0, 0] for line in fronts.lines] == [0, 1]
        assert fronts.lengths(fronts.lines[0]) == pytest.approx((least, 0.8), abs=0.01)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([WHOLE[np.r_[:4, 9:3:-1, 10:15]]], "crosses itself after point 4 .* point 10"),
        ([WHOLE * [4, 1]], "point 6 .* leaves the wall: x/t"),
        ([WHOLE * [1, 4]], "point 1 .* leaves the wall: z/t"),
        ([WHOLE[2:]], "does not reach a surface: it ends at point 1 "),
        ([WHOLE, WHOLE + np.array([0, 0.3])], "overlap"),
        ([WHOLE, arc(0.05, 0.1, 0, 360, 9, centre=(0.15, 0))], "overlap"),
        ([np.vstack([WHOLE + np.array([0, 1.3]), WHOLE])], "touches a surface .* point 15"),
        ([WHOLE[:8], WHOLE - [0, 1.3]], "both sides of z = 0"),
        ([WHOLE[:2]], "three or more"),
    ],
)
def test_a_bad_front_is_refused_with_its_cause(given, message):
    with pytest.raises(wf.InputError, match=message):
        measured_fronts(given, Bounds(edge=2))


def test_the_angle_of_a_whole_front_is_that_of_an_ellipse():
    shape = Geometry(crack="plate", front=WHOLE[::-1] + np.array([0, 0.4])).outline
    assert (shape.a, shape.c) == pytest.approx((0.3, 0.6))
    assert shape.points == {"deepest": 90, "surface": 0, "surface_minus": 180}
    expected = arc(0.3, 0.6, 0, 180, 8, centre=(0, 0.4))
    assert shape.point(np.linspace(0, np.pi, 8)) == pytest.approx(expected, abs=1e-5)


def test_dents_that_a_convex_curve_loses_are_told_from_scatter():
    rippled, scattered = arc(0.3, 0.3, 0, 90, 60, 0.01, 16), arc(0.3, 0.3, 0, 90, 60)
    scattered[1:-1] += np.random.default_rng(0).normal(scale=0.0005, size=(58, 2))
    assert loses_dents(Geometry(crack="plate", front=rippled).front)
    assert not loses_dents(Geometry(crack="plate", front=scattered).front)


def test_a_geometry_takes_only_a_surface_crack():
    with pytest.raises(wf.InputError, match="not that of a surface crack"):
        Geometry(crack="plate", front=THROUGH)


@pytest.mark.parametrize(
    ("header", "factor"), [("x,z", 0.1), ("depth (in),z (in)", 2.54), ("x/t,z/t", 1)]
)
def test_a_file_has_several_fronts_in_its_own_unit(tmp_path, header, factor):
    (path := tmp_path / "front.csv").write_text(f"crack,{header}\nA,0,1\nB,0,5\nA,2,0.5\nB,1,3\n")
    (first, second), _ = read_fronts(path, 10, "mm")
    assert first == pytest.approx(factor * np.array([[0, 1], [2, 0.5]]))
    assert second == pytest.approx(factor * np.array([[0, 5], [1, 3]]))
