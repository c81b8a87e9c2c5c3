"""The saved case: JSON, with a version and a checksum. See docs/reference/file-formats.md."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.numerics import Array
from wf.output import check_folder, write_atomically
from wf.solution.front import ContactNote, FrontValues
from wf.solution.record import Estimate, SolutionValues

KIND = "femref case"
FORMAT = 5
"""Format 2 adds the shapes and the front of points, format 3 a component's further parameters,
format 4 the arc, the part, and modes II and III, and format 5 a concave or unsymmetric front.
A case is written in the lowest that holds it."""

_HEAD = 200
_FIRST_KEYS = {"crack", "side", "ri_t", "a_c", "a_t", "nu", "length"}
_GEOMETRY_KEYS = {1: _FIRST_KEYS, 2: _FIRST_KEYS | {"shape", "d_t", "c_t", "front"}}
_UNMARKED_CONTACT = re.compile(r"G[\w ]* is negative|a uniform pressure all but closes")
"""How a `ContactNote` begins in the files that were stored without `contact_warnings`."""


def dumps(solution: SolutionValues) -> str:
    front = solution.energy.values
    content = {
        "geometry": solution.geometry.to_dict(),
        "dofs": solution.dofs,
        "provenance": dict(solution.provenance),
        "warnings": list(solution.warnings),
        "angles": front.angles.tolist(),
        "order": front.order,
        "energy": _estimate(solution.energy),
        "displacement": _rounded(solution.displacement.samples, 7),
        "loads": {name: _estimate(load) for name, load in solution.loads.items()},
        "t_stress": {name: _estimate(value) for name, value in solution.t_stress.items()},
        "moments": None if solution.moments is None else _rounded(solution.moments.samples, 9),
    }
    if solution.moments is not None and solution.moments.area is not None:
        content["area_moments"] = _rounded(solution.moments.area, 9)
    if solution.warnings:
        content["contact_warnings"] = [isinstance(w, ContactNote) for w in solution.warnings]
    if solution.shear:
        content["shear"] = {k: [*map(_estimate, modes)] for k, modes in solution.shear.items()}
    keys = set(solution.geometry.to_dict())
    version = next((number for number, known in _GEOMETRY_KEYS.items() if keys <= known), 3)
    version = 4 if solution.shear or solution.geometry.arc else version
    version = 5 if solution.geometry.is_irregular else version
    record = {"kind": KIND, "format": version, "sha256": _checksum(content), "case": content}
    return json.dumps(record, separators=(",", ":"), allow_nan=False) + "\n"


def loads(text: str | bytes, name: str = "the case") -> SolutionValues:
    remedy = "make it again with femref solve --save"
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not a whole saved case; {remedy}") from None
    if not isinstance(record, dict) or record.get("kind") != KIND:
        raise InputError(f"{name} is not a saved case; {remedy}")
    if record.get("format") not in range(1, FORMAT + 1):
        raise InputError(
            f"{name} has format {record.get('format')!r}, and this release reads up to {FORMAT}; "
            "upgrade femref"
        )
    if record.get("sha256") != _checksum(record.get("case")):
        raise InputError(f"{name} is damaged or was edited: its checksum is wrong; {remedy}")
    return _solution(record["case"])


def is_case(content: bytes) -> bool:
    """Whether a file's content begins like a saved case, in any encoding."""
    return KIND.encode() in content[:_HEAD].replace(b"\0", b"")


def load(path: Path) -> SolutionValues:
    try:
        return loads(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None


def check_target(path: Path, geometry: Geometry) -> None:
    """Refuse a path that cannot be written, or whose file would be a loss."""
    check_folder(path)
    if path.exists() and path.stat().st_size:
        with path.open("rb") as file:
            stored = load(path).geometry if is_case(file.read(_HEAD)) else None
        if stored is None or _identity(stored) != _identity(geometry):
            holds = "is not a saved case" if stored is None else f"holds another crack ({stored})"
            raise InputError(f"{path} exists and {holds}; choose another name, or delete it")


def save(solution: SolutionValues, path: Path) -> None:
    check_target(path, solution.geometry)
    write_atomically(path, dumps(solution).encode())


def _identity(geometry: Geometry) -> object:
    """The outline of a face in a part depends on the mesh, so it tells no two cracks apart."""
    if geometry.part is None or (arc := geometry.arc) is None:
        return geometry
    ends = round(arc.start, 1), round(arc.end, 1)
    return geometry.part.digest, geometry.a_c, geometry.a_t, geometry.nu, ends


def _checksum(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _rounded(values: Array, decimals: int) -> Any:
    return np.where(np.isnan(values), None, values.round(decimals)).tolist()  # type: ignore[call-overload]


def _estimate(estimate: Estimate) -> dict[str, Any]:
    stored = {"values": _rounded(estimate.values.samples, 10)}
    stored["errors"] = _rounded(estimate.errors, 9)
    if estimate.values.area is not None and estimate.area_errors is not None:
        stored["area"] = _rounded(estimate.values.area, 10)
        stored["area_errors"] = _rounded(estimate.area_errors, 9)
    return stored


def _array(stored: list[Any] | None) -> Array | None:
    return None if stored is None else np.array(stored, dtype=float)


def _solution(case: dict[str, Any]) -> SolutionValues:
    geometry = Geometry(**case["geometry"])

    def values(samples: list[list[float]], **kind: Any) -> FrontValues:
        angles = np.array(case["angles"])
        return FrontValues(geometry, angles, case["order"], np.array(samples, dtype=float), **kind)

    def estimate(stored: dict[str, Any], **kind: Any) -> Estimate:
        front = values(stored["values"], area=_array(stored.get("area")), **kind)
        errors = np.array(stored["errors"], dtype=float)
        return Estimate(front, errors, _array(stored.get("area_errors")))

    energy = estimate(case["energy"])
    uniform, areas = energy.values.samples[:, 0], _array(case.get("area_moments"))
    return SolutionValues(
        geometry=geometry,
        energy=energy,
        displacement=values(case["displacement"]),
        dofs=case["dofs"],
        loads={name: estimate(load, uniform=uniform) for name, load in case["loads"].items()},
        t_stress={name: estimate(value, factor=False) for name, value in case["t_stress"].items()},
        moments=None if case["moments"] is None else values(case["moments"], area=areas),
        provenance=case["provenance"],
        warnings=_warnings(case),
        shear={k: (estimate(II), estimate(III)) for k, (II, III) in case.get("shear", {}).items()},
    )


def _warnings(case: dict[str, Any]) -> tuple[str, ...]:
    """The stored warnings, with their types."""
    texts = case["warnings"]
    marks = case.get("contact_warnings") or map(_UNMARKED_CONTACT.match, texts)
    return tuple(ContactNote(w) if mark else w for w, mark in zip(texts, marks, strict=True))
