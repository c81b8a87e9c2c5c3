"""One HTML page for a solve: the model, its mesh, and K along each front."""

import datetime
import math
import platform
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femref.export.part_picture import load_text, part_png
from femref.meshing.general.cracks import EllipticCrack
from femref.meshing.general.part import CrackedPart, PickedFace
from femref.solving.part import SolvedPart
from wf.drawing.pages import templates
from wf.drawing.sketch import sketch
from wf.drawing.style import new_figure, rendered
from wf.drawing.view import View
from wf.numerics import Array
from wf.output import check_folder, write_atomically
from wf.solution import summary
from wf.solution.front import FrontValues, check_angles
from wf.solution.solution import PRESSURES, Estimate, Solution

MODES = ("I", "II", "III")
_G = [f"G{n}" for n in range(5)]
Figures = list[tuple[bytes, str]]
Section = tuple[str, Figures, View]


def write_part_report(
    path: str | Path,
    part: CrackedPart,
    solved: SolvedPart,
    angles: ArrayLike | None = None,
    source_text: str = "",
) -> None:
    """Write the report of a part. `source_text` is its model file, which the page quotes."""
    check_folder(Path(path))
    fronts = {
        part.crack_name(k) + f", front {n + 1}" * (len(solutions) > 1): solution
        for k, solutions in enumerate(solved.cracks)
        for n, solution in enumerate(solutions)
    }
    caption = "The part with its cracks, loads and supports, and the mesh that gave the results."
    picture = [(part_png(part, solved.mesh), caption)]
    _write(path, part.name, fronts, angles, picture, list(_inputs(part)), source_text)


def write_report(path: str | Path, solution: Solution, angles: ArrayLike | None = None) -> None:
    """Write the same report for a built-in crack, with G in place of K."""
    check_folder(Path(path))
    geometry = solution.geometry
    inputs = [(key, str(value)) for key, value in geometry.to_dict().items() if value is not None]
    picture = [(rendered(sketch(geometry)), "The crack and its body.")]
    _write(path, str(geometry), {"the crack": solution}, angles, picture, inputs, "")


def _write(
    path: str | Path,
    name: str,
    fronts: dict[str, Solution],
    angles: ArrayLike | None,
    picture: Figures,
    inputs: list[tuple[str, str]],
    source_text: str,
) -> None:
    first = next(iter(fronts.values()))
    warnings = [
        note if all(note in own.warnings for own in fronts.values()) else f"{title}: {note}"
        for title, solution in fronts.items()
        for note in solution.warnings
    ]
    known = first.provenance
    mesh = [(key, known[key]) for key in ("quality", "mesher") if key in known]
    mesh += [("elements", f"{known['cells']:,}")] if "cells" in known else []
    template = templates("femref.export").get_template("solve.html")
    page = template.render(
        title=f"Stress intensity factors: {name}",
        today=datetime.date.today().isoformat(),
        warnings=list(dict.fromkeys(warnings)),
        picture=picture,
        mesh=[*mesh, ("degrees of freedom", f"{first.dofs:,}")],
        fronts=[_front(title, own, angles, len(fronts) > 1) for title, own in fronts.items()],
        is_part=first.geometry.part is not None,
        inputs=inputs,
        source_text=source_text,
        versions=[*known.get("versions", {}).items(), ("Python", platform.python_version())],
    )
    write_atomically(Path(path), page.encode(errors="replace"))


def _front(
    title: str, solution: Solution, wanted: ArrayLike | None, is_one_of_several: bool
) -> tuple[str, list[Section], list[str]]:
    geometry, notes = solution.geometry, []
    if wanted is not None and is_one_of_several and geometry.arc is not None:
        given = np.atleast_1d(np.asarray(wanted, dtype=float))
        notes = [f"{a:g} degrees is not on this front." for a in given if not geometry.arc.holds(a)]
        wanted = [angle for angle in given if geometry.arc.holds(angle)] or None
    angles = check_angles(geometry, geometry.outline.round_angles() if wanted is None else wanted)
    sections = [_load(solution, name, angles) for name in solution.loads]
    sections += _pressures(solution, angles)
    return f"Along {title}", sections, [*notes, *summary.notes(geometry, angles)]


def _load(solution: Solution, name: str, angles: Array) -> Section:
    geometry, modes = solution.geometry, [solution.loads[name], *solution.shear.get(name, ())]
    symbol, unit, scale = "G", "", 1.0
    if geometry.part is not None:
        symbol, unit = "K", " (MPa m^0.5)"
        scale = geometry.outline.normaliser * math.sqrt(geometry.part.t / 1000)
    names = [f"{symbol}_{mode}" for mode in MODES[: len(modes)]]
    caption = f"{symbol} under the load {name}. The bands are the estimated errors."
    figures = _plot(names, modes, scale, symbol + unit, caption)
    notes = ["Modes II and III are zero by symmetry."] * (len(modes) == 1)
    return f"Load: {name}", figures, _table([n + unit for n in names], modes, angles, scale, notes)


