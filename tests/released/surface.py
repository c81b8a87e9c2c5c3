"""The public surface of the installed femref, as lines. Each release's is kept beside this file.

python tests/released/surface.py > tests/released/surface-COMMIT.txt
"""

import dataclasses
import inspect

import click

import femref
import femref.cli
import femref.comparison
import wf
import wf.cli

LISTED = {
    femref.study: "compute_cases plan Plan Results Extension Omission",
    femref.comparison: "Comparison Difference",
}


def arguments(name, function):
    """One that may be given by position keeps its place, and one that is optional stays so."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name}) is number {place}"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}) is optional"


def members(name, cls):
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    for member in (m for m in sorted({*dir(cls), *fields}) if not m.startswith("_")):
        yield f"{name}.{member}"
        if inspect.isroutine(method := getattr(cls, member, None)) and callable(method):
            yield from arguments(f"{name}.{member}", method)


def lines():
    public = {module: names.split() for module, names in LISTED.items()}
    for module, names in ({femref: femref.__all__, wf: wf.__all__} | public).items():
        for name in names:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if inspect.isclass(thing) and issubclass(thing, BaseException):
                continue
            if callable(thing):
                yield from arguments(path, thing)
            if inspect.isclass(thing):
                yield from members(path, thing)
    for program, group in (("femref", femref.cli.main), ("wf", wf.cli.main)):
        for name, command in group.commands.items():
            for option in (p for p in command.params if isinstance(p, click.Option)):
                yield from (f"{program} {name} {flag}" for flag in option.opts)


if __name__ == "__main__":
    print("\n".join(lines()))
