"""`wf assess --flaws`: each row equals the single crack, and no neighbour or bad row is missed."""

import csv
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from wf.cli import main
from wf.inspection.neighbours import Rectangles, joined

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

STEEL = {"yield_stress": 360, "tensile_strength": 460, "toughness": 100}
PIPE = {"od": 610, "t": 10, "pressure": 7, **STEEL}
LAW = {"paris": "1.65e-11,3", "r_ratio": 0.5, "cycles_per_year": 1000}
OPTIONS = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in PIPE.items())
GIRTH = np.pi * 590


def flaw(a, c, **kind):
    return wf.Flaw(a=a, c=c, t=10, ri=295, **kind)


def single(a, c, pressure=7, steel=STEEL, **kind):
    return wf.assess(flaw(a, c, **kind), wf.Pressure(pressure), wf.Criterion(**steel))


def cycles(a, c):
    cycle, stop = (
        wf.Cycle(wf.Pressure(3.5), wf.Pressure(7)),
        wf.Stop(criterion=wf.Criterion(**STEEL)),
    )
    return wf.grow(flaw(a, c), cycle, wf.Paris(1.65e-11, 3), stop=stop).cycles


def assessed(text, **options):
    headers, *rows = csv.reader(text.split())
    columns = dict(zip(headers, zip(*rows, strict=True), strict=True))
    return wf.assess_flaws(columns, **PIPE | options)


def groups(found, key="group"):
    return np.nan_to_num(found[key]).astype(int).tolist()


def run(line):
    return CliRunner().invoke(main, line.split())


def test_rows_equal_single_cracks_and_one_without_a_result_ranks_before_the_safe():
    found = assessed("a,c,yield 2,10,240 ?,10, 7,150, 4,30,")
    weaker = STEEL | {"yield_stress": 240}
    expected = [single(2, 10, steel=weaker), single(7, 150), single(4, 30)]
    for row, one in zip((0, 2, 3), expected, strict=True):
        values = one.to_dict()
        # Round-off puts the peak on A or a hair beside it, where K has a larger error estimate.
        assert found["error"][row] == pytest.approx(values.pop("error"), rel=0.25)
        assert {k: found[k][row] for k in values} == pytest.approx(values, nan_ok=True)
    assert found["rank"].tolist() == [3, 2, 1, 4]
    assert found.ranked()["verdict"].tolist()[:3] == [
        "not acceptable",
        "not assessed",
        "acceptable",
    ]


def test_the_tolerance_is_added_and_never_clipped():
    found = assessed("a,c 2,10 8.5,10 9.5,10", depth_tolerance="10%", length_tolerance="1cm")
    assert found["load_factor"][0] == pytest.approx(single(3, 15).load_factor)
    assert found["verdict"].tolist() == ["acceptable", "not assessed", "not assessed"]
    assert "with the sizing tolerance: a/t = 0.95" in found["problem"][1]
    assert "the depth is 10.5 mm" in found["problem"][2]
    one = run(f"assess {OPTIONS} --a 2 --c 10 --depth-tolerance 1 --length-tolerance 10 --json")
    assert json.loads(one.stdout)["load_factor"] == pytest.approx(found["load_factor"][0])
    assert run(f"assess {OPTIONS} --a 9.5 --c 10 --depth-tolerance 1").exit_code == 2


def test_a_chain_joins_by_its_greatest_depth_and_the_group_governs():
    # The gap of 2 between the shallow cracks is bridged only by the depth of the first.
    found = assessed("a,c,odometer_mm 1,50,1202.5 1,50,1100.5 6,10,1040 1,50,1305.6")
    assert groups(found) == [1, 1, 1, 0]
    assert found["group_c"][0] == pytest.approx(111.25)
    assert found["load_factor"][:3] == pytest.approx(single(6, 111.25).load_factor)
    assert found["alone_load_factor"][0] == pytest.approx(single(1, 50).load_factor)
    assert found["alone_acceptable"].all()
    assert found["acceptable"].tolist() == [False, False, False, True]


def test_the_group_is_assessed_under_the_worst_of_its_rows():
    found = assessed("a,c,odometer_mm,pressure 4,10,0,5 4,10,21,8")
    assert found["load_factor"] == pytest.approx(single(4, 20.5, 8).load_factor)


