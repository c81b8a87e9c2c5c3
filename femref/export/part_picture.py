"""A picture of a part with its cracks, loads and supports, and of the mesh round each crack."""

import textwrap
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle, product
from typing import Any

import numpy as np

from femref.export.solid_view import SolidView, view_axes, window_round
from femref.export.tiles import Tiles, section_tiles, side_tiles
from femref.fem.loads import Surface
from femref.meshing.general.build import GeneralMesh, MeshedCrack
from femref.meshing.general.cracks import EllipticCrack
from femref.meshing.general.part import CrackedPart, FaceLoad
from femref.model import SimplexMesh, X, Y, Z
from wf.drawing.style import CRACK, FRONT, INK, SOLID, new_figure, rendered
from wf.numerics import Array, Indices

FIXED, SYMMETRY = "#666666", "#c5e6c0"
LOADS = ("#1f6fd0", "#8e44ad", "#b8860b", "#008b8b", "#d6409f", "#6b4226")
_ASPECT = 1.3
_EYES = ((0.55, 0.7, 0.45), (0.75, 0.6, 0.28), (0.3, 0.62, 0.72))
"""Directions to the eye in a crack's axes, but for their signs."""
_LABEL = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}


def part_png(part: CrackedPart, mesh: GeneralMesh) -> bytes:
    """The part from two opposite sides. Below, for each crack, the mesh and the crack's plane."""
    scene, rows = _Scene(part, mesh), 1 + len(mesh.cracks)
    figure = new_figure((11, 4.3 * rows + 0.9 + 0.25 * len(part.loads)))
    solid = mesh.model.mesh
    figure.suptitle(
        f"{part.name}: {len(solid.elements):,} elements of degree {solid.degree}", parse_math=False
    )
    whole, *panels = figure.subplots(rows, 2)
    frames = [scene.best_frame(crack) for crack in mesh.cracks]
    _whole(whole[0], scene, frames[0], "The part")
    _whole(whole[1], scene, frames[0] * [[-1], [1], [-1]], "From the opposite side")
    for k, (near, plane) in enumerate(panels):
        _near(near, scene, mesh.cracks[k], frames[k])
        near.set_title(f"The mesh of the surface near {part.crack_name(k)}")
        _plane(plane, scene, mesh.cracks[k])
        plane.set_title(f"The section in the plane of {part.crack_name(k)}")
    _legend(figure, part)
    return rendered(figure)


def load_text(load: FaceLoad) -> str:
    """The values of a load, with their units."""
    texts = [
        f"{kind} [{', '.join(f'{x:z.6g}' for x in vector)}] {unit}"
        for kind, vector, unit in (("force", load.force, "N"), ("moment", load.moment, "N mm"))
        if any(vector)
    ]
    if load.pressure or not texts:
        where = (", also on the crack" if load.faces else " on the crack") * load.is_on_crack
        texts.insert(0, f"pressure {load.pressure:.6g} MPa{where}")
    return "; ".join(texts)


