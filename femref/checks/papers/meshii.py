"""The T-stress tables of Meshii, Tanaka and Lu.

`meshii.csv` holds their values, as read from a scan of the authors' manuscript. The flag `suspect`
marks a V that is over 0.015 from an independent calculation away from 90 degrees, or a value of
Tables 8 to 11 whose two methods differ by more than the paper's text allows.
"""

import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import wf
from femref.checks.papers.recipes import Paper, Recipe, flaw_of
from femref.checks.papers.tables import Entry
from femref.study import Results

PRINTED = Path(__file__).with_suffix(".csv")
_RATIOS = ("ri_t", "a_c", "a_t")
_PRESSURE = wf.Pressure(1, faces=False, ends="open")
_HOOP_STRESS = {
    (10, 0.2): (10.524, -0.230, 0.006),
    (10, 0.4): (10.523, -0.458, 0.024),
    (10, 0.5): (10.523, -0.571, 0.036),
    (5, 0.2): (5.545, -0.260, 0.013),
    (5, 0.4): (5.544, -0.512, 0.047),
    (5, 0.5): (5.542, -0.633, 0.068),
}
_NOTE = (
    "The columns are angles along the front, in degrees. At 90 the paper's values are off, as the "
    "manual's page on the T-stress shows. ? marks a value that the scan of the paper may have "
    "damaged."
)
_OPEN_ENDS = "The ends are open, and the crack's faces bear no pressure."


def _t_stress(table: str, results: Results) -> Iterator[Entry]:
    """Take V from the solution itself, and T from `wf`, which superposes as equation 11 does."""
    solved = {tuple(getattr(s.geometry, k) for k in _RATIOS): s for s in results.solutions()}
    source = results.table()
    with PRINTED.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["table"] == table]
    for row in rows:
        ratios = {key: float(row[key]) for key in _RATIOS if row[key]}
        solution = solved[tuple(map(ratios.get, _RATIOS))]
        name, angle = row["quantity"], float(row["angle"])
        if row["n"]:
            V, n = solution.t_stress[name], int(row["n"])
            value, error = V.at(angle)[0, n], V.error_at(angle)[0, n]
        else:
            load = _PRESSURE if row["ri_t"] else wf.Membrane(1)
            T = wf.sif(flaw_of(solution.geometry), load, source, angles=angle, t_stress=True)
            value, error = getattr(T, name)[0], getattr(T, f"error_{name}")[0]
        keys = ratios | {key: row[key] for key in ("quantity", "n", "by") if row[key]}
        printed = float(row["printed"]) if row["printed"] else None
        yield Entry(keys, row["angle"], float(value), float(error), printed, bool(row["flag"]))


def _hoop_stress() -> Iterator[Entry]:
    """Fit a quadratic to the hoop stress over the crack's depth, by least squares."""
    x_a = (np.arange(1000) + 0.5) / 1000
    for (ri_t, a_t), printed in _HOOP_STRESS.items():
        stress = _PRESSURE.stress(x_a * a_t, wf.Flaw(t=1, ri=ri_t, a=a_t, c=a_t))
        for n, value in enumerate(np.polynomial.polynomial.polyfit(x_a, stress, 2)):
            yield Entry({"ri_t": ri_t, "a_t": a_t}, f"s{n}/p", float(value), None, printed[n])


def _table(name: str, title: str, *notes: str, study: str = "meshii") -> dict[str, Recipe]:
    return {name: Recipe(title, study, partial(_t_stress, name), notes, in_percent=False)}


_V = "V11 and V33 of axial inside cracks under the pressure (x/a)^n"
MESHII = Paper(
    'T. Meshii, T. Tanaka and K. Lu, "T-stress solutions for a semi-elliptical axial surface crack '
    'in a cylinder subjected to mode-I non-uniform stress distributions" (2010)',
    _table(
        "1",
        "T over the remote tension, for a corner crack",
        "The columns are angles along the front, in degrees.",
        study="meshii-corner",
    )
    | _table("3", f"{_V}: Ri/t 10, a/c 0.2 and 0.4", _NOTE)
    | _table("4", f"{_V}: Ri/t 10, a/c 0.6 and 1", _NOTE)
    | _table("5", f"{_V}: Ri/t 5, a/c 0.2 and 0.4", _NOTE)
    | _table("6", f"{_V}: Ri/t 5, a/c 0.6 and 1", _NOTE)
    | {
        "7": Recipe(
            "the hoop stress over the crack's depth, as s0 + s1 (x/a) + s2 (x/a)^2",
            None,
            _hoop_stress,
            ("femref's is the least-squares quadratic. The paper does not say how it fitted.",),
            in_percent=False,
        )
    }
    | _table("8", "T11 over the internal pressure, at Ri/t 10", _NOTE, _OPEN_ENDS)
    | _table(
        "9",
        "T11 over the internal pressure, at Ri/t 5",
        _NOTE,
        _OPEN_ENDS,
        "The scan is illegible at a/c 0.4.",
    )
    | _table("10", "T33 over the internal pressure, at Ri/t 10", _NOTE, _OPEN_ENDS)
    | _table(
        "11",
        "T33 over the internal pressure, at Ri/t 5",
        _NOTE,
        _OPEN_ENDS,
        "The paper's caption says Ri/t 10, but its values are for 5.",
    ),
)
