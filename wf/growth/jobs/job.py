"""A job: a flaw, its service and its laws, from a TOML file or from a dictionary like one."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from wf.cracks.flaw import Flaw
from wf.cracks.quantities import Quantity, read_in
from wf.cracks.units import Units
from wf.errors import InputError, require
from wf.failure.options import CHOICES, MATERIAL, criterion_of
from wf.growth.jobs.fronts import ONLY_FREE, ONLY_WALLS, MeasuredStart
from wf.growth.jobs.laws import read_law
from wf.growth.jobs.sections import located, option_schema, section
from wf.growth.jobs.service import LOAD_KEYS, Service
from wf.growth.laws.corrosion import CORROSION_LAWS
from wf.growth.laws.fatigue import FATIGUE_LAWS
from wf.growth.life.growing import grow
from wf.growth.life.limits import Rules, Stop
from wf.growth.life.result import KEYS, Life
from wf.growth.life.shape_models import SHAPE_MODELS
from wf.inputs.inputs import Inputs, describe
from wf.inputs.lists.flaw_list import FlawList, read_flaws
from wf.inputs.lists.result import ListResult
from wf.inputs.options import (
    ALL_LOADS,
    ATLAS,
    DEPTHS,
    LENGTHS,
    NO_WHOLE_LENGTH,
    OPTIONS,
    SET,
    SETTINGS,
    UNITS,
)
from wf.intensity.opening import open_source
from wf.numerics import refuse, value_range, warn_where
from wf.reading.files import FilePath
from wf.reading.keys import FILES, NAME, NUMBER, TIME, checked, unchecked, without_format
from wf.reading.toml import read_toml
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source
from wf.sources.catalogue import PUBLISHED
from wf.sources.chain import Chain

FORMAT = 1
NOT_FOR_LIVES = ("angles", "t_stress", "extrapolate")
"""The options of `wf sif` that a life has no use for."""
SHORT_FORM = ("r_ratio", "paris", "threshold", "law_units", "fixed_shape")
"""The options of `wf grow` that take the place of a job file."""
STOPS = ("until_a_t", *MATERIAL)
"""The options of `wf grow` that take the place of keys in [stop], as the `CHOICES` do too. A list
may have a column for each."""

_TABLES = ("flaw", "steady", "cycles", "history", "fatigue", "corrosion", "service", "stop")
_JOB_KEYS = dict.fromkeys((*_TABLES, "rules", "sources", "format", "title"), unchecked)
_FLAW_KEYS = {
    **option_schema(name for name in OPTIONS if name not in (*LOAD_KEYS, *NOT_FOR_LIVES)),
    **dict.fromkeys((SET.name, *SETTINGS, "front"), unchecked),
}
_NOT_THE_FLAWS = dict.fromkeys(LOAD_KEYS, "a load belongs in [steady], or in a cycle's min or max")
_NOT_THE_FLAWS["extrapolate"] = "a life never extrapolates; give a wider table"
_STOP_KEYS = dict.fromkeys(("a_t", "a", "c", "crack_length", *MATERIAL, "cycles"), NUMBER)
_STOP_KEYS |= {"time": TIME, "fad_curve": NAME}
_STOP_KEYS = dict.fromkeys(CHOICES, lambda key, value: CHOICES[key].read(value)) | _STOP_KEYS
_RULE_KEYS = {field.name: unchecked for field in fields(Rules)}


def read_job(job: FilePath | Mapping[str, Any], **options: Any) -> "Job":
    """A job from its file, or from a dictionary of its tables.

    `options` are those of `wf.Inputs`, and take the place of the ones in its [flaw].

        wf.read_job("job.toml", a=3).grow().years
    """
    if isinstance(job, Mapping):
        return Job(job, Path(), options)
    require("job", job, (str, os.PathLike), "the path of a job file, or a dictionary")
    tables = read_toml(job)
    with section(str(job)):
        return Job(tables, Path(job).parent, options)


class Job:
    """A checked job, as `read_job` returns it. With an `r_ratio`, the loads in `options` cycle."""

    def __init__(
        self,
        tables: Mapping[str, Any],
        folder: Path,
        options: Mapping[str, Any],
        r_ratio: float | None = None,
    ) -> None:
        hints = dict.fromkeys(OPTIONS, "put it under [flaw], or a load under [steady]")
        tables = checked(without_format(tables, FORMAT), _JOB_KEYS, hints=hints)
        title = tables.get("title", "")
        warn_where(
            not isinstance(title, str), str, f"title = {title!r:.60} is no text; put it in quotes"
        )
        with section("[flaw]"):
            own = checked(tables.get("flaw", {}), _FLAW_KEYS, hints=_NOT_THE_FLAWS)
            self._front = own.pop("front", None)
            """The file or the points of a measured front, which only `femref.grow` takes."""
            if isinstance(self._front, str | os.PathLike):
                self._front = located({"file": self._front}, folder)["file"]
            self.inputs = Inputs(**located(own, folder))
        stated, beside = self.inputs, Inputs(**options).values
        has_units = bool(stated.values.keys() & UNITS)
        self.inputs = stated._with(beside) if has_units else stated.but(**beside)
        self._of_job = stated if has_units else self.inputs
        """The inputs in whose units the job's bare numbers are."""
        self._has_units, self._r_ratio = has_units, r_ratio
        self._service = Service(
            tables, folder, self.inputs.values.get("decimal"), self._of_job.units
        )
        self._laws: dict[str, Any] = {}
        for name, laws in (("fatigue", FATIGUE_LAWS), ("corrosion", CORROSION_LAWS)):
            with section(f"[{name}]" * (r_ratio is None)):
                if name in tables:
                    self._laws[name] = read_law(tables[name], laws, self._of_job, folder)  # type: ignore[arg-type]
        with section("[rules]"):
            self._rules = Rules(**checked(tables.get("rules", {}), _RULE_KEYS))
        with section("[sources]"):
            named = checked(tables.get("sources", {}), dict.fromkeys(SHAPE_MODELS, FILES))
            self._sources = {stage: _source(name, folder) for stage, name in named.items()}
        with section("[stop]"):
            hints = {"years": "write time = '20 years'"}
            self.stops = located(checked(tables.get("stop", {}), _STOP_KEYS, hints=hints), folder)
            """The table [stop], which may be changed."""

    def grow(self, **options: Any) -> Life:
        """Compute the life. `options` take the place of those in [flaw], and may be arrays."""
        if self._has_units:
            return grow(**self.arguments(self.inputs._with(options))[0])
        inputs = self.inputs.but(**options)
        return grow(**self._arguments(inputs, inputs.units)[0])

    def grow_flaws(
        self, flaws: FilePath | Mapping[str, Any] | FlawList, *, progress: bool = False
    ) -> ListResult:
        """A life for each row of a list, whose columns take the place of the keys in [flaw]."""
        listed = flaws if isinstance(flaws, FlawList) else read_flaws(flaws, **self.inputs.values)
        has_criterion = "tensile_strength" in self.stops
        listed = listed._taking((*SHORT_FORM, *STOPS), self._r_ratio is not None, has_criterion)
        self.check_list(listed)
        return grow_rows(listed, self.arguments, progress)

    def check_list(self, listed: FlawList) -> None:
        """Refuse a list that does not suit this job, and a log that cannot be read."""
        refuse(self._front is not None, ONLY_FREE.format)
        for name in filter(listed._has, SHORT_FORM):
            raise InputError(
                f"the list has a column for {name}, and a job file has its own cycles, laws and "
                'rules; leave it unread with --flaw-column "none=HEADER", or use no job file'
            )
        if self._r_ratio is not None:
            listed.require({"the load": ALL_LOADS})
        self._service.read_files()

    def arguments(self, inputs: Inputs) -> tuple[dict[str, Any], list[str]]:
        """The arguments of `wf.grow`, and lines that say how the job was understood."""
        return self._arguments(inputs, self._of_job.units)

    def _criterion_options(self) -> dict[str, Any]:
        """The keys of [stop] that describe a criterion. The material's have their units."""
        found = {name: self.stops[name] for name in CHOICES if name in self.stops}
        with section("[stop]"):
            for name in MATERIAL.keys() & self.stops.keys():
                found[name] = Quantity.read(name, self.stops[name], MATERIAL[name])
        return stops_of(found, found, self._of_job.units)

    def _declared(self, inputs: Inputs) -> Inputs:
        """The inputs with the loads that [stop] calls primary or secondary."""
        return self._service.declared(inputs, self.stops)

    def _without_source(self, flaw: Flaw | None = None) -> tuple[dict[str, Any], list[str]]:
        """The `arguments` for a solver, which takes a crack that no source of K holds.

        They have a `front`, a `MeasuredStart`, if the job has one.
        """
        if self._front is None:
            return self._arguments(self.inputs, self._of_job.units, False, flaw)
        with section("[flaw]"):
            refuse(flaw is not None, ONLY_WALLS.format)
            start = MeasuredStart.of_inputs(self._front, self.inputs, self._of_job.units)
        inputs = self.inputs.but(**start.sizes)
        arguments, words = self._arguments(inputs, self._of_job.units, has_source=False)
        return arguments | {"front": start}, [start.words, *words]

    def _arguments(
        self, inputs: Inputs, units: Units, has_source: bool = True, flaw: Flaw | None = None
    ) -> tuple[dict[str, Any], list[str]]:
        """Make the arguments of `wf.grow`, reading the job's bare numbers in `units`."""
        refuse(has_source and self._front is not None, ONLY_FREE.format)
        for name in inputs.values.keys() & (LOAD_KEYS if self._r_ratio is None else ()):
            raise InputError(
                f"{name} is given beside a job, which cannot tell whether it is steady or cycles; "
                f'put it in the job, and leave a column unread with --flaw-column "none=HEADER"'
            )
        flaw = flaw or inputs.flaw()
        source = inputs.source(flaw) if has_source else None
        service, words = self._service.arguments(self._declared(inputs), flaw, self._r_ratio, units)
        words = [describe(flaw), *words, *(f"{kind}: {law}" for kind, law in self._laws.items())]
        with section("[stop]" * (self._r_ratio is None)):
            stop = self._stop(
                stops_of(self.stops, inputs._further, flaw.units), inputs, flaw, units
            )
        words += _described(stop, self._rules, flaw.units)
        settings = {"stop": stop, "rules": self._rules, "method": inputs.values.get("method")}
        settings |= {"sources": self._sources, "young": inputs.asked.get("young")}
        return {"flaw": flaw, "source": source, **service, **self._laws, **settings}, words

    def _stop(self, given: dict[str, Any], inputs: Inputs, flaw: Flaw, units: Units) -> Stop:
        criterion = criterion_of(given, units, inputs)
        reason = (
            "the yield stress is not used, and collapse is not checked; for that, give the "
            "tensile strength and the toughness too"
        )
        warn_where("yield_stress" in given and not criterion, reason.format)
        of_criterion = {*CHOICES, *MATERIAL} - (set() if criterion else {"toughness"})
        given = {name: value for name, value in given.items() if name not in of_criterion}
        for one, other in (("a_t", "a"), ("c", "crack_length")):
            if one in given and other in given:
                raise InputError(f"{one} and {other} say the same thing; give one of them")
        for name in given.keys() & {"a_t", "cycles"}:
            given[name] = Quantity.read(name, given[name], "ratio").value
        for name in given.keys() & {"a", "c", "crack_length", "toughness"}:
            kind = "K" if name == "toughness" else "length"
            given[name] = read_in(name, given[name], kind, units, flaw.units)
        if "a" in given:
            given["a_t"] = given.pop("a") / flaw.t
        if "crack_length" in given:
            refuse(flaw.arc is not None, NO_WHOLE_LENGTH.format)
            given["c"] = given.pop("crack_length") / (1 + flaw.component.is_symmetric_in_z)
        return Stop(**given, criterion=criterion)


