"""From the options of `wf sif` to a flaw, its load and its source."""

import difflib
import math
import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from wf.cracks import typed
from wf.cracks.components import PARAMETERS, PART, WITH_PART
from wf.cracks.crack import CrackType
from wf.cracks.flaw import Flaw
from wf.cracks.quantities import PERCENT, Quantity, default_unit, restated, unit_size
from wf.cracks.shapes import WHOLE_HEIGHT, Shape, shape_named
from wf.cracks.units import Units, in_si
from wf.errors import AccuracyWarning, InputError
from wf.inputs.options import (
    ALL_LOADS,
    ATLAS,
    CENTRES,
    DEPTHS,
    FILES,
    LENGTHS,
    LOADS,
    NEEDS,
    NO_WHOLE_LENGTH,
    NOT_THE_CRACKS_LENGTH,
    OPTIONS,
    RADII,
    READING,
    SET,
    SETTINGS,
    SOURCES,
    UNITS,
    LoadOption,
)
from wf.inputs.other_units import in_units, read_stress
from wf.intensity.arguments import with_front
from wf.intensity.opening import open_source
from wf.intensity.result import Result
from wf.intensity.sif import sif
from wf.loads.base import Load, Primary, Secondary, Sum
from wf.loads.cylinder import MomentBesideCrack, is_wetted
from wf.loads.named import NamedLoad, on_body
from wf.loads.polynomials import GirthWeldResidual, Membrane
from wf.numerics import (
    as_array,
    finite_array,
    for_all,
    positive_array,
    refuse,
    value_range,
    warn_where,
)
from wf.reading.stresses.fields import read_field
from wf.reading.stresses.profiles import read_profile
from wf.sources.advice import solving_advice
from wf.sources.atlas.source import open_atlas
from wf.sources.base import Source
from wf.sources.catalogue import published
from wf.sources.chain import Chain
from wf.sources.formula import given
from wf.sources.values import ratios_of

Echo = Callable[[str], None] | None
"""Where to say how an input was understood."""

_KEYWORDS = OPTIONS | SETTINGS
_ALTERNATIVES = (RADII, DEPTHS, CENTRES, LENGTHS, SOURCES)
_ALONG_THE_PIPE = ("axial_force", "moment")
_LEAST_STRESS = 1e6  # Pa. A force or a moment that gives less was hardly meant in N or N mm.


