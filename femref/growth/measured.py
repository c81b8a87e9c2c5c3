"""The body and the fronts of a life that starts from measured points."""

from dataclasses import replace

import numpy as np

from femref.growth.body import CrackedBody
from femref.growth.front import Front
from femref.growth.start import front_along
from femref.growth.walls import Wall
from wf.cracks.measured import MeasuredFronts
from wf.errors import InputError

_STRIDE = 3


def with_measured(wall: CrackedBody, measured: MeasuredFronts) -> tuple[Wall, list[Front]]:
    """Put some fronts in a wall. All of it is modelled unless they and the loads are symmetric."""
    assert isinstance(wall, Wall)
    reach = max(np.abs(line[:, 1]).max() for line in measured.lines)
    if wall.period and reach >= wall.period / 2:
        raise InputError(
            f"the front reaches z/t = {reach:g}, and half the circumference is "
            f"{wall.period / 2:g} t; count z from the crack's middle"
        )
    halves = measured.halves() if wall.is_mirrored else None
    if wall.is_mirrored and halves is None:
        wall = Wall(wall.flaw, wall.loads, wall.quality, wall.threads, wall.geometry, False)
    fronts = []
    for line in halves or measured.lines:
        kept = np.linspace(0, len(line) - 1, len(line) // _STRIDE).round().astype(int)
        low, high = measured.lengths(line)
        lengths = max(low, 0.0) if halves else low, high
        fronts.append(replace(front_along(wall, line[kept]), lengths=lengths))
    return wall, fronts
