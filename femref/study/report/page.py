"""The plots, the workbook and the report: one HTML file that needs nothing but itself."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import wf
from femref.study.definition.study import settings_of
from femref.study.engine import layout
from femref.study.engine.local import Workers
from femref.study.engine.worker import Failed
from femref.study.report import display, gallery, rows, tables
from femref.study.report.gallery import Plot
from femref.study.report.results import Results
from wf.errors import ComputationError
from wf.output import replacing, write_atomically
from wf.sources.table import Table

MOST_ROWS = 5000
_PLOT_NAMES = ("G-*", "front-*", "weight-functions-*", "residuals-*", "sketch-*", "mesh")


def remove_report(folder: Path) -> None:
    """Delete the report, its plots and the workbook."""
    plots = (
        path
        for name in _PLOT_NAMES
        for path in (folder / layout.PLOTS).glob(f"{name}.*")
        if path.suffix in (".png", ".svg")
    )
    for path in (folder / layout.REPORT, folder / layout.WORKBOOK, *plots):
        path.unlink(missing_ok=True)


def write_report(
    results: Results, table: Table | None, tally: tables.Tally, workers: Workers
) -> list[str]:
    """Write the plots, the workbook and the report. Return a note for each missing figure."""
    folder, bodies = results.folder, table.joined if table else ()
    loads = [name for name, _ in results.study.loads]
    plots = gallery.choose_plots(folder, bodies[: gallery.MOST_BODIES], results.fit, loads)
    plots += gallery.of_fronts(folder) if any(g.front for g in results.study.geometries) else []
    plots += [gallery.of_part(tally.solved)] if results.study.models and tally.solved else []
    drawn, notes = _make_files(results, plots, workers)
    if len(bodies) > gallery.MOST_BODIES:
        notes.append(f"the plots show the first {gallery.MOST_BODIES} of {len(bodies)} bodies")
    page = display.TEMPLATES.get_template("report.html").generate(
        title=results.study.title,
        results=results,
        notes=[*tally.notes(), *notes],
        fit_errors=results.fit and display.fit_view(results.fit),
        figures=partial(_figures, folder, drawn),
        fit_text=wf.export_fit(results.fit, "text") if results.fit else "",
        settings=_settings(results, tally),
        conventions=display.CONVENTIONS,
        shape_notes=display.shape_notes(results.study),
        warned=_warned(folder),
        most_rows=MOST_ROWS,
        **_views(results),
    )
    with replacing(folder / layout.REPORT) as file:
        file.writelines(piece.encode() for piece in page)
    return notes


def _settings(results: Results, tally: tables.Tally) -> list[tuple[str, str]]:
    settings = settings_of(results.study).items()
    return [
        *(
            (name, str(v).lower())
            for name, v in settings
            if v is not None and name not in ("title", "loads")
        ),
        *(("versions", f"{names} (cases: {n})") for names, n in tally.versions.items() if names),
    ]


def _make_files(
    results: Results, plots: Sequence[Plot], workers: Workers
) -> tuple[list[Plot], list[str]]:
    """Have the workers make the plots and the workbook, which take as long as a few solves."""
    folder, title = results.folder, results.study.title
    (folder / layout.PLOTS).mkdir(exist_ok=True)
    about = [*display.CONVENTIONS, *display.shape_notes(results.study)]
    workbook: Callable[[], Any] = partial(_write_workbook, folder.resolve(), title, about)
    tasks: dict[Callable[[], Any], Plot] = {partial(gallery.draw, plot): plot for plot in plots}
    missing = {}
    for task, content in workers.map(_call, [workbook, *tasks]):
        if task not in tasks:
            if isinstance(content, Failed):
                raise ComputationError(
                    f"cannot write {folder / layout.WORKBOOK}: {content.reason}; the tables and "
                    "the solved cases are kept, so run the study again"
                )
        elif isinstance(content, Failed):
            missing[tasks[task].name] = content.reason
        else:
            for kind, data in content.items():
                write_atomically(folder / layout.PLOTS / f"{tasks[task].name}.{kind}", data)
    notes = [f"the plot {name} could not be drawn: {why}" for name, why in sorted(missing.items())]
    return [plot for plot in plots if plot.name not in missing], notes


def _call(task: Callable[[], Any]) -> Any:
    return task()


def _write_workbook(folder: Path, title: str, conventions: list[str]) -> None:
    from femref.study.report.workbook import write_workbook

    write_workbook(folder, title, conventions)


def _figures(folder: Path, plots: Sequence[Plot], kind: str) -> Iterator[tuple[bytes, str]]:
    for plot in plots:
        if plot.kind == kind:
            content = (folder / layout.PLOTS / f"{plot.name}.png").read_bytes()
            yield content, plot.caption


def _warned(folder: Path) -> Iterator[tuple[str, str]]:
    for row in tables.read_rows(folder / layout.TABLE):
        if row["warnings"]:
            yield str(rows.geometry_of(row, folder)), row["warnings"]


def _views(results: Results) -> dict[str, Callable[[], display.View | None]]:
    """A function for each table of the report, so that only one at a time is in memory."""
    folder, study = results.folder, results.study

    def view(file: str, names: Sequence[str]) -> Callable[[], display.View]:
        return partial(display.view, folder / file, names, MOST_ROWS)

    columns = rows.columns(study)
    along = [c for c in columns[layout.FRONT] if c[0] in "GKV" and not c.endswith("_error")]
    loads = [c for c in columns[layout.TABLE] if c[:2] in ("Y_", "F_", "G_") and "error" not in c]
    if study.models:
        loads = rows.K_names(study)
    return {
        "main": view(layout.TABLE, display.main_names(study) + loads),
        "higher": view(layout.TABLE, display.main_names(study, (2, 3, 4))),
        "along": view(layout.FRONT, along),
        "coefficients": view(layout.WEIGHT_FUNCTIONS, [f"M{k}{p}" for p in "AB" for k in "123"]),
        "compared": partial(display.beside_view, folder, study.beside or "", MOST_ROWS),
    }
