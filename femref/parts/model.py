"""The model of a user's part: its solid, cracks, loads and supports."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from femref.arguments import check_types
from femref.meshing.general.cracks import EllipticCrack
from femref.meshing.general.part import CadFile, CrackedPart, FaceLoad, PickedFace
from femref.parts import entries
from femref.parts.body import Body, digest_of, solid_of
from femref.parts.entries import CRACK, Entry
from femref.parts.solution import PartSolution, check_on_fronts, closing_warnings
from femref.solving.part import SolvedPart, solve_part
from femref.solving.solve import warn
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.cracks.part import Part
from wf.cracks.units import Units, in_si
from wf.errors import InputError, require


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model:
    """A part with its cracks, as in a model file (docs/reference/model-files.md).

    Args:
        body: The path of a STEP, IGES or BREP file. Or a function that builds the uncracked solid
            with `gmsh.model.occ`, and may take `gmsh` as its first argument.
        cracks: A dictionary for each crack, with `centre`, `depth`, `along`, `a` and `c`.
        loads: Dictionaries with `name`, `faces`, and a `pressure`, a `force` or a `moment`.
        fixed: A point on each fixed face, or dictionaries with `faces`.
        symmetry: The same for the faces that are planes of symmetry.
        unit: The unit of the sizes and the points, and of a BREP file or a function's solid.
        nu: Poisson's ratio.
        parameters: The arguments of the function `body`.
        name: What results call the part; by default the name of the file or of the function.
    """

    body: Body
    cracks: Sequence[Entry]
    loads: Sequence[Entry] = ()
    fixed: Sequence[Any] = ()
    symmetry: Sequence[Any] = ()
    unit: str = "mm"
    nu: float = 0.3
    parameters: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""
    solid: CadFile = field(init=False)
    source_text: str = field(init=False, default="")
    """The text of its model file, if it has one."""

    def __post_init__(self) -> None:
        units, nu = Units(length=self.unit), entries.quantity("ratio", Units(), "nu", self.nu)
        check_range(Geometry(crack="plate", a_c=1, a_t=0.5, nu=nu))
        require("parameters", self.parameters, Mapping, 'a dictionary, such as {"t": 8}')
        require("name", self.name, str, "a word in quotes")
        vars(self).update(
            nu=nu,
            parameters=dict(self.parameters),
            cracks=entries.entries("crack", self.cracks, entries.crack, units),
            loads=entries.entries("load", self.loads, entries.load, units),
            fixed=entries.entries("fixed", self.fixed, entries.support, units),
            symmetry=entries.entries("symmetry", self.symmetry, entries.support, units),
        )
        if not self.cracks:
            raise InputError("the model has no crack; add one, with centre, depth, along, a and c")
        solid = solid_of(self.body, self.parameters, self.scale)
        vars(self).update(solid=solid, name=self.name or Path(solid.name).stem)
        if not callable(self.body):
            if self.parameters:
                raise InputError(f"the file {solid.name} takes no parameters; leave them out")
            vars(self)["body"] = solid

    @property
    def scale(self) -> float:
        """The model's unit in millimetres."""
        return in_si(self.unit, "length") * 1e3

    @property
    def load_names(self) -> list[str]:
        """The names of the load cases."""
        return list(dict.fromkeys(load["name"] for load in self.loads))

    def with_sizes(self, a: float, c: float) -> Self:
        """The same model with other semi-axes of its first crack, in the model's unit."""
        first = entries.crack({**self.cracks[0], "a": a, "c": c}, "crack 1", Units(self.unit))
        sized = {**self.cracks[0], "a": first["a"], "c": first["c"]}
        return self._changed(cracks=(sized, *self.cracks[1:]), source_text="")

    def labelled(self, parameters: Mapping[str, Any]) -> Self:
        """The same model, whose results also name the arguments from which it was made."""
        return self._changed(parameters={**self.parameters, **parameters})

    def cracked_part(self) -> CrackedPart:
        """What the mesher takes, in millimetres."""
        cracks = tuple(
            EllipticCrack(
                np.multiply(own["centre"], self.scale),
                np.array(own["depth"]),
                np.array(own["along"]),
                own["a"] * self.scale,
                own["c"] * self.scale,
            )
            for own in self.cracks
        )
        loads = tuple(
            FaceLoad(
                faces=self._picked([own], f"the load {own['name']!r}"),
                is_on_crack=CRACK in own["faces"],
                **{key: value for key, value in own.items() if key != "faces"},
            )
            for own in self.loads
        )
        symmetry = self._picked(self.symmetry, "a plane of symmetry")
        fixed, unit = self._picked(self.fixed, "a fixed face"), (self.unit, self.scale)
        return CrackedPart(self.name, self.solid, cracks, self.nu, symmetry, fixed, loads, unit)

    def digest(self, crack: int | None = None) -> str:
        """What identifies the model. With a `crack`'s index, that crack's a and c are left out."""
        cracks = [
            {key: own[key] for key in own if k != crack or key not in ("a", "c")}
            for k, own in enumerate(self.cracks)
        ]
        content = [digest_of(self.solid), self.scale, self.nu, cracks, self.loads]
        text = json.dumps([*content, self.fixed, self.symmetry], sort_keys=True)
        rounded = json.loads(text, parse_float=lambda number: round(float(number), 9) + 0.0)
        return hashlib.sha256(json.dumps(rounded).encode()).hexdigest()[:16]

    def solve(
        self,
        quality: str = "standard",
        *,
        angles: ArrayLike | None = None,
        inspect: Callable[[list[list[Geometry]]], None] = lambda _: None,
        mesher: str | None = None,
        engine: str = "fast",
        **options: Any,
    ) -> PartSolution:
        """K along every front, with the options of `femref.solve`.

        Between the meshing and the solve, `angles` that are on no front are refused, and `inspect`
        is given each crack's fronts. `progress=print` tells of each stage.
        """
        check_types(
            **{k: options[k] for k in options.keys() & {"t_stress", "weight_function", "loads"}}
        )
        if mesher not in (None, "gmsh") or engine != "fast":
            chosen = f"engine = {engine}" if engine != "fast" else f"mesher = {mesher}"
            raise InputError(f"{chosen} does not apply to a model, which Gmsh meshes; leave it out")
        part = self.cracked_part()

        def check(fronts: list[list[Geometry]]) -> None:
            if angles is not None:
                check_on_fronts(fronts, angles)
            inspect(fronts)

        solved = solve_part(part, self.described, quality, check=check, **options)
        cracks = [
            [replace(own, warnings=(*own.warnings, *closing_warnings(own))) for own in fronts]
            for fronts in solved.cracks
        ]
        solution = PartSolution(part, SolvedPart(cracks, solved.mesh), self.source_text)
        warn([*solution.warnings, *solution.missed(angles)])
        return solution

    def _changed(self, **fields: Any) -> Self:
        """A copy, for which the solid is not built again."""
        other = copy(self)
        vars(other).update(vars(self) | fields)
        return other

    def described(self, crack: int, t: float) -> Part:
        """What a result remembers of the part, from a crack's index and the thickness there."""
        name = f"{self.name} crack {crack + 1}" if len(self.cracks) > 1 else self.name
        return Part(name, self.digest(crack), t, tuple(self.parameters.items()))

    def _picked(self, tables: Sequence[Entry], owner: str) -> tuple[PickedFace, ...]:
        points = (point for own in tables for point in own["faces"] if point != CRACK)
        return tuple(
            PickedFace(
                (x * self.scale, y * self.scale, z * self.scale),
                f"the point [{x:g}, {y:g}, {z:g}] of {owner}",
            )
            for x, y, z in points
        )

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the solid in place of its function, which a worker could not import."""
        plain = dict(Part("", "", 1, tuple(self.parameters.items())).parameters)
        return vars(self) | {"body": self.solid, "parameters": plain}

    def __str__(self) -> str:
        words = [f"{name} = {value}" for name, value in self.parameters.items()]
        words += [f"{k} = {own[k]:g} {self.unit}" for own in self.cracks for k in "ac"]
        return ", ".join([self.name, *words])

    def __repr__(self) -> str:
        return f"<Model {self}>"
