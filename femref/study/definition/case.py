"""One case of a study, the key under which it is stored, and its computation in a worker."""

import hashlib
import json
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from femref.arguments import check_types
from femref.mesh.settings import choose_settings
from femref.solving import solve as solving
from wf.cracks.geometry import Geometry
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.solution.solution import Solution
from wf.solution.storage import dumps

Solver = Callable[..., Solution]
KEY_LENGTH = 24


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `femref.solve` that decide a case's values."""

    quality: str = "standard"
    tolerance: float | None = None
    degree: int | None = None
    refine: float = 1.0
    t_stress: bool = False
    weight_function: bool = True

    def __post_init__(self) -> None:
        choose_settings(self.quality, self.degree, self.refine)
        solving.check_tolerance(self.tolerance)
        check_switch("t_stress", self.t_stress)
        check_switch("weight_function", self.weight_function)
        # 1 and 1.0 must give one key.
        object.__setattr__(self, "refine", float(self.refine))


def check_switch(name: str, value: object) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} = {value!r} must be true or false; write it without quotes")


@dataclass(frozen=True, slots=True)
class Case:
    """A geometry and how to solve it. `solver` stands in for `femref.solve` where it is given."""

    geometry: Geometry
    options: Options
    solver: Solver | None
    key: str

    @classmethod
    def of(cls, geometry: Geometry, options: Options, solver: Solver | None = None) -> "Case":
        check_types(geometry=geometry)
        if not (solver is None or hasattr(solver, "__qualname__")):
            raise InputError(f"solver = {solver!r:.60} is not a function; leave it out")
        settings = choose_settings(options.quality, options.degree, options.refine)
        inputs: dict[str, object] = {
            "geometry": geometry.to_dict(),
            "options": asdict(options),
            "mesh": asdict(solving.settings_for(geometry, settings, options.t_stress)),
            "revision": solving.REVISION,
        }
        if solver is not None:  # A stand-in's values must never pass for real ones.
            inputs["solver"] = f"{solver.__module__}.{solver.__qualname__}"
        digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
        return cls(geometry, options, solver, digest[:KEY_LENGTH])


def solve_case(case: Case) -> bytes:
    """The record of a case, solved on one core."""
    _check_release(case)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)  # They are part of the solution.
        solution = (case.solver or solving.solve)(case.geometry, **asdict(case.options), threads=1)
    if not (
        np.isfinite(solution.energy.values.samples).all()
        and np.isfinite(solution.energy.errors).all()
    ):
        raise ComputationError("the solve gave a G or an error bar that is not a finite number")
    inputs = {"key": case.key, "options": asdict(case.options)}
    return dumps(replace(solution, provenance={**solution.provenance, **inputs})).encode()


def solve_fields(case: Case) -> bytes:
    """The displacements and stresses of a case, as a `.vtu` file's content."""
    from femref.export.files import write_fields

    _check_release(case)
    options = case.options
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        path = Path(folder, "fields.vtu")
        write_fields(
            case.geometry, path, options.quality,
            degree=options.degree, refine=options.refine, threads=1,
        )  # fmt: skip
        return path.read_bytes()


def _check_release(case: Case) -> None:
    if Case.of(case.geometry, case.options, case.solver).key != case.key:
        raise ComputationError(
            "the worker's femref has other meshes or methods than the one that runs the study; "
            "install the same release everywhere"
        )
