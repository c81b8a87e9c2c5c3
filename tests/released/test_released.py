"""Programs that were written against a release keep working, and its files keep opening.

`surface-48bac79.txt` and `program-48bac79.json` are what the two scripts here printed under it.
"""

import json
from pathlib import Path

import pytest

from tests.released import program, surface

HERE = Path(__file__).parent


def test_every_name_argument_and_option_is_still_there():
    released = (HERE / "surface-48bac79.txt").read_text().splitlines()
    assert len(released) > 500 and sorted(set(released) - set(surface.lines())) == []


@pytest.mark.filterwarnings("ignore::wf.AccuracyWarning")
def test_a_program_gets_the_same_numbers_within_the_solvers_error(tmp_path):
    released = json.loads((HERE / "program-48bac79.json").read_text())
    numbers = program.numbers(tmp_path)
    # That stress all but cancels at A, so that the atlas's bar was 0.15 in that release.
    assert numbers.pop("atlas") == pytest.approx(released.pop("atlas"), abs=0.075)
    assert numbers == pytest.approx(released, rel=2e-3)
