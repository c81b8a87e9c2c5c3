"""Tables for any Ri/t, from the atlas: `wf table`."""

from collections.abc import Iterable, Iterator

import numpy as np

from wf.cracks.bodies import body_type
from wf.cracks.geometry import Geometry
from wf.errors import InputError
from wf.numerics import Array
from wf.sources.atlas.source import open_atlas
from wf.sources.atlas.tensor import coordinates
from wf.sources.table_file import FORMAT
from wf.sources.values import COLUMNS, Reference
from wf.weights.calibration import universal

LAYOUTS = ("table", "api579")
A_C = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0, 2.0)
A_T = (0.01, 0.2, 0.4, 0.6, 0.8)

Row = dict[str, object]

_API_DEGREE = 6
_API_ANGLES = np.linspace(0, 90, 37)


def table_rows(geometries: Iterable[Geometry], layout: str = "table") -> list[Row]:
    """The rows of a table of `geometries`, which must all be in the atlas.

    The layout `table` is that of a study's table.csv, with the universal weight function's M1 to
    M3 at A and B. `api579` is that of API 579-1's tables: G0 to G4 for a long crack, and otherwise
    a row for each of them, with the A0 to A6 of its polynomial in 2 phi / pi.
    """
    if layout not in LAYOUTS:
        raise InputError(f"layout = {layout!r} is unknown; choose from {', '.join(LAYOUTS)}")
    geometries = list(geometries)
    if layout == "api579" and len({(g.crack, g.side, g.is_long) for g in geometries}) > 1:
        raise InputError("a table of API 579 holds one type of crack; give a/c = 0 its own")
    rows = _study_rows if layout == "table" else _api_rows
    return [
        row
        for geometry in geometries
        for row in rows(geometry, open_atlas().reference_of(geometry))
    ]


def fits_round(crack: str, side: str | None, ri_t: float | None, c_t: float) -> bool:
    """Whether a crack is short enough for the atlas in its pipe. A bad Ri/t is refused later."""
    if (
        ri_t is None
        or not body_type(crack).crack_runs_round
        or not ri_t >= coordinates.SMALLEST_RI_T
    ):
        return True
    return coordinates.circumference_share(side, c_t, ri_t) <= coordinates.CIRCUMFERENCE


def _study_rows(geometry: Geometry, reference: Reference) -> Iterator[Row]:
    values: Row = {}
    errors: Row = {}
    coefficients: Row = {}
    for (point, names), letter in zip(COLUMNS.items(), "AB", strict=True):
        G, error, M = [None] * 5, [None] * 5, [None] * 3
        if own := reference.points.get(point):
            G, error = own.G.tolist(), np.asarray(own.error).tolist()
            M = universal(point, own.G, np.array(geometry.a_c)).M.tolist()
        values |= dict(zip(names, G, strict=True))
        errors |= {f"{name}_error": e for name, e in zip(names, error, strict=True)}
        coefficients |= {f"M{k}{letter}": m for k, m in enumerate(M, 1)}
    ratios = geometry.to_dict()
    first = {name: ratios[name] for name in ("crack", "side", "ri_t", "a_c", "a_t")}
    first |= {name: values[name] for name in ("Y0", "Y1", "F0", "F1")}
    yield first | values | errors | coefficients | {"nu": geometry.nu, "format": FORMAT}


def _api_rows(geometry: Geometry, reference: Reference) -> Iterator[Row]:
    curvature: Row = {"t/Ri": 1 / geometry.ri_t if geometry.ri_t else 0.0}
    if geometry.is_long:
        G, error = reference.deepest.G.tolist(), float(np.asarray(reference.deepest.error).max())
        yield (
            curvature | {"a/t": geometry.a_t} | {f"G{n}": G[n] for n in range(5)} | {"error": error}
        )
        return
    front = [reference.at(angle) for angle in _API_ANGLES]
    G, errors = np.array([at.G for at in front]), np.array([at.error for at in front])
    A = _polynomial(_API_ANGLES / 90, G)
    misfit = np.abs(np.polynomial.polynomial.polyval(_API_ANGLES / 90, A).T - G)
    for n in range(5):
        ratios: Row = {"a/c": geometry.a_c, "a/t": geometry.a_t, "Gi": f"G{n}"}
        terms = {f"A{k}": float(A[k, n]) for k in range(_API_DEGREE + 1)}
        yield curvature | ratios | terms | {"error": float((misfit + errors)[:, n].max())}


def _polynomial(beta: Array, G: Array) -> Array:
    """[power, n]: the least-squares polynomial that is exact at A and at B."""
    line = np.zeros((_API_DEGREE + 1, G.shape[1]))
    line[0], line[1] = G[0], G[-1] - G[0]
    powers = np.vander(beta, _API_DEGREE + 1, increasing=True)
    bubbles = (np.eye(_API_DEGREE + 1) - np.eye(_API_DEGREE + 1, k=-1))[:, 1:-1]  # b^k - b^(k+1)
    return line + bubbles @ np.linalg.lstsq(powers @ bubbles, G - powers @ line)[0]
