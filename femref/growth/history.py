"""The `Life` of a free front, with its errors, events and warnings, from its states."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from femref.growth.body import CrackedBody
from femref.growth.cracks import SeparateCrack, has_twin, is_ring
from femref.growth.front import Front
from femref.growth.limits import Conditions
from femref.growth.result import FreeLife
from femref.growth.running import State
from femref.growth.walls import Wall
from wf.growth.life.history import GrowthHistory
from wf.growth.life.limits import BREAKS, STOPS
from wf.growth.life.result import Life
from wf.growth.reporting import without_warnings
from wf.numerics import Array, warn_where

LARGE_SHEAR = 0.1
"""Modes II and III are large above this fraction of mode I. Mode II then turns a crack by 11
degrees."""
_MUCH_SOONER = 0.8
"""The ellipse is warned of if it fails before this fraction of the free front's life."""
_ELLIPSE_FAILS = (
    "the ellipse of wf grow {}; the limits see the K of the real front, which can be lower, so "
    "take the ellipse's result unless the front's shape explains the difference"
)
_ON_PLANE = 1e-6
_LIGAMENT_LEFT = (
    "Lr falls from {:.3g} to {:.3g} at the leak, since it is then that of a crack which is through "
    "the wall along its whole length; the ligament that remains beside the opening is not checked "
    "for collapse, and if it tears the opening is at once as long as the crack"
)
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
    followed = _followed(conditions, steps, conditions.governing(last.fronts, last.K, last.stop))
    rows = [row_of(history, conditions, *own) for own in zip(steps, followed, strict=True)]
    _warn_of_leak(steps, rows)
    names = dict.fromkeys(name for row in rows for name in row)
    table = {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}
    history.tables = [table | {"shape": table["shape"].astype(object)}]
    end, stop, detail = conditions.flaw_of(followed[-1]), last.stop, ""
    if stop == "failed":
        detail = f": {last.notes[0]}"
    if history.criterion and stop != "severed":
        assessment = conditions.assessment(last.fronts, last.K)
        history.on_diagram = assessment.assessed()
        stop, detail = assessment.stop() if stop == "fracture" else (stop, detail)
    elif history.criterion:
        history.on_diagram = history.on_diagram | {"load_factor": np.zeros(1)}
    history.blocks[:, 0] = last.age, _raised_age(last, raised)
    history.a[:, 0] = end.a[0], end.a[0] + _error_of_a(conditions, steps, followed, stop, raised)
    history.c[:], history.d[:] = end.c, np.nan if end.d is None else end.d
    history.error[:], history.shape[:] = last.step_error / (last.age or 1), end.shape_name
    history.stop[:, 0] = stop, raised.stop if raised else stop.replace("arrest", "")
    if first := next((s for s in [*states, raised] if s and s.has_raised_stopped), None):
        excesses = conditions.K_excesses(first.fronts, first.K, first.error)
        name = max(excesses, key=excesses.__getitem__)
        if name == "fracture":
            name = conditions.assessment(first.fronts, first.K, first.error).stop()[0]
        history.stop[1] = name
        if first.event:
            history.event_blocks[:, 0] = first.age, first.raised_age
    history.reason[:] = STOPS[stop] + detail
    meshers = " and ".join(dict.fromkeys(state.mesher for state in states))
    history.sources = {f"finite elements ({meshers} mesh, {body.quality} quality)": None}
    history.has_K_of_leak[:] = True
    # Of the ligaments that give way at one age, the last stands for all.
    once = {(s.age, s.event == "ligament" or -k): s for k, s in enumerate(states, 1) if s.event}
    events = [(s.event, _event_columns(conditions, s)) for s in states if s in once.values()]
    history.events = {name: columns for name, columns in events[::-1] if name == "leak"}
    return FreeLife.of(
        history.life(),
        events=tuple(history.event(*own) for own in events),
        fronts=tuple(whole_fronts(body, state.fronts) for state in steps),
        boundary=None if isinstance(body, Wall) else _boundary(body),
        other_cracks=_other_cracks(conditions, last, followed[-1]),
        is_ring=is_ring(body, followed[-1].extent) and end.has_depth,
    )


def _followed(
    conditions: Conditions, steps: Sequence[State], last: SeparateCrack
) -> list[SeparateCrack]:
    """The `last` crack at each step. Before a merger it is the deepest of those that merge."""
    found = [last]
    for state in steps[-2::-1]:
        found.append(_same_crack(conditions.cracks(state.fronts), found[-1]))
    return found[::-1]


def _same_crack(cracks: list[SeparateCrack], later: SeparateCrack) -> SeparateCrack:
    sides = set(later.extent.opens)
    return max(cracks, key=lambda own: (later.holds(own), set(own.extent.opens) <= sides))


def _other_cracks(
    conditions: Conditions, last: State, described: SeparateCrack
) -> tuple[dict[str, Any], ...]:
    """The cracks beside the `described` one, with the mirror images in half a model."""
    body, found = conditions.body, []
    for crack in conditions.cracks(last.fronts):
        flaw, z = conditions.flaw_of(crack), float(np.mean(crack.extent.lengths) * body.flaw.t)
        places = [z, -z] if has_twin(body, crack) else [z * (not body.is_mirrored)]
        top, bottom = (float(x * body.flaw.t) for x in crack.extent.depths)
        values = {"shape": flaw.shape_name, "a": float(flaw.a[0]), "c": float(flaw.c[0])}
        values |= {"top": max(round(top, 9), 0.0) + 0.0, "bottom": bottom}
        values["K_max"] = float(conditions.highest(last.K)[crack.points].max())
        is_described = np.array_equal(crack.points, described.points)
        found += [values | {"z": round(own, 6) + 0.0} for own in places[is_described:]]
    return tuple(found)