def stops_of(stops: Mapping[str, Any], further: Mapping[str, Any], units: Units) -> dict[str, Any]:
    """Override a table [stop] by the `STOPS` and the `CHOICES`. Bare numbers are in `units`."""
    stops = dict(stops)
    if "until_a_t" in further:
        stops.pop("a", None)
        stops["a_t"] = further["until_a_t"]
    for name, kind in MATERIAL.items():
        if given := further.get(name):
            stops[name] = Quantity(given.value, kind, given.unit or getattr(units, kind))
    return stops | {name: further[name] for name in CHOICES if name in further}


def grow_rows(
    listed: FlawList,
    arguments: Callable[[Inputs], tuple[dict[str, Any], list[str]]],
    progress: bool,
) -> ListResult:
    """Compute a life for each row of a list. `arguments` works as `Job.arguments` does."""
    needs: dict[str, Sequence[str]] = {"the wall": ("t",), "the cracks' length": LENGTHS}
    listed.require(needs | ({} if listed.shapes == ["through"] else {"the cracks' depth": DEPTHS}))

    def lives(inputs: Inputs) -> dict[str, Any]:
        given, words = arguments(inputs)
        for line in words:
            listed._note(line)
        values = grow(**given).to_dict()
        for event in values.pop("events"):
            name = event.pop("name")
            values |= {f"{name}_{key}": v for key, v in event.items() if v is not None}
        return values

    return listed.run(lives, keys=KEYS, progress=progress)


