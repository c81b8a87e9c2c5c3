"""The `Life` of a free front, with its errors, events and warnings, from its states."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from femref.growth.body import CrackedBody
from femref.growth.front import Front
from femref.growth.limits import Conditions
from femref.growth.result import FreeLife
from femref.growth.running import State
from femref.growth.walls import Wall
from wf.growth.life.history import GrowthHistory
from wf.growth.life.limits import STOPS
from wf.growth.reporting import without_warnings
from wf.numerics import Array, warn_where

LARGE_SHEAR = 0.1
"""Modes II and III are large above this fraction of mode I. Mode II then turns a crack by 11
degrees."""
_ON_PLANE = 1e-6
_TURNS = (
    "modes II and III reach {:.2g} times mode I, so the crack would turn out of its plane; it is "
    "kept in that plane and grows by mode I alone, so the life may be too long"
)


def free_life(
    history: GrowthHistory, conditions: Conditions, states: Sequence[State], raised: State | None
) -> FreeLife:
    """Fill in an empty history from `states` that end at a stop, and give its warnings.

    After an arrest, `raised` is the last state of the growth with K raised by its error.
    """
    last, body = states[-1], conditions.body
    # A stop without a further step repeats the state before it.
    steps = [s for k, s in enumerate(states) if not k or s.event or s.age != states[k - 1].age]
    for note in dict.fromkeys(n for s in states if s.stop != "failed" for n in s.notes):
        warn_where(True, str, note)
    _warn_of_loading(conditions, steps)
    rows = [row_of(history, conditions, state) for state in steps]
    names = dict.fromkeys(name for row in rows for name in row)
    table = {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}
    history.tables = [table | {"shape": table["shape"].astype(object)}]
    end, stop, detail = conditions.enclosing(last.fronts), last.stop, ""
    if stop == "failed":
        detail = f": {last.notes[0]}"
    if history.criterion and stop != "severed":
        assessment = conditions.assessment(last.fronts, last.K)
        history.on_diagram = assessment.assessed()
        stop, detail = assessment.stop() if stop == "fracture" else (stop, detail)
    elif history.criterion:
        history.on_diagram = history.on_diagram | {"load_factor": np.zeros(1)}
    history.blocks[:, 0] = last.age, _raised_age(last, raised)
    history.a[:, 0] = end.a[0], end.a[0] + _error_of_a(conditions, steps, stop, raised)
    history.c[:], history.d[:] = end.c, np.nan if end.d is None else end.d
    history.error[:], history.shape[:] = last.step_error / (last.age or 1), end.shape_name
    history.stop[:, 0] = stop, raised.stop if raised else stop.replace("arrest", "")
    history.reason[:] = STOPS[stop] + detail
    meshers = " and ".join(dict.fromkeys(state.mesher for state in states))
    history.sources = {f"finite elements ({meshers} mesh, {body.quality} quality)": None}
    history.has_K_of_leak[:] = True
    events = [(s.event, _event_columns(conditions, s)) for s in states if s.event]
    history.events = {name: columns for name, columns in events[::-1] if name == "leak"}
    return FreeLife.of(
        history.life(),
        events=tuple(history.event(*own) for own in events),
        fronts=tuple(whole_fronts(body, state.fronts) for state in steps),
        boundary=None if isinstance(body, Wall) else _boundary(body),
    )


def _boundary(body: CrackedBody) -> Array:
    """The segments [segment, end, (x, z)] of the body's free surfaces in the crack's plane."""
    own = body.section
    ends = np.stack([own.starts, own.starts + own.chords], axis=1)[own.is_free]
    ends = body.in_wall(ends) * float(body.flaw.t)
    return np.concatenate([ends, ends * [1, -1]]) if body.is_mirrored else ends


def row_of(history: GrowthHistory, conditions: Conditions, state: State) -> dict[str, Any]:
    """A state's row of `Life.history`. K at a named point is the largest on any front."""
    body, flaw, block = conditions.body, conditions.enclosing(state.fronts), conditions.block
    row = {k: v[0] for k, v in history.ages(np.array([state.age])).items() if v is not None}
    row |= {"a": flaw.a[0], "c": flaw.c[0], "shape": flaw.shape_name}
    row |= {} if flaw.d is None else {"d": flaw.d[0]}
    x = float(body.flaw.t) * _depths(body, state.fronts)
    if body.flaw.d is not None:
        row |= {"top": max(x.min(), 0), "bottom": x.max()}
    quantities = {"K": conditions.highest(state.K)}
    if block.fatigue:
        quantities["dK"] = block.largest_range(conditions.sifs(state.K))[:, 0] / conditions.K_unit
    is_free_end = np.concatenate([front.from_free_ends(front.u) == 0 for front in state.fronts])
    points: dict[str, Any] = {"surface": is_free_end} if is_free_end.any() else {}
    if flaw.shape_name == "surface":
        is_far = all(front.opens == ("far",) for front in state.fronts)
        points = {"deepest": x.argmin() if is_far else x.argmax()} | points
    for quantity, values in quantities.items():
        row |= {f"{quantity}_{name}": values[where].max() for name, where in points.items()}
    row["K_max"] = quantities["K"].max()
    return row | (conditions.assessment(state.fronts, state.K).point() if history.criterion else {})


