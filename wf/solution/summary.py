"""A solution as a JSON object and as text."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from wf.numerics import Array
from wf.solution.front import SURFACE_NOTE
from wf.solution.record import Estimate, Record

FORMAT = 1


def as_dict(solution: Record, angles: Array) -> dict[str, Any]:
    geometry, displacement = solution.geometry, solution.displacement
    summary = {
        "format": FORMAT,
        **asdict(geometry),
        **{name: getattr(solution, name) for name in ("Y0", "Y1", "F0", "F1")},
        "angles": angles.tolist(),
        **_along(solution.energy, angles, slice(None)),
        "displacement": {
            "deepest": _plain(displacement.deepest),
            "surface": _plain(displacement.surface),
            "G": _plain(displacement.at(angles)),
        },
        "bending": None,
        **{name: _along(load, angles, 0) for name, load in solution.loads.items()},
        "dofs": solution.dofs,
        "surface_definition": SURFACE_NOTE if any(geometry.free_ends) else None,
        "warnings": list(solution.warnings),
        "provenance": dict(solution.provenance),
    }
    for name, estimate in solution.t_stress.items():
        summary[name] = _plain(estimate.at(angles))
        summary["error"][name] = _plain(estimate.error_at(angles))
    return summary


def as_text(solution: Record, angles: Array) -> str:
    geometry = solution.geometry
    title = f"{geometry}; {solution.provenance.get('quality')}, {solution.dofs:,} unknowns"
    tables = [title, *("\n".join(lines) for lines in _tables(solution, angles))]
    if any(free and end in angles for end, free in zip((0, 90), geometry.free_ends, strict=True)):
        tables.append(textwrap.fill(f"* {SURFACE_NOTE}", 96, subsequent_indent="  "))
    return "\n\n".join(tables)


def _along(estimate: Estimate, angles: Array, columns: slice | int) -> dict[str, Any]:
    def at_ends(values: Any) -> dict[str, Any]:
        surface = None if estimate.values.geometry.is_long else values(0)[0, columns]
        return {"deepest": _plain(values(90)[0, columns]), "surface": _plain(surface)}

    return {
        **at_ends(estimate.at),
        "G": _plain(estimate.at(angles)[:, columns]),
        "error": {**at_ends(estimate.error_at), "G": _plain(estimate.error_at(angles)[:, columns])},
    }


def _plain(values: Array | None) -> Any:
    """Lists of numbers, with null for NaN."""
    return None if values is None else np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]


def _tables(solution: Record, angles: Array) -> Iterator[list[str]]:
    def table(title: str, names: list[str], values: Array, errors: Array | None) -> list[str]:
        cells = [[f"{value:9.5f}" for value in row] for row in values]
        if errors is not None:
            for row, bars in zip(cells, errors, strict=True):
                row[:] = [f"{cell} +-{_bar(bar)}" for cell, bar in zip(row, bars, strict=True)]
        width = len(cells[0][0])
        lines = [title, "angle    " + " ".join(f"{name:>9}".ljust(width) for name in names)]
        for angle, row, numbers in zip(angles, cells, values, strict=True):
            text = "   none at a free surface" if np.isnan(numbers).any() else " ".join(row)
            lines.append(f"{_label(solution, angle):9}{text}")
        return [line.rstrip() for line in lines]

    def with_errors(title: str, names: list[str], estimate: Estimate) -> list[str]:
        return table(title, names, estimate.at(angles), estimate.error_at(angles))

    G = [f"G{n}" for n in range(5)]
    yield with_errors("Energy method, with the estimated error", G, solution.energy)
    yield table("Displacement method", G, solution.displacement.at(angles), None)
    for name, load in solution.loads.items():
        yield with_errors(f"Load: {name}", ["G"], load)
    for name, estimate in solution.t_stress.items():
        yield with_errors(f"T-stress {name}", [f"n = {n}" for n in range(5)], estimate)


def _bar(error: float) -> str:
    """Rounded up, so that a bar is never shown smaller than it is."""
    return f"{np.ceil(error * 1e5) / 1e5:.5f}"


def _label(solution: Record, angle: float) -> str:
    at_b, at_a = solution.geometry.free_ends
    names = {0.0: " B" + "*" * at_b, 90.0: " A" + "*" * at_a}
    return f"{angle:g}{names.get(angle, '')}"
