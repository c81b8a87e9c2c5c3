import json

import numpy as np
import pytest

import femref

POINTS = "x/t,z/t\n0,0.8\n0.12,0.79\n0.25,0.70\n0.34,0.5\n0.385,0.25\n0.4,0\n"


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        ("--shape through --c-t 2", ["inside", "middle", "outside", "area"]),
        ("--shape buried --a-c 0 --a-t 0.2 --d-t 0.3", ["near", "deepest"]),
        ("--a-c 0 --a-t 0.5", ["deepest"]),
    ],
)
def test_each_key_has_its_values_errors_and_bending(femref_command, options, keys):
    line = f"solve --crack circumferential --ri-t 5 --quality draft --json {options}"
    result = json.loads(femref_command(line).stdout)
    for key in keys:
        assert len(result[key]) == len(result["error"][key]) == 5
        assert 0 < result["error"][key][0] < 0.02 * result[key][0]
        assert 0 < result["bending"]["error"][key] < 0.02 * result["bending"][key]


def test_a_front_from_a_file(femref_command, tmp_path):
    (path := tmp_path / "front.csv").write_text(POINTS)
    result = femref_command("solve --crack plate --quality draft --json --front", path)
    assert 0 <= json.loads(result.stdout)["front_distance"] < 0.002


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POINTS.replace("0,0.8", "0.05,0.8"), "does not reach a surface: it ends at point 1"),
        (POINTS.replace("0.4,0", "1.2,0"), "point 6 (x/t 1.2, z/t 0) leaves the wall"),
        (POINTS.replace("0.25,0.70", "0.25,"), "line 4: z/t is empty"),
        (POINTS.replace("x/t,z/t", "x,z"), "no column x/t, z/t"),
        ("x/t,z/t\n", "three or more points"),
    ],
)
def test_a_bad_front_is_refused_by_its_point(femref_command, tmp_path, text, message):
    (path := tmp_path / "front.csv").write_text(text)
    result = femref_command("solve --crack plate --front", path)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--crack sphere --ri-t 2 --shape through --c-t 7", "fraction of the circumference = 0.89"),
        ("--crack plate --shape through --c-t 0.01", "below the limit of 0.1"),
        ("--crack plate --shape buried --a-c 1 --a-t 0.29 --d-t 0.7", "nearer surface = 0.96"),
        ("--crack plate --shape buried --a-c 1/128 --a-t 0.2 --d-t 0.5", "use a/c = 0"),
    ],
)
def test_each_shape_has_its_range(femref_command, options, message):
    result = femref_command(f"solve {options}")
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_through_crack_as_a_discrete_problem():
    geometry = femref.Geometry(crack="plate", shape="through", c_t=1, nu=0)
    problem = femref.discretise(geometry, "draft")
    u = problem.solve(problem.face_load(lambda x, z: np.ones_like(x)))
    assert problem.G(u, [0, 0.5, 1]) == pytest.approx(1, abs=5e-3)


def test_a_front_that_no_smooth_curve_follows_is_warned_of():
    triangle = femref.Geometry(crack="plate", front=[[0, 1], [0.2, 0.5], [0.4, 0]])
    with pytest.warns(femref.AccuracyWarning, match="those of another shape"):
        femref.solve(triangle, "draft")
