"""The warnings of a finished solution: where its methods disagree, or its error is large."""

import numpy as np
from numpy.typing import ArrayLike

from femref.meshing.swept.body import ligament_over_a
from femref.meshing.swept.settings import THIN
from femref.solving.analysis import BENDING, Analysis
from wf.cracks.frame import Z
from wf.cracks.geometry import Geometry
from wf.cracks.irregular import Irregular, loses_dents
from wf.cracks.measured import FAR_OFF
from wf.cracks.traced import Traced
from wf.numerics import Array
from wf.solution.front import NEARLY_CLOSED_NOTE, ContactNote, free_ends, least_opening
from wf.solution.solution import Solution

AGREEMENT = {"draft": 0.03, "standard": 0.01, "balanced": 0.01, "fine": 0.01}
"""The largest relative difference between the two methods that passes, for G0 and G1 at A."""
ALONG_FRONT = 0.03
"""The largest difference in G0 between the ends of the front that passes, over the largest G0."""
LARGE_ERROR = {"draft": 0.03, "standard": 0.0075, "balanced": 0.005, "fine": 0.003}
"""A relative error estimate of G0 at A beyond this is warned of."""
LARGE_ERROR_AT_SURFACE = 0.02
"""A measured front's relative error estimate of G0 at B beyond this is warned of."""
UNDERCUT = 0.35
"""Radians. A front that undercuts the surface by more has an unbounded K there, for any nu."""
LEAST_OVERLAP = 1e-3
"""If a smaller fraction of the crack's area closes, that is within the error of the opening."""
ROUGH = 0.02
"""A pressure of a larger `MeshedFace.roughness` is warned of. A step, or a narrow band across the
front, has more than this, and an error of 1% to 4% of G0 that is many times its estimate."""
THICK_PIPE = 1
"""The Ri/t under which the estimates of `standard` miss a deep axial crack's error."""
NEAREST_DEGREES = 2
"""`FRONT_LIMITS` hold from this angle inside a free surface. A through crack's wall counts as
90."""
LEAST_G0 = 0.25
"""Errors are taken relative to G0, but to at least this fraction of the front's largest G0."""


def accuracy_warnings(solution: Solution, quality: str, front_limit: float) -> list[str]:
    """Check a solution against its second method, and its error estimate against the quality."""
    shape = solution.geometry.outline
    point = next(iter(shape.points))
    # Tetrahedra scatter the opening more than a spider web does.
    agreement = max(AGREEMENT[quality], 0.02 * ("mesher" in solution.provenance))
    notes = _disagreement(solution, point, agreement) + _large_error(solution, point, quality)
    if isinstance(shape, Traced | Irregular):
        notes += _measured(solution, shape)
    if shape.is_long:
        return notes
    if quality == "standard" and "mesher" not in solution.provenance:
        notes += _deep_in_thick_pipe(solution.geometry)
    return notes + _large_error_along_front(solution, quality, front_limit) + _along_front(solution)


def front_error(solution: Solution) -> tuple[float, float]:
    """The largest estimated error of G0 to G4 over G0, and its angle. A part's own loads count too.

    Both are 0 on a built-in front that meets no free surface.
    """
    geometry = solution.geometry
    if geometry.is_long or not (any(geometry.free_ends) or geometry.part):
        return 0.0, 0.0
    angles = _inner_angles(geometry)
    G0 = np.abs(solution.G(angles)[:, 0])
    errors = solution.error(angles).max(axis=1) / np.maximum(G0, LEAST_G0 * G0.max())
    errors = np.maximum(errors, load_errors(solution, angles))
    return float(errors.max()), float(angles[errors.argmax()])


def load_errors(solution: Solution, angles: ArrayLike) -> Array:
    """At each angle, the largest error estimate of a load on the body, over that load's largest
    K."""
    errors = [np.zeros(np.shape(angles))]
    for name, least in solution.provenance.get("least_G", {}).items():
        modes = [solution.loads[name], *solution.shear.get(name, ())]
        size = np.linalg.norm([mode.at(modes[0].values.angles) for mode in modes], axis=0).max()
        errors += [mode.error_at(angles)[:, 0] / max(size, least, 1e-300) for mode in modes]
    return np.max(errors, axis=0)


