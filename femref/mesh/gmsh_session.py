"""A private Gmsh model, which leaves alone whatever the caller has open in Gmsh."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wf.errors import ComputationError

SYSTEM_LIBRARIES = "libglu1-mesa libgl1 libxcursor1 libxinerama1 libxft2 libgomp1"

# Every option on which our meshes and files depend, in case the caller has changed it.
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 1,
    "Geometry.ExtrudeReturnLateralEntities": 1,
    "Mesh.ElementOrder": 1,
    "Mesh.HighOrderOptimize": 0,
    "Mesh.SecondOrderIncomplete": 0,
    "Mesh.SecondOrderLinear": 1,
    "Mesh.Smoothing": 0,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.FlexibleTransfinite": 0,
    "Mesh.MshFileVersion": 4.1,
    "Mesh.Binary": 0,
    "Mesh.SaveAll": 0,
    "Mesh.ScalingFactor": 1,
}
_LOCK = threading.RLock()  # Gmsh has one global state.


def import_gmsh() -> Any:
    """The gmsh module, or an error that says how to install what it lacks."""
    try:
        import gmsh
    except OSError as error:
        raise ComputationError(
            f"Gmsh cannot load its system libraries ({error}). On Debian or Ubuntu, run:\n"
            f"    sudo apt-get update && sudo apt-get install -y {SYSTEM_LIBRARIES}"
        ) from error
    return gmsh


@contextmanager
def gmsh_model() -> Iterator[Any]:
    """Yield the gmsh module with a new, empty model as its current one."""
    gmsh = import_gmsh()
    with _LOCK:
        callers = gmsh.isInitialized()
        if not callers:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        current = gmsh.model.getCurrent()
        options = {name: gmsh.option.getNumber(name) for name in _OPTIONS}
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("femref")
        try:
            yield gmsh
        finally:
            if callers:
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for name, value in options.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()


def check() -> None:
    """Exit with the remedy if Gmsh cannot load. The Makefile calls this before anything long."""
    try:
        import_gmsh()
    except ComputationError as error:
        raise SystemExit(str(error)) from None
