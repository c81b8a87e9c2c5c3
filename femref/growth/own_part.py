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
from wf.inputs.inputs import Inputs
from wf.inputs.options import DEPTHS, LENGTHS, SOURCES
from wf.loads.base import Load

MOST_TILT = 20.0
"""The degrees by which another crack's depth may miss the line of the first one's."""


def part_flaw(model: Model, units: Units | str | None = None) -> Flaw:
    """The first crack of a model, as wf has it from a saved case."""
    outline, units = part_outline(model.cracked_part()), Units.of(units)
    (cut, *_), (t, surface) = outline.cracks, _wall(outline)
    a, c = (model.cracks[0][size] * model.scale for size in "ac")
    (start, end), unit = np.degrees(cut.arcs[0]), 1e-3 / in_si(units.length, "length")
    planes = (points[:, 1] for points, is_free in outline.edges if not is_free)
    if any(np.abs(z).max() < 1e-6 * c for z in planes):  # Add the front's mirror image.
        on_plane = np.abs(np.cos(np.radians([start, end]))) < 1e-6
        start, end = (2 * start - end, end) if on_plane[0] else (start, end)
        end = 2 * end - start if on_plane[1] and not on_plane[0] else end
    part = model.described(0, t)
    flaw = Flaw(crack="part", a=a * unit, c=c * unit, t=part.t * unit, units=units)
    return flaw.with_arc(FrontArc(start, end, surface_x=surface / a), part, -surface / part.t)


def flaw_of_job(model: Model, inputs: Inputs) -> Flaw:
    """The first crack of a model, with any sizes that a job's [flaw] or its table gives it."""
    if inputs.values.keys() & SOURCES:
        return checked_flaw(model, inputs.flaw())
    own = part_flaw(model, inputs.units)
    known = {"crack": ("crack",), "t": ("t",), "a": DEPTHS, "c": LENGTHS}
    missing = (name for name, keys in known.items() if not inputs.values.keys() & keys)
    inputs = inputs.but(
        **{k: own.crack if k == "crack" else float(getattr(own, k)) for k in missing}
    )
    _check_is_part(inputs.values["crack"])
    a = inputs._depth(DEPTHS, inputs._wall(own.units), own.units)
    return checked_flaw(model, inputs._sizes_alone(a, None, None))


def checked_flaw(model: Model, flaw: Flaw) -> Flaw:
    """Give a flaw the model's front, after checking that it is a crack of that part."""
    _check_is_part(flaw.crack)
    if flaw.shape:
        raise InputError("a free front grows one crack at a time; give single values of a, c and t")
    own = part_flaw(_sized(model, flaw), flaw.units)
    assert own.part is not None
    if flaw.part and flaw.part.digest != own.part.digest:
        raise InputError(
            f"the table is of the part {flaw.part}, and the model is {own.part}, with another "
            "solid, load or place of the crack; give the table's own model, or leave the table out"
        )
    if abs(flaw.t / own.t - 1) > 1e-3:
        raise InputError(
            f"t = {flaw.t:g} is not the model's thickness, {own.t:g} {own.units.length}; give "
            "that, or leave t out of a job"
        )
    return flaw if flaw.part else own


def _check_is_part(crack: str) -> None:
    if crack != "part":
        raise InputError(
            f"a model holds its own crack, so crack = {crack} does not apply; leave it out"
        )


def _sized(model: Model, flaw: Flaw) -> Model:
    unit = in_si(flaw.units.length, "length") * 1e3 / model.scale
    return model.with_sizes(float(flaw.a) * unit, float(flaw.c) * unit)


def part_body(
    model: Model, flaw: Flaw, loads: Sequence[Load], quality: str, threads: int
) -> SolidBody:
    """The part under some unit loads. The `flaw` gives its first crack's sizes, and the units."""
    solid = _sized(model, flaw).cracked_part()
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
