"""What one solution contributes to each table, as text by column name."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from femref.study.definition import beside
from femref.study.engine import store
from wf.cracks.geometry import Geometry, Point
from wf.solution.front import SURFACE_NOTE
from wf.solution.solution import Estimate, Solution
from wf.sources.table_file import FORMAT
from wf.weights.calibration import universal

Row = dict[str, str]

_POWERS = range(5)
_DECIMALS = 9
_GEOMETRY = ("crack", "side", "ri_t", "a_c", "a_t")
_ENDING = ("nu", "length", "format", "surface_definition")
TEXT_COLUMNS = {"crack", "side", "quality", "case", "surface_definition", "warnings", "reason"}


def _and_errors(names: Sequence[str]) -> tuple[str, ...]:
    return (*names, *(f"{name}_error" for name in names))


TABLE = (
    *_GEOMETRY,
    *("Y0", "Y1", "F0", "F1", "Y2", "Y3", "Y4", "F2", "F3", "F4"),
    *(f"{point}{n}_error" for point in "YF" for n in _POWERS),
    *("nu", "length", "quality", "dofs", "format"),
    *_and_errors(("Y_bending", "F_bending")),
    *("Y0_displacement", "Y1_displacement", "case", "warnings", "surface_definition"),
)
WEIGHT_FUNCTIONS = (
    *_GEOMETRY,
    *_and_errors([f"M{k}{point}" for point in "AB" for k in (1, 2, 3)]),
    *_ENDING,
)
BESIDE = (
    *_GEOMETRY,
    *(n + end for n in beside.NAMES for end in ("", "_error", "_published", "_difference_percent")),
    *_ENDING,
)


def front_columns(t_stress: bool) -> tuple[str, ...]:
    names = [f"G{n}" for n in _POWERS] + ["G_bending"]
    names += [f"{V}_{n}" for V in ("V11", "V33") for n in _POWERS] * t_stress
    return (*_GEOMETRY, "angle", *_and_errors(names), *_ENDING)


def table_row(solution: Solution) -> Row:
    row = _described(solution.geometry)
    for letter, angle in (("Y", 90), ("F", 0))[: 1 if solution.geometry.is_long else 2]:
        row |= _along([f"{letter}{n}" for n in _POWERS], solution.energy, [angle])[0]
        if "bending" in solution.loads:
            row |= _along([f"{letter}_bending"], solution.loads["bending"], [angle])[0]
    opening = solution.displacement.deepest
    return row | {
        "Y0_displacement": _value(opening[0]),
        "Y1_displacement": _value(opening[1]),
        "quality": solution.provenance["options"]["quality"],
        "dofs": str(solution.dofs),
        "case": store.record_name(solution.provenance["key"]),
        "warnings": " | ".join(solution.warnings),
    }


def front_rows(solution: Solution, angles: Sequence[float]) -> Iterator[Row]:
    geometry = solution.geometry
    angles = [90] if geometry.is_long else angles
    parts = [_along([f"G{n}" for n in _POWERS], solution.energy, angles)]
    if "bending" in solution.loads:
        parts.append(_along(["G_bending"], solution.loads["bending"], angles))
    for name, estimate in solution.t_stress.items():
        parts.append(_along([f"{name}_{n}" for n in _POWERS], estimate, angles))
    free = [end for end, is_free in zip((0, 90), geometry.free_ends, strict=True) if is_free]
    for angle, *cells in zip(angles, *parts, strict=True):
        row = _described(geometry) | {"angle": _ratio(angle)}
        row["surface_definition"] = SURFACE_NOTE if angle in free else ""
        yield row | {name: text for part in cells for name, text in part.items()}


def weight_function_row(solution: Solution) -> Row:
    """M1 to M3 are linear in G0 and G1, so the two error bars carry over exactly."""
    geometry, row = solution.geometry, _described(solution.geometry)
    points: list[tuple[str, Point, int]] = [("A", "deepest", 90), ("B", "surface", 0)]
    for letter, point, angle in points[: 1 if geometry.is_long else 2]:
        G, errors = solution.G(angle)[0, :2], solution.error(angle)[0, :2]
        M = universal(point, np.vstack([G, G + np.diag(errors)]), geometry.a_c).M
        row |= _cells([f"M{k}{letter}" for k in (1, 2, 3)], M[0], np.abs(M[1:] - M[0]).sum(axis=0))
    return row


def beside_row(ours: Row, source: str, geometry: Geometry) -> Row | None:
    """None if the source lacks this crack. A difference is negative where theirs is the lower."""
    published = beside.published_values(source, geometry)
    if not published:
        return None
    row = {name: text for name, text in ours.items() if name in BESIDE}
    for name in beside.NAMES:
        if name in published and name in ours:
            row[f"{name}_published"] = _value(published[name])
            G = float(ours[name])
            percent = 100 * (published[name] - G) / max(abs(G), 10**-_DECIMALS)
            row[f"{name}_difference_percent"] = f"{percent:.2f}"
    return row


def geometry_of(row: Row) -> Geometry:
    ratios: dict[str, Any] = {
        key: float(row[key]) for key in ("ri_t", "a_c", "a_t", "nu", "length") if row[key]
    }
    return Geometry(crack=row["crack"], side=row["side"] or None, **ratios)


def _described(geometry: Geometry) -> Row:
    return {
        "crack": geometry.crack,
        "side": geometry.side or "",
        **{key: _ratio(getattr(geometry, key)) for key in ("ri_t", "a_c", "a_t", "nu", "length")},
        "format": str(FORMAT),
        "surface_definition": SURFACE_NOTE if any(geometry.free_ends) else "",
    }


def _along(names: Sequence[str], estimate: Estimate, angles: Sequence[float]) -> list[Row]:
    pairs = zip(estimate.at(angles), estimate.error_at(angles), strict=True)
    return [_cells(names, values, errors) for values, errors in pairs]


def _cells(names: Sequence[str], values: np.ndarray, errors: np.ndarray) -> Row:
    """A value that does not exist, as the T-stress at a free surface, leaves its cells empty."""
    row = {}
    for name, value, error in zip(names, values.tolist(), errors.tolist(), strict=True):
        if not math.isnan(value):
            row[name], row[f"{name}_error"] = _value(value), _value(error)
    return row


def _value(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.{_DECIMALS}f}".rstrip("0").removesuffix(".")


def _ratio(value: float | None) -> str:
    return "" if value is None else repr(float(value)).removesuffix(".0")
