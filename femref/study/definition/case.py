"""One case of a study, the key under which it is stored, and its computation in a worker."""

import hashlib
import json
import tempfile
import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from femref.arguments import check_types
from femref.meshing.general.settings import QUALITIES as GENERAL_QUALITIES
from femref.meshing.swept.settings import MeshSettings, choose_settings
from femref.parts.model import Model
from femref.solving import results
from femref.solving import solve as solving
from femref.study.definition.loads import loads_of
from wf.cracks.geometry import Geometry
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.solution.solution import Solution
from wf.solution.storage import dumps

Solver = Callable[..., Solution]
KEY_LENGTH = 24
_FIRST_QUALITIES = {
    "draft": (MeshSettings(4, 2, 1, 1, 5.5, 0.8, 0.9, 1.3, 1.0), {2: 2.0, 3: 1.15}),
    "standard": (MeshSettings(4, 2, 1, 2, 4.5, 0.55, 0.3, 1.1, 1.0), {2: 2.5, 3: 1.5}),
    "fine": (MeshSettings(5, 2, 1, 2, 4.5, 0.5, 0.12, 1.0, 1.0), {2: 3.0, 3: 2.0, 4: 1.4}),
}
"""The mesh of each quality in revision 1 of the solver, and the refinement of each lower degree."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `femref.solve` that decide a case's values."""

    quality: str = "standard"
    tolerance: float | None = None
    degree: int | None = None
    refine: float = 1.0
    t_stress: bool = False
    weight_function: bool = True
    mesher: str | None = None
    loads: Any = ()
    """Crack-face pressures by name: functions of the arrays x/a and z/c, or formulas in x and z."""

    def __post_init__(self) -> None:
        choose_settings(self.quality, self.degree, self.refine)
        solving.check_tolerance(self.tolerance)
        check_switch("t_stress", self.t_stress)
        check_switch("weight_function", self.weight_function)
        # 1 and 1.0 must give one key.
        object.__setattr__(self, "refine", float(self.refine))
        solving.check_mesher(self.mesher)
        object.__setattr__(self, "loads", loads_of(self.loads))

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords, as they are stored. The swept mesher is not named, so old keys hold."""
        given = {field.name: getattr(self, field.name) for field in fields(Options)}
        if given.pop("loads"):
            given["loads"] = {name: load.digest for name, load in self.loads}
        return {k: value for k, value in given.items() if k != "mesher" or value == "gmsh"}


def check_switch(name: str, value: object) -> None:
    """Refuse a setting that is not true or false."""
    if not isinstance(value, bool):
        raise InputError(f"{name} = {value!r} must be true or false; write it without quotes")


@dataclass(frozen=True, slots=True)
class Case:
    """A geometry or a part's model, and how to solve it. A `solver` stands in for
    `femref.solve`."""

    geometry: Geometry | Model
    options: Options
    solver: Solver | None
    key: str
    """The name of its record. It stays the same when a release changes the values."""
    release: str
    """A text that identifies the mesh settings and the solver's revision."""

    @classmethod
    def of(
        cls, geometry: Geometry | Model, options: Options, solver: Solver | None = None
    ) -> "Case":
        if not isinstance(geometry, Model):
            check_types(geometry=geometry)
        if not (solver is None or hasattr(solver, "__qualname__")):
            raise InputError(f"solver = {solver!r:.60} is not a function; leave it out")
        release = f"{results.REVISION} {choose_settings(options.quality)}"
        if options.mesher == "gmsh":
            release += f" {GENERAL_QUALITIES[options.quality]}"
        return cls(geometry, options, solver, _key(geometry, options, solver), release)

    def all_keys(self) -> Iterator[str]:
        """Yield the names that its record may have, the present one first.

        Revision 1 of the solver hashed the mesh settings into the name too.
        """
        yield self.key
        if isinstance(self.geometry, Model) or self.options.mesher == "gmsh":
            return
        if self.options.quality in _FIRST_QUALITIES:
            mesh = _first_mesh(self.options, self.geometry.is_long, all(self.geometry.free_ends))
            yield _key(self.geometry, self.options, self.solver, mesh=mesh, revision=1)


