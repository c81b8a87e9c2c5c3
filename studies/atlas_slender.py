"""The solver's convergence on the most slender cracks: python -m studies.atlas_slender [--quick]

The atlas's corrections for length rest on such solves. Each crack is solved at `standard`, and then
with one setting changed. The first is long enough to show the infinitely long crack's G0.
`--quick` does that for one short crack.
"""

from dataclasses import replace

import wf
from femref.meshing.swept.settings import QUALITIES
from femref.solving.analysis import Request
from femref.solving.solve import settings_for, solve_swept
from studies.quick import start

ANGLES = [90, 45, 0]
CRACKS = [
    wf.Geometry(crack="axial", side="inside", ri_t=30, a_t=0.8, a_c=0.8 / 6400),
    wf.Geometry(crack="axial", side="inside", ri_t=1000, a_t=0.9, a_c=0.9 / 3200),
]
QUICK = [wf.Geometry(crack="axial", side="inside", ri_t=5, a_t=0.3, a_c=0.5)]
STANDARD = QUALITIES["standard"]
CHANGES = {"fine": QUALITIES["fine"], "half the reach": replace(STANDARD, reach=0.5)}


def report(cracks: list[wf.Geometry]) -> None:
    for geometry in cracks:
        first, *others = (
            solve_swept(geometry, settings_for(geometry, own, False), Request(), 1)[0]
            for own in (STANDARD, *CHANGES.values())
        )
        G0, long = first.G(ANGLES)[:, 0], wf.open_atlas().reference_of(replace(geometry, a_c=0))
        print(f"{geometry}: G0 is {G0[0] / long.deepest.G[0]:.4f} of the long crack's")
        rows = {"error estimate": first.error(ANGLES)[:, 0] / G0}
        rows |= {k: own.G(ANGLES)[:, 0] / G0 - 1 for k, own in zip(CHANGES, others, strict=True)}
        for name, row in rows.items():
            print(f"  {name} at {ANGLES} degrees:", *(f"{x:.2%}" for x in row), flush=True)


if __name__ == "__main__":
    start(lambda: report(CRACKS), lambda: report(QUICK))
