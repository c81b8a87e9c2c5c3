"""The parameters of `--set`, with the plate's width as the example."""

import dataclasses
import json
import math
import pickle
import re
import runpy
import shlex

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from femref.study.reference.request import study_of
from wf.cli import main
from wf.cracks.frame import Y, Z
from wf.cracks.limits import check_range
from wf.cracks.rows import flattened, resized
from wf.drawing.sketch import sketch
from wf.solution.solution import Solution

CRACK = {"crack": "plate", "a_c": 0.5, "a_t": 0.6}
SIZES = {"crack": "plate", "a": 6, "c": 12, "t": 10}
LOAD = wf.Membrane(100)
PLATE = "--crack plate --t 10 --membrane 100"
STORED = ["table-format-2.csv", "fit-format-3.json", "case-format-3.json"]


def command(line, *more):
    return CliRunner().invoke(main, [*line.split(), *map(str, more)])


def test_a_geometry_keeps_its_parameters_as_a_value():
    plain, narrow = wf.Geometry(**CRACK), wf.Geometry(**CRACK, width=4)
    assert (narrow.width, narrow.extent(Z), narrow.extent(Y)) == (4, 4, math.inf)
    assert narrow.to_dict() == plain.to_dict() | {"width": 4}
    assert len({plain, narrow, wf.Geometry(**narrow.to_dict()), eval(f"wf.{narrow!r}")}) == 2
    assert pickle.loads(pickle.dumps(narrow)) == narrow
    assert dataclasses.replace(narrow, a_t=0.3).width == 4
    assert dataclasses.replace(narrow, width=5).width == 5
    assert dataclasses.replace(narrow, width=None) == wf.Geometry(**CRACK, width=math.inf) == plain
    assert wf.Flaw(**SIZES, width=40).geometry() == narrow


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"width": 2.4}, "must be above the crack's own length"),
        ({"width": -1}, "above 0"),
        ({"width": math.nan}, "not a finite number"),
        ({"width": "4"}, "not a number"),
        ({"width": [4, 5]}, "not a finite number"),
        ({"width": 4, "a_c": 0}, "infinitely long"),
        ({"width": 4, "crack": "corner"}, "does not apply to crack = corner"),
        ({"wdth": 4}, "'wdth' is unknown.*width"),
        ({"width": 2.45}, "2c/W = 0.97.* above the limit of 0.95"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(changes, words):
    with pytest.raises(wf.InputError, match=words):
        check_range(wf.Geometry(**CRACK | changes))


def test_a_measured_front_must_fit_where_it_is_longest():
    front = [(0, 1), (0.15, 1.1), (0.3, 1), (0.45, 0.6), (0.5, 0)]
    with pytest.raises(wf.InputError, match="own length"):
        wf.Geometry(crack="plate", front=front, width=2.1)


def test_arrays_of_flaws_are_checked_one_by_one():
    with pytest.raises(wf.InputError) as refusal:
        wf.Flaw(crack="plate", a=2, c=[10, 25, 15, 30], t=10, width=40)
    assert list(refusal.value.reasons(4)) == [1, 3]
    flaws = wf.Flaw(crack="plate", a=2, c=10, t=[10, 20], width=[[40], [60]])
    assert [one.width for _, one in flaws.each()] == [40, 40, 60, 60]
    grown = resized(flattened(flaws, flaws.shape), np.array([0, 2]), {"c": np.full(2, 25.0)})
    assert grown.fits.tolist() == [False, True]


@pytest.mark.parametrize("name", STORED)
def test_a_source_serves_only_its_own_width(data, name):
    source = wf.open_source(data / name)
    K = wf.sif(wf.Flaw(**SIZES, width=40), LOAD, source, method="universal").K_deepest
    assert pytest.approx(1.3952 * 100 * math.sqrt(math.pi * 6e-3 / 1.4665), rel=0.01) == K
    for width in (None, 40.1, [40, 50]):
        with pytest.raises(wf.InputError, match="W/t"):
            wf.sif(wf.Flaw(**SIZES, width=width), LOAD, source)


def test_each_format_with_parameters_has_a_version_of_its_own(data):
    assert Solution.load(data / STORED[2]).geometry == wf.Geometry(**CRACK, width=4)
    for table, version in (("table-format-1.csv", 2), (STORED[0], 3)):
        fit = wf.fit(wf.read_table(data / table), tolerance=0.5)
        assert json.loads(wf.export_fit(fit, "json"))["format"] == version


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        (STORED[0], ",4,width,", ",,width,", "width is empty"),
        (STORED[0], "a_t,width,", "a_t,breadth,", "width is empty"),
        (STORED[0], ",width,1.", ",width twist,1.", "no parameter 'twist'; upgrade"),
        (STORED[1], '"width"', '"twist"', "'twist' is unknown"),
    ],
)
def test_a_file_that_lost_a_parameter_is_refused(data, tmp_path, name, old, new, words):
    (tmp_path / name).write_text((data / name).read_text().replace(old, new))
    with pytest.raises(wf.InputError, match=words):
        wf.open_source(tmp_path / name)