@pytest.mark.parametrize(
    ("columns", "options", "expected"),
    [
        ("odometer_m,clock 1,11:59 1.021,0:01", {}, [1, 1]),
        ("odometer_m,clock 1,12:00 1.021,12:10", {}, [0, 0]),
        ("odometer_m,clock 1,12:00 1.021,12:10", {"plane_offset": "1.1in"}, [1, 1]),
        ("odometer_m,clock 1,3:00 1.021,", {}, [1, 1]),
        ("odometer_m,angle_deg 1,359.5 1.021,0.5°", {}, [1, 1]),
        ("odometer_m 1 1.022", {}, [0, 0]),
        ("odometer_m 1 1.022", {"gap_factor": 1}, [1, 1]),
        ("chainage_ft 10+00.00 10+00.07", {}, [1, 1]),
        ("odometer_m,side 1,int 1.021,ext", {}, [0, 0]),
        ("rel_dist_m,joint 1,10 1.021,20", {}, [0, 0]),
        ("rel_dist_m,joint 1,10 1.021,010", {}, [1, 1]),
        ("odometer_m,joint 1,10 1.021,20", {}, [1, 1]),
        ("s,x 1,0 1.021,9", {"flaw_column": "distance [m]=s"}, [1, 1]),
    ],
)
def test_positions_decide_which_cracks_join(columns, options, expected):
    assert groups(assessed(columns, a=4, c=10, **options)) == expected


def test_a_position_is_the_centre_unless_it_is_said_to_be_the_start():
    rows = "4,50,0 4,5,0.101"
    unsaid = assessed(f"a,c,distance_m {rows}")
    assert groups(unsaid) == [0, 0]
    assert "--position-at" in unsaid["warnings"][0]
    assert assessed(f"a,c,start_distance_m {rows}")["group_c"] == pytest.approx(55.5)
    assert assessed(f"a,c,distance_m {rows}", position_at="start")["group_c"] == pytest.approx(55.5)


def test_circumferential_cracks_join_across_the_top_and_may_close_the_ring():
    rows = "odometer_m,angle_deg,c 1,358,10 1.005,2,10 1,90,10 5,0,463 5,180,463"
    found = assessed(rows, a=4, crack="circumferential")
    assert groups(found) == [1, 1, 0, 4, 4]
    assert found["group_c"][[0, 3]] == pytest.approx([10 + GIRTH / 180, np.inf])
    assert found["Kr"][3] == pytest.approx(single(4, np.inf, crack="circumferential").Kr)


@pytest.mark.parametrize(
    ("other", "verdict", "words"),
    [
        ("?,10,0.022,,", "not assessed", "row 2 lies beside it, and has no size"),
        ("4,10,0.022,?,", "not assessed", "row 2 lies beside it, and has no size"),
        ("9.7,10,0.022,,", "not assessed", "with its neighbours: a/t = 0.97"),
        ("5,10,0,ext,", "not assessed", "row 2 lies opposite"),
        ("1,10,0,ext,", "acceptable", "their interaction is not assessed"),
        ("4,10,0.005,,circumferential", "acceptable", "their interaction is not assessed"),
    ],
)
def test_a_neighbour_that_cannot_be_joined_is_not_ignored(other, verdict, words):
    found = assessed(f"a,c,odometer_m,side,crack 4,10,0,, {other} 4,10,9,, 4,10,,,")
    assert found["verdict"][[0, 2, 3]].tolist() == [verdict, "acceptable", "acceptable"]
    assert words in found["problem"][0] + found["warnings"][0]
    assert found["alone_acceptable"][0] is True
    assert "row" not in found["warnings"][2]
    assert "has no position" in found["warnings"][3]


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ("odometer 1 2", {}, "may be in m or ft"),
        ("odometer_m,chainage_m 1,1 2,2", {}, "choose one"),
        ("odometer_m,clock 1,90 2,270", {}, "no clock position"),
        ("distance_m,joint 1,1 9,1 2,2", {}, "weld_distance="),
        ("rel_dist_m 1 2", {}, "no column says from which"),
        ("name A B", {"gap_factor": 1}, "needs the flaws' positions"),
        ("name A B", {"life_factor": 3}, "needs a growth law"),
        ("name A B", {"depth_tolerance": -1}, "0 or more"),
    ],
)
def test_what_is_ambiguous_is_refused(columns, options, words):
    with pytest.raises(wf.InputError, match=words):
        assessed(columns, a=4, c=10, **options)


def test_the_sizes_settle_the_decimal_mark_of_the_distances(tmp_path):
    (path := tmp_path / "list.csv").write_text("a;c;odometer [m]\n4.5;10.5;100.175\n4;10;100.197\n")
    assert groups(wf.assess_flaws(path, **PIPE)) == [1, 1]
    path.write_text("a;c;odometer [m]\n4;10;100.175\n4;10;100.197\n")
    with pytest.raises(wf.InputError, match="--decimal"):
        wf.assess_flaws(path, **PIPE)


