"""Measure the true weight function, the approximate families, and Oore and Burns's kernel.

    python -m studies.weight_functions.run [FOLDER]

It writes tables.md and docs/images/weight-function-errors.png. FOLDER keeps the solved cases
between runs.
"""

import itertools
import tempfile
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import wf
from femref.solving.results import REVISION
from studies.independent import by_load
from studies.quick import SMALL_CRACK, output, start
from studies.weight_functions import cases
from wf.cracks.geometry import Geometry
from wf.numerics import Array
from wf.weights.kernel import PointWeightFunction

FAMILIES = ("universal", "three-term", "least-squares", "polynomial")
LOADS = cases.PROFILES | cases.FIELDS
SURFACE_CRACKS = ("axial", "circumferential", "plate")
GROUPS: dict[str, Callable[[Geometry], bool]] = {
    "long": lambda g: g.is_long,
    "a/c 1/32 to 1/8": lambda g: 0 < g.a_c < 0.2,
    "a/c 0.2 to 1": lambda g: 0.2 <= g.a_c <= 1,
    "a/c 2": lambda g: g.a_c > 1,
}
PLACES = {"deepest": [90.0], "between": [22.5, 45, 67.5], "surface": [0.0]}
KINDS = {"cos": ["cos"], "exp": ["exp"], "shock": ["shock"], "cladding": ["clad10", "clad30"]}


class Study:
    """G of `wf`, as a user gets it from a saved case, against each reference."""

    def __init__(
        self, folder: Path, known: list[Geometry], others: list[Geometry], resolved: list[Geometry]
    ) -> None:
        """The `known` cracks have independent values, and the `resolved` ones get a finer solve."""
        self.independent = {g: G for g, G in by_load().items() if g in known}
        self.folder, self.geometries, self.resolved = folder, [*known, *others], resolved
        self.solutions = {g: cases.solved(g, folder) for g in self.geometries}
        self.source = cache(lambda g: wf.open_source(cases.path_of(g, folder)))
        self.G = cache(self._G)

    def _G(self, g: Geometry, name: str, angle: float, method: str = "fe") -> float:
        flaw = wf.Flaw(a=g.a_t, c=g.c_t, t=1, ri=g.ri_t, crack=g.crack, side=g.side)
        function = LOADS[name]
        load = (
            (lambda x: function(x / g.a_t, 0))
            if name in cases.PROFILES
            else (lambda x, z: function(x / g.a_t, z / g.c_t))
        )
        K = wf.sif(flaw, load, self.source(g), method=method, angles=angle).K_front[0]
        return float(K / (np.sqrt(np.pi * g.a_t / g.Q) * flaw.units.K_factor))

    def off(self, g: Geometry, name: str, angle: float, true: float, method: str = "fe") -> float:
        """The error as a fraction of G0 at that angle."""
        return (self.G(g, name, angle, method) - true) / self.solutions[g].G(angle)[0, 0]

    def family_error(self, g: Geometry, name: str, angle: float, method: str) -> float:
        return self.off(g, name, angle, self.G(g, name, angle), method)


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def worst(errors: Iterable[float], digits: int = 2) -> str:
    sizes = np.abs(list(errors))
    return f"{sizes.max():.{digits}%}" if sizes.size else ""


def on_front(g: Geometry, name: str, angles: list[float]) -> list[float]:
    return [a for a in angles if not g.is_long or (a == 90 and name in cases.PROFILES)]


def accuracy(study: Study, places: dict[str, list[float]]) -> str:
    """The true weight function against three references."""
    smooth = ["cos", "exp", "z2", "xz2"]

    def independent(g: Geometry, name: str, angle: float) -> float:
        return study.independent[g][angle][name]

    def direct(g: Geometry, name: str, angle: float) -> float:
        return float(study.solutions[g].loads[name].at(angle)[0, 0])

    def resolved(g: Geometry, name: str, angle: float) -> float:
        return float(cases.resolved(g, study.folder)[name][-1 if g.is_long else int(angle / 22.5)])

    steep = [["shock"], ["clad10", "clad30", "clad80"], ["wave"], ["spot"]]
    checks = [
        ("independent calculation", independent, list(study.independent), smooth),
        ("direct solve", direct, list(study.independent), smooth),
        ("direct solve", direct, study.geometries, [*smooth, "z", "skew"]),
        *(("resolved direct solve", resolved, study.resolved, names) for names in steep),
    ]
    rows = []
    for title, true, geometries, names in checks:
        cells = [
            worst(
                study.off(g, name, angle, true(g, name, angle))
                for g, name in itertools.product(geometries, names)
                for angle in on_front(g, name, angles)
            )
            for angles in places.values()
        ]
        rows.append([title, str(len(geometries)), ", ".join(f"`{n}`" for n in names), *cells])
    return markdown(["against", "cracks", "pressures", *places], rows)


