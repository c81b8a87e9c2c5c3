"""K on a symmetric, convex surface front by the swept mesher, which is several times as fast.

That mesher takes only the curves of `wf.cracks.traced`, which have few terms. The front departs
slightly from the nearest of them, and Rice's first-order formula (see `stepping`) adds what that
departure does to K. A ripple that the curve lacks therefore decays as it would on the true front.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from femref.growth.body import CrackedBody, SolvedFronts
from femref.growth.front import Front
from femref.meshing.swept.settings import choose_settings
from femref.solving.analysis import Request
from femref.solving.solve import choose_mesher, settings_for, solve_swept
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.cracks.traced import Traced, check_points
from wf.errors import ComputationError, InputError
from wf.numerics import Array

LARGEST_CORRECTION = 0.01
"""The swept mesher serves while the departure changes a uniform K by at most this fraction. On
rippled fronts the two meshers then agree to 0.3%, and they differ by 1.2% where it is 0.06."""
ERROR_OF_CORRECTION = 0.2
"""The fraction of that change which is added to the error estimate."""


def swept_fronts(
    wall: CrackedBody, first: Geometry, fronts: Sequence[Front]
) -> SolvedFronts | None:
    """Solve the fronts in the wall of the `first` crack. None means that they cannot be swept."""
    front = fronts[0]
    is_half = len(fronts) == 1 and wall.is_mirrored and front.ends == (True, False)
    if not is_half or front.opens != ("near",) or any(own.named(wall.flaw) for own in wall.loads):
        return None
    try:
        return _solved(wall, first, front)
    except (ComputationError, InputError):
        return None


def _solved(wall: CrackedBody, first: Geometry, front: Front) -> SolvedFronts | None:
    points = wall.in_wall(front.points)
    if wall.is_opposite(front.points[-1]):
        return None
    body = {k: v for k, v in first.to_dict().items() if k not in (*first.sizes, "shape", "gap")}
    body["front"] = check_points(points)
    geometry = Geometry(**body)
    curve = geometry.outline
    assert isinstance(curve, Traced)
    if check_range(geometry):
        return None
    choose_mesher(geometry, "swept")
    phi = np.arctan2(*(points / [curve.a, curve.c]).T).clip(0, np.pi / 2)
    ahead = np.sum((front.points - wall.in_plane(curve.point(phi))) * front.normals, axis=1)
    wavenumbers = front.wavenumbers()
    if np.abs(wavenumbers @ ahead).max() / 2 > LARGEST_CORRECTION:
        return None
    K, error = _on_curve(wall, front, geometry, np.degrees(phi))
    change = (ahead * (K @ wavenumbers.T) - (K * ahead) @ wavenumbers.T) / 2
    error += ERROR_OF_CORRECTION * front.blurred(np.abs(change))
    return SolvedFronts(front.points[1:], (K + change)[None, :, 1:], error[:, 1:], "swept")


def _on_curve(
    wall: CrackedBody, front: Front, geometry: Geometry, angles: Array
) -> tuple[Array, Array]:
    """K [load, angle] and its error on a geometry's own front."""
    curve = geometry.outline

    def pressure(number: int, x: Array, z: Array) -> Array:
        return wall.pressures([front], curve.a * x, curve.c * z)[..., number]

    request = Request({str(k): partial(pressure, k) for k in range(len(wall.loads))})
    settings = settings_for(geometry, choose_settings(wall.quality), t_stress=False)
    (solution,) = solve_swept(geometry, settings, request, wall.threads)
    loads = [solution.loads[name] for name in request.loads]
    scale = curve.normaliser * np.sqrt(float(wall.flaw.t)) * wall.flaw.units.K_factor
    G = np.hstack([own.at(angles) for own in loads])
    error = np.hstack([own.error_at(angles) for own in loads])
    return scale * G.T, scale * error.T
