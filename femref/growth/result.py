"""What `femref.grow` returns."""

from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from wf.growth.life.result import Life
from wf.numerics import Array
from wf.records.growth_text import life_text

_OF_STEP = ("cycles", "blocks", "years", "a", "c")


@dataclass(frozen=True, eq=False)
class FreeLife(Life):
    """The `wf.Life` of a crack whose front is free, with a row of its `history` for each step.

    `a` and `c` are the greatest depth and half the length. `fronts` has, for each row, the separate
    fronts as arrays of points [x, z] in the flaw's unit of length. `ellipse` is the life that
    `wf.grow` gives, or None for the reason `no_ellipse`. `ellipse_warnings` are that life's.
    """

    fronts: tuple[tuple[Array, ...], ...] = field(default=(), repr=False)
    boundary: Array | None = field(default=None, repr=False)
    """The surfaces of a body that is no plain wall, as [segment, end, (x, z)]."""
    ellipse: Life | None = field(default=None, repr=False)
    no_ellipse: str = ""
    ellipse_warnings: tuple[str, ...] = ()
    is_straight: bool = False
    """Whether the front stays straight, so that this is the life of `wf.grow`."""
    front_distance: float | None = None
    """If it started from measured points, the distance from the farthest to the first fronts."""
    other_cracks: tuple[dict[str, Any], ...] = ()
    """The last sizes and places of the cracks beside the one that `a`, `c` and `shape` describe."""
    is_ring: bool = False
    """Whether that crack goes all round the wall at the end."""

    @classmethod
    def of(cls, life: Life, **further: Any) -> Self:
        """Make it from a life and the further fields."""
        return cls(**{own.name: getattr(life, own.name) for own in fields(Life)} | further)

    def to_dict(self) -> dict[str, Any]:
        """The keys of `femref grow --json`."""
        columns = {k: self.history[k].tolist() for k in _OF_STEP if k in self.history}
        steps = [
            {name: column[k] for name, column in columns.items()} | {"points": [*map(len, own)]}
            for k, own in enumerate(self.fronts)
        ]
        ellipse = self.ellipse and self.ellipse.to_dict() | {"warnings": self.ellipse_warnings}
        return super().to_dict() | {
            "fronts": [np.vstack(own).tolist() for own in self.fronts],
            "steps": steps,
            "other_cracks": list(self.other_cracks),
            "ellipse": ellipse,
            "no_ellipse": self.no_ellipse or None,
            **({} if self.front_distance is None else {"front_distance": self.front_distance}),
        }

    def plain(self) -> Life:
        """The same life without its fronts."""
        return Life(**{own.name: getattr(self, own.name) for own in fields(Life)})

    def text(self) -> str:
        """The life in words, with that of the ellipse after it."""
        lines = [life_text(self, self.is_straight, self.is_ring)]
        lines += [
            "another crack at the end: {shape}, a = {a:.4g} {L}, c = {c:.4g} {L}, from x = "
            "{top:.4g} to {bottom:.4g} {L}, centred on z = {z:.4g} {L}, K_max = {K_max:.4g} "
            "{K}".format(**own, L=self.length_unit, K=self.flaw.units.K)
            for own in self.other_cracks
        ]
        if self.ellipse:
            lines += ["", "for comparison, the ellipse of wf grow:"]
            lines += [f"  {line}" for line in life_text(self.ellipse, False).splitlines()]
            lines += [f"  warning: {text}" for text in self.ellipse_warnings]
        elif self.no_ellipse:
            lines += ["", f"there is no ellipse of wf grow to compare with: {self.no_ellipse}"]
        return "\n".join(lines)
