"""A solution as a JSON object and as text."""

import textwrap
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from wf.cracks.geometry import Geometry
from wf.cracks.irregular import Irregular
from wf.cracks.shapes import AREA
from wf.cracks.traced import Traced
from wf.numerics import Array
from wf.solution.front import FrontValues, free_ends
from wf.solution.record import PRESSURES, Estimate, SolutionValues

FORMAT = 1
MODES = ("II", "III")
AREA_NOTE = "The area is the opened volume over t, divided by 2 pi c^2 s / E."


def as_dict(solution: SolutionValues, angles: Array) -> dict[str, Any]:
    geometry, displacement = solution.geometry, solution.displacement
    shape, has_depth = geometry.outline, displacement.has("deepest")
    loads = {name: _along(load, angles, 0) for name, load in solution.loads.items()}
    summary: dict[str, Any] = {
        "format": FORMAT,
        **geometry.to_dict(),
        **{key: getattr(solution, key) if has_depth else None for key in ("Y0", "Y1", "F0", "F1")},
        "angles": angles.tolist(),
        **_along(solution.energy, angles, slice(None)),
        "displacement": {
            **_by_key(displacement, displacement.named, slice(None)),
            "G": _plain(displacement.at(angles)),
        },
        "bending": None,
        **({} if geometry.part else loads),  # A part's names could be any of the other keys.
        "loads": loads,
        "dofs": solution.dofs,
        "surface_definition": shape.end_rule.note if any(geometry.free_ends) else None,
        **({"front_distance": shape.distance} if isinstance(shape, Traced | Irregular) else {}),
        "warnings": list(solution.warnings),
        "provenance": dict(solution.provenance),
    }
    for name, estimate in solution.t_stress.items():
        summary[name] = _plain(estimate.at(angles))
        summary["error"][name] = _plain(estimate.error_at(angles))
    for name, modes in solution.shear.items():
        own, columns = (summary, slice(None)) if name == PRESSURES else (loads[name], 0)
        own |= {k: _along(mode, angles, columns) for k, mode in zip(MODES, modes, strict=True)}
    return summary


def shear_tables(solution: SolutionValues) -> Iterator[tuple[str, list[str], Estimate]]:
    """The title, the names of the columns and the values of each table of mode II or III."""
    for name, modes in solution.shear.items():
        for mode, estimate in zip(MODES, modes, strict=True):
            if name == PRESSURES:
                yield f"Mode {mode}", [f"G{n}" for n in range(5)], estimate
            else:
                yield f"Load: {name}, mode {mode}", ["G"], estimate


def as_text(solution: SolutionValues, angles: Array) -> str:
    geometry = solution.geometry
    title = heading(solution)
    tables = [title, *("\n".join(lines) for lines in _tables(solution, angles))]
    tables += [textwrap.fill(note, 96, subsequent_indent="  ") for note in notes(geometry, angles)]
    return "\n\n".join(tables)


def heading(solution: SolutionValues) -> str:
    """The line that names the crack and the size of its solve."""
    quality = solution.provenance.get("quality")
    return f"{solution.geometry}; {quality}, {solution.dofs:,} degrees of freedom"


def notes(geometry: Geometry, angles: Array) -> list[str]:
    """What the reader of a table at these angles must know."""
    shape, found = geometry.outline, []
    if any(end in angles for end in free_ends(geometry)):
        found.append(f"* {shape.end_rule.note}")
    if geometry.shape != Geometry.shape:
        found.append(f"Gn = {shape.normalisation}, for the pressure s ({shape.load_variable})^n.")
    if geometry.part is not None:
        a, c = (size * geometry.part.t for size in (shape.a, shape.c))
        found.append(
            f"G = {shape.normalisation}, with a = {a:.6g} mm, c = {c:.6g} mm and Q = "
            f"{shape.Q:.6g}. Gn is for the pressure s (x/a)^n, with x from the ellipse's centre. "
            "For a named load, s is 1 MPa."
        )
    if AREA in shape.keys:
        found.append(AREA_NOTE)
    if isinstance(shape, Irregular):
        found.append(
            "The angle is in proportion to the length along the front, drawn with x/a and z/c. a "
            "is the greatest depth, at A, and c is half the length on the surface."
        )
    if isinstance(shape, Traced | Irregular):
        found.append(
            f"The smooth front lies within {shape.distance:.2g} t of the points, which is "
            f"{shape.distance / shape.a:.2%} of its depth."
        )
    return found


def rows(
    values: FrontValues, angles: Array, estimate: Estimate | None = None
) -> Iterator[tuple[str, Array, Array | None]]:
    """The label, the values and the errors of each row of a table."""
    shape, ends = values.geometry.outline, free_ends(values.geometry)
    names = {at: f" {shape.labels[key]}" for key, at in shape.points.items()}
    errors = [None] * len(angles) if estimate is None else estimate.error_at(angles)
    for angle, row, estimates in zip(angles, values.at(angles), errors, strict=True):
        yield f"{angle:g}{names.get(angle, '')}{'*' * (angle in ends)}", row, estimates
    if values.area is not None:
        yield AREA, values.area, None if estimate is None else estimate.area_errors


def rounded_up(error: float) -> str:
    """Format an error estimate so that it is never shown smaller than it is."""
    return f"{np.ceil(error * 1e5) / 1e5:.5f}"


def _along(estimate: Estimate, angles: Array, columns: slice | int) -> dict[str, Any]:
    errors = _by_key(estimate.values, estimate.named_error, columns)
    return {
        **_by_key(estimate.values, estimate.named, columns),
        "G": _plain(estimate.at(angles)[:, columns]),
        "error": {**errors, "G": _plain(estimate.error_at(angles)[:, columns])},
    }


def _by_key(
    values: FrontValues, named: Callable[[str], Array], columns: slice | int
) -> dict[str, Any]:
    keys = values.geometry.outline.keys
    return {key: _plain(named(key)[columns]) if values.has(key) else None for key in keys}


def _plain(values: Array | None) -> Any:
    """Lists of numbers, with null for NaN."""
    return None if values is None else np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]


def _tables(solution: SolutionValues, angles: Array) -> Iterator[list[str]]:
    def table(
        title: str, names: list[str], values: FrontValues, estimate: Estimate | None = None
    ) -> list[str]:
        body = []
        for label, row, estimates in rows(values, angles, estimate):
            cells = [f"{value:9.5f}" for value in row]
            if estimates is not None:
                cells = [
                    f"{cell} +-{rounded_up(error)}"
                    for cell, error in zip(cells, estimates, strict=True)
                ]
            text = "   none at a free surface" if np.isnan(row).any() else " ".join(cells)
            body.append((label, text))
        head = " ".join(f"{name:>9}".ljust(9 if estimate is None else 19) for name in names)
        body.insert(0, (solution.geometry.outline.coordinate, head))
        width = max(9, *(len(label) for label, _ in body))
        return [title, *(f"{label:{width}}{text}".rstrip() for label, text in body)]

    G, energy = [f"G{n}" for n in range(5)], solution.energy
    yield table(
        "Domain integral (energy method), with the estimated error", G, energy.values, energy
    )
    yield table("Displacement correlation", G, solution.displacement)
    for name, load in solution.loads.items():
        yield table(f"Load: {name}", ["G"], load.values, load)
    for title, names, estimate in shear_tables(solution):
        yield table(title, names, estimate.values, estimate)
    for name, estimate in solution.t_stress.items():
        yield table(f"T-stress {name}", [f"n = {n}" for n in range(5)], estimate.values, estimate)