def test_the_sweep_finds_the_groups_of_a_search_through_all_pairs():
    random, count = np.random.default_rng(1), 150
    x, y = random.uniform(0, 1, count), random.uniform(0, 0.1, count)
    half, depth = random.uniform(0.001, 0.012, count), random.uniform(0.001, 0.009, count)
    boxes = [({i}, x[i] - half[i], x[i] + half[i], y[i], y[i], depth[i]) for i in range(count)]

    def are_one(p, q):
        along, across = (max(p[k], q[k]) - min(p[k + 1], q[k + 1]) for k in (1, 3))
        return along < 0.5 * max(p[5], q[5]) and across <= 0.013

    while pair := next((own for own in itertools.combinations(boxes, 2) if are_one(*own)), None):
        ends = (
            f(*own) for f, *own in zip((set.union, min, max, min, max, max), *pair, strict=True)
        )
        boxes = [box for box in boxes if box not in pair] + [tuple(ends)]
    zeros = np.zeros(count, int)
    cracks = Rectangles(x, half, (y - 0.05) % 1, 0 * y, 1 + 0 * y, depth, zeros > 0, zeros, zeros)
    labels, _ = joined(cracks, 0.5, 0.013)
    found = {frozenset(np.flatnonzero(labels == label).tolist()) for label in labels}
    assert found == {frozenset(box[0]) for box in boxes}
    assert 10 < len(found) < 100


def test_cracks_that_meet_as_they_grow_get_the_life_of_the_whole():
    rows = "a,c,odometer_mm 2.5,25,0 2.5,25,52.5 2.5,25,105 2.5,25,900 ?,25,2000"
    found = assessed(rows, **LAW, life_factor=4)
    assert groups(found) == [0] * 5
    assert groups(found, "life_group") == [1, 1, 1, 0, 0]
    alone, together = cycles(2.5, 25), cycles(2.5, 77.5)
    assert found["cycles"][:4] == pytest.approx([together] * 3 + [alone], rel=1e-3)
    assert found["alone_years"][:4] == pytest.approx(alone / 1000, rel=1e-3)
    due = found.next_inspection
    assert (due.years, due.row, due.unknown) == (pytest.approx(together / 4000, rel=1e-3), 1, 1)


def test_lives_that_are_unlimited_or_lower_bounds_are_marked():
    found = assessed("a,c 0.3,1 4,10", **LAW, threshold=5, until_a_t=0.95, pressure=4)
    assert found["life_is"].tolist() == ["unlimited", "lower bound"]
    assert found["inspection_years"][0] == np.inf
    assert found["rank"].tolist() == [2, 1]


def test_a_life_under_a_gentler_job_ends_where_the_assessment_fails(tmp_path):
    job = tmp_path / "job.toml"
    job.write_text("[[cycles]]\nmax = {pressure = 3}\n[fatigue]\nC = 1.65e-11\nm = 3\n")
    found = assessed("a,c 3,80 2,4", job=job)
    assert found["life_stop"].tolist() == ["assessment", "depth"]
    cycle, stop = wf.Cycle(wf.Pressure(0), wf.Pressure(3)), wf.Stop(cycles=found["cycles"][0])
    last = wf.grow(flaw(3, 80), cycle, wf.Paris(1.65e-11, 3), stop=stop)
    assert 1 <= single(last.a, last.c).load_factor < 1.03


def test_the_command_keeps_every_row_and_writes_the_diagram_and_the_record(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("name,a,c,uts,odometer [ft]\n<b>,2,9,,1\nB,x,9,,5\nC,7,150,500,9\n")
    ran = run(
        f"assess {OPTIONS} --flaws in.csv -o out.csv --sort --plot p.png --report r.html "
        "--paris 1e-11,3 --r-ratio 0"
    )
    assert ran.exit_code == 1, ran.output
    assert "1 NOT acceptable, 1 not assessed, 1 acceptable" in ran.stdout
    assert "problem in row 2" in ran.stderr
    rows = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert [(row["name"], row["row"]) for row in rows] == [("C", "3"), ("B", "2"), ("<b>", "1")]
    page = Path("r.html").read_text(encoding="utf-8")
    for words in (
        "&lt;b&gt;",
        "0.5 times the greater depth",
        "460 to 500 MPa",
        "is not a number",
        "Paris",
        "Lame",
    ):
        assert words in page
    assert Path("p.png").stat().st_size
    assert run(f"assess {OPTIONS} --a 2 --c 9 --sort").exit_code == 2
