"""What one solution contributes to each table, as text by column name."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from femref.parts.solution import MODES, intensity
from femref.study.definition import beside
from femref.study.definition.study import Study
from femref.study.engine import layout, store
from wf.cracks.component import PIPE_BENDING
from wf.cracks.components import PARAMETERS, PART, SETTABLE
from wf.cracks.crack import CrackType
from wf.cracks.geometry import FIRST_KEYS, Geometry, Point
from wf.solution.front import end_note, free_ends
from wf.solution.solution import DEFAULT_ANGLES, Estimate, Solution
from wf.sources.table_file import MEASURED, format_cells
from wf.sources.values import columns_of, load_columns
from wf.sources.variables import PART_ARGUMENT
from wf.weights.calibration import universal

Row = dict[str, str]

_POWERS = range(5)
_DECIMALS = 9
SET_ANGLE = "set_angle"
"""The column of a weld's angle in `front.csv`, where `angle` is that along the front."""
_GEOMETRY = ("crack", "side", "ri_t", "a_c", "a_t")
_ENDING = ("nu", "length", "format", "surface_definition")
_FURTHER = ("shape", *(name for name in PARAMETERS if name not in FIRST_KEYS), "parameters")
"""The columns that a table has only if one of its cracks needs them."""
_PART = ("part", "part_digest", "part_thickness")
PART_SETTING = PART_ARGUMENT
DESCRIBING = (*_GEOMETRY, *_FURTHER, *_ENDING)
TEXT_COLUMNS = {
    "crack",
    "shape",
    "parameters",
    "side",
    "quality",
    "case",
    "surface_definition",
    "warnings",
    "reason",
    "part",
    "part_digest",
}


def _and_errors(names: Sequence[str]) -> tuple[str, ...]:
    return (*names, *(f"{name}_error" for name in names))


