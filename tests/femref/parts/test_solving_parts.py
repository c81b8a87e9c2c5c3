"""K of a user's part, from the command line, from Python and in a study, and its use by wf."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import femref
import wf

SAMPLE = Path(__file__).parent / "data" / "model-format-1.toml"


def test_a_model_file_gives_the_K_of_a_plate_and_a_case_for_wf(femref_command, tmp_path):
    case = tmp_path / "case.json"
    result = femref_command("solve --quality draft --angles 45,90,495 --json --save", case, SAMPLE)
    assert result.exit_code == 0 and "meshing block" in result.stderr
    (crack,) = json.loads(result.stdout)["cracks"]
    plate = wf.sif(
        wf.Flaw(crack="plate", a=3, c=4, t=10), wf.Polynomial([100]), angles=[45, 90, 45]
    )
    assert crack["angles"] == [45, 90, 495] and crack["points"][1] == [3, 0, 0]
    for name in ("tension", "fluid"):  # 40 kN on a half section of 400 mm^2 is 100 MPa.
        K, error = crack["K"][name], crack["error"][name]
        assert K["I"] == pytest.approx(plate.K_front, rel=0.015)
        assert K["II"] == K["III"] == error["II"] == [0, 0, 0] and min(error["I"]) > 0
    for load in (wf.NamedLoad("tension"), wf.Polynomial([100])):
        found = wf.sif(wf.Flaw(crack="part", a=3, c=4, t=10), load, wf.open_source(case))
        assert found.K_deepest == pytest.approx(crack["K"]["fluid"]["I"][1], rel=1e-3)


def test_an_angle_off_the_front_is_refused_before_the_solve(femref_command):
    result = femref_command("solve --quality draft --angles 90,200", SAMPLE)
    assert result.exit_code == 2 and "give 0 to 180 degrees" in result.stderr
    assert "solving" not in result.stderr


def test_two_cracks_keep_their_angles_warnings_and_files_apart(tmp_path):
    model = femref.read_model(SAMPLE)
    far = {"centre": [10, 25, 0], "depth": [1, 0, 0], "along": [0, 0, 1], "a": 2, "c": 2.5}
    faces = [[0, 25, 20], [10, 25, 20]]
    loads = [
        {"name": "dry", "faces": faces, "pressure": 1},
        {"name": "wet", "faces": [faces[0], "crack"], "pressure": 1},
        {"name": "push", "faces": "crack", "pressure": -1},
        {"name": "open", "faces": "crack", "pressure": 1},
    ]
    model = replace(model, cracks=[*model.cracks, far], loads=loads, fixed=[[5, 50, 20]])
    with pytest.warns(femref.AccuracyWarning) as caught:
        solution = femref.solve(model, "draft")
    notes = [str(note.message) for note in caught]
    assert len(set(notes)) == len(notes)
    for words in (
        "crack 1 opens into a face",
        "crack 2 opens into",
        "'wet' presses on the faces of crack 2",
    ):
        assert sum(words in note for note in notes) == 1
    assert any("K_I is negative under the load 'push'" in note for note in notes)
    assert not any("negative under the load 'open'" in note for note in notes)
    assert not any("'wet' presses on the faces of crack 1" in note for note in notes)

    summary = solution.to_dict([90, 270])
    first, second = (crack["K"]["wet"]["I"] for crack in summary["cracks"])
    assert first[1] is None and second[0] is None
    assert second[1] == solution.cracks[1].K("wet", -90)[0, 0]
    assert "crack 2 has no front at 90 degrees, and so no values there" in summary["warnings"]
    assert "K_III" in solution.to_text([270])
    with pytest.raises(femref.InputError, match="on no front"):
        solution.cracks[0].K("wet", 270)
    paths = solution.save(tmp_path / "case.json")
    assert [path.name for path in paths] == ["case-crack1.json", "case-crack2.json"]


def plate(t, a):
    return replace(
        (model := femref.read_model(SAMPLE)),
        body=lambda gmsh: gmsh.model.occ.addBox(0, 0, 0, t, 50, 40),
        cracks=[model.cracks[0] | {"a": a, "centre": [0 if t > 6 else -20, 0, 0]}],
    )


def test_a_function_s_arguments_are_parameters_of_a_study(tmp_path):
    def run(**more):
        parameters = {"t": [0, 6, 10, 12], "a": 3, "a_c": [0.75]} | more
        study = femref.Study(model=plate, parameters=parameters, quality="draft", report=not more)
        return femref.run(study, tmp_path, jobs=1, progress=False)

    results = run()
    assert not results.notes and (tmp_path / "plots" / "mesh.png").exists()
    assert "K_deepest_tension" in (tmp_path / "report.html").read_text("utf-8")
    assert (results.rows, len(results.study.skipped)) == (2, 1)
    assert "t = 6" in results.failed[0].case and "misses" in results.failed[0].reason
    with open(tmp_path / "table.csv") as file:
        rows = list(csv.DictReader(file))
    cells = [[row[k] for k in ("part_set_t", "part_thickness", "a_mm", "c_mm")] for row in rows]
    assert cells == [["10", "10", "3", "4"], ["12", "12", "3", "4"]]
    ratios = [float(row["K_deepest_tension"]) / float(row["K_deepest_fluid"]) for row in rows]
    assert ratios == pytest.approx([1, 10 / 12], rel=1e-3)
    source = results.table().select(part="t=12")
    found = wf.sif(wf.Flaw(crack="part", a=3, c=4, t=12), wf.NamedLoad("tension"), source)
    assert found.K_deepest == pytest.approx(float(rows[1]["K_deepest_tension"]))

    assert run(t=np.array([10, 12])).computed == 0
    with pytest.raises(femref.InputError, match="different study"):
        run(t=[10])
    with pytest.raises(femref.InputError, match="no fit"):
        femref.extend(tmp_path)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("a = [1, 2]\nc = [4, 8]", [(1, 4), (1, 8), (2, 4), (2, 8)]),
        ("a_c = 0.5", [(3, 6)]),
        ("a_c = 0.5\n[[cases]]\na = 1\n[[cases]]\nc = 8", [(1, 2), (4, 8)]),
        ("a_t = 0.5", "list only a, and c or a_c"),
        ("a = [0, 1]", "must be above 0"),
        ("a = 1\nc = 2\na_c = 0.5", "two fix the third"),
        ("reference = true", "does not apply to the study of a model"),
    ],
)
def test_a_study_file_sizes_the_crack_of_its_model(tmp_path, lines, expected):
    (path := tmp_path / "study.toml").write_text(f"model = '{SAMPLE}'\n{lines}")
    if isinstance(expected, str):
        with pytest.raises(femref.InputError, match=expected):
            femref.read_study(path)
    else:
        cracks = [model.cracks[0] for model in femref.read_study(path).models]
        assert [(crack["a"], crack["c"]) for crack in cracks] == expected


def test_a_study_keeps_the_two_meshers_apart(tmp_path):
    def study(mesher):
        strip = femref.Geometry(crack="plate", a_c=0, a_t=0.3)
        return femref.Study(geometries=[strip], quality="draft", report=False, mesher=mesher)

    (solution,) = femref.run(study("gmsh"), tmp_path, jobs=1, progress=False).solutions()
    assert solution.provenance["mesher"] == "gmsh"
    assert femref.study.plan(study("gmsh"), tmp_path).stored == 1
    assert study("swept").arguments == study(None).arguments
    with pytest.raises(femref.InputError, match="they have mesher = gmsh, not swept"):
        femref.study.plan(study(None), tmp_path)


def test_a_stored_study_of_a_part_keeps_its_folder_and_its_digests(tmp_path):
    stored = (SAMPLE.parents[2] / "study" / "data" / "manifest-format-3.json").read_text()
    (tmp_path / "study.json").write_text(stored)
    (tmp_path / "table.csv").touch()
    tutorial = SAMPLE.parents[4] / "docs" / "tutorials"
    (tmp_path / "elbow.step").write_bytes((tutorial / "elbow.step").read_bytes())
    text = (tutorial / "elbow.md").read_text("utf-8").split("```toml")[1].partition("```")[0]
    (tmp_path / "elbow.toml").write_text(text, "utf-8")
    sizes = {"a": [2, 3.5, 5], "a_c": [0.3, 0.6, 1]}
    study = femref.Study(model=femref.read_model(tmp_path / "elbow.toml"), parameters=sizes)
    assert [[str(own), own.digest()] for own in study.models] == json.loads(stored)["models"]
    assert femref.study.plan(study, tmp_path).cases == 9
