"""A solution as a table in a notebook."""

from html import escape

import numpy as np

from wf.numerics import Array
from wf.solution import summary
from wf.solution.record import Estimate, SolutionValues


def as_html(solution: SolutionValues, angles: Array) -> str:
    geometry = solution.geometry
    title = summary.heading(solution)
    tables = [_table([f"G{n}" for n in range(5)], solution.energy, angles)]
    tables += [_table([f"G, {name}"], load, angles) for name, load in solution.loads.items()]
    for about, names, estimate in summary.shear_tables(solution):
        tables.append(_table([f"{about}: {name}" for name in names], estimate, angles))
    for name, estimate in solution.t_stress.items():
        tables.append(_table([f"{name}, n = {n}" for n in range(5)], estimate, angles))
    notes = [f"Warning: {warning}" for warning in solution.warnings]
    notes += summary.notes(geometry, angles)
    below = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f"<div><b>{escape(title)}</b>{''.join(tables)}{below}</div>"


def _table(names: list[str], estimate: Estimate, angles: Array) -> str:
    heads = [estimate.values.geometry.outline.coordinate, *names]
    lines = ["".join(f"<th>{escape(name)}</th>" for name in heads)]
    for label, values, errors in summary.rows(estimate.values, angles, estimate):
        assert errors is not None
        pairs = zip(values, errors, strict=True)
        cells = [
            "" if np.isnan(v) else f"{v:.5f} ±{summary.rounded_up(error)}" for v, error in pairs
        ]
        lines.append(f"<th>{label}</th>" + "".join(f"<td>{cell}</td>" for cell in cells))
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
