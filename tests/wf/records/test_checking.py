"""A checker repeats a calculation from the words and the numbers of its record alone."""

import html
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import wf
from wf.cli import main
from wf.records.load_sections import _formula

STEEL = "--yield 360 --tensile-strength 460 --toughness 100"
PIPE = "--od 610 --t 9.5 --pressure 7 --weld-residual 360"


class Page:
    def __init__(self, path):
        self.source = Path(path).read_text(encoding="utf-8")
        self.text = html.unescape(re.sub("<[^>]*>", " ", self.source))

    def fact(self, name):
        return html.unescape(re.search(f"<th>{re.escape(name)}</th><td>(.*?)<", self.source)[1])

    def number(self, name):
        return float(re.match(r"[-+.\de]+", self.fact(name))[0])

    def column(self, name):
        cells = re.findall(f'data-name="{re.escape(name)}">(.*?)<', self.source)
        return np.array([float(cell.replace(",", "")) for cell in cells])


@pytest.fixture
def record_of(tmp_path):
    def run(line):
        words = [*shlex.split(line), "--report", str(tmp_path / "r.html")]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        return Page(tmp_path / "r.html")

    return run


def value_of(equation, **values):
    """Evaluate an equation as it is printed, in which a space between two factors multiplies."""
    text = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", equation).replace("^", "**")
    return eval(text, {"ln": np.log, "pi": np.pi, "cos": np.cos, "sin": np.sin}, values)


def test_an_assessment_follows_from_its_record(record_of):
    page = record_of(f"assess {PIPE} --a 3 --c 25 {STEEL} --equipment '<i>L-7' --checked-by=Ng")
    assert page.fact("equipment") == "<i>L-7" and page.fact("job number") == ""
    assert page.fact("checked") == "Ng" and "<i>" not in page.source
    assert page.fact("Young's modulus, E".replace("'", "&#39;")) == "2e+05 MPa, the default"
    for words in ("only one transcription", "no partial safety factor", "the uncracked wall"):
        assert words in page.text
    G = np.array([page.column(f"G{n}")[0] for n in range(5)])
    s = np.array([page.column(f"s{n} [MPa]") for n in range(5)])
    Kp, Ks = np.sqrt(np.pi * 0.003 / (1 + 1.464 * 0.12**1.65)) * G @ s
    Lr = page.number("reference stress, sref") / page.number("yield strength, sy")
    chi = Ks * Lr / Kp
    rho = 0.1 * chi**0.714 - 0.007 * chi**2 + 0.00003 * chi**5
    Kr = (Kp + Ks) / page.number("toughness, Kmat") + rho
    assert Kr == pytest.approx(page.number("Kr"), rel=1e-3)


@pytest.mark.parametrize("crack", ["--c 25", "--a 3 --c 25 --steady weld-residual"])
def test_a_critical_crack_is_shown_on_the_diagram(record_of, crack):
    page = record_of(f"critical {PIPE} {crack} {STEEL}")
    assert "BS 7910, axial surface crack" in page.text and "linear-elastic:" not in page.text
    is_on_curve = page.number("Kr") == pytest.approx(page.number("the curve there, f(Lr)"), 1e-3)
    assert is_on_curve == ("--a" not in crack)


def test_a_life_follows_from_its_law_and_its_table(record_of):
    page = record_of(
        "grow --ri 100 --t 10 --a 2 --c 8 --pressure 20 --r-ratio 0.1 --paris 1.65e-11,3"
    )
    law = page.fact("Paris").removeprefix("da/dN = ")
    rate = value_of(law, C=page.number("C"), m=page.number("m"), dK=page.column("dK_deepest"))
    a = page.column("a [mm]") / 1000
    assert np.trapezoid(a / rate, np.log(a)) == pytest.approx(page.column("cycles")[-1], rel=2e-3)
    assert page.fact("through_at") == "0.8, the default" and "default" in page.fact("a/t")


@pytest.mark.parametrize("crack", ["axial", "circumferential", "sphere"])
def test_the_printed_formulas_of_the_loads_are_those_that_are_used(crack):
    flaw, x = wf.Flaw(crack=crack, side="outside", a=4, c=8, t=10, ri=30), np.array([0.0, 3, 10])
    values = {"Ri": 30, "Ro": 40, "r": 40 - x, "L": np.log(4 / 3), "u": 1 - x / 10, "theta": 0}
    values |= {"p": 7, "S": 2e5 * 1e-5 * 50 / 0.7, "F": 1e4, "B1": 1e6, "B2": 0}
    loads = [wf.Pressure(7), wf.Thermal(50, 2e5, 1e-5), wf.WeldResidual(300)]
    if crack == "circumferential":
        loads += [wf.AxialForce(1e4), wf.Moment(1e6), wf.PipeBending(1e6)]
    for load in loads:
        equation = re.split("[,;]| MPa", _formula(load, flaw)[1])[0].removeprefix("s = ")
        assert value_of(equation, **values) == pytest.approx(load.stress(x, flaw))


@pytest.mark.parametrize(
    "law",
    [wf.Walker(1e-11, 3, 0.6), wf.TwoStage(1e-14, 6, 1e-11, 3), wf.Hydrogen(0.5)],
    ids=lambda law: type(law).__name__,
)
def test_the_printed_equations_of_the_laws_are_those_that_are_used(law):
    equation = law.equation.removeprefix("da/dN = ").partition(", in m")[0]
    for dK in (2.0, 8.0, 40.0):
        assert value_of(equation, dK=dK, R=0.3, **vars(law)) == pytest.approx(law.rate(dK, 0.3))


def test_records_of_an_assessment_and_a_life_in_python(tmp_path):
    flaw, load = wf.Flaw(a=3, c=25, t=9.5, ri=295.5), wf.Pressure(7)
    steel = wf.Criterion(yield_stress=360, tensile_strength=460, toughness=100)
    service = {"cycles": wf.Spectrum.rainflow(load, [0, 1, 0.4, 0.9]), "fatigue": wf.BS7910()}
    with wf.Record(job_number="J-12") as record:
        found, life = wf.assess(flaw, load, steel), wf.grow(flaw, **service)
        limit = wf.critical_load(flaw, load, steel)
    record.save(tmp_path / "a.html", found, load)
    record.save(tmp_path / "l.html", life, **service)
    assert Page(tmp_path / "a.html").number("Lr") == pytest.approx(found.Lr, rel=1e-4)
    page = Page(tmp_path / "l.html")
    assert page.fact("job number") == "J-12" and "5.21e-13 dK^3" in page.text
    assert page.column("from").tolist() == [0, 0.4]
    with pytest.raises(wf.InputError, match="Criterion that gave"):
        record.save(tmp_path / "c.html", limit, load, flaw=flaw)


def test_a_field_without_a_record_is_refused():
    result = CliRunner().invoke(main, shlex.split(f"sif {PIPE} --a 3 --c 25 --equipment L-7"))
    assert result.exit_code == 2 and "add --report" in result.stderr
