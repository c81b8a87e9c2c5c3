"""`wf.grow`: it checks its arguments, and grows the cracks in batches."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.durations import seconds
from wf.cracks.flaw import Flaw
from wf.cracks.rows import flattened, resized
from wf.cracks.units import in_si
from wf.errors import InputError, positive, require
from wf.growth.laws.corrosion import CorrosionLaw
from wf.growth.laws.fatigue import FatigueLaw
from wf.growth.life.batch import CrackBatch
from wf.growth.life.history import GrowthHistory
from wf.growth.life.limits import USUAL_DEPTH, Rules, Stop, StopValues
from wf.growth.life.recharacterisation import StageSequence
from wf.growth.life.result import Life
from wf.growth.life.shape_models import SHAPE_MODELS
from wf.growth.loading.block import LoadBlock
from wf.growth.loading.cycles import Cycle, Spectrum
from wf.intensity.arguments import with_front
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.plausibility import warn_of_toughness
from wf.numerics import common_shape, positive_array, refuse, warn_where
from wf.sources.base import Source
from wf.sources.chain import Sources, one_source

BATCH = 12_000
"""The number of lives that are integrated together, which bounds the memory."""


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
    source: Sources | None = None,
    sources: Mapping[str, Sources] | None = None,
    method: str | None = None,
    young: ArrayLike | None = None,
) -> Life:
    """The life of a crack under a block of `cycles` that repeats, on top of `steady` loads.

    `fatigue` acts in the cycles, and `corrosion` under the steady loads. `block` is the time that
    one block takes, such as "1 year". Sizes, loads, counts, stops and the laws' constants may be
    arrays, which broadcast. `source`, `method` and `young` are those of `wf.sif`.

    A buried crack becomes a surface crack, and that a through crack, by the `rules`. `sources`
    maps the stages "buried", "surface" and "through" to sources of K. A later stage falls back on
    `source` and then on the atlas, and the life stops there if none has that type of crack.

        wf.grow(flaw, wf.Cycle(wf.Pressure(2), wf.Pressure(20)), wf.Paris(1.65e-11, 3))
    """
    cycles, steady, stop, rules = checked(flaw, cycles, fatigue, steady, corrosion, stop, rules)
    if "gap" in dict(flaw.parameters):
        raise InputError(
            "the gap to a neighbour closes as the two cracks grow, and a life at one gap would be "
            "too long; leave out gap, and grow the one crack that encloses both, whose half-length "
            "is 2 c + gap / 2"
        )
    source, by_stage = one_source(source), _checked_sources({} if sources is None else sources)
    flaw = with_front(flaw, by_stage.get(flaw.shape_name, source))
    if flaw.arc is not None and "deepest" not in flaw.arc.points:
        raise InputError(
            f"a crack with a {flaw.arc} has no deepest point, and wf has no rule for its growth; "
            "use wf sif or wf critical for it"
        )
    laws, has_through = (fatigue, corrosion), "through" in by_stage
    history, stops = set_up(flaw, cycles, steady, laws, block, stop, rules, young, has_through)
    loading, shape = history.block, history.block.shape
    flat = flattened(flaw, shape)
    stages = StageSequence(flat, loading, stops, rules, by_stage, source, method, history)
    for rows in np.array_split(np.arange(history.count), -(-history.count // BATCH)):
        twice = np.tile(rows, 2)  # Once with the nominal K, and once with K raised by its error.
        is_raised = np.arange(len(twice)) >= len(rows)
        stages.grow(CrackBatch(resized(flat, twice), twice, is_raised, np.zeros(len(twice))))
    return history.life()


def checked(
    flaw: Flaw,
    cycles: Any,
    fatigue: FatigueLaw | None,
    steady: AnyLoad | None,
    corrosion: CorrosionLaw | None,
    stop: Stop | None,
    rules: Rules | None,
) -> tuple[list[Cycle | Spectrum], Load | None, Stop, Rules]:
    """Check the types of a life's arguments. Return its cycles, steady load, stop and rules."""
    cycles = list(cycles) if isinstance(cycles, list | tuple) else [cycles]
    steady = None if steady is None else as_load(steady)
    stop, rules = Stop() if stop is None else stop, Rules() if rules is None else rules
    _check_types(flaw, cycles, fatigue, corrosion, stop, rules)
    return cycles, steady, stop, rules


