"""The calculation record: one web page with a calculation's inputs, files, result and warnings."""

import platform
import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Any, Self

import numpy as np

from wf.cracks.flaw import Flaw
from wf.cracks.rows import changed
from wf.drawing.sketch import sketch
from wf.drawing.style import FilePath, rendered
from wf.errors import InputError, require
from wf.failure.criterion import Criterion
from wf.growth.critical.assessment import Assessment, assess
from wf.growth.critical.result import LINEAR_ELASTIC, Critical
from wf.growth.critical.transient import Transient
from wf.growth.life.growing import grow
from wf.growth.life.result import Life
from wf.growth.life.shape_models import as_ring
from wf.growth.reporting import without_warnings
from wf.inputs.inputs import describe
from wf.inspection.result import Inspection
from wf.intensity.result import Result
from wf.intensity.sif import sif
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.named import on_body
from wf.output import noted_warnings, transcript, write
from wf.reading.files import noted_files
from wf.records.assessment_text import assessment_text
from wf.records.criterion_section import criterion_section
from wf.records.figures import front_figure
from wf.records.growth_text import critical_text, life_text, shock_text
from wf.records.inspection_sections import inspection_sections
from wf.records.inspection_text import verdict_lines
from wf.records.life_sections import life_sections, load_states
from wf.records.limit_sections import diagram_section, search_section
from wf.records.load_sections import load_sections
from wf.records.section import Section, amount, sentence
from wf.records.shock_sections import shock_sections
from wf.records.text import notes_of, result_text
from wf.sources.base import Source
from wf.sources.chain import Sources, one_source

Answer = Result | Assessment | Critical | Life

_KINDS: dict[type, tuple[str, str]] = {
    Result: ("stress intensity", "The crack"),
    Assessment: ("failure assessment", "The crack"),
    Critical: ("critical condition", "The crack of the result"),
    Life: ("life", "The crack at the start"),
}
_MOST_DRAWN = 6
"""The number of loads whose stress is drawn."""
_LIBRARIES = ("femref", "numpy", "scipy")
_ERROR_ESTIMATE = (
    "an error estimate covers the error of the reference values. It leaves out any error in the "
    "inputs"
)
_NOT_INPUTS = ("note: ", "K from ")
"""The labels of the echoed lines whose content the page shows in other sections."""


@dataclass(frozen=True)
class Subject:
    """An answer with what its page draws. K is drawn under the first of the `loads`."""

    answer: Answer
    flaw: Flaw
    loads: Mapping[str, Load]
    source: Source | None = None
    method: str | None = None
    toughness: float | None = None
    given: Sequence[tuple[str, str]] = ()
    """Inputs that the command did not echo, each as a label and a text."""
    texts: Mapping[str, str] = field(default_factory=dict)
    """Files to show whole, by their names."""
    criterion: Criterion | None = None
    """That of a critical condition. An assessment and a life know their own."""
    steady: Load | None = None
    """The part of the first load that no factor multiplies."""
    growth: Mapping[str, Any] = field(default_factory=dict)
    """Of a life, the arguments of `wf.grow`."""

    @classmethod
    def of_life(
        cls, life: Life, growth: Mapping[str, Any], texts: Mapping[str, str] | None = None
    ) -> Self:
        """Make it from a life and the arguments of `wf.grow` that gave it."""
        flaw = life.flaw
        loads = {name: on_body(load, flaw) for name, load in load_states(growth, flaw).items()}
        source = (growth.get("sources") or {}).get(flaw.shape_name, growth.get("source"))
        method = growth.get("method")
        return cls(life, flaw, loads, one_source(source), method, texts=texts or {}, growth=growth)


