"""A thermal shock from the options of `wf shock`, or from its table in a job file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wf.cracks import typed
from wf.cracks.durations import seconds
from wf.cracks.quantities import Quantity, unit_size
from wf.cracks.units import Units, in_si, kelvins, spelled
from wf.errors import InputError, positive
from wf.failure.toughness import AsmeCurve, MasterCurve, Toughness, ToughnessTable
from wf.inputs.inputs import Inputs
from wf.loads.cylinder import Pressure
from wf.loads.shock import KELVINS, CladMaterial, ThermalShock
from wf.numerics import Array
from wf.reading.keys import FILE, NAME, NUMBER, NUMBERS, TEXT, checked
from wf.reading.service.toughness import read_toughness
from wf.reading.service.transients import read_transient

KEYS = {
    "fluid": ("FILE", "The fluid's times and temperatures, with any pressures and films,"),
    "temperatures": ("FROM,TO,...", "or its temperatures, of which the first is the wall's own,"),
    "times": ("0,600,...", "at these times, in s or as 10min.  [default: a step]"),
    "pressures": ("15,7,...", "The internal pressure at each of those times."),
    "fluid_units": ("TIME,TEMPERATURE[,PRESSURE,FILM]", "The file's units if it has none: min,F."),
    "fluid_columns": ("TIME,TEMPERATURE[,PRESSURE,FILM]", "Its columns, by name or number."),
    "fluid_sheet": ("NAME", "Its sheet, if it has several."),
    "film": ("H", "The film coefficient in W/(m2 K), or one for each time; inf if perfect."),
    "conductivity": ("K", "The wall's, in W/(m K)."),
    "diffusivity": ("D", "The wall's, in m2/s: its conductivity over density and specific heat."),
    "young": ("E", "Young's modulus, a stress."),
    "alpha": ("ALPHA", "The thermal expansion for each degree."),
    "poisson": ("NU", "Poisson's ratio.  [default: --nu, or 0.3]"),
    "wetted": ("SIDE", "The surface that the fluid wets.  [default: inside]"),
    "clad_conductivity": ("K", "The cladding's. Its size is --set clad=... --set clad_modulus=..."),
    "clad_diffusivity": ("D", "The cladding's."),
    "clad_alpha": ("ALPHA", "The cladding's."),
    "stress_free": ("T", "The temperature at which the clad wall has no stress."),
}  # fmt: skip
"""Each key, with how the command line shows and explains it."""
TOUGHNESS_KEYS = {
    "t0": ("T", "The reference temperature of the Master Curve,"),
    "probability": ("P", "with this probability of failure  [default: 0.05]"),
    "front_length": ("B", "and this length of front.  [default: the crack's]"),
    "rt_ndt": ("T", "Or the reference temperature of ASME's curve of K_Ic."),
    "toughness_table": ("FILE", "Or a table of the toughness against temperature."),
    "toughness_units": ("TEMPERATURE,TOUGHNESS", "Its units, if it has none."),
    "toughness_columns": ("TEMPERATURE,TOUGHNESS", "Its columns, by name or number."),
    "toughness_sheet": ("NAME", "Its sheet, if it has several."),
}
"""The same for the toughness with which `wf shock` compares K."""
_CLADDING = ("clad_conductivity", "clad_diffusivity", "clad_alpha", "stress_free")
_USUAL_IN_CELSIUS = {"t0": 200, "rt_ndt": 200, "stress_free": 400}
"""Beside a fluid in kelvins, a number up to these needs its unit."""
_OF_TABLE = ("toughness_units", "toughness_columns", "toughness_sheet")
_BELONGS_TO = dict.fromkeys(_OF_TABLE, "toughness_table") | {
    "probability": "t0",
    "front_length": "t0",
}

_PROPERTIES = {
    "film": "W/(m2 K), kW/(m2 K), Btu/(h ft2 F)",
    "conductivity": "W/(m K), Btu/(h ft F)",
    "diffusivity": "m2/s, mm2/s, ft2/h, in2/s",
}
"""The thermal properties, each with the units that a refusal suggests."""
_TYPES = {"fluid": FILE, "temperatures": NUMBERS, "times": NUMBERS, "wetted": TEXT}
_TYPES |= {"pressures": NUMBERS}
_TYPES |= {"fluid_units": TEXT, "fluid_columns": TEXT, "fluid_sheet": NAME}
"""The checks of the keys that hold something other than one number or one text."""


def _one_or_several(key: str, value: Any) -> Any:
    is_list = isinstance(value, list | tuple)
    return [NUMBER(key, item) for item in value] if is_list else NUMBER(key, value)


def checked_shock(table: Any) -> dict[str, Any]:
    """The table of a thermal shock, with its keys and their types checked."""
    schema = dict.fromkeys(KEYS, NUMBER) | _TYPES | {"film": _one_or_several}
    needs = ["conductivity", "diffusivity", "young", "alpha"]
    if isinstance(table, Mapping):
        needs = ["film"] * ("fluid" not in table) + needs
        needs += _CLADDING if table.keys() & _CLADDING else ()
    return checked(table, schema, "the thermal shock", needs=needs)


def read_shock(
    values: Mapping[str, Any], units: Units, flaw: Inputs, has_pressure: bool = False
) -> tuple[ThermalShock, str]:
    """The shock from a value for some of `KEYS`, and how it was understood.

    With `has_pressure` the pressure is given otherwise, and a file's is read only if it is named.
    """
    values = checked_shock(values)
    of_file = {key for key in values if key.startswith("fluid")}
    is_typed = bool(values.keys() & {"temperatures", "times", "pressures"})
    if is_typed == bool(of_file) or not values.keys() & {"fluid", "temperatures"}:
        raise InputError(
            "a thermal shock needs either the file fluid, or temperatures with their times and any "
            "pressures; give one of the two, and nothing of the other"
        )
    is_us, words = units.stress.lower().endswith("si"), ""
    usual, film, pressures = "F" if is_us else "C", None, None
    if of_file:
        unwanted = ["film"] * ("film" in values)
        unwanted += ["pressure"] * (has_pressure or flaw.values.get("crack") == "plate")
        table = read_transient(
            values["fluid"], usual, _parts("fluid_units", values), _parts("fluid_columns", values),
            values.get("fluid_sheet"), flaw.values.get("decimal"), units.stress, unwanted,
        )  # fmt: skip
        times, temperatures, unit = table.times, table.temperatures, table.unit
        film, words = table.others.get("film"), f"; from {table.words}"
        if "pressure" in table.others:
            pressures = table.others["pressure"] / in_si(units.stress, "stress")
    else:
        times, temperatures, unit = _typed(values)
        if "pressures" in values:
            each = _listed(values["pressures"])
            pressures = np.array(_in_one_unit("pressures", each, "stress", units))
    if (film is None) == ("film" not in values):
        raise InputError(
            "the thermal shock needs either film, or a column of it in the file fluid; give one"
        )
    if film is None:
        films = _films(values["film"], is_us)
        film = np.array(films) if len(films) > 1 else films[0]  # type: ignore[assignment]
    scale, cladding = _scale(unit) if unit else usual, None
    if "stress_free" in values:
        cladding = CladMaterial(
            conductivity=_property("clad_conductivity", values["clad_conductivity"], is_us),
            diffusivity=_property("clad_diffusivity", values["clad_diffusivity"], is_us),
            alpha=_expansion("clad_alpha", values["clad_alpha"], unit, usual, units),
            stress_free=_temperature("stress_free", values["stress_free"], scale),
        )
    nu = flaw.values["nu"].value if "nu" in flaw.values else 0.3
    how = not flaw.values.get("no_face_pressure"), flaw.values.get("ends", "closed")
    shock = ThermalShock(
        times,
        temperatures,
        film=film,  # type: ignore[arg-type]
        conductivity=_property("conductivity", values["conductivity"], is_us),
        diffusivity=_property("diffusivity", values["diffusivity"], is_us),
        E=Quantity.read("young", values["young"], "stress").to(units),
        alpha=_expansion("alpha", values["alpha"], unit, usual, units),
        nu=typed.number("poisson", values.get("poisson", nu)),
        wetted=values.get("wetted", "inside"),
        cladding=cladding,
        pressure=None if pressures is None else Pressure(pressures, *how),
        scale=scale,
    )
    return shock, f"{shock}{words}"


def read_shock_toughness(
    values: Mapping[str, Any], scale: str, inputs: Inputs
) -> tuple[Toughness | None, str]:
    """The toughness from some of `TOUGHNESS_KEYS`, and how any file was understood."""
    flags, units = {key: f"--{key.replace('_', '-')}" for key in TOUGHNESS_KEYS}, inputs.units
    if len(curves := [flags[k] for k in ("t0", "rt_ndt", "toughness_table") if k in values]) > 1:
        raise InputError(f"{' and '.join(curves)} each give a toughness; give one of them")
    for key, needed in _BELONGS_TO.items():
        if key in values and needed not in values:
            raise InputError(f"{flags[key]} needs {flags[needed]}; add it, or drop this")
    if "rt_ndt" in values:
        return AsmeCurve(_temperature("rt_ndt", values["rt_ndt"], scale)), ""
    if "t0" in values:
        kinds = {"probability": "ratio", "front_length": "length"}
        settings = {
            key: Quantity.read(key, values[key], kind).to(units)
            for key, kind in kinds.items()
            if key in values
        }
        return MasterCurve(_temperature("t0", values["t0"], scale), **settings), ""
    if not curves:
        return None, ""
    T, K, (of_T, of_K), words = read_toughness(
        values["toughness_table"], (scale, units.K), _parts("toughness_units", values),
        _parts("toughness_columns", values), values.get("toughness_sheet"),
        inputs.values.get("decimal"),
    )  # fmt: skip
    T = np.array([_on_scale(value, of_T.unit, scale) for value in T])
    return ToughnessTable(T, Quantity(K, "K", of_K.unit).to(units)), words


def _parts(key: str, values: Mapping[str, Any]) -> list[str]:
    """Split an option that has a part for each column of a file. Any part may be empty."""
    form = (KEYS | TOUGHNESS_KEYS)[key][0]
    if not 2 <= len(parts := values.get(key, ",").split(",")) <= len(form.split(",")):
        raise InputError(f"{key} = {values[key]!r} must be {form}; any part may be empty")
    return [part.strip() for part in parts]


def _listed(given: Any) -> list[Any]:
    return given.split(",") if isinstance(given, str) else list(np.ravel(np.array(given, object)))


def _in_one_unit(key: str, given: list[Any], kind: str, units: Units) -> list[float]:
    found = [Quantity.read(key, value, kind) for value in given]
    _check_all_or_none(key, [quantity.unit for quantity in found])
    return [quantity.to(units) for quantity in found]


def _films(given: Any, is_us: bool) -> list[float]:
    films = _listed(given)
    found = [typed.split_unit(film) if isinstance(film, str) else None for film in films]
    _check_all_or_none("film", [pair[1] if pair else "" for pair in found])
    return [_property("film", film, is_us) for film in films]


def _check_all_or_none(key: str, units: list[str]) -> None:
    if any(units) and not all(units):
        raise InputError(f"{key} has values with and without a unit; give each its unit")


def _typed(values: Mapping[str, Any]) -> tuple[Array, Array, str]:
    """The times in seconds and the temperatures that were typed, and any unit of the latter."""
    found = [
        Quantity.read("temperatures", v, "temperature") for v in _listed(values["temperatures"])
    ]
    if len(named := {spelled(q.unit, "temperature"): q.unit for q in found if q.unit}) > 1:
        raise InputError("the temperatures are in several units; give them all in one")
    times = [seconds("times", time, 1) for time in _listed(values.get("times", "0,0"))]
    return np.array(times), np.array([q.value for q in found]), "".join(named.values())


def _scale(unit: str) -> str:
    """The scale of a unit of temperature: C, K or F."""
    if np.isnan(unit_size(unit, "temperature")):
        raise InputError(f"{unit!r} is no unit of temperature; give C, K or F")
    return spelled(unit, "temperature")[-1]


def _on_scale(value: float, unit: str, scale: str) -> float:
    if not unit or _scale(unit) == scale:
        return value
    return (kelvins(value, unit) - kelvins(0, scale)) / KELVINS[scale]


def _temperature(key: str, given: Any, scale: str) -> float:
    """A temperature on the `scale` of the fluid's, which is also that of one without a unit."""
    found = Quantity.read(key, given, "temperature")
    if scale == "K" and not found.unit and found.value <= _USUAL_IN_CELSIUS[key]:
        raise InputError(
            f"{key} = {found.value:g} would be in K like the fluid's temperatures, and looks like "
            f"degrees C; give its unit, as in {found.value:g}C"
        )
    return _on_scale(found.value, found.unit, scale)


def _expansion(key: str, given: Any, unit: str, usual: str, units: Units) -> float:
    """The expansion for each degree of the fluid's temperatures, whose `unit` may be empty."""
    alpha, size = Quantity.read(key, given, "expansion"), KELVINS[usual]
    own = 1 / unit_size(alpha.unit, "expansion") if alpha.unit else None
    degrees = [KELVINS[_scale(unit)] if unit else None, own]
    if None in degrees and not all(np.isclose(degree, size) for degree in degrees if degree):
        raise InputError(
            f"the temperatures or {key} are in another degree than goes with {units.stress}; give "
            "both their units, as in 550F and 1.2e-5/K"
        )
    return float(alpha.value * (degrees[0] or size) / (degrees[1] or size))


def _property(key: str, given: Any, is_us: bool) -> float:
    number, unit = (typed.split_unit(given) if isinstance(given, str) else None) or (given, "")
    if number == np.inf and key == "film":
        return np.inf
    kind = key.removeprefix("clad_")
    size = unit_size(unit, kind) if unit or is_us else 1.0
    if np.isnan(size):
        raise InputError(f"{key} = {given!r:.60} needs one of the units {_PROPERTIES[kind]}")
    return positive(key, number) * size