def penny(study: Study) -> str:
    """The values of h against Galin's, for a load and its mirror image in x = 0."""
    g = cases.OTHERS[0]
    r, phi = np.meshgrid(np.linspace(0.02, 0.9, 23), np.radians(np.linspace(0.5, 179.5, 60)))
    x, z = r * np.sin(phi), r * np.cos(phi)
    meshes = {"standard": study.solutions[g].moments.at(cases.ANGLES)}
    if g in study.resolved:
        meshes["resolved"] = cases.resolved(g, study.folder)["moments"]
    rows = []
    for mesh, moments in meshes.items():
        rows.append([mesh])
        for angle, own in zip(cases.ANGLES, moments, strict=True):
            x0, z0 = np.sin(np.radians(angle)), np.cos(np.radians(angle))
            near = sum(1 / ((x - side * x0) ** 2 + (z - z0) ** 2) for side in (1, -1))
            exact = np.sqrt(1 - r**2) * near / np.pi**1.5
            rows[-1].append(worst(PointWeightFunction(g, angle, own)(x, z, 1) / exact - 1, 1))
    return markdown(["mesh", *(f"{angle:g} degrees" for angle in cases.ANGLES)], rows)


def families(study: Study) -> str:
    rows = []
    for (group, member), method in itertools.product(GROUPS.items(), FAMILIES):
        geometries = [g for g in study.geometries if g.crack in SURFACE_CRACKS and member(g)]
        cells = [
            " / ".join(
                worst(
                    (study.family_error(g, n, angle, method) for g in geometries for n in names), 1
                )
                for angle in ([90] if group == "long" else [90, 0])
            )
            for names in KINDS.values()
        ]
        rows.append([f"{group} ({len(geometries)})", f"`{method}`", *cells])
    return markdown(["cracks", "method", *KINDS], rows)


def plot(study: Study) -> None:
    figure = Figure(figsize=(10, 6), layout="constrained")
    grid = figure.subplots(2, 3, sharex=True, sharey=True)
    geometries = [g for g in study.independent if g.crack in SURFACE_CRACKS]
    loads = {"cos": "cos(2 pi x/a)", "exp": "exp(-5 x/a)", "clad30": "cladding 0.3 a deep"}
    for row, (point, angle) in zip(grid, {"deepest": 90, "surface": 0}.items(), strict=True):
        for axes, (name, title) in zip(row, loads.items(), strict=True):
            for method, marker in zip(FAMILIES, "os^x", strict=True):
                errors = [100 * abs(study.family_error(g, name, angle, method)) for g in geometries]
                a_c = [g.a_c for g in geometries]
                axes.loglog(a_c, np.maximum(errors, 0.01), marker, fillstyle="none", label=method)
            axes.set_title(f"{title}, {point} point", fontsize=10)
            axes.grid(alpha=0.3)
    figure.supxlabel("a/c")
    figure.supylabel("error [% of G0]; smaller ones are drawn at 0.01")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(output("docs/images/weight-function-errors.png"), dpi=100)


def convex_crack(g: Geometry) -> wf.ConvexCrack:
    """The same ellipse, with a = 1 m so that K needs no factor."""
    phi = np.radians(np.linspace(0, 360 if g.crack == "embedded" else 180, 721))
    outline = np.column_stack([np.sin(phi), np.cos(phi) / g.a_c])
    units, t = wf.Units(length="m"), 1 / g.a_t
    if g.crack == "embedded":
        return wf.ConvexCrack(outline, walls=[-t, t], units=units)
    return wf.ConvexCrack(outline, "pair" if g.crack == "pair" else "surface", t=t, units=units)


def oore_burns(study: Study) -> str:
    rows = []
    flat = [g for g in study.geometries if g.crack in ("embedded", "pair", "plate") and g.a_c]
    for g in sorted(flat, key=lambda g: (g.crack, -g.a_c, g.a_t)):
        crack, cells = convex_crack(g), []
        for angle, power in itertools.product((90, 45, 0), (0, 1)):
            point: Array = np.array([np.sin(np.radians(angle)), np.cos(np.radians(angle)) / g.a_c])
            G = crack.K(point, lambda x, z, n=power: abs(x) ** n) / np.sqrt(np.pi / g.Q)
            true = study.solutions[g].G(angle)[0]
            cells.append(f"{(G - true[power]) / true[0]:+.1%}")
        rows.append([g.crack, f"{g.a_c:g}", f"{g.a_t:g}", *cells])
    columns = [f"G{n} at {angle}" for angle in (90, 45, 0) for n in (0, 1)]
    return markdown(["crack", "a/c", "a/t", *columns], rows)


def write(study: Study, places: dict[str, list[float]]) -> None:
    parts = [
        "# Errors of the weight functions",
        "Written by `python -m studies.weight_functions.run`. `cases.py` defines the cracks and\n"
        "the pressures, and [the manual](../../docs/theory/weight-functions.md) explains them.\n"
        "Each error is a fraction of G0 at its point, except the penny crack's.",
        "## The true weight function: largest error",
        accuracy(study, places),
        "## The penny crack: largest error of h over the face, up to 0.9 of its radius",
        penny(study),
        "## The approximate families: largest error at the deepest / surface point",
        families(study),
        "## Oore and Burns's weight function less the finite elements",
        oore_burns(study),
    ]
    print(text := "\n\n".join(parts))
    output("studies/weight_functions/tables.md").write_text(text + "\n")
    plot(study)


def main(folder: str = "") -> None:
    with tempfile.TemporaryDirectory() as scratch:
        kept = Path(folder or scratch, f"revision-{REVISION}")
        kept.mkdir(parents=True, exist_ok=True)
        write(Study(kept, list(by_load()), cases.OTHERS, cases.RESOLVED), PLACES)


def quick() -> None:
    penny, long = cases.OTHERS[0], cases.RESOLVED[-1]
    write(Study(Path(), [SMALL_CRACK], [penny, long], resolved=[long]), {"deepest": [90.0]})


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    start(main, quick)
