"""`wf.grow`: the checks of its arguments, and lives from their first stage to their last."""

from collections.abc import Sequence

import numpy as np

from wf.cracks.durations import seconds
from wf.cracks.flaw import Flaw
from wf.errors import InputError, positive, require
from wf.growth.laws.corrosion import CorrosionLaw
from wf.growth.laws.fatigue import FatigueLaw
from wf.growth.life.course import Course, Lanes
from wf.growth.life.ledger import Ledger
from wf.growth.life.limits import USUAL_DEPTH, Ends, Rules, Stop
from wf.growth.life.result import Life
from wf.growth.life.stages import Surface
from wf.growth.loading.cycles import Cycle, Spectrum
from wf.growth.loading.duty import Duty
from wf.growth.probe import Probe, about, flattened, quiet, resized
from wf.loads.base import AnyLoad, Load, as_load
from wf.numerics import common_shape, refuse
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source

BATCH = 12_000
"""Lives at a time, which bounds the memory."""


def grow(
    flaw: Flaw,
    cycles: Cycle | Spectrum | Sequence[Cycle | Spectrum] = (),
    fatigue: FatigueLaw | None = None,
    *,
    steady: AnyLoad | None = None,
    corrosion: CorrosionLaw | None = None,
    block: str | None = None,
    stop: Stop | None = None,
    rules: Rules | None = None,
    source: Source | None = None,
    method: str | None = None,
) -> Life:
    """The life of a crack under a block of `cycles` that repeats, on top of `steady` loads.

    `fatigue` acts in the cycles, and `corrosion` under the steady loads. `block` is the time that
    one block takes, such as "1 year". Sizes, loads, counts, stops and the laws' constants may be
    arrays, which broadcast. `source` and `method` are those of `wf.sif`.

        wf.grow(flaw, wf.Cycle(wf.Pressure(2), wf.Pressure(20)), wf.Paris(1.65e-11, 3))
    """
    cycles = list(cycles) if isinstance(cycles, list | tuple) else [cycles]  # type: ignore[list-item]
    steady = None if steady is None else as_load(steady)
    stop, rules = Stop() if stop is None else stop, Rules() if rules is None else rules
    _check_types(flaw, cycles, fatigue, corrosion, stop, rules)
    require("source", source, (Source, type(None)), "wf.open_source(path) or wf.published(name)")
    span = None if block is None else positive("block", seconds("block", block))
    _check_needs(bool(cycles), fatigue, steady, corrosion, span, stop)
    parts = (flaw, steady, fatigue, corrosion, stop, *cycles)
    shape = common_shape("the cracks, loads, laws and stops", *(p.shape for p in parts if p))
    for law in filter(None, (fatigue, corrosion)):
        law.warn_of_units()
    duty = Duty(flaw, shape, cycles, steady, (fatigue, corrosion), span or 1.0)
    ledger = Ledger(
        flaw, duty, has_blocks=bool(cycles or span), seconds=span or (None if cycles else 1)
    )
    flat, ends = flattened(flaw, shape), _ends(stop, duty)
    everyone = np.arange(count := len(flat.t))
    with about(everyone, count):
        probe = Probe(flat, duty.loads, source or open_atlas(), method)
        probe.check(flat, duty.largest_loads(everyone))
    for rows in np.array_split(everyone, -(-count // BATCH)):
        twice = np.tile(rows, 2)
        raised = np.arange(len(twice)) >= len(rows)
        lanes = Lanes(resized(flat, twice), twice, raised, np.zeros(len(twice)))
        with quiet():
            course = Course(Surface(rules, flaw.is_long), lanes, probe, duty, ends)
        ledger.enter(course)
    return ledger.life()


def _check_types(
    flaw: object, cycles: Sequence[object], fatigue: object, corrosion: object, *settings: object
) -> None:
    require("flaw", flaw, Flaw, "a crack with its sizes, as wf.Flaw(a=..., c=..., t=..., ri=...)")
    for cycle in cycles:
        require("a cycle", cycle, (Cycle, Spectrum), "wf.Cycle(min, max, count) or a wf.Spectrum")
    remedy = "a law such as wf.Paris(C, m), or a function as wf.FatigueFunction(f)"
    require("fatigue", fatigue, (FatigueLaw, type(None)), remedy)
    remedy = "wf.Corrosion(C, m), or a function as wf.CorrosionFunction(f)"
    require("corrosion", corrosion, (CorrosionLaw, type(None)), remedy)
    require("stop", settings[0], Stop, "wf.Stop(a_t=0.8, toughness=...)")
    require("rules", settings[1], Rules, "wf.Rules(fixed_shape=True)")


def _check_needs(
    has_cycles: bool,
    fatigue: FatigueLaw | None,
    steady: Load | None,
    corrosion: CorrosionLaw | None,
    span: float | None,
    stop: Stop,
) -> None:
    is_timeless = has_cycles and span is None
    block = "the time that one block of cycles takes; give it as block = '1 year'"
    for is_wrong, reason in (
        (not fatigue and not corrosion, "there is no law; give one for fatigue or for corrosion"),
        (fatigue and not has_cycles, "the fatigue law has no cycles; give some, or a history"),
        (has_cycles and not fatigue, "the cycles have no fatigue law; give one, or drop them"),
        (corrosion and not steady, "corrosion acts under the steady loads; give some"),
        (corrosion and is_timeless, f"fatigue and corrosion together need {block}"),
        (stop.time and is_timeless, f"a stop at a time needs {block}"),
        (stop.cycles is not None and not has_cycles, "there are no cycles to stop at; give a time"),
    ):
        if is_wrong:
            raise InputError(reason)


def _ends(stop: Stop, duty: Duty) -> Ends:
    def flat(value: object, default: float = np.inf) -> np.ndarray:
        return np.broadcast_to(default if value is None else value, duty.shape).ravel()  # type: ignore[call-overload]

    blocks = flat(stop.time and seconds("time", stop.time) / duty.seconds)
    if duty.fatigue:
        refuse(duty.cycles == 0, "the block has no cycle; give a count above 0".format)
        blocks = np.minimum(blocks, flat(stop.cycles) / duty.cycles)
    return Ends(flat(stop.a_t, USUAL_DEPTH), flat(stop.c), flat(stop.toughness), blocks)
