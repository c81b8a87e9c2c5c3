"""The folder of a free front's life, from which a run goes on after it was killed.

`run.json` says which life it holds. Each state is a file in `states`, written whole or not at all.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from femref.growth.front import Front
from femref.growth.running import State
from wf.errors import InputError
from wf.growth.life.history import GrowthHistory
from wf.growth.life.limits import Rules, StopValues
from wf.growth.loading.block import UnitSifs
from wf.growth.reporting import without_warnings
from wf.output import check_folder, say, write_atomically

FORMAT = 1
RUN, STATES = "run.json", "states"
_PLACES = np.sinh(np.linspace(-6, 6, 61)) / 4
"""The z/t at which a stress is compared with that of the folder's run."""
_SAME_FRONT = 1e-3
_ANOTHER = "give the job and the options of that run, or another folder"


def as_text(state: State) -> str:
    """A state as JSON, with every digit."""

    def plain(value: Any) -> Any:
        if isinstance(value, State | Front):
            return {own.name: getattr(value, own.name) for own in fields(value)}
        return value.tolist()

    return json.dumps({"format": FORMAT, **plain(state)}, default=plain)


def from_text(text: str | bytes) -> State:
    """The inverse of `as_text`."""

    def typed(values: dict[str, Any], arrays: tuple[str, ...]) -> dict[str, Any]:
        lists = {name: value for name, value in values.items() if isinstance(value, list)}
        return values | {
            k: np.array(v, float) if k in arrays else tuple(v) for k, v in lists.items()
        }

    values = typed(json.loads(text), ("K", "error", "shear", "trend"))
    if values.pop("format") != FORMAT:
        raise ValueError("another format")
    values["fronts"] = [Front(**typed(own, ("coefficients",))) for own in values["fronts"]]
    values["shear"] = values["shear"].reshape(-1, *values["K"].shape)
    return State(**values)


def identity(
    history: GrowthHistory, stops: StopValues, rules: Rules, **further: Any
) -> dict[str, str]:
    """A digest of each part of a job, by its name in a message.

    A load or a law may be a function, so each is known by its values at many points.
    """
    flaw, block = history.flaw, history.block
    x, z = float(flaw.t) * np.array(np.meshgrid(np.linspace(0, 1, 501), _PLACES))
    with without_warnings():
        stresses = [np.asarray(load.on_face(x, z, flaw), float) for load in block.loads]
        pattern = np.cos(np.outer(np.arange(1, len(block.loads) + 1), np.arange(600)))
        K = (pattern * np.geomspace(1e-3, 1e3, 600))[..., None]
        rates = block.growth(UnitSifs(np.zeros(1, dtype=np.intp), K, 0 * K))
    limits: list[Any] = [v for v in vars(stops).values() if isinstance(v, np.ndarray)]
    if criterion := stops.criterion:
        limits += [v for v in vars(criterion).values() if isinstance(v, np.ndarray | str | bool)]
        curve = criterion.Kr_limit(np.linspace(0, 2, 201)[:, None])
        limits += [curve, getattr(criterion.formula(flaw), "name", ""), block.is_secondary]
    parts: dict[str, list[Any]] = {
        "crack": [flaw, flaw.units],
        "loads": [*stresses, block.states, [load.named(flaw) for load in block.loads]],
        "cycles or laws": [rates, block.cycles, block.seconds],
        "stops": limits,
        "rules": [rules],
    }
    parts |= {name.replace("_", " "): [value] for name, value in further.items()}
    return {name: _digest(values) for name, values in parts.items()}


def _digest(values: list[Any]) -> str:
    digest = hashlib.sha256()
    for value in values:
        if isinstance(value, np.ndarray):  # Another machine may differ in the last digits.
            mantissas, exponents = np.frexp(value + 0.0)
            digest.update(mantissas.astype("<f4").tobytes() + exponents.astype("<i4").tobytes())
        else:
            digest.update(repr(value).encode())
    return digest.hexdigest()[:16]


class Folder:
    """The states of one life. Open it with `claimed`."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self, series: str, most: int | None = None) -> list[State]:
        """The states of a series, up to the first that is missing or damaged."""
        states = []
        for path in (self._path(series, number) for number in islice(count(), most)):
            try:
                states.append(from_text(path.read_bytes()))
            except FileNotFoundError:
                break
            except (ValueError, TypeError, KeyError, AttributeError):
                say(f"{path} is damaged; the run goes on from the state before it")
                break
        return states

    def check_start(self, fronts: list[Front]) -> None:
        """Refuse a folder whose life starts from other fronts."""
        for first in self.read("step", 1):
            pairs = zip(first.fronts, fronts, strict=True)
            if len(first.fronts) != len(fronts) or any(
                old.parameter_of(new.points)[1].max() > _SAME_FRONT * old.size for old, new in pairs
            ):
                raise InputError(f"{self.path} holds a life of another first front; {_ANOTHER}")

    def add(self, series: str, number: int, state: State) -> None:
        """Store a state."""
        write_atomically(self._path(series, number), as_text(state).encode())

    def write(self, name: str, content: bytes) -> None:
        """Store a result, in place of any earlier one."""
        check_folder(self.path / name)
        write_atomically(self.path / name, content)

    def _path(self, series: str, number: int) -> Path:
        return self.path / STATES / f"{series}-{number:04}.json"


@contextmanager
def claimed(path: Path, digests: Mapping[str, str]) -> Iterator[Folder]:
    """Make or open the folder of the life with this `identity`, and lock it against other runs."""
    lock = FileLock(path / ".lock")
    try:
        if not (path / RUN).exists() and any(path.glob("[!.]*")):
            raise InputError(f"{path} holds other files, and no {RUN}; give a new or empty folder")
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"another run is using {path}; wait for it, or give another folder"
        ) from None
    except OSError as error:
        reason = "it is a file" if path.is_file() else error.strerror
        raise InputError(
            f"cannot write in {path}: {reason}; choose a folder that is writable"
        ) from None
    try:
        if (path / RUN).exists():
            _check_same(path, digests)
        else:
            write_atomically(path / RUN, json.dumps({"format": FORMAT, "life": digests}).encode())
        (path / STATES).mkdir(exist_ok=True)
        yield Folder(path)
    finally:
        lock.release()


def _check_same(path: Path, digests: Mapping[str, str]) -> None:
    try:
        stored = json.loads((path / RUN).read_bytes())
        version, known = stored["format"], dict(stored["life"])
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{path / RUN} is no record of femref grow; give another folder") from None
    if version != FORMAT:
        raise InputError(
            f"{path} has the format {version!r}, and this femref reads {FORMAT}; upgrade femref, "
            "or give another folder"
        )
    if differing := [name for name in {**digests, **known} if known.get(name) != digests.get(name)]:
        raise InputError(
            f"{path} holds a life that differs in its {', '.join(differing)}; {_ANOTHER}"
        )
