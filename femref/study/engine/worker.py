"""What runs in a worker process: calls come on standard input, and answers leave on its output."""

import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from femref.system import reuse_memory
from wf.errors import ComputationError, InputError


@dataclass(frozen=True)
class Failed:
    """Stands in for the value of a call that raised, or whose process died."""

    reason: str


def attempt(function: Callable[[Any], Any], argument: Any) -> Any:
    try:
        return function(argument)
    except (InputError, ComputationError) as error:
        return Failed(str(error))
    except MemoryError:
        return Failed("out of memory; use fewer --jobs, or a lower quality")
    except Exception as error:
        return Failed(f"{type(error).__name__}: {error}")


def serve() -> None:
    reuse_memory()
    # Whatever a library prints must not end up among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    try:
        while True:
            pickle.dump(attempt(_call, calls.get()), answers)
            answers.flush()
    except BrokenPipeError:
        os._exit(0)


def _call(message: bytes) -> Any:
    function, argument = pickle.loads(message)
    return function(argument)


def _listen(calls: "queue.SimpleQueue[bytes]") -> None:
    """The input ends when the parent does, however it died; that ends a solve under way too."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
