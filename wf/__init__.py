"""Stress intensity factors from weight functions, without finite elements."""

from wf.calibration import least_squares, three_term, universal
from wf.convex import ConvexCrack
from wf.curves import curve_csv, plot_curve
from wf.errors import AccuracyWarning, ComputationError, InputError
from wf.fe.kernel import PointWeightFunction
from wf.fits.export import export_fit, save_fit
from wf.fits.fitting import fit
from wf.fits.model import Fit
from wf.flaw import Flaw
from wf.front import line_weight_function, point_weight_function
from wf.geometry import Geometry
from wf.intensity import Result, sif
from wf.loads.base import Load
from wf.loads.cylinder import PipeBending, Pressure, Thermal
from wf.loads.field import Field
from wf.loads.notch import Notch
from wf.loads.polynomials import Bending, Membrane, Polynomial, WeldResidual
from wf.loads.profile import Profile
from wf.reading.fields import read_field
from wf.reading.profiles import read_profile
from wf.reading.tables import read_table
from wf.series import WeightFunction
from wf.sources.base import Source
from wf.sources.catalogue import open_source, published
from wf.sources.formula import given
from wf.sources.table import Table
from wf.units import Units

__all__ = [
    "AccuracyWarning",
    "Bending",
    "ComputationError",
    "ConvexCrack",
    "Field",
    "Fit",
    "Flaw",
    "Geometry",
    "InputError",
    "Load",
    "Membrane",
    "Notch",
    "PipeBending",
    "PointWeightFunction",
    "Polynomial",
    "Pressure",
    "Profile",
    "Result",
    "Source",
    "Table",
    "Thermal",
    "Units",
    "WeightFunction",
    "WeldResidual",
    "curve_csv",
    "export_fit",
    "fit",
    "given",
    "least_squares",
    "line_weight_function",
    "open_source",
    "plot_curve",
    "point_weight_function",
    "published",
    "read_field",
    "read_profile",
    "read_table",
    "save_fit",
    "sif",
    "three_term",
    "universal",
]
