"""The checks of a model's cracks, loads and supports, whether from a file or from Python.

Each returns plain values that pass the same check again: lengths in the model's unit, pressures in
MPa, forces in N and moments in N mm.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from femref.meshing.general.part import Point
from wf.cracks import typed
from wf.cracks.quantities import Quantity
from wf.cracks.units import Units
from wf.errors import InputError, finite, positive
from wf.reading.keys import NAME, checked

Entry = Mapping[str, Any]

CRACK = "crack"
"""The word in `faces` that means the faces of every crack."""
MOST_SKEW = 0.3
"""The degrees by which typed directions may miss a right angle."""
MOST_SLENDER = 100
"""The largest ratio of a crack's semi-axes."""
_LISTS = (list, tuple, np.ndarray)


def entries(
    what: str, given: Any, check: Callable[[Any, str, Units], Entry], units: Units
) -> tuple[Entry, ...]:
    """Check each table of a list. A single table stands for a list of one."""
    tables = [given] if isinstance(given, Mapping) else given
    if not isinstance(tables, _LISTS):
        raise InputError(
            f"{what} = {given!r:.60} is not a list of tables; start each with the line [[{what}]], "
            "or in Python give dictionaries"
        )
    return tuple(check(own, f"{what} {k}", units) for k, own in enumerate(tables, 1))


def crack(table: Any, owner: str, units: Units) -> Entry:
    """An ellipse, with directions that are perpendicular unit vectors."""
    length = partial(quantity, "length", units)
    schema: dict[str, Any] = {"centre": partial(_vector, length)}
    schema |= dict.fromkeys(("depth", "along"), _direction)
    schema |= dict.fromkeys("ac", lambda key, value: positive(key, length(key, value)))
    own = checked(table, schema, owner, needs=list(schema))
    depth, along = np.array(own["depth"]), np.array(own["along"])
    if abs((angle := np.degrees(np.arccos(np.clip(depth @ along, -1, 1)))) - 90) > MOST_SKEW:
        raise InputError(
            f"in {owner}, depth and along are {angle:.4g} degrees apart, and must be within "
            f"{MOST_SKEW:g} of 90; give the directions of the ellipse's two axes"
        )
    if not 1 / MOST_SLENDER <= own["a"] / own["c"] <= MOST_SLENDER:
        raise InputError(
            f"in {owner}, a/c = {own['a'] / own['c']:.4g} must be from {1 / MOST_SLENDER:g} to "
            f"{MOST_SLENDER}; check that a and c are in one unit"
        )
    return own | {"along": _direction("along", along - (along @ depth) * depth)}


def load(table: Any, owner: str, units: Units) -> Entry:
    """A pressure, a force and a moment on some faces."""
    schema: dict[str, Any] = {
        "name": _load_name,
        "faces": partial(_faces, units),
        "pressure": partial(quantity, "stress", Units()),
        **{k: partial(_vector, partial(quantity, k, Units())) for k in ("force", "moment")},
    }
    own = checked(table, schema, owner, needs=("name", "faces"))
    kinds = [kind for kind in ("pressure", "force", "moment") if np.any(own.get(kind, 0))]
    if not kinds and not own.keys() & {"pressure", "force", "moment"}:
        raise InputError(f"{owner} has no load; give it a pressure, a force or a moment")
    if CRACK in own["faces"] and (others := [kind for kind in kinds if kind != "pressure"]):
        raise InputError(
            f"in {owner}, a {others[0]} cannot act on the crack's faces; give them a pressure, in "
            "another entry with the same name"
        )
    return own


def support(table: Any, owner: str, units: Units) -> Entry:
    """Some faces that are fixed, or that are planes of symmetry. A point alone stands for one."""
    table = {"faces": table} if isinstance(table, _LISTS) else table
    own = checked(table, {"faces": partial(_faces, units)}, owner, needs=["faces"])
    if CRACK in own["faces"]:
        raise InputError(
            f"in {owner}, the crack's faces cannot be constrained; give a point on a face of the "
            "uncracked solid"
        )
    return own


def quantity(kind: str, units: Units, key: str, given: Any) -> float:
    """A finite number in the `units`, which may be given with a unit of its own."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    return finite(key, Quantity.read(key, given, kind).to(units)) + 0.0


def _load_name(key: str, given: Any) -> str:
    name = str(NAME(key, given)).strip()
    if not name or not name.isprintable() or set(name) & set("=,") or name.endswith("_error"):
        raise InputError(
            f"{key} = {given!r:.60} cannot name a load in wf's options and in tables; give a word "
            "such as 'service', without = or a comma, that does not end in _error"
        )
    return name


def _vector(read: Callable[[str, Any], float], key: str, given: Any) -> Point:
    if not isinstance(given, _LISTS) or len(given) != 3:
        raise InputError(f"{key} = {given!r:.60} is not three numbers; write it as [x, y, z]")
    x, y, z = (read(key, item) for item in given)
    return x, y, z


def _direction(key: str, given: Any) -> Point:
    vector = np.array(_vector(partial(quantity, "ratio", Units()), key, given))
    if not vector.any():
        raise InputError(f"{key} = [0, 0, 0] is no direction; give one such as [1, 0, 0]")
    vector /= np.abs(vector).max()
    x, y, z = (vector / np.linalg.norm(vector) + 0.0).tolist()
    return x, y, z


def _faces(units: Units, key: str, given: Any) -> tuple[Point | str, ...]:
    def is_crack(item: Any) -> bool:
        return isinstance(item, str) and typed.match(item, [CRACK, "cracks"]) is not None

    items = list(given) if isinstance(given, _LISTS) else [given]
    if len(items) == 3 and not any(isinstance(item, _LISTS) or is_crack(item) for item in items):
        items = [items]
    if not items or not all(isinstance(item, _LISTS) or is_crack(item) for item in items):
        raise InputError(
            f"{key} = {given!r:.60} is not a list of faces; give a point on each, as in "
            '[[40, 5, 100]], or the word "crack"'
        )
    length = partial(quantity, "length", units)
    return tuple(CRACK if is_crack(item) else _vector(length, key, item) for item in items)