@dataclass(frozen=True, eq=False)
class _Scene:
    """The surface of a part, in the part's own coordinates."""

    part: CrackedPart
    general: GeneralMesh

    @property
    def mesh(self) -> SimplexMesh:
        assert isinstance(self.general.model.mesh, SimplexMesh)
        return self.general.model.mesh

    def placed(self, points: Array) -> Array:
        return self.general.origin + points @ self.general.axes

    @cached_property
    def points(self) -> Array:
        return self.placed(self.mesh.points)

    @cached_property
    def sides(self) -> Indices:
        return np.vstack([self.mesh.sides("crack"), self.mesh.sides("surface")])

    @cached_property
    def tiles(self) -> Tiles:
        return side_tiles(self.mesh, self.sides, self.points, 7)

    @cached_property
    def loads(self) -> list[tuple[FaceLoad, list[str], str]]:
        """Each load with its faces in the mesh, and its colour."""
        numbers = iter(range(len(self.part.loaded)))
        return [
            (load, [f"loaded {next(numbers)}" for _ in load.faces], colour)
            for load, colour in zip(self.part.loads, cycle(LOADS))
        ]

    @cached_property
    def fills(self) -> Array:
        from matplotlib.colors import to_rgb

        colours = {name: SYMMETRY for name in self.mesh.faces if name.startswith("symmetry ")}
        tints = {face: _tint(colour) for _, faces, colour in self.loads[::-1] for face in faces}
        fills = np.tile(to_rgb(SOLID), (len(self.sides), 1))
        for face, colour in {**colours, **tints, "fixed": FIXED, "crack": CRACK}.items():
            fills[self.mesh.on(face)[self.sides].all(axis=1)] = to_rgb(colour)
        return fills[self.tiles.owners]

    def fronts(self, crack: MeshedCrack) -> list[Indices]:
        return [self.general.model.fronts[number].nodes for number in crack.fronts]

    def one_face(self, crack: MeshedCrack) -> Indices:
        """The sides of a crack's face on the side y > 0, on which any second face lies."""
        sides = self.mesh.sides(crack.face)
        return sides[self.outwards(sides) @ (crack.crack.axes[Y] @ self.general.axes) < 0]

    def outwards(self, sides: Indices) -> Array:
        """Each side's outward normal times twice its area, as if it were flat."""
        first, second, third = self.points[sides[:, [0, -1, self.mesh.degree]].T]
        return np.cross(second - first, third - first)

    def best_frame(self, crack: MeshedCrack) -> Array:
        """Of some oblique views, the one in which the crack lies nearest to the eye's side of the
        part, and no loaded or fixed face is seen edge on."""
        coarse, best = side_tiles(self.mesh, self.sides, self.points, 1), []
        face, corners = self.points[self.mesh.on(crack.face)], self.points[self.sides[:, 0]]
        names = ["fixed", *(name for _, faces, _ in self.loads for name in faces)]
        marked = [self.outwards(self.mesh.sides(n)) for n in names if self.mesh.on(n).any()]
        for signs, way in product(product((-1, 1), repeat=3), _EYES):
            eye = np.multiply(signs, way) @ crack.crack.axes @ self.general.axes
            frame = view_axes(eye, np.eye(3)[Z if abs(eye[Z]) < 0.85 else Y])
            view = SolidView.of(coarse, frame, window_round(corners @ frame[:2].T, 0, 1), 200)
            column, row = ((view.flat(face) - view.low) // view.pixel).astype(int).clip(0, 199).T
            cover = (view.heights[row, column] - face @ frame[2] / view.pixel).clip(min=2)
            facing = [np.abs(n @ eye).sum() / np.linalg.norm(n, axis=1).sum() for n in marked]
            edge_on = 0.35 - min([0.35, *facing]) + max(0, np.abs(eye).max() - 0.85)
            best.append((np.log(cover).mean() + 4 * edge_on - 0.15 * eye[Z], frame))
        return min(best, key=lambda own: own[0])[1]


def _tint(colour: str) -> str:
    from matplotlib.colors import to_hex, to_rgb

    red, green, blue = 0.55 + 0.45 * np.array(to_rgb(colour))
    return to_hex((red, green, blue))


def _whole(axes: Any, scene: _Scene, frame: Array, title: str) -> None:
    window = window_round(scene.points @ frame[:2].T, 0.11, _ASPECT)
    view, height = SolidView.of(scene.tiles, frame, window), np.ptp(window[:, 1])
    view.paint(axes, scene.fills, 0.1)
    labels: list[Array] = []
    for load, faces, colour in scene.loads:
        if faces and (place := _load(axes, scene, view, load, faces, colour)) is not None:
            place = place.clip(
                window[0] + [0.15 * height, 0], window[1] - [0.15 * height, 0.05 * height]
            )
            while any(
                (np.abs(place - own) < [0.35 * height, 0.05 * height]).all() for own in labels
            ):
                place = place - [0, 0.055 * height]
            labels.append(place)
            text = textwrap.shorten(load.name, 30, placeholder="...")
            text += f": {load.pressure:.6g} MPa" * bool(load.pressure)
            axes.text(
                *place, text, color=colour, bbox=_LABEL, fontsize=9, ha="center", va="center",
                parse_math=False, zorder=6,
            )  # fmt: skip
    for k, crack in enumerate(scene.general.cracks):
        _crack(axes, scene, view, crack)
        front = view.flat(scene.points[np.concatenate(scene.fronts(crack))])
        ways = np.array(list(product((1, -1), repeat=2)))
        tips = front[(front @ ways.T).argmax(axis=0)]
        places = tips + 0.09 * height * ways
        gaps = np.linalg.norm(places[:, None] - np.reshape(labels, (-1, 2)), axis=2)
        freest = gaps.min(axis=1, initial=height / 3).argmax()
        labels.append(places[freest])
        axes.annotate(
            scene.part.crack_name(k).removeprefix("the "), tips[freest], places[freest],
            color=FRONT, bbox=_LABEL, fontsize=9, ha="center", va="center",
            arrowprops={"arrowstyle": "-", "color": FRONT, "linewidth": 0.8},
        )  # fmt: skip
    corner = window[0] + 0.11 * height
    for name, direction in zip("xyz", view.flat(np.eye(3)), strict=True):
        _arrow(axes, corner, corner + 0.08 * height * direction, INK, 1)
        beyond = 0.08 * direction + 0.02 * direction / np.linalg.norm(direction)
        axes.text(*corner + height * beyond, name, color=INK, ha="center", va="center")
    axes.set_title(title)
    axes.set_axis_off()


def _crack(axes: Any, scene: _Scene, view: SolidView, crack: MeshedCrack) -> None:
    """Draw a crack through the solid, with its front dashed where it is hidden."""
    from matplotlib.collections import PolyCollection

    corners = side_tiles(scene.mesh, scene.one_face(crack), scene.points, 2).corners
    hidden = view.flat(corners[~view.sees(corners.mean(axis=1))])
    veil = PolyCollection(list(hidden), facecolors=FRONT, alpha=0.18, antialiased=False, lw=0)
    axes.add_collection(veil, autolim=False)
    for nodes in scene.fronts(crack):
        places, is_seen = view.flat(scene.points[nodes]), view.sees(scene.points[nodes])
        axes.plot(*places.T, color=FRONT, linewidth=1.1, linestyle=(0, (2.5, 1.5)))
        axes.plot(*np.where(is_seen[:, None], places, np.nan).T, color=FRONT, linewidth=1.8)
    mouth = scene.points[scene.mesh.on(crack.face) & scene.mesh.on("free")]
    axes.plot(*view.flat(mouth[view.sees(mouth)]).T, ".", color=FRONT, markersize=1.5)


def _load(
    axes: Any, scene: _Scene, view: SolidView, load: FaceLoad, faces: list[str], colour: str
) -> Array | None:
    """Draw the arrows of a load. Returns the place for its name, if anything was drawn."""
    length, label = 0.15 * view.pixel * len(view.heights), None
    faces = list({scene.mesh.on(face).tobytes(): face for face in faces}.values())
    if load.pressure:
        sides = np.vstack([scene.mesh.sides(face) for face in faces])
        tiles = side_tiles(scene.mesh, sides, scene.points, 4)
        first, second, third = tiles.corners.transpose(1, 0, 2)
        middles, normals = tiles.corners.mean(axis=1), np.cross(second - first, third - first)
        outwards = scene.outwards(sides)[tiles.owners]
        normals *= np.sign(np.sum(normals * outwards, axis=1, keepdims=True))
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        (seen,) = np.nonzero(view.sees(middles) & (normals @ view.frame[2] > 0))
        for k in seen[_spread(view.flat(middles[seen]), 0.35 * length)][::-1]:
            foot, tail = view.flat(middles[k] + np.outer([0, 0.55 * length], normals[k]))
            _arrow(axes, *((tail, foot) if load.pressure > 0 else (foot, tail)), colour, 1)
            label = np.array([view.flat(middles[seen])[:, 0].max() + 1.7 * length, tail[1]])
    surfaces = [Surface.of(scene.mesh, face) for face in faces]
    points = np.concatenate([own.points.reshape(-1, 3) for own in surfaces])
    areas = np.concatenate([own.areas.ravel() for own in surfaces])
    centroid = view.flat(scene.placed(areas @ points / areas.sum()))
    for vector, symbol in ((load.moment, "M"), (load.force, "F")):
        if any(vector):
            step = 1.2 * length * view.flat(np.array(vector)) / np.linalg.norm(vector)
            for reach in (1, 0.8) if symbol == "M" else (1,):
                _arrow(axes, centroid, centroid + reach * step, colour, 2)
            beyond = step + 0.17 * length * step / (np.linalg.norm(step) + 1e-9 * length)
            axes.text(
                *centroid + beyond, symbol, color=colour, ha="center", va="center", weight=700
            )
            axes.plot(*centroid, "o", color=colour, markersize=4)
            away = -step / (np.linalg.norm(step) + 1e-9 * length)
            label = centroid + length * away * [0.6, 0.3]
    return label


def _spread(places: Array, spacing: float) -> list[int]:
    """The numbers of up to 20 places that are well apart, the most central one first."""
    if not len(places):
        return []
    chosen = [int(np.linalg.norm(places - places.mean(axis=0), axis=1).argmin())]
    distances = np.full(len(places), np.inf)
    for _ in range(19):
        distances = np.minimum(distances, np.linalg.norm(places - places[chosen[-1]], axis=1))
        if distances.max() > spacing:
            chosen.append(int(distances.argmax()))
    return chosen


def _arrow(
    axes: Any, start: Array, end: Array, colour: str, width: float, style: str = "-|>"
) -> None:
    arrow = {"arrowstyle": style, "color": colour, "linewidth": width, "shrinkA": 0, "shrinkB": 0}
    arrow["mutation_scale"] = 5 + 4 * width
    axes.annotate("", end, start, arrowprops=arrow, annotation_clip=False).set_in_layout(False)


def _near(axes: Any, scene: _Scene, crack: MeshedCrack, frame: Array) -> None:
    face = scene.points[scene.mesh.on(crack.face)]
    view = SolidView.of(scene.tiles, frame, window_round(face @ frame[:2].T, 0.9, _ASPECT))
    view.paint(axes, scene.fills, 0.9)
    _crack(axes, scene, view, crack)
    axes.set_axis_off()


def _plane(axes: Any, scene: _Scene, meshed: MeshedCrack) -> None:
    """The section, with the crack's length across the page and its depth down it."""
    from matplotlib.colors import to_rgb

    crack, (unit, size) = meshed.crack, scene.part.unit
    local = crack.local(scene.mesh.points) / size
    # The section lies just beside the crack, on the side that a symmetric model has.
    lift = np.eye(3)[Y] * 1e-5 * crack.size / size
    section = section_tiles(scene.mesh, local - lift)
    face = side_tiles(scene.mesh, scene.one_face(meshed), local + lift, 5)
    tiles = Tiles(
        np.vstack([section.corners, face.corners]), np.append(section.owners, -1 - face.owners)
    )
    fills = np.where(tiles.owners[:, None] < 0, to_rgb(CRACK), to_rgb(SOLID))
    shown = np.vstack([local[scene.mesh.on(meshed.face)], np.zeros(3)])[:, [Z, X]]
    if isinstance(crack, EllipticCrack):
        shown = np.vstack([shown, np.array([[crack.c, 0], [-crack.c, crack.a]]) / size])
    view = SolidView.of(tiles, np.eye(3)[[Z, X, Y]], window_round(shown, 0.3, _ASPECT))
    view.paint(axes, fills, 0.6)
    for nodes in scene.fronts(meshed):
        axes.plot(*view.flat(local[nodes]).T, color=FRONT, linewidth=2)
    if isinstance(crack, EllipticCrack):
        _ellipse(axes, scene.part, crack)
    axes.invert_yaxis()
    axes.set(xlabel=f"along the crack ({unit})", ylabel=f"depth ({unit})")


def _ellipse(axes: Any, part: CrackedPart, crack: EllipticCrack) -> None:
    """The whole ellipse, with its semi-axes and its angles."""
    a, c = crack.a / part.unit[1], crack.c / part.unit[1]
    axes.plot(*crack.points.T[::-1] / part.unit[1], color=FRONT, linewidth=0.8, linestyle=":")
    for angle in (0, 90, 180, 270):
        way = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
        axes.plot(*way * [c, a], "o", color=FRONT, markersize=4)
        axes.annotate(
            f"{angle}°", way * [c, a], way * [20, -13], textcoords="offset points", color=FRONT,
            ha="center", va="center", bbox=_LABEL,
        )  # fmt: skip
    for name, value, end, offset, side in (
        ("a", crack.a, (0, a), (-5, 0), "right"),
        ("c", crack.c, (c, 0), (0, 10), "center"),
    ):
        _arrow(axes, np.zeros(2), np.array(end), "black", 1.2, "<|-|>")
        axes.annotate(
            f"{name} = {part.length(value)}", np.divide(end, 2), offset, textcoords="offset points",
            ha=side, va="center", bbox=_LABEL, fontsize=9,
        )  # fmt: skip


def _legend(figure: Any, part: CrackedPart) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    patches = [(CRACK, "crack face")]
    patches += [(SYMMETRY, "plane of symmetry")] * bool(part.symmetry)
    patches += [(FIXED, "fixed face")] * bool(part.fixed)
    handles: list[Any] = [Line2D([], [], color=FRONT, label="crack front, dashed where hidden")]
    handles += [Patch(facecolor=colour, edgecolor=INK, label=text) for colour, text in patches]
    for load, colour in zip(part.loads, cycle(LOADS)):
        text = textwrap.fill(f"load {load.name}: {load_text(load)}", 70)
        handles.append(Patch(facecolor=_tint(colour), edgecolor=colour, label=text))
    legend = figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
    for text in legend.get_texts():
        text.set(parse_math=False, fontsize=9)
