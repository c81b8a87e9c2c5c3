"""A typical crack in half a pipe, from its STEP file, beside the swept solve of that crack.

python -m studies.benchmarks.general_mesher [ROUNDS]
"""

import resource
import statistics
import sys
import time
from typing import Any

import numpy as np
import psutil
from scipy.spatial.transform import Rotation

import femref
from femref.meshing.general.cracks import EllipticCrack
from femref.meshing.general.part import CrackedPart, FaceLoad, PickedFace
from femref.solving.part import solve_part
from femref.system import reuse_memory
from studies.verification.parts import step_file, unnamed

GEOMETRY = femref.Geometry(ri_t=4, a_c=0.4, a_t=0.5, length=20)


def pipe(occ: Any) -> None:
    occ.cut(*([(3, occ.addCylinder(0, 0, -100, 0, 0, 200, r))] for r in (50, 40)))


def main(rounds: int = 5) -> None:
    reuse_memory()
    cut, other, bore = (PickedFace(p, str(p)) for p in ((45, 0, 90), (-45, 0, 0), (0, 40, 0)))
    half = CrackedPart(
        "half a pipe",
        step_file(pipe, Rotation.identity(), [0, 0, 0], half=True),
        (EllipticCrack(np.array([40.0, 0, 0]), np.eye(3)[0], np.eye(3)[2], 5, 12.5),),
        0.3,
        symmetry=(cut, other),
        loads=(FaceLoad("pressure", (bore,), 1, is_on_crack=True),),
    )
    for cores in (1, 2):
        seconds: list[list[float]] = []
        for _ in range(rounds + 1):  # The first round loads the libraries.
            start = time.perf_counter()
            swept = femref.solve(GEOMETRY, threads=cores)
            between = time.perf_counter()
            ((general,),) = solve_part(half, unnamed, threads=cores).cracks
            seconds.append([between - start, time.perf_counter() - between])
        first, second = map(statistics.median, zip(*seconds[1:], strict=True))
        print(
            f"{cores} cores: swept {first:.2f} s, half a part {second:.2f} s, ratio "
            f"{second / first:.1f}"
        )
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    workers = sum(child.memory_info().rss for child in psutil.Process().children())
    print(f"{general.dofs:,} degrees of freedom, {(own + workers) / 1e9:.2f} GB with Gmsh's worker")
    print(f"G0 at the deepest point: {swept.Y0:.5f} and {general.Y0:.5f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
