"""The loads of a job: [steady], [[cycles]], [history] and [service]."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from wf.cracks import typed
from wf.cracks.durations import in_words, seconds
from wf.cracks.flaw import Flaw
from wf.cracks.quantities import Quantity, read_in
from wf.cracks.units import Units
from wf.errors import InputError
from wf.growth.jobs import shocks
from wf.growth.jobs.history import LOG_KEYS, LOGGED, Loader, LoadHistory
from wf.growth.jobs.sections import located, option_schema, section
from wf.growth.loading.cycles import Cycle, Spectrum, checked_load_ratio
from wf.inputs.inputs import Inputs, total
from wf.inputs.options import ALL_LOADS, NEEDS, OPTIONS
from wf.loads.base import Load
from wf.numerics import refuse, warn_where
from wf.reading.keys import (
    NUMBER,
    TIME,
    checked,
    unchecked,
)

LOAD_KEYS = (*ALL_LOADS, *NEEDS)

_ROUND_OFF = 1e-9
_OF_PRESSURE = ("pressure", *(name for name, needed in NEEDS.items() if "pressure" in needed))
_NOT_A_LOAD = dict.fromkeys(OPTIONS, "it is no load, and belongs in [flaw]")
_CYCLE_KEYS = dict.fromkeys(("min", "max", "shock"), unchecked) | {
    "count": NUMBER,
    "r_ratio": NUMBER,
}


class Service:
    """The loading of a job. Its tables are checked at once, and become loads for each flaw."""

    def __init__(
        self, tables: Mapping[str, Any], folder: Path, decimal: str | None, units: Units
    ) -> None:
        self._folder = folder
        self._declarable: set[str] = set()
        """The files and the named loads in its tables."""
        with section("[steady]"):
            self._steady = self._load_options(tables.get("steady", {}))
        self._cycles = {}
        for name, table in _numbered("cycles", tables):
            with section(name):
                self._cycles[name] = self._cycle_options(table)
        self._logs = {}
        for name, table in _numbered("history", tables):
            with section(name):
                self._logs[name] = LoadHistory(
                    {"decimal": decimal} | self._log_options(table), units
                )
        with section("[service]"):
            self._block = checked(tables.get("service", {}), {"block": TIME}).get("block")
            self._span = None if self._block is None else seconds("block", self._block)

    def read_files(self) -> None:
        """Read and count the logs now, so that a fault in one is not blamed on a row of a list."""
        for name, history in self._logs.items():
            with section(name):
                history.counted  # noqa: B018

    def declared(self, inputs: Inputs, stops: Mapping[str, Any]) -> Inputs:
        """The inputs with the loads that `stops` call primary or secondary.

        A file may be named as it is in the job, from the job's folder.
        """

        def found(name: str) -> str:
            path = str(self._folder / os.path.expanduser(name))
            return path if path in self._declarable else name

        primary, secondary = (list(map(found, stops.get(k, ()))) for k in ("primary", "secondary"))
        return inputs._declaring(primary, secondary, {*self._declarable, *inputs._declared})

    @property
    def steady(self) -> Mapping[str, Any]:
        """The options of the steady loads."""
        return self._steady

    @property
    def cyclic(self) -> list[Mapping[str, Any]]:
        """The options of the other loads. Those of a log or a shock have no values."""
        tables = [cycle.get(end, {}) for cycle in self._cycles.values() for end in ("min", "max")]
        for load in (log.options["load"] for log in self._logs.values()):
            tables.append({load: ()} if isinstance(load, str) else load)
        return tables + [{"thermal": ()} for cycle in self._cycles.values() if "shock" in cycle]

    def arguments(
        self, inputs: Inputs, flaw: Flaw, r_ratio: float | None, units: Units
    ) -> tuple[dict[str, Any], list[str]]:
        """The loads for `wf.grow`, and how they were understood. Bare numbers are in `units`."""
        cycles: list[Cycle | Spectrum] = []
        load = partial(_load, inputs, flaw, units)
        if r_ratio is not None:
            loads = inputs.loads(flaw)
            reason = "--{} cycles like every load here; a job file's [steady] holds it"
            for name in ("weld_residual", "girth_weld_residual"):
                warn_where(name in inputs.values, reason.format, name.replace("_", "-"))
            words = [
                *(words for words, _ in loads),
                f"cycles: from {r_ratio:g} to 1 times the loads",
            ]
            return {
                "cycles": [Cycle(checked_load_ratio(r_ratio) * total(loads), total(loads))]
            }, words
        with section("[steady]"):
            steady, description = load(self._steady)
        words = [f"steady: {description}"] * bool(steady)
        for name, options in self._cycles.items():
            with section(name):
                cycle, description = self._cycle(options, load, units, inputs)
            cycles, words = [*cycles, cycle], [*words, description]
        for name, history in self._logs.items():
            with section(name):
                spectrum, description = history.spectrum(load, units, self._span)
            cycles, words = [*cycles, spectrum], [*words, description]
        words += [f"block: {in_words(self._span)}"] if self._span else []
        return {"cycles": cycles, "steady": steady, "block": self._block}, words

    def _load_options(self, table: Any) -> dict[str, Any]:
        options = checked(table, option_schema(LOAD_KEYS), hints=_NOT_A_LOAD)
        values = Inputs(**located(options, self._folder)).values
        self._declarable |= {
            str(v) for key in ("profile", "field", "load") for v in values.get(key, ())
        }
        return values

    def _cycle_options(self, table: Any) -> dict[str, Any]:
        hints = dict.fromkeys(LOAD_KEYS, "put a load in min or max, as max = { pressure = 20 }")
        options = checked(table, _CYCLE_KEYS, hints=hints)
        for end in options.keys() & {"min", "max"}:
            with section(end):
                options[end] = self._load_options(options[end])
        if "r_ratio" in options and ("min" in options or "max" not in options):
            raise InputError(
                "r_ratio takes the place of min, as a fraction of max; give it with max"
            )
        if "shock" in options:
            options["shock"] = located(shocks.checked_shock(options["shock"]), self._folder)
        return options

    def _log_options(self, table: Any) -> dict[str, Any]:
        options = located(checked(table, LOG_KEYS, needs=("file", "load")), self._folder)
        if isinstance(options["load"], Mapping):
            return options | {"load": self._load_options(options["load"])}
        return options | {"load": typed.name("load", options["load"], LOGGED)}

    def _cycle(
        self, options: dict[str, Any], load: Loader, units: Units, inputs: Inputs
    ) -> tuple[Cycle, str]:
        (low, first), (high, last) = (
            _change(options.get(k, {}), load, units) for k in ("min", "max")
        )
        if "r_ratio" in options and high:
            R = checked_load_ratio(typed.number("r_ratio", options["r_ratio"]))
            low, first = R * high, f"{R:g} times"
        shock, words, of_shock = None, "", 0.0
        if "shock" in options:
            has_pressure = "pressure" in self._steady | options.get("max", {})
            shock, words = shocks.read_shock(options["shock"], units, inputs, has_pressure)
            words, of_shock = f", then {words}", np.min(shock.pressure.p) if shock.pressure else 0
            size = read_in("young", 1.0, "stress", units, inputs.units)
            pressure = shock.pressure and replace(shock.pressure, p=size * shock.pressure.p)
            shock = replace(shock, E=size * shock.E, pressure=pressure)
        for end, added in (("min", 0), ("max", of_shock)):
            change, rest = (
                _pressure(options.get(end, {}), units),
                _pressure(self._steady, units) + added,
            )
            reason = (
                f"{end} changes the pressure by {{:g}} to {{:g}} {units.stress}, and an internal "
                "pressure must be 0 or more; give the operating pressure in [steady]"
            )
            refuse(rest + change < -_ROUND_OFF * np.abs(rest), reason.format, change, rest + change)
        count = typed.number("count", options.get("count", 1))
        return Cycle(low, high, count, shock), f"cycles: {count:g} from {first} to {last}{words}"


def _numbered(key: str, tables: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """The table under `key`, or each of a list of them, with its name for messages."""
    if not isinstance(found := tables.get(key, []), list | tuple):
        return [(f"[{key}]", found)]
    return [(f"[[{key}]] {i}", table) for i, table in enumerate(found, start=1)]


def _pressure(options: Mapping[str, Any], units: Units) -> Any:
    """The sum of the pressures in a table of loads."""
    return sum(pressure.to(units) for (pressure,) in options.get("pressure", ()))


def _change(options: Mapping[str, Any], load: Loader, units: Units) -> tuple[Load | None, str]:
    """A table of loads that adds to the steady ones, so that its pressure may be negative."""
    if not np.all((pressure := _pressure(options, units)) <= 0) or not np.any(pressure):
        return load(dict(options))
    own = {name: value for name, value in options.items() if name in _OF_PRESSURE}
    drop, words = load(own | {"pressure": Quantity(-pressure, "stress")})
    others, first = load({name: value for name, value in options.items() if name not in own})
    assert drop is not None
    return (others - drop, f"{first} - {words}") if others else (-drop, f"-{words}")


def _load(
    inputs: Inputs, flaw: Flaw, units: Units, options: Mapping[str, Any]
) -> tuple[Load | None, str]:
    """The sum of a table of loads whose bare numbers are in `units`, and its description."""
    if not options:
        return None, "no load"
    named = {"length_unit": units.length, "stress_unit": units.stress, "k_unit": units.K}
    own = Inputs(**options, **named)._under(flaw.units).but(**dict.fromkeys(named))
    loads = inputs.but(**own.values).loads(flaw)
    return total(loads), " + ".join(f"({words.removeprefix('load: ')})" for words, _ in loads)
