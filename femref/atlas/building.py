"""`femref atlas`: solving the families that a grid file describes, and writing the atlas."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path

from femref.arguments import check_types
from femref.atlas import checking, correcting, single_file
from femref.atlas.family import FamilyArchive, FamilyDesign, cases_at, packed, validated
from femref.atlas.fitting import FamilyFit
from femref.atlas.node_list import NodeList
from femref.atlas.recipes import VALIDATION_KEYS, CorrectionRecipe, Recipe, read_recipes
from femref.atlas.sampling import nodes
from femref.atlas.tensor_grid import DOMAINS, TensorGrid, read_grid
from femref.study.adaptive import Sampler, refine
from femref.study.definition.case import Case, Options
from femref.study.engine import store
from femref.study.session import open_session
from wf.cracks import typed
from wf.errors import ComputationError, InputError
from wf.output import check_folder, say, write_atomically
from wf.reading.keys import without_format
from wf.reading.toml import read_toml
from wf.sources.atlas.archive import read_about
from wf.sources.atlas.correction import FOLDER

GRID_FORMAT = 2


def build_atlas(
    grid_file: str | Path,
    folder: str | Path,
    path: str | Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    families: Sequence[str] = (),
    renew: bool = False,
) -> None:
    """Build an atlas, and write a file in the folder `path` for each family that passes validation.

    Args:
        grid_file: The families and their nodes. One of format 1 makes the single file `path`.
        folder: Keeps the solves, so that a second call resumes.
        path: Gets the atlas.
        jobs: The cases solved at a time; by default as many as the cores and the memory allow.
        scheduler: The address of a Dask scheduler, whose workers then solve the cases.
        families: The names of those to build; by default all of the grid's.
        renew: Also build those that `path` already holds, made from the same recipe.
    """
    check_types(grid_file=grid_file, folder=folder, path=path, scheduler=scheduler)
    keys = without_format(read_toml(grid_file), GRID_FORMAT, f"{grid_file}: ")
    folder, path = Path(folder), Path(path)
    if typed.match("shapes", keys):
        if families:
            raise InputError(f"{grid_file} is of format 1, which has no families; leave them out")
        return _build_single_file(*read_grid(grid_file, keys), folder, path, jobs, scheduler)
    recipes = _selected(read_recipes(grid_file, keys), families)
    _make_folder(path)
    recipes = [recipe for recipe in recipes if renew or not _is_built(recipe, path)]
    typical = [_costliest_kind(recipe) for recipe in recipes]
    with open_session(folder, typical, jobs, scheduler, progress=True) as session:
        session.renew = True  # Solve again any case that an earlier solver's revision saved.
        failed = [r.family for r in recipes if not _build(r, Sampler(session), path, renew)]
    if failed:
        raise ComputationError(
            f"no file was written for {', '.join(failed)}; run it again if solves failed, and else "
            f"give more nodes or a higher quality, and a new seed, in {grid_file}"
        )


def _costliest_kind(recipe: Recipe) -> Case:
    """Return a case with the recipe's finest mesh, by which the memory of a worker is judged."""
    if isinstance(recipe, CorrectionRecipe):
        return cases_at(recipe.domain.nodes(1), recipe.validation_options)[0]
    return cases_at(nodes(recipe.domain, 1), recipe.finer_options)[0]


def _file(recipe: Recipe, path: Path) -> Path:
    return path / (FOLDER * isinstance(recipe, CorrectionRecipe)) / f"{recipe.family}.npz"


def _build(recipe: Recipe, sampler: Sampler, path: Path, renew: bool) -> bool:
    """Build one family or correction, and write its file if it meets the acceptance criteria."""
    say(f"{recipe.family}: {recipe.domain}")
    file = _file(recipe, path)
    try:
        if isinstance(recipe, CorrectionRecipe):
            archive, shortfall = correcting.build(recipe, sampler)
        elif not renew and _is_built(recipe, path, apart_from=VALIDATION_KEYS):
            say(f"{recipe.family}: only its validation has changed, so its series are kept")
            archive, shortfall = validated(recipe, sampler, FamilyArchive.read(file))
        else:
            design = FamilyDesign(recipe, sampler, NodeList(sampler.session.folder, recipe))
            shortfall = refine(design, sampler).shortfall
            archive = design.archive
    except ComputationError as error:
        shortfall = str(error)
    if shortfall:
        say(f"{recipe.family}: {shortfall}")
        return False
    if not isinstance(recipe, CorrectionRecipe):
        for remark in checking.remarks(recipe.domain, archive.about):
            say(f"{recipe.family}: {remark}")
    _make_folder(file.parent)
    write_atomically(file, archive.packed)
    return True


def _build_single_file(
    grid: TensorGrid, quality: str, folder: Path, path: Path, jobs: int | None, address: str | None
) -> None:
    """Fit each family to the fixed nodes of a grid of format 1, without validating it."""
    if path.suffix != ".npz":
        raise InputError(f"{path} is no name for an atlas of one file; end it in .npz")
    check_folder(path)
    of_each = [grid.nodes(domain) for domain in DOMAINS]
    cases = cases_at(list(dict.fromkeys(chain(*of_each))), Options(quality=quality))
    with open_session(folder, cases[:1], jobs, address, progress=True) as session:
        session.renew = True
        solved = {solution.geometry: solution for solution in Sampler(session).solve_apart(cases)}
    arrays = {"about": single_file.about(grid, quality)}
    for domain, geometries in zip(DOMAINS, of_each, strict=True):
        counts, solutions = grid.counts(domain), [solved[geometry] for geometry in geometries]
        arrays |= single_file.arrays(FamilyFit(domain, solutions, counts), counts)
    write_atomically(path, packed(arrays))


def _selected(recipes: list[Recipe], families: Sequence[str]) -> list[Recipe]:
    names = [recipe.family for recipe in recipes]
    if not isinstance(families, list | tuple):
        raise InputError(
            f"families = {families!r:.60} is not a list of names; put even one in a list"
        )
    if unknown := [name for name in families if name not in names]:
        raise InputError(f"{unknown[0]!r} is no family of the grid; choose from {', '.join(names)}")
    return [recipe for recipe in recipes if not families or recipe.family in families]


def _make_folder(path: Path) -> None:
    if path.suffix == ".npz":
        raise InputError(f"{path} names one file, and each family gets its own; give a folder")
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise store.unwritable(path, error) from None


def _is_built(recipe: Recipe, path: Path, apart_from: Sequence[str] = ()) -> bool:
    """Tell whether the folder has the family's file from this recipe, apart from some keys."""
    with suppress(InputError, KeyError):
        about, wanted = read_about(_file(recipe, path)), recipe.about
        wanted["recipe"] |= {key: about["recipe"][key] for key in apart_from}
        return all(about.get(key) == value for key, value in wanted.items())
    return False
