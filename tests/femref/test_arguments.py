"""Whatever the type of a wrong argument, a public call raises InputError."""

import math
from pathlib import Path

import numpy as np
import pytest

import femref
import wf

STRIP = femref.Geometry(crack="plate", a_c=0, a_t=0.4)
STUDY = femref.Study(geometries=[STRIP], fit=False, report=False)
MESH = {"geometry": STRIP, "quality": "draft", "refine": 1}
WORK = {"jobs": 1, "progress": False}
RUN = {"out": "out", "scheduler": None, "solver": None, **WORK}
SOLVE = {"degree": None, "tolerance": None, "t_stress": False, "weight_function": False}
CALLS = {
    femref.solve: {**MESH, **SOLVE, "loads": None, "threads": 1},
    femref.write_mesh: {**MESH, "path": "m.vtu", "degree": None},
    femref.write_fields: {**MESH, "path": "m.vtu", "threads": 1},
    femref.read_calculix: {**MESH, "path": "m.dat"},
    femref.compare: {
        "table": "t.csv",
        "select": None,
        "sample": 1,
        "seed": 0,
        "folder": "f",
        **WORK,
    },
    femref.build_atlas: {"grid_file": "g.toml", "folder": "f", "path": "a.npz"},
    femref.read_study: {"path": "s.toml"},
    femref.Study: {"geometries": [STRIP], "angles": [90], "title": "", "fit": False, **SOLVE},
    femref.run: {"study": STUDY, **RUN},
    femref.extend: {"tolerance": None, "budget": 1, **RUN},
    femref.study.plan: {"study": STUDY, "out": "out", "jobs": 1},
    femref.study.compute_cases: {"geometries": [STRIP], "folder": "f", "quality": "draft", **WORK},
}
WRONG = [wf.Flaw(a=1, c=2, t=4, ri=9), np.array(["inside", "outside"]), [{}], 1j]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text("crack,side,ri_t,a_c,a_t,point,load,G\nplate,,,0,0.4,deepest,0,2\n")


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_a_wrong_type_is_refused(call):
    for name in CALLS[call]:
        for value in WRONG:
            with pytest.raises(femref.InputError):
                call(**CALLS[call] | {name: value})
    assert [path.name for path in Path().iterdir()] == ["t.csv"]


@pytest.mark.parametrize(
    "load", [3.0, lambda x: x, lambda x, z: math.cos(x), lambda x, z: "high", lambda x, z: 1j * x]
)
def test_a_load_must_be_a_real_function_of_two_arrays(load):
    with pytest.raises(femref.InputError, match="the load 'mine'"):
        femref.solve(STRIP, "draft", loads={"mine": load})


def test_a_ratio_is_selected_by_numbers():
    with pytest.raises(femref.InputError, match="give numbers"):
        femref.compare("t.csv", select={"a_t": "deep"})