class Record:
    """One offline page for a checker, with the warnings and the files of what is done within it.

    The keywords fill in its fields. Those that are not given are blank lines to write on.

        with wf.Record(equipment="V-101") as record:
            result = wf.sif(flaw, load)
        record.save("k.html", result, load)
    """

    def __init__(
        self,
        command: str = "",
        *,
        equipment: str = "",
        job_number: str = "",
        prepared_by: str = "",
        checked_by: str = "",
    ) -> None:
        self._fields = [("equipment", equipment), ("job number", job_number)]
        self._signers = [("prepared", prepared_by), ("checked", checked_by)]
        self._command, self._stack = command, ExitStack()
        self._echoed: list[str] | None = None
        self.warnings: list[str] = []

    def __enter__(self) -> Self:
        self.warnings = self._stack.enter_context(noted_warnings())
        show = warnings.showwarning

        def show_unrecorded(*details: Any) -> None:
            with transcript():  # A warning that a command prints is no echo of an input.
                show(*details)

        warnings.showwarning = show_unrecorded  # type: ignore[assignment]  # `noted_warnings` undoes it.
        self._echoed = self._stack.enter_context(transcript())
        self._files = self._stack.enter_context(noted_files())
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def save(
        self,
        path: FilePath,
        answer: Answer | Transient | Inspection,
        load: AnyLoad | None = None,
        *,
        flaw: Flaw | None = None,
        source: Sources | None = None,
        overwrite: bool = False,
        steady: AnyLoad | None = None,
        method: str | None = None,
        toughness: float | Criterion | None = None,
        **growth: Any,
    ) -> None:
        """Write the page of one crack's answer. Give the arguments that gave the answer.

        A critical condition needs the critical `flaw`, and its `toughness` or criterion. For a
        life, give the keywords of `wf.grow`, such as `cycles` and `fatigue`, and no `load`. A
        thermal shock or an inspection knows its loads, and takes none.
        """
        if isinstance(answer, Inspection):
            require("an inspection's load", load, type(None), "none, as the answer holds its loads")
            check_name(path)
            return write(path, inspection_page(self, answer), overwrite=overwrite)
        if isinstance(answer, Transient):
            require("a shock's load", load, type(None), "none, as the answer holds its loads")
            check_name(path)
            return write(path, shock_page(self, answer, one_source(source)), overwrite=overwrite)
        if load is None and not growth:
            raise InputError("the record needs the load that gave this answer; give it")
        kinds = "what wf.sif, wf.assess, wf.critical_size or wf.grow returns"
        require("answer", answer, tuple(_KINDS), kinds)
        if isinstance(answer, Life) and type(answer) is not Life:
            raise InputError(
                "a free front has other rules; write its record with femref.grow's report"
            )
        cracked: Any = flaw or getattr(answer, "flaw", None)
        require("flaw", cracked, Flaw, "the critical crack, as wf.Flaw(a=..., c=..., t=...)")
        check_name(path)
        _check_single(answer, cracked)
        for name in growth.keys() - (signature(grow).parameters if type(answer) is Life else ()):
            raise InputError(f"{name} is no argument of this kind of answer; leave it out")
        if isinstance(answer, Critical) and answer.is_on_diagram:
            require("toughness", toughness, Criterion, "the wf.Criterion that gave the answer")
        if isinstance(answer, Life) and growth:
            growth |= {"steady": steady, "source": source, "method": method}
            subject = Subject.of_life(answer, growth)
        else:
            rest = None if steady is None else on_body(as_load(steady), cracked)
            loads = with_steady(on_body(as_load(load), cracked), rest)  # type: ignore[arg-type]
            criterion, K = split_limit(toughness)
            subject = Subject(
                answer, cracked, loads, one_source(source), method, K,
                criterion=criterion, steady=rest,
            )  # fmt: skip
        write(path, page(self, subject), overwrite=overwrite)

    def inputs(
        self, given: Sequence[tuple[str, str]] = (), figures: Sequence[tuple[bytes, str]] = ()
    ) -> Section:
        """Return the section of the inputs: those that the command echoed, and those `given`."""
        echoed = [line for line in self._seen() if not line.startswith(_NOT_INPUTS)]
        facts = [_labelled(line) for line in echoed if " method on " not in line]
        return Section("Inputs, as they were understood", facts=[*facts, *given], figures=figures)

    def render(
        self,
        kind: str,
        verdict: str,
        sections: Sequence[Section],
        texts: Mapping[str, str] | None = None,
        remarks: Sequence[str] = (),
    ) -> bytes:
        """Return a page of any `kind` as HTML. `texts` are files to show whole, by their names.

        The fields, the `verdict`, the warnings and further `remarks` come before the `sections`.
        The command, the files that were read, the versions and the signatures come after them.
        """
        from importlib.metadata import version

        from wf.drawing.pages import templates

        self._seen()
        versions = [*((n, version(n)) for n in _LIBRARIES), ("Python", platform.python_version())]
        content = templates("wf.records").get_template("record.html").render(
            title=f"Calculation record: {kind}", fields=self._fields, verdict=verdict,
            warnings=[*self.warnings, *remarks], sections=sections, command=self._command,
            texts=texts or {},
            files=list(self._files.items()), versions=versions, signers=self._signers,
            today=date.today().isoformat(),
        )  # fmt: skip
        return content.encode(errors="replace")

    def _seen(self) -> list[str]:
        if self._echoed is None:
            raise InputError("this record saw no calculation; make it within `with wf.Record()`")
        return self._echoed


