"""The types of the public calls' arguments. A name means the same in all of them."""

import os
from collections.abc import Iterable, Mapping
from numbers import Integral
from types import NoneType

import numpy as np

from wf.cracks.geometry import Geometry
from wf.errors import InputError

_PATH = (str, os.PathLike), "a path; give it as text or as a pathlib.Path"
_SWITCH = (int, np.bool_, NoneType), "a switch; give True or False"
_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    "geometry": (
        (Geometry,),
        "a geometry; give the crack's ratios, as in femref.Geometry(ri_t=4, a_c=0.4, a_t=0.5)",
    ),
    "geometries": ((Iterable,), "a list of femref.Geometry; put even one in a list"),
    "loads": ((Mapping, NoneType), 'pressures by name; give them as {"tilt": lambda x, z: z}'),
    "select": ((Mapping, NoneType), 'values by column; give them as {"a_t": [0.2, 0.5]}'),
    "sample": ((Integral, NoneType), "a whole number; give the number of geometries"),
    "seed": ((int, float, str, bytes, NoneType), "a seed; give a plain whole number"),
    "scheduler": ((str, NoneType), "an address; give text such as cluster.scheduler_address"),
    **dict.fromkeys(("path", "out", "folder", "table", "grid_file"), _PATH),
    **dict.fromkeys(("t_stress", "weight_function", "progress"), _SWITCH),
}


def check_types(**arguments: object) -> None:
    """Refuse an argument of the wrong type. Its value is checked where it is used."""
    for name, value in arguments.items():
        types, wanted = _TYPES[name]
        if not isinstance(value, types):
            raise InputError(f"{name} = {value!r:.80} is not {wanted}")
