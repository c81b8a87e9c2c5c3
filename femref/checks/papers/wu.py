"""The formulas in the appendix of Wu and others, and the cracks of their figures."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import wf
from femref.checks.papers.recipes import (
    NEGATIVE_K,
    Paper,
    Recipe,
    beside,
    flaw_of,
    keys_of,
    unit_of,
)
from femref.checks.papers.tables import Entry
from femref.parts.model import Model
from femref.study import Results, Study
from wf.numerics import Array, FaceContactWarning
from wf.solution.front import SURFACE_NOTE
from wf.sources.papers.wu import PAPER

WIDTH = 20.0
"""From the centre of the notch or the hole to the strip's far edge, over the radius."""
_DEPTHS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 4.0)
_ANGLES = (0, 22.5, 45, 67.5, 90, 112.5, 135, 157.5, 180)
_FIELDS: dict[float, dict[str, Callable[[Array, Array], Array]]] = {
    1: {"z/c": lambda x, z: z, "(z/c)(x/a)": lambda x, z: x * z},
    0.5: {"x/a": lambda x, z: x},
}
"""Figure 17's stresses as functions of x/a and z/c, by a/c. The paper's x and y are z and x."""
_ONLY_PLOTTED = "The paper only plots its values."


def _slab(gmsh: Any, thickness: float) -> None:
    """Build a strip with a quarter circle of unit radius cut from its corner at the origin."""
    occ = gmsh.model.occ
    strip = occ.addBox(0, 0, 0, WIDTH, 2 * WIDTH, thickness)
    occ.cut([(3, strip)], [(3, occ.addCylinder(0, 0, -thickness, 0, 0, 3 * thickness, 1))])


def notched_strip(a_r: float, is_hole: bool) -> Model:
    """Model a strip in plane strain under a unit tension, with a crack at a notch or two at a hole.

    It is a slab between two planes of symmetry, as thick as the crack is deep. The front is the tip
    of an ellipse with c = 100 a, which within the slab is straight to 0.005% of a.
    """
    middle, z = WIDTH / 2, a_r / 2
    symmetry = [[middle, 0, z], [middle, WIDTH, 0], [middle, WIDTH, a_r]]
    crack = {"centre": [1, 0, 0], "depth": [1, 0, 0], "along": [0, 0, 1], "a": a_r, "c": 100 * a_r}
    return Model(
        name="hole" if is_hole else "notch",
        body=_slab,
        parameters={"thickness": a_r},
        cracks=[crack],
        loads=[{"name": "tension", "faces": [[middle, 2 * WIDTH, z]], "pressure": -1}],
        symmetry=symmetry + [[0, WIDTH, z]] * is_hole,
    )


def _notch_study(is_hole: bool) -> Study:
    title = f"Wu and others: {'cracks at a hole' if is_hole else 'a crack at an edge notch'}"
    parameters = {"a_r": _DEPTHS, "is_hole": [is_hole]}
    return Study(title=title, model=notched_strip, parameters=parameters, weight_function=False)


def wu_notch() -> Study:
    """Return the study of Figure 4."""
    return _notch_study(is_hole=False)


def wu_hole() -> Study:
    """Return the study of Figure 5."""
    return _notch_study(is_hole=True)


def _notch(crack: str, source: str, results: Results) -> Iterator[Entry]:
    """Compare with the method of Figure 3, which adds the notch's radius to the crack."""
    for solution in results.solutions():
        g, tension = solution.geometry, solution.loads["tension"]
        assert g.part is not None
        a = dict(g.part.parameters)["a_r"]
        flaw = wf.Flaw(crack=crack, a=1 + a, c=math.inf, t=WIDTH)
        with warnings.catch_warnings(action="ignore", category=wf.AccuracyWarning):
            K = wf.sif(flaw, wf.Notch(1, 1), wf.published(source), method="universal").K_deepest
        assert K is not None
        ours = (float(at(90)[0, 0] / math.sqrt(g.Q)) for at in (tension.at, tension.error_at))
        paper = K / (flaw.units.K_factor * math.sqrt(math.pi * a))
        yield Entry({"a/r": a}, "Y", next(ours), next(ours), float(paper))


def _fields(results: Results) -> Iterator[Entry]:
    source = results.table()
    for g in results.study.geometries:
        flaw = flaw_of(g)
        for name, field in _FIELDS[g.a_c].items():
            load = partial(_in_wall, field, g)
            with warnings.catch_warnings(action="ignore", category=FaceContactWarning):
                result = wf.sif(flaw, load, source, angles=_ANGLES)
            assert result.K_front is not None and result.error_front is not None
            unit = unit_of(flaw) * math.sqrt(g.Q)
            for angle, K, error in zip(_ANGLES, result.K_front, result.error_front, strict=True):
                keys = {**keys_of(g, "a_c", "a_t"), "stress": name, "angle": angle}
                yield Entry(keys, "Y", float(K / unit), float(error / unit))


def _in_wall(field: Callable[[Array, Array], Array], g: wf.Geometry, x: Array, z: Array) -> Array:
    return field(x / g.a_t, z / g.c_t)


_NOTCH_NOTE = (
    "a counts from the root, and r is the radius. 'paper' is the method of Figure 3: the weight "
    "function of equations {} for a crack of a + r, under Kirsch's stress beyond the root. The "
    "paper only plots its values, so the strip's width of {:g} r is femref's choice."
)
WU = Paper(
    PAPER,
    {
        "centre": Recipe(
            "G of a centre crack in a strip, beside equations A1 to A3",
            "wu-strip",
            beside("wu-centre", "embedded", "a_t"),
        ),
        "edge": Recipe(
            "G of an edge crack in a strip, beside equations A4 to A6",
            "wu-strip",
            beside("wu-edge", "plate", "a_t"),
        ),
        "surface": Recipe(
            "G of a surface crack in a plate, beside equations A7 to A48",
            "wu-plate",
            beside("wu-surface", "plate", "a_c", "a_t"),
            ("The paper's falling load 1 - x/a and its Q are converted to femref's.", SURFACE_NOTE),
        ),
        "notch": Recipe(
            "K / (S sqrt(pi a)) of a crack at a semicircular edge notch, as in Figure 4",
            wu_notch,
            partial(_notch, "plate", "wu-edge"),
            (_NOTCH_NOTE.format("A4 to A6", WIDTH),),
        ),
        "hole": Recipe(
            "K / (S sqrt(pi a)) of two cracks at a central hole, as in Figure 5",
            wu_hole,
            partial(_notch, "embedded", "wu-centre"),
            (
                _NOTCH_NOTE.format("A1 to A3", 2 * WIDTH),
                "The twin of which the solves warn is the second crack, and is meant.",
            ),
        ),
        "double-edge": Recipe(
            "G of two edge cracks in a strip, as in Figure 11",
            "wu-strip",
            beside(None, "pair", "a_t"),
            (_ONLY_PLOTTED,),
        ),
        "pair": Recipe(
            "G of two opposite surface cracks, as in Figure 14",
            "wu-pair",
            beside(None, "pair", "a_c", "a_t"),
            (_ONLY_PLOTTED, SURFACE_NOTE),
        ),
        "fields": Recipe(
            "K / (s sqrt(pi a)) along a surface crack under the stresses of Figure 17",
            "wu-fields",
            _fields,
            (
                _ONLY_PLOTTED,
                "The angle is 0 at z = c.",
                NEGATIVE_K,
                SURFACE_NOTE,
            ),
        ),
    },
)
