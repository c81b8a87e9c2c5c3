"""Studies: many cracks, solved side by side and stored as they end.

`compute_cases(geometries, folder, quality=..., weight_function=..., jobs=...)` gives a solution
for each geometry, or None where one failed. It keeps each in `folder/cases/<key>.json`, and solves
only those that are not there yet.
"""

from femref.study.computing import compute_cases

__all__ = ["compute_cases"]
