"""One solved crack: what `femref.solve` returns, and what a saved case holds."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wf.numerics import Array
from wf.solution import notebook, storage, summary
from wf.solution.front import check_angles
from wf.solution.record import PRESSURES, Estimate, SolutionValues

__all__ = ["DEFAULT_ANGLES", "PRESSURES", "Estimate", "Solution", "parse"]

DEFAULT_ANGLES = tuple(np.linspace(0, 90, 9).tolist())


@dataclass(frozen=True, eq=False, repr=False)
class Solution(SolutionValues):
    """G = K / (s sqrt(pi a / Q)) along the front of one crack, for the pressures s (x/a)^n.

    Angles are in degrees: 0 is the surface point B and 90 the deepest point A. Where the front
    meets a free surface, G0 is the end value of a least-squares fit along the front, and any other
    G is G0 times the pointwise ratio of the two at 0.25 degrees.

    A buried crack has the pressures s ((x - d)/a)^n, and angles from -90 degrees. A through crack
    has the pressures s (x/t)^n, G = K / (s sqrt(pi c)), and x/t in place of an angle. In a
    user's part the angles cover the whole front, and x counts from the ellipse's centre.
    """

    def to_dict(self, angles: ArrayLike | None = None) -> dict[str, Any]:
        """The object that `femref solve --json` prints."""
        return summary.as_dict(self, self._angles(angles))

    def to_text(self, angles: ArrayLike | None = None) -> str:
        """The tables that `femref solve` prints."""
        return summary.as_text(self, self._angles(angles))

    def save(self, path: str | Path) -> None:
        """Write exactly `path`. A file there is replaced only if it holds this same geometry."""
        storage.save(self, Path(path))

    @classmethod
    def load(cls, path: str | Path) -> "Solution":
        """Read what `save` wrote."""
        return cls(**vars(storage.load(Path(path))))

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return notebook.as_html(self, self._angles(None))

    def _angles(self, angles: ArrayLike | None) -> Array:
        angles = self.geometry.outline.round_angles() if angles is None else angles
        return check_angles(self.geometry, angles)


def parse(text: str | bytes, name: str = "the case") -> Solution:
    """The solution in a saved case's content. `name` is for the messages."""
    return Solution(**vars(storage.loads(text, name)))