def _inner_angles(geometry: Geometry) -> Array:
    """Angles all along a front, but for the `NEAREST_DEGREES` at a free surface."""
    shape = geometry.outline
    (low, high), (first, last) = shape.span(), geometry.free_ends
    skipped = min(NEAREST_DEGREES * (high - low) / 90, NEAREST_DEGREES)
    return np.linspace(low + skipped * (first or not geometry.arc), high - skipped * last, 353)


def correlation_warnings(analysis: Analysis) -> list[str]:
    """Warn of each load on the body for which the two methods disagree."""
    notes = []
    for name, correlated in analysis.correlated_loads.items():
        angles = np.linspace(*analysis.geometry.outline.span(), 19)[1:-1]
        modes = [G.at(angles) for G in (analysis.loads[name], *analysis.shear.get(name, ()))]
        size = max(np.abs(modes).max(), analysis.least_G[name], 1e-300)
        apart = np.abs(correlated.at(angles) - modes[0])[:, 0] / size
        if not apart.max() <= ALONG_FRONT:
            notes.append(
                f"under the load {name!r} the two methods differ by {apart.max():.1%} of the "
                f"largest K at {angles[apart.argmax()]:.4g} degrees; solve again at a higher "
                "quality"
            )
    return notes


def roughness_warnings(roughness: dict[str, float]) -> list[str]:
    """Warn of each pressure that the elements on the crack's face do not resolve."""
    return [
        f"the load {name!r} varies too quickly for this mesh, whose elements miss {missed:.0%} of "
        "it. Its G can be off by a few per cent of the G of its peak value as a uniform pressure, "
        "which is more than its estimate; compare it with a solve with --refine 2"
        for name, missed in roughness.items()
        if missed > ROUGH
    ]


def overlap_warnings(overlap: float) -> list[str]:
    """Warn if a uniform pressure closes more than a negligible fraction `overlap` of the crack."""
    if overlap < LEAST_OVERLAP:
        return []
    return [
        f"a uniform pressure bends this body so that the faces would touch over {overlap:.1%} of "
        "the crack. The model lets them pass through each other, so the values hold only for "
        "loads that keep it open"
    ]


def _disagreement(solution: Solution, point: str, limit: float) -> list[str]:
    shape = solution.geometry.outline
    if shape.points[point] in free_ends(solution.geometry):
        limit = AGREEMENT["draft"]  # At a free surface the two methods measure different things.
    G = solution.named(point)[:2]
    least = 0.5 * abs(G[0]) if solution.geometry.arc else 0  # G1 vanishes where x does on an arc.
    differences = np.abs(solution.displacement.named(point)[:2] - G) / np.maximum(abs(G), least)
    return [
        f"displacement correlation differs from the energy method by {difference:.1%} for G{n} at "
        f"{_label(solution, point)}, which is over {limit:.0%}; solve again at a higher quality"
        for n, difference in enumerate(differences)
        if not difference <= limit
    ]


def _large_error(solution: Solution, point: str, quality: str) -> list[str]:
    relative = solution.named_error(point)[0] / abs(solution.named(point)[0])
    is_free = solution.geometry.outline.points[point] in free_ends(solution.geometry)
    if relative <= LARGE_ERROR[quality] * (1 + (is_free and "mesher" in solution.provenance)):
        return []
    return [
        f"the estimated error of G0 at {_label(solution, point)} is {relative:.1%}, which is large "
        f"for {quality}; solve again at a higher quality, or with --tolerance"
    ]


def _deep_in_thick_pipe(geometry: Geometry) -> list[str]:
    is_axial = geometry.component.is_curved and geometry.component.length_axis == Z
    is_thick = geometry.ri_t is not None and geometry.ri_t < THICK_PIPE
    if not (is_axial and is_thick and any(geometry.free_ends) and ligament_over_a(geometry) < THIN):
        return []
    return [
        "for so deep an axial crack in so thick a pipe, the error at standard can exceed 0.3% of "
        "G0 between the named points, and several times its estimate; solve again at fine"
    ]