class Inputs:
    """The options of `wf sif` as keywords, with `_` for `-`, and what they describe.

    A value is a text as on the command line, a number or an array; None is an option left out.
    A list repeats a load, except that a flat one holds the numbers of a load that has several.

        Inputs(units="us", od=24, t="3/8", a=0.1, crack_length=2, pressure="1000psi").sif()
    """

    def __init__(self, **options: Any) -> None:
        self.values: dict[str, Any] = _read(options)
        """The options that are given, as read."""
        self._further: dict[str, Any] = {}
        """The values of `FURTHER` options that the rows of a list have."""
        self._declared: dict[str, bool] = {}
        """Whether a load is secondary, by its option, its file or its name, if that is declared."""
        self._opened: dict[tuple[Any, ...], Source] = {}
        for names in _ALTERNATIVES:
            if len(found := [name for name in names if name in self.values]) > 1:
                what = "are each a source of reference values" * (names is SOURCES)
                raise InputError(
                    f"{_flags(found, 'and')} {what or 'say the same thing'}; give one of them"
                )

    def but(self, **changes: Any) -> Self:
        """Return these inputs with some changed. `od` replaces `ri`, and None removes an option."""
        changed = type(self)(**changes)
        rivals = (names for names in _ALTERNATIVES if changed.values.keys() & names)
        gone = {key for key, _ in _with_settings(changes)}.union(*rivals)
        changed.values |= {name: v for name, v in self.values.items() if name not in gone}
        changed._opened, changed._further = self._opened, self._further
        changed._declared = self._declared
        return changed

    def _declaring(
        self, primary: Sequence[str], secondary: Sequence[str], others: Collection[str] = ()
    ) -> Self:
        """These inputs with some loads declared. `others` are further files and named loads."""
        files = [str(path) for name in FILES for path in self.values.get(name, ())]
        own = {*files, *self.values.get("load", ()), *others}
        changed = self.but()
        found: dict[str, str] = {}
        for flag, texts in (("--primary", primary), ("--secondary", secondary)):
            for word in (w for text in texts for w in ([text] if text in own else text.split(","))):
                name = word if word in own else typed.name(flag, word, [*ALL_LOADS, *sorted(own)])
                if found.setdefault(name, flag) != flag:
                    raise InputError(f"{name} is both --primary and --secondary; choose one")
        changed._declared = {name: flag == "--secondary" for name, flag in found.items()}
        return changed

    def _as_declared(self, words: str, load: Load, *names: str) -> tuple[str, Load]:
        """A load and its description, as the first of its `names` that is declared says."""
        for is_secondary in (self._declared[name] for name in names if name in self._declared):
            kind = Secondary if is_secondary else Primary
            return f"{words}; declared {kind.__name__.lower()}", kind(load)
        return words, load

    @property
    def units(self) -> Units:
        """The system of `units`, with any of `length_unit`, `stress_unit` and `k_unit`."""
        names = {"length": "length_unit", "stress": "stress_unit", "K": "k_unit"}
        own = {kind: self.values[name] for kind, name in names.items() if name in self.values}
        return replace(Units.of(self.values.get("units")), **own)

    def _under(self, units: Units) -> Self:
        """These inputs with each bare number put into other `units`, to mean the same."""
        if (own := self.units) == units:
            return self
        other = self.but()
        other.values = {name: restated(v, own, units) for name, v in self.values.items()}
        for name in self.values.keys() & FILES:
            other.values[name] = [in_units(path, own) for path in self.values[name]]
        return other

    @property
    def outline(self) -> type[Shape]:
        """The definition of the crack's shape."""
        return shape_named(self.values.get("shape", Shape.name))

    def _completed(self) -> Self:
        """These inputs with what a table of a user's part knows: the part, t, and a single size."""
        values = self.values
        if values.get("crack", PART.name) != PART.name or "table" not in values:
            return self
        if "crack" not in values and values.keys() & RADII:
            return self
        if not (source := self.source()).parts:
            return self
        source.check_one_part()
        units, (part,) = self.units, source.parts
        t = Quantity(part.t, "length", "mm").to(units)
        known: dict[str, Any] = {"crack": PART.name, "t": Quantity(t, "length", units.length)}
        for axis, names in (("a_t", DEPTHS), ("a_c", LENGTHS)):
            ends = {end for s in source.solutions if s.body.part for end in s.range.bounds[axis]}
            if max(ends) - min(ends) < 1e-9 and not values.keys() & names:
                known[axis] = min(ends)
        missing = {name: value for name, value in known.items() if name not in values}
        return self.but(**missing) if missing else self

    def flaw(self) -> Flaw:
        """Return the crack in its component."""
        if (completed := self._completed()) is not self:
            return completed.flaw()
        units = self.units
        t = self._wall(units)
        if "a_t" in self.outline.sizes:
            self._one_of("the crack's depth", *DEPTHS)
        flaw = self.flaw_at(self._depth(DEPTHS, t, units))
        self._warn_of_bare_sizes(units)
        return flaw

    def flaw_at(
        self, a: ArrayLike | None, d: ArrayLike | None = None, c: ArrayLike | None = None
    ) -> Flaw:
        """Return the crack at other depths, in `units`.

        Its centre `d`, and its length or a/c, stay as they were given unless they are passed too.
        """
        if (completed := self._completed()) is not self:
            return completed.flaw_at(a, d, c)
        if (flaw := self._sizes_alone(a, d, c)).component is PART:
            return with_front(flaw, self.source() if self.values.keys() & SOURCES else None)
        return flaw

    def _sizes_alone(self, a: ArrayLike | None, d: ArrayLike | None, c: ArrayLike | None) -> Flaw:
        """The same, without the front that a source gives a crack in a user's part."""
        units = self.units
        t = self._wall(units)
        c = self._half_length(a, t, units) if c is None else c
        d = self._depth(CENTRES, t, units) if d is None else d
        kind = {name: self.values[name].to(units) for name in SETTINGS if name in self.values}
        kind |= {k: self.values[k] for k in ("crack", "side", "shape") if k in self.values}
        return Flaw(a=a, c=c, d=d, t=t, ri=self._inner_radius(t, units), units=units, **kind)

    def _sized(self, size: ArrayLike | None) -> Flaw:
        """The crack at other values of its shape's `main_size`."""
        return self.flaw_at(**{"a": None, self.outline.main_size: size})

    def _with(self, own: Mapping[str, Any]) -> Self:
        """These inputs with some changed, where new units do not reinterpret the other values."""
        units = self.but(**{name: own[name] for name in UNITS if name in own}).units
        return self._under(units).but(**own)

    def loads(self, flaw: Flaw) -> list[tuple[str, Load]]:
        """Return each load, with the words that say how it was understood."""
        for name, needed in NEEDS.items():
            if name in self.values and not any(other in self.values for other in needed):
                refuse(
                    True, f"{_flags([name])} needs {_flags(needed)}; add it, or drop this".format
                )
        with for_all():
            loads = self.file_loads(flaw)
        for name, option in LOADS.items():
            for numbers in self.values.get(name, ()):
                loads.append(self._as_declared(*self._load(option, numbers, flaw), name))
        for name, factor in self.values.get("load", {}).items():
            words = f"load: {value_range(factor)} times {name!r}"
            loads.append(self._as_declared(words, NamedLoad(name, factor), name, "load"))
        names = ["load"] * (flaw.part is not None) + ["profile", "field", *LOADS]
        reason = f"no load is given; add {_flags(names)}, or several"
        refuse(not loads, reason.format)
        return loads

    def file_loads(self, flaw: Flaw) -> list[tuple[str, Load]]:
        """Return those of the `loads` that are read from files."""
        get = self.values.get
        names = (*READING, "decimal")
        reading: dict[str, Any] = {name.removeprefix("profile_"): get(name) for name in names}
        along: dict[str, Any] = {"z_column": get("z_column"), "symmetric": get("symmetric", False)}
        loads = []
        for name, read in (("profile", read_profile), ("field", partial(read_field, **along))):
            for path in get(name, ()):
                load = read_stress(read, path, flaw, **reading)
                loads.append(self._as_declared(f"{name} {load.description}", load, str(path), name))
        return loads

    def load(self, flaw: Flaw) -> Load:
        """Return the sum of the loads."""
        return total(self.loads(flaw))

    def source(self, flaw: Flaw | None = None) -> Source:
        """Return the named source, or else the atlas. A refusal says how to solve the `flaw`."""
        body = {key: self.values[key].value for key in ("nu", "length") if key in self.values}
        with for_all():
            source = self._open()
        try:
            return source.select(**body, part=self.values.get("part"))
        except InputError as error:
            note = f". Note that {NOT_THE_CRACKS_LENGTH}" if "length" in body else ""
            if flaw is None or "part" in self.values:
                raise InputError(f"{error}{note}") from None
            advice = solving_advice(replace(CrackType.of(flaw), **body), ratios_of(flaw))
            raise InputError(f"{error}{note}{'. Or' if note else ', or'} {advice}") from None

    @property
    def asked(self) -> dict[str, Any]:
        """The keywords for `wf.sif`."""
        names = ("method", "extrapolate", "t_stress")
        asked: dict[str, Any] = {k: v for k, v in self.values.items() if k in names}
        if "angles" in self.values:
            asked["angles"] = np.hstack([angle.value for angle in self.values["angles"]])
        if "young" in self.values:
            asked["young"] = self.values["young"].to(self.units)
        return asked

    def sif(self) -> Result:
        """Return what `wf sif` gives with these options."""
        return self._sif(None)

    def _sif(self, echo: Echo) -> Result:
        flaw = self.flaw()
        return sif(flaw, total(self.loads(flaw), echo), self.source(flaw), **self.asked)

    def _open(self) -> Source:
        """The source. A table is opened once, for these inputs and all that `but` makes of them."""
        get = self.values.get
        if "table" in self.values:
            if (key := (get("table"), get("decimal"))) not in self._opened:
                paths = key[0] if isinstance(key[0], tuple) else key[:1]
                first, *others = (_table(path, get("decimal")) for path in paths)
                self._opened[key] = Chain.of([first, *others]) if others else first
            return self._opened[key]
        if "reference" in self.values:
            return given(*(number.value for number in self.values["reference"]))
        return published(self.values["source"]) if "source" in self.values else open_atlas()

    def _one_of(self, what: str, *names: str) -> str:
        found = [name for name in names if name in self.values]
        refuse(not found, lambda: f"{what} is missing; give {_flags(names)}")
        return found[0]

    def _size(self, name: str, units: Units) -> Any:
        return positive_array(name.replace("_t", "/t"), self.values[name].to(units))

    def _wall(self, units: Units) -> Any:
        return self._size(self._one_of("the wall's thickness", "t"), units)

    def _depth(self, names: Sequence[str], t: Any, units: Units) -> Any:
        """The depth that a size or its ratio to the wall gives, if either is there."""
        size, ratio = names
        if ratio in self.values:
            return self._size(ratio, units) * t
        if size in self.values and self.values[size].unit == PERCENT:
            return t * positive_array(f"{size}, in per cent of t,", self.values[size].value) / 100
        return self._size(size, units) if size in self.values else None

    def _half_length(self, a: Any, t: Any, units: Units) -> Any:
        if "length" in self.values and not any(name in self.values for name in LENGTHS):
            raise InputError(NOT_THE_CRACKS_LENGTH)
        has_depth = "a_t" in self.outline.sizes
        reason = f"--a-c does not apply to a {self.outline.name} crack; give its length with --c"
        refuse("a_c" in self.values and not has_depth, reason.format)
        name = self._one_of("the crack's length", *(n for n in LENGTHS if has_depth or n != "a_c"))
        value = as_array(name, self.values[name].to(units))
        if name == "a_c":
            reason = "a/c = {:g} must be 0 (a long crack) or more; drop the sign"
            refuse(finite_array("a/c", value) < 0, reason.format, value)
            with np.errstate(divide="ignore"):
                return a / np.abs(value)
        positive_array(
            name.replace("_t", "/t").replace("_", " "), np.where(value == math.inf, 1, value)
        )
        if name == "c_t":
            return value * t
        component = WITH_PART[self.values.get("crack", "axial")]
        refuse(name == "crack_length" and component is PART, NO_WHOLE_LENGTH.format)
        reason = f"c is a semi-axis of the ellipse in a {component.noun}; give it with --c or --a-c"
        refuse(name == "crack_length" and bool(component.solid and component.arc), reason.format)
        return value / 2 if name == "crack_length" and component.is_symmetric_in_z else value

    def _inner_radius(self, t: Any, units: Units) -> Any:
        for name in (name for name in RADII if name in self.values):
            size = self._size(name, units)
            reason = "od = {0:g} {2} must be above twice the wall, t = {1:g} {2}; check their units"
            refuse((size <= 2 * t) & (name == "od"), reason.format, size, t, units.length)
            return {"ri": size, "id": size / 2, "od": size / 2 - t}[name]
        return None

    def _warn_of_bare_sizes(self, units: Units) -> None:
        """Warn of `--t 3/8in --a 0.1`, whose depth is in millimetres but was hardly meant to be."""
        sizes = {
            name: value
            for name, value in self.values.items()
            if isinstance(value, Quantity) and value.kind == "length" and value.unit != PERCENT
        }
        bare = [n for n, size in sizes.items() if not size.unit and np.isfinite(size.value).any()]
        own = {size.unit for size in sizes.values() if size.unit}
        metres = in_si(units.length, "length")
        if bare and (other := [u for u in own if not math.isclose(unit_size(u, "length"), metres)]):
            message = (
                f"without a unit, {_flags(bare, 'and')} {'is' if len(bare) == 1 else 'are'} in "
                f"{units.length}, though another size is in {min(other)}; give each size its unit"
            )
            warnings.warn(message, AccuracyWarning, stacklevel=3)

    def _load(
        self, option: LoadOption, numbers: Sequence[Quantity], flaw: Flaw
    ) -> tuple[str, Load]:
        if option.name == "thermal":
            numbers = _in_one_degree(numbers, flaw.units)
            numbers = [*numbers, self.values["nu"]][:4] if "nu" in self.values else numbers
        values, words, settings = [n.to(flaw.units) for n in numbers], "", {}
        if option.name == "pressure":
            faces, ends = "no_face_pressure" not in self.values, self.values.get("ends", "closed")
            settings = {"faces": faces, "ends": ends}
            words = f", {ends} ends" * flaw.component.is_cylinder
            words += ", also on the crack's faces" * (faces and is_wetted(flaw))
        if option.build is GirthWeldResidual:
            values.append(flaw)
        load = option.build(*values, **settings)
        if isinstance(load, GirthWeldResidual):
            words = f"; {load.description}"
        if isinstance(load := on_body(load, flaw), NamedLoad):
            words = f", as {flaw.component.loads[load.name].meaning}"
        if option.name in _ALONG_THE_PIPE:
            load = self._along_the_pipe(option, numbers, load, flaw)
        if load.split()[1] is not None and not any(np.any(value) for value in values):
            load = Membrane(0)  # No bending at all suits any crack.
        shown = ", ".join(_shown(number, flaw.units) for number in numbers)
        return f"load: {option.flag[2:].replace('-', ' ')} {shown}{words}", load

    def _along_the_pipe(
        self, option: LoadOption, numbers: Sequence[Quantity], load: Load, flaw: Flaw
    ) -> Load:
        """A pipe's force and moment may stand beside its pressure, whichever way the crack runs."""
        if flaw.component.is_cylinder and not flaw.component.takes_pipe_bending:
            stands_alone = not {"profile", "field", *LOADS}.intersection(self.values).difference(
                _ALONG_THE_PIPE
            )
            reason = f"{option.flag} does not open an {flaw.crack} crack"
            remedy = "; use --crack circumferential, or add a load such as --pressure"
            refuse(stands_alone, (reason + remedy).format)
            if option.name == "moment":
                warn_where(True, f"{reason}, and is left out of K".format)
                return MomentBesideCrack(*(number.to(flaw.units) for number in numbers))
        elif flaw.component.is_cylinder:
            peak, unit = load.peak(flaw), default_unit(numbers[0].kind, flaw.units)
            is_faint = (peak > 0) & (peak * in_si(flaw.units.stress, "stress") < _LEAST_STRESS)
            reason = (
                f"without a unit, {option.flag} is in {unit}, and gives only {{:.3g}} "
                f"{flaw.units.stress}; write its unit, as in 500kN or 50kNm"
            )
            warn_where(is_faint & (not any(n.unit for n in numbers)), reason.format, peak)
        return load


