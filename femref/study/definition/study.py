"""A study: which cracks to solve, how, and what to make of them."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, fields
from typing import Any

from femref.arguments import check_types
from femref.parts.model import Model
from femref.study.definition import beside, parts
from femref.study.definition.case import Case, Options, Solver, check_switch
from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.errors import InputError, positive
from wf.fits.forms import FORMS
from wf.numerics import finite_array
from wf.solution.front import check_angles
from wf.solution.solution import DEFAULT_ANGLES

MOST_CASES = 100_000
MOST_ANGLES = 181
REFERENCE_TOLERANCE = 0.0025
_LONGEST_TITLE = 200


@dataclass(frozen=True)
class Omission:
    """A case that has no result, and why."""

    case: str
    reason: str

    def __str__(self) -> str:
        return f"{self.case}: {self.reason}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Study(Options):
    """The content of a study file (docs/reference/study-files.md). Bad values are refused.

    It also takes `quality`, `tolerance`, `degree`, `refine`, `t_stress`, `weight_function`,
    `mesher` and `loads`, which it passes to `femref.solve`.
    """

    geometries: Sequence[Geometry] = ()
    model: parts.Studied | None = None
    """In place of `geometries`, a user's part: a `Model`, or a function that returns one."""
    parameters: parts.Values | Sequence[parts.Values] = field(default_factory=dict)
    """The values of the first crack's `a`, `c` or `a_c`, and of the arguments of the function that
    makes the model or its body. Each combination is a case. A list of such tables adds them up."""
    models: Sequence[Model] = field(init=False, default=())
    title: str = "Study"
    angles: Sequence[float] = DEFAULT_ANGLES
    fields: bool = False
    fit: bool | str = True
    """The form of the fits; True chooses one, and False makes none."""
    fit_tolerance: float = 0.01
    beside: str | None = None
    report: bool = True
    reference: bool = False
    """Add cases within the geometries' ranges until the fits are validated to `fit_tolerance`."""
    budget: int | None = None
    """The most cases that one run of a reference solves."""
    skipped: Sequence[Omission] = ()
    """The combinations in the file that cannot exist."""

    def __post_init__(self) -> None:
        check_types(geometries=self.geometries)
        object.__setattr__(self, "geometries", distinct(self.geometries))
        if self.model is not None:
            self._expand_model(self.model)
        elif self.parameters:
            raise InputError(
                "parameters are for a study of a model; give a model, or leave them out"
            )
        check_count(len(self.subjects))
        for geometry in self.geometries:
            check_range(geometry)
        super().__post_init__()
        check_switch("fields", self.fields)
        check_switch("report", self.report)
        self._check_title()
        self._check_angles()
        self._check_fit()
        self._check_reference()
        if any(geometry.is_irregular for geometry in self.geometries):
            raise InputError(
                "a study's table cannot hold a concave or unsymmetric front; give half of a convex "
                "one, or use femref solve --front"
            )
        if len({geometry.front is None for geometry in self.geometries}) > 1:
            raise InputError(
                "a front of points cannot share a table with other cracks, between whose rows wf "
                "interpolates; give the fronts a study of their own"
            )
        if self.beside is not None:
            beside.check(self.beside, self.geometries)

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {len(self.subjects):,} cases at {self.quality} quality>"

    @property
    def subjects(self) -> Sequence[Geometry | Model]:
        """What each case solves."""
        return self.models or self.geometries

    def as_solved(self, geometries: Iterable[Geometry]) -> "Study":
        """A part's study with the geometries of its rows, which are known only after meshing."""
        other = copy(self)
        vars(other)["geometries"] = tuple(geometries)
        return other

    def _expand_model(self, model: parts.Studied) -> None:
        unsuited = {
            "geometries": self.geometries,
            "fields": self.fields,
            "fit": self.asks_for_fit,
            "beside": self.beside,
            "reference": self.reference,
            "mesher": self.mesher not in (None, "gmsh"),
        }
        for name in (name for name, is_given in unsuited.items() if is_given):
            raise InputError(f"{name} does not apply to the study of a model; leave it out")
        check_count(parts.count(blocks := parts.blocks_of(self.parameters)))
        models, skipped = parts.expand(model, blocks)
        omissions = tuple(Omission(*pair) for pair in skipped.items())
        vars(self).update(models=tuple(models), skipped=omissions, fit=False, mesher="gmsh")

    @property
    def asks_for_fit(self) -> bool:
        """Whether it names a form or a tolerance. Only then is a fit's miss a warning."""
        return isinstance(self.fit, str) or self.fit_tolerance != Study.fit_tolerance

    def _check_title(self) -> None:
        if not isinstance(self.title, str):
            raise InputError(f"title = {self.title!r} must be text; put it in quotes")
        object.__setattr__(self, "title", " ".join(self.title.split()))
        has_controls = any(letter < " " or letter in "\ufffe\uffff" for letter in self.title)
        if has_controls or len(self.title) > _LONGEST_TITLE:
            raise InputError(
                f"title = {self.title[:40]!r} must be plain text of up to {_LONGEST_TITLE} "
                "characters; give a shorter, plainer one"
            )

    def _check_angles(self) -> None:
        """A long crack has only its named points, whatever angles the other cracks get."""
        if self.angles is not DEFAULT_ANGLES and self.models:
            angles = tuple(dict.fromkeys(finite_array("angles", self.angles).ravel().tolist()))
            object.__setattr__(self, "angles", angles)
        elif self.angles is not DEFAULT_ANGLES:
            shapes = {g.shape: g for g in self.geometries if not g.is_long}
            for geometry in shapes.values() or self.geometries[:1]:
                angles = tuple(dict.fromkeys(check_angles(geometry, self.angles).tolist()))
            object.__setattr__(
                self, "angles", DEFAULT_ANGLES if angles == DEFAULT_ANGLES else angles
            )
        if len(self.angles) > MOST_ANGLES:
            raise InputError(
                f"{len(self.angles):,} angles are over the limit of {MOST_ANGLES}; give fewer, as "
                "each stored case holds the whole front anyway"
            )

    def _check_fit(self) -> None:
        if not (isinstance(self.fit, bool) or (isinstance(self.fit, str) and self.fit in FORMS)):
            raise InputError(
                f"fit = {self.fit!r} is unknown; give true, false, or one of {', '.join(FORMS)}"
            )
        if self.fit == "toor" and not any(geometry.is_long for geometry in self.geometries):
            raise InputError("fit = 'toor' is for cracks with a/c = 0; choose another form")
        if positive("fit_tolerance", self.fit_tolerance) >= 1:
            raise InputError(
                f"fit_tolerance = {self.fit_tolerance:g} must be below 1; give 0.01 for 1%"
            )

    def _check_reference(self) -> None:
        check_switch("reference", self.reference)
        if self.budget is not None:
            check_budget(self.budget)
            if not self.reference:
                raise InputError("budget is for a study with reference = true; leave it out")
        if self.reference and self.fit not in (True, "auto", "minimax"):
            raise InputError(
                f"fit = {self.fit!r} does not go with reference = true, which makes its own "
                "formulas; leave it out, and use wf fit on the folder for another form"
            )