def _large_error_along_front(solution: Solution, quality: str, limit: float) -> list[str]:
    (error, angle), size = front_error(solution), "K" if solution.geometry.part else "G0"
    if error <= limit:
        return []
    return [
        f"the estimated error reaches {error:.2%} of {size} at "
        f"{solution.geometry.outline.place(angle)}, which is large for {quality}; allow for it, or "
        "solve again with --refine"
    ]


def _along_front(solution: Solution) -> list[str]:
    shape, notes = solution.geometry.outline, []
    angles = np.linspace(*shape.span(), 19)
    G0 = solution.G(angles)[:, 0]
    apart = np.abs(solution.displacement.at(angles)[:, 0] - G0)[1:-1] / np.abs(G0).max()
    if not apart.max() <= ALONG_FRONT:
        notes.append(
            f"the two methods differ by {apart.max():.1%} of the largest G0 at "
            f"{shape.place(angles[1 + apart.argmax()])}; solve again at a higher quality"
        )
    return notes + [ContactNote(note) for note in _contact(solution, angles)]


def _contact(solution: Solution, angles: Array) -> list[str]:
    """Say where a uniform pressure or the pipe's bending closes the crack."""
    shape, G0, notes = solution.geometry.outline, solution.G(angles)[:, 0], []
    if G0.min() < 0:
        notes.append(
            f"G0 is negative at {shape.place(angles[G0.argmin()])}: a uniform pressure bends this "
            "body so that the faces touch there, which the model ignores"
        )
    at_surface = [at for name, at in shape.points.items() if name.startswith("surface")]
    if any(abs(solution.G(at)[0, 0]) < least_opening(shape.a_c, at) for at in at_surface):
        notes.append(NEARLY_CLOSED_NOTE)
    if shape.cuts_wall and (bent := solution.loads.get(BENDING)) and bent.at(angles).min() < 0:
        notes.append(
            f"G under bending is negative at {shape.place(angles[bent.at(angles).argmin()])}: the "
            "faces would touch there, unless another load holds them open"
        )
    return notes


def _measured(solution: Solution, shape: Traced | Irregular) -> list[str]:
    ends, notes = free_ends(solution.geometry), []
    relative = np.max(solution.error(ends)[:, 0] / np.abs(solution.G(ends)[:, 0]))
    if shape.distance > FAR_OFF * min(shape.a, shape.c):
        notes.append(
            f"the smooth front that is solved lies up to {shape.distance:.2g} t from the points, "
            "so the values are those of another shape; give more points, or round a sharp corner"
        )
    elif isinstance(shape, Traced) and loses_dents(solution.geometry.front or ()):
        notes.append(
            f"the convex front that is solved leaves out dents of up to {shape.distance:.2g} t, in "
            "which K is higher; to keep them, give the whole front from surface to surface"
        )
    if shape.slant < -UNDERCUT:
        notes.append(
            f"the front undercuts the surface by {-np.degrees(shape.slant):.0f} degrees, so K "
            "rises steeply towards B, and the value at B is only that of a fit; read K from "
            f"{NEAREST_DEGREES} degrees inside, with --angles"
        )
    elif relative > LARGE_ERROR_AT_SURFACE:
        notes.append(
            f"the estimated error of G0 at B is {relative:.1%}: the fit that defines it does not "
            "suit a front with a tight corner, or one that undercuts the surface; read K inside, "
            "with --angles"
        )
    return notes + (_unlike_front(solution, ends) if isinstance(shape, Irregular) else [])


def _unlike_front(solution: Solution, ends: list[float]) -> list[str]:
    """Warn where the fit that defines G at a surface is led astray by the bends of the front."""
    for end in ends:
        fitted, *beside = solution.G(np.abs(end - np.array([0, 0.25, 1, 2, 5])))[:, 0]
        if not (1 - ALONG_FRONT) * min(beside) <= fitted <= (1 + ALONG_FRONT) * max(beside):
            return [
                f"the fit that defines G0 at {end:g} degrees gives {fitted:.3g}, but G0 is from "
                f"{min(beside):.3g} to {max(beside):.3g} within 5 degrees of there; read K inside, "
                "with --angles"
            ]
    return []


def _label(solution: Solution, point: str) -> str:
    label = solution.geometry.outline.labels[point]
    return label if label != point else f"the {point} point"
