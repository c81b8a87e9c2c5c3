"""The solutions of several sources for one type of crack as one, and the jump where they meet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from wf.cracks.crack import CrackType
from wf.numerics import Array, Rows, warn_where
from wf.search import last_inside
from wf.sources.ranges import Mask, Range, Ratios, first
from wf.sources.values import PointValues, Reference, ReferenceSolution, TStressValues
from wf.sources.variables import symbol_of

_SAMPLES = 17
"""A path of cracks is tried at this many places for a change of source."""
_LEAST_SIZE = 0.1
"""A jump is measured against the point's own G0, or this fraction of the main point's if larger."""


class Union(Range):
    """The cracks that any of several ranges covers, each by the name of its source."""

    def __init__(self, names: Sequence[str], ranges: Sequence[Range]) -> None:
        shared = [axis for axis in ranges[0].bounds if all(axis in own.bounds for own in ranges)]
        ends = {axis: [end for own in ranges for end in own.bounds[axis]] for axis in shared}
        super().__init__(**{axis: (min(own), max(own)) for axis, own in ends.items()})
        self.names, self.ranges = names, ranges

    def __str__(self) -> str:
        return " and ".join(f"[{own}]" for own in self.ranges)

    def owners(self, ratios: Ratios) -> Rows:
        """Return the number of the first range that holds each crack, or -1."""
        inside = np.array([~own.outside(ratios)[0] for own in self.ranges])
        return np.asarray(np.where(inside.any(axis=0), inside.argmax(axis=0), -1))

    def nearest(self, ratios: Ratios) -> Rows:
        """Return the `owners`, with the nearest range for a crack that has none."""
        if ((owners := self.owners(ratios)) >= 0).all():
            return owners
        gaps = [
            np.abs([np.log(v / ratios[k]) for k, v in clipped(own, ratios).items()]).sum(axis=0)
            for own in self.ranges
        ]
        return np.asarray(np.where(owners < 0, np.argmin(gaps, axis=0), owners))

    def outside(self, ratios: Ratios) -> tuple[Mask, str]:
        if not (mask := self.owners(ratios) < 0).any():
            return mask, ""
        crack = _words({axis: ratio[mask].flat[0] for axis, ratio in ratios.items()})
        return mask, f"{crack} is outside the ranges {self}"

    def ends(self, ratios: Ratios) -> Mask:
        return self.owners(clipped(self, ratios)) < 0


class Jumps(NamedTuple):
    """The relative jump of G0 and G1 where each crack's path changes source, or else NaN."""

    size: Array
    error: Array
    """The sum of both sources' relative errors there."""
    text: np.ndarray
    differ: np.ndarray
    """Words for the Poisson's ratios and the lengths, where the sources do not share them."""

    @property
    def note(self) -> str:
        """The largest jump in words, as the end of a source's name."""
        return "" if np.isnan(self.size).all() else f"; {self.text.flat[np.nanargmax(self.size)]}"

    def warn(self) -> None:
        """Warn of each jump that the errors do not explain."""
        reason = "the sources disagree: {}; check them, or solve the whole range in one study"
        warn_where(self.size > self.error, reason.format, self.text)
        reason = "the sources are for different bodies, {}; give --nu or --length to keep to one"
        warn_where(self.differ != "", reason.format, self.differ)


@dataclass(frozen=True, eq=False)
class Joined:
    """Each crack takes its values from the first of the `members` that holds it.

    It offers only what all of them offer, so that the method does not change along a life.
    """

    members: tuple[ReferenceSolution, ...]
    range: Union

    @property
    def body(self) -> CrackType:
        return self.members[0].body

    def evaluate(self, ratios: Ratios) -> Reference:
        owners, references = self.range.nearest(ratios), []
        for number, member in enumerate(self.members):
            own = {axis: ratio[owners == number] for axis, ratio in ratios.items()}
            references.append(member.evaluate(own) if first(own).size else self._samples[number])
        merged = _Merger(owners).reference(references)
        pairs = zip(self.range.names, references, strict=True)
        if lacking := [name for name, own in pairs if own.main.moments is None]:
            is_lost = len(lacking) < len(references)
            return replace(merged, lacks=f"{lacking[0]} has no true weight function" * is_lost)
        return merged

    def jumps(self, path: Callable[[Array], Ratios], count: int) -> Jumps:
        """Return the jumps at the first change of source along each of `count` paths.

        `path` gives the cracks' ratios at a fraction of the way along each.
        """
        fractions = np.linspace(0, 1, _SAMPLES)
        owners = np.array([self.range.owners(path(np.full(count, f))) for f in fractions])
        changes = (owners[1:] != owners[:-1]) & (owners[1:] >= 0) & (owners[:-1] >= 0)
        size, error = np.full((2, count), np.nan)
        text, differ = np.full((2, count), "", dtype=object)
        if not (crosses := changes.any(axis=0)).any():
            return Jumps(size, error, text, differ)
        step, every = changes.argmax(axis=0), np.arange(count)
        pair = owners[step, every], owners[step + 1, every]
        low, high = fractions[step], fractions[step + 1]
        joint = path(last_inside(lambda f: self.range.owners(path(f)) == pair[0], low, high, 24))
        for i, j in {*zip(pair[0][crosses].tolist(), pair[1][crosses].tolist(), strict=True)}:
            rows = np.flatnonzero(crosses & (pair[0] == i) & (pair[1] == j))
            cracks = {axis: ratio[rows] for axis, ratio in joint.items()}
            both = [self.members[k] for k in sorted((i, j))]
            size[rows], error[rows] = _jump(*(m.evaluate(clipped(m.range, cracks)) for m in both))
            names = " meets ".join(self.range.names[k] for k in sorted((i, j)))
            for row in rows:
                errors = f", and their errors add up to {100 * error[row]:.2g}%" * int(
                    error[row] > 0
                )
                crack = _words({axis: ratio[row] for axis, ratio in joint.items()})
                text[row] = f"where {names}, at {crack}, G jumps by {100 * size[row]:.2g}%{errors}"
            if len({(m.body.ratio("nu"), m.body.length) for m in both}) > 1:
                differ[rows] = " and ".join(f"[{m.body}]" for m in both)
        return Jumps(size, error, text, differ)

    @cached_property
    def _samples(self) -> list[Reference]:
        """Each member's values for one crack, which show what it offers."""
        crack = {axis: np.array([0.5]) for axis in self.body.axes}
        return [member.evaluate(clipped(member.range, crack)) for member in self.members]


