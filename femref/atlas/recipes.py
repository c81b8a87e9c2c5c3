"""A grid file of format 2: the families to build, and how finely."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from femref.atlas.corrections import CORRECTIONS, CorrectionDomain
from femref.atlas.families import FAMILIES
from femref.meshing.swept.settings import QUALITIES
from femref.study.definition.case import Options
from wf.errors import InputError
from wf.reading.keys import WHOLE, checked, of_type, one_of
from wf.sources.atlas.domain import Axis, Domain

VALIDATION_KEYS = ("check_quality", "checks", "seed")
"""A family whose recipe has changed only in these keeps its series, and is validated again."""
_COUNTS = {"nodes": (20, 20_000), "twice": (2, 10_000), "checks": (1, 10_000), "seed": (0, 2**32)}
_KEYS = dict.fromkeys(_COUNTS, WHOLE) | dict.fromkeys(
    ("quality", "check_quality"), one_of(QUALITIES)
)
_FAMILIES = of_type("is not a table; list the families as studies/atlas.toml does", dict)


@dataclass(frozen=True)
class FamilyRecipe:
    """The settings with which one family is built. The fields are the keys of the grid file."""

    family: str
    nodes: int
    """The number of initial nodes. More are added until the leave-one-out error is small."""
    quality: str = "standard"
    twice: int = 8
    """The number of nodes that are solved again more finely, to measure the solver's error."""
    check_quality: str | None = None
    """The quality of the validation solves, if it is not that of the nodes."""
    checks: int = 100
    """The number of validation geometries."""
    seed: int = 1
    """The seed of those geometries. Change it whenever their errors have led to another change."""

    def __post_init__(self) -> None:
        if self.family not in FAMILIES:
            raise InputError(f"{self.family!r} is no family; choose from {', '.join(FAMILIES)}")
        _check_counts(self)
        # Making the options checks the names of the qualities.
        self._options(self.quality), self._options(self.check_quality or self.quality)

    @property
    def domain(self) -> Domain:
        return FAMILIES[self.family]

    @property
    def about(self) -> dict[str, Any]:
        """The metadata that identify the recipe and the range in the family's file."""
        domain = self.domain
        limits = {"circumference": domain.circumference, "slenderness": domain.slenderness}
        return {
            "family": self.family,
            "recipe": {name: value for name, value in asdict(self).items() if name != "family"},
            "axes": [_as_json(axis) for axis in domain.axes],
            "limits": limits | ({"length": domain.length} if domain.length else {}),
        }

    @property
    def node_options(self) -> Options:
        return self._options(self.quality)

    @property
    def finer_options(self) -> Options:
        """The options of the nodes that are solved twice.

        With `refine` = 1, the solver would raise the elements' degree whenever it missed the
        quality's target error. That is costly, and 1.05 turns it off.
        """
        finest = self._options("fine")
        if self.quality == "fine":
            return replace(finest, degree=QUALITIES["fine"].degree + 1)
        return finest if self.domain.body.is_long else replace(finest, refine=1.05)

    @property
    def validation_options(self) -> Options:
        """The options of the validation solves. `fine` stands for the `finer_options`."""
        usual = self._options(self.check_quality or self.quality)
        options = self.finer_options if self.check_quality == "fine" else usual
        return replace(options, weight_function=False)

    def _options(self, quality: str) -> Options:
        """The families that have Poisson's ratio as an axis also hold the T-stress."""
        return Options(quality=quality, t_stress=any(a.name == "nu" for a in self.domain.axes))


@dataclass(frozen=True)
class CorrectionRecipe:
    """The settings with which one correction is built. The fields mean what a family's do."""

    family: str
    nodes: int
    quality: str = "standard"
    check_quality: str | None = None
    checks: int = 100
    seed: int = 1

    def __post_init__(self) -> None:
        if self.family not in CORRECTIONS:
            known = ", ".join(CORRECTIONS)
            raise InputError(f"{self.family!r} is no correction; choose from {known}")
        _check_counts(self)

    @property
    def domain(self) -> CorrectionDomain:
        return CORRECTIONS[self.family]

    @property
    def about(self) -> dict[str, Any]:
        """The metadata that identify the recipe and the range in the correction's file."""
        domain = self.domain
        spans = ("axes", "limits", *["validated"] * bool(domain.validated))
        return {
            "correction": self.family,
            "recipe": {name: value for name, value in asdict(self).items() if name != "family"},
            **{key: list(getattr(domain, key)) for key in ("parameters", "families")},
            **{key: [asdict(own) for own in getattr(domain, key)] for key in spans},
        }

    @property
    def node_options(self) -> Options:
        return Options(quality=self.quality)

    @property
    def validation_options(self) -> Options:
        return Options(quality=self.check_quality or self.quality)


Recipe = FamilyRecipe | CorrectionRecipe


def _check_counts(recipe: Recipe) -> None:
    for name, (low, high) in _COUNTS.items():
        if not low <= (value := getattr(recipe, name, low)) <= high:
            raise InputError(
                f"{name} = {value!r} of {recipe.family} must be a whole number from {low} to "
                f"{high:,}; correct it"
            )


def _as_json(axis: Axis) -> dict[str, Any]:
    """Return an axis's fields. The upper bound is text, since JSON has no infinity."""
    fields = asdict(axis) | {"high": str(axis.high)}
    return {name: value for name, value in fields.items() if value is not False}


def read_recipes(path: str | Path, keys: dict[str, Any]) -> list[Recipe]:
    """Read the families and then the corrections. The keys before their tables apply to all."""
    shared = checked(keys, _KEYS | dict.fromkeys(("families", "corrections"), _FAMILIES), str(path))
    families, corrections = shared.pop("families", {}), shared.pop("corrections", {})
    if not (families or corrections):
        raise InputError(f"{path} names no families; list them as studies/atlas.toml does")

    def settings(name: str, own: Any, known: dict[str, Any]) -> dict[str, Any]:
        own = checked(own, known, f"{name} of {path}", needs={"nodes"} - shared.keys())
        return {key: value for key, value in (shared | own).items() if key in known}

    of_corrections = {key: check for key, check in _KEYS.items() if key != "twice"}
    return [
        *(FamilyRecipe(k, **settings(k, own, _KEYS)) for k, own in families.items()),
        *(
            CorrectionRecipe(k, **settings(k, own, of_corrections))
            for k, own in corrections.items()
        ),
    ]
