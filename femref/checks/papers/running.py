"""Running the studies that a paper's tables need, and making the tables from them."""

import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from femref.arguments import check_types
from femref.checks.papers.her_chang import HER_CHANG
from femref.checks.papers.kasivitamnuay import KASIVITAMNUAY
from femref.checks.papers.meshii import MESHII
from femref.checks.papers.recipes import Recipe
from femref.checks.papers.tables import PaperTable
from femref.checks.papers.toor import TOOR
from femref.checks.papers.wu import WU
from femref.study import Results, run
from wf.cracks import typed
from wf.errors import AccuracyWarning, ComputationError, InputError

PAPERS = {
    "her-chang": HER_CHANG,
    "toor": TOOR,
    "meshii": MESHII,
    "kasivitamnuay": KASIVITAMNUAY,
    "wu": WU,
}


def paper(
    name: str,
    *tables: str | int,
    quality: str = "standard",
    jobs: int | None = None,
    folder: str | Path | None = None,
    progress: bool = False,
) -> list[PaperTable]:
    """Compute the tables of a source paper again, with the paper's values beside them.

    Args:
        name: "her-chang", "toor", "meshii", "kasivitamnuay" or "wu".
        tables: Their numbers or names, as in docs/theory/audit-papers.md; by default all.
        quality: That of the solves.
        jobs: The cases solved at a time.
        folder: It keeps a study's folder for each set of cracks, so that a second call resumes.
        progress: Show a progress bar on standard error.
    """
    check_types(folder="" if folder is None else folder, progress=progress)
    recipes = PAPERS[name := typed.name("paper", name, PAPERS)].tables
    chosen = dict.fromkeys(_table_name(name, str(table)) for table in tables) or recipes
    solved: dict[str, Results] = {}
    made = []
    with tempfile.TemporaryDirectory() as scratch:
        for table in chosen:
            recipe = recipes[table]
            if recipe.study and recipe.folder not in solved:
                out = Path(scratch if folder is None else folder, recipe.folder)
                options = {"jobs": jobs, "progress": progress}
                solved[recipe.folder] = _run(recipe, out, quality, folder is not None, **options)
            entries = recipe.entries(solved[recipe.folder]) if recipe.study else recipe.entries()
            made.append(
                PaperTable(table, recipe.title, [*entries], recipe.notes, recipe.in_percent)
            )
    return made


def _table_name(name: str, table: str) -> str:
    known = PAPERS[name].tables
    if found := typed.match(table, known):
        return found
    reason = "is unknown"
    if (name, table) == ("meshii", "2"):
        reason = "lists the sizes of the authors' elements, and has nothing to compute"
    raise InputError(f"table {table!r} of {name} {reason}; choose from {', '.join(known)}")


def _run(recipe: Recipe, out: Path, quality: str, is_kept: bool, **options: Any) -> Results:
    study = recipe.read()
    fit = study.fit if is_kept or recipe.needs_fit else False
    study = replace(study, quality=quality, report=is_kept, fit=fit)
    results = run(study, out, renew=True, **options)
    if results.failed:
        raise ComputationError(
            f"{len(results.failed)} of the paper's cracks failed, such as {results.failed[0]}"
        )
    for solution in results.solutions():
        for note in solution.warnings:
            warnings.warn(f"{solution.geometry}: {note}", AccuracyWarning, stacklevel=3)
    return results
