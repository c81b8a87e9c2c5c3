"""The kinds of crack in a life: which sizes grow, by which point's K, and what comes next."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wf.cracks.flaw import Flaw
from wf.growth.life.limits import Ends, Rules
from wf.growth.probe import Sizes
from wf.numerics import Array, Rows

Limit = Callable[[Flaw, Array, Rows], Array]
"""From cracks, the blocks that have passed and their lives: the share by which each is beyond."""


@dataclass(frozen=True)
class Stage(ABC):
    """The unknowns are logarithms of lengths, so that a step is a share of the crack's size."""

    rules: Rules
    is_long: bool

    @abstractmethod
    def unknowns(self, flaw: Flaw) -> list[Array]:
        """Those of a row of cracks."""

    @abstractmethod
    def sizes(self, y: Array) -> Sizes:
        """The reverse."""

    @abstractmethod
    def rates(self, flaw: Flaw, growth: Array) -> list[Array]:
        """The change of the unknowns, from the `growth` [point, crack] of the probe's points."""

    def factors(self, points: int) -> Array:
        """What multiplies the K by which each point grows."""
        return np.ones(points)

    def tips(self, flaw: Flaw) -> list[Array]:
        """The depths of the points that move through the wall."""
        return []

    def limits(self, ends: Ends) -> dict[str, Limit]:
        """By their names, the ends of the stage that do not depend on K."""
        limits: dict[str, Limit] = {}
        if np.isfinite(ends.blocks).any():
            limits["time"] = lambda _, blocks, rows: blocks / ends.blocks[rows] - 1
        if np.isfinite(ends.c).any() and not self.is_long:
            limits["length"] = lambda flaw, _, rows: flaw.c / ends.c[rows] - 1
        return limits


class Surface(Stage):
    """a grows by K at A, and c by K at B. If the ends differ, both grow as the faster does."""

    def unknowns(self, flaw: Flaw) -> list[Array]:
        return [np.log(flaw.a)] + [np.log(flaw.c)] * (not self.is_long)

    def sizes(self, y: Array) -> Sizes:
        return dict(zip("ac", np.exp(y), strict=False))

    def rates(self, flaw: Flaw, growth: Array) -> list[Array]:
        deeper = growth[0] / flaw.a
        if self.is_long:
            return [deeper]
        return [deeper, deeper if self.rules.fixed_shape else growth[1:].max(axis=0) / flaw.c]

    def factors(self, points: int) -> Array:
        return np.array([1.0] + [self.rules.surface_factor] * (points - 1))

    def tips(self, flaw: Flaw) -> list[Array]:
        return [flaw.a]

    def limits(self, ends: Ends) -> dict[str, Limit]:
        return {"depth": lambda flaw, _, rows: flaw.a_t / ends.a_t[rows] - 1} | super().limits(ends)
