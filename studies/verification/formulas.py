"""A reference's formulas against `fine` solves of geometries that its validation did not use.

python -m studies.verification.formulas FOLDER [COUNT]
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np

import femref
import wf
from studies.quick import start
from wf.fits.model import error_scale

STEPS = (0.1, 0.3, 0.6)
"""Depths of a cladding, over a."""


def errors_at(fit: wf.Fit, geometry: wf.Geometry, quality: str, scratch: Path) -> dict[str, float]:
    """The decay is a load of the solve itself. The steps go through its saved weight function."""
    loads = {"decay": lambda x, z: np.exp(-5 * x)}
    solution = femref.solve(geometry, quality, weight_function=True, loads=loads, threads=1)
    solution.save(scratch)
    case, a = wf.open_source(scratch), 100 * geometry.a_t
    scratch.unlink()
    sizes = {"a": a, "c": 100 * geometry.c_t, "t": 100, "ri": 100 * geometry.ri_t}
    flaw = wf.Flaw(**sizes, crack=geometry.crack, side=geometry.side)
    unit = float(flaw.normaliser) * flaw.units.K_factor
    claddings = [wf.Profile([0, b * a, b * a, a], [1, 1, 0, 0]) for b in STEPS]
    found = {"over the stated error": 0.0}
    for letter, (key, values) in zip("YF", fit.reference(geometry).points.items(), strict=False):
        G, missed = solution.named(key), np.abs(values.G - solution.named(key))
        found |= {f"{letter}{n}": missed[n] / error_scale(G[n]) for n in (0, 1)}
        found["over the stated error"] = max(found["over the stated error"], *missed / values.error)
        K = wf.sif(flaw, lambda x: np.exp(-5 * x / a), fit).points[key]
        found[f"decay, {key}"] = abs(K / unit - solution.loads["decay"].named(key)[0]) / G[0]
        found[f"cladding, {key}"] = max(
            abs(wf.sif(flaw, load, fit).points[key] - wf.sif(flaw, load, case).points[key])
            for load in claddings
        ) / (unit * G[0])
    return found


def check(path: Path, count: int, quality: str) -> None:
    fit, random = wf.open_source(path), np.random.default_rng(0)
    (part,), rows = fit.solutions, []
    with tempfile.TemporaryDirectory() as scratch:
        for _ in range(count):
            # A fifth of the values are at an end of their range, where the errors are largest.
            shares = np.clip(random.uniform(-0.125, 1.125, len(part.range.bounds)), 0, 1)
            ends = zip(part.range.bounds.items(), shares, strict=True)
            ratios = {"a_c": 0} | {k: low * (high / low) ** s for (k, (low, high)), s in ends}
            geometry = wf.Geometry(crack=part.body.crack, side=part.body.side, **ratios)
            rows.append(errors_at(fit, geometry, quality, Path(scratch, "case.json")))
    print(f"{part.body}: {part.range}; {part.range.count} rows, validated on {part.proof.cases}")
    for name in rows[0]:
        column = part.columns.get(name)
        stated = column and f"; stated {column.largest_error:.3%}, {column.expression.size} terms"
        print(f"{name}: largest {max(row[name] for row in rows):.3%}{stated or ''}")


def main(folder: str, count: str = "15") -> None:
    check(Path(folder, "fit.json"), int(count), "fine")


def quick() -> None:
    check(Path(__file__).parents[2] / "tests" / "wf" / "data" / "fit-format-2.json", 1, "standard")


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    start(main, quick)