def check_name(path: FilePath) -> None:
    """Refuse a path for a record that is not that of a web page."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} names no web page; end the record's name in .html")


def with_steady(load: Load, steady: Load | None) -> dict[str, Load]:
    """Return the `loads` of a `Subject`, from a load and any steady one beside it."""
    if steady is None:
        return {"all loads": load}
    return {"all loads": load + steady, "the steady loads": steady}


def split_limit(limit: Any) -> tuple[Criterion | None, float | None]:
    """Return a search's `toughness` as a criterion and a number, of which one is None."""
    return (limit, None) if isinstance(limit, Criterion) else (None, limit)


def _check_single(answer: Answer, flaw: Flaw) -> None:
    value = next(getattr(answer, k) for k in ("a", "Lr", "extrapolated") if hasattr(answer, k))
    if flaw.shape or np.ndim(value):
        raise InputError("a record is of one crack under one load; give single values")


def page(record: Record, subject: Subject) -> bytes:
    """Render the record of one crack's answer as HTML."""
    answer, flaw, source = subject.answer, subject.flaw, subject.source
    _check_single(answer, flaw)
    given = [] if record.inputs().facts else [_labelled(describe(flaw))]
    if subject.toughness is not None:
        given.append(("toughness", amount(subject.toughness, flaw.units.K)))
    result, (kind, crack) = _result(subject), _KINDS[type(answer)]
    criterion = getattr(answer, "criterion", None) or subject.criterion
    origin = [("reference values", result.source), ("method", result.method)]
    if isinstance(answer, Life) and answer.events:
        origin.append(("over the whole life", answer.source))
    origin += [("citation", source.citation)] if source and source.citation else []
    notes = notes_of(result) if answer is result else [LINEAR_ELASTIC] * (criterion is None)
    drawn = [(rendered(sketch(result.flaw)), f"{crack}, to scale.")]
    K = partial(
        sif, result.flaw, source=source, method=result.method, extrapolate=bool(result.extrapolated)
    )
    sections = [
        record.inputs([*given, *subject.given], drawn),
        *load_sections(result.flaw, subject.loads, K, crack, criterion is not None),
        Section("Stress and K", figures=[_figure(subject, result, crack)]),
        *([criterion_section(criterion, _kinds_of_crack(subject))] if criterion else []),
        *_own_sections(subject),
        Section("Source and its range", [*map(sentence, [_ERROR_ESTIMATE, *notes])], origin),
    ]
    return record.render(kind, _text(answer, flaw), sections, subject.texts)


