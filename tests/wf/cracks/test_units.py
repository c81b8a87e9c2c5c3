"""The sizes of units, against their definitions in NIST Special Publication 811."""

import math
import subprocess
import sys

import pytest

import wf
from wf.cracks.quantities import Quantity, unit_size
from wf.cracks.units import kelvins
from wf.errors import InputError

INCH, FOOT, LBF, PSI, YEAR = 0.0254, 0.3048, 4.448222, 6894.757, 31557600
SIZES = {
    "length": {'in|"|\u2033': INCH, "mil": INCH / 1000, "\u00b5m|um": 1e-6, "MM": 1e-3},
    "stress": {
        "psig|lb/in2": PSI,
        "barg|bar(g)": 1e5,
        "kPag": 1e3,
        "kg/cm2|kg/cm\u00b2g": 98066.5,
        "Mpsi|msi": 1e6 * PSI,
    },
    "K": {
        "MPa*sqrt(mm)|N/mm^(3/2)": 1e6 * 1e-3**0.5,
        "MPa\u221am|MPa.m^1/2|MN/m^1.5": 1e6,
        "ksi-in^0.5|ksi\u221ain": 1e3 * PSI * INCH**0.5,
    },
    "force": {"MN|mn": 1e6, "kn": 1e3, "lb|LBS": LBF, "kips": 1e3 * LBF, "tf": 9806.65},
    "moment": {"Nm|kN mm": 1, "MNm": 1e6, "ft-lb": FOOT * LBF, "in kips": 1e3 * INCH * LBF},
    "temperature": {
        "C|\u00b0C|degC|deg C|\u2103|K|Celsius|Kelvin": 1,
        "F|\u00b0F|Fahrenheit": 5 / 9,
    },
    "expansion": {"/K|1/\u00b0C": 1, "/F|1/degF": 1.8},
    "time": {
        "ms|MS": 1e-3,
        "s|sec|Seconds": 1,
        "min|mins|minutes": 60,
        "H|hr|hrs|hours": 3600,
        "d|days": 86400,
        "week|wks": 604800,
        "month": YEAR / 12,
        "y|yr|a|Year": YEAR,
    },
    "growth": {"mm|mm/cyc|MM PER CYCLE": 1e-3, "in/cycle": INCH, "nm/cycle": 1e-9},
    "speed": {"m/s": 1, "mm/year|mm a year": 1e-3 / YEAR, "in/hr": INCH / 3600},
    "film": {"W/m2K|W m-2 K-1": 1, "kW/(m2 C)": 1e3, "BTU/hr-ft2-\u00b0F": 5.678263},
    "conductivity": {"W/mK": 1, "Btu/(h ft F)": 1.730735},
    "diffusivity": {"mm2/s": 1e-6, "ft^2/hr": 2.58064e-5},
}
REFUSED = {
    "length": "MPa|mm/cycle|9**9**9|(|",
    "stress": "psia|bara|bar(a)|MPa/deg",
    "force": "m kgf|kg|t|kNm",
    "moment": "kN|mm|N/m",
    "temperature": "mK|/K|coulomb",
    "expansion": "K|/m",
    "time": "m|hs|ys|as|ma|",
    "growth": "mm/year|mm cycle^-1|MPa/cycle",
    "speed": "mm|mm/cycle|ms-1",
    "film": "W/mK|MW/m2K",
    "conductivity": "W/m2K|W/m3K",
}


@pytest.mark.parametrize("kind", SIZES)
def test_each_spelling_has_the_size_of_its_definition(kind):
    sizes = {unit: size for units, size in SIZES[kind].items() for unit in units.split("|")}
    assert {unit: unit_size(unit, kind) for unit in sizes} == pytest.approx(sizes, 1e-6, 0)


@pytest.mark.parametrize("kind", REFUSED)
def test_a_unit_of_another_kind_or_of_two_meanings_has_no_size(kind):
    assert [u for u in REFUSED[kind].split("|") if not math.isnan(unit_size(u, kind))] == []


@pytest.mark.parametrize(
    ("unit", "kind"),
    [("mPa", "stress"), ("mPa m^0.5", "K"), ("mN", "force"), ("mN m", "moment"), ("mNm", "moment")],
)
def test_a_unit_whose_case_says_milli_is_not_taken_for_mega(unit, kind):
    with pytest.raises(InputError, match="small m"):
        Quantity.read("the load", f"2 {unit}", kind)
    assert unit_size(unit.lower(), kind) == unit_size(unit.upper(), kind) == pytest.approx(1e6)


def test_millipascals_are_refused_in_a_header_too(tmp_path):
    (path := tmp_path / "weld.csv").write_text("depth [mm],stress [mPa]\n0,100\n10,100\n")
    with pytest.raises(InputError, match="small m"):
        wf.Inputs(ri=100, t=10, a=2, c=8, profile=path).sif()


def test_each_scale_of_temperature_has_its_zero():
    boiling = [kelvins(100, "\u00b0C"), kelvins(212, "deg F"), kelvins(373.15, "k")]
    assert boiling == pytest.approx([373.15] * 3)


def test_the_default_units_do_not_load_pint():
    program = """
import sys
from wf.cracks import durations, quantities, units
for system in map(units.Units.of, units.SYSTEMS):
    for kind in ("length", "stress", "K", "force", "moment"):
        assert quantities.unit_size(quantities.default_unit(kind, system), kind) > 0
assert durations.in_words(durations.seconds("time", "5 s")) == "5 seconds"
assert quantities.unit_size("m/cycle", "growth") == quantities.unit_size("m/s", "speed") == 1
assert "pint" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