def _table(path: Any, decimal: str | None) -> Source:
    """The source at a path. The word `atlas` names the shipped one, unless that path exists."""
    is_shipped = str(path) == ATLAS and not os.path.exists(path)
    return open_atlas() if is_shipped else open_source(path, decimal=decimal)


def total(loads: Sequence[tuple[str, Load]], echo: Echo = None) -> Load:
    """Return the sum of what `Inputs.loads` returns. `echo` is told how each was understood."""
    if echo:
        for words, _ in loads:
            echo(words)
    return Sum(tuple((1.0, load) for _, load in loads))


def describe(flaw: Flaw, *, any_size: bool = False) -> str:
    """Return the crack in words, with units. With `any_size` the crack's sizes are left out."""
    unit, shape, component = flaw.units.length, flaw.outline, flaw.component
    sizes = {"2a": 2 * flaw.a, "2c": 2 * flaw.c, "2t": 2 * flaw.t, **flaw.lengths}
    words = shape.height_words if component.has_free_surface else (WHOLE_HEIGHT,)
    words += (component.long_words if flaw.is_long else component.length_words,)
    if any_size:
        words = ("of any size", *shape.height_words[1:])
    words += (component.wall_words,)
    if flaw.ri is not None:
        sizes["od"] = 2 * (flaw.ri + flaw.t)
        words += ("Ri = {ri} (outside diameter {od})",)
    texts = {name: f"{value_range(size)} {unit}" for name, size in sizes.items()}
    parts = [" ".join(flaw.kind_words), *(part.format_map(texts) for part in words)]
    for name in dict(flaw.parameters):
        size = value_range(getattr(flaw, name))
        parts.append(f"{name} = {size}{f' {unit}' * PARAMETERS[name].is_length}")
    if flaw.arc is not None and not any_size:
        parts.append(str(flaw.arc))
    if flaw.arc is not None and np.any(flaw.centre):
        parts.append(f"centre at the depth {value_range(flaw.centre)} {unit}")
    return f"crack: {', '.join(parts)}"


