"""The sections of a thermal shock's record: its history, constants, equations and defaults."""

import numpy as np

from wf.drawing.style import rendered
from wf.drawing.view import View
from wf.failure.toughness import MasterCurve, TransitionCurve
from wf.growth.critical.margin import LIMITATIONS, ShockMargin
from wf.growth.critical.transient import Transient
from wf.growth.reporting import without_warnings
from wf.intensity.sif import sif
from wf.loads.conduction import CLAD_ELEMENTS, ELEMENTS
from wf.loads.named import on_body
from wf.loads.shock import ThermalShock
from wf.records.figures import front_figure
from wf.records.section import Section, amount, sentence
from wf.sources.base import Source

_MOST_ROWS = 60
_ELASTICITY = "Timoshenko and Goodier, Theory of Elasticity"
_STRESSES = (
    "s = E (e0 - e) / (1 - nu), where the uniform strain e0 leaves no force. The plate is "
    "restrained from bending",
    "radial = E (a - b / r^2 - J), hoop = E (a + b / r^2 + J - e / (1 - nu)) and axial = E (2 nu a "
    "+ ez - e / (1 - nu)), where J = (integral of e r dr from the bore) / ((1 - nu) r^2). The "
    "uniform axial strain ez gives the axial force, which is 0 for the thermal stress",
    "radial = E (a - 2 b / r^3 - 2 J) and hoop = E (a + b / r^3 + J - e / (1 - nu)), where J = "
    "(integral of e r^2 dr from the bore) / ((1 - nu) r^3)",
)
"""The stresses of a plate, a cylinder and a sphere."""
_CONSTANTS = (
    ". In each layer, a and b follow from the pressure on the bore, a free outside, and the "
    "continuity of the radial stress and displacement. The pressure's stress has e = 0 and nu = 0.3"
)


def shock_sections(found: Transient, source: Source | None) -> list[Section]:
    """Return the sections that follow the inputs."""
    assert found.shock is not None
    shock, flaw, margin = found.shock, found.peak.flaw, found.margin
    time, what = (margin.time, "the least margin") if margin else (found.peak_time, "the peak of K")
    with without_warnings():  # The answer has already given them.
        parts = {"thermal": shock.stress(flaw, time), "pressure": shock.pressure_at(time)}
        loads = {name: load for name, load in (parts | {"steady": found.steady}).items() if load}
        total = on_body(sum(loads.values()), flaw)  # type: ignore[arg-type]
        asked = {"method": found.peak.method, "extrapolate": bool(found.peak.extrapolated)}
        then = sif(flaw, total, source, **asked)  # type: ignore[arg-type]
        shown = {"all loads": total} | (loads if len(loads) > 1 else {})
        front = front_figure(then, shown, source, None)
    figures = [
        (found.render("shock.png"), "The shock against time."),
        (rendered(front), f"The stress and K after {time:.4g} s, at {what}."),
    ]
    sections = [_wall(found, shock), _fluid(found, shock)]
    sections += [_toughness(margin, found)] if margin else []
    return [*sections, Section("Stress and K", figures=figures)]


def _wall(found: Transient, shock: ThermalShock) -> Section:
    flaw, units = found.peak.flaw, found.peak.flaw.units
    scale, n, is_clad = shock.scale_in(units), len(flaw.component.bent), bool(flaw.ratio("clad"))
    layers = {"base metal": (shock, shock.E)}
    facts = [("wetted surface", f"{shock.wetted}; the other is insulated")]
    if is_clad:
        layers["cladding"] = shock.cladding or shock, shock.E * flaw.ratio("clad_modulus")  # type: ignore[assignment]
        facts += [("cladding, counted in t", amount(flaw.ratio("clad") * flaw.t, units.length))]
    first = np.ravel(shock.temperatures)[0]
    facts += [
        ("initial temperature", amount(first, scale)),
        (
            "stress-free temperature, Tsf",
            amount(shock.cladding.stress_free if shock.cladding else first, scale),
        ),
        ("Poisson's ratio, nu", amount(shock.nu)),
        ("linear elements", f"{ELEMENTS}{f', and {CLAD_ELEMENTS} in the cladding' * is_clad}"),
        ("instants", f"{len(found.times):,}, up to {found.times[-1]:.4g} s"),
    ]
    header = ["layer", "k [W/(m K)]", "D [m2/s]", f"E [{units.stress}]", f"alpha [1/{scale}]"]
    rows = [
        [name, *(f"{value:.6g}" for value in (own.conductivity, own.diffusivity, E, own.alpha))]
        for name, (own, E) in layers.items()
    ]
    equations = [
        ("conduction", f"(k / D) dT/dt = r^-n d(k r^n dT/dr)/dr, with n = {n}", ""),
        ("heat flux", "h (fluid - surface), into the wetted surface", ""),
        ("thermal strain", "e = alpha (T - Tsf)", ""),
        ("stress", _STRESSES[n] + _CONSTANTS * bool(n), _ELASTICITY),
    ]
    note = "The layers are elastic, and their properties do not change with the temperature."
    return Section("The wall", [note], facts, equations, tables=[View(header, rows)])


def _fluid(found: Transient, shock: ThermalShock) -> Section:
    units = found.peak.flaw.units
    columns = {"time [s]": shock.times, f"fluid [{shock.scale_in(units)}]": shock.temperatures}
    columns["h [W/(m2 K)]"] = shock.film
    text = ["Each quantity is linear between the times, and constant after the last."]
    if pressure := shock.pressure:
        columns[f"pressure [{units.stress}]"] = pressure.p
        faces = "acts" if pressure.faces else "does not act"
        text += [
            f"The pressure {faces} on a wetted crack's faces. A pipe's ends are {pressure.ends}."
        ]
    rows = np.transpose(np.broadcast_arrays(*columns.values()))
    kept = np.unique(np.linspace(0, len(rows) - 1, _MOST_ROWS).round().astype(int))
    notes = [f"These are {len(kept)} of the {len(rows):,} rows."] * (len(kept) < len(rows))
    table = View(list(columns), [[f"{value:.6g}" for value in row] for row in rows[kept]], notes)
    return Section("The fluid", text, tables=[table])


def _toughness(margin: ShockMargin, found: Transient) -> Section:
    curve, text = margin.curve, [*map(sentence, LIMITATIONS)]
    origin = ""
    if isinstance(curve, TransitionCurve):
        origin = f"{curve.source}, from two public transcriptions that agree"
    equations = [
        ("toughness", sentence(curve.describe(found.peak.flaw.units, margin.scale)), origin),
        ("margin", "The least toughness over K, at any point of the front and any instant.", ""),
    ]
    if isinstance(curve, MasterCurve):
        text += [
            f"The Master Curve holds for ferritic steel within {curve.valid_within:g} K of T0. The "
            f"least margin {'does not rely' if margin.in_range else 'relies'} on it beyond that. "
            f"By default, P is {MasterCurve.probability:g} and B is the length of the whole front."
        ]
    return Section("The toughness", [" ".join(text)], equations=equations)
