"""Storing the fits of a tensor grid's families in the atlas's format 2, which is one file.

That format fixes the cube on which the series are, and holds their coefficients as dense arrays
[a/c, a/t, curvature, ...]. Its arrays are listed in docs/reference/file-formats.md.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebgrid3d, chebpts2

from femref.atlas.fitting import Arrays, FamilyFit
from femref.atlas.tensor_grid import TensorGrid
from femref.solving.results import REVISION, versions
from wf.numerics import Array
from wf.sources.atlas.places import POWERS
from wf.sources.atlas.tensor.sheets import FORMAT, array_name

_FRONT_POINTS = chebpts2(13)
_FRONT_ANGLES = np.clip(6 * (94 / 6) ** ((_FRONT_POINTS + 1) / 2) - 4, 2, 90)
"""The format's series along the front is in log(phi + 4), for phi from 2 to 90 degrees."""
_ERROR_POINTS = chebpts2(9)
"""The coordinates of a/c and a/t at which the error estimates are stored."""


def about(grid: TensorGrid, quality: str) -> np.ndarray:
    """Return the file's metadata."""
    keys = {"format": FORMAT, "quality": quality, "revision": REVISION, "versions": versions()}
    return np.array(json.dumps(keys | {"grid": asdict(grid)}))


def arrays(fit: FamilyFit, counts: Sequence[int]) -> Arrays:
    """Return the arrays of one family, fitted to a tensor grid with `counts` terms an axis."""
    stored, places = fit.arrays() | fit.error_arrays(None), fit.places

    def dense(terms: str, coefficients: Array, sizes: Sequence[int] = counts) -> Array:
        found = np.zeros((*sizes, coefficients.shape[1]))
        found[tuple(stored[f"{terms}-terms"].T)] = coefficients
        missing = (0,) * places.body.is_long + (2,) * (not places.body.side)
        found = np.expand_dims(found, missing)
        found[:, :, 1::2] *= -1  # The format has the plate at -1, and the family's cube at 1.
        return found

    amplitudes, found = dense("amounts", stored["amounts"]), {"size": dense("size", stored["size"])}
    for k, point in enumerate(places.keys):
        found[f"{point}-moments"] = moments = amplitudes @ stored["moments"][:, k]
        found[point] = G = moments[..., :POWERS] @ places.to_powers
        logs = dense("error", stored["moments-error"][:, k], stored["error-terms"].max(axis=0) + 1)
        tails = tail(G) + tail(found["size"]) * np.abs(_sampled(G))
        # The format has one error estimate for all curvatures.
        found[f"{point}-error"] = np.max(np.exp(_sampled(logs)) + tails, axis=2)
    if not places.body.is_long:
        G = stored["moments"][:, len(places.keys) :, :POWERS] @ places.to_powers
        at_angles = [places.weights(angle) for angle in _FRONT_ANGLES]
        weights = chebfit(_FRONT_POINTS, at_angles, len(_FRONT_POINTS) - 1)
        found["front"] = np.tensordot(amplitudes, (weights @ G).mT, 1)
    return {array_name(places.body, name): part.astype("f4") for name, part in found.items()}


def tail(coefficients: Array) -> Array:
    """Estimate what a dense series leaves out, from its last two terms along each axis.

    The nodes of a tensor grid cannot show the higher terms, so leave-one-out errors miss those.
    """
    found = np.zeros_like(_sampled(coefficients))
    for axis in np.flatnonzero(np.array(coefficients.shape[:3]) > 1):
        last, before = (np.abs(_sampled(np.take(coefficients, [k], axis))) for k in (-1, -2))
        found += last + 0.3 * before
    return found


def _sampled(coefficients: Array) -> Array:
    """Sum a dense series at the `_ERROR_POINTS` of each axis."""
    u = _ERROR_POINTS
    return np.moveaxis(np.asarray(chebgrid3d(u, u, u, coefficients), dtype=float), 0, -1)
