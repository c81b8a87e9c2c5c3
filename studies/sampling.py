"""Seeded random geometries over the whole verified range, for verification."""

import math
import random
from collections.abc import Iterator
from typing import Any

from wf.cracks.geometry import CYLINDER_CRACKS, SIDES, Geometry
from wf.cracks.limits import LIMITS, check_range
from wf.errors import InputError

CRACKS = (*CYLINDER_CRACKS, "plate", "corner", "embedded", "pair")
EDGE_SHARE = 0.12
"""How often a ratio is put on each end of its range, so that the corners are reached."""


def random_geometries(seed: int, beyond: bool = False) -> Iterator[Geometry]:
    """An endless stream. With `beyond`, they lie outside the verified range but are allowed."""
    generator, spans = random.Random(seed), {}
    for limit in reversed(LIMITS):
        spans[limit.name] = limit.allowed if beyond else limit.verified
    while True:
        try:
            geometry = Geometry(**_draw(generator, spans))
            if bool(check_range(geometry)) == beyond:
                yield geometry
        except InputError:
            continue


def _draw(generator: random.Random, spans: dict[str, tuple[float, float]]) -> dict[str, Any]:
    def pick(low: float, high: float, logarithmic: bool) -> float:
        share = min(max((generator.random() - EDGE_SHARE) / (1 - 2 * EDGE_SHARE), 0), 1)
        value = low * (high / low) ** share if logarithmic else low + share * (high - low)
        return float(f"{value:.4g}")

    crack = generator.choice(CRACKS + CYLINDER_CRACKS)
    ratios: dict[str, Any] = {
        "crack": crack,
        "a_c": 0 if generator.random() < 0.08 else pick(*spans["a/c"], True),
        "a_t": pick(*spans["a/t"], generator.random() < 0.3),
        "nu": 0.3 if generator.random() < 0.4 else pick(*spans["nu"], False),
    }
    if crack in CYLINDER_CRACKS:
        ratios |= {"side": generator.choice(SIDES), "ri_t": pick(*spans["Ri/t"], True)}
    if generator.random() < 0.15:
        crack_length = 2 * ratios["a_t"] / (ratios["a_c"] or math.inf) * (crack == "axial")
        ratios["length"] = round(crack_length + pick(spans["length"][0], 30, True), 3)
    return ratios
