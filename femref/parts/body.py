"""The uncracked solid of a model, from a CAD file or from a function that builds it."""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from femref.meshing.general.part import CadFile
from femref.meshing.gmsh_session import import_gmsh, with_gmsh
from wf.errors import InputError
from wf.reading.files import read_bytes

Body = str | os.PathLike[str] | Callable[..., object]
SUFFIXES = (".step", ".stp", ".iges", ".igs", ".brep")


def solid_of(body: Body, parameters: Mapping[str, Any], scale: float) -> CadFile:
    """The solid as the content of a file. `scale` is the model's unit in millimetres."""
    if isinstance(body, CadFile):
        return replace(body, scale=scale)
    if callable(body):
        name = getattr(getattr(body, "func", body), "__name__", "")
        name = name if name.isidentifier() else "model"
        return CadFile(f"{name}.brep", _built(name, body, parameters), scale)
    if not isinstance(body, str | os.PathLike):
        raise InputError(
            f"body = {body!r:.60} is no solid; give the path of a STEP, IGES or BREP file, or a "
            "function that builds it with Gmsh"
        )
    if Path(body).suffix.lower() not in SUFFIXES:
        raise InputError(
            f"the body {body} does not end in {', '.join(SUFFIXES)}; export the solid as STEP, "
            "since a mesh or a CAD program's own file cannot be cut"
        )
    return CadFile(Path(body).name, read_bytes(body), scale)


def digest_of(solid: CadFile) -> str:
    """What identifies a solid, whatever its file's line ends and a STEP file's date and name."""
    content = solid.content.replace(b"\r", b"")
    if content.lstrip().startswith(b"ISO-10303"):
        content = content.partition(b"ENDSEC;")[2]
    scale = f"{solid.scale:.9g}" * solid.name.lower().endswith(".brep")
    return hashlib.sha256(content + scale.encode()).hexdigest()


def check_arguments(
    name: str, function: Callable[..., object], *first: object, **given: Any
) -> None:
    """Refuse arguments that a user's function does not take, or too few."""
    signature = inspect.signature(function)
    try:
        signature.bind(*first, **given)
    except TypeError as error:
        names = ", ".join(list(signature.parameters)[len(first) :]) or "none"
        raise InputError(
            f"the parameters do not suit the function {name}: {error}; its parameters are {names}"
        ) from None


def _built(name: str, function: Callable[..., object], parameters: Mapping[str, Any]) -> bytes:
    """The BREP text of what a function builds. It runs here, so no other process imports it."""
    leading = list(inspect.signature(function).parameters.values())[:1]
    takes_gmsh = any(
        own.name == "gmsh"
        or (
            own.name not in parameters
            and own.default is own.empty
            and own.kind < own.VAR_POSITIONAL
        )
        for own in leading
    )
    check_arguments(name, function, *[None] * takes_gmsh, **parameters)

    def build(gmsh: Any) -> bytes:
        try:
            function(*[gmsh] * takes_gmsh, **parameters)
        except Exception as error:
            if type(error) is not Exception:  # Only Gmsh's own errors are of no narrower type.
                raise
            raise InputError(f"Gmsh cannot build {name}: {error}; check its sizes") from error
        if not gmsh.isInitialized():
            gmsh.initialize(readConfigFiles=False, interruptible=False)
            raise InputError(f"the function {name} closes Gmsh; leave out its gmsh.finalize()")
        gmsh.model.occ.synchronize()
        if not gmsh.model.occ.getEntities(3):
            raise InputError(f"the function {name} builds no solid; add one with gmsh.model.occ")
        with tempfile.TemporaryDirectory() as folder:
            gmsh.write(str(path := Path(folder, "part.brep")))
            return path.read_bytes()

    if not (gmsh := import_gmsh()).isInitialized():
        return with_gmsh(build)
    # The caller has Gmsh open, and a lambda cannot be sent to another process.
    current, models = gmsh.model.getCurrent(), set(gmsh.model.list())
    gmsh.model.add(f"femref {name}")
    try:
        return build(gmsh)
    finally:
        for added in set(gmsh.model.list()) - models:
            gmsh.model.setCurrent(added)
            gmsh.model.remove()
        if current in gmsh.model.list():
            gmsh.model.setCurrent(current)
