"""The styles of export, and the suffixes that name them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from wf.errors import InputError
from wf.fits.export import code, prose, spreadsheet
from wf.fits.model import Fit
from wf.fits.storage import to_json
from wf.output import write
from wf.reading.files import FilePath

STYLES: dict[str, Callable[[Fit], str]] = {
    "text": prose.text,
    "json": to_json,
    "python": partial(code.program, "python"),
    "c": partial(code.program, "c"),
    "fortran": partial(code.program, "fortran"),
    "spreadsheet": spreadsheet.tab_separated,
    "latex": prose.latex,
}
_SUFFIXES = {
    ".json": "json",
    ".py": "python",
    ".c": "c",
    ".f90": "fortran",
    ".tsv": "spreadsheet",
    ".tex": "latex",
    ".txt": "text",
}


def export_fit(fit: Fit, style: str) -> str:
    """The fit as "text", "json", "python", "c", "fortran", "spreadsheet" (cells) or "latex"."""
    if style not in STYLES:
        raise InputError(f"style = {style!r} is unknown; choose from {', '.join(STYLES)}")
    return STYLES[style](fit)


def save_fit(fit: Fit, path: FilePath, *, overwrite: bool = False) -> None:
    """Write the fit as its suffix says: .json, .py, .c, .f90, .xlsx, .tsv, .tex or .txt."""
    write(path, render(fit, path), overwrite=overwrite)


def render(fit: Fit, path: FilePath) -> bytes:
    """The content of the file that `save_fit` writes."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        return spreadsheet.workbook(fit)
    if suffix not in _SUFFIXES:
        raise InputError(f"{path} names no format; end it in .xlsx, {', '.join(_SUFFIXES)}")
    return export_fit(fit, _SUFFIXES[suffix]).encode()
