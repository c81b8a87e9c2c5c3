"""From the lists of a study file to its geometries."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from femref.study.definition.study import Omission, check_count
from wf.cracks.bodies import body_type
from wf.cracks.geometry import FIRST_KEYS, Geometry
from wf.cracks.limits import check_range
from wf.errors import InputError

Block = Mapping[str, Sequence[Any]]
"""The values of some of the geometry's keys."""

KEYS = FIRST_KEYS
_ORDER = ("crack", "side", "nu", "length", "ri_t", "a_c", "a_t")
_CYLINDER_KEYS = ("side", "ri_t")


def expand(top: Block, explicit: Sequence[Block]) -> tuple[list[Geometry], list[Omission]]:
    """The possible combinations, and the impossible ones. `[[cases]]` inherit from the top."""
    has_grid = not explicit or {"a_c", "a_t"} <= set(top)
    named: list[tuple[str, Block]] = [("", {})] * has_grid
    named += [(f"case {number}: ", own) for number, own in enumerate(explicit, 1)]
    blocks = [{"crack": [Geometry.crack], **top, **own} for _, own in named]
    check_count(sum(math.prod(map(len, part.values())) for b in blocks for part in _by_crack(b)))
    _check_values(top)
    geometries, skipped = [], []
    for (name, own), block in zip(named, blocks, strict=True):
        try:
            _check_values(own)
            _check_used(own, [block])
            possible, impossible = _combine(block)
        except InputError as error:
            raise InputError(f"{name}{error}") from None
        geometries += possible
        skipped += impossible
    _check_used(top, blocks)
    return geometries, list(dict.fromkeys(skipped))


def possible(**values: Any) -> Geometry:
    """The geometry, if it exists and can be solved."""
    geometry = Geometry(**values)
    check_range(geometry)
    return geometry


def _by_crack(block: Block) -> Iterator[Block]:
    """A side and a radius do not multiply the cracks of a plate."""
    for crack in block["crack"]:
        unused = () if body_type(crack).is_curved else _CYLINDER_KEYS
        own = {key: block[key] for key in _ORDER if key in block and key not in unused}
        yield own | {"crack": [crack]}


def _combine(block: Block) -> tuple[list[Geometry], list[Omission]]:
    needed = ["a_c", "a_t"] + ["ri_t"] * _has_cylinder(block)
    if absent := [key for key in needed if key not in block]:
        raise InputError(f"{absent[0]} is missing; add a line such as {absent[0]} = [0.5]")
    geometries, skipped = [], []
    for part in _by_crack(block):
        for combination in itertools.product(*part.values()):
            values = dict(zip(part, combination, strict=True))
            try:
                geometries.append(possible(**values))
            except InputError as error:
                name = ", ".join(f"{k} = {v}" for k, v in values.items() if v is not None)
                skipped.append(Omission(name, str(error)))
    if not geometries:
        raise InputError(f"no combination is possible; for {skipped[0]}")
    return geometries, skipped


def _check_values(block: Block) -> None:
    """A value that is refused even for a harmless crack is a mistake, not a combination to skip."""
    for key, values in block.items():
        for value in values:
            is_cylinder = key in _CYLINDER_KEYS or (key == "crack" and body_type(value).is_curved)
            body = {"crack": "axial", "ri_t": 10} if is_cylinder else {"crack": "plate"}
            possible(**{**body, "a_c": 1, "a_t": 0.5, key: value})


def _check_used(own: Block, blocks: Sequence[Block]) -> None:
    for key in _CYLINDER_KEYS:
        if key in own and not any(map(_has_cylinder, blocks)):
            raise InputError(
                f"{key} = {own[key][0]} does not apply to crack = {blocks[0]['crack'][0]}, which "
                "is in a flat plate; leave it out, or add an axial or circumferential crack"
            )


def _has_cylinder(block: Block) -> bool:
    return any(body_type(crack).is_curved for crack in block["crack"])
