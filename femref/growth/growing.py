"""`femref.grow`: it checks its arguments, grows the front, and compares it with the ellipse."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femref.arguments import check_types
from femref.growth.cracks import has_twin
from femref.growth.folder import Folder, as_text, claimed, from_text, identity
from femref.growth.front import Front
from femref.growth.history import free_life, row_of, warn_of_ellipse
from femref.growth.limits import Conditions
from femref.growth.measured import with_measured
from femref.growth.own_part import checked_flaw, flaw_of_job, part_flaw
from femref.growth.picture import render_fronts
from femref.growth.record import life_page
from femref.growth.result import FreeLife
from femref.growth.running import LONGEST_STEP, SURFACE_LAYER, Growth, State
from femref.growth.start import cracked_body
from femref.meshing.swept.settings import QUALITIES
from femref.parts.model import Model
from femref.parts.reading import read_model
from femref.solving.solve import check_threads
from wf.cracks import typed
from wf.cracks.flaw import Flaw
from wf.errors import AccuracyWarning, ComputationError, InputError, positive
from wf.growth.jobs.fronts import MeasuredStart
from wf.growth.jobs.job import Job, read_job
from wf.growth.laws.corrosion import CorrosionLaw
from wf.growth.laws.fatigue import FatigueLaw
from wf.growth.life import growing as ellipse
from wf.growth.life.history import GrowthHistory
from wf.growth.life.limits import Rules, Stop
from wf.growth.loading.cycles import Cycle, Spectrum
from wf.growth.plots import half_turn
from wf.inputs.options import SOURCES
from wf.intensity.arguments import with_front
from wf.loads.base import AnyLoad
from wf.numerics import warn_where
from wf.output import as_json_object, check_output, noted_warnings, say, transcript, write
from wf.reading.files import FilePath, decode, noted_files, read_bytes
from wf.records.record import Record, check_name
from wf.sources.atlas.source import open_atlas
from wf.sources.chain import Sources, one_source

_STEPS_AFTER_ARREST = 8
"""An arrest is confirmed if the front arrests again within so many steps with K raised."""
_LARGEST_SCALE, _THICKEST_LAYER = 2.0, 0.25


def grow(
    job: Job | FilePath | Mapping[str, Any] | Flaw | Model,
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
    young: float | None = None,
    model: Model | FilePath | None = None,
    nu: float | None = None,
    length: float | None = None,
    front: ArrayLike | FilePath | None = None,
    quality: str = "standard",
    step_factor: float = 1.0,
    surface_layer: float = SURFACE_LAYER,
    threads: int | None = None,
    out: FilePath | None = None,
    report: FilePath | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> FreeLife:
    """The life of one crack whose front is free: each point advances by its own K.

    Give a job, as its file, its tables or what `wf.read_job` returns; or give a flaw and the other
    arguments of `wf.grow`. Of those, `source`, `sources`, `method` and `young` serve only the
    ellipse that the result is compared with. If a step cannot be meshed or solved, the life ends
    there as a lower bound, with the stop "failed".

    Args:
        model: A user's part, or its file, in which the job's crack grows. A `Model` may also take
            the place of the flaw.
        nu: Poisson's ratio; by default 0.3.
        length: The body's length over t, as in `femref.Geometry`.
        front: Measured points [x, z] to start from, in the flaw's unit; a list of several fronts';
            or their file. The flaw then gives only the body, and its sizes are not used.
        quality: That of each step's solve.
        step_factor: It multiplies the steps, so 0.5 halves them.
        surface_layer: K within this fraction of the front's local length scale from a free surface
            is replaced by the continuation of the rest.
        threads: The cores to use; by default all.
        out: A folder for each state and for the results. The same call goes on from it.
        report: The path of a calculation record, which replaces a file only with `overwrite`.
        progress: Whether to write the inputs and each step to standard error.
    """
    given: dict[str, Any] = {"cycles": cycles, "fatigue": fatigue, "steady": steady}
    given |= {"corrosion": corrosion}
    given |= {"block": block, "stop": stop, "rules": rules, "source": source, "sources": sources}
    given |= {"method": method, "young": young, "nu": nu, "length": length, "front": front}
    settings = Settings(quality, step_factor, surface_layer, threads, out, progress)
    if report is not None:
        check_types(path=report)
        check_name(report)
        check_output(Path(report), overwrite=overwrite)
    record = Record()
    with record if report else nullcontext(), Run(job, settings, model, **given) as run:
        run.grow()
        life = run.life()
    if report is not None:
        write(report, run.page(record, life), overwrite=overwrite)
    return life


@dataclass(frozen=True)
class Settings:
    """The arguments of `grow` that no job has."""

    quality: str = "standard"
    step_factor: float = 1.0
    surface_layer: float = SURFACE_LAYER
    threads: int | None = None
    out: FilePath | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        check_types(progress=self.progress, out="" if self.out is None else self.out)
        vars(self)["quality"] = typed.name("quality", self.quality, QUALITIES)
        for name, most in (("step_factor", _LARGEST_SCALE), ("surface_layer", _THICKEST_LAYER)):
            if (value := positive(name, getattr(self, name))) > most:
                raise InputError(
                    f"{name} = {value:g} must be at most {most:g}; {getattr(Settings, name):g} is "
                    "usual"
                )


def _after(growth: Growth, state: State) -> State:
    """The next state. Whatever goes wrong in a step, the steps before it must not be lost."""
    try:
        return next(growth.states(state))
    except (MemoryError, ArithmeticError, LookupError, ValueError) as error:
        reason = f"{type(error).__name__}: {error}".rstrip(": ")
        return replace(state, event="", stop="failed", notes=(reason,))


class Run(ExitStack):
    """One life, from its arguments to its result. It holds its folder until it is closed."""

    def __init__(self, job: Any, settings: Settings, model: Any = None, **given: Any) -> None:
        super().__init__()
        self.settings = settings
        self.folder: Folder | None = None
        self.states: list[State] = []
        self._fronts: list[Front] = []
        self._texts: dict[str, str] = {}
        self._raised: list[State] = []
        if isinstance(job, Model) and model is None:
            job, model = part_flaw(job), job
        self._model = model if isinstance(model, Model | None) else read_model(model)
        if not isinstance(job, Flaw | Job):
            path, job = job, read_job(job)
            if not isinstance(path, Mapping):
                self._texts = {str(path): decode(str(path), read_bytes(path))}
        if isinstance(job, Job):
            job._service.read_files()  # A job keeps its logs, so they would be noted only once.
        with noted_files() as files, noted_warnings() as self._warnings:
            self.arguments = self._read(job, given)
            """Those of `wf.grow`."""
            self._measured: MeasuredStart | None = self.arguments.pop("front", None)
            self._set_up()
        if settings.out is not None:
            further: dict[str, Any] = {"body": self._of_body, "input_files": sorted(files.values())}
            further |= {"model": self._model.digest()} if self._model else {}
            further |= {k: float(getattr(settings, k)) for k in ("step_factor", "surface_layer")}
            digests = identity(
                self._history, self._stops, self._rules, quality=settings.quality, **further
            )
            with ExitStack() as stack:
                self.folder = stack.enter_context(claimed(Path(settings.out), digests))
                self.folder.check_start(self._fronts)
                self.push(stack.pop_all())

    def _read(self, job: Job | Flaw, given: dict[str, Any]) -> dict[str, Any]:
        """Return the arguments of `wf.grow`, and keep the body's own and the ellipse's source."""
        self._source: Callable[[], Any]
        if isinstance(job, Flaw):
            body = {name: given.pop(name, None) for name in ("nu", "length")}
            self._of_body = {name: value for name, value in body.items() if value is not None}
            named, self._has_source = given["source"], given["source"] is not None
            self._source = lambda: (
                (one_source(named) or open_atlas()).select(**self._of_body)
                if self._of_body
                else named
            )
            if self._model:
                job = checked_flaw(
                    self._model, with_front(job, one_source(named)) if named else job
                )
            if given.get("front") is not None:
                given["front"] = start = MeasuredStart.of(given["front"], job, job.units)
                job = start.in_place_of(job)
                if self.settings.progress:
                    say(start.words)
            return {"flaw": job, **given}
        for name in (k for k, v in given.items() if v is not None and (k != "cycles" or v != ())):
            raise InputError(f"{name} is given beside a job; put it in the job, or give a wf.Flaw")
        arguments, words = job._without_source(
            flaw_of_job(self._model, job.inputs) if self._model else None
        )
        values = job.inputs.values
        self._of_body = {k: float(values[k].value) for k in ("nu", "length") if k in values}
        self._source = partial(job.inputs.source, arguments["flaw"])
        self._has_source = bool(values.keys() & SOURCES)
        if self.settings.progress:
            say("\n".join([*words, *(f"body: {k} = {v:g}" for k, v in self._of_body.items())]))
        return arguments

    def _set_up(self) -> None:
        own, settings = self.arguments, self.settings
        flaw, laws = own["flaw"], (own.get("fatigue"), own.get("corrosion"))
        cycles, steady, stop, rules = ellipse.checked(
            flaw, own["cycles"], laws[0], own.get("steady"), laws[1], own["stop"], own["rules"]
        )
        if rules.fixed_shape:
            raise InputError("a free front has no fixed shape; drop fixed_shape, or use wf grow")
        has_through = "through" in (own["sources"] or {})
        self._history: GrowthHistory
        self._history, stops = ellipse.set_up(
            flaw, cycles, steady, laws, own.get("block"), stop, rules, None, has_through
        )
        block, self._stops, self._rules = self._history.block, stops, rules
        if block.shape:
            raise InputError(
                f"the arguments make {self._history.count:,} lives, and a free front grows one at "
                "a time; give single values"
            )
        varies = any(load.split()[1] is not None for load in block.loads)
        self.is_free = not flaw.is_long or (varies and flaw.component.crack_runs_round)
        """Whether the front can change its shape. If not, the life is that of `wf.grow`."""
        if not self.is_free:
            return
        self._warn_of_unused(rules)
        threads = check_threads(settings.threads)
        body, self._fronts = cracked_body(
            flaw, block.loads, settings.quality, threads, model=self._model, **self._of_body
        )
        if self._measured:
            body, self._fronts = with_measured(body, self._measured.fronts)
        conditions = Conditions(body, block, stops, rules)
        conditions.check_start(self._fronts)
        if self._measured and not conditions.is_within_data(self._fronts):
            raise InputError(
                "the front reaches beyond the data of a stress; give data that cover it"
            )
        self.growth = Growth(conditions, settings.step_factor, settings.surface_layer)

    def _warn_of_unused(self, rules: Rules) -> None:
        own = self.arguments
        unused = [
            k for k in ("widening", "through_point") if getattr(rules, k) != getattr(Rules, k)
        ]
        unused += ["the source of K"] * bool(self._has_source or own["sources"])
        unused += ["method"] * (own["method"] is not None)
        reason = (
            "{} has no effect on a free front, and serves only the ellipse that it is compared with"
        )
        for name in unused:
            warn_where(True, reason.format, name)
        reason = "a free front has no opening area, so young serves only the {}"
        served = "criterion and the ellipse" if self._history.criterion else "ellipse"
        warn_where(own["young"] is not None, reason.format, served)

    def grow(self) -> None:
        """Grow the front to its stop. After an arrest, go on with K raised by its error."""
        if not self.is_free:
            return
        growth = self.growth
        self._follow("step", self.states, growth, lambda: growth.first(self._fronts))
        if (last := self.states[-1]).stop == "arrest" and not last.has_raised_stopped:
            raised = replace(growth, conditions=replace(growth.conditions, is_raised=True))
            start = replace(
                last, stop="", age=last.raised_age, next_step=growth.scale * LONGEST_STEP / 4
            )
            self._follow("raised", self._raised, raised, lambda: start, _STEPS_AFTER_ARREST)

    def _follow(
        self,
        series: str,
        states: list[State],
        growth: Growth,
        first: Callable[[], State],
        most: float = np.inf,
    ) -> None:
        """Add to the `states` those that the folder has, and then new ones up to a stop."""
        states += self.folder.read(series) if self.folder else []
        if states and self.folder:
            self._say(f"going on from {self.folder.path}, which holds {len(states)} state(s)")
        while not (states and (states[-1].stop or len(states) > most)):
            state = _after(growth, states[-1]) if states else first()
            # A run that goes on from the folder then has the same numbers, to the last digit.
            states.append(from_text(as_text(state)))
            if self.folder and state.stop != "failed":  # The next run tries that step again.
                self.folder.add(series, len(states) - 1, state)
            self._say_step(series, len(states) - 1, state)

    def _say(self, line: str) -> None:
        if self.settings.progress:
            with transcript():  # It is no input, so a record must not list it.
                say(line)

    def _say_step(self, series: str, number: int, state: State) -> None:
        conditions, units = self.growth.conditions, self.flaw.units
        crack = conditions.governing(state.fronts, state.K, state.stop)
        row = row_of(self._history, conditions, state, crack)
        age = "years" if "years" in row else "cycles"
        stop = state.stop
        if stop == "fracture":
            stop = self.growth.conditions.assessment(state.fronts, state.K).stop()[0]
        news = f"; event: {state.event}" * bool(state.event) + f"; stop: {stop}" * bool(stop)
        self._say(
            f"step {number}{' with K raised by its error' * (series == 'raised')}: "
            f"{row[age]:.5g} {age}, a = {row['a']:.4g} {units.length}, c = {row['c']:.4g} "
            f"{units.length}, K_max = {row['K_max']:.4g} {units.K}{news}"
        )

    @property
    def flaw(self) -> Flaw:
        """The crack at the start."""
        return self._history.flaw

    def life(self) -> FreeLife:
        """Make the result from the states so far, give its warnings, and store it."""
        with noted_warnings() as texts:
            life = self._free_life() if self.is_free else self._straight_life()
        if self.folder:
            given = list(dict.fromkeys([*self._warnings, *texts]))
            self.folder.write("life.json", as_json_object(life.to_dict(), given).encode())
            self.folder.write("history.csv", life.csv().encode())
            self.folder.write("fronts.png", render_fronts(life, "fronts.png"))
        return life

    def page(self, record: Record, life: FreeLife, job: str | None = None) -> bytes:
        """The calculation record of this run's life. `job` is the path of a job that was read."""
        texts = {job: decode(job, read_bytes(job))} if job else self._texts
        growth = self.growth if self.is_free else None
        return life_page(record, life, self.arguments, growth, self.states, texts)

    def _free_life(self) -> FreeLife:
        states, raised = self.states, self._raised[-1] if self._raised else None
        if not states[-1].stop:
            states = [*states, replace(states[-1], event="", stop="interrupted")]
        life = free_life(self._history, self.growth.conditions, states, raised)
        distance = self._measured.distance if self._measured else None
        life = replace(life, front_distance=distance, **self._ellipse())
        warn_of_ellipse(life)
        return life

    def _ellipse(self) -> dict[str, Any]:
        """The fields of the result that hold the life of `wf.grow`, or why there is none."""
        own = self.growth.conditions
        first, *others = own.cracks(self._fronts)
        if self._measured and (others or has_twin(own.body, first)):
            return {"no_ellipse": "the fronts are those of several cracks, and wf grow follows one"}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AccuracyWarning)
            try:
                life = ellipse.grow(**self.arguments | {"source": self._source()})
            except (InputError, ComputationError) as error:
                return {"no_ellipse": str(error)}
        texts = dict.fromkeys(str(own.message) for own in caught)
        return {"ellipse": life, "ellipse_warnings": tuple(texts)}

    def _straight_life(self) -> FreeLife:
        """The life of an infinitely long or 360-degree crack, from `wf.grow`."""
        reason = (
            "the front of this crack stays straight, so the life is that of wf grow, and the "
            "settings of a free front are not used"
        )
        warn_where(True, reason.format)
        self.arguments["source"] = self._source()
        life, flaw = ellipse.grow(**self.arguments), self.flaw
        reach = half_turn(flaw) if flaw.component.crack_runs_round else float(flaw.t)
        z, t, history = np.linspace(reach, -reach, 181), float(flaw.t), life.history
        tops = history.get("top", 0 * history["a"])
        fronts = tuple(
            tuple(np.column_stack([0 * z + x, z]) for x in depths if 0 < x < t)
            for depths in zip(tops, history.get("bottom", history["a"]), strict=True)
        )
        return FreeLife.of(life, fronts=fronts, is_straight=True)
