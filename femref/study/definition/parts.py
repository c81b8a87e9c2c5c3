"""From a model, or a function that makes one, and lists of values to the models of a study."""

import inspect
import itertools
import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from femref.parts.body import check_arguments
from femref.parts.model import Model
from wf.errors import AccuracyWarning, InputError, positive, require

Values = Mapping[str, Any]
Studied = Model | Callable[..., Model]
SIZES = ("a", "c", "a_c")
"""The parameters that size the first crack. Any other is an argument of a function."""


def blocks_of(parameters: Values | Sequence[Values]) -> list[dict[str, list[Any]]]:
    """Tables with a list for each name. Each table stands for all its combinations."""
    blocks = []
    tables: Any = parameters if isinstance(parameters, list | tuple) else [parameters]
    for table in tables:
        require("parameters", table, Mapping, 'lists by name, such as {"a": [2, 3]}')
        blocks.append({name: _listed(name, given) for name, given in table.items()})
        if table.keys() >= set(SIZES):
            raise InputError(
                "a, c and a_c cannot all be given, as two fix the third; leave one out"
            )
    return blocks


def count(blocks: Iterable[Values]) -> int:
    """The number of combinations."""
    return sum(math.prod(map(len, block.values())) for block in blocks)


def expand(studied: Studied, blocks: Iterable[Values]) -> tuple[list[Model], dict[str, str]]:
    """The model of each combination, and the reason why each other one is impossible."""
    if not (isinstance(studied, Model) or callable(studied)):
        raise InputError(
            f"model = {studied!r:.60} is not a model; give a femref.Model, such as "
            "femref.read_model(path), or a function that returns one"
        )
    models: dict[tuple[str, str], Model] = {}
    built: dict[str, Model] = {}
    skipped: dict[str, str] = {}
    for block in blocks:
        for combination in itertools.product(*block.values()):
            values = dict(zip(block, combination, strict=True))
            arguments, model = _arguments(studied, values), None
            try:
                if repr(arguments) not in built:
                    built[repr(arguments)] = _made(studied, arguments)
                model = _sized(built[repr(arguments)], values)
                models.setdefault((str(model), model.digest()), model)
            except InputError as error:
                skipped[", ".join(f"{k} = {v}" for k, v in values.items()) or "it"] = str(error)
    if not models and skipped:
        raise InputError(
            "no combination is possible; for {}: {}".format(*next(iter(skipped.items())))
        )
    _warn(list(models.values()))
    return list(models.values()), skipped


def _listed(name: str, given: Any) -> list[Any]:
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not items:
        raise InputError(f"{name} = [] is empty; give at least one value")
    return [positive(name, item) for item in items] if name in SIZES else items


def _completed(values: Values) -> dict[str, float]:
    """The sizes that are given, and the third if two are."""
    sizes = {name: values[name] for name in SIZES if name in values}
    match sizes:
        case {"a": a, "c": c}:
            sizes["a_c"] = a / c
        case {"a": a, "a_c": a_c}:
            sizes["c"] = a / a_c
        case {"c": c, "a_c": a_c}:
            sizes["a"] = c * a_c
    return sizes


def _arguments(studied: Studied, values: Values) -> dict[str, Any]:
    """What the function is called with. It gets those of the crack's sizes that it names."""
    others = {name: value for name, value in values.items() if name not in SIZES}
    if isinstance(studied, Model):
        return others
    names = inspect.signature(studied).parameters
    arguments = others | {k: size for k, size in _completed(values).items() if k in names}
    check_arguments(getattr(studied, "__name__", "of the model"), studied, **arguments)
    return arguments


def _made(studied: Studied, arguments: Values) -> Model:
    if isinstance(studied, Model):
        parameters = {**studied.parameters, **arguments}
        return replace(studied, parameters=parameters) if arguments else studied
    require("the function's result", model := studied(**arguments), Model, "a femref.Model")
    return model.labelled({k: value for k, value in arguments.items() if k not in SIZES})


def _sized(model: Model, values: Values) -> Model:
    """A size that is not given stays the model's, and a/c alone changes c."""
    sizes = _completed(values)
    if "a_c" in sizes and "a" not in sizes:
        sizes = _completed({"a": model.cracks[0]["a"], **sizes})
    sizes = {**model.cracks[0], **sizes}
    return model.with_sizes(sizes["a"], sizes["c"])


def _warn(models: Sequence[Model]) -> None:
    notes, seen = set(), dict[str, Values]()
    for model in models:
        if len(model.cracks) > 1:
            notes.add(
                f"{model.name} has {len(model.cracks)} cracks, and the study's rows are those of "
                "the first; list another one first to study it"
            )
        first = seen.setdefault(model.digest(0), model.parameters)
        notes |= {
            f"the parameter {name} changes nothing but perhaps the crack's size, and wf does not "
            "interpolate between its rows; call the sizes a, c or a_c"
            for name, value in model.parameters.items()
            if repr(first.get(name)) != repr(value)
        }
    for note in sorted(notes):
        warnings.warn(note, AccuracyWarning, stacklevel=5)
