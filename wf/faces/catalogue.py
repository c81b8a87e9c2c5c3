"""The face of each shape. A new shape is one more entry of `_FACES`."""

from collections.abc import Callable

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.cracks.traced import Traced
from wf.faces.base import CrackFace
from wf.faces.cut import cut_disc
from wf.faces.ellipse import Disc, HalfDisc, Measured
from wf.faces.strip import Strip
from wf.numerics import Array

_FACES: dict[str, Callable[[Flaw | Geometry], CrackFace]] = {
    "surface": lambda cracked: HalfDisc(is_quarter=not cracked.component.is_symmetric_in_z),
    "buried": lambda cracked: Disc(is_long=cracked.is_long),
    "through": lambda cracked: Strip(),
}


def face_of(cracked: Flaw | Geometry) -> CrackFace:
    """Return the face of a crack, or of an array of cracks."""
    if cracked.arc is not None:
        return cut_disc(cracked.arc)
    curve = cracked.traced if isinstance(cracked, Flaw) else cracked.outline
    if isinstance(curve, Traced):
        return Measured(curve=curve)
    return _FACES[cracked.shape_name](cracked)


def aspect_at(flaw: Flaw, fraction: Array | float) -> Array:
    """Return the local aspect ratio a/c at a fraction of the crack's height.

    On a crack that runs round a curved body, lengths along z grow with the radius.
    """
    return flaw.a_c / flaw.stretch(flaw.depth_at(fraction)) if face_of(flaw).stretches else flaw.a_c
