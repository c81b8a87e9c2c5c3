"""A solution as a table in a notebook."""

from html import escape

import numpy as np

from wf.numerics import Array
from wf.solution.front import SURFACE_NOTE
from wf.solution.record import Estimate, Record


def as_html(solution: Record, angles: Array) -> str:
    geometry = solution.geometry
    title = f"{geometry}; {solution.provenance.get('quality')}, {solution.dofs:,} unknowns"
    tables = [_table([f"G{n}" for n in range(5)], solution.energy, angles)]
    tables += [_table([f"G, {name}"], load, angles) for name, load in solution.loads.items()]
    for name, estimate in solution.t_stress.items():
        tables.append(_table([f"{name}, n = {n}" for n in range(5)], estimate, angles))
    notes = [f"Warning: {warning}" for warning in solution.warnings]
    notes += [SURFACE_NOTE] * any(geometry.free_ends)
    below = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<div><b>{escape(title)}</b>{''.join(tables)}{below}</div>"


def _table(names: list[str], estimate: Estimate, angles: Array) -> str:
    bars = np.ceil(estimate.error_at(angles) * 1e5) / 1e5  # Never shown smaller than they are.
    lines = ["".join(f"<th>{escape(name)}</th>" for name in ["angle", *names])]
    for angle, values, errors in zip(angles, estimate.at(angles), bars, strict=True):
        pairs = zip(values, errors, strict=True)
        cells = ["" if np.isnan(value) else f"{value:.5f} ±{bar:.5f}" for value, bar in pairs]
        lines.append(f"<th>{angle:g}</th>" + "".join(f"<td>{cell}</td>" for cell in cells))
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
