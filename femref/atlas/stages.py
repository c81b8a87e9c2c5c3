"""A family's values as a sum of a few modes, whose amounts are series.

The values differ in their noise: a first moment is smooth to four digits, and a high one beside a
free surface to two. So they are taken in stages, the smoothest first, each with a `Smoother` of
its own. A stage's modes also take from the values that are tied to its own what its amounts explain
of them. Each mode is thus a sum of whole solves, and the moments stay consistent with each other.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from femref.atlas.smoothing import Smoother
from wf.numerics import Array
from wf.sources.atlas import series
from wf.sources.atlas.series import Terms

_MOST_MODES = 96


@dataclass(frozen=True, eq=False)
class Series:
    """Through values [node, column], without the smallest terms, which come to about the `loss`."""

    smoother: Smoother
    values: Array
    loss: float

    @cached_property
    def kept(self) -> tuple[Terms, Array]:
        """The terms, the constant first, and their coefficients [term, column]."""
        terms, coefficients = self.smoother.terms, self.smoother.coefficients(self.values)
        squares = np.sum(coefficients**2, axis=1) / 2.0 ** np.count_nonzero(terms, axis=1)
        order = np.argsort(squares)
        kept = np.union1d(0, order[np.cumsum(squares[order]) > self.loss**2])
        return terms[kept], coefficients[kept]

    def left_out(self) -> Array:
        """At each node, the series through all the others, with the loss."""
        own = self.smoother
        short = series.evaluate(*self.kept, series.warped(own.cube, own.warps))
        return own.left_out(self.values) + short - own.smoothed(self.values)


class Stage(NamedTuple):
    weights: Array
    """Of each column; 0 for those of other stages."""
    tied: Array
    """1 for each column that must stay consistent with its own, and else 0."""
    noise: Array
    """In proportion to that of each node."""
    name: str = ""


class Modes:
    """Of `values` [node, column]. All take the warps of `first`, and may lose about `loss`."""

    def __init__(self, values: Array, stages: list[Stage], first: Smoother, loss: float) -> None:
        self._mean = values.mean(axis=0)
        self.series: list[Series] = []
        self.of_stage: dict[str, Series] = {}
        self._modes: list[Array] = []
        rest = values - self._mean
        for weights, tied, noise, name in stages:
            own = (rest * weights)[:, weights > 0]
            if np.abs(own).max(initial=0) <= loss:
                continue
            smoother = Smoother.tuned(first.cube, noise, own, first.warps)
            amounts = own @ _directions(smoother.smoothed(own), loss).T
            self._modes.append(np.linalg.lstsq(amounts, rest)[0] * tied)
            rest = rest - amounts @ self._modes[-1]
            self.series.append(Series(smoother, amounts, loss * min(amounts.shape[1] ** 0.5, 3)))
            self.of_stage[name] = self.series[-1]
        self._constant = np.zeros((1, len(first.cube)), dtype=np.uint8), np.ones((1, 1))

    @property
    def modes(self) -> Array:
        """[mode, column]. The first is the mean."""
        return np.vstack([self._mean, *self._modes])

    def amounts(self) -> tuple[Terms, Array]:
        """All the stages' terms, and the coefficients [term, mode]."""
        terms, coefficients = zip(self._constant, *(own.kept for own in self.series), strict=True)
        distinct, places = np.unique(np.vstack(terms), axis=0, return_inverse=True)
        apart = block_diag(*coefficients)
        joined = np.zeros((len(distinct), apart.shape[1]))
        np.add.at(joined, places.ravel(), apart)
        return distinct, joined

    def left_out(self) -> Array:
        """[node, column]: at each node, the values that the others give."""
        parts = zip(self.series, self._modes, strict=True)
        return np.asarray(self._mean + sum(own.left_out() @ modes for own, modes in parts))


def _directions(values: Array, loss: float) -> Array:
    """[mode, column]: so many singular vectors that no column loses more than `loss`."""
    _, sizes, directions = np.linalg.svd(values, full_matrices=False)
    tails = np.cumsum(((sizes[:, None] * directions) ** 2)[::-1], axis=0)[::-1] / len(values)
    return directions[: np.clip(np.sum(tails.max(axis=1) > loss**2), 1, _MOST_MODES)]
