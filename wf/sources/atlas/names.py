"""The name of each type of crack's family, which is also the name of its file."""

from dataclasses import replace

from wf.cracks.components import COMPONENTS
from wf.cracks.crack import CrackType
from wf.cracks.frame import SIDES
from wf.cracks.shapes import SHAPES, Shape, shape_named


def family_name(body: CrackType) -> str:
    """Name a crack's family, such as long-axial-inside. A buried crack's has no side."""
    kind = body.side if body.shape == Shape.name else body.shape
    return "-".join(filter(None, ["long" * body.is_long, body.crack, kind]))


def length_correction_name(body: CrackType) -> str:
    """Name the correction for a family's longest cracks, which serves both sides of a pipe."""
    return f"{family_name(replace(body, side=None))}-length"


def bodies_named(name: str) -> list[CrackType]:
    """Return the types of crack that the family of this name holds."""
    return [body for body in _BODIES if family_name(body) == name]


_BODIES = [
    CrackType(crack, side, is_long, shape=shape)
    for shape, (finite, long) in SHAPES.items()
    for is_long in (False, True)[: 1 + (long is not finite)]
    for crack, body in COMPONENTS.items()
    for side in (SIDES if body.is_curved and shape_named(shape).has_side else (None,))
]
"""Every type of crack. A shape that has no infinitely long form is listed only as finite."""
