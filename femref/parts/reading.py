"""Reading a model file. Its keys are described in docs/reference/model-files.md."""

from pathlib import Path
from typing import Any

from femref.arguments import check_types
from femref.parts.body import SUFFIXES
from femref.parts.model import Model
from wf.errors import InputError
from wf.reading.files import decode, read_bytes
from wf.reading.keys import FILE, TEXT, checked, unchecked, without_format
from wf.reading.toml import parse_toml

FORMAT = 1

_TABLES = dict.fromkeys(("body", "crack", "load", "fixed", "symmetry"), unchecked)
_BODY = {"file": FILE, "unit": TEXT, "nu": unchecked}
_HINTS = dict.fromkeys(_BODY, "put it under the line [body]") | dict.fromkeys(
    ("model", "a_c", "a_t", "ri_t"), "it belongs in a study file, which femref run solves"
)


def read_model(path: str | Path) -> Model:
    """The model in a TOML file, with every value checked. Its solid is read but not yet opened."""
    check_types(path=path)
    if Path(path).suffix.lower() in SUFFIXES:
        raise InputError(
            f"{path} is a solid alone; give a model file, which names it under [body] and adds a "
            "[[crack]]"
        )
    text = decode(str(path), read_bytes(path))
    document = parse_toml(path, text)
    try:
        model = _model(without_format(document, FORMAT), Path(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    vars(model)["source_text"] = text
    return model


def _model(document: dict[str, Any], path: Path) -> Model:
    tables = checked(document, _TABLES, "the model", needs=("body", "crack"), hints=_HINTS)
    body = checked(tables.pop("body"), _BODY, "[body]", needs=["file"])
    return Model(
        body=path.parent / body.pop("file").replace("\\", "/"),
        cracks=tables.pop("crack"),
        loads=tables.pop("load", ()),
        **tables,
        **body,
    )
