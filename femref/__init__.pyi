"""The public names."""

from . import study as study
from ._shared import AccuracyWarning as AccuracyWarning
from ._shared import ComputationError as ComputationError
from ._shared import Geometry as Geometry
from ._shared import InputError as InputError
from ._shared import Solution as Solution
from .atlas.building import build_atlas as build_atlas
from .checks.comparison import compare as compare
from .checks.papers.running import paper as paper
from .checks.verification import verify as verify
from .export.files import read_calculix as read_calculix
from .export.files import write_fields as write_fields
from .export.files import write_mesh as write_mesh
from .parts.model import Model as Model
from .parts.reading import read_model as read_model
from .parts.solution import CrackSolution as CrackSolution
from .parts.solution import PartSolution as PartSolution
from .solving.problem import Problem as Problem
from .solving.solve import discretise as discretise
from .solving.solve import solve as solve
from .study import Study as Study
from .study import extend as extend
from .study import read_frame as read_frame
from .study import read_study as read_study
from .study import run as run
from .study.running import reference as reference
