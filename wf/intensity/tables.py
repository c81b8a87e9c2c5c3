"""Tables of influence coefficients from the atlas or another source, as `wf table` writes them."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest

import numpy as np

from wf.cracks.components import SYMBOLS
from wf.cracks.crack import CrackType
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.cracks.shapes import AREA
from wf.errors import AccuracyWarning, InputError, require
from wf.intensity.expansions import has_all_moments
from wf.intensity.families import TRUE
from wf.intensity.front import respond
from wf.intensity.places import is_free
from wf.loads.cylinder import PipeBending
from wf.numerics import Array
from wf.solution.front import NEARLY_CLOSED_NOTE, least_opening
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source
from wf.sources.cases import load_names
from wf.sources.table_file import format_cells
from wf.sources.values import (
    COLUMNS,
    PointValues,
    Reference,
    bending_columns,
    columns_of,
    load_columns,
)
from wf.weights.calibration import universal

LAYOUTS = ("table", "api579")

Row = dict[str, object]

_API_DEGREE = 6
_API_ANGLES = np.linspace(0, 90, 37)
_API_BENDING = (PipeBending(1, 0), PipeBending(0, 1))
"""The loads of G5 and G6."""


def table_rows(
    geometries: Iterable[Geometry], layout: str = "table", source: Source | None = None
) -> list[Row]:
    """Return the rows of a table of `geometries`, which must all be in the source or the atlas.

    The layout `table` is that of a study's table.csv, with the universal weight function's M1 to
    M3 at a surface crack's A and B, and with any named loads and T-stress that the source has.
    `api579` is that of API 579-1's tables: G0 to G4 for a long
    surface crack, and otherwise a row for each of them, with the A0 to A6 of its polynomial in
    2 phi / pi, or with its values at a buried or through crack's named points. G5 and G6 are for
    pipe bending. Each further parameter that is not at its default has a column too.

    If some crack is longer or shallower than all the atlas's cases, a last column `beyond_solves`
    is 1 in its rows, and 0 in the others.
    """
    if layout not in LAYOUTS:
        raise InputError(f"layout = {layout!r} is unknown; choose from {', '.join(LAYOUTS)}")
    require("source", source, (Source, type(None)), "wf.open_source(path) or wf.published(name)")
    geometries = list(geometries)
    if layout == "api579" and len({CrackType.solved(geometry) for geometry in geometries}) > 1:
        raise InputError(
            "a table of API 579 holds one type of crack; put a/c = 0 in another, and so each other "
            "body, Poisson's ratio and value of --set"
        )
    source = source or open_atlas()
    references = [(geometry, source.reference_of(geometry)) for geometry in geometries]
    is_marked, loads = any(own.beyond_solves for _, own in references), load_names(source.solutions)
    rows = [
        row | ({"beyond_solves": int(reference.beyond_solves)} if is_marked else {})
        for geometry, reference in references
        for row in _rows_of(geometry, reference, layout, loads)
    ]
    names = dict.fromkeys(name for row in rows for name in row if name != "beyond_solves")
    return [names | row for row in rows]


def _rows_of(
    geometry: Geometry, reference: Reference, layout: str, loads: Sequence[str]
) -> list[Row]:
    """The rows of one crack, with its warnings."""
    rows = (
        [_study_row(geometry, reference, loads)]
        if layout == "table"
        else [*_api_rows(geometry, reference)]
    )
    notes = [str(reference.notes()) if reference.notes else ""]
    if (at_b := reference.surface) and "surface" in reference.angles:
        is_closed = abs(at_b.G[0]) < least_opening(geometry.a_c, reference.angles["surface"])
        notes += [NEARLY_CLOSED_NOTE] * bool(is_closed)
    notes += [
        f"G0 at the {key} point is negative: the faces would touch, so it holds only in a sum of "
        "loads that opens the crack"
        for key in reference.angles
        if reference.points[key].G[0] < 0
    ]
    for note in filter(None, notes):
        # What holds for all of a source is said once.
        text = note if note.startswith(("the case", "the formulas")) else f"{geometry}: {note}"
        warnings.warn(text, AccuracyWarning, stacklevel=3)
    return rows


def _study_row(geometry: Geometry, reference: Reference, loads: Sequence[str]) -> Row:
    values: Row = {}
    errors: Row = {}
    is_surface = geometry.shape == Geometry.shape and geometry.arc is None
    found: list[tuple[Sequence[str], PointValues | None]] = [
        (names, reference.points.get(key))
        for key, names in (COLUMNS if is_surface else columns_of(geometry)).items()
    ]
    found += [
        ([name], reference.points[k].bending) for k, name in bending_columns(geometry).items()
    ]
    for names, at in (
        *found,
        *_named_loads(geometry, reference, loads),
        *_t_stress(geometry, reference),
    ):
        G, error = (
            (at.G.tolist(), [] if at.error is None else at.error.tolist()) if at else ([], [])
        )
        values |= zip_longest(names, G[: len(names)])
        errors |= zip_longest((f"{name}_error" for name in names), error[: len(names)])
    ratios = geometry.to_dict()
    first = {name: ratios[name] for name in ("crack", "side", "ri_t", "a_c", "a_t")}
    first |= dict(geometry.parameters) | ({"length": geometry.length} if geometry.length else {})
    coefficients: Row = {}
    if is_surface:
        first |= {name: values[name] for name in ("Y0", "Y1", "F0", "F1")}
        for point, letter in zip(COLUMNS, "AB", strict=True):
            at = reference.points.get(point)
            M = universal(point, at.G, np.array(geometry.a_c)).M.tolist() if at else [None] * 3
            coefficients |= {f"M{k}{letter}": m for k, m in enumerate(M, 1)}
    else:
        first |= {"shape": geometry.shape, **geometry.sizes}
    return first | values | errors | coefficients | {"nu": geometry.nu, **format_cells(geometry)}


def _named_loads(
    geometry: Geometry, reference: Reference, loads: Sequence[str]
) -> Iterator[tuple[list[str], PointValues]]:
    """The column and the values of each named load that the source has for this crack."""
    for load, columns in load_columns(geometry, loads).items() if reference.named_load else ():
        assert reference.named_load is not None
        with suppress(InputError):  # Another of the source's cracks has this load.
            for key, angle in reference.angles.items():
                G, error = reference.named_load(load, angle)
                yield [columns[key]], PointValues(np.ravel(G), np.ravel(error))


def _t_stress(geometry: Geometry, reference: Reference) -> Iterator[tuple[list[str], PointValues]]:
    """V11 and V33 at the named points within the body, or else halfway along the front."""
    angles = {k: angle for k, angle in reference.angles.items() if not is_free(geometry, angle)}
    for key, angle in (angles or {"middle": sum(geometry.outline.span()) / 2}).items():
        with suppress(InputError):  # Its saved cases were solved without the T-stress.
            if found := reference.t_stress and reference.t_stress(angle):
                for name, V, error in zip(("V11", "V33"), found.V, found.error, strict=True):
                    yield [f"{name}_{n}_{key}" for n in range(len(V))], PointValues(V, error)


def _api_rows(geometry: Geometry, reference: Reference) -> Iterator[Row]:
    first: Row = {"t/Ri": 1 / geometry.ri_t if geometry.ri_t else 0.0}
    first |= {SYMBOLS[name]: size for name, size in geometry.sizes.items() if size}
    further = {**dict(geometry.parameters), "length": geometry.length}
    further |= {"nu": geometry.nu} if geometry.nu != Geometry.nu else {}
    first |= {SYMBOLS[name]: value for name, value in further.items() if value is not None}
    first |= {name: v for name, v in format_cells(geometry).items() if name.startswith("part")}
    is_surface = geometry.shape == Geometry.shape and geometry.arc is None
    places = {
        key: reference.angles.get(key) for key in geometry.outline.keys if key in reference.points
    }
    along = is_surface and not geometry.is_long
    G, errors = _api_values(geometry, reference, list(_API_ANGLES if along else places.values()))
    if along:
        A = _polynomial(_API_ANGLES / 90, G)
        errors = errors + np.abs(np.polynomial.polynomial.polyval(_API_ANGLES / 90, A).T - G)
        columns = {f"A{k}": terms for k, terms in enumerate(A)}
    elif is_surface:
        cells = {f"G{n}": float(value) for n, value in enumerate(G[0])}
        yield first | cells | {"error": float(errors.max())}
        return
    else:
        columns = dict(zip(places, G, strict=True))
    for n, error in enumerate(errors.max(axis=0).tolist()):
        cells = {name: float(column[n]) for name, column in columns.items()}
        yield first | {"Gi": f"G{n}"} | cells | {"error": error}


def _api_values(geometry: Geometry, reference: Reference, places: list[float | None]) -> Array:
    """Return G and its error as [2, place, n], with pipe bending if every place has it."""
    at = [reference.points[AREA] if place is None else reference.at(place) for place in places]
    found = np.array(
        [[values.G for values in at], [np.nan * v.G if v.error is None else v.error for v in at]]
    )
    has_it = all(v.bending or (not geometry.is_long and has_all_moments(v)) for v in at)
    if not (geometry.component.takes_pipe_bending and has_it):
        return found
    flaw = Flaw.of(geometry)
    loads = _API_BENDING[: 2 - geometry.is_long]  # On a 360-degree crack, G6 is G5 rotated.
    bent = [
        [respond(place, TRUE.name, reference, flaw, load) for load in loads] for place in places
    ]
    more = [[[r.value for r in row] for row in bent], [[r.error for r in row] for row in bent]]
    return np.concatenate([found, np.array(more, dtype=float)], axis=-1)


def _polynomial(beta: Array, G: Array) -> Array:
    """Fit by least squares the polynomials [power, n] in beta that are exact at both ends."""
    line = np.zeros((_API_DEGREE + 1, G.shape[1]))
    line[0], line[1] = G[0], G[-1] - G[0]
    powers = np.vander(beta, _API_DEGREE + 1, increasing=True)
    bubbles = (np.eye(_API_DEGREE + 1) - np.eye(_API_DEGREE + 1, k=-1))[:, 1:-1]  # b^k - b^(k+1)
    return line + bubbles @ np.linalg.lstsq(powers @ bubbles, G - powers @ line)[0]
