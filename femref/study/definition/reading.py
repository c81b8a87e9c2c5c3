"""Reading a study file. Its keys are described in docs/reference/study-files.md."""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

from femref.arguments import check_types
from femref.meshing.swept.settings import QUALITIES
from femref.parts.reading import read_model
from femref.solving.solve import MESHERS
from femref.study.definition import grid, parts, values
from femref.study.definition.study import REFERENCE_TOLERANCE, SETTINGS, Study
from wf.cracks import typed
from wf.cracks.components import COMPONENTS, SETTABLE, settable
from wf.cracks.frame import SIDES
from wf.cracks.geometry import KEYS
from wf.cracks.shapes import SHAPES
from wf.errors import InputError
from wf.fits.forms import FORMS
from wf.reading.fronts import read_front
from wf.reading.keys import FILE, Schema, checked, of_type, unchecked, without_format
from wf.reading.toml import read_toml
from wf.sources.catalogue import PUBLISHED

FORMAT = 1

_NUMBERS = ("tolerance", "refine", "fit_tolerance")
_NAMES: dict[str, Collection[str]] = {
    "crack": COMPONENTS,
    "shape": SHAPES,
    "side": SIDES,
    "quality": QUALITIES,
    "mesher": MESHERS,
    "fit": FORMS,
    "beside": PUBLISHED,
}
_TABLE = of_type("must be a table; start it with the line [set]", dict)
_CASES = of_type("must be a list of tables; start each with the line [[cases]]", [dict])
_UNDER_SET = dict.fromkeys(SETTABLE, "put it in the table [set], or write set = { NAME = VALUE }")
_MISPLACED = _UNDER_SET | dict.fromkeys(
    SETTINGS, "it holds for the whole study, so move it above the first [[cases]]"
)
_NEED_MODEL = dict.fromkeys("ac", 'give a_c and a_t, or name a part as in model = "part.toml"') | {
    "body": "this is a model file; give it to femref solve, or name it in a study as its model"
}


def read_study(path: str | Path) -> Study:
    """The study in a TOML file, with every value checked."""
    check_types(path=path)
    document = read_toml(path)
    try:
        return _study(without_format(document, FORMAT), Path(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _study(document: dict[str, Any], path: Path) -> Study:
    if any(typed.match(key, ["model"]) for key in document):
        return _of_model(document, path)
    own_keys = (key for key in KEYS if key not in SETTABLE)
    geometry: Schema = {**dict.fromkeys(own_keys, partial(_values, path.parent)), "set": _set}
    schema: Schema = {
        **geometry,
        **dict.fromkeys(SETTINGS, _setting),
        "loads": _loads,
        "cases": _CASES,
        "format": unchecked,
    }
    document = checked(document, schema, hints=_UNDER_SET | _NEED_MODEL)
    cases = enumerate(document.get("cases", []), 1)
    explicit = [checked(case, geometry, f"case {n}", hints=_MISPLACED) for n, case in cases]
    geometries, skipped = grid.expand(_block(document), [_block(case) for case in explicit])
    settings = {key: document[key] for key in SETTINGS if key in document}
    settings.setdefault("title", path.stem)
    if settings.keys() & {"fit", "fit_tolerance"} and settings.get("fit", True) is True:
        settings["fit"] = "auto"  # The same form, but asked for.
    if settings.get("reference"):
        settings.setdefault("fit_tolerance", REFERENCE_TOLERANCE)
    return Study(geometries=geometries, skipped=tuple(skipped), **settings)


def _of_model(document: dict[str, Any], path: Path) -> Study:
    sizes: Schema = dict.fromkeys(parts.SIZES, values.numbers)
    schema = {"model": FILE, **sizes, **dict.fromkeys(SETTINGS, _setting), "cases": _CASES}
    schema["loads"] = _loads
    hint = "the model file gives the part, so list only a, and c or a_c, in its unit"
    document = checked(document, schema, hints=dict.fromkeys((*KEYS, "set"), hint))
    top = {key: document[key] for key in sizes if key in document}
    cases = enumerate(document.get("cases", []), 1)
    blocks = [top | checked(case, sizes, f"case {n}", hints=_MISPLACED) for n, case in cases]
    settings: dict[str, Any] = {"title": path.stem} | {
        key: document[key] for key in SETTINGS if key in document
    }
    return Study(
        model=read_model(path.parent / document["model"].replace("\\", "/")),
        parameters=[top] * (len(top) > 1 or not blocks) + blocks,
        **settings,
    )


def _block(table: dict[str, Any]) -> grid.Block:
    """The values of the geometry's keys in a table, with those of its `[set]`."""
    return {key: table[key] for key in KEYS if key in table} | table.get("set", {})


def _set(key: str, given: Any) -> dict[str, list[Any]]:
    """All the values of each parameter in the table `[set]`."""
    table = _TABLE(key, given)
    if strays := [name for name in table if name in (*KEYS, *SETTINGS) and name not in SETTABLE]:
        raise InputError(f"{strays[0]} is not a parameter of [set]; move it above that line")
    return {name: values.numbers(name, own) for name, own in settable(table).items()}


def _loads(key: str, given: Any) -> dict[str, Any]:
    """The formula of each load in the table `[loads]`."""
    table = of_type("must be a table; start it with the line [loads]", dict)(key, given)
    if strays := [name for name in table if name in (*KEYS, *SETTINGS)]:
        raise InputError(
            f"{strays[0]} cannot be the name of a load; move it above the line [loads]"
        )
    return {name: str(own) if type(own) in (int, float) else own for name, own in table.items()}


def _setting(key: str, given: Any) -> Any:
    """A setting, read as the command line reads it. `Study` refuses what cannot be read."""
    if key == "angles":
        return values.numbers(key, given)
    if not isinstance(given, str):
        return given
    if key in _NAMES:
        return typed.match(given, _NAMES[key]) or given
    if key in _NUMBERS:
        return values.number(key, given)
    return values.whole(given) if key in ("degree", "budget") else given


def _values(folder: Path, key: str, given: Any) -> list[Any]:
    """All the values of one key of the geometry."""
    if key == "front":
        return [read_front(folder / name) for name in values.texts(key, given)]
    if key in _NAMES:
        return values.words(key, given, _NAMES[key])
    return values.numbers(key, given)
