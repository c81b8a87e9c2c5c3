"""The sections of a life's record: its laws, its cycles, its rules, its stops and its growth."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wf.cracks.durations import YEAR, in_words, seconds
from wf.cracks.flaw import Flaw
from wf.drawing.view import View
from wf.growth.laws.base import Law
from wf.growth.life.limits import ENDS_MEET, USUAL_DEPTH, Rules, Stop
from wf.growth.life.result import Life
from wf.growth.loading.cycles import MOST_UNBINNED, Cycle, Spectrum
from wf.growth.plots import render_life
from wf.loads.base import Load, Sum, as_load
from wf.loads.polynomials import Membrane
from wf.records.section import Section, amount

_ROWS_PER_STAGE = 20
_MOST_CLASSES = 40
"""A log with more kinds of cycle is shown in this many classes of range."""
_BLOCK = (
    "the growth of a point of the front in one block is the sum over the cycles of count times "
    "da/dN, plus the block's duration times da/dt. Cycles do not interact, and the block repeats"
)
_FATIGUE = (
    "dK = Kmax - Kmin and R = Kmin / Kmax, with the steady loads in both. A negative Kmin counts "
    "in full. There is no growth unless Kmax is above 0 and dK above the threshold"
)
_CORROSION = "K is that of the steady loads alone. There is no growth up to the threshold"
_SHAPES = {
    "buried": "the crack stays an ellipse. Each tip grows by its own K, so a grows by their mean "
    "and the centre moves by half their difference, and c grows by K at the ends. When a ligament "
    "is {ligament:g} times a, it joins the crack, which becomes a surface crack, and c grows by "
    "{widening:g} times that ligament",
    "surface": "the crack stays a semi-ellipse. a grows by K at the deepest point, and c by "
    "{surface_factor:g} times K at the faster surface point. Unless the life has stopped, it "
    "becomes a through crack at a/t = {through_at:g}, and c, taken to the middle of the wall, "
    "grows by {widening:g} times the ligament",
    "through": "the fronts stay straight, and c grows at the rate that is named {through_point!r}: "
    "the mean over the front, that at the middle of the wall, or the largest of those at the "
    "middle and at both surfaces",
}
_ARC = (
    "the ellipse keeps its centre. a grows as the fastest named point that is nearer to the axis "
    "of a, and c so fast that the front keeps up along its normal at every other named point"
)
_RING = (
    f"when a crack spans {ENDS_MEET:.1%} of the circumference, its ends meet, and it becomes a "
    "360-degree crack of its greatest depth. That grows by K at its fastest point, and does not "
    "leak: unless the life has stopped, it severs the section at a/t = {through_at:g}"
)
_FIXED = "a/c stays as it is: ln a and ln c both grow at the larger of da / a and dc / (2 c)"


def cycles_of(arguments: Mapping[str, Any]) -> list[Cycle | Spectrum]:
    """Return the cycles among the `arguments` of `wf.grow`."""
    given = arguments.get("cycles", ())
    return list(given) if isinstance(given, list | tuple) else [given]


def load_states(arguments: Mapping[str, Any], flaw: Flaw) -> dict[str, Load]:
    """Return both ends of each cycle with the steady loads, by falling stress at the tip."""
    steady = arguments.get("steady")
    steady = None if steady is None else as_load(steady)
    states: dict[str, Any] = {}
    for number, cycle in enumerate(cycles_of(arguments), 1):
        if isinstance(cycle, Cycle):
            name = f"cycle {number}" + ", without its shock" * (cycle.shock is not None)
            ends: Any = cycle.max, cycle.min
        else:
            name, load = f"log {number}", as_load(cycle.load)
            ends = float(cycle.highs.max()) * load, float(cycle.lows.min()) * load
        states |= {f"the max of {name}": ends[0], f"the min of {name}": ends[1]}
    loads: dict[str, Load] = {
        name: Sum(tuple((1.0, part) for part in (steady, load) if part is not None))
        for name, load in (states | {"the steady loads": None}).items()
        if load is not None or steady is not None
    } or {"no load but the shock": Membrane(0)}
    return dict(sorted(loads.items(), key=lambda item: -float(item[1].stress(flaw.bottom, flaw))))


def life_sections(life: Life, arguments: Mapping[str, Any]) -> list[Section]:
    """State all that shaped a life, which `wf.grow` gave for these `arguments`."""
    if not arguments:
        text = "The laws, the cycles, the rules and the stops were not given to this record."
        return [Section("Laws of growth", [text]), _growth(life)]
    shapes = [*life.whole_history()["shape"], life.shape]
    return [*law_sections(life.flaw, shapes, arguments), _growth(life, arguments.get("young"))]


def law_sections(flaw: Flaw, shapes: Sequence[str], arguments: Mapping[str, Any]) -> list[Section]:
    """State the laws, cycles, rules and stops by which a crack grows into some further `shapes`."""
    laws = [
        _law(arguments[kind], kind, rule)
        for kind, rule in (("fatigue", _FATIGUE), ("corrosion", _CORROSION))
        if arguments.get(kind)
    ]
    rules, stop = arguments.get("rules") or Rules(), arguments.get("stop") or Stop()
    block = _block(cycles_of(arguments), arguments.get("block"))
    return [*laws, block, _rules(flaw, shapes, rules), _stops(flaw, stop)]


def _law(law: Law, kind: str, rule: str) -> Section:
    facts = [(name, amount(getattr(law, name))) for name in law.constants[1:]]
    facts.append(("threshold", amount(law.threshold, law.k_unit)))
    facts.append(("units", f"{law.rate_unit} with K in {law.k_unit}, unless the law states others"))
    # A user's subclass with a rate of its own must not show the equation of its base class.
    owner = next(vars(own) for own in type(law).__mro__ if {"rate", "equation"} & set(vars(own)))
    equation = law.equation if "equation" in owner else "defined in Python; keep its code with this"
    equations = [(type(law).__name__, equation, ""), ("driving force", rule, "")]
    return Section(f"Law of {kind}", facts=facts, equations=equations)


def _block(cycles: Sequence[Cycle | Spectrum], duration: str | None) -> Section:
    facts = [("duration", in_words(seconds("block", duration)) if duration else "not given")]
    facts.append(("a year", f"{YEAR / 86400:g} days"))
    tables = []
    for number, cycle in enumerate(cycles, 1):
        if isinstance(cycle, Spectrum):
            facts.append((f"log {number}", f"{cycle.counts.sum():,.6g} cycles, as in its table"))
            tables.append(_spectrum(cycle, f"log {number}"))
            continue
        words = f"{amount(cycle.count)} in a block, from its min to its max"
        words += "; an end that is not listed under Loads has no load" * (
            cycle.min is None or cycle.max is None
        )
        if cycle.shock is not None:
            words += (
                ". The stress of its shock, as in the inputs, adds to the max at each instant, and "
                "the cycle runs from the least K of all those states to the largest"
            )
        facts.append((f"cycle {number}", words))
    return Section("One block of service", [], facts, [("growth", _BLOCK, "")], tables=tables)


def _spectrum(log: Spectrum, name: str) -> View:
    lows, highs, counts = log.classes()
    notes = [f"These are multiples of the load that {name} scales."]
    if len(log.counts) > MOST_UNBINNED:
        notes.append(f"The life takes its cycles in {len(counts):,} bins of range and mean.")
    if len(counts) > _MOST_CLASSES:
        ranges = highs - lows
        which = np.unique(np.ceil(ranges / ranges.max() * _MOST_CLASSES), return_inverse=True)[1]
        cubes = counts * ranges**3
        mean = np.bincount(which, cubes * (lows + highs) / 2) / np.bincount(which, cubes)
        half = np.cbrt(np.bincount(which, cubes) / np.bincount(which, counts)) / 2
        lows, highs, counts = mean - half, mean + half, np.bincount(which, counts).astype(float)
        notes.append("For this table alone they are in classes that keep the sum of range^3.")
    rows = [[f"{v:.5g}" for v in row] for row in zip(counts, lows, highs, strict=True)]
    return View([f"cycles of {name}", "from", "to"], rows, [" ".join(notes)])


def _rules(flaw: Flaw, later: Sequence[str], rules: Rules) -> Section:
    facts = [
        (name, str(value).lower() + ", the default" * (value == getattr(Rules, name)))
        for name, value in vars(rules).items()
    ]
    shapes = dict.fromkeys([flaw.shape_name, *later])
    equations = [(f"{k} crack", _SHAPES[k].format_map(vars(rules)), "") for k in shapes]
    if flaw.arc:
        equations = [("arc of an ellipse", _ARC, "")]
    if flaw.component.crack_runs_round and flaw.has_depth and not flaw.is_long:
        equations.append(("360-degree crack", _RING.format_map(vars(rules)), ""))
    equations += [("fixed shape", _FIXED, "")] * rules.fixed_shape
    text = "These rules are this program's, and no code's."
    text += " The first crack is infinitely long, so only its depth grows." * flaw.is_long
    return Section("Rules of growth", [text], facts, equations)


def _stops(flaw: Flaw, stop: Stop) -> Section:
    units = flaw.units
    default = f"the default: {USUAL_DEPTH:g}, or 1 if a source or a rule asks for a through crack"
    limits = {"half-length c": (stop.c, units.length), "cycles": (stop.cycles, "")}
    limits["toughness"] = stop.toughness, units.K
    facts = [("a/t", default if stop.a_t is None else amount(stop.a_t))]
    facts += [(k, "none" if v is None else amount(v, unit)) for k, (v, unit) in limits.items()]
    facts.append(("time", stop.time or "none"))
    if stop.criterion:
        facts[-2] = "failure", "where any load state takes the crack to the criterion's curve"
    text = (
        "The life ends at the first of these limits, or where the crack arrests, or at the edge of "
        "the source of K, of a stress or of a law. At a/t = 1 there is no stop at a depth. The "
        "life has no safety factor."
    )
    return Section("Stops", [text], facts)


def _growth(life: Life, young: Any = None) -> Section:
    figure, stress = (render_life(life, "life.png"), "The growth."), life.flaw.units.stress
    section = growth_section(life, figure, "These rows are a sample of an adaptive integration.")
    facts = [] if young is None else [("E for the opening area", amount(young, stress))]
    return replace(section, facts=facts)


def growth_section(
    life: Life, figure: tuple[bytes, str], of_rows: str, every_row: bool = False
) -> Section:
    """Show a life's picture and its history. The sentence `of_rows` says what the rows are."""
    history, units = dict(life.whole_history()), life.flaw.units
    del history["shape"]
    if "cycles" in history and np.array_equal(history["cycles"], history["blocks"]):
        del history["blocks"]
    sizes = dict.fromkeys(("a", "c", "d", "top", "bottom"), units.length)
    sizes["area"] = f"{units.length}^2"
    note = (
        f"K is the largest of the block and dK its largest range, in {units.K}. K_max is the "
        f"largest on the whole front. {of_rows}"
    )
    tables = []
    for shape, is_in_stage in life.stages().items():
        rows = np.flatnonzero(is_in_stage)
        stride = 1 if every_row else max(1, len(rows) // _ROWS_PER_STAGE)
        rows = np.union1d(rows[::stride], rows[-1:])
        columns = {k: v[rows] for k, v in history.items() if not np.isnan(v[rows]).all()}
        header = [f"{k} [{sizes[k]}]" if k in sizes else k for k in columns]
        cells = [[*map(_cell, row)] for row in zip(*columns.values(), strict=True)]
        tables.append(View(header, cells, [f"The {shape} crack. {note}"]))
    return Section("Growth", figures=[figure], tables=tables)


def _cell(value: float) -> str:
    return "" if np.isnan(value) else f"{float(f'{value:.5g}'):,.12g}"