def set_up(
    flaw: Flaw,
    cycles: Sequence[Cycle | Spectrum],
    steady: Load | None,
    laws: tuple[FatigueLaw | None, CorrosionLaw | None],
    block: str | None,
    stop: Stop,
    rules: Rules,
    young: ArrayLike | None = None,
    has_through: bool = False,
) -> tuple[GrowthHistory, StopValues]:
    """Check that `checked` arguments fit together. Return an empty history, and the limits."""
    fatigue, corrosion = laws
    young = None if young is None else positive_array("young", young)
    block_seconds = None if block is None else positive("block", seconds("block", block))
    _check_needs(bool(cycles), fatigue, steady, corrosion, block_seconds, stop)
    parts = (flaw, steady, fatigue, corrosion, stop, *cycles)
    shape = common_shape(
        "the cracks, loads, laws and stops",
        getattr(young, "shape", ()),
        *(p.shape for p in parts if p),
    )
    for law in filter(None, (fatigue, corrosion)):
        with np.errstate(all="ignore"):
            law.warn_of_units()
    loading = LoadBlock(flaw, shape, cycles, steady, (fatigue, corrosion), block_seconds or 1.0)
    stops = _stop_values(stop, loading, flaw, rules, has_through)
    warn_of_toughness(flaw, stops.toughness)
    if stops.criterion:
        warn_of_toughness(flaw, stops.criterion.toughness)
    modulus = None if young is None else np.broadcast_to(young, shape).ravel()
    history = GrowthHistory(flaw, loading, block_seconds, modulus, stops.toughness, stop.criterion)
    return history, stops


def _checked_sources(sources: Any) -> dict[str, Source]:
    remedy = "wf.open_source(path) or wf.published(name)"
    require("sources", sources, Mapping, "a dictionary such as {'through': wf.open_source(path)}")
    for name, given in sources.items():
        require(f"the source for {name}", given, (Source, list, tuple), remedy)
    chains = {typed.name("a stage", k, SHAPE_MODELS): one_source(v) for k, v in sources.items()}
    return {name: source for name, source in chains.items() if source}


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
    block_seconds: float | None,
    stop: Stop,
) -> None:
    is_timeless = has_cycles and block_seconds is None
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


def _stop_values(
    stop: Stop, block: LoadBlock, flaw: Flaw, rules: Rules, has_through: bool
) -> StopValues:
    """The limits of each life.

    A surface crack stops at a/t = 0.8, unless the user's stop, rules or sources ask for a leak.
    """

    def flat(value: object, default: float = np.inf) -> np.ndarray:
        return np.broadcast_to(default if value is None else value, block.shape).ravel()  # type: ignore[call-overload]

    blocks = flat(stop.time and seconds("time", stop.time) / block.seconds)
    if block.fatigue:
        refuse(block.cycles == 0, "the block has no cycle; give a count above 0".format)
        blocks = np.minimum(blocks, flat(stop.cycles) / block.cycles)
    reason = "the stop's {} does not apply to a {} crack, and is not used"
    warn_where(stop.c is not None and flaw.is_long, reason.format, "length", "long")
    is_unused = stop.a_t is not None and not flaw.has_depth
    warn_where(is_unused and (stop.a_t < 1).any(), reason.format, "depth", "through")
    # A crack that `leaks` has no stop at a depth, and becomes a through crack at `through_at`.
    can_leak = flaw.component.takes_any_shape and not flaw.is_long
    expects_leak = can_leak and (has_through or rules.through_at != USUAL_DEPTH)
    a_t = flat(stop.a_t, 1 if expects_leak else USUAL_DEPTH)
    leaks = can_leak & ((a_t >= 1) | (expects_leak & (a_t > rules.through_at)))
    depths = np.where(leaks, np.inf, a_t), np.where(leaks, rules.through_at, np.inf)
    toughness = flat(stop.toughness)
    if block.fatigue:
        toughness = np.minimum(toughness, block.fatigue.toughness * 1e6 / in_si(flaw.units.K, "K"))
    criterion = stop.criterion and stop.criterion.flattened(flaw, block.shape)
    return StopValues(*depths, flat(stop.c), toughness, blocks, criterion)
