"""The calculation record of a free front's life."""

from collections.abc import Mapping, Sequence
from typing import Any

from femref.growth.events import GAP
from femref.growth.picture import render_fronts
from femref.growth.result import FreeLife
from femref.growth.running import LIFE_TOLERANCE, LONGEST_STEP, SHAPE_TOLERANCE, Growth, State
from wf.growth.critical.result import LINEAR_ELASTIC
from wf.inputs.inputs import describe
from wf.records.criterion_section import criterion_section
from wf.records.life_sections import growth_section, law_sections
from wf.records.load_sections import loads_section
from wf.records.record import Record, Subject, page
from wf.records.section import Section, sentence

_RULES = {
    "advance": "each point of the front advances along its normal by its own K in mode I, and the "
    "crack stays in its plane. The front is a cubic spline, meshed and solved afresh at each step",
    "steps": "a step advances the front by at most {longest:g} times the crack's depth. Its "
    "corrector should move the front by at most {shape:g} times that depth, and change its "
    "duration by at most {life:g} of itself",
    "free surface": "K within {layer:g} times the front's local length scale from a free surface "
    "is replaced by the continuation of the spline that is fitted to the rest. There it is "
    "multiplied by {factor:g}, and that factor fades along the front",
    "breaking out": "a buried crack reaches a surface when its ligament is {ligament:g} times its "
    "half-height",
    "breaking through": "unless the life has stopped, the ligament ahead of a surface crack gives "
    "way at a/t = {through:g}. The front is cut there, and goes on through the wall",
    "merging": "two fronts, or the two ends of one, join when their gap is {gap:g} times the "
    "lesser depth",
    "sizes": "a is the greatest depth, or half a buried crack's height, and c is half the length",
    "error": "the sum of the steps' estimate and of the change in the life when K is raised by its "
    "error. It leaves out any error in the inputs and in these rules",
}
_CRITERION = (
    "K is that of the real front. Each crack has the reference stress of its own sizes, or of the "
    "360-degree crack once it goes all round the wall. Several are also assessed as the crack that "
    "encloses them, and cracks that face each other as one with the sum of their depths"
)
_TABLE = "There is a row for each step and each event."


def life_page(
    record: Record,
    life: FreeLife,
    arguments: Mapping[str, Any],
    growth: Growth | None,
    states: Sequence[State],
    texts: Mapping[str, str],
) -> bytes:
    """Render the record as HTML, from the `arguments` of `wf.grow` and the steps of any `growth`.

    `texts` are files to show whole.
    """
    subject = Subject.of_life(life.plain(), arguments, texts)
    if growth is None:
        return page(record, subject)
    conditions, criterion = growth.conditions, life.criterion
    *laws, _, stops = law_sections(life.flaw, [], arguments)
    sections = [
        record.inputs([] if record.inputs().facts else [("crack", _crack(life))]),
        loads_section(life.flaw, subject.loads, criterion is not None)[0],
        *laws,
        _rules(growth, life),
        stops,
    ]
    if criterion:
        flaws = [own.flaw for s in states for own in conditions.assessment(s.fronts, s.K).parts]
        kinds = {(flaw.shape_name, flaw.is_long): flaw for flaw in flaws}.values()
        assessed = [flaw.single(0) for flaw in kinds if criterion.formula(flaw)]
        sections.append(criterion_section(criterion, assessed))
    figure = render_fronts(life, "life.png"), "The fronts and the growth."
    sections.append(growth_section(life, figure, _TABLE, every_row=True))
    notes = [sentence(LINEAR_ELASTIC)] * (criterion is None)
    sections.append(Section("Source of K", notes, [("solved by", life.source)]))
    return record.render("life with a free front", life.text(), sections, texts)


def _crack(life: FreeLife) -> str:
    return describe(life.flaw).removeprefix("crack: ")


def _rules(growth: Growth, life: FreeLife) -> Section:
    own = growth.conditions
    values = {
        "longest": LONGEST_STEP * growth.scale,
        "shape": SHAPE_TOLERANCE * growth.scale**2,
        "life": LIFE_TOLERANCE * growth.scale**2,
        "layer": growth.surface_layer,
        "factor": own.rules.surface_factor,
        "ligament": own.rules.ligament,
        "through": 1 / (1 + own.ligament_rules.surface),
        "gap": GAP,
    }
    rules = _RULES | ({"fracture and collapse": _CRITERION} if life.criterion else {})
    facts = [("quality", own.body.quality), ("factor on the steps", f"{growth.scale:g}")]
    equations = [(name, words.format_map(values), "") for name, words in rules.items()]
    text = "These rules are this program's, and no code's."
    return Section("Rules of the free front", [text], facts, equations)
