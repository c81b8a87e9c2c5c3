"""Draw the manual's sketches of every crack, its mesh, a part, and the README's pipe.

python -m studies.pictures
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

import femref
from femref.export.fields import nodal_fields
from femref.export.picture import draw_solid, png_bytes
from femref.solving.analysis import Request, analyse
from studies.quick import output, start
from studies.verification.parts import FAMILIES
from wf import Geometry
from wf.drawing.sketch import sketch
from wf.drawing.style import new_figure, rendered

_PHI = np.linspace(0, np.pi / 2, 9)
_SURFACE, _PIPE = {"a_c": 0.4, "a_t": 0.5}, {"ri_t": 3}
_BURIED = {"shape": "buried", "a_t": 0.2, "d_t": 0.4}
CRACKS = {
    "axial": Geometry(**_PIPE, **_SURFACE),
    "circumferential": Geometry(crack="circumferential", side="outside", **_PIPE, **_SURFACE),
    "sphere": Geometry(crack="sphere", **_PIPE, **_SURFACE),
    "long": Geometry(**_PIPE, a_c=0, a_t=0.4),
    "ring": Geometry(crack="circumferential", **_PIPE, a_c=0, a_t=0.4),
    "buried": Geometry(**_PIPE, **_BURIED, a_c=0.25),
    "through": Geometry(crack="circumferential", shape="through", **_PIPE, c_t=1.5),
    "front": Geometry(
        crack="plate", front=np.column_stack([0.5 * np.sin(_PHI) ** 0.8, 1.25 * np.cos(_PHI)])
    ),
    "bar": Geometry(crack="bar", a_c=0.7, a_t=0.3),
    "hole-corner": Geometry(crack="hole-corner", **_SURFACE, radius=1, width=8),
    "weld-toe": Geometry(crack="weld-toe", **_SURFACE, footprint=2.4, stem=1, angle=45),
    "nozzle-corner": Geometry(
        crack="nozzle-corner",
        ri_t=10,
        a_c=1.2,
        a_t=0.7,
        nozzle_ri=1.5,
        nozzle_t=0.8,
        corner_radius=0.3,
        fillet=0.5,
    ),
    "width": Geometry(crack="plate", **_SURFACE, width=4),
    **{name: Geometry(crack=name, **_SURFACE) for name in ("plate", "corner", "embedded", "pair")},
}


def pipe(quality: str, refine: float, pieces: int) -> bytes:
    """A quarter of a short pipe, coloured by the stress that opens its crack."""
    geometry = Geometry(side="outside", ri_t=1.5, a_c=0.35, a_t=0.55, length=12)
    mesh = femref.discretise(geometry, quality, refine=refine).mesh
    with ThreadPoolExecutor(1) as pool:
        uniform = analyse(mesh, Request(), pool).displacements[..., 0]
    stress = nodal_fields(mesh.model, {"0": uniform})["stress_0"]
    (xx, yy, zz), shear = stress[:, :3].T, np.sum(stress[:, 3:] ** 2, axis=1)
    mises = np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * shear)
    colours, figure = ScalarMappable(Normalize(0, 1.5), "YlOrRd"), new_figure((8, 5.6))
    axes = figure.subplots()
    # The stress is infinite at the front, and would make the colours ring beside it.
    draw_solid(axes, mesh, colours, np.minimum(mises, 1.6), pieces=pieces)
    label = "von Mises stress over the pressure"
    figure.colorbar(colours, ax=axes, shrink=0.8, extend="max", label=label)
    return rendered(figure)


def _pipe_with_branch(gmsh: Any) -> None:
    FAMILIES["branch"].build(gmsh.model.occ)


def part() -> femref.Model:
    """A pipe under pressure, with a crack where its bore meets that of a branch."""
    crack = {"centre": [28, 0, 11], "depth": [1, 0, 0], "along": [0, 0, 1], "a": 5, "c": 7}
    return femref.Model(
        body=_pipe_with_branch,
        name="branch",
        cracks=[crack],
        loads=[
            {"name": "pressure", "faces": [[-28, 0, 0], [50, 0, 11], "crack"], "pressure": 12},
            {"name": "bending", "faces": [[65, 15, 0]], "moment": [0, 2e5, 0]},
        ],
        fixed=[[0, 33, -55]],
    )


def save(name: str, picture: bytes) -> None:
    (path := output(f"docs/images/{name}.png")).write_bytes(picture)
    print(f"{path.as_posix()}: {len(picture) / 1000:.0f} kB")


def main() -> None:
    for name, geometry in CRACKS.items():
        save(f"cracks/{name}", rendered(sketch(geometry)))
    save("mesh", png_bytes(femref.discretise(Geometry(ri_t=4, a_c=0.4, a_t=0.5)).mesh))
    save("pipe", pipe("standard", refine=1.5, pieces=20))
    femref.write_mesh(part(), output("docs/images/part.png"), "draft")


def quick() -> None:
    """Draw one sketch and a coarse pipe. The part is defined, and not meshed."""
    save("cracks/axial", rendered(sketch(CRACKS["axial"])))
    save("pipe", pipe("draft", refine=1, pieces=1))
    part()


if __name__ == "__main__":
    start(main, quick)
