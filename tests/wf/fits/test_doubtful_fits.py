"""No formula spans a cladding's interface, and a saved fit says if it is doubtful."""

import json
import re

import pytest
from click.testing import CliRunner

import wf
from femref.cli import main as femref
from wf.cli import main
from wf.cracks.crack import CrackType
from wf.sources.advice import reference_command
from wf.sources.table import Row, Table

pytestmark = pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")

CLAD = {"clad": 0.1, "clad_modulus": 0.6}
SIF = "sif --crack plate --t 100 --c inf --set clad=10 --set clad_modulus=0.6 --membrane 100"


def plate(a_t):
    return wf.Geometry(crack="plate", a_c=0, a_t=a_t, **CLAD)


def table(*depths):
    return Table.from_rows("rows", [Row(plate(a), {"Y0": 1 + a, "Y1": 0.7 + a}) for a in depths])


def test_a_fit_keeps_to_one_side_of_the_interface():
    with pytest.raises(wf.InputError, match=r"both sides .* depth of 0\.1 t"):
        wf.fit(table(0.05, 0.08, 0.2, 0.3))


def test_a_saved_fit_warns_of_the_interface_and_of_a_missed_tolerance(tmp_path):
    document = json.loads(wf.export_fit(wf.fit(table(0.15, 0.2, 0.3, 0.4, 0.5)), "json"))
    (body,), path = document["bodies"], tmp_path / "fit.json"

    def sif(a):
        path.write_text(json.dumps(document))
        return CliRunner().invoke(main, [*SIF.split(), "--a", a, "--table", str(path)])

    assert (sound := sif("20")).exit_code == 0 and "the formulas" not in sound.stderr
    body["columns"]["Y0"]["cv_error"] = 0.04
    assert "tolerance of 1%: Y0 is off by up to 4.00%" in sif("20").stderr
    body["rows"]["a_t"][0] = 0.05
    assert "span the cladding's interface" in sif("10.6").stderr
    assert (refused := sif("10")).exit_code == 2 and "K has no limit" in refused.stderr


def test_a_reference_across_the_interface_is_refused_before_it_solves(tmp_path):
    options = "reference --crack plate --a-c 0 --a-t 0.05:0.4 --set clad=0.1 --set clad_modulus=0.6"
    result = CliRunner().invoke(femref, [*options.split(), "--out", str(tmp_path / "out")])
    assert result.exit_code == 2 and "a reference for each side" in result.stderr
    assert not list(tmp_path.rglob("*.json"))


@pytest.mark.parametrize("a_t", [0.03, 0.097, 0.103, 0.11, 0.3])
def test_the_advised_range_is_on_the_side_of_the_crack(a_t):
    command = reference_command(CrackType.of(plate(a_t)), {"a_t": a_t}, "out")
    low, high = map(float, re.search(r"--a-t (\S+):(\S+)", command).groups())
    assert low <= a_t < high and not low <= 0.1 <= high
