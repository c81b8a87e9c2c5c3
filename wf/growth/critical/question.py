"""Chooses and runs the search that the options of `wf critical` or `wf assess` ask for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from wf.cracks import typed
from wf.cracks.flaw import Flaw
from wf.cracks.quantities import read_in, restated
from wf.cracks.units import Units
from wf.errors import InputError
from wf.failure.criterion import Criterion
from wf.failure.options import CHOICES, MATERIAL, criterion_of, declared
from wf.growth.critical.assessment import Assessment, assess
from wf.growth.critical.boundary import Boundary, critical_boundary
from wf.growth.critical.load import critical_load
from wf.growth.critical.result import Critical
from wf.growth.critical.size import critical_size
from wf.inputs.inputs import Echo, Inputs, describe, total
from wf.inputs.options import ALL_LOADS, DEPTHS, FILES, LENGTHS, NEEDS, UNITS
from wf.loads.base import Load
from wf.numerics import refuse

LIMITS = (*MATERIAL, "steady")
"""The options of `wf critical` and `wf assess` that a list may have columns for."""

_SMALL = 0.02
"""The a/t of a placeholder crack, for which the loads are read when the size is sought."""


def has_size(inputs: Inputs) -> bool:
    """Whether the crack is given in full, so that the load is sought."""
    inputs = inputs._completed()
    return bool(inputs.values.keys() & (DEPTHS if "a_t" in inputs.outline.sizes else LENGTHS))


@dataclass(frozen=True)
class Question:
    """The material as typed, the names of the steady loads, and the criterion's `choices`.

    Bare numbers are in `units`, whatever those of a list's row are. `declaring` takes the place of
    the choices `primary` and `secondary`, where a job has them.
    """

    toughness: Any
    yield_stress: Any
    tensile_strength: Any
    steady: Sequence[str]
    units: Units
    choices: Mapping[str, Any]
    declaring: Callable[[Inputs], Inputs] | None = None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Question":
        """Make it from a command's options, and remove those that it uses."""
        limits = {name: options.pop(name) for name in LIMITS}
        choices = {name: options.pop(name) for name in CHOICES}
        units = Inputs(**{name: options.get(name) for name in UNITS}).units
        return cls(**limits, units=units, choices=choices)

    def criterion(self, inputs: Inputs, required: bool = False) -> Criterion | None:
        """The criterion in the units of the `inputs`, if the options ask for one."""
        given = {name: getattr(self, name) for name in MATERIAL} | dict(self.choices)
        return criterion_of(given, self.units, inputs, required)

    def declared(self, inputs: Inputs) -> Inputs:
        """The inputs with their loads declared as primary or secondary."""
        return self.declaring(inputs) if self.declaring else declared(inputs, self.choices)

    def refuse_given_stress(self, why: str = "a list has several") -> None:
        """Refuse a number as the reference stress, and say `why` it does not hold."""
        given = self.choices.get("reference_stress")
        if given is not None and typed.split_unit(str(given)) is not None:
            raise InputError(
                f"the reference stress {given} holds for one crack under its loads, and {why}; "
                "name a set of formulas, or assess each crack by itself, at the size for which "
                "you have its reference stress"
            )

    def assessment(self, inputs: Inputs, echo: Echo = None) -> Assessment:
        """Assess the crack, which is given in full."""
        criterion = self.criterion(inputs := inputs._completed(), required=True)
        flaw, load, steady = self._split_loads(inputs, echo)
        assert criterion is not None
        method = inputs.values.get("method")
        return assess(flaw, load, criterion, inputs.source(flaw), steady=steady, method=method)

    def load(self, inputs: Inputs, flaw: Flaw) -> Load:
        """The sum of all the loads, each as it is declared."""
        return self.declared(inputs).load(flaw)

    def of_rows(self, inputs: Inputs) -> "Question":
        """This question with the limits from some rows of a list, converted from their units."""
        limits: dict[str, Any] = {
            name: restated(value, inputs.units, self.units)
            for name, value in inputs._further.items()
            if name in LIMITS
        }
        if "steady" in limits:
            limits["steady"] = [limits["steady"]]
        return replace(self, **limits)

    def answer(self, inputs: Inputs, echo: Echo = None) -> Critical:
        """Find the factor on the load if the crack is given in full, and else the critical size."""
        if not has_size(inputs := inputs._completed()):
            flaw, hold = _placeholder(inputs), "a_c" if "a_c" in inputs.values else "c"
            load, settings = self._all_loads(inputs, flaw, echo), self.settings(inputs, flaw)
            return critical_size(flaw, load, hold=hold, **settings)
        flaw, load, steady = self._split_loads(inputs, echo)
        return critical_load(flaw, load, steady=steady, **self.settings(inputs, flaw))

    def _split_loads(self, inputs: Inputs, echo: Echo) -> tuple[Flaw, Load, Load | None]:
        """The crack, the load that the factor multiplies, and the steady load."""
        inputs = self.declared(inputs)
        flaw, names = inputs.flaw(), self._steady_names(inputs)
        if echo:
            echo(describe(flaw))
        others = [name for name in _load_names(inputs) if name not in names]
        steady = _load(_without(inputs, others), flaw, echo, "steady ") if names else None
        return flaw, _load(_without(inputs, names) if names else inputs, flaw, echo), steady

    def boundary(self, inputs: Inputs, echo: Echo = None) -> Boundary:
        """The critical depth against the length, whatever sizes are given.

        No load is multiplied. With an `echo`, the boundary is the whole answer, and steady loads
        are refused. Without one, it is only plotted beside other answers, which may need them.
        """
        flaw = _placeholder(inputs.but(a_c=1) if "a_t" in inputs.outline.sizes else inputs)
        load = self._all_loads(inputs, flaw, echo) if echo else self.load(inputs, flaw)
        return critical_boundary(flaw, load, **self.settings(inputs, flaw))

    def _all_loads(self, inputs: Inputs, flaw: Flaw, echo: Echo) -> Load:
        if self.steady:
            raise InputError(
                "--steady is for the factor on the load; give the whole crack, or drop it"
            )
        if echo:
            echo(describe(flaw, any_size=True))
        return _load(self.declared(inputs), flaw, echo)

    def _steady_names(self, inputs: Inputs) -> list[str]:
        files = {name: list(map(str, inputs.values[name])) for name in inputs.values.keys() & FILES}
        given = [*sorted(files), *_load_names(inputs)]
        words = [w for text in self.steady for w in ([text] if text in given else text.split(","))]
        names = [w if w in given else typed.name("--steady", w, given) for w in words]
        for name in set(names).intersection(
            inputs.values.get("load", ()), ALL_LOADS, inputs.values
        ):
            raise InputError(f"--steady {name} is an option and a named load too; give one of them")
        names = [own for name in names for own in files.get(name, [name])]
        if names and set(names) == set(_load_names(inputs)):
            raise InputError("every load is --steady, so none is left to multiply; leave one out")
        return names

    def settings(self, inputs: Inputs, flaw: Flaw) -> dict[str, Any]:
        """The keyword arguments that all three searches take, in the flaw's units."""
        refuse(self.toughness is None, "the toughness is missing; give --toughness".format)
        read = partial(read_in, own=self.units, other=flaw.units)
        criterion = self.criterion(inputs)
        strength = None if criterion else self.yield_stress
        return {
            "toughness": criterion or read("--toughness", self.toughness, "K"),
            "yield_stress": None
            if strength is None
            else read("--yield-stress", strength, "stress"),
            "source": inputs.source(flaw),
            "method": inputs.values.get("method"),
        }