TABLE = (
    *_GEOMETRY,
    *("Y0", "Y1", "F0", "F1", "Y2", "Y3", "Y4", "F2", "F3", "F4"),
    *(f"{point}{n}_error" for point in "YF" for n in _POWERS),
    *("nu", "length", "quality", "dofs", "format"),
    *_and_errors(("Y_bending", "F_bending")),
    *("Y0_displacement", "Y1_displacement", "case", "warnings", "surface_definition", "revision"),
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


def columns(study: Study) -> dict[str, tuple[str, ...]]:
    """Return the columns of each of the study's files."""
    kinds = {(CrackType.of(g), g.is_measured): g for g in study.geometries}.values()
    described = [_described(geometry) for geometry in kinds]
    usual = ("", Geometry.shape)
    given = {name for geometry in kinds for name, _ in geometry.parameters}
    unset = {name for name in SETTABLE if name not in given}
    further = tuple(
        key
        for key in _FURTHER
        if key not in unset and any(row[key] not in usual for row in described)
    )
    own_loads = _part_loads(study)
    if study.models:
        settings = (key for row in described for key in row if key.startswith(PART_SETTING))
        further = (*_PART, *dict.fromkeys(settings), "a_mm", "c_mm", "front_start", "front_end")
    loads = dict.fromkeys([PIPE_BENDING, *(load for g in kinds for load in g.named_loads)])
    named = [name for name, _ in study.loads if not study.models]
    loads |= dict.fromkeys(named)
    values = dict.fromkeys(
        n for g in kinds for n in value_names(g, own_loads + named) if n not in TABLE
    )
    values |= dict.fromkeys(K_names(study))
    along = [f"G{n}" for n in _POWERS] + [f"G_{load}" for load in loads]
    along += [f"K_{mode}_{load}" for load in own_loads for mode in MODES]
    along += [f"{V}_{n}" for V in ("V11", "V33") for n in _POWERS] * study.t_stress
    rest = {
        layout.TABLE: (*_and_errors(list(values)), *TABLE[len(_GEOMETRY) :]),
        layout.FRONT: ("angle", *_and_errors(along), *_ENDING),
        layout.WEIGHT_FUNCTIONS: WEIGHT_FUNCTIONS[len(_GEOMETRY) :],
    } | ({layout.BESIDE: BESIDE[len(_GEOMETRY) :]} if study.beside else {})
    return {
        name: (
            *_GEOMETRY,
            *(SET_ANGLE if key == "angle" and key in own else key for key in further),
            *own,
        )
        for name, own in rest.items()
    }


def value_names(geometry: Geometry, loads: Sequence[str] = ()) -> Iterator[str]:
    """The columns of G that this crack fills."""
    for names in columns_of(geometry).values():
        yield from names
    for by_point in load_columns(geometry, loads).values():
        yield from by_point.values()


def _part_loads(study: Study) -> list[str]:
    """The names of the loads on a user's part: its model's, and then the study's."""
    names = ([*model.load_names, *dict(study.loads)] for model in study.models)
    return list(dict.fromkeys(name for own in names for name in own))


def load_names(study: Study) -> list[str]:
    """The columns of G under the study's own crack-face loads, at the named points."""
    names = [name for name, _ in study.loads]
    shapes = {(g.shape, g.is_long): g for g in study.geometries}.values()
    columns = (load_columns(g, names)[name] for name in names for g in shapes)
    return list(dict.fromkeys(column for own in columns for column in own.values()))


def K_names(study: Study) -> list[str]:
    """The columns of K_I in MPa m^0.5 under a part's own loads, at the named points."""
    loads = _part_loads(study)
    points = dict.fromkeys(key for g in study.geometries if g.part for key in g.outline.points)
    return [f"K_{point}_{load}" for load in loads for point in points]


def off_front(solution: Solution, angles: Sequence[float]) -> list[float]:
    """Those of a study's angles that are not on the arc of a part's crack."""
    arc = solution.geometry.arc
    return (
        [at for at in angles if not arc.holds(at)] if arc and angles is not DEFAULT_ANGLES else []
    )


def table_row(solution: Solution) -> Row:
    """Return a solution's row of `table.csv`."""
    geometry, row = solution.geometry, _described(solution.geometry)
    for key, names in columns_of(geometry).items():
        row |= _cells(names, solution.named(key), solution.named_error(key))
    own_loads, points = list(solution.loads) if geometry.part else [], geometry.outline.points
    for load in own_loads:
        K, errors = intensity(solution, load, list(points.values()))[..., 0]
        row |= _cells([f"K_{point}_{load}" for point in points], K, errors)
    for load, by_point in load_columns(geometry, solution.loads).items():
        if estimate := solution.loads.get(load):
            for key, name in by_point.items():
                row |= _cells([name], estimate.named(key), estimate.named_error(key))
    if "Y0" in row:
        opening = solution.displacement.deepest
        row |= {"Y0_displacement": _value(opening[0]), "Y1_displacement": _value(opening[1])}
    return row | {
        "quality": solution.provenance["options"]["quality"],
        "dofs": str(solution.dofs),
        "revision": str(solution.provenance.get("revision", 1)),
        "case": store.record_name(solution.provenance["key"]),
        "warnings": " | ".join(solution.warnings),
    }


def front_rows(solution: Solution, angles: Sequence[float]) -> Iterator[Row]:
    """Yield a solution's rows of `front.csv`, one for each angle."""
    geometry, shape = solution.geometry, solution.geometry.outline
    if shape.is_long:
        angles = sorted(shape.points.values())
    elif angles is DEFAULT_ANGLES and geometry.arc:
        angles = shape.round_angles().tolist()
    elif angles is DEFAULT_ANGLES:
        angles = np.linspace(*shape.span(), len(angles)).tolist()
    elif geometry.arc:
        absent = off_front(solution, angles)
        if not (angles := [at for at in angles if at not in absent]):
            return
    parts = [_along([f"G{n}" for n in _POWERS], solution.energy, angles)]
    for load in () if geometry.part else solution.loads:
        parts.append(_along([f"G_{load}"], solution.loads[load], angles))
    for load in solution.loads if geometry.part else ():
        names, pairs = [f"K_{mode}_{load}" for mode in MODES], intensity(solution, load, angles)
        parts.append([_cells(names, K, errors) for K, errors in zip(*pairs, strict=True)])
    for name, estimate in solution.t_stress.items():
        parts.append(_along([f"{name}_{n}" for n in _POWERS], estimate, angles))
    for angle, *cells in zip(angles, *parts, strict=True):
        row = _described(geometry)
        row |= {SET_ANGLE: row["angle"], "angle": _ratio(angle)}
        place = float(geometry.arc.unwrapped(angle)) if geometry.arc else angle
        row["surface_definition"] = shape.end_rule.note if place in free_ends(geometry) else ""
        yield row | {name: text for part in cells for name, text in part.items()}


def weight_function_row(solution: Solution) -> Row | None:
    """Return the row of M1 to M3 of the universal weight function, for a surface crack.

    They are linear in G0 and G1, so the estimated errors of those two carry over exactly.
    """
    geometry, row = solution.geometry, _described(solution.geometry)
    if row["shape"] != Geometry.shape or geometry.arc:
        return None
    points: list[tuple[str, Point, int]] = [("A", "deepest", 90), ("B", "surface", 0)]
    for letter, point, angle in points[: 1 if geometry.is_long else 2]:
        G, errors = solution.G(angle)[0, :2], solution.error(angle)[0, :2]
        M = universal(point, np.vstack([G, G + np.diag(errors)]), geometry.a_c).M
        row |= _cells([f"M{k}{letter}" for k in (1, 2, 3)], M[0], np.abs(M[1:] - M[0]).sum(axis=0))
    return row


def beside_row(ours: Row, source: str, geometry: Geometry) -> Row | None:
    """Return the row that compares ours with a source, or None if that lacks the crack.

    A difference is negative where the published value is the lower.
    """
    published = beside.published_values(source, geometry)
    if not published:
        return None
    row = {name: text for name, text in ours.items() if name in BESIDE + _FURTHER}
    for name in beside.NAMES:
        if name in published and name in ours:
            row[f"{name}_published"] = _value(published[name])
            G = float(ours[name])
            percent = 100 * (published[name] - G) / max(abs(G), 10**-_DECIMALS)
            row[f"{name}_difference_percent"] = f"{percent:.2f}"
    return row


def geometry_of(row: Row, folder: Path) -> Geometry:
    """Return a row's crack. A measured front becomes the ellipse of the same depth and length."""
    if row["crack"] == PART.name:
        return Solution.load(folder / row["case"]).geometry
    ratios: dict[str, Any] = {key: float(row[key]) for key in PARAMETERS if row.get(key)}
    shape = row.get("shape", "").removeprefix(MEASURED) or None
    return Geometry(crack=row["crack"], side=row["side"] or None, shape=shape, **ratios)


def _described(geometry: Geometry) -> Row:
    ratios, part = geometry.to_dict(), geometry.part
    defaults = {k: own.default for k, own in geometry.definitions.items() if k in SETTABLE}
    ratios = {k: value for k, value in defaults.items() if value != math.inf} | ratios
    sizes = {"a_mm": geometry.a_t * part.t, "c_mm": geometry.c_t * part.t} if part else {}
    return {
        **{key: f"{size:.7g}" for key, size in sizes.items()},
        "crack": geometry.crack,
        "shape": MEASURED if geometry.front else geometry.shape,
        "side": geometry.side or "",
        **{key: _ratio(ratios.get(key)) for key in PARAMETERS},
        "parameters": "",
        **{key: _as_text(str(cell)) for key, cell in format_cells(geometry).items()},
        "surface_definition": end_note(geometry),
    }


def _as_text(cell: str) -> str:
    """A user's name in a form that a spreadsheet does not take for a formula."""
    return f"'{cell}" if re.match(r"[=@]|[+-](?![\d.e+-]+$)", cell) else cell


def _along(names: Sequence[str], estimate: Estimate, angles: Sequence[float]) -> list[Row]:
    pairs = zip(estimate.at(angles), estimate.error_at(angles), strict=True)
    return [_cells(names, values, errors) for values, errors in pairs]


def _cells(names: Sequence[str], values: np.ndarray, errors: np.ndarray) -> Row:
    """The cells of values and their errors. A NaN, as T is at a free surface, gets none."""
    row = {}
    for name, value, error in zip(names, values.tolist(), errors.tolist(), strict=True):
        if not math.isnan(value):
            row[name], row[f"{name}_error"] = _value(value), _value(error)
    return row


def _value(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.{_DECIMALS}f}".rstrip("0").removesuffix(".")


def _ratio(value: float | None) -> str:
    return "" if value is None else repr(float(value)).removesuffix(".0")