def _pressures(solution: Solution, angles: Array) -> Iterator[Section]:
    variable, energy = solution.geometry.outline.load_variable, solution.energy
    caption = "G by the domain integral (lines), and by displacement correlation (circles)."
    figures = _plot(_G, [energy], 1, "G", caption, solution.displacement)
    yield f"Pressures ({variable})^n on the crack, mode I", figures, _table(_G, [energy], angles)
    rows = [
        [label, *(f"{G:z.5f}" for G in values)]
        for label, values, _ in summary.rows(solution.displacement, angles)
    ]
    header = [solution.geometry.outline.coordinate, *_G]
    yield "The same by displacement correlation", [], View(header, rows)
    for mode, estimate in zip(MODES[1:], solution.shear.get(PRESSURES, ()), strict=False):
        yield f"The same pressures, mode {mode}", [], _table(_G, [estimate], angles)
    for name, estimate in solution.t_stress.items():
        yield f"T-stress {name}", [], _table([f"n = {n}" for n in range(5)], [estimate], angles)


def _table(
    names: list[str],
    estimates: Sequence[Estimate],
    angles: Array,
    scale: float = 1.0,
    notes: Sequence[str] = (),
) -> View:
    """The columns of some estimates side by side. The largest value has five or six digits."""
    largest = scale * max(np.abs(np.nan_to_num(own.at(angles))).max() for own in estimates)
    decimals = 5 if scale == 1 or not largest else max(0, 4 - math.floor(math.log10(largest)))
    cells: dict[tuple[int, str], list[str]] = {}
    for own in estimates:
        for k, (label, values, errors) in enumerate(summary.rows(own.values, angles, own)):
            assert errors is not None
            rounded_up = np.ceil(scale * errors * 10.0**decimals) / 10.0**decimals
            cells.setdefault((k, label), []).extend(
                "none" if np.isnan(value) else f"{value:z.{decimals}f} ± {error:.{decimals}f}"
                for value, error in zip(scale * values, rounded_up, strict=True)
            )
    header = [estimates[0].values.geometry.outline.coordinate, *names]
    return View(header, [[label, *own] for (_, label), own in cells.items()], notes)


def _plot(
    names: list[str],
    estimates: Sequence[Estimate],
    scale: float,
    label: str,
    caption: str,
    beside: FrontValues | None = None,
) -> Figures:
    """The curves stop short of a free surface, and a square shows the value that is defined
    there."""
    geometry = estimates[0].values.geometry
    if geometry.is_long:
        return []
    figure, ends = new_figure((8.5, 3.4)), np.array(geometry.outline.span())
    axes, angles = figure.subplots(), np.linspace(ends[0], ends[1], 241)
    is_free = np.isin(angles, ends[list(geometry.free_ends)])
    values = scale * np.hstack([own.at(angles) for own in estimates])
    errors = scale * np.hstack([own.error_at(angles) for own in estimates])
    for k, (name, value, error) in enumerate(zip(names, values.T, errors.T, strict=True)):
        style: dict[str, Any] = {"color": f"C{k}"}
        axes.plot(angles[~is_free], value[~is_free], label=name, **style)
        axes.fill_between(angles, value - error, value + error, ~is_free, alpha=0.25, lw=0, **style)
        axes.plot(angles[is_free], value[is_free], "s", markersize=4, **style)
        if beside is not None:
            some = angles[6::12]
            axes.plot(some, beside.at(some)[:, k], "o", markersize=4, fillstyle="none", **style)
    coordinate = geometry.outline.coordinate
    axes.set(xlabel=coordinate + " (degrees)" * (coordinate == "angle"), ylabel=label)
    figure.legend(loc="outside right upper", frameon=False)
    squares = " A square is the value at a free surface." * bool(is_free.any())
    return [(rendered(figure), caption + squares)]


def _inputs(part: CrackedPart) -> Iterator[tuple[str, str]]:
    def at(faces: Sequence[PickedFace]) -> str:
        return f"the faces at {', '.join(part.place(face.point) for face in faces)} {part.unit[0]}"

    yield "Poisson's ratio", f"{part.nu:g}"
    for k, crack in enumerate(part.cracks):
        depth, _, along = (f"[{', '.join(f'{x:z.6g}' for x in e.round(9))}]" for e in crack.axes)
        text = f"centre {part.place(crack.centre)} {part.unit[0]}, depth {depth}, along {along}"
        if isinstance(crack, EllipticCrack):
            text = f"a = {part.length(crack.a)}, c = {part.length(crack.c)}, {text}"
        yield part.crack_name(k), text
    for load in part.loads:
        yield f"load {load.name}", load_text(load) + f"; on {at(load.faces)}" * bool(load.faces)
    yield "fixed", at(part.fixed) if part.fixed else "nothing"
    yield "planes of symmetry", at(part.symmetry) if part.symmetry else "none"
