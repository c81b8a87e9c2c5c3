"""The search for K_max finds what a dense scan of the front finds."""

import numpy as np
import pytest

import wf

X = np.linspace(0, 30, 50)
LOADS = {
    "wave": wf.Profile(X, 300 + 200 * np.cos(X / 3.3)),
    "cladding": wf.Profile([0, 3, 3, 30], [400, 400, 20, 20]),
    "band": wf.Profile([0, 2, 2.1, 2.3, 2.4, 30], [9, 9, 400, 400, 9, 9]),
    "noise": wf.Profile(X, np.random.default_rng(0).uniform(0, 300, 50)),
}


@pytest.mark.parametrize("name", LOADS)
def test_K_max_is_the_top_of_a_dense_scan(name):
    a = np.array([2.6, 3.5, 5, 9, 14, 22])
    flaw = wf.Flaw(a=a, c=a / [1.5, 0.05, 0.3, 1, 0.1, 0.6], t=30, ri=400)
    dense = wf.sif(flaw, LOADS[name], angles=np.arange(2, 90, 0.25))
    top = np.max([dense.K_front.max(axis=1), dense.K_deepest, dense.K_surface], axis=0)
    ratio = wf.sif(flaw, LOADS[name]).K_max / top
    # Within 4 degrees of the surface K has a bar of 1%, and ripples by half of that.
    least = np.where(dense.angles[dense.K_front.argmax(axis=1)] < 4, 0.994, 0.998)
    assert (ratio > least).all() and ratio.max() < 1.05  # A cusp can lie between the scan's angles.
