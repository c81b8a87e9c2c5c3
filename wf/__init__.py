"""Stress intensity factors from weight functions, without finite elements."""

from wf.calibration import universal
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.fits.export import export_fit, save_fit
from wf.fits.fitting import fit
from wf.fits.model import Fit
from wf.geometry import Geometry
from wf.reading.tables import read_table
from wf.series import WeightFunction
from wf.sources.base import Source
from wf.sources.catalogue import open_source, published
from wf.sources.table import Table

__all__ = [
    "AccuracyWarning",
    "ComputationError",
    "Fit",
    "Geometry",
    "InputError",
    "Source",
    "Table",
    "WeightFunction",
    "export_fit",
    "fit",
    "open_source",
    "published",
    "read_table",
    "save_fit",
    "universal",
]
