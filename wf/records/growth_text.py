"""A critical condition, a thermal shock and a life, in words."""

import math
from typing import Any

import numpy as np

from wf.cracks.flaw import Flaw
from wf.failure.toughness import TransitionCurve
from wf.growth.critical.margin import ShockMargin
from wf.growth.critical.result import Critical
from wf.growth.critical.transient import Transient
from wf.growth.life.limits import FAILURES
from wf.growth.life.result import Life
from wf.intensity.places import place_name
from wf.output import percent
from wf.records.text import result_text

_EVENTS = {
    "surface": "reaches the {} surface",
    "merge": "merges with its neighbour",
    "ring": "goes all round the wall",
    "ligament": "breaks a ligament",
}


def critical_text(answer: Critical, size: str) -> str:
    """Describe a critical size or load. `size` names the size that can be sought, "a" or "c"."""
    text = _critical_text(answer, size)
    return text if answer.is_on_diagram else f"{text}\ncollapse was not checked"


def _critical_text(answer: Critical, size: str) -> str:
    unit = answer.length_unit
    if not answer.reached and answer.factor:
        if answer.is_on_diagram:
            return "none: no primary load acts, and the others leave the crack inside the curve"
        return "none: the load closes the whole front, so no multiple of it reaches the toughness"
    if not answer.reached:
        stays = f"K stays below the toughness, at up to {answer.K_max:.4g} {answer.unit},"
        ending = "the source or the stress ends"
        if answer.is_on_diagram:
            stays = "the crack stays inside the curve"
            ending = "the source, the stress or the reference stress's range ends"
        return (
            f"none: {stays} for {size} from {answer.searched_from:.4g} to "
            f"{answer.searched_to:.4g} {unit}\n{ending} there, and nothing is known of a "
            "larger crack"
        )
    error = f"  (+/- {percent(float(answer.error))} from the error of K)" * bool(answer.error > 0)
    place = f"the {answer.point} point"
    if answer.point == "between":
        place = f"{answer.angle:.0f} degrees" if size == "a" else f"x/t = {answer.angle:.2f}"
    if answer.factor is not None:
        found = (
            f"factor = {answer.factor:.4g} on the {'primary ' * answer.is_on_diagram}load{error}\n"
        )
        found += f"K_max = {answer.K_max:.5g} {answer.unit} under the load as given"
    else:
        sizes = {"a": answer.a, "c": answer.c} if size == "a" else {"c": answer.c}
        found = (
            ", ".join(f"{k} = {v:.4g} {unit}" for k, v in sizes.items() if np.isfinite(v)) + error
        )
    if answer.is_on_diagram:
        where = f"Lr = {answer.Lr:.4g} and Kr = {answer.Kr:.4g}, at {place}"
        return f"{found}\nstop = {answer.stop}: the crack reaches the curve with {where}"
    return f"{found}\nK reaches the toughness at {place}"


def shock_text(found: Transient) -> str:
    """Describe any margin in a thermal shock, and the peaks of K."""
    values, unit = found.to_dict(), found.peak.unit
    place = _place_text(values["angle"], found.peak.flaw)
    lines = _margin_lines(found.margin, found.peak.flaw) if found.margin else []
    lines += [
        f"K_peak = {found.K_peak:.5g} {unit} after {found.peak_time:.4g} s, at {place}, where the "
        f"wall is at {values['peak_tip_temperature']:.4g} degrees"
    ]
    lines += [
        f"  the {name} point peaks at {peak['K']:.5g} {unit} after {peak['time']:.4g} s, when it "
        f"is at {peak['temperature']:.4g} degrees"
        for name, peak in found.peaks.items()
    ]
    return "\n".join([*lines, "at the time of K_peak:", result_text(found.peak)])


def _place_text(angle: float, flaw: Flaw) -> str:
    if angle in flaw.outline.points.values():
        return place_name(angle, flaw)
    return f"the angle {angle:.0f}" if flaw.has_depth else f"x/t = {angle:.2f}"


def _margin_lines(found: ShockMargin, flaw: Flaw) -> list[str]:
    if math.isinf(found.margin):
        return ["the margin is unlimited, as K is never positive in the base metal"]
    verdict = "K stays below the toughness" if found.passes else "K EXCEEDS the toughness"
    lines = [
        f"least margin = {found.margin:.4g} after {found.time:.4g} s, at "
        f"{_place_text(found.angle, flaw)}: {verdict}",
        f"  there K = {found.K:.5g} and the toughness is {found.toughness:.5g} {flaw.units.K}, at "
        f"{found.temperature:.4g} {found.scale}",
    ]
    if isinstance(found.curve, TransitionCurve) and found.highest_reference is not None:
        name, highest = found.curve.reference_name, found.highest_reference
        if np.isfinite(highest):  # It is rounded down, so that the printed value passes.
            lines += [
                f"highest {name} that passes = {math.floor(100 * highest) / 100} {found.scale}"
            ]
        elif highest > 0:
            lines += [f"any {name} passes, as K stays below the curve's lower shelf"]
        else:
            lines += [f"no {name} passes, as K exceeds the curve's upper limit"]
    return lines