def _warn_of_leak(steps: Sequence[State], rows: Sequence[dict[str, Any]]) -> None:
    """Warn where Lr falls at a leak, though a part of the surface crack's ligament remains."""
    for state, before, after in zip(steps[1:], rows, rows[1:], strict=False):
        Lr = before.get("Lr", np.nan), after.get("Lr", np.nan)
        warn_where(state.event == "leak" and Lr[1] < Lr[0], _LIGAMENT_LEFT.format, *Lr)


def _boundary(body: CrackedBody) -> Array:
    """The segments [segment, end, (x, z)] of the body's free surfaces in the crack's plane."""
    own = body.section
    ends = np.stack([own.starts, own.starts + own.chords], axis=1)[own.is_free]
    ends = body.in_wall(ends) * float(body.flaw.t)
    return np.concatenate([ends, ends * [1, -1]]) if body.is_mirrored else ends


def row_of(
    history: GrowthHistory, conditions: Conditions, state: State, crack: SeparateCrack
) -> dict[str, Any]:
    """A state's row of `Life.history`, for one crack. K_max, Lr and Kr are the worst of any."""
    body, flaw, block = conditions.body, conditions.flaw_of(crack), conditions.block
    row = {k: v[0] for k, v in history.ages(np.array([state.age])).items() if v is not None}
    row |= {"a": flaw.a[0], "c": flaw.c[0], "shape": flaw.shape_name}
    row |= {} if flaw.d is None else {"d": flaw.d[0]}
    x = float(body.flaw.t) * _depths(body, state.fronts)[crack.points]
    if body.flaw.d is not None:
        row |= {"top": max(x.min(), 0), "bottom": x.max()}
    quantities = {"K": conditions.highest(state.K)}
    if block.fatigue:
        quantities["dK"] = block.largest_range(conditions.sifs(state.K))[:, 0] / conditions.K_unit
    is_free_end = np.concatenate([front.from_free_ends(front.u) == 0 for front in state.fronts])
    is_free_end = is_free_end[crack.points]
    points: dict[str, Any] = {"surface": is_free_end} if is_free_end.any() else {}
    if flaw.shape_name == "surface":
        is_far = crack.extent.opens == ("far",)
        points = {"deepest": x.argmin() if is_far else x.argmax()} | points
    for quantity, values in quantities.items():
        own = values[crack.points]
        row |= {f"{quantity}_{name}": own[where].max() for name, where in points.items()}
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
    conditions: Conditions,
    steps: Sequence[State],
    followed: Sequence[SeparateCrack],
    stop: str,
    raised: State | None,
) -> float:
    """The change of the last `a` when K is raised by its error."""
    last, body = steps[-1], conditions.body
    a, crack = [float(conditions.flaw_of(own).a[0]) for own in followed], followed[-1]
    if raised:
        grown = max(conditions.cracks(raised.fronts), key=lambda own: own.holds(crack))
        return float(conditions.flaw_of(grown).a[0]) - a[-1]
    if last.has_raised_stopped:  # It stopped within the step that ends at the state `k`.
        k = next((k for k, state in enumerate(steps) if state.has_raised_stopped), len(a) - 1)
        if not k or steps[k].event:
            return a[-1] - a[k]
        excesses = [
            max(conditions.K_excesses(s.fronts, s.K, s.error).values())
            for s in steps[k - 1 : k + 1]
        ]
        return a[-1] - float(np.interp(0, excesses, a[k - 1 : k + 1]))
    if stop != "time" or conditions.flaw_of(crack).shape_name == "through":
        return 0.0
    x, opens = _depths(body, last.fronts)[crack.points], crack.extent.opens
    tips = [x.argmax()] * ("far" not in opens) + [x.argmin()] * ("near" not in opens) or [
        x.argmax()
    ]
    speed = conditions.speeds(last.fronts, last.error)(last.K, True)[crack.points][tips].mean()
    return float(speed * body.flaw.t * (abs(last.age - last.raised_age) + last.step_error))


def _event_columns(conditions: Conditions, state: State) -> dict[str, Any]:
    # The fronts that an event makes come last.
    flaw = conditions.flaw_of(next(k for k in conditions.cracks(state.fronts) if k.points[-1]))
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


def warn_of_ellipse(life: FreeLife) -> None:
    """Warn if the ellipse fails where the free front does not, or much sooner."""
    ellipse, failures = life.ellipse, (*BREAKS, "severed")
    if ellipse is None or ellipse.stop not in failures:
        return
    unit = "years" if life.cycles is None else "cycles"
    age, own = getattr(ellipse, unit), getattr(life, unit)

    def breaks_at_leak(one: Life) -> bool:
        return any(e.name == "leak" and getattr(e, unit) == getattr(one, unit) for e in one.events)

    if life.stop not in failures:
        contrast = "" if life.lower_bound and own < age else "does not fail"
    elif breaks_at_leak(ellipse) and not breaks_at_leak(life):
        contrast = "does not break at a leak"
    else:
        contrast = f"lasts {own:,.6g}" * (age < _MUCH_SOONER * own)
    what = f"fails after {age:,.6g} {unit} (stop = {ellipse.stop}), and the free front {contrast}"
    warn_where(bool(contrast), _ELLIPSE_FAILS.format, what)