@pytest.mark.parametrize("source", ["--nu 0.25", "--source newman-raju"])
def test_a_source_without_the_width_prints_the_command_that_solves_it(source):
    refused = command(f"sif {PLATE} --a 6 --c 12 --set width=40mm {source}")
    assert refused.exit_code == 2
    assert "femref solve --crack plate --a-c 0.5 --a-t 0.6 " in refused.stderr
    assert "--set width=4 --save" in refused.stderr


@pytest.mark.parametrize(
    "line",
    [
        "critical --a-c 0.5 --toughness 15",
        "grow --a 2 --c 4 --r-ratio 0 --paris 1e-11,3",
        "grow --a 6 --c 18 --r-ratio 0 --paris 1e-11,3",
        "grow --shape through --c 10 --r-ratio 0 --paris 1e-11,3",
        "grow --shape buried --a 1 --d 4 --c 8 --r-ratio 0 --paris 1e-11,3",
    ],
)
def test_the_reference_that_a_search_suggests_fits_in_the_plate(line):
    refusal = command(f"{line} {PLATE} --set width=40 --source newman-raju").stderr
    words = shlex.split(re.search("femref reference (.*) --out", refusal)[1])
    options = {
        flag[2:].replace("-", "_"): v for flag, v in zip(words[::2], words[1::2], strict=True)
    }
    assert options.pop("set") == "width=4"
    assert all(g.width == 4 for g in study_of(options | {"width": "4"}, 0.01, None).geometries)


def test_every_spelling_gives_the_same_flaw():
    spellings = [{"width": "4cm"}, {"set": "width=40"}, {"set": {"WIDTH": 40}}]
    for spelling in spellings:
        inputs = wf.Inputs(crack="plate", t="1cm", a="6mm", c="12mm", **spelling)
        assert inputs.flaw().width == pytest.approx(40)
    assert not inputs.but(set="width=infinite").flaw().parameters


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--set width", "is not NAME=VALUE"),
        ("--set width=40 --set Width=50", "twice"),
        ("--set nu=0.25", "an option of its own"),
        ("--set width=40MPa", "not a unit of length"),
    ],
)
def test_a_bad_setting_is_refused(options, words):
    refused = command(f"sif {PLATE} --a 6 --c 12 {options}")
    assert refused.exit_code == 2
    assert words in refused.stderr


@pytest.mark.parametrize("key", [{"width": "40mm"}, {"set": {"width": 40}}])
def test_a_job_takes_a_parameter(data, key):
    flaw = {"crack": "plate", "t": 10, "a": 2, "c": 4, "table": str(data / STORED[0]), **key}
    job = {"flaw": flaw, "cycles": [{"max": {"membrane": 100}}], "rules": {"fixed_shape": True}}
    life = wf.read_job(job | {"fatigue": {"law": "paris", "C": 1e-11, "m": 3}}).grow()
    assert (life.stop, life.flaw.width) == ("source", 40)
    assert life.a == pytest.approx(6, rel=1e-3)


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
def test_no_search_takes_a_crack_beyond_the_edges():
    flaw, source = wf.Flaw(crack="plate", a=1, c=8, t=10, width=20), wf.given(1.1, 0.7, 0.9, 0.15)
    critical = wf.critical_size(flaw, LOAD, 1000, source)
    assert not critical.reached
    assert critical.searched_to == pytest.approx(1.25, rel=1e-4)
    life = wf.grow(flaw, wf.Cycle(max=LOAD), wf.Paris(1e-11, 3), source=source)
    assert (life.stop, life.c) == ("source", pytest.approx(10, rel=1e-3))


def test_the_ligament_beside_the_crack_must_be_elastic():
    flaw, source = wf.Flaw(crack="plate", a=4, c=9, t=10, width=20), wf.given(1.1, 0.7, 0.9, 0.15)
    with pytest.warns(wf.AccuracyWarning) as caught:
        wf.critical_load(flaw, LOAD, 20, source, yield_stress=500)
    assert any("ligament beside the crack" in str(warning.message) for warning in caught)


