"""Oore and Burns's weight function against the exact ones (Wu and others, 11, 12 and 15)."""

import numpy as np
import pytest

import wf

pytestmark = pytest.mark.filterwarnings("ignore:at a free surface")

FAR = 1e6
S, Z = np.array([0.1, 0.7, 1.5]), np.array([0.3, -1.0, 2.0])
HALF_PLANE = np.sqrt(2 * S) / (np.pi**1.5 * (S**2 + Z**2))
METRES = wf.Units(length="m")


def strip(width, **options):
    return wf.ConvexCrack([(0, -FAR), (0, FAR), (-width, FAR), (-width, -FAR)], **options)


def arc(degrees):
    phi = np.radians(np.linspace(0, degrees, 2 * degrees + 1))
    return np.column_stack([np.sin(phi), np.cos(phi)])


@pytest.mark.parametrize(
    ("crack", "factor"),
    [
        (strip(FAR), 1),
        (strip(2), np.sqrt(1 - S / 2)),
        (strip(FAR, walls=[0.5]), np.sqrt(1 + S / (S + 0.5))),
    ],
    ids=["half-plane", "tunnel", "half-plane near a wall"],
)
def test_straight_fronts(crack, factor):
    assert crack.weight_function((0, 0), -S, Z) == pytest.approx(HALF_PLANE * factor, rel=1e-5)


def test_the_penny_crack():
    penny, (x, z) = wf.ConvexCrack(arc(360), units=METRES), (S / 3, Z / 3)
    exact = np.sqrt(1 - x**2 - z**2) / (np.pi**1.5 * ((x - 1) ** 2 + z**2))
    assert penny.weight_function((1, 0), x, z) == pytest.approx(exact, rel=1e-4)
    assert penny.K((1, 0), 1) == pytest.approx(2 / np.sqrt(np.pi), rel=1e-3)
    assert penny.K((1, 0), lambda x, z: x) == pytest.approx(4 / 3 / np.sqrt(np.pi), rel=1e-3)


def test_a_surface_crack_is_half_of_an_embedded_one_and_a_pair_shields_less_from_afar():
    whole = wf.ConvexCrack(arc(360)).K((1, 0), lambda x, z: 2 + abs(x) + z)
    half, far, near = (
        wf.ConvexCrack(arc(180)[::-1], crack, t=t).K((1, 0), lambda x, z: 2 + x + z)
        for crack, t in (("surface", None), ("pair", 1e3), ("pair", 1.2))
    )
    assert half == pytest.approx(whole) == pytest.approx(far, rel=1e-5)
    assert near > 1.05 * far


def test_two_edge_cracks_give_equation_17():
    ligament = 0.8
    outline = [(0, -FAR), (1e5, -FAR), (1e5, FAR), (0, FAR)]
    pair = wf.ConvexCrack(outline, "pair", t=1e5 + ligament / 2)
    both = 1 + (S**2 + Z**2) / ((S + ligament) ** 2 + Z**2)
    expected = HALF_PLANE * both * np.sqrt(1 + S / (S + ligament))
    assert pair.weight_function((1e5, 0), 1e5 - S, Z) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wf.ConvexCrack([(0, 0), (2, 0), (1, 0.5), (2, 2), (0, 2)]), "not convex"),
        (lambda: wf.ConvexCrack([(0, 0), (1, 1), (2, 2)]), "not convex"),
        (lambda: wf.ConvexCrack(arc(90), "surface"), "start and end"),
        (lambda: wf.ConvexCrack(arc(180), "surface", t=0.9), "reaches the wall"),
        (lambda: wf.ConvexCrack(arc(180), "pair"), "`t`"),
        (lambda: wf.ConvexCrack(arc(360)).K((0.5, 0), 1), "not on the front"),
        (lambda: wf.ConvexCrack(arc(360)).weight_function((1, 0), 2, 0), "not on the crack"),
    ],
)
def test_bad_shapes_are_refused(make, message):
    with pytest.raises(wf.InputError, match=message):
        make()
