"""A shaded view of a solid. A depth buffer hides what is behind, so the solid may be concave."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femref.compiling import compiled
from femref.export.tiles import Tiles
from wf.drawing.style import INK
from wf.numerics import Array, Indices, Mask

CREASE = np.cos(np.radians(28))
"""Neighbouring tiles whose normals have a smaller product than this meet at an edge of the body."""
_LIGHT = np.array([-0.25, 0.35, 0.98])


def view_axes(eye: Array, up: Array) -> Array:
    """The rows are the picture's right, its up, and the direction to the eye."""
    right = np.cross(up, eye)
    axes = np.array([right, np.cross(eye, right), eye])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class SolidView:
    """Tiles in a parallel projection, with the nearest one at each pixel."""

    tiles: Tiles
    frame: Array
    """The `view_axes`."""
    low: Array
    pixel: float
    """The picture's lower left corner, and the size of a pixel, in the solid's unit."""
    nearest: Indices
    """(row, column): the tile, or -1 for the background."""
    heights: Array
    """(row, column): its distance towards the eye, in pixels."""

    @classmethod
    def of(cls, tiles: Tiles, frame: Array, window: Array, pixels: int = 1100) -> "SolidView":
        """Look at the `window`, which is two opposite corners in the picture's own axes."""
        low, sizes = window[0], window[1] - window[0]
        pixel = sizes.max() / pixels
        shape = np.ceil(sizes[::-1] / pixel).astype(int)
        nearest, heights = np.full(shape, -1), np.full(shape, -np.inf)
        corners = (tiles.corners.reshape(-1, 3) @ frame.T - [*low, 0]) / pixel
        _rasterise(corners.reshape(-1, 3, 3), nearest, heights)
        return cls(tiles, frame, low, pixel, nearest, heights)

    def flat(self, points: Array) -> Array:
        """The places (..., 2) of points in the picture."""
        return points @ self.frame[:2].T

    def sees(self, points: Array) -> Mask:
        """Mark the points that the solid does not hide."""
        column, row = np.moveaxis((self.flat(points) - self.low) // self.pixel, -1, 0).astype(int)
        rows, columns = self.heights.shape
        around = [
            self.heights[(row + i).clip(0, rows - 1), (column + j).clip(0, columns - 1)]
            for i in (-1, 1)
            for j in (-1, 1)
        ]
        return points @ self.frame[2] / self.pixel > np.min(around, axis=0) - 1.5

    def paint(self, axes: Any, fills: Array, lines: float) -> None:
        """Draw the tiles in their colours (tile, 3), with the body's edges and outline.

        `lines` is the darkness of the elements' edges, from 0 to 1.
        """
        from matplotlib.colors import to_rgb

        first, second, third = self.tiles.corners.transpose(1, 0, 2)
        normals = np.cross(second - first, third - first) @ self.frame.T
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        normals *= np.where(normals[:, 2:] < 0, -1, 1)
        shaded = fills * (0.62 + 0.38 * np.clip(normals @ _LIGHT, 0, 1))[:, None]
        ink = np.array(to_rgb(INK))
        palette = np.vstack([shaded, shaded + lines * (ink - shaded), ink, [1, 1, 1]])
        colours, is_edge = self.nearest.copy(), np.zeros(self.nearest.shape, dtype=bool)
        for down, across in ((1, 0), (0, 1)):
            rows, columns = self.nearest.shape
            here = np.nonzero(
                self.nearest[down:, across:] != self.nearest[: rows - down, : columns - across]
            )
            there = here[0] + down, here[1] + across
            one, other = self.nearest[here], self.nearest[there]
            is_line = self.tiles.owners[one] != self.tiles.owners[other]
            colours[here[0][is_line], here[1][is_line]] = one[is_line] + len(fills)
            rise = np.nan_to_num(self.heights[there], neginf=0) - np.nan_to_num(
                self.heights[here], neginf=0
            )
            is_step = np.abs(rise) * np.maximum(normals[one, 2], normals[other, 2]) > 4
            is_crease = np.sum(normals[one] * normals[other], axis=1) < CREASE
            is_sharp = is_step | is_crease | (one < 0) | (other < 0)
            for row, column in (here, there):
                is_edge[row[is_sharp], column[is_sharp]] = True
        colours[is_edge] = -2
        high = self.low + self.pixel * np.array(colours.shape[::-1])
        extent = (self.low[0], high[0], self.low[1], high[1])
        axes.imshow((255 * palette).astype(np.uint8)[colours], origin="lower", extent=extent)
        axes.set(xlim=extent[:2], ylim=extent[2:])


def window_round(places: Array, margin: float, aspect: float) -> Array:
    """The window of a given width over height that holds some places (..., 2), with a margin."""
    low, high = places.reshape(-1, 2).min(axis=0), places.reshape(-1, 2).max(axis=0)
    height = (1 + 2 * margin) * np.max((high - low) / [aspect, 1])
    return (low + high) / 2 + np.outer([-0.5, 0.5], [aspect * height, height])


@compiled
def _rasterise(corners: Array, nearest: Indices, heights: Array) -> None:
    """Keep, at the centre of each pixel, the triangle that is the highest there."""
    rows, columns = nearest.shape
    for tile in range(len(corners)):
        own = corners[tile]
        x, y, z = own[0, 0], own[0, 1], own[0, 2]
        x1, y1, x2, y2 = own[1, 0] - x, own[1, 1] - y, own[2, 0] - x, own[2, 1] - y
        area = x1 * y2 - x2 * y1
        if abs(area) < 1e-12:
            continue
        left, right = int(x + min(0.0, x1, x2)), int(x + max(0.0, x1, x2)) + 1
        bottom, top = int(y + min(0.0, y1, y2)), int(y + max(0.0, y1, y2)) + 1
        for row in range(max(bottom, 0), min(top, rows)):
            for column in range(max(left, 0), min(right, columns)):
                dx, dy = column + 0.5 - x, row + 0.5 - y
                u, v = (dx * y2 - x2 * dy) / area, (x1 * dy - dx * y1) / area
                height = z + u * (own[1, 2] - z) + v * (own[2, 2] - z)
                if min(u, v, 1 - u - v) > -1e-9 and height > heights[row, column]:
                    nearest[row, column], heights[row, column] = tile, height
