"""From the lists of a study file to its geometries."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from femref.study.definition.study import Omission, check_count
from wf.cracks.bodies import SIDES, body_type
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.cracks.shapes import shape_named
from wf.errors import InputError

Block = Mapping[str, Sequence[Any]]
"""The values of some of the geometry's keys."""

_ORDER = (
    *("crack", "shape", "side", "nu", "length"),
    *("ri_t", "d_t", "a_c", "a_t", "c_t", "front"),
)
_CURVED_KEYS = ("side", "ri_t")
_SIZES = ("a_c", "a_t", "d_t", "c_t", "front")
_HARMLESS: Mapping[str, Mapping[str, Any]] = {
    "d_t": {"shape": "buried", "a_c": 1, "a_t": 0.001},
    "c_t": {"shape": "through"},
    "front": {},
}
"""The sizes of a crack that any sound value of the key suits."""


def expand(top: Block, explicit: Sequence[Block]) -> tuple[list[Geometry], list[Omission]]:
    """The possible combinations, and the impossible ones. `[[cases]]` inherit from the top."""
    defaults: Block = {"crack": [Geometry.crack], "shape": [Geometry.shape]}
    has_grid = not explicit or not any(map(_lacking_sizes, _parts({**defaults, **top})))
    named: list[tuple[str, Block]] = [("", {})] * has_grid
    named += [(f"case {number}: ", own) for number, own in enumerate(explicit, 1)]
    blocks = [{**defaults, **top, **own} for _, own in named]
    check_count(sum(math.prod(map(len, part.values())) for b in blocks for part in _parts(b)))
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


def _parts(block: Block) -> Iterator[Block]:
    """For each body and shape, the keys that apply: a radius does not multiply a plate's cracks."""
    for crack, name in itertools.product(block["crack"], block["shape"]):
        shape = shape_named(name)
        sizes = ("front",) if "front" in block and name == Geometry.shape else shape.sizes
        unused = [key for key in _SIZES if key not in sizes] + ["side"] * (not shape.has_side)
        unused += () if body_type(crack).is_curved else _CURVED_KEYS
        own = {key: block[key] for key in _ORDER if key in block and key not in unused}
        yield own | {"crack": [crack], "shape": [name]}


def _lacking_sizes(part: Block) -> list[str]:
    sizes = () if "front" in part else shape_named(part["shape"][0]).sizes
    return [key for key in sizes if key not in part]


def _combine(block: Block) -> tuple[list[Geometry], list[Omission]]:
    geometries, skipped = [], []
    for part in _parts(block):
        lacks_radius = body_type(part["crack"][0]).is_curved and "ri_t" not in part
        if absent := _lacking_sizes(part) + ["ri_t"] * lacks_radius:
            raise InputError(f"{absent[0]} is missing; add a line such as {absent[0]} = [0.5]")
        for combination in itertools.product(*part.values()):
            values = dict(zip(part, combination, strict=True))
            try:
                geometries.append(possible(**values))
            except InputError as error:
                shown = {k: v for k, v in values.items() if v not in (None, Geometry.shape)}
                name = ", ".join(f"{k} = {v!s:.60}" for k, v in shown.items())
                skipped.append(Omission(name, str(error)))
    if not geometries:
        raise InputError(f"no combination is possible; for {skipped[0]}")
    return geometries, skipped


def _check_values(block: Block) -> None:
    """A value that is refused even for a harmless crack is a mistake, not a combination to skip."""
    for key in (key for key in block if key != "shape"):
        for value in block[key]:
            is_curved = key in _CURVED_KEYS or (key == "crack" and body_type(value).is_curved)
            body = {"crack": "axial", "ri_t": 10} if is_curved else {"crack": "plate"}
            possible(**{**body, **_HARMLESS.get(key, {"a_c": 1, "a_t": 0.5}), key: value})


def _check_used(own: Block, blocks: Sequence[Block]) -> None:
    used = {key for block in blocks for part in _parts(block) for key in part}
    for key in (key for key in own if key not in used):
        crack, shape = blocks[0]["crack"][0], blocks[0]["shape"][0]
        if key in _CURVED_KEYS and not body_type(crack).is_curved:
            raise InputError(
                f"{key} = {own[key][0]} does not apply to crack = {crack}, which is in a flat "
                "plate; leave it out, or add an axial or circumferential crack"
            )
        if (key, own[key]) != ("side", [SIDES[0]]):  # A through crack's x counts from there.
            what = "a front of points" if "front" in used else f"shape = {shape}"
            raise InputError(f"{key} does not apply to {what}; leave it out, or change the shape")
