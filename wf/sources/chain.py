"""Several sources in order of preference: the first that holds a crack serves it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from wf.cracks.crack import Crack, CrackType
from wf.errors import InputError
from wf.numerics import warn_where
from wf.sources.base import Source
from wf.sources.values import Reference, ratios_of


@dataclass(frozen=True, eq=False)
class Chain(Source):
    """A source that hands each crack to one of its `members`."""

    members: tuple[Source, ...] = ()

    @classmethod
    def of(cls, members: Sequence[Source]) -> Self:
        """The chain of these sources, the preferred one first."""
        solutions = tuple(solution for member in members for solution in member.solutions)
        return cls(" and ".join(m.name for m in members), solutions, members=tuple(members))

    def reference(self, cracked: Crack, *, extrapolate: bool = False) -> Reference:
        return serving(self, cracked).reference(cracked, extrapolate=extrapolate)

    def select(
        self, *, nu: float | None = None, length: float | None = None, part: str | None = None
    ) -> Self:
        super().select(nu=nu, length=length, part=part)
        kept = []
        for member in self.members:
            with suppress(InputError):  # Another member has this body, or the line above refuses.
                kept.append(member.select(nu=nu, length=length, part=part))
        return self.of(kept)


def serving(source: Source, cracked: Crack, resizes: bool = False) -> Source:
    """Return the one source that gives these cracks their values.

    With `resizes`, the caller will change their sizes and keep to that source, which gives a
    warning.
    """
    if not isinstance(source, Chain):
        return source
    body, ratios = CrackType.of(cracked), ratios_of(cracked)
    if not (holders := [member for member in source.members if member.holds(body)]):
        return Source(source.name, source.solutions)
    inside = [~own._solution(body, ratios).range.outside(ratios)[0] for own in holders]
    first, *others = (holders[i] for i in np.unique(np.argmax(inside, axis=0)))
    if others:
        raise InputError(
            f"some of these cracks are in {first.name}, and others only in {others[0].name}; "
            "one calculation takes one source, so ask for each range of sizes by itself"
        )
    reason = (
        f"a crack whose size changes keeps to one source, which is {first.name} here; "
        f"{' and '.join(own.name for own in holders if own is not first)} is not used for it"
    )
    warn_where(resizes and len(holders) > 1, str, reason)
    return first