def _key(
    geometry: Geometry | Model, options: Options, solver: Solver | None, **more: object
) -> str:
    subject = (
        [str(geometry), geometry.digest()] if isinstance(geometry, Model) else geometry.to_dict()
    )
    inputs = {"geometry": subject, "options": options.arguments, **more}
    if solver is not None:  # A stand-in's values must never pass for real ones.
        inputs["solver"] = f"{solver.__module__}.{solver.__qualname__}"
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:KEY_LENGTH]


@cache
def _first_mesh(options: Options, is_long: bool, is_corner: bool) -> dict[str, object]:
    """The settings of revision 1. They are part of the stored format, and must never change."""
    mesh, refinements = _FIRST_QUALITIES[options.quality]
    if options.degree in refinements:
        mesh = _FIRST_QUALITIES["standard"][0].refined(refinements[options.degree])
    mesh = replace(mesh, degree=options.degree or mesh.degree)
    if options.refine != 1:
        mesh = mesh.refined(options.refine)
    if is_long:
        mesh = mesh.refined(2)
    mesh = replace(mesh, rings=mesh.rings + (is_corner and not is_long) + options.t_stress)
    if options.t_stress:
        finer = max(mesh.top_sectors, 2), min(mesh.step, 0.55), min(mesh.surface, 0.15)
        mesh = replace(mesh, top_sectors=finer[0], step=finer[1], surface=finer[2])
    return dict(list(asdict(mesh).items())[:9])


def solve_case(case: Case) -> bytes:
    """Solve a case on one core, and return the content of its record."""
    _check_release(case)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)  # They are part of the solution.
        solve: Solver = case.solver or (
            _solve_model if isinstance(case.geometry, Model) else solving.solve
        )
        loads = {name: load.function() for name, load in case.options.loads}
        arguments = case.options.arguments | ({"loads": loads} if loads else {})
        solution = solve(case.geometry, **arguments, threads=1)
    if not (
        np.isfinite(solution.energy.values.samples).all()
        and np.isfinite(solution.energy.errors).all()
    ):
        raise ComputationError(
            "the solve gave a G or an error estimate that is not a finite number"
        )
    inputs = {"key": case.key, "options": case.options.arguments, "revision": results.REVISION}
    return dumps(replace(solution, provenance={**solution.provenance, **inputs})).encode()


def _solve_model(model: Model, **options: Any) -> Solution:
    """The front of a model's first crack."""

    def check(cracks: list[list[Geometry]]) -> None:
        if len(cracks[0]) > 1:
            raise InputError(
                f"the crack has {len(cracks[0])} fronts, and a row holds one; give a size that "
                "does not break through, or solve it with femref solve"
            )

    return model.solve(inspect=check, **options).cracks[0].fronts[0]


def is_outdated(solution: Solution) -> bool:
    """Whether an earlier revision of the meshes and methods gave its values."""
    return solution.provenance.get("revision", 1) < results.REVISION


def solve_fields(case: Case) -> bytes:
    """The displacements and stresses of a case, as a `.vtu` file's content."""
    from femref.export.files import write_fields

    _check_release(case)
    assert isinstance(case.geometry, Geometry)
    options = case.options
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        path = Path(folder, "fields.vtu")
        write_fields(
            case.geometry, path, options.quality,
            degree=options.degree, refine=options.refine, threads=1, mesher=options.mesher,
        )  # fmt: skip
        return path.read_bytes()


def _check_release(case: Case) -> None:
    if Case.of(case.geometry, case.options, case.solver).release != case.release:
        raise ComputationError(
            "the worker's femref has other meshes or methods than the one that runs the study; "
            "install the same release everywhere"
        )
