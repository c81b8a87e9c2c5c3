"""A fit as JSON, described in docs/reference/fit-files.md."""

import json
import math
import re
from dataclasses import asdict, replace
from itertools import product
from typing import Any

import numpy as np

from wf.cracks.arc import FrontArc
from wf.cracks.crack import CrackType
from wf.cracks.part import Part
from wf.errors import InputError, finite
from wf.fits.front import MOMENTS, POWERS, FrontFit
from wf.fits.model import FACE, ArcFit, BodyFit, ColumnFit, Fit, FitValues, ValidationErrors
from wf.fits.points import FitLoad
from wf.fits.polynomial import PowerSum
from wf.fits.problem import Expression
from wf.fits.short import ShortSum
from wf.fits.toor import ToorProduct
from wf.reading.files import decode
from wf.sources.ranges import Nodes

KIND = "femref fit"
FORMAT = 4
"""Format 4 adds the named loads, the front, arcs and varied parameters, and format 3 a body's
`parameters`. A fit is written in the lowest format from 2 that holds it. Format 1 lacks
 the `short-sum`, the moments, the proof, `table_error` and `proven_error`."""

_EXPRESSIONS = {"power-sum": PowerSum, "toor": ToorProduct, "short-sum": ShortSum}
_TYPES = {cls: name for name, cls in _EXPRESSIONS.items()}


