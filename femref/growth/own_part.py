"""A user's own part with free fronts, and the `Flaw` that stands for its first crack."""

from collections.abc import Sequence

import numpy as np

from femref.growth.solids import SolidBody
from femref.meshing.general.cad import SNAP
from femref.meshing.general.ends import SQUARE
from femref.meshing.general.outline import PartOutline, part_outline
from femref.parts.model import Model
from wf.cracks.arc import FrontArc
from wf.cracks.flaw import Flaw
from wf.cracks.units import Units, in_si
from wf.errors import InputError
from wf.loads.base import Load

MOST_TILT = 20.0
"""The degrees by which another crack's depth may miss the line of the first one's."""


def part_flaw(model: Model, units: Units | str | None = None) -> Flaw:
    """The first crack of a model, as wf has it from a saved case."""
    outline, units = part_outline(model.cracked_part()), Units.of(units)
    (cut, *_), (t, surface) = outline.cracks, _wall(outline)
    a, c = (model.cracks[0][size] * model.scale for size in "ac")
    (start, end), unit = np.degrees(cut.arcs[0]), 1e-3 / in_si(units.length, "length")
    part = model.described(0, t)
    flaw = Flaw(crack="part", a=a * unit, c=c * unit, t=part.t * unit, units=units)
    return flaw.with_arc(FrontArc(start, end, surface_x=surface / a), part, -surface / part.t)


def part_body(
    model: Model, flaw: Flaw, loads: Sequence[Load], quality: str, threads: int
) -> SolidBody:
    """The part under some unit loads. The `flaw` gives its first crack's sizes, and the units."""
    unit = in_si(flaw.units.length, "length") * 1e3 / model.scale
    solid = model.with_sizes(float(flaw.a) * unit, float(flaw.c) * unit).cracked_part()
    outline = part_outline(solid)
    _check_one_plane(outline)
    return SolidBody(flaw, loads, quality, threads, solid, outline, *_wall(outline))


def _wall(outline: PartOutline) -> tuple[float, float]:
    """The thickness t, and the first crack's own x of the surface from which the depth counts."""
    if wall := outline.cracks[0].wall:
        return wall[1] - wall[0], wall[0]
    raise InputError(
        "the first crack's depth, on the line through its centre, misses the body, so neither t "
        "nor x is defined; move its centre, or turn its depth into the body"
    )


def _check_one_plane(outline: PartOutline) -> None:
    first, *others = (cut.crack for cut in outline.cracks)
    for number, crack in enumerate(others, 2):
        is_turned = np.linalg.norm(np.cross(crack.axes[1], first.axes[1])) > SQUARE
        if is_turned or abs(first.local(crack.centre)[1]) > SNAP * np.ptp(crack.points, 0).min():
            raise InputError(
                f"crack {number} does not lie in the plane of crack 1, and free fronts grow in one "
                "plane only; grow each crack in a model of its own, or project them on to one plane"
            )
        tilt = np.degrees(np.arccos(min(abs(crack.axes[0] @ first.axes[0]), 1)))
        if tilt > MOST_TILT:
            raise InputError(
                f"the depth of crack {number} is {tilt:.3g} degrees from that of crack 1, along "
                f"which every depth is measured, and may be {MOST_TILT:g} from it; grow each crack "
                "in a model of its own"
            )
