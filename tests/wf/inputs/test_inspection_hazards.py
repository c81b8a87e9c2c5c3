"""Lists in which a column, a leak or a neighbour could make a failing flaw look acceptable."""

import csv
import re

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from wf.cli import main
from wf.records.inspection_text import verdict_lines

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

STEEL = {"yield_stress": 360, "tensile_strength": 460, "toughness": 100}
PIPE = {"od": 610, "t": 9.5, "pressure": 7, **STEEL}
LAW = {"paris": "1.65e-11,3", "r_ratio": 0.5, "cycles_per_year": 2000}


def assessed(text, **options):
    headers, *rows = csv.reader(text.split(";"))
    columns = dict(zip(headers, zip(*rows, strict=True), strict=True))
    return wf.assess_flaws(columns, **PIPE | options)


def flaw(a, c, **kind):
    return wf.Flaw(a=a, c=c, t=9.5, ri=295.5, **kind)


def factor(a, c, **steel):
    return wf.assess(flaw(a, c), wf.Pressure(7), wf.Criterion(**STEEL | steel)).load_factor


def life(crack, pressure, a_t):
    cycle = wf.Cycle(wf.Pressure(pressure / 2), wf.Pressure(pressure))
    stop = wf.Stop(a_t=a_t, criterion=wf.Criterion(**STEEL))
    return wf.grow(crack, cycle, wf.Paris(1.65e-11, 3), stop=stop)


def page(found, path):
    with wf.Record() as record:
        pass
    record.save(path, found)
    return " ".join(re.sub(r"<[^>]*>", " ", path.read_text(encoding="utf-8")).split())


def test_strengths_and_tolerances_are_read_from_their_columns():
    found = assessed(
        "a,c,SMYS [MPa],SMTS [ksi],depth tolerance [%],length tol;"
        "3,30,290,60,30,10;3,30,,,,;3,30,290,60,-1,0",
        depth_tolerance=1,
    )
    weak = factor(3 + 0.3 * 9.5, 35, yield_stress=290, tensile_strength=413.685)
    assert found["load_factor"][:2] == pytest.approx([weak, factor(4, 30)], rel=1e-5)
    assert "0 or more" in found["problem"][2]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Grade", "B"),
        ("Pipe", "X42"),
        ("Charpy [J]", "27"),
        ("Pipe Dia [mm]", "914"),
        ("Local WT", "6.4"),
        ("Sizing accuracy", "\u00b110%"),
    ],
)
def test_an_unread_column_that_may_decide_the_verdict_is_refused(header, cell):
    text = f"a,c,{header};3,30,{cell}"
    with pytest.raises(wf.InputError, match=re.escape(f'"none={header}"')):
        assessed(text)
    assert assessed(text, flaw_column=f"none={header}")["verdict"][0] == "acceptable"


def test_a_grade_is_harmless_only_where_its_row_has_the_strengths():
    text = "a,c,grade,SMYS,SMTS;3,30,X42,290,415"
    assert assessed(text).is_complete
    with pytest.raises(wf.InputError, match="may give the steel"):
        assessed(f"{text};3,30,X42,,")


@pytest.mark.parametrize("command", ["critical", "grow --paris 1e-11,3 --r-ratio 0"])
def test_other_commands_mind_the_steel_only_with_a_criterion(command, tmp_path):
    (path := tmp_path / "list.csv").write_text("a,c,SMYS,SMTS,CVN\n3,30,290,415,27\n")
    line = [*f"{command} --od 610 --t 9.5 --pressure 7 --toughness 100 --flaws".split(), str(path)]
    ran = CliRunner().invoke(main, line)
    assert "unread: 'SMYS', 'SMTS', 'CVN'" in ran.stderr
    assert ran.exit_code == 0
    line += ["--yield", "450", "--tensile-strength", "535"]
    assert "'CVN' may give the toughness" in CliRunner().invoke(main, line).stderr
    ran = CliRunner().invoke(main, [*line, "--flaw-column", "none=CVN"])
    assert "'SMYS' as --yield-stress, 'SMTS' as --tensile-strength" in ran.stderr


def test_an_empty_cell_warns_where_an_option_takes_its_place():
    found = assessed("a,c,t,yield,od,ri;3,30,9,300,,295;3,30,,300,610,;3,30,9,,,")
    taken = [re.findall(r"empty, so the row takes (\S+)", text) for text in found["warnings"]]
    assert taken == [[], ["--t"], ["--yield-stress", "--od"]]


