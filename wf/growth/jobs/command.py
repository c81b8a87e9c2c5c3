"""Makes a job from the options of `wf grow`. The rows of a list may change any of them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wf.cracks.quantities import Quantity
from wf.errors import InputError
from wf.growth.jobs.job import SHORT_FORM, Job, grow_rows, read_job, stops_of
from wf.inputs.inputs import Inputs
from wf.inputs.lists.flaw_list import FlawList
from wf.inputs.lists.result import ListResult
from wf.inputs.options import ALL_LOADS


class Command:
    """One run of `wf grow`: the job file at `path`, or else the short form without a file.

    `options` are those that it shares with `wf sif`, and `further` are the others.
    """

    def __init__(
        self, path: str | None, options: Mapping[str, Any], further: Mapping[str, Any]
    ) -> None:
        self._further = {name: value for name, value in further.items() if value is not None}
        for name in (name for name in SHORT_FORM if path and name in self._further):
            raise InputError(f"--{name.replace('_', '-')} is not for a job file; say it in the job")
        self.job = read_job(path, **options) if path else None
        self.inputs = self.job.inputs if self.job else Inputs(**options)
        if self.job:
            self.job.stops = stops_of(self.job.stops, self._further, self.inputs.units)

    @property
    def has_criterion(self) -> bool:
        """Whether the options or the job end the life on the assessment curve."""
        return "tensile_strength" in (self.job.stops if self.job else self._further)

    def arguments(self, inputs: Inputs) -> tuple[dict[str, Any], list[str]]:
        """The arguments of `wf.grow` for one crack or some rows, and lines that describe them."""
        return (self.job or self._short_form(inputs)).arguments(inputs)

    def grow_flaws(self, listed: FlawList) -> ListResult:
        """Compute a life for each row of a list."""
        if self.job:
            return self.job.grow_flaws(listed, progress=True)
        self.check_list(listed)
        return grow_rows(listed, self.arguments, progress=True)

    def check_list(self, listed: FlawList) -> None:
        """Refuse a whole list for a fault that would otherwise be blamed on each row."""
        if self.job:
            return self.job.check_list(listed)
        needs = {"the law": ["paris"], "the cycles": ["r_ratio"]}
        needs = {what: names for what, names in needs.items() if names[0] not in self._further}
        listed.require(needs | {"the load": ALL_LOADS})

    def _short_form(self, inputs: Inputs) -> Job:
        """The job of the short form, in which all the loads cycle and Paris's law applies."""
        given = self._further | inputs._further
        if not {"paris", "r_ratio"} <= given.keys():
            raise InputError(
                "a life needs a law and cycles; give --paris C,M and --r-ratio R, or a job file"
            )
        law = {name: number.value for name, number in zip("Cm", given["paris"], strict=True)}
        law["units"] = given.get("law_units")
        if threshold := given.get("threshold"):
            is_rows = "threshold" in inputs._further and inputs.units != self.inputs.units
            unit = inputs.units.K if is_rows else self.inputs.values.get("k_unit", "")
            law["threshold"] = Quantity(threshold.value, "K", threshold.unit or unit)
        tables = {"fatigue": law, "rules": {"fixed_shape": bool(given.get("fixed_shape"))}}
        job = Job(tables, Path(), self.inputs.values, given["r_ratio"].value)
        job.stops = stops_of({}, self._further, self.inputs.units)
        return job
