"""A life that starts from measured points."""

import numpy as np
import pytest

import femref
import wf
from femref.growth.growing import Run, Settings

PHI = np.linspace(0, np.pi, 9)
WHOLE = np.column_stack([3 * np.sin(PHI), 6 * np.cos(PHI)])
SERVICE = {
    "cycles": [{"min": {"membrane": 0}, "max": {"membrane": 100}}],
    "fatigue": {"C": 1e-11, "m": 3},
}


def job(**flaw):
    return {"flaw": {"crack": "plate", "t": 10} | flaw, "stop": {"a_t": 0.31}, **SERVICE}


def test_the_points_of_an_ellipse_have_its_life(tmp_path):
    np.savetxt(tmp_path / "f.csv", WHOLE / 25.4, delimiter=",", header="x (in),z (in)", comments="")
    measured = femref.grow(job(front=str(tmp_path / "f.csv")), quality="draft")
    assert measured.cycles == pytest.approx(
        femref.grow(job(a=3, c=6), quality="draft").cycles, 1e-3
    )
    assert measured.to_dict()["front_distance"] < 1e-4


def test_unsymmetric_fronts_get_the_whole_body():
    buried = np.column_stack([7 + np.sin(2 * PHI), 1 + 2 * np.cos(2 * PHI)])
    cycle = wf.Cycle(wf.Membrane(0), wf.Membrane(100))
    given = dict.fromkeys(("source", "sources", "stop", "rules", "method", "young"))
    flaw = wf.Flaw(a=1, c=1, t=10, crack="plate", width=80)
    run = Run(
        flaw, Settings(), cycles=cycle, fatigue=wf.Paris(1e-11, 3), front=[buried, WHOLE], **given
    )
    assert (run.flaw.a, run.flaw.c, run.flaw.ratio("width")) == pytest.approx((3, 6, 8))
    assert not run.growth.conditions.body.is_mirrored
    assert [front.opens for front in run._fronts] == [(), ("near",)]


def test_wf_grow_points_to_femref_grow():
    with pytest.raises(wf.InputError, match="run this job with femref grow"):
        wf.read_job(job(front=WHOLE)).grow()


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        ({"a": 3}, "leave out a"),
        ({"gap": 3}, "no gap"),
        (
            {"crack": "circumferential", "ri": 10, "front": WHOLE + np.array([0, 27])},
            "half the circ",
        ),
    ],
)
def test_a_front_that_does_not_suit_the_job_is_refused(flaw, message):
    with pytest.raises(wf.InputError, match=message):
        femref.grow(job(front=WHOLE) | {"flaw": job(front=WHOLE)["flaw"] | flaw})
