"""Workers of a Dask scheduler. Results come back over the network, so no disk is shared."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from itertools import islice
from typing import Any

from femref.study.engine.local import Task, Value
from femref.study.engine.worker import Failed, attempt
from wf.errors import ComputationError, InputError
from wf.output import say

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2


class ClusterWorkers:
    """Dask moves the cases of a worker that dies to another, and gives up on a deadly case."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                f"--scheduler {address} needs Dask, which is not installed; in femref's source "
                'folder run: pip install ".[cluster]"'
            ) from None
        self._address, self._jobs = address, jobs
        try:
            if not address.strip():  # Dask would start a cluster of its own.
                raise ValueError("the address is empty")
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot reach a scheduler at {address!r}: {error}; start one with `dask "
                "scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786"
            ) from None

    def map(
        self, function: Callable[[Task], Value], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Value | Failed]]:
        waiting, call = iter(tasks), partial(attempt, function)
        running: dict[Any, Task] = {}
        ended = threading.Event()
        try:
            if not self._threads():
                say(f"the scheduler at {self._address} has no workers yet; waiting for one")
            while True:
                # Workers come and go in a batch queue, so they are counted again and again.
                room = (self._jobs or 2 * max(self._threads(), 1)) - len(running)
                for task in islice(waiting, max(room, 0)):
                    future = self._client.submit(call, task, pure=False)
                    future.add_done_callback(lambda _: ended.set())
                    running[future] = task
                if not running:
                    return
                if not any(future.done() for future in running):
                    ended.wait(_SECONDS_BETWEEN_COUNTS)
                ended.clear()
                for future in [future for future in running if future.done()]:
                    yield running.pop(future), _value(future)
        except (OSError, CancelledError, RuntimeError) as error:
            raise ComputationError(
                f"lost the scheduler at {self._address} ({type(error).__name__}); the solved cases "
                "are kept, so start it again and run the study again"
            ) from None

    def close(self) -> None:
        """The scheduler drops the tasks of a client that leaves; its workers stay."""
        self._client.close()

    def _threads(self) -> int:
        if self._client.status != "running" or self._client.scheduler is None:
            raise ConnectionError
        return sum(self._client.nthreads().values())


def _value(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except (OSError, CancelledError):
        raise
    except KilledWorker:
        return Failed("several workers died while solving it; give each more memory")
    except Exception as error:
        return Failed(
            f"{type(error).__name__}: {error}; install the same femref on the scheduler and workers"
        )
