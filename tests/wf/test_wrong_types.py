"""An argument of the wrong type is bad input, and no raw exception."""

import numpy as np
import pytest

import wf

SIZES = {"a": 20, "c": 50, "t": 40, "ri": 160}
FLAW, LOAD = wf.Flaw(**SIZES), wf.Membrane(100)
WRONG = [np.array(["inside", "outside"]), ["axial", "plate"], "nonsense", {"a": 1}, object()]
CALLS = [
    (wf.Flaw, SIZES, "a c t ri crack side units"),
    (wf.Units, {}, "length stress K"),
    (wf.Pressure, {"p": 1}, "p faces ends"),
    (wf.Thermal, {"delta_T": 1, "E": 2e5, "alpha": 1e-5}, "delta_T E alpha nu"),
    (wf.Moment, {"in_plane": 1}, "in_plane out_of_plane"),
    (wf.sif, {"flaw": FLAW, "load": LOAD}, "flaw load source method angles"),
    (wf.curve_csv, {}, "result"),
]


@pytest.mark.parametrize(
    ("call", "right", "name"),
    [
        pytest.param(call, right, name, id=f"{call.__name__}-{name}")
        for call, right, names in CALLS
        for name in names.split()
    ],
)
def test_an_argument_of_the_wrong_type_is_refused(call, right, name):
    for wrong in WRONG:
        with pytest.raises(wf.InputError):
            call(**right | {name: wrong})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wf.Flaw(**SIZES, side=WRONG[0]), "is not a single name"),
        (lambda: wf.sif(wf.Geometry(ri_t=4, a_c=0.4, a_t=0.5), LOAD), "wf.Flaw"),
        (lambda: wf.sif(FLAW, wf.Membrane), "is not a load"),
        (lambda: wf.sif(FLAW, lambda x: "high"), "must return one number"),
    ],
)
def test_the_refusal_says_what_to_give(call, message):
    with pytest.raises(wf.InputError, match=message):
        call()
