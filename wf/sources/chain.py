"""Several sources in order of preference: the first that holds a crack serves it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wf.cracks.crack import Crack, CrackType
from wf.errors import InputError, require
from wf.numerics import warn_where
from wf.sources.atlas.source import Atlas
from wf.sources.base import Source
from wf.sources.joining import Joined, Jumps, Union, clipped
from wf.sources.ranges import Ratios, first
from wf.sources.values import Reference, ReferenceSolution, ratios_of

Sources = Source | Sequence[Source]
"""A source, or several of which the first that holds a crack serves it."""
_Held = list[tuple[Source, ReferenceSolution]]


@dataclass(frozen=True, eq=False)
class Chain(Source):
    """A source that hands each crack to one of its `members`."""

    members: tuple[Source, ...] = ()

    @classmethod
    def of(cls, members: Sequence[Source]) -> Self:
        """The chain of these sources, the preferred one first."""
        members = [own for m in members for own in (m.members if isinstance(m, Chain) else [m])]
        solutions = tuple(solution for member in members for solution in member.solutions)
        citation = " ".join(filter(None, (member.citation for member in members)))
        name = " and ".join(member.name for member in members)
        return cls(name, solutions, citation, members=tuple(members))

    def reference(self, cracked: Crack, *, extrapolate: bool = False) -> Reference:
        reference = serving(self, cracked).reference(cracked, extrapolate=extrapolate)
        if (jumps := jumps_near(self, cracked)) is None:
            return reference
        jumps.warn()
        return replace(reference, origin=reference.origin + jumps.note, jump=jumps.size)

    def select(
        self, *, nu: float | None = None, length: float | None = None, part: str | None = None
    ) -> Self:
        kept, refusals = [], []
        for member in self.members:
            try:
                kept.append(member.select(nu=nu, length=length, part=part))
            except InputError as error:
                refusals.append(str(error))
        if not kept:
            raise InputError("; and ".join(refusals))
        return self.of(kept)

    def _serving(self, body: CrackType) -> list[ReferenceSolution]:
        return [solution for member in self.members for solution in member._serving(body)]


def one_source(sources: Sources | None) -> Source | None:
    """Return the source, or the chain of a list of them, after checking its type."""
    remedy = "wf.open_source(path), wf.open_atlas() or wf.published(name), or a list of them"
    if not (isinstance(sources, list | tuple) and sources):
        require("source", sources, (Source, type(None)), remedy)
        return sources  # type: ignore[return-value]
    for source in sources:
        require("each source", source, Source, remedy)
    return Chain.of(sources) if len(sources) > 1 else sources[0]


def serving(source: Source, cracked: Crack, resizes: bool = False) -> Source:
    """Return a source with one solution for these cracks, which may join those of several members.

    With `resizes`, the caller will change their sizes.
    """
    if not isinstance(source, Chain):
        return source
    ratios = ratios_of(cracked)
    if not (held := _holders(source, cracked)):
        return Source(source.name, source.solutions)
    used = [held[i] for i in np.unique(_joined(held).range.nearest(ratios))]
    if resizes:
        reachable = [pair for pair in held if pair in used or _is_reachable(pair[1], ratios)]
        if all(_can_join(solution) for _, solution in reachable):
            used = reachable
        reason = (
            f"a crack with a measured front or an arc keeps to one source, which is "
            f"{used[0][0].name} here"
        )
        warn_where(len(used) < len(reachable), str, reason)
    if len(used) == 1:
        return used[0][0]
    if not all(_can_join(own) and (resizes or _is_reachable(own, ratios)) for _, own in used):
        raise InputError(
            f"some of these cracks are in {used[0][0].name}, and others only in {used[1][0].name}; "
            "a single case, an arc or a measured front is not joined, so ask for each by itself"
        )
    return Source(" and ".join(member.name for member, _ in used), (_joined(used),))


def jumps_near(source: Source | None, cracked: Crack) -> Jumps | None:
    """Return the jump from each crack's source to the nearest crack of another, if they meet.

    A crack that the atlas serves needs none, since the atlas has been checked by itself.
    """
    if not isinstance(source, Chain) or len(held := _holders(source, cracked)) < 2:
        return None
    if not all(_can_join(solution) for _, solution in held):
        return None
    joined, ratios = _joined(held), ratios_of(cracked)
    start = {axis: ratio.ravel() for axis, ratio in ratios.items()}
    owners = joined.range.owners(start)
    is_open = np.isin(owners, [n for n, (own, _) in enumerate(held) if not isinstance(own, Atlas)])
    end = start
    for number, (_, solution) in enumerate(held):
        edge = clipped(solution.range, start)
        # Where an earlier source overlaps this one, the joint is further in.
        deep = {
            k: np.clip(edge[k] * (edge[k] / start[k]) ** 20, *_bounds(solution, k)) for k in edge
        }
        for aim in edge, deep:
            meets = is_open & (owners != number) & (joined.range.owners(aim) == number)
            end, is_open = {k: np.where(meets, aim[k], end[k]) for k in end}, is_open & ~meets
    jumps = joined.jumps(lambda f: {k: v + f * (end[k] - v) for k, v in start.items()}, len(owners))
    if np.isnan(jumps.size).all():
        return None
    return Jumps(*(column.reshape(first(ratios).shape) for column in jumps))


def _bounds(solution: ReferenceSolution, axis: str) -> tuple[float, float]:
    return solution.range.bounds.get(axis, (0, np.inf))


def _holders(chain: Chain, cracked: Crack) -> _Held:
    """Each member that has this type of crack, with its solution for it."""
    body, ratios = CrackType.of(cracked), ratios_of(cracked)
    return [(own, own._solution(body, ratios)) for own in chain.members if own.holds(body)]


def _joined(held: _Held) -> Joined:
    names, solutions = [member.name for member, _ in held], tuple(own for _, own in held)
    return Joined(solutions, Union(names, [solution.range for solution in solutions]))


def _is_reachable(solution: ReferenceSolution, ratios: Ratios) -> bool:
    """Whether a crack in one of these walls could grow into the solution's range."""
    bounds = solution.range.bounds
    if "ri_t" in bounds:
        low, high = solution.range.limits("ri_t")
        if not ((low <= ratios["ri_t"]) & (ratios["ri_t"] <= high)).any():
            return False
    return any(low < high for axis, (low, high) in bounds.items() if axis != "ri_t")


def _can_join(solution: ReferenceSolution) -> bool:
    """Whether its fronts are whole ellipses. A calculation has one arc or measured front."""
    cases = getattr(solution, "cases", ())[:1]
    return not (solution.body.front or any(case and case.geometry.front for case in cases))