def inspection_page(
    record: Record, found: Inspection, texts: Mapping[str, str] | None = None
) -> bytes:
    """Render the record of an inspection as HTML. `texts` are files to show whole."""
    counted, *messages = found.summary.splitlines()
    verdict = "\n".join([*verdict_lines(found), counted])
    return record.render("inspection", verdict, inspection_sections(found), texts, messages)


def shock_page(record: Record, found: Transient, source: Source | None) -> bytes:
    """Render the record of a thermal shock as HTML."""
    peak, drawn = found.peak, [(rendered(sketch(found.peak.flaw)), "The crack, to scale.")]
    given = [] if record.inputs().facts else [_labelled(describe(peak.flaw))]
    origin = [("reference values", peak.source), ("method", peak.method)]
    origin += [("citation", source.citation)] if source and source.citation else []
    notes = [*map(sentence, [_ERROR_ESTIMATE, *notes_of(peak)])]
    sections = [record.inputs(given, drawn), *shock_sections(found, source)]
    sections.append(Section("Source and its range", notes, origin))
    return record.render("thermal shock", shock_text(found), sections)


def _own_sections(subject: Subject) -> list[Section]:
    """The sections that only one kind of answer has."""
    answer, flaw, steady = subject.answer, subject.flaw, subject.steady
    if isinstance(answer, Life):
        return life_sections(answer, subject.growth)
    if not isinstance(answer, Critical):
        return [diagram_section(answer)] if isinstance(answer, Assessment) else []
    if subject.criterion is None:
        return [search_section(answer, flaw)]
    load = next(iter(subject.loads.values()))
    with without_warnings():  # The answer has already given them.
        found = assess(
            flaw, load - steady if steady else load, subject.criterion, subject.source,
            steady=steady, method=subject.method,
        )  # fmt: skip
    return [search_section(answer, flaw), diagram_section(found, is_limit=answer.factor is None)]


def _kinds_of_crack(subject: Subject) -> list[Flaw]:
    """The crack, and those that a life turns it into. Only their kinds count."""
    events = {event.name for event in getattr(subject.answer, "events", ())}
    flaws = [subject.flaw]
    for event, shape in (("surface", "surface"), ("leak", "through")):
        if event in events:
            flaws.append(changed(subject.flaw, {"shape_name": shape, "d": None}))
    if "ring" in events:
        flaws.append(as_ring(flaws[-1]))
    return flaws


def _result(subject: Subject) -> Result:
    """K of the crack that the page draws."""
    if isinstance(subject.answer, Result):
        return subject.answer
    with without_warnings():  # The answer has already given them.
        load = next(iter(subject.loads.values()))
        return sif(subject.flaw, load, subject.source, method=subject.method)


def _text(answer: Answer, flaw: Flaw) -> str:
    if isinstance(answer, Assessment):
        return assessment_text(answer)
    if isinstance(answer, Critical):
        return critical_text(answer, "a" if flaw.has_depth else "c")
    return life_text(answer) if isinstance(answer, Life) else result_text(answer)


def _labelled(line: str) -> tuple[str, str]:
    """Split an echoed line, such as `load: pressure 10 MPa`, into its label and the rest."""
    label, colon, rest = line.partition(": ")
    return (label, rest) if colon and len(label) < 30 else (*line.partition(" ")[::2],)


def _figure(subject: Subject, result: Result, crack: str) -> tuple[bytes, str]:
    depth, loads = 0.0, dict(list(subject.loads.items())[:_MOST_DRAWN])
    if isinstance(subject.answer, Life):
        history = subject.answer.whole_history()
        at_first = history["shape"] == history["shape"][0]
        depth = float(history.get("bottom", history["a"])[at_first].max())
    figure = front_figure(result, loads, subject.source, subject.toughness, depth)
    return rendered(figure), f"{crack}: the stress as it was read, and K under {next(iter(loads))}."