def _depths(body: CrackedBody, fronts: list[Front]) -> Array:
    return body.in_wall(np.vstack([front.points for front in fronts]))[:, 0]


def whole_fronts(body: CrackedBody, fronts: list[Front]) -> tuple[Array, ...]:
    """The points [x, z] of each separate front in the flaw's unit, with any mirrored half."""
    lines = []
    for front in fronts:
        line = body.in_wall(np.vstack([front.points, front.points[: front.is_closed]]))
        if body.period:
            z = np.unwrap(line[:, 1], period=body.period)
            z -= body.period * np.round((z.mean() - np.mean(front.lengths)) / body.period)
            line = np.column_stack([line[:, 0], z])
        if not body.is_mirrored:
            lines.append(line)
            continue
        other = line[::-1] * [1, -1]
        starts, ends = (np.abs(line[[0, -1], 1]) < _ON_PLANE) & (not front.is_closed)
        if ends or starts:
            lines.append(np.vstack([line, other[1:]] if ends else [other, line[1:]]))
        else:
            lines += [line, other]
    return tuple(np.round(line, 9) * float(body.flaw.t) + 0.0 for line in lines)


def _raised_age(last: State, raised: State | None) -> float:
    """The life with K raised by its error."""
    if raised:
        return raised.age
    return last.age if last.stop == "time" and not last.has_raised_stopped else last.raised_age


def _error_of_a(
    conditions: Conditions, steps: Sequence[State], stop: str, raised: State | None
) -> float:
    """The change of the last `a` when K is raised by its error."""
    last, body = steps[-1], conditions.body
    a = [float(conditions.enclosing(state.fronts).a[0]) for state in steps]
    if raised:
        return float(conditions.enclosing(raised.fronts).a[0]) - a[-1]
    if last.has_raised_stopped:  # It stopped within the step that ends at the state `k`.
        k = next(k for k, state in enumerate(steps) if state.has_raised_stopped)
        excesses = [
            max(conditions.K_excesses(s.fronts, s.K, s.error).values())
            for s in steps[k - 1 : k + 1]
        ]
        return a[-1] - float(np.interp(0, excesses, a[k - 1 : k + 1]))
    if stop != "time" or conditions.enclosing(last.fronts).shape_name == "through":
        return 0.0
    x, opens = _depths(body, last.fronts), {side for front in last.fronts for side in front.opens}
    tips = [x.argmax()] * ("far" not in opens) + [x.argmin()] * ("near" not in opens) or [
        x.argmax()
    ]
    speed = conditions.speeds(last.fronts, last.error)(last.K, True)[tips].mean()
    return float(speed * body.flaw.t * (abs(last.age - last.raised_age) + last.step_error))


def _event_columns(conditions: Conditions, state: State) -> dict[str, Any]:
    flaw = conditions.enclosing(state.fronts)
    side = None
    if state.event == "surface":
        own = conditions.body.flaw.side
        other = {"inside": "outside", "outside": "inside"}.get(own or "")
        side = (own if state.side == "near" else other) or state.side
    columns = {"blocks": np.array([state.age]), "a": flaw.a, "c": flaw.c}
    if conditions.stops.criterion:
        assessment = conditions.assessment(state.fronts, state.K)
        with without_warnings():
            columns["load_factor"] = assessment.assessed()["load_factor"]
        is_stable = bool(assessment.excess() < 0 and state.stop != "toughness")
        is_checked = not assessment.missing_formula()
        columns["stable"] = np.array([is_stable if is_checked else None], dtype=object)
    return columns | {"area": np.array([np.nan]), "side": np.array([side], dtype=object)}


def _warn_of_loading(conditions: Conditions, steps: Sequence[State]) -> None:
    """Warn of what the laws do not cover, and of a crack that would turn."""
    block, ratios = conditions.block, [0.0]
    reasons: dict[str, None] = {}
    for state in steps:
        found = block.validity_warnings(conditions.sifs(state.K))
        reasons |= {reason: None for reason, lives in found if len(lives)}
        if len(state.shear):
            factors = block.distinct_states[..., 0]
            opening = (factors @ state.K).max(axis=1).clip(0)
            shear = np.linalg.norm(factors @ state.shear, axis=0).max(axis=1)
            if (governing := np.hypot(opening, shear)).any():
                k = governing.argmax()
                ratios.append(shear[k] / max(opening[k], 1e-3 * shear[k]))
        if conditions.stops.criterion:
            reasons |= dict.fromkeys(conditions.assessment(state.fronts, state.K).notes)
    for reason in reasons:
        warn_where(True, str, reason)
    warn_where(max(ratios) > LARGE_SHEAR, _TURNS.format, max(ratios))