def test_a_list_reads_a_width_only_where_it_is_told_to(data, tmp_path):
    path, options = (
        tmp_path / "list.csv",
        f"sif --crack plate --membrane 100 --table {data / STORED[0]}",
    )
    path.write_text("a,c,t,set width\n6,12,10,40\n12,24,20,80\n6,12,10,50\n")
    rows = command(options, "--flaws", path).stdout.splitlines()[1:]
    assert ["--set width=5" in row for row in rows] == [False, False, True]
    path.write_text("a,c,t,Width [mm]\n6,12,10,40\n")
    unread = command(options, "--flaws", path)
    assert (unread.exit_code, '"set width=Width [mm]"' in unread.stderr) == (2, True)
    assert command(options, "--flaws", path, "--flaw-column", "set width=Width [mm]").exit_code == 0


@pytest.mark.parametrize("column", ["W [mm],40", "W/t,4", "set,width=40", "plate width,40"])
def test_a_plates_column_that_may_be_its_width_is_refused(tmp_path, column):
    header, cell = column.split(",")
    path = tmp_path / "list.csv"
    path.write_text(f"crack,a,c,t,{header}\nplate,6,12,10,{cell}\n")
    assert "set width=" in command("sif --membrane 100 --flaws", path).stderr
    path.write_text(f"crack,a,c,t,{header}\naxial,6,12,10,{cell}\n")
    pipes = command("sif --ri 100 --membrane 100 --flaws", path)
    assert (pipes.exit_code, "set width" in pipes.stderr) == (0, False)


@pytest.mark.parametrize("header", ["W/t", "set width", "Width/t"])
def test_a_table_keeps_its_width_under_any_header(tmp_path, header):
    path = tmp_path / "own.csv"
    path.write_text(
        f"crack,side,ri_t,a_c,a_t,{header},Y0,Y1,F0,F1\nplate,,,.5,.6,4,1.4,.8,1.4,.3\n"
    )
    line = f"sif {PLATE} --a 6 --c 12 --table {path}"
    assert (command(line).exit_code, command(f"{line} --set width=40").exit_code) == (2, 0)


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
def test_extrapolation_stops_short_of_the_plates_edge(data):
    source = wf.open_source(data / STORED[0])
    near, far = (wf.Flaw(crack="plate", a=6, c=c, t=10, width=40) for c in (12.5, 15))
    assert source.reference(near, extrapolate=True).extrapolated
    with pytest.raises(wf.InputError, match="too far"):
        source.reference(far, extrapolate=True)


@pytest.mark.parametrize(("c", "stop"), [(9.5, "severed"), (6, "source")])
def test_a_crack_that_breaks_through_a_narrow_plate_is_no_plain_leak(c, stop):
    flaw, source = wf.Flaw(crack="plate", a=7.9, c=c, t=10, width=20), wf.given(1.1, 0.7, 0.9, 0.15)
    limits = wf.Stop(a_t=1, toughness=500)
    with pytest.warns(wf.AccuracyWarning) as caught:
        life = wf.grow(flaw, wf.Cycle(max=LOAD), wf.Paris(1e-11, 3), source=source, stop=limits)
    assert (life.stop, life.lower_bound) == (stop, stop == "source")
    assert any("nor was fracture" in str(w.message) for w in caught) == (stop == "source")


def test_an_exported_formula_refuses_the_corner_that_the_edge_cuts_off(tmp_path):
    sizes = [(a_c, a_t) for a_c in (0.2, 0.4, 0.8) for a_t in (0.2, 0.5, 0.8) if a_t / a_c < 2.6]
    rows = [f"plate,,,{a_c},{a_t},5.6,{1 + a_t},0.7,{a_c + a_t},0.2" for a_c, a_t in sizes]
    (tmp_path / "own.csv").write_text(
        "\n".join(["crack,side,ri_t,a_c,a_t,width,Y0,Y1,F0,F1", *rows])
    )
    assert command("fit", tmp_path / "own.csv", "-o", tmp_path / "own.py").exit_code in (0, 1)
    formula = runpy.run_path(str(tmp_path / "own.py"))["plate_nu_0_3_W_t_5_6"]
    assert formula(0.4, 0.8)
    with pytest.raises(ValueError, match="body's edge"):
        formula(0.25, 0.75)


def test_the_sketch_shows_the_width():
    (axes,) = sketch(wf.Flaw(**SIZES, width=40)).axes
    assert "$W$ = 40 mm" in [text.get_text() for text in axes.texts]
