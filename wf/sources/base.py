"""The interface of every source of reference values."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wf.cracks.components import PART
from wf.cracks.crack import Crack, CrackType
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.cracks.part import Part
from wf.errors import InputError
from wf.numerics import warn_where
from wf.sources.advice import Purpose, refuse_missing, remedies, solving_advice
from wf.sources.arcs import ArcRows
from wf.sources.continuation import Continuation
from wf.sources.ranges import Mask, Ratios
from wf.sources.values import PointValues, Reference, ReferenceSolution, ratios_of
from wf.weights import line

_MOST_LISTED = 4
_MEASURED = (
    "it holds a measured front, so give that front's depth at z = 0 as --a and its half-length on "
    "the surface as --c, or solve another with femref solve --front"
)


@dataclass(frozen=True, eq=False)
class Source:
    """A named set of solutions, one for each type of crack. It checks their range on every call."""

    name: str
    solutions: tuple[ReferenceSolution, ...]
    citation: str = ""

    def reference(self, cracked: Crack, *, extrapolate: bool = False) -> Reference:
        """Return G at the named points of some cracks.

        A crack outside the range is refused, or with `extrapolate` is served with a warning.
        """
        cracked = self.with_front(cracked) if isinstance(cracked, Flaw) else cracked
        ratios = ratios_of(cracked)
        solution = self._solution(CrackType.of(cracked), ratios)
        if isinstance(solution, ArcRows):
            solution = solution.on(cracked.arc or solution.arc)
        outside, reason = solution.range.outside(ratios)
        about = "; ".join(filter(None, map(str, (solution.body, solution.range))))
        if not reason:
            return self._marked(solution.evaluate(ratios), solution.body, outside, about)
        long = next(
            (s for s in self.solutions if s.body == replace(solution.body, is_long=True)), None
        )

        def why(*numbers: float) -> str:
            crack = {axis: np.array(v) for axis, v in zip(ratios, numbers, strict=True)}
            return f"{solution.range.outside(crack)[1]} of {self.name}"

        def refusal(purpose: Purpose, is_near: bool, *numbers: float) -> str:
            crack = dict(zip(ratios, numbers, strict=True))
            options = remedies(solution.body, crack, long, purpose, is_near)
            if any(case and case.geometry.front for case in getattr(solution, "cases", ())):
                options = _MEASURED
            too_far = ", and too far to extrapolate"
            if solution.body.front:
                too_far = ", which is never extrapolated"
            return f"{why(*numbers)}{too_far * extrapolate}; {options}"

        if isinstance(solution, ArcRows):  # Nothing says where the body cuts another ellipse.
            refuse_missing(outside, refusal, False, *ratios.values())
        beyond = Continuation(solution, long, ratios)
        refuse_missing(beyond.too_far, refusal, False, *ratios.values())
        refuse_missing(outside & (not extrapolate), refusal, True, *ratios.values())
        warn_where(
            outside,
            lambda note, *numbers: f"extrapolated, with an unknown error: {why(*numbers)}{note}",
            beyond.note,
            *ratios.values(),
        )
        return self._marked(beyond.reference(), solution.body, outside, about)

    @property
    def parts(self) -> list[Part]:
        """The user's own parts in which it has cracks."""
        return list(dict.fromkeys(s.body.part for s in self.solutions if s.body.part))

    def with_front(self, flaw: Flaw, any_size: bool = False) -> Flaw:
        """Return the flaw with the part and the arc that this source has for it, if it needs them.

        With `any_size`, the arc is to stand for all the sizes in the source.
        """
        arcs = [own for own in self.solutions if isinstance(own, ArcRows)]
        has_own = flaw.arc and not any_size and any(own.faces is flaw.faces for own in arcs)
        if has_own or not (arcs or flaw.component is PART):
            return flaw
        body, ratios = CrackType.of(flaw), ratios_of(flaw)
        if not (found := [own for own in arcs if own.body.serves(body)]):
            if flaw.component is PART:
                self._solution(body, ratios)
            return flaw
        self.check_one_part()
        if len({own.body.front for own in found}) > 1:
            inside = [own for own in found if not own.range.outside(ratios)[1]]
            if any_size or len({own.body.front for own in inside}) != 1:
                fronts = "; ".join(f"{own.arc} for {own.range}" for own in found)
                raise InputError(
                    f"{self.name} holds fronts of several kinds ({fronts}), and exactly one must "
                    "cover all of a calculation; give --table the rows or the case of one of them"
                )
        inside = [own for own in found if not own.range.outside(ratios)[1]]
        return (inside or found)[0].with_front(flaw, any_size)

    def check_one_part(self) -> None:
        """Refuse a source that holds several parts, whose rows must never be mixed."""
        if len(parts := self.parts) > 1:
            raise InputError(
                f"{self.name} holds {len(parts)} parts: {'; '.join(map(str, parts))}. Choose one "
                "with --part, by its name, its digest or NAME=VALUE"
            )

    def reference_of(self, geometry: Geometry) -> Reference:
        """Return the values for one geometry, with its own Poisson's ratio and length."""
        source = self.select(nu=geometry.nu, length=geometry.length or math.inf)
        reference = source.reference(geometry)
        if geometry.front is not None and reference.traced != geometry.outline:
            raise InputError(f"{self.name} does not hold this measured front; give its saved case")
        return reference

    def select(
        self, *, nu: float | None = None, length: float | None = None, part: str | None = None
    ) -> Self:
        """Keep one Poisson's ratio, one length over t (which may be inf), or one user's part.

        A part is chosen by its name, the start of its digest, or NAME=VALUE, between commas.
        """
        kept = tuple(
            solution
            for solution in self.solutions
            if (nu is None or math.isclose(nu, _stated(solution.body.nu, Geometry.nu)))
            and (length is None or math.isclose(length, _stated(solution.body.length, math.inf)))
            and (part is None or (solution.body.part and solution.body.part.matches(str(part))))
        )
        if not kept:
            asked = [f"{k} = {v:g}" for k, v in (("nu", nu), ("length", length)) if v is not None]
            asked += [f"part = {part}"] * (part is not None)
            raise InputError(
                f"{self.name} has nothing for {' and '.join(asked)}; choose from {self._bodies()}"
            )
        return replace(self, solutions=kept)

    def holds(self, body: CrackType) -> bool:
        """Return whether it has this type of crack, with the same parameters, at some size."""
        return bool(self._serving(body))

    def _serving(self, body: CrackType) -> list[ReferenceSolution]:
        """Its solutions for this type of crack. They differ in Poisson's ratio or in length."""
        return [solution for solution in self.solutions if solution.body.serves(body)]

    def _marked(
        self, reference: Reference, body: CrackType, outside: Mask, about: str
    ) -> Reference:
        """The reference with its origin, and with the cracks `outside` the range marked."""
        if body.shape != Geometry.shape:
            points = {key: _with_first_moments(own, body) for key, own in reference.points.items()}
            reference = replace(reference, points=points)
        about += "; a measured front" * (reference.traced is not None)
        return replace(
            reference,
            extrapolated=outside,
            beyond_solves=outside | reference.beyond_solves,
            origin=f"{self.name} ({about})",
            body=body,
        )

    def _solution(self, body: CrackType, ratios: Ratios) -> ReferenceSolution:
        """The one solution for this type of crack. The `ratios` serve only a refusal's advice."""
        found = self._serving(body)
        if not found:
            lacks = f"{self.name} has no crack of the type [{body}], only {self._bodies()}"
            has_settings = body.parameters or any(s.body.parameters for s in self.solutions)
            options = "--crack, --side, --shape" + ", --set" * bool(has_settings)
            lacks += f"; check {options} and --c (inf if long), or"
            if len(self.solutions) > _MOST_LISTED:
                shapes = dict.fromkeys(solution.body.shape for solution in self.solutions)
                cracks = dict.fromkeys(solution.body.crack for solution in self.solutions)
                if body.shape not in shapes or body.crack not in cracks:
                    listed = f"{' and '.join(shapes)} cracks with --crack {', '.join(cracks)}"
                    lacks = f"{self.name} has no crack of the type [{body}], only {listed};"

            def refusal(purpose: Purpose, *numbers: float) -> str:
                crack = dict(zip(ratios, numbers, strict=True))
                return f"{lacks} {solving_advice(body, crack, purpose=purpose)}"

            refuse_missing(True, refusal, *ratios.values())
        if len(found) > 1:
            raise InputError(
                f"{self.name} holds this crack in several bodies: "
                f"{', '.join(f'[{s.body}]' for s in found)}; choose one with --nu or --length "
                "(inf for the infinite body)"
            )
        return found[0]

    def _bodies(self) -> str:
        return ", ".join(f"[{solution.body}]" for solution in self.solutions)


def _with_first_moments(values: PointValues, body: CrackType) -> PointValues:
    """The values with the five moments that G0 to G4 give, for a buried or a through crack."""
    if values.moments is not None or values.G.shape[-1] < line.INNER_MOMENTS:
        return values
    moments = line.moments_of_loads(values.G, body.shape_type.load_range)
    return replace(
        values, moments=lambda count: moments[..., :count], most_moments=moments.shape[-1]
    )


def _stated(value: float | None, default: float) -> float:
    return default if value is None else value
