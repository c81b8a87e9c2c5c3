import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import femref
from femref.checks import verification
from femref.solving import solve as solving

CRACK = "solve --ri-t 4 --a-c 0.4 --a-t 0.5 --quality draft"
STRIP = "solve --crack plate --a-c 0 --a-t 0.4"


def test_json_holds_the_documented_keys(femref_command):
    result = femref_command(f"{CRACK} --angles 0,22.5,90 --json")
    data = json.loads(result.stdout)
    assert [data["Y0"], data["Y1"]] == data["deepest"][:2]
    assert [data["F0"], data["F1"]] == data["surface"][:2]
    assert data["angles"] == [0, 22.5, 90]
    assert np.array(data["G"])[[0, 2]] == pytest.approx(
        np.array([data["surface"], data["deepest"]])
    )
    assert data["displacement"]["deepest"] != data["deepest"]
    assert data["displacement"]["deepest"] == pytest.approx(data["deepest"], rel=0.01)
    assert all(
        0 < error < 0.02 for point in ("deepest", "surface") for error in data["error"][point]
    )
    assert data["dofs"] > 1000
    assert "least-squares" in data["surface_definition"]


def test_the_table_shows_both_methods_and_defines_the_surface_value(femref_command):
    text = femref_command(CRACK).stdout
    assert all(words in text for words in ("energy", "Displacement", "+-", "0 B*", "least-squares"))