def clipped(bounded: Range, ratios: Ratios) -> Ratios:
    """Return the nearest cracks within a range's bounds."""
    return {k: np.asarray(np.clip(v, *bounded.bounds.get(k, (v, v)))) for k, v in ratios.items()}


def _words(crack: dict[str, float]) -> str:
    return ", ".join(f"{symbol_of(axis)} = {value:.4g}" for axis, value in crack.items())


def _jump(one: Reference, other: Reference) -> tuple[Array, Array]:
    """The jump of G0 or G1 that is largest beside its error, at the named points, and that
    error."""
    sizes, errors = [], []
    for key in (key for key in one.points if key in other.points):
        both = one.points[key], other.points[key]
        scale = np.maximum(both[0].size, _LEAST_SIZE * one.main.size)[:, None]
        sizes.append(np.abs(both[0].G[:, :2] - both[1].G[:, :2]) / scale)
        stated = (np.nan_to_num(own.error[:, :2]) for own in both if own.error is not None)
        errors.append(sum(stated, np.zeros_like(sizes[-1])) / scale)
    size, error = np.hstack(sizes), np.hstack(errors)
    is_beyond = size > error
    worst = np.where(is_beyond | ~is_beyond.any(axis=1, keepdims=True), size, -1).argmax(axis=1)
    return size[np.arange(len(size)), worst], error[np.arange(len(size)), worst]


@dataclass(frozen=True)
class _Merger:
    """It puts each member's values [crack, ...] in the places of the cracks that it `owns`."""

    owns: Rows

    def array(self, parts: Sequence[Any], kind: type = float) -> Any:
        merged = np.empty((*self.owns.shape, *np.shape(parts[0])[1:]), kind)
        for number, part in enumerate(parts):
            merged[self.owns == number] = part
        return merged

    def point(self, parts: Sequence[PointValues]) -> PointValues:
        count = min(own.G.shape[-1] for own in parts)
        errors = [np.nan * own.G if own.error is None else own.error for own in parts]
        moments = [own.moments for own in parts if own.moments]
        bending = [own.bending for own in parts if own.bending]
        jump_terms = [own.jump_term for own in parts]

        @cache
        def all_moments(count: int) -> Array:
            return np.asarray(self.array([own(count) for own in moments]))

        return PointValues(
            self.array([own.G[..., :count] for own in parts]),
            self.array([error[..., :count] for error in errors]),
            moments=all_moments if len(moments) == len(parts) else None,
            most_moments=min(filter(None, (own.most_moments for own in parts)), default=None),
            bending=self.point(bending) if len(bending) == len(parts) else None,
            jump_term=(
                self.array([0.0 if term is None else term for term in jump_terms])
                if any(term is not None for term in jump_terms)
                else None
            ),
        )

    def reference(self, parts: Sequence[Reference]) -> Reference:
        def front(angle: float) -> PointValues:
            return self.point([own.at(angle) for own in parts])

        def t_stress(angle: float) -> TStressValues:
            each = [own.t_stress(angle) for own in parts if own.t_stress]
            V, error = self.array([t.V for t in each]), self.array([t.error for t in each])
            return TStressValues(V, error, each[0].nu)

        def named_load(name: str, angle: float) -> Any:
            each = [own.named_load(name, angle) for own in parts if own.named_load]
            return tuple(self.array(column) for column in zip(*each, strict=True))

        def notes() -> Any:
            return self.array([own.notes() if own.notes else "" for own in parts], object)

        keys = [key for key in parts[0].points if all(key in own.points for own in parts)]
        offered: dict[str, Any] = {
            function.__name__: function
            for function in (front, t_stress, named_load)
            if all(getattr(own, function.__name__) for own in parts)
        }
        return Reference(
            {key: self.point([own.points[key] for own in parts]) for key in keys},
            notes=notes,
            beyond_solves=self.array([own.beyond_solves for own in parts], bool),
            **offered,
        )
