"""Logs, cycles, transients and rates are read on evidence, however they are saved."""

from pathlib import Path

import numpy as np
import pytest

import wf
from wf.inputs.lists.reading import read_listing
from wf.reading.service.logs import read_log
from wf.reading.service.rates import read_rates
from wf.reading.service.transients import read_transient


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def log(path="t.csv", **keys):
    found = read_log({"file": path} | keys, "pressure", {"stress": "MPa"})
    return np.array(found.cycles or found.readings).tolist(), found.unit.lower(), found.span


def transient(path="t.csv", units=("", ""), columns=("", "")):
    found = read_transient(path, "C", units, columns, None, None)
    return found.times.tolist(), found.temperatures.tolist(), found.unit[-1:].upper()


def rates(path="t.csv", **keys):
    given = (keys.get("k_unit", ""), keys.get("rate_unit", ""))
    K, rate, units = read_rates({"file": path} | keys, "growth", given, ("MPa m^0.5", "m/cycle"))
    return K.tolist(), rate.tolist(), units.get("rate_unit", "").lower()


def flaws(path="t.csv"):
    found = wf.read_flaws(path, od=610, pressure=7).sif()
    return found["K_deepest"].tolist()


CLEAN = {
    log: "Time,P [bar]\n2024-03-13 23:00,40.5\n2024-03-14 00:00,65\n2024-03-14 01:00,30\n",
    transient: "Time,Temp [°F]\n2024-03-13 23:55,550.5\n2024-03-14 00:05,70\n",
    rates: "dK [MPa m^0.5],da/dN [mm/cycle]\n5.5,2e-7\n10,1.5e-6\n40,1e-4\n",
    flaws: "Side,WT [in],Peak Depth [%WT],Length [in]\nEXT,0.375,20,1.5\nINT,0.5,35,2\n",
}
SAVED = {
    "semicolons": lambda t: t.replace(",", ";").replace(".", ",").replace("^0,5", "^0.5").encode(),
    "tabs": lambda t: t.replace(",", "\t").encode("utf-16"),
    "windows": lambda t: t.replace("\n", "\r\n").encode("cp1252"),
    "chinese": lambda t: f"第二车间检测报告\n{t}".encode("gbk"),
    "korean": lambda t: f"배관 검사 보고서\n{t}".encode("cp949"),
    "capitals": lambda t: t.upper().encode(),
    "empty rows": lambda t: t.replace("\n", "\n,\n").encode(),
    "title": lambda t: f"Report 1 of 2\nExported 2024-03-20 09:41\n\n{t}".encode(),
    "dots": lambda t: (
        t.replace("2024-03-13", "13.03.2024").replace("2024-03-14", "14.03.2024").encode()
    ),
    "american": lambda t: (
        t.replace("2024-03-13", "3/13/24").replace("2024-03-14", "3/14/24").encode()
    ),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("read", CLEAN)
def test_the_way_of_saving_changes_nothing(read, way):
    Path("clean.csv").write_bytes(CLEAN[read].encode())
    Path("t.csv").write_bytes(SAVED[way](CLEAN[read]))
    assert read() == read("clean.csv")


@pytest.mark.parametrize(
    ("read", "text", "expected"),
    [
        (transient, "Time,Temp \u00baF\n0,550\n60,70", ([0, 60], [550, 70], "F")),
        (log, "Date,P\n45364,4\n45364.25,6\n45364.5,3", ([4, 6, 3], "", 64800)),
        (transient, "Time msec,Temp\n0,290\n600000,20", ([0, 600], [290, 20], "")),
        (transient, "time: h\ntime,temp\n0,290\n2,20", ([0, 7200], [290, 20], "")),
        (transient, "Time,unit,Temp,unit\n0,h,550,F\n1,h,70,F", ([0, 3600], [550, 70], "F")),
        (transient, "Time,Temp\n0:00:00,290\n36:00:00,20", ([0, 129600], [290, 20], "")),
        (
            log,
            "t_stamp,P\n1709596800000,4\n1709600400000,6\n1709604000000,3",
            ([4, 6, 3], "", 10800),
        ),
        (
            log,
            "Time,P\n0:00:00,4\n1:00:00,6\n2:00:00,3\nAverage,4.3\nStd Dev,1",
            ([4, 6, 3], "", 10800),
        ),
        (
            log,
            "min,max,n\n1,5,10\n2,7,20\n3,6,60\nAverage,6,30",
            ([[1, 2, 3], [5, 7, 6], [10, 20, 60]], "", None),
        ),
        (
            rates,
            "Crack growth, CT-3\n#,dK,rate\n1,5,1e-9\n2,9,1e-8\n3,20,1e-7",
            ([5, 9, 20], [1e-9, 1e-8, 1e-7], ""),
        ),
    ],
)
def test_the_evidence_is_found(read, text, expected):
    Path("t.csv").write_text(text, encoding="utf-8")
    assert read() == expected


@pytest.mark.parametrize(
    ("read", "text", "cause", "remedy"),
    [
        (log, "Pressure setpoint,PT101\n7,4\n7.1,6\n7,3", "several columns", {"column": 2}),
        (log, "Давление, кПа;x\n4;\n6;\n3;", "кПа", {"unit": "bar"}),
        (log, "P [x100 kPa]\n4\n6\n3", "has a factor", {"unit": "bar"}),
        (log, "P;n.\n4,125;a\n6,250;a\n3,500;a", 'decimal = ","', {"decimal": ","}),
        (log, "P,IsGood\n4,yes\n6,yes\n0,no\n3,yes", "good = ", {"good": ["yes", "no"]}),
        (log, "min,max,n (x1000)\n1,5,10\n2,7,20", "has a factor", {"columns": {"count": 3}}),
        (log, "range,count\n10,1000\n30,100\n60,10", "r_ratio", {"r_ratio": 0.1}),
        (log, "min,max,full cycles,half cycles\n1,5,10,1\n2,7,20,0", "halves", None),
        (
            transient,
            "Time,Ambient temp,TE-101\n0,20,290\n60,20,20",
            "--fluid-columns",
            {"columns": ("", "3")},
        ),
        (transient, "Uhrzeit,Temp\n12.55,290\n13.05,20", "--fluid-units", {"units": ("h", "")}),
        (transient, "Time,Temp\n125500,290\n130000,20", "colons", {"units": ("s", "")}),
        (transient, "Time,Temp\n0:00,290\n5:30,20", "mm:ss", {"units": ("mm:ss", "")}),
        (transient, "Time,Temp\n0,-9999\n60,290\n120,20", "line 2", None),
        (
            transient,
            "Temp,Time\n539,6,0:00:00\n267,0:15:00\n92,0:30:00\n80,0:45:00",
            "line 2",
            None,
        ),
        (
            rates,
            "dK,da/dN air,H2\n5,1e-9,1e-8\n9,1e-8,1e-7",
            "columns",
            {"columns": {"rate": "H2"}},
        ),
        (transient, "Time,Temp\n0,550\n60,70\nTemp,in degF", "deg F", {"units": ("", "F")}),
        (transient, "#,Time,Temp\n1,0,290\n2,60,20\nTotal,60,310", "'Total'", None),
        (rates, "dK,log10 da/dN,a\n5,-9,12\n9,-8,14", "columns", None),
        (rates, "dK,da/dt [m/s]\n5,1e-9\n9,1e-8", "other kind of law", None),
    ],
)
def test_what_is_unexplained_is_refused_and_the_remedy_settles_it(read, text, cause, remedy):
    Path("t.csv").write_text(text, encoding="utf-8")
    with pytest.raises(wf.InputError, match=cause):
        read()
    if remedy:
        assert len(read(**remedy)[0]) > 1


@pytest.mark.parametrize(
    "text",
    [
        "name,side,a,c\nF1,int,2,20\nTotal wall crack,ext,6,40\n",
        "name,side,a,c\nF1,int,2,20\n#2 weld,ext,6,40\n",
        "name  side  a  c\nF1  int  2  20\nF2  ext  2  5  40\n",
    ],
)
def test_no_flaw_passes_for_a_note(text):
    Path("t.csv").write_text(text)
    assert len(read_listing("t.csv").columns[0]) == 2
