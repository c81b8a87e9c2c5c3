"""The ranges and the tolerance of a `femref reference`, checked before anything is solved."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from femref.meshing.general.settings import QUALITIES as GENERAL
from femref.meshing.swept.settings import QUALITIES
from femref.solving.solve import choose_mesher
from femref.study.definition import grid
from femref.study.definition.case import Options
from femref.study.definition.study import REFERENCE_TOLERANCE, Study, check_count
from femref.study.engine.manifest import Manifest
from femref.study.reference.lattice import Lattice, lattices_of
from wf.cracks.components import PARAMETERS, SYMBOLS
from wf.cracks.crack import CrackType
from wf.cracks.geometry import KEYS, Geometry
from wf.errors import InputError, finite, positive
from wf.sources.cladding import check_one_side
from wf.sources.variables import continuous, grouped, value_of, values_at, varying

TIERS = (
    (0.005, "standard", 0.003),
    (0.0025, "balanced", 0.0016),
    (0.001, "fine", 0.0006),
    (0.0005, "fine", 0.0003),
)
"""Each tolerance of the formulas, with the quality and the tolerance that its solves need."""
GENERAL_TIERS = ((0.01, "standard"), (0.0025, "fine"))
"""The same for the general mesher. Its solves have no tolerance, and all take one setting: each
refinement takes several times as long, and at a sharp toe none would meet it."""
GENERAL_TOLERANCE = 0.005
"""The default tolerance where the general mesher solves."""
_MOST_TOLERANCE = 0.1
_NARROWEST = 1e-3
"""A table serves ratios this close to a single value anyway."""


def study_of(
    crack: Mapping[str, Any],
    tolerance: float | None,
    budget: int | None,
    quality: str | None = None,
) -> Study:
    """Return the study whose cases are the corners of the ranges."""
    crack = {key: value for key, value in crack.items() if value is not None}
    if unknown := [key for key in crack if key not in KEYS]:
        raise InputError(f"{unknown[0]} is unknown; describe the crack by {', '.join(KEYS)}")
    ends = {k: _ends(k, v) if k in PARAMETERS else [v] for k, v in crack.items()}
    corners = [dict(zip(ends, v, strict=True)) for v in itertools.product(*ends.values())]
    geometries = [_corner(values) for values in corners]
    body = _one_body(geometries, ends)
    shown = (key for key in PARAMETERS if key in ends and key in body.axes)
    spans = {key: " to ".join(f"{v:g}" for v in ends[key]) for key in shown}
    ranges = ", ".join(f"{SYMBOLS[key]} {span}" for key, span in spans.items())
    title = f"Reference for {body}: {ranges}"
    study = Study(geometries=geometries, title=title, reference=True, budget=budget)
    if tolerance is None:
        tolerance = GENERAL_TOLERANCE if is_general(study) else REFERENCE_TOLERANCE
    _tier(positive("tolerance", tolerance))
    if quality is not None:
        study = replace(study, quality=quality)
        study = replace(study, degree=GENERAL[quality].degree) if is_general(study) else study
    return replace(study, fit_tolerance=tolerance)


def is_general(study: Study) -> bool:
    """Tell whether the general mesher solves any of a study's cracks."""
    return any(choose_mesher(geometry, study.mesher) == "gmsh" for geometry in study.geometries)


def _one_body(corners: Sequence[Geometry], ends: Mapping[str, Sequence[Any]]) -> CrackType:
    """The type that the corners share. A range that one set of formulas cannot span is refused."""
    body, *others = grouped(corners)
    if not others:
        return body
    for key, values in ends.items():
        if key not in body.axes and len(values) > 1 and key not in continuous(body):
            break
    else:
        key = next((k for k in ends if len(ends[k]) > 1 and PARAMETERS[k].adds_feature), "")
    if not key:
        raise InputError(
            "the crack's front has other ends or other named points in one part of this range than "
            "in another; narrow the range"
        )
    own, given = PARAMETERS[key], ":".join(f"{value:g}" for value in ends[key])
    if own.is_whole:
        raise InputError(
            f"{key} = {given} is a range, and {key} is a whole number; give one {key}, and make a "
            "reference for each value"
        )
    raise InputError(
        f"the range {key} = {given} includes {own.default:g}, which is another body and has "
        f"formulas of its own; give {key} = {own.default:g} alone, or leave it out of the range"
    )


def _ends(key: str, given: Any) -> list[float]:
    """One value, or the two ends of a pair or of `LOW:HIGH`."""
    symbol, parts = PARAMETERS[key].label, given.split(":") if isinstance(given, str) else given
    is_many = isinstance(parts, Sequence) or np.ndim(parts)
    ends = [PARAMETERS[key].read(symbol, part) for part in (parts if is_many else [parts])]
    ends = [end if end == PARAMETERS[key].default else finite(symbol, end) for end in ends]
    if len(ends) not in (1, 2):
        raise InputError(f"{symbol} = {given!r:.60} must be one value or LOW:HIGH, such as 0.2:0.8")
    if len(ends) == 1:
        return ends
    low, high = ends
    if high < low:
        raise InputError(
            f"the range {symbol} = {low:g}:{high:g} is reversed; give {high:g}:{low:g}"
        )
    if high == low:
        raise InputError(
            f"the range {symbol} = {low:g}:{high:g} is empty; give {low:g} alone, or widen it"
        )
    if key == "a_c" and low == 0:
        raise InputError(
            f"the range a/c = 0:{high:g} starts at the long crack, which has formulas of its own; "
            "give a/c = 0 alone, or start above it, such as at 0.05"
        )
    return ends


