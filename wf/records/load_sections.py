"""The sections of a record that give each load's formula, and take it to K in a few steps."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyfit

from wf.cracks.flaw import Flaw
from wf.cracks.quantities import default_unit
from wf.drawing.view import View
from wf.errors import InputError
from wf.growth.loading.unit_loads import _terms
from wf.growth.reporting import without_warnings
from wf.intensity.result import Result
from wf.loads.base import Load, sample
from wf.loads.cylinder import (
    AxialForce,
    Moment,
    MomentBesideCrack,
    PipeBending,
    Pressure,
    Thermal,
    is_wetted,
)
from wf.loads.field import Field
from wf.loads.named import NamedLoad
from wf.loads.notch import Notch
from wf.loads.polynomials import (
    Bending,
    GirthWeldResidual,
    Membrane,
    Polynomial,
    ResidualStress,
)
from wf.loads.profile import Profile
from wf.records.section import Section, amount

_MOST_POINTS = 60
"""A profile with more points is not listed, and is known by its file."""
_POWERS = np.arange(5)
_FITTED_AT = (1 - np.cos(np.pi * (np.arange(40) + 0.5) / 40)) / 2
_KINDS = {False: "primary", True: "secondary", None: "undeclared"}
_LAME = {
    "sphere": "s = p Ri^3 / (Ro^3 - Ri^3) (1 + Ro^3 / (2 r^3))",
    "hoop": "s = p Ri^2 / (Ro^2 - Ri^2) (1 + Ro^2 / r^2)",
    "axial": "s = p Ri^2 / (Ro^2 - Ri^2)",
    "radial": "s = p Ri^2 / (Ro^2 - Ri^2) (1 - Ro^2 / r^2)",
}
_THERMAL = {
    "sphere": "s = S Ri Ro / (Ro^3 - Ri^3) (Ri + Ro - (Ro^2 + Ro Ri + Ri^2) / (2 r) - "
    "Ri^2 Ro^2 / (2 r^3))",
    "hoop": "s = S / (2 L) (1 - ln(Ro / r) - L Ri^2 / (Ro^2 - Ri^2) (1 + Ro^2 / r^2))",
    "axial": "s = S / (2 L) (1 - 2 ln(Ro / r) - 2 L Ri^2 / (Ro^2 - Ri^2))",
    "radial": "s = S / (2 L) (-ln(Ro / r) - L Ri^2 / (Ro^2 - Ri^2) (1 - Ro^2 / r^2))",
}


def load_sections(
    flaw: Flaw,
    loads: Mapping[str, Load],
    sif: Callable[[Load], Result],
    crack: str,
    shows_kinds: bool,
) -> list[Section]:
    """State each term of the `loads`, and the K that `sif` gives for it on one crack.

    `crack` names that crack, and `shows_kinds` says which terms are primary and which secondary.
    """
    section, numbered = loads_section(flaw, loads, shows_kinds)
    with without_warnings():  # The answer has already given them.
        return [section, _steps_to_K(flaw, numbered, sif, crack)]


def loads_section(
    flaw: Flaw, loads: Mapping[str, Load], shows_kinds: bool
) -> tuple[Section, dict[str, Load]]:
    """Return the first of the `load_sections`, and the terms by their names in it."""
    terms: dict[tuple[str, str, str, int], tuple[int, Load]] = {}
    sums = []
    for state, load in loads.items():
        parts = []
        for factor, term, is_secondary in _terms(load):
            name, equation, source = _formula(term, flaw)
            name += f", {_KINDS[is_secondary]}" * shows_kinds
            is_known = source or isinstance(term, Polynomial | AxialForce | PipeBending | NamedLoad)
            key = name, equation, source, 0 if is_known else id(term)
            number = terms.setdefault(key, (len(terms) + 1, term))[0]
            parts.append(f"{factor:.6g} times " * (factor != 1) + f"load {number}")
        sums.append((state, " + ".join(parts)))
    equations = [(f"load {n}: {key[0]}", key[1], key[2]) for key, (n, _) in terms.items()]
    where = "s is the stress normal to the crack in the uncracked body, at the depth x"
    if flaw.ri is not None:
        radius = "Ro - x" if flaw.side == "outside" else "Ri + x"
        where += f". The radius is r = {radius}, and Ro = Ri + t"
    numbered = {f"load {number}": term for number, term in terms.values()}
    return Section("Loads", [f"{where}."], sums, equations), numbered


def _formula(load: Load, flaw: Flaw) -> tuple[str, str, str]:
    """A single load's name, its equation with its constants, and that equation's source."""
    units, body = flaw.units, flaw.component
    direction = body.directions[1] if body.is_cylinder else "sphere"

    def shown(value: Any, kind: str = "stress") -> str:
        return amount(value, default_unit(kind, units))

    match load:
        case Pressure():
            is_open = direction == "axial" and load.ends == "open"
            stress = "s = 0, as the ends are open" if is_open else _LAME[direction]
            faces = ", and p on the crack's faces is added" * bool(load.faces and is_wetted(flaw))
            return "pressure", f"{stress}{faces}; p = {shown(load.p)}", "Lame's solution"
        case Thermal():
            equation = (
                f"{_THERMAL[direction]}, with {'L = ln(Ro / Ri) and ' * body.is_cylinder}"
                f"S = E alpha dT / (1 - nu); dT = {load.delta_T:.6g} degrees, inside less outside, "
                f"E = {shown(load.E)}, alpha = {load.alpha:.6g} per degree, nu = {load.nu:g}"
            )
            return "steady heat flow", equation, "Timoshenko and Goodier, Theory of Elasticity"
        case AxialForce():
            stress = "s = F / (pi (Ro^2 - Ri^2))" if direction == "axial" else "s = 0 on this crack"
            return "axial force", f"{stress}; F = {shown(load.force, 'force')}", ""
        case PipeBending():
            is_moment = isinstance(load, Moment)
            gradient = "4 r / (pi (Ro^4 - Ri^4))" if is_moment else "r / Ro"
            one, two = (
                shown(value, "moment" if is_moment else "stress")
                for value in (load.in_plane, load.out_of_plane)
            )
            equation = (
                f"s = (B1 cos(theta) + B2 sin(theta)) {gradient}, at the angle theta round the "
                f"pipe from the crack's centre; B1 = {one}, B2 = {two}"
            )
            return "bending of the pipe", equation, ""
        case MomentBesideCrack():
            moments = " and ".join(shown(m, "moment") for m in (load.in_plane, load.out_of_plane))
            return "bending of the pipe", f"s = 0 on this crack; the moments are {moments}", ""
        case Notch():
            equation = (
                "s = S (1 + (R / d)^2 / 2 + 3 (R / d)^4 / 2) beyond the root at x = x0, with "
                f"d = R + x - x0, and 0 before it; S = {shown(load.remote_stress)}, "
                f"R = {shown(load.radius, 'length')}, x0 = {shown(load.knots, 'length')}"
            )
            return "notch", equation, "Kirsch's solution"
        case NamedLoad():
            equation = f"{amount(load.factor)} times the load whose K the source holds by this name"
            return load.name, equation, ""
        case Polynomial():
            return _polynomial(load, flaw)
        case Profile() if len(load.depths) <= _MOST_POINTS:
            pairs = zip(load.depths, load.stresses, strict=True)
            points = ", ".join(f"({x:.6g}, {s:.6g})" for x, s in pairs)
            equation = f"straight lines through (x, s) = {points}, in {units.length} and "
            return "profile", equation + units.stress, load.description
        case Profile() | Field():
            equation = (
                f"interpolated between {load.stresses.size:,} points, whose stresses are from "
                f"{shown(load.stresses)}"
            )
            return type(load).__name__.lower(), equation, load.description
    return type(load).__name__, "defined in Python; the figure shows its stress", ""


def _polynomial(load: Polynomial, flaw: Flaw) -> tuple[str, str, str]:
    first, unit = load.coefficients[0], flaw.units.stress
    if isinstance(load, Membrane):
        return "membrane", f"s = {first:.6g} {unit}", ""
    if isinstance(load, Bending):
        return "bending", f"s = {first:.6g} (1 - 2 x/t) {unit}", ""
    terms = (f"{s:.6g}{' u' * (n > 0)}{f'^{n}' * (n > 1)}" for n, s in enumerate(load.coefficients))
    u = "1 - x/t" if isinstance(load, ResidualStress) and flaw.side == "outside" else "x/t"
    equation = f"s = {' + '.join(terms).replace('+ -', '- ')} {unit}, with u = {u}"
    if isinstance(load, GirthWeldResidual):
        return "girth weld's residual stress", f"{equation}; {load.description}", load.source
    if isinstance(load, ResidualStress):
        return "seam weld's residual stress", equation, load.source
    return "polynomial", equation, ""


def _steps_to_K(
    flaw: Flaw, loads: Mapping[str, Load], sif: Callable[[Load], Result], crack: str
) -> Section:
    """K of each load, and for a surface crack the G from which a checker can nearly repeat it."""
    K = {name: sif(load).points for name, load in loads.items()}
    points, unit = list(next(iter(K.values()))), flaw.units.K
    header = ["", *(f"K_{point} [{unit}]" for point in points)]
    rows = [[name, *(f"{own[point]:.5g}" for point in points)] for name, own in K.items()]
    title, text = "K of each load", f"{crack} has these K. They add up as their loads do."
    if (G := _coefficients(flaw, sif)) is None or any(own.named(flaw) for own in loads.values()):
        return Section(title, [text], tables=[View(header, rows)])
    fits = {name: polyfit(_FITTED_AT, sample(v, flaw, _FITTED_AT), 4) for name, v in loads.items()}
    root = float(flaw.normaliser * flaw.units.K_factor)
    for row, s in zip(rows, fits.values(), strict=True):
        row += [f"{root * s @ G[point]:.5g}" for point in points]
    equation = (
        "K = sqrt(pi a / Q) (s0 G0 + ... + s4 G4) for the stress s0 + s1 (x/a) + ... + s4 (x/a)^4, "
        f"with Q = 1 + 1.464 min(a/c, c/a)^1.65. Here sqrt(pi a / Q) is {root:.5g} {unit} for "
        f"each {flaw.units.stress}"
    )
    of_G = [[point, *(f"{value:.4f}" for value in G[point])] for point in points]
    of_s = [[name, *(f"{round(v, 4) + 0:.5g}" for v in s)] for name, s in fits.items()]
    note = (
        "The result uses K of the whole stress. The sum is only a check, from a quartic that is "
        "fitted to the stress on the crack's centre line. It differs where the stress is rough, or "
        "varies along the crack."
    )
    tables = [
        View(["point", *(f"G{n}" for n in _POWERS)], of_G),
        View(["", *(f"s{n} [{flaw.units.stress}]" for n in _POWERS)], of_s),
        View([*header, *(f"the sum, {point}" for point in points)], rows, [note]),
    ]
    return Section(title, [text], equations=[("check of K", equation, "")], tables=tables)


def _coefficients(flaw: Flaw, sif: Callable[[Load], Result]) -> dict[str, Any] | None:
    """G0 to G4 at each named point, if the crack is at a surface and the source gives them."""
    if not (flaw.starts_at_surface and flaw.has_depth) or flaw.arc or flaw.component.solid:
        return None
    try:
        K = sif(Polynomial(np.diag(float(flaw.a_t) ** -_POWERS))).points
    except InputError:
        return None
    return {point: own / (flaw.normaliser * flaw.units.K_factor) for point, own in K.items()}
