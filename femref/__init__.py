"""Reference stress intensity factors for cracked cylinders and plates, by finite elements."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.fe.solution import Solution
from wf.geometry import Geometry

if TYPE_CHECKING:
    from femref.comparison import compare
    from femref.files import read_calculix, write_fields, write_mesh
    from femref.solving import solve
    from femref.study import Study, extend, read_study, run
    from femref.verification import verify

# Imported on first use, so that `femref --help` and a refusal of bad input come at once.
_LAZY = {
    "Study": "femref.study",
    "compare": "femref.comparison",
    "extend": "femref.study",
    "read_calculix": "femref.files",
    "read_study": "femref.study",
    "run": "femref.study",
    "solve": "femref.solving",
    "verify": "femref.verification",
    "write_fields": "femref.files",
    "write_mesh": "femref.files",
}

__all__ = [
    "AccuracyWarning",
    "ComputationError",
    "Geometry",
    "InputError",
    "Solution",
    "Study",
    "compare",
    "extend",
    "read_calculix",
    "read_study",
    "run",
    "solve",
    "verify",
    "write_fields",
    "write_mesh",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'femref' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
