"""Studies: many cracks, solved side by side and stored as they end. See docs/how-to/studies.md.

`run` takes a `Study`, or its file, to a folder of tables, fits and a report; `plan` says what that
would take, and `extend` adds cases where the fit is worst.

`compute_cases(geometries, folder, quality=..., weight_function=..., jobs=...)` is the store alone.
It gives a solution for each geometry, or None where one failed. It keeps each in
`folder/cases/<key>.json`, and solves only those that are not there yet.
"""

from femref.study.definition.reading import read_study
from femref.study.definition.study import Omission, Study
from femref.study.engine.computing import compute_cases
from femref.study.extending import Extension, extend
from femref.study.report.frames import read_frame
from femref.study.report.results import Results
from femref.study.running import Plan, plan, run

__all__ = [
    "Extension",
    "Omission",
    "Plan",
    "Results",
    "Study",
    "compute_cases",
    "extend",
    "plan",
    "read_frame",
    "read_study",
    "run",
]