_CONTENT = ("geometries", "model", "parameters", "models", "skipped")
SETTINGS = tuple(f.name for f in fields(Study) if f.name not in _CONTENT)


def settings_of(study: Study) -> dict[str, Any]:
    """Return the settings that `study.json` stores and the report lists."""
    settings = {name: getattr(study, name) for name in SETTINGS}
    if study.angles is DEFAULT_ANGLES:
        del settings["angles"]
    if settings.pop("loads"):
        settings["loads"] = {name: load.stored for name, load in study.loads}
    if study.mesher != "gmsh":
        del settings["mesher"]
    if not study.reference:
        del settings["reference"], settings["budget"]
    return settings


def cases_of(
    study: Study, geometries: Iterable[Geometry | Model], solver: Solver | None
) -> list[Case]:
    """Return the cases that solve some geometries with the study's options."""
    options = Options(**study.arguments | {"loads": study.loads})
    return [Case.of(geometry, options, solver) for geometry in geometries]


def distinct(geometries: Iterable[Geometry]) -> tuple[Geometry, ...]:
    """Return each geometry once. Ratios that agree to eight digits are one row of a table."""
    first: dict[tuple[Any, ...], Geometry] = {}
    for g in geometries:
        if not isinstance(g, Geometry):
            raise InputError(f"{g!r} is not a geometry; give femref.Geometry objects")
        ratios = (f"{g.ratio(axis):.8g}" for axis in g.axes)
        first.setdefault((CrackType.solved(g), g.front, *ratios), g)
    return tuple(first.values())


def check_budget(budget: object) -> None:
    if isinstance(budget, bool) or not isinstance(budget, int) or budget < 1:
        raise InputError(f"budget = {budget!r} must be a whole number of cases from 1; give 100")


def check_count(count: int) -> None:
    if not count:
        raise InputError("the study has no cases; give at least one a_c and one a_t")
    if count > MOST_CASES:
        raise InputError(
            f"the study has {count:,} cases, over the limit of {MOST_CASES:,}; use fewer values, "
            "or split it into several studies"
        )