def _corner(values: Mapping[str, Any]) -> Geometry:
    try:
        return grid.possible(**{k: v for k, v in values.items() if v != math.inf})
    except InputError as error:
        place = ", ".join(f"{SYMBOLS[k]} {v:g}" for k, v in values.items() if k in PARAMETERS)
        raise InputError(f"at {place}: {error}" if place else str(error)) from None


def settle(study: Study, earlier: Manifest | None = None, folder: Path | None = None) -> Study:
    """Return the study on full grids that include the folder's earlier rows, with its options."""
    if study.skipped:
        raise InputError(f"a reference needs its whole range, and cannot have {study.skipped[0]}")
    asked = lattices_of(study.geometries)
    for lattice in asked:
        _check(lattice)
    before = earlier.geometries() if earlier else ()
    for geometry in before:
        if not any(_holds(lattice, geometry) for lattice in asked):
            raise InputError(
                f"{folder} holds {geometry}, which is outside this range and would be dropped; "
                "widen the range, or choose another --out"
            )
    lattices = lattices_of([*study.geometries, *before])
    check_count(sum(lattice.size for lattice in lattices))
    options = _options(study, earlier.study if earlier else None)
    geometries = [geometry for lattice in lattices for geometry in lattice.geometries()]
    return replace(study, geometries=geometries, fit="minimax", **asdict(options))


def _check(lattice: Lattice) -> None:
    if lattice.sample.front:
        raise InputError("a front of points has no range; leave out the front, or the reference")
    if not lattice.varied:
        raise InputError(
            f"a reference needs a range, and {lattice.sample} is one crack; give a ratio as "
            "LOW:HIGH, such as a/t = 0.2:0.8, or use femref solve"
        )
    ratios = values_at(lattice.corners(), lattice.body.axes)
    check_one_side(lattice.body, ratios, "make a reference for each side, and keep clear of it")
    for axis in lattice.varied:
        low, high = lattice.levels[axis][0], lattice.levels[axis][-1]
        if high < low + abs(low) * _NARROWEST:
            raise InputError(
                f"the range {SYMBOLS[axis]} = {low:.9g}:{high:.9g} is all but empty; give one "
                f"value, which serves within {_NARROWEST:.1%}, or widen it"
            )


def _holds(lattice: Lattice, geometry: Geometry) -> bool:
    return varying(CrackType.solved(geometry), lattice.body.varied) == lattice.body and all(
        levels[0] <= value_of(geometry, axis) <= levels[-1]
        for axis, levels in lattice.levels.items()
    )


def _tier(tolerance: float) -> tuple[str, float]:
    if tolerance > _MOST_TOLERANCE:
        raise InputError(
            f"tolerance = {tolerance:g} is above the limit of {_MOST_TOLERANCE:g}; it is a "
            "fraction, so 0.0025 means 0.25%"
        )
    for least, quality, of_solves in TIERS:
        if tolerance >= least:
            return quality, of_solves
    raise InputError(
        f"tolerance = {tolerance:g} is below the limit of {least:g}: no quality solves accurately "
        f"enough to validate it; give {least:g} or more"
    )


def _options(study: Study, earlier: Study | None) -> Options:
    """Options as fine as the tolerance needs. The folder's earlier ones are kept if they are."""
    (quality, tolerance), rank = _tier(study.fit_tolerance), list(QUALITIES).index
    if is_general(study):
        return _general_options(study, earlier)
    needed = replace(
        _options_of(study),
        quality=max(quality, study.quality, key=rank),
        tolerance=min(tolerance, study.tolerance or tolerance),
        weight_function=True,
    )
    if earlier is None or not earlier.tolerance:
        return needed
    stored = _options_of(earlier)
    is_fine = rank(stored.quality) >= rank(needed.quality) and earlier.tolerance <= tolerance
    is_alike = replace(stored, quality=needed.quality, tolerance=needed.tolerance) == needed
    return stored if is_fine and is_alike else needed


def _general_options(study: Study, earlier: Study | None) -> Options:
    """One setting of the general mesher for all the solves. A study that gives its degree keeps
    it."""
    options = replace(_options_of(study), weight_function=True)
    qualities = [quality for least, quality in GENERAL_TIERS if study.fit_tolerance >= least]
    if not qualities:
        least = GENERAL_TIERS[-1][0]
        raise InputError(
            f"tolerance = {study.fit_tolerance:g} is below the limit of {least:g} for the general "
            f"mesher, which these cracks need; give {least:g} or more"
        )
    if study.degree:
        return options
    stored = [earlier.quality] if earlier and earlier.reference else []
    quality = max(qualities[0], study.quality, *stored, key=list(QUALITIES).index)
    return replace(options, quality=quality, degree=GENERAL[quality].degree)


def _options_of(study: Study) -> Options:
    return Options(**{field.name: getattr(study, field.name) for field in fields(Options)})
