"""What a refusal says of the infinitely long crack."""

import pytest

import wf
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range


def refusal(**crack):
    with pytest.raises(wf.InputError, match="so slender a crack") as error:
        check_range(Geometry(ri_t=2000, a_c=1e-5, a_t=0.02, **crack))
    return str(error.value)


@pytest.mark.parametrize("crack", ["circumferential", "sphere"])
@pytest.mark.parametrize("shape", [{}, {"shape": "buried", "d_t": 0.5}], ids=["surface", "buried"])
def test_the_360_degree_crack_is_not_offered_as_a_bound(crack, shape):
    message = refusal(crack=crack, side="outside", **shape)
    assert "bound" not in message and "a shorter crack can have a higher K" in message


def test_the_long_axial_crack_is_offered_as_a_bound():
    assert "the long crack, which bounds it" in refusal(crack="axial")


@pytest.mark.parametrize(
    ("crack", "words"),
    [
        ({"crack": "plate"}, "c/t = 5000 is above the limit of 1000"),
        ({"ri_t": 4}, r"c / sqrt\(Ri t\) = 2500 is above the limit of 1600"),
        ({"ri_t": 100, "length": 1e5}, "below the limit of 0.00195"),
        ({"ri_t": 100, "cracks": 2}, "below the limit of 0.00195"),
        ({"ri_t": 2000, "crack": "sphere"}, "below the limit of 0.00195"),
    ],
)
def test_only_a_plain_crack_in_an_infinite_pipe_or_plate_may_be_very_slender(crack, words):
    (warning,) = check_range(Geometry(ri_t=100, a_c=1e-4, a_t=0.5))
    assert "outside the verified range" in warning
    with pytest.raises(wf.InputError, match=words):
        check_range(Geometry(a_c=1e-4, a_t=0.5, **crack))
