"""A fit as JSON, described in docs/fits.md."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from wf.errors import InputError, finite
from wf.fits.model import BodyFit, ColumnFit, Fit
from wf.fits.polynomial import PowerSum
from wf.fits.toor import ToorProduct
from wf.reading.files import decode
from wf.sources.ranges import Nodes
from wf.sources.values import COLUMNS, Body

KIND = "femref fit"
FORMAT = 1

_EXPRESSIONS = {"power-sum": PowerSum, "toor": ToorProduct}
_TYPES = {cls: name for name, cls in _EXPRESSIONS.items()}


def to_json(fit: Fit) -> str:
    """The whole fit, at full precision."""
    document = {
        "kind": KIND,
        "format": FORMAT,
        "name": fit.name,
        "citation": fit.citation,
        "tolerance": fit.tolerance,
        "bodies": [_store_body(part) for part in fit.solutions],
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _store_body(part: BodyFit) -> dict[str, Any]:
    columns = {}
    for name, column in part.columns.items():
        columns[name] = asdict(column)
        columns[name]["expression"]["type"] = _TYPES[type(column.expression)]  # type: ignore[index]
    return {
        "body": asdict(part.body),
        "range": part.range.bounds,
        "rows": {axis: values.tolist() for axis, values in part.range.ratios.items()},
        "columns": columns,
    }


def read_fit(name: str, data: bytes) -> Fit:
    """The fit in a file's content."""
    try:
        document = json.loads(decode(name, data))
        if document.get("kind") != KIND:
            raise ValueError(f'its "kind" is not "{KIND}"')
        if document["format"] == FORMAT:
            parts = tuple(map(_load_body, document["bodies"]))
            return Fit(
                name, parts, document["citation"], finite("tolerance", document["tolerance"])
            )
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        reason = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(
            f"{name} is not a saved fit: {reason}; write one with wf fit TABLE --output FILE.json"
        ) from error
    raise InputError(
        f"{name} has format = {document['format']!r}, and this version reads format {FORMAT}; "
        "upgrade femref, or fit the table again"
    )


def _load_body(stored: dict[str, Any]) -> BodyFit:
    body = Body(**stored["body"])
    axes = ["a_c"] * (not body.is_long) + ["a_t"] + ["ri_t"] * (body.side is not None)
    rows = np.array([[finite(axis, value) for value in stored["rows"][axis]] for axis in axes])
    nodes = Nodes(dict(zip(axes, rows, strict=True)))
    columns = {name: _load_column(nodes, **column) for name, column in stored["columns"].items()}
    for names in [COLUMNS["deepest"]] if body.is_long else COLUMNS.values():
        count = max(2, sum(name in columns for name in names))
        if missing := [name for name in names[:count] if name not in columns]:
            raise KeyError(missing[0])
    return BodyFit(body, nodes, columns)


def _load_column(nodes: Nodes, expression: dict[str, Any], **fields: Any) -> ColumnFit:
    column = ColumnFit(expression=_EXPRESSIONS[expression.pop("type")](**expression), **fields)
    finite("a formula's value", float(column.expression(nodes.ratios).sum()))
    finite("a formula's error", column.largest_error)
    return column