def _in_one_degree(numbers: Sequence[Quantity], units: Units) -> Sequence[Quantity]:
    """DT and ALPHA share a degree. One may name it for both, if it is the units' usual one."""
    delta_T, E, alpha, *nu = numbers
    if bool(delta_T.unit) == bool(alpha.unit):
        return numbers
    degree = delta_T.unit or alpha.unit.partition("/")[2]
    if (unit_size(degree, "temperature") != 1) != units.stress.lower().endswith("si"):
        raise InputError(
            f"--thermal has the degree {degree} beside stresses in {units.stress}; give both DT "
            "and ALPHA their units, as in 90F,200GPa,1.2e-5/K"
        )
    return [replace(delta_T, unit=degree), E, replace(alpha, unit=f"/{degree}"), *nu]


def _shown(number: Quantity, units: Units) -> str:
    """A quantity as it was given, and in the default unit too if that differs."""
    default, value = default_unit(number.kind, units), number.to(units)
    typed_as = f"{value_range(number.value)} {number.unit or default}".strip()
    is_same = not default or np.array_equal(value, number.value, equal_nan=True)
    return typed_as if is_same else f"{typed_as} = {value_range(value)} {default}"


def _flags(names: Sequence[str], joint: str = "or") -> str:
    *others, last = (_KEYWORDS[name].flag for name in names)
    return f"{', '.join(others)} {joint} {last}" if others else last


def _read(options: dict[str, Any]) -> dict[str, Any]:
    """Each option's value by its name. Every parameter of `set` gets a name of its own."""
    values: dict[str, Any] = {}
    for key, value in _with_settings(options):
        if (name := typed.match(key, _KEYWORDS)) is None:
            close = difflib.get_close_matches(key.lower(), _KEYWORDS, 1)
            remedy = f"did you mean {close[0]}?" if close else f"choose from {', '.join(_KEYWORDS)}"
            raise InputError(f"{key!r} is not an option of wf sif; {remedy}")
        if name in values:
            raise InputError(f"{name} is given twice; give it once")
        is_absent = value is None or (isinstance(value, list | tuple) and not value)
        if not is_absent and (read := _KEYWORDS[name].read(value)) is not None:
            values[name] = read
    return values


def _with_settings(options: Mapping[str, Any]) -> list[tuple[str, Any]]:
    pairs = [(key, value) for key, value in options.items() if key != SET.name]
    given = options.get(SET.name)
    return pairs if given is None else [*pairs, *SET.read(given).items()]
