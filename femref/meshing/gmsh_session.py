"""A Gmsh of our own, which leaves no trace in the caller's process or in the caller's Gmsh."""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from femref.system import cause_of_death, process_state_kept, start_python
from wf.errors import ComputationError, InputError

SYSTEM_LIBRARIES = "libglu1-mesa libgl1 libxcursor1 libxinerama1 libxft2 libgomp1"

TIME_LIMIT = 300.0
"""The seconds after which a worker's Gmsh counts as hung. The largest meshes take under a
minute."""

Value = TypeVar("Value")

# The others keep their defaults.
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Mesh.SecondOrderLinear": 1,
    "Mesh.Smoothing": 0,
    "Mesh.MshFileVersion": 4.1,
}
_LOCK = threading.RLock()  # Gmsh has one global state.
_workers: dict[int, "subprocess.Popen[bytes]"] = {}
"""The worker of each process, by that process's number, since a fork copies this."""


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


def with_gmsh(function: Callable[..., Value], *arguments: object) -> Value:
    """`function(gmsh, *arguments)`, in a Gmsh with an empty model and nobody else's options.

    Its options and its bounding box belong to the process, not to a model. So where the caller has
    Gmsh open, the function runs in another process.
    """
    gmsh = import_gmsh()
    with _LOCK:
        if gmsh.isInitialized():
            return in_worker("the model", function, *arguments)
        with process_state_kept("PATH", "PYTHONPATH", "PETSC_OPTIONS"):
            # Gmsh starts PETSc, which would reset SIGHUP, SIGTERM, SIGPIPE and more.
            os.putenv("PETSC_OPTIONS", "-no_signal_handler")
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            for name, value in _OPTIONS.items():
                gmsh.option.setNumber(name, value)
            return function(gmsh, *arguments)
        finally:
            gmsh.finalize()


def in_worker(name: str, function: Callable[..., Value], *arguments: object) -> Value:
    """`with_gmsh` in another process, which is kept for the next call.

    If Gmsh crashes or hangs there, the result is a `ComputationError` that has this `name`.
    """
    import_gmsh()
    request = pickle.dumps((TIME_LIMIT, function, *arguments))
    with _LOCK:
        worker, start = _worker(), time.monotonic()
        assert worker.stdin and worker.stdout
        try:
            worker.stdin.write(request)
            worker.stdin.flush()
            answer = pickle.load(worker.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            what = f"crashed on {name} ({cause_of_death(worker.wait())})"
            if time.monotonic() - start >= TIME_LIMIT:
                what = f"did not finish {name} in {TIME_LIMIT:g} s"
            _stop_worker()
            raise ComputationError(
                f"Gmsh {what}; remove small details and slivers from the solid, or move the crack "
                "slightly"
            ) from None
        except BaseException:
            _stop_worker()
            raise
    if isinstance(answer, Exception):
        raise answer
    return answer


def _worker() -> "subprocess.Popen[bytes]":
    if (worker := _workers.get(os.getpid())) and worker.poll() is None:
        return worker
    _stop_worker()
    worker = _workers[os.getpid()] = start_python(f"from {__name__} import _serve; _serve()")
    return worker


@atexit.register
def _stop_worker() -> None:
    if worker := _workers.pop(os.getpid(), None):
        with suppress(OSError), worker:
            worker.kill()


def _serve() -> None:
    """Answer requests until the input ends. OpenCASCADE prints, so the answers get their own
    file."""
    with open(os.dup(1), "wb") as answers, open(os.devnull, "w") as nowhere, suppress(EOFError):
        os.dup2(nowhere.fileno(), 1)
        while True:
            limit, *call = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(limit, file=nowhere, exit=True)
            try:
                answer = with_gmsh(*call)
            except (InputError, ComputationError) as error:
                answer = error
            except Exception as error:  # Gmsh's own errors are of no narrower type.
                answer = ComputationError(f"meshing failed: {type(error).__name__}: {error}")
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(answer, answers)
            answers.flush()


def check() -> None:
    """Exit with the remedy if Gmsh cannot load. The Makefile calls this before anything long."""
    try:
        import_gmsh()
    except ComputationError as error:
        raise SystemExit(str(error)) from None