def _placeholder(inputs: Inputs) -> Flaw:
    return inputs.but(**{"a_t": _SMALL} if "a_t" in inputs.outline.sizes else {"c_t": 1}).flaw()


def _load_names(inputs: Inputs) -> list[str]:
    """The options that give a load, with the files and the names of `--load` in place of theirs."""
    return [name for _, name in named_loads(inputs.values)]


def named_loads(values: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The option of each load, with the file or the name that it gives, or else with itself."""
    return [
        (option, str(name))
        for option in ALL_LOADS
        if option in values
        for name in (values[option] if option in (*FILES, "load") else [option])
    ]


def _without(inputs: Inputs, loads: Sequence[str]) -> Inputs:
    """Remove some loads from the inputs, with the options that only they need."""
    named = {k: f for k, f in inputs.values.get("load", {}).items() if k not in loads}
    files = {k: [p for p in inputs.values.get(k, ()) if str(p) not in loads] for k in FILES}
    loads = [name for name in loads if name in ALL_LOADS] + [k for k in FILES if not files[k]]
    kept = inputs.values.keys() - set(loads)
    unneeded = [name for name, needed in NEEDS.items() if not kept.intersection(needed)]
    return inputs.but(**dict.fromkeys([*loads, *unneeded]) | files | {"load": named or None})


def _load(inputs: Inputs, flaw: Flaw, echo: Echo, kind: str = "") -> Load:
    return total(inputs.loads(flaw), echo and (lambda words: echo(kind + words)))
