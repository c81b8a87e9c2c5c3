"""The records of a study's folder: `cases/<key>.json`, each written whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from femref.parts.model import Model
from femref.study.definition.case import KEY_LENGTH, Case
from femref.study.engine import layout
from wf.errors import InputError
from wf.output import say
from wf.solution.solution import Solution, parse

CASES, FIELDS = "cases", "fields"


def record_name(key: str) -> str:
    return f"{CASES}/{key}.json"


def fields_name(key: str) -> str:
    return f"{FIELDS}/{key}.vtu"


def stored_keys(folder: Path) -> set[str]:
    return {path.stem for path in (folder / CASES).glob("[0-9a-f]" * KEY_LENGTH + ".json")}


def read_record(folder: Path, case: Case) -> Solution | None:
    """The stored solution, of whichever revision; None if it is missing or damaged."""
    for key in case.all_keys():
        with suppress(OSError, InputError):
            solution = parse((folder / record_name(key)).read_bytes())
            is_own = isinstance(case.geometry, Model) or solution.geometry == case.geometry
            if solution.provenance.get("key") == key and is_own:
                return solution
    return None


def record_key(folder: Path, case: Case) -> str:
    """The name that the case's record has in this folder. Its fields take the same."""
    return next((k for k in case.all_keys() if (folder / record_name(k)).exists()), case.key)


def has_fields(folder: Path, case: Case) -> bool:
    """Whether the fields' file is there and whole."""
    with suppress(OSError), (folder / fields_name(record_key(folder, case))).open("rb") as file:
        file.seek(-32, 2)
        return b"</VTKFile>" in file.read()
    return False


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and lock it against other runs. The system frees a killed run's lock."""
    lock = FileLock(folder / ".lock")
    try:
        (folder / CASES).mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            say(f"another run is using {folder}; waiting for it to end")
            lock.acquire(poll_interval=0.2)
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        _remove_unfinished_files(folder)
        yield
    finally:
        lock.release()


def unwritable(folder: Path, error: OSError) -> InputError:
    reason = "it is a file" if folder.is_file() else error.strerror
    return InputError(f"cannot write in {folder}: {reason}; choose a folder that is writable")


def _remove_unfinished_files(folder: Path) -> None:
    for place in (folder, folder / CASES, folder / FIELDS, folder / layout.PLOTS):
        for path in place.glob("." + "[0-9a-f]" * 32 + ".tmp"):
            path.unlink(missing_ok=True)