def life_text(life: Life, advises_area: bool = True, is_ring: bool = False) -> str:
    """Describe a life, its recharacterisations, its last crack and its stop.

    `is_ring` says that the crack goes all round the wall, although its c is finite.
    """
    values, notes = life.to_dict(), ["a lower bound"] * life.lower_bound
    if life.error > 1e-9:
        causes = "the error of K and the integration"
        if math.isnan(life.error_K):
            causes = "the integration; the source states no error of K"
        notes.append(f"+/- {percent(float(life.error))} from {causes}")
    ages = "at least " * life.lower_bound + _ages(values)
    lines = [f"life = {ages}" + f"  ({'; '.join(notes)})" * bool(notes)]
    for event in values["events"]:
        what = _what_happens(life, event)
        lines.append(f"  after {_ages(event)} it {what}: {_sizes(event, life.length_unit)}")
    kind = life.shape if life.flaw.component.has_free_surface else "embedded"
    is_ring = (is_ring or math.isinf(life.c)) and not life.flaw.is_long
    kind = "360-degree " * is_ring + kind
    lines.append(f"{kind} crack at the end: {_sizes(values, life.length_unit)}")
    has_no_opening = life.stop in ("stage", "severed", "formula", *FAILURES)
    if advises_area and life.shape == "through" and life.area is None and not has_no_opening:
        lines.append("  for its opening area, give --young and a source that has the area")
    return "\n".join([*lines, f"stop = {life.stop}: {life.reason}", _margin(life)])


def _margin(life: Life) -> str:
    """Say where the last crack lies on the diagram, or that it was not checked."""
    if life.load_factor is None:
        return "collapse was not checked"
    if math.isnan(life.load_factor):
        return "the last crack was not checked for fracture or collapse"
    is_on_curve = life.stop in FAILURES and _has_grown(life)
    factor = (
        f"load factor = {_factor(float(life.load_factor), 4, is_on_curve)} on the primary loads"
    )
    if math.isinf(life.load_factor):
        factor = "no multiple of the primary loads takes the crack to the curve"
    if life.stop == "severed" and life.load_factor == 0:
        return factor
    return f"{factor}, with Lr = {life.Lr:.4g} and Kr = {life.Kr:.4g} in the worst load state"


def _factor(value: float, digits: int, is_on_curve: bool = False) -> str:
    """A load factor with enough digits to differ from 1, unless the life ends where it is 1."""
    while f"{value:.{digits}g}" == "1" and value != 1 and not is_on_curve:
        digits += 1
    return f"{value:.{digits}g}"


def _has_grown(life: Life) -> bool:
    """Whether the last crack grew to its stop, and did not meet it at the start or at an event."""
    starts = [0, *(event.blocks or event.years for event in life.events)]
    return (life.blocks or life.years or 0) not in starts


def _what_happens(life: Life, event: dict[str, Any]) -> str:
    if event["name"] == "leak":
        return _leak(life, event)
    text = _EVENTS[event["name"]].format(event["side"])
    if event["name"] != "ring" or event["stable"] is None:
        return text
    verdict = "stable" if event["stable"] else "not stable"
    margin = f"with a load factor of {_factor(event['load_factor'], 3)}"
    return f"{text} (the 360-degree crack is {verdict}, {margin})"


def _leak(life: Life, event: dict[str, Any]) -> str:
    breaks = "goes through the wall and breaks at once"
    if event["stable"] is not None:
        margin = f"with a load factor of {_factor(event['load_factor'], 3)}"
        if event["stable"]:
            return f"leaks (the through crack is stable, {margin})"
        return f"{breaks} (the through crack is not stable, {margin})"
    is_last = _ages(event) == _ages(life.to_dict())
    if is_last and life.stop in ("toughness", "severed"):
        return breaks
    if life.collapse_checked or (is_last and life.stop in ("stage", "source", "load")):
        return "leaks or breaks (neither fracture nor collapse was checked)"
    return "leaks (collapse was not checked)"


def _ages(values: dict[str, Any]) -> str:
    ages = {
        unit: values[unit] for unit in ("cycles", "blocks", "years") if values[unit] is not None
    }
    if math.inf in ages.values():
        return "unlimited"
    if ages.get("blocks") == ages.get("cycles"):
        ages.pop("blocks", None)
    shown = (f"{float(f'{age:.4g}'):,.12g} {unit}" for unit, age in ages.items())
    return " = ".join(shown)


def _sizes(values: dict[str, Any], unit: str) -> str:
    units = {"a": unit, "c": unit, "d": unit, "area": f"{unit}^2"}
    if values.get("name") == "leak" or values.get("shape") == "through":
        del units["a"]
    sizes = {name: size for name in units if (size := values.get(name)) and math.isfinite(size)}
    return ", ".join(f"{name} = {size:.4g} {units[name]}" for name, size in sizes.items())
