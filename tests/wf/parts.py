"""Cracks in a user's part, made up from the half front of a built-in crack or from functions."""

import csv
from dataclasses import replace

import numpy as np

from wf.cracks.arc import FrontArc
from wf.cracks.geometry import Geometry
from wf.cracks.part import Part
from wf.cracks.shapes import ellipse_scale
from wf.solution.front import FrontValues
from wf.solution.solution import Estimate, Solution
from wf.sources.table import values_of
from wf.sources.table_file import format_cells
from wf.weights.moments import FIELD_TERMS, pressures

BRACKET = Part("bracket", "0123456789abcdef", 20.0)


def in_part(geometry, angles, order, G, moments, loads, shear=None):
    """The solution with these samples, each with an error of 0.001."""

    def estimate(samples):
        samples = np.reshape(samples, (len(angles), -1))
        return Estimate(FrontValues(geometry, angles, order, samples), 1e-3 + 0 * samples)

    return Solution(
        geometry,
        estimate(G),
        estimate(G).values,
        1000,
        loads={name: estimate(load) for name, load in loads.items()},
        moments=estimate(moments).values,
        provenance={"quality": "standard"},
        shear={name: tuple(map(estimate, modes)) for name, modes in (shear or {}).items()},
    )


def unfolded(half, part=BRACKET, arc=None, shear=0.0):
    """A built-in crack as a part's, whose load "service" is the stress 100 + 30 z/c in MPa.

    Mode II is `shear` times mode I under that load.
    """
    own, front = half.geometry, half.energy.values
    odd = np.array([(-1) ** j for _, j in FIELD_TERMS])
    angles = np.append(front.angles, 180 - front.angles[-2::-1])
    G = np.vstack([front.samples, front.samples[-2::-1]])
    moments = np.vstack([half.moments.samples, half.moments.samples[-2::-1] * odd])
    service = 100 * G[:, 0] + 30 * moments[:, FIELD_TERMS.index((0, 1))]
    arc = arc or FrontArc(angles[0], angles[-1], surface_x=-(own.d_t or 0) / own.a_t)
    geometry = Geometry(crack="part", a_c=own.a_c, a_t=own.a_t, arc=arc, part=part)
    modes = {"": (0 * G, 0 * G), "service": (shear * service, 0 * service)} if shear else None
    return in_part(geometry, angles, front.order, G, moments, {"service": service}, modes)


def turned(half, degrees):
    """A semicircular crack as a part's, in axes that are turned so that its front starts there."""
    whole, turn = unfolded(half), np.radians(degrees)
    front = whole.moments
    arc = FrontArc(degrees, degrees + 180)
    geometry = replace(whole.geometry, arc=arc)
    x, z = np.random.default_rng(0).uniform((0, -1), (1, 1), (400, 2)).T
    own_x, own_z = x * np.cos(turn) + z * np.sin(turn), z * np.cos(turn) - x * np.sin(turn)
    wanted = np.hstack([own_x[:, None] ** np.arange(5), pressures(geometry, own_x, own_z)])
    values = front.samples @ np.linalg.lstsq(pressures(whole.geometry, x, z), wanted)[0]
    return in_part(geometry, front.angles + degrees, front.order, values[:, :5], values[:, 5:], {})


def made_up_G(a_c, a_t, position):
    """G0 of `made_up`, at a position from -1 at the front's start through 0 at 90 degrees to 1."""
    return (1 + 0.4 * a_t) * (1 + 0.1 * position) * a_c**0.1


def made_up_ends(a_c, a_t):
    return -2 - 4 * a_t, 183 + 2 * a_t + np.log(a_c)


def made_up(a_c, a_t, part=BRACKET):
    """An unsymmetric crack whose K is G0 times the stress at the point, and "service" is 50 MPa."""
    start, end = made_up_ends(a_c, a_t)
    geometry = Geometry(crack="part", a_c=a_c, a_t=a_t, arc=FrontArc(start, end), part=part)
    position = np.linspace(-1, 1, 33)
    angles = np.interp(position, (-1, 0, 1), (start, 90, end))
    x, z = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    G0 = made_up_G(a_c, a_t, position)[:, None] * ellipse_scale(a_c, angles)[:, None]
    G, moments = G0 * x[:, None] ** np.arange(5), G0 * pressures(geometry, x, z)
    return in_part(geometry, angles, 4, G, moments, {"service": 50 * G0, "error": 10 * G0})


def write_study(folder, solutions):
    """Write the cases and the table, with the columns that a study must write."""
    (folder / "cases").mkdir(parents=True)
    rows = []
    for number, solution in enumerate(solutions):
        solution.save(folder / (case := f"cases/{number}.json"))
        own = solution.geometry
        row = {"crack": "part", "side": "", "ri_t": "", "a_c": own.a_c, "a_t": own.a_t}
        rows.append(row | format_cells(own) | values_of(solution) | {"case": case})
    with open(folder / "table.csv", "w", newline="") as file:
        names = ["Y0", "Y1", "F0", "F1", *(name for row in rows for name in row)]
        writer = csv.DictWriter(file, list(dict.fromkeys(names)))
        writer.writeheader()
        writer.writerows(rows)
    return folder