def test_a_row_that_is_typed_as_another_kind_of_flaw_has_no_verdict():
    found = assessed(
        "a,c,Feature Type,comment;1,9,Dent with crack,;4,9,Circumferential crack,;>4,9,Crack,;"
        "4,9,Stress corrosion crack,identified;4,9,Metal loss,;4,9,Crack,near a dent",
        crack="axial",
    )
    assert found["verdict"].tolist() == ["not assessed"] * 3 + ["acceptable"] * 3
    texts = found["problem"] + found["warnings"]
    words = ("a dent", "a circumferential crack", "is a limit", "", "metal loss", "a dent")
    assert all(own in text for own, text in zip(words, texts, strict=True))
    assert not texts[3]


def test_a_moment_for_the_whole_list_opens_every_crack_unless_a_row_has_its_own():
    options = {"crack": "circumferential", "side": "outside", "a": 3.8, "c": 60}
    found = assessed("moment,t;,9.5;-850kNm,9.5", moment="-510kNm,680kNm", **options)
    assert found["verdict"].tolist() == ["not acceptable", "acceptable"]
    opened = wf.assess(flaw(**options), wf.Pressure(7) + wf.Moment(850e6), wf.Criterion(**STEEL))
    assert found["load_factor"][0] == pytest.approx(opened.load_factor)
    assert ["is turned" in text for text in found["warnings"]] == [True, False]


@pytest.mark.parametrize(("moment", "is_warned"), [("300 kNm", False), ("-300 kNm", True)])
def test_a_jobs_moment_that_closes_the_cracks_is_warned_of(moment, is_warned, tmp_path):
    (job := tmp_path / "job.toml").write_text(
        f'[[cycles]]\nmax = {{pressure = 7, moment = "{moment}"}}\n[fatigue]\nC = 1e-11\nm = 3\n'
    )
    found = assessed("a,c;3,20", crack="circumferential", job=job)
    assert ("keeps its sign" in found["warnings"][0]) == is_warned


def test_the_interval_is_taken_from_a_leak():
    found = assessed("a,c;6.65,8", **LAW, pressure=4, side="outside", until_a_t=1)
    whole = life(flaw(6.65, 8, side="outside"), 4, 1)
    (leak,) = whole.events
    assert leak.cycles < whole.cycles / 2
    assert found.next_inspection.cycles == pytest.approx(leak.cycles / 2, rel=1e-3)
    assert (found["life_stop"][0], found["leak_stable"][0]) == ("leak", True)
    assert f"stable leak, load factor {leak.load_factor:.3g}" in "".join(verdict_lines(found))


def test_cracks_that_face_each_other_last_until_the_ligament_is_the_gap():
    found = assessed(
        "a,c,x [m],side;3.61,30,0,ext;3.61,30,0,int;3.61,30,9,ext;5,30,20,ext;5,30,20.063,int",
        **LAW,
        plane_offset=1,
    )
    # Two depths of 0.4 t leave a ligament of half the depth.
    first = min(life(flaw(3.61, 30, side=side), 7, 0.4).cycles for side in ("inside", "outside"))
    assert found["cycles"][:2] == pytest.approx(first, rel=1e-3)
    assert found["life_is"].tolist() == ["lower bound"] * 2 + ["computed", None, None]
    assert "may join as they grow" in found["problem"][3]


def test_other_neighbours_that_no_rule_joins_are_not_passed_over():
    crossed = assessed("a,c,x [m],side,crack,clock;4,9,0,ext,axial,3;4,9,0,int,circumferential,3")
    assert all("lies opposite" in text for text in crossed["problem"])
    twins = assessed("c,x [mm];10,0;10,21", shape="through", pressure=3, **LAW)
    assert all("interaction is not assessed" in text for text in twins["warnings"])
    assert np.isnan(twins["years"]).all()


def test_a_neighbour_without_a_length_may_reach_a_crack():
    found = assessed("a,crack_length,x [m];4,90,0;4,,0.051;4,90,0.5")
    assert found["verdict"].tolist() == ["not assessed", "not assessed", "acceptable"]
    assert "row 2 has no length" in found["problem"][0]


def test_the_record_has_all_that_repeats_a_row(tmp_path):
    text = "x [m],side,WT,a [%],crack_length,SMYS;12.5,ext,8,25,44,290;17.5,int,,40,62,"
    words = page(assessed(text, depth_tolerance=1).ranked(), tmp_path / "r.html")
    assert "1 12.5 ext 8 25 44 290" in words
    assert re.search(r"1 [a-z ]*outside[a-z ]* 610 8 2 22 290 460 100", words)
    assert re.search(r"2 [a-z ]*inside[a-z ]* 610 9.5 3.8 31 360 460 100", words)
    assert "row 2 the cell for t is empty" in words