def _described(stop: Stop, rules: Rules, units: Units) -> list[str]:
    """A line for the stops that are given, and one for the rules that are not the usual ones."""
    own = {"c": f" {units.length}", "toughness": f" {units.K}"}
    stops = [
        f"{name} = {value if name == 'time' else value_range(value)}{own.get(name, '')}"
        for name, value in vars(stop).items()
        if value is not None and name != "criterion"
    ]
    if criterion := stop.criterion:
        stops.append(f"the curve [{criterion.assessment_curve.name}]")
        stops += [
            f"{name} = {value_range(getattr(criterion, name))} {getattr(units, kind)}"
            for name, kind in MATERIAL.items()
        ]
    changed = [f"{k} = {v}" for k, v in vars(rules).items() if v != getattr(Rules, k)]
    return [f"{k}: {', '.join(v)}" for k, v in (("stop", stops), ("rules", changed)) if v]


def _source(name: Any, folder: Path) -> Source:
    """Open a source by its name: the atlas, a published solution, or a path. A list is a chain."""
    if isinstance(name, list):
        return Chain.of([_source(own, folder) for own in name])
    if name == ATLAS:
        return open_atlas()
    if isinstance(name, str) and name in PUBLISHED:
        return PUBLISHED[name]
    return open_source(folder / name)
