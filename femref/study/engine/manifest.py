"""`study.json`, which defines a folder's study, and the check that a run loses nothing there."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path

from femref.study.definition import grid
from femref.study.definition.case import KEY_LENGTH, Case
from femref.study.definition.study import Omission, Study, distinct, settings_of
from femref.study.engine import layout, store
from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.output import write_atomically
from wf.solution.solution import Solution

KIND = "femref study"
FORMAT = 4
"""Format 2 adds the parameters of `[set]`, 3 the mesher and the `models` of a part, and 4 `loads`.
A study is written in the lowest that holds it."""

_REMEDY = "choose another --out, or delete that folder"


@dataclass(frozen=True)
class Addition:
    """What `extend` added: one geometry, or with `axis` the whole grid line through it.

    A line is kept as such, so that it still spans the grid after the study has grown.
    """

    geometry: Geometry
    axis: str | None = None

    def among(self, geometries: Sequence[Geometry]) -> tuple[Geometry, ...]:
        """The geometries that it adds to these."""
        if self.axis is None:
            return (self.geometry,)
        body, level = (
            CrackType.solved(self.geometry),
            {self.axis: getattr(self.geometry, self.axis)},
        )
        line = []
        for geometry in geometries:
            if CrackType.solved(geometry) == body:
                with suppress(InputError):  # The grid has the same gap beside it.
                    line.append(grid.possible(**geometry.to_dict() | level))
        return distinct(line)


@dataclass(frozen=True)
class Manifest:
    """A study, and the cases that `femref extend` has added to it."""

    study: Study
    additions: tuple[Addition, ...] = ()

    def geometries(self) -> tuple[Geometry, ...]:
        geometries = tuple(self.study.geometries)
        for addition in self.additions:
            geometries = distinct(geometries + addition.among(geometries))
        return geometries

    def write(self, folder: Path) -> None:
        rows = [geometry.to_dict() for geometry in self.study.geometries]
        columns = list(dict.fromkeys(key for row in rows for key in row))
        has_parameters = any(g.parameters for g in self.study.geometries)
        document = {
            "kind": KIND,
            "format": max(
                1 + has_parameters, 3 * (self.study.mesher == "gmsh"), 4 * bool(self.study.loads)
            ),
            "settings": settings_of(self.study),
            "columns": columns,
            "geometries": [[row.get(key) for key in columns] for row in rows],
            "skipped": [astuple(omission) for omission in self.study.skipped],
            "additions": [
                {"geometry": a.geometry.to_dict(), "axis": a.axis} for a in self.additions
            ],
        }
        if self.study.models:
            document["models"] = [[str(own), own.digest()] for own in self.study.models]
        try:
            write_atomically(folder / layout.MANIFEST, json.dumps(document).encode() + b"\n")
        except OSError as error:
            raise store.unwritable(folder, error) from None


def read_manifest(folder: Path) -> Manifest | None:
    """Return a folder's `study.json`, or None if it is missing, damaged or a part's."""
    try:
        document = json.loads((folder / layout.MANIFEST).read_bytes())
        if document["kind"] != KIND:
            return None
        if document["format"] in range(3, FORMAT + 1) and "models" in document:
            return None
        if document["format"] in range(1, FORMAT + 1):
            rows = (dict(zip(document["columns"], r, strict=True)) for r in document["geometries"])
            study = Study(
                geometries=[Geometry(**row) for row in rows],
                skipped=tuple(Omission(*row) for row in document["skipped"]),
                **document["settings"],
            )
            added = (Addition(Geometry(**a["geometry"]), a["axis"]) for a in document["additions"])
            return Manifest(study, tuple(added))
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None
    raise InputError(
        f"{folder} holds a study of format {document['format']!r}, and this release reads up to "
        f"{FORMAT}; upgrade femref"
    )


def is_of_part(folder: Path) -> bool:
    """Whether a folder holds a part's study, which only its model can define again."""
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        document = json.loads((folder / layout.MANIFEST).read_bytes())
        return document["kind"] == KIND and "models" in document
    return False


def adopt(folder: Path, study: Study) -> Manifest:
    """Return the study with this folder's additions. Refuse a folder that holds others' files."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; give a folder for the results")
    earlier = read_manifest(folder)
    if earlier is not None:
        return Manifest(study, () if study.models else earlier.additions)
    was_ours = (folder / layout.MANIFEST).exists() and store.stored_keys(folder)
    if not (was_ours or is_of_part(folder)) and (
        taken := [name for name in layout.NAMES if (folder / name).exists()]
    ):
        raise InputError(
            f"{folder / taken[0]} is not from a study that this folder knows, and would be "
            "overwritten; choose another --out, or move it away"
        )
    return Manifest(study)


def check_nothing_is_lost(folder: Path, cases: Sequence[Case]) -> None:
    """Refuse a study that lacks some result of the folder's earlier study."""
    keys = {key for case in cases for key in case.all_keys()}
    lost = sorted(
        (_tabled_keys(folder) - keys) | _studied(folder, store.stored_keys(folder) - keys)
    )
    if lost:
        raise InputError(
            f"{folder} holds {len(lost):,} result{'s' * (len(lost) > 1)} of a different study, "
            f"which this one would drop or change{_difference(folder, lost[0], cases)}; {_REMEDY}"
        )


def _studied(folder: Path, keys: set[str]) -> set[str]:
    """Those of the records that the folder's study made. `compare` may keep others beside them."""
    if not keys or not (folder / layout.MANIFEST).exists():
        return set()
    earlier = read_manifest(folder)
    if earlier is None:
        return keys
    geometries = set(earlier.geometries())
    options = earlier.study.arguments

    def is_its(key: str) -> bool:
        try:
            record = Solution.load(folder / store.record_name(key))
        except InputError:
            return False  # There is nothing left to lose.
        return record.geometry in geometries and record.provenance.get("options") == options

    return set(filter(is_its, keys))


def _tabled_keys(folder: Path) -> set[str]:
    """The keys of the records that the folder's table names, since only it may have been kept."""
    pattern = re.compile(rf"{store.CASES}/([0-9a-f]{{{KEY_LENGTH}}})\.json".encode())
    try:
        with (folder / layout.TABLE).open("rb") as file:
            return {key.decode() for line in file for key in pattern.findall(line)}
    except OSError:
        return set()


def _difference(folder: Path, key: str, cases: Sequence[Case]) -> str:
    try:
        earlier = Solution.load(folder / store.record_name(key))
    except InputError:
        return ""
    before = {"mesher": "swept"} | earlier.provenance.get("options", {})
    old, new = (own.get("loads", {}) for own in (before, cases[0].options.arguments))
    if changed := [name for name in old | new if old.get(name) != new.get(name)]:
        return f" (the load {changed[0]} has been changed, added or removed)"
    for name, value in ({"mesher": "swept"} | cases[0].options.arguments).items():
        if before.get(name, value) != value:
            return f" (they have {name} = {before[name]}, not {value})"
    if any(case.geometry == earlier.geometry for case in cases):
        return " (another solver gave them)"
    if earlier.geometry.part is not None:
        return f" (it lacks {earlier.geometry}, or that model has changed)"
    return f" (it lacks {earlier.geometry})"
