"""The interface of every source of reference values."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from wf.cracks.components import PART, SETTABLE
from wf.cracks.crack import Crack, CrackType
from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Geometry
from wf.cracks.part import Part
from wf.errors import InputError
from wf.numerics import warn_where
from wf.sources.advice import Purpose, refuse_missing, remedies, solving_advice
from wf.sources.arcs import OnArcs
from wf.sources.continuation import Continuation
from wf.sources.extension import extension_advice
from wf.sources.ranges import Mask, Ratios
from wf.sources.sections import part_section, section, spans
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
    spanning: tuple[ReferenceSolution, ...] | None = field(default=None, kw_only=True, repr=False)
    """What `select` has left of the solutions that have varied parameters."""

    def reference(self, cracked: Crack, *, extrapolate: bool = False) -> Reference:
        """Return G at the named points of some cracks.

        A crack outside the range is refused, or with `extrapolate` is served with a warning.
        """
        cracked = self.with_front(cracked) if isinstance(cracked, Flaw) else cracked
        ratios = ratios_of(cracked)
        solution = self._solution(CrackType.of(cracked), ratios)
        if isinstance(solution, OnArcs):
            solution = solution.on(cracked.arc or solution.arc)
        outside, reason = solution.range.outside(ratios)
        about = "; ".join(filter(None, map(str, (solution.body, solution.range))))
        if not reason:
            return self._marked(solution.evaluate(ratios), solution.body, outside, about)
        as_long = replace(solution.body, is_long=True)
        long = next((s for s in self._serving(as_long) if s.body == as_long), None)

        def why(*numbers: float) -> str:
            crack = {axis: np.array(v) for axis, v in zip(ratios, numbers, strict=True)}
            return f"{solution.range.outside(crack)[1]} of {self.name}"

        def refusal(purpose: Purpose, is_near: bool, *numbers: float) -> str:
            crack = dict(zip(ratios, numbers, strict=True))
            extension = extension_advice(
                solution.body,
                crack,
                solution.range,
                self.name,
                [solution],
                brief=not purpose.resizes,
            )
            options = remedies(solution.body, crack, long, purpose, is_near, extension)
            if any(case and case.geometry.front for case in getattr(solution, "cases", ())):
                options = _MEASURED
            too_far = ", and too far to extrapolate"
            if solution.body.front:
                too_far = ", which is never extrapolated"
            return f"{why(*numbers)}{too_far * extrapolate}; {options}"

        if isinstance(solution, OnArcs):  # Nothing says where the body cuts another ellipse.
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
        arcs = [own for own in (*self.solutions, *(self.spanning or ())) if own.body.front]
        if not (arcs or flaw.component is PART):
            return flaw
        body, ratios = CrackType.of(flaw), ratios_of(flaw)
        found = [own for own in self._serving(body) if isinstance(own, OnArcs)]
        known = [own for own in (*arcs, *found) if isinstance(own, OnArcs)]
        if flaw.arc and not any_size and any(own.faces is flaw.faces for own in known):
            return flaw
        if not found or any(own.body.varied for own in found):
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
                f"with --part, by its name, its digest or NAME=VALUE{self._between()}"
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
        A table or a fit over one of these is interpolated to the value.
        """
        wanted = {name: v for name, v in (("nu", nu), ("length", length)) if v is not None}
        if not wanted and part is None:
            return self

        def matches(own: ReferenceSolution) -> bool:
            stated = {"nu": _stated(own.body.nu, Geometry.nu)}
            stated["length"] = _stated(own.body.length, math.inf)
            return all(
                k in own.body.varied or math.isclose(v, stated[k]) for k, v in wanted.items()
            )

        exact = [own for own in self.solutions if not own.body.varied and matches(own)]
        sections = [s for own in self._spanning if matches(own) and (s := section(own, wanted))]
        if part is not None:
            exact = [own for own in exact if own.body.part and own.body.part.matches(str(part))]
            sections = [s for own in sections if (s := part_section(own, str(part)))]
        whole = [own for own in sections if not own.body.varied]
        kept = (*exact, *(s for s in whole if not any(_is_same(s, own) for own in exact)))
        spanning = tuple(own for own in sections if own.body.varied)
        if not (kept or spanning):
            asked = [f"{name} = {value:g}" for name, value in wanted.items()]
            asked += [f"part = {part}"] * (part is not None)
            raise InputError(
                f"{self.name} has nothing for {' and '.join(asked)}; choose from {self._bodies()}"
                + self._between()
            )
        return replace(self, solutions=kept, spanning=spanning)

    def holds(self, body: CrackType) -> bool:
        """Return whether it has this type of crack, with the same parameters, at some size."""
        return bool(self._serving(body))

    def _serving(self, body: CrackType) -> list[ReferenceSolution]:
        """Its solutions for this type of crack. They differ in Poisson's ratio or in length."""
        exact = [own for own in self.solutions if not own.body.varied and own.body.serves(body)]
        if exact:
            return exact
        if body not in self._sections:
            wanted = {k: body.ratio(k) for k in body.definitions if k in SETTABLE}
            sections = (section(own, wanted) for own in self._spanning if own.body.serves(body))
            self._sections[body] = list(filter(None, sections))
        return self._sections[body]

    @cached_property
    def _spanning(self) -> tuple[ReferenceSolution, ...]:
        """Its solutions that have varied parameters, which serve the values between others."""
        return self.spanning or tuple(own for own in self.solutions if own.body.varied)

    @cached_property
    def _sections(self) -> dict[CrackType, list[ReferenceSolution]]:
        return {}

    def _between(self) -> str:
        """The ranges of its varied parameters, as the end of a sentence."""
        words = "; ".join(dict.fromkeys(map(spans, self._spanning)))
        return f" (it interpolates over {words})" if words else ""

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
            lacks += self._between()
            has_settings = body.parameters or any(s.body.parameters for s in self.solutions)
            options = "--crack, --side, --shape" + ", --set" * bool(has_settings)
            lacks += f"; check {options} and --c (inf if long), or"
            if len(self.solutions) > _MOST_LISTED:
                shapes = dict.fromkeys(solution.body.shape for solution in self.solutions)
                cracks = dict.fromkeys(solution.body.crack for solution in self.solutions)
                if body.shape not in shapes or body.crack not in cracks:
                    listed = f"{' and '.join(shapes)} cracks with --crack {', '.join(cracks)}"
                    lacks = f"{self.name} has no crack of the type [{body}], only {listed};"
            if any(own.body.serves(body) for own in self._spanning):
                lacks = f"{self.name} has no crack of the type [{body}]{self._between()}; check "
                lacks += "--set, or"

            def refusal(purpose: Purpose, *numbers: float) -> str:
                crack = dict(zip(ratios, numbers, strict=True))
                return f"{lacks} {solving_advice(body, crack, purpose=purpose)}"

            refuse_missing(True, refusal, *ratios.values())
        if len(found) > 1 or found[0].body.varied:
            raise InputError(
                f"{self.name} holds this crack in several bodies: "
                f"{', '.join(f'[{s.body}]' for s in found)}; choose one with "
                f"{'--part NAME=VALUE, ' * (body.component is PART)}--nu or --length "
                f"(inf for the infinite body){self._between()}"
            )
        return found[0]

    def _bodies(self) -> str:
        return ", ".join(f"[{solution.body}]" for solution in self.solutions or self._spanning)


def _is_same(between: ReferenceSolution, rows: ReferenceSolution) -> bool:
    """Whether a solution that was selected as it is has the body to which another is
    interpolated."""
    one, other = between.body, rows.body
    if one.part and other.part and one.part.parameters == other.part.parameters:
        one = replace(one, part=other.part)
    pairs = ((one.ratio(name) or 0, other.ratio(name) or 0) for name in ("nu", "length"))
    return one.serves(other) and all(math.isclose(*pair) for pair in pairs)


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