def test_a_long_crack_has_no_surface_point(femref_command):
    data = json.loads(femref_command(f"{STRIP} --json --t-stress").stdout)
    assert data["F0"] is data["F1"] is data["surface"] is data["error"]["surface"] is None
    assert data["V33"][0] == pytest.approx([0.3 * V for V in data["V11"][0]])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--ri-t 4 --a-c 0.4 --a-t 1.2", ["1.2", "below 1"]),
        ("--ri-t 4 --a-c 0.4 --a-t 0.99", ["0.99", "0.95"]),
        ("--ri-t 4 --a-c -0.4 --a-t 0.5", ["-0.4"]),
        ("--ri-t 4 --a-c 0.00001 --a-t 0.5", ["1e-05", "a/c = 0"]),
        ("--ri-t nan --a-c 0.4 --a-t 0.5", ["nan"]),
        ("--ri-t inf --a-c 0.4 --a-t 0.5", ["inf"]),
        ("--ri-t 1e5 --a-c 0.4 --a-t 0.5", ["100000", "plate"]),
        ("--ri-t four --a-c 0.4 --a-t 0.5", ["four"]),
        ("--a-c 0.4 --a-t 0.5", ["Ri/t"]),
        ("--crack plate --ri-t 4 --a-c 0.4 --a-t 0.5", ["flat plate"]),
        ("--crack corner --a-c 0 --a-t 0.5", ["corner"]),
        ("--crack circumferential --ri-t 1 --a-c 0.1 --a-t 0.5", ["ends would meet"]),
        ("--ri-t 4 --a-c 0.4 --a-t 0.5 --length 2", ["2.5"]),
        ("--ri-t 4 --a-c 0.4 --a-t 0.5 --nu 0.5", ["0.5"]),
        ("--ri-t 4 --a-c 0.4 --a-t 0.5 --angles 45,120", ["120", "90"]),
        ("--ri-t 4 --a-c 0.4 --a-t 0.5 --degree 1", ["degree = 1"]),
        ("--ri-t 4 --a-c 0.4 --a-t 0.5 --tolerance 0", ["tolerance = 0"]),
        ("--ri-t 4 --a-c 0.4 --a-t 0.5 --save no/such/folder/case", ["cannot write"]),
    ],
)
def test_bad_input_is_refused_before_any_solving(femref_command, monkeypatch, options, words):
    monkeypatch.setattr(solving, "build_mesh", lambda *_: pytest.fail("it began to solve"))
    result = femref_command(f"solve {options}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(word in result.stderr for word in words), result.stderr


def test_beyond_the_verified_range_it_solves_with_a_warning(femref_command):
    result = femref_command("solve --crack plate --a-c 0 --a-t 0.93 --json")
    assert result.exit_code == 0
    assert "outside the verified range" in result.stderr
    assert json.loads(result.stdout)["warnings"]


def test_disagreeing_methods_are_warned_of(femref_command, monkeypatch):
    opening = femref.solving.sampling.displacement_correlation
    monkeypatch.setattr(
        femref.solving.sampling, "displacement_correlation", lambda *a: 1.05 * opening(*a)
    )
    assert "differs from the energy method by 5.0%" in femref_command(STRIP).stderr


def test_a_tolerance_is_met_by_raising_the_degree(femref_command):
    data = json.loads(femref_command(f"{STRIP} --quality draft --tolerance 1e-5 --json").stdout)
    assert data["provenance"]["mesh"]["degree"] > 4
    assert np.all(np.divide(data["error"]["deepest"], data["deepest"]) <= 1e-5)


def test_a_tolerance_out_of_reach_is_said(femref_command, monkeypatch):
    monkeypatch.setattr(solving, "DEGREES", range(2, 5))
    result = femref_command(f"{STRIP} --quality draft --tolerance 1e-6 --json")
    assert result.exit_code == 1
    assert "could not be met" in result.stderr
    assert json.loads(result.stdout)["provenance"]["tolerance_met"] is False


def test_a_saved_case_comes_back_whole(femref_command, tmp_path):
    path = tmp_path / "no-suffix"
    printed = json.loads(femref_command(f"{CRACK} --json --save", path).stdout)
    assert [file.name for file in tmp_path.iterdir()] == ["no-suffix"]
    loaded = femref.Solution.load(path).to_dict()
    assert np.array(loaded["G"]) == pytest.approx(np.array(printed["G"]), abs=1e-9)
    assert loaded["provenance"] == printed["provenance"]


def test_saving_never_replaces_another_crack_or_a_foreign_file(femref_command, tmp_path):
    case, notes = tmp_path / "case", tmp_path / "notes"
    notes.write_text("mine")
    assert [femref_command(f"{STRIP} --save", case).exit_code for _ in range(2)] == [0, 0]
    before = case.read_bytes()
    assert [femref_command(f"{CRACK} --save", path).exit_code for path in (case, notes)] == [2, 2]
    assert (case.read_bytes(), notes.read_text()) == (before, "mine")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:-50], "not a whole saved case"),
        (lambda text: text.replace("2.11", "2.21"), "checksum"),
        (lambda text: text.replace('"format":1', '"format":99'), "upgrade"),
    ],
)
def test_a_damaged_or_newer_case_is_refused(solved, tmp_path, damage, words):
    path = tmp_path / "case"
    solved(crack="plate", a_c=0, a_t=0.4).save(path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(femref.InputError, match=words):
        femref.Solution.load(path)


def test_verify_exits_with_1_on_a_miss(femref_command, monkeypatch):
    def wrong_ratio(geometry, *args, **options):
        return femref.solve(replace(geometry, a_t=1.01 * geometry.a_t), *args, **options)

    monkeypatch.setattr(verification, "solve", wrong_ratio)
    monkeypatch.setattr(femref, "verify", verification._long_cracks)
    result = femref_command("verify")
    assert result.exit_code == 1
    assert "MISSED" in result.stdout


def test_missing_system_libraries_get_the_line_that_installs_them(tmp_path):
    (tmp_path / "gmsh.py").write_text(
        "raise OSError('libGLU.so.1: cannot open shared object file')"
    )
    command = [sys.executable, "-m", "femref", *STRIP.split()]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 1
    assert "apt-get install -y libglu1-mesa" in result.stderr
    assert "Traceback" not in result.stderr


def test_a_saved_load_that_is_not_symmetric_in_z_is_not_mirrored_by_wf(tmp_path):
    import wf

    loads = {"tilt": lambda x, z: 1 + z, "even": lambda x, z: 1 + z**2}
    geometry = femref.Geometry(crack="plate", a_c=1, a_t=0.3)
    femref.solve(geometry, "draft", loads=loads, weight_function=True).save(tmp_path / "case.json")
    flaw, source = wf.Flaw(crack="plate", t=10, a=3, c=3), wf.open_source(tmp_path / "case.json")
    assert wf.sif(flaw, wf.NamedLoad("even"), source=source).K_deepest > 0
    with pytest.raises(femref.InputError, match="not symmetric in z"):
        wf.sif(flaw, wf.NamedLoad("tilt"), source=source)