def to_json(fit: Fit) -> str:
    """The whole fit, at full precision."""
    document = {
        "kind": KIND,
        "format": max(map(_format_of, fit.solutions)),
        "name": fit.name,
        "citation": fit.citation,
        "tolerance": fit.tolerance,
        "bodies": [_store_body(part) for part in fit.solutions],
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _format_of(part: BodyFit) -> int:
    further = (part.loads, part.front, part.arcs, part.body.varied, part.warning)
    has_root = part.body.component.has_notch
    if any(further) or has_root or (part.moments and not part.points[0].has_series):
        return FORMAT
    return 3 if part.body.parameters else 2


def _store_body(part: BodyFit) -> dict[str, Any]:
    proof = part.proof and {k: v for k, v in asdict(part.proof).items() if v or k != "front"}
    stored = {
        "body": part.body.to_dict(),
        "range": {axis: _with_null(ends) for axis, ends in part.range.bounds.items()},
        "rows": {axis: _with_null(values.tolist()) for axis, values in part.range.ratios.items()},
        "columns": {name: _store_column(column) for name, column in part.columns.items()},
        "moments": {name: _store_column(column) for name, column in part.moments.items()},
        "proof": proof,
    }
    further = {
        "loads": [load._asdict() for load in part.loads],
        "front": part.front and _store_front(part.front),
        "part": part.body.part and part.body.part.to_dict(),
        "arcs": [arc.to_dict() for arc in part.arcs],
        "outline": {name: _store(expression) for name, expression in part.outline.items()},
        "warning": part.warning,
    }
    return stored | {key: value for key, value in further.items() if value}


def _with_null(values: Any) -> list[float | None]:
    """JSON has no infinity, which is the size of a body with no end."""
    return [None if value == math.inf else value for value in values]


def _store_front(front: FrontFit) -> dict[str, Any]:
    series = {k: [list(map(_store, terms)) for terms in own] for k, own in front.series.items()}
    return {"errors": front.errors, "series": series}


def _store_column(column: ColumnFit) -> dict[str, Any]:
    return asdict(column) | {"expression": _store(column.expression)}


def _store(expression: Any) -> dict[str, Any]:
    return asdict(expression) | {"type": _TYPES[type(expression)]}


def read_fit(name: str, data: bytes) -> Fit:
    """The fit in a file's content."""
    try:
        document = json.loads(decode(name, data))
        if document.get("kind") != KIND:
            raise ValueError(f'its "kind" is not "{KIND}"')
        if document["format"] in range(1, FORMAT + 1):
            tolerance = finite("tolerance", document["tolerance"])
            parts = tuple(_with_shortfall(_load_body(own), tolerance) for own in document["bodies"])
            return Fit(name, parts, document["citation"], tolerance)
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        reason = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(
            f"{name} is not a saved fit: {reason}; write one with wf fit TABLE --output FILE.json"
        ) from error
    raise InputError(
        f"{name} has format = {document['format']!r}, and this version reads up to {FORMAT}; "
        "upgrade femref, or fit the table again"
    )


def _with_shortfall(part: BodyFit, tolerance: float) -> BodyFit:
    """The formulas, with a warning if they are neither validated nor within their tolerance."""
    errors = {name: max(c.max_error, c.cv_error or 0.0) for name, c in part.columns.items()}
    worst = max(errors, key=errors.__getitem__)
    if part.proof or errors[worst] <= tolerance:
        return part
    shortfall = (
        f"the formulas are not validated, and miss their tolerance of {100 * tolerance:g}%: "
        f"{worst} is off by up to {errors[worst]:.2%}; use the table itself, or fit more rows"
    )
    return replace(part, shortfall=shortfall)


def _load_body(stored: dict[str, Any]) -> BodyFit:
    body, arcs = (
        CrackType.from_dict(stored["body"]),
        [FrontArc(**k) for k in stored.get("arcs", ())],
    )
    if arcs:
        own = Part(**stored["part"]) if "part" in stored else None
        body = replace(body, part=own, front=arcs[0].kind)
    rows = [
        [math.inf if v is None and axis in body.varied else finite(axis, v) for v in values]
        for axis, values in ((axis, stored["rows"][axis]) for axis in body.axes)
    ]
    nodes = Nodes(dict(zip(body.axes, np.array(rows), strict=True)))
    if len(arcs) not in (0, nodes.count):
        raise ValueError(f"it has {len(arcs)} arcs for {nodes.count} rows")
    columns, moments = (
        {name: _load_column(nodes, **column) for name, column in group.items()}
        for group in (stored["columns"], stored.get("moments", {}))
    )
    part = (ArcFit if arcs else BodyFit)(
        body, nodes, columns, moments, stored.get("proof") and ValidationErrors(**stored["proof"]),
        loads=[_load_load(**load) for load in stored.get("loads", ())],
        front=_load_front(nodes, **stored["front"]) if "front" in stored else None,
        arcs=arcs,
        outline={name: _load(nodes, own) for name, own in stored.get("outline", {}).items()},
        warning=str(stored.get("warning", "")),
    )  # fmt: skip
    _check_whole(part)
    return part


def _check_whole(part: BodyFit) -> None:
    """Refuse a fit that lacks a formula which its others need, or that has an unknown one."""
    known = {*FACE, *(f"phi_{point.key}" for point in part.points)}
    for point in part.points:
        count = max(2, sum(name in part.columns for name in point.columns))
        needed = (*point.columns[:count], *point.loads, *point.moments * bool(part.moments))
        if missing := [name for name in needed if name not in part.formulas]:
            raise KeyError(missing[0])
        known |= {*point.names, *point.moments}
    if unknown := [name for name in (*part.formulas, *part.outline) if name not in known]:
        raise KeyError(unknown[0])
    if part.front:
        values, symbols = FitValues(part, part.range.ratios), [k.symbol for k in part.loads]
        for name in (*POWERS, *MOMENTS, *(f"G_{symbol}" for symbol in symbols)):
            finite("a formula's error", part.front.errors[name])
        for name, number in product((*MOMENTS, *symbols), range(len(part.stretches))):
            values.along(name, number, 0.5)


def _load_load(name: str, symbol: str, unit: float) -> FitLoad:
    if not re.fullmatch(r"[a-z0-9_]+", symbol):
        raise ValueError(f"{symbol!r:.40} is no symbol of a load")
    return FitLoad(str(name), symbol, finite("a load's unit", unit))


def _load_front(nodes: Nodes, errors: dict[str, float], series: dict[str, Any]) -> FrontFit:
    read = {k: [[_load(nodes, e) for e in terms] for terms in own] for k, own in series.items()}
    return FrontFit(read, errors)


def _load_column(nodes: Nodes, expression: dict[str, Any], **fields: Any) -> ColumnFit:
    column = ColumnFit(expression=_load(nodes, expression), **fields)
    finite("a formula's error", column.largest_error)
    return column


def _load(nodes: Nodes, stored: dict[str, Any]) -> Expression:
    expression: Expression = _EXPRESSIONS[stored.pop("type")](**stored)
    finite("a formula's value", float(expression(nodes.ratios).sum()))
    return expression
