"""Figures in one style. Matplotlib is loaded when one is made, and keeps its settings."""

import io
import os
from pathlib import Path
from typing import Any

from wf.errors import InputError, require

INK, GRID = "#33475b", "#e3e8ee"
SOLID, CRACK, FRONT = "#e8eef4", "#f6c9a8", "#c0392b"
FORMATS = ("png", "svg", "pdf")
_DOTS_AN_INCH = 110

FilePath = str | os.PathLike[str]


def picture_format(path: FilePath) -> str:
    """The format that a file's name asks for."""
    require("path", path, (str, os.PathLike), "a file's name such as k.png")
    if (kind := Path(path).suffix.lower()[1:]) not in FORMATS:
        raise InputError(f"{path} names no picture format; end it in .png, .svg or .pdf")
    return kind


def new_figure(size: tuple[float, float], layout: Any = "constrained") -> Any:
    """An empty figure, with its size in inches."""
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout=layout)


def rendered(figure: Any, kind: str = "png") -> bytes:
    """The content of the figure's file. Every chart in it gets the common grid and frame."""
    for axes in figure.axes:
        axes.title.set_size(11)
        if axes.axison and axes.get_aspect() == "auto" and axes.get_label() != "<colorbar>":
            axes.grid(color=GRID)
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
    content = io.BytesIO()
    undated = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
    figure.savefig(content, format=kind, dpi=_DOTS_AN_INCH, metadata=undated[kind])
    return content.getvalue()
