"""The atlas's corrections: the range of each, and the geometries that are solved for it."""

import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count, cycle, islice, product
from typing import Any

import numpy as np
from scipy.stats.qmc import Sobol

from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.cracks.walls import LARGEST_RI_T
from wf.errors import InputError
from wf.numerics import Array
from wf.sources.atlas.correction_range import (
    LEAST_A_C,
    LONGEST,
    QUANTITIES,
    Span,
    ovalisation_length,
)
from wf.sources.atlas.names import bodies_named

_CANDIDATES = 4096
_OVERSHOOT = 0.1
"""Candidates overshoot the cube by this fraction and are clipped, so that some lie on its faces."""
_NEARLY_EQUAL = 0.06
"""A ratio of the moduli this near 1 changes K too little to be worth a solve."""


@dataclass(frozen=True)
class CorrectionDomain:
    """The cracks to which one correction applies."""

    parameters: tuple[str, ...]
    families: tuple[str, ...]
    """The families that it corrects. Its nodes are cracks of the first."""
    axes: tuple[Span, ...]
    limits: tuple[Span, ...] = ()
    """The ranges of further quantities, on which the series do not depend."""
    solved: tuple[Span, ...] = ()
    """Narrower ranges for the nodes, where the correction vanishes beyond them."""
    validated: tuple[Span, ...] = ()
    """Narrower ranges for the validation. A crack beyond them is marked as `beyond_solves`."""
    largest_error: float = 0.01
    """The largest relative error of G0 at a named point that validation accepts."""
    tolerance: float = 3e-4
    """The error in D that each truncation, of modes or of terms, may add."""
    least_scale: float = 1.0
    """The least factor on the estimates from the leave-one-out errors. Where the correction peaks
    sharply in a corner of the range, those far exceed the errors between the nodes."""
    spacing: tuple[float, ...] | float = 1.0
    """The weight of each axis in the distance between nodes. A low one spaces them widely."""
    even: int | None = None
    """After this many nodes, the others crowd towards deep cracks in thin walls."""
    further: tuple[Geometry, ...] = ()
    """Nodes that are solved in addition to those that are chosen."""
    is_paired: bool = False
    """Whether each node is compared with equal moduli on its own mesh, and not with the family.
    Most of the discretisation error then cancels, so a coarse mesh serves."""

    def __str__(self) -> str:
        return ", ".join(map(str, self.axes + self.limits))

    @property
    def body(self) -> CrackType:
        """The type of crack that the nodes have."""
        return bodies_named(self.families[0])[0]

    def nodes(self, number: int) -> list[Geometry]:
        """Choose nodes one by one, each as far as possible from those before it.

        That fills a range which the solver's limits have cut out of the cube, up to its edges.
        """
        even = Sobol(len(self.axes), scramble=False).random(_CANDIDATES)
        points = np.clip((1 + 2 * _OVERSHOOT) * even - _OVERSHOOT, 0, 1)
        points[:, self._is_side] = points[:, self._is_side].round()
        distances, found = np.full(len(points), np.inf), list[Geometry]()
        while len(found) < number and distances.max() > 0:
            best = int((distances * self._importance(points, len(found))).argmax())
            distances[best] = 0
            values = self._values(points[best])
            body = bodies_named(self.families[round(values.get("side", 0))])[0]
            if geometry := self._geometry(body, values, self.solved):
                found.append(geometry)
                steps = (points - points[best]) * self.spacing
                distances = np.minimum(distances, np.linalg.norm(steps, axis=1))
        return [*found, *self.further]

    def random_geometries(self, number: int, seed: int) -> list[Geometry]:
        """Draw geometries uniformly along each axis, from each of the families in turn."""
        generator = np.random.default_rng([seed, zlib.crc32(self.families[0].encode())])
        curvature = next((own for own in self.limits if own.symbol == "t/Ri"), None)

        def drawn(family: str) -> Iterator[Geometry | None]:
            for _ in count():
                values = self._values(generator.random(len(self.axes)))
                if curvature:
                    values["t/Ri"] = float(curvature.at(np.array(generator.random())))
                yield self._geometry(bodies_named(family)[0], values, self.validated)

        return [next(filter(None, drawn(own))) for own in islice(cycle(self.families), number)]

    def _importance(self, points: Array, count: int) -> Array | float:
        """Return the weights of the candidates' distances, once `count` nodes have been chosen."""
        if self.even is None or count < self.even:
            return 1.0
        values = {own.symbol: own.at(x) for own, x in zip(self.axes, points.T, strict=True)}
        thinness = 0.1 + 1 / (1 + 30 * values.get("t/Ri", 0.0))
        return (np.exp(6 * (values["a/t"] - 0.9)) * thinness) ** 0.75

    @property
    def _is_side(self) -> list[bool]:
        return [own.symbol == "side" for own in self.axes]

    def _values(self, fractions: Array) -> dict[str, float]:
        return {own.symbol: float(own.at(x)) for own, x in zip(self.axes, fractions, strict=True)}

    def _geometry(
        self, body: CrackType, values: Mapping[str, float], narrower: tuple[Span, ...]
    ) -> Geometry | None:
        """Return the crack with these quantities, if it is in the range and can be solved."""
        with suppress(InputError, ZeroDivisionError):
            ratios: dict[str, Any] = _ratios(body, values)
            arrays = {name: np.array(value) for name, value in ratios.items()}
            is_out = any(s.excludes(QUANTITIES[s.symbol](arrays)) for s in self.limits + narrower)
            if not is_out and abs(ratios.get("clad_modulus", 0) - 1) > _NEARLY_EQUAL:
                ratios |= {"a_c": 0} if body.is_long else {}
                geometry = Geometry(crack=body.crack, side=body.side, shape=body.shape, **ratios)
                check_range(geometry)
                return geometry
        return None


def _ratios(body: CrackType, values: Mapping[str, float]) -> dict[str, float]:
    """Invert `QUANTITIES`."""
    names = {"a/c": "a_c", "a/t": "a_t", "c/t": "c_t", "clad_modulus": "clad_modulus"}
    found = {names[symbol]: value for symbol, value in values.items() if symbol in names}
    if "a/(t - d)" in values:
        found["a_t"] = 1 / (1 / values["a/d"] + 1 / values["a/(t - d)"])
        found["d_t"] = found["a_t"] / values["a/d"]
    if "shortness" in values:
        decay = float(ovalisation_length(1 / values["t/Ri"])) / LONGEST
        values = {**values, "longest/c": ((1 + decay) ** values["shortness"] - 1) / decay}
    if "longest/c" in values:
        found["a_c"] = values["longest/c"] * max(LEAST_A_C, found["a_t"] / LONGEST)
    if "2c/W" in values:
        half_length = found["c_t"] if "c_t" in found else found["a_t"] / found["a_c"]
        found["width"] = 2 * half_length / values["2c/W"]
    if "clad/a" in values:
        found["clad"] = values["clad/a"] * found["a_t"]
    if body.component.is_curved:
        found["ri_t"] = 1 / values["t/Ri"]
    return found


_ACROSS = Span("2c/W", 0, 0.8, above=1.3)
_WIDE, _NOT_TOO_WIDE = Span("W/t", 0.5), Span("2c/W", 0.08)
"""A wider plate differs from the infinite one by little more than the solver's error."""
_HALF_HEIGHT = {"low": 0, "high": 0.9, "above": 1.4}
_CLADDING, _THICKNESS = ("clad", "clad_modulus"), Span("clad/t", 0.01, 0.06)
_MODULUS, _CLAD_DEPTH = Span("clad_modulus", 0.7, 1.1, 0), Span("a/t", 0, 0.8, -0.15, 1.6)


def _long_clad(family: str, *curvature: Span) -> CorrectionDomain:
    axes = (Span("clad/a", 0, 0.96, -0.05, 1.05), _CLAD_DEPTH, _MODULUS, *curvature)
    spacing = (1, 0.7, 0.3, 0.4)[: len(axes)]
    return CorrectionDomain(_CLADDING, (family,), axes, (_THICKNESS,), spacing=spacing)


_DEEP, _SIDE = Span("a/t", 0, 0.9, above=1.05), Span("side", 0, 1)
_ANY_LENGTH = Span("longest/c", 0, 1, -0.1)


def _longer(
    families: tuple[str, ...], length: Span, longest: Span, even: int, *curvature: Span
) -> CorrectionDomain:
    """Return a correction for length, whose solves lie within the span `longest`."""
    axes = (length, _DEEP, *curvature, *(_SIDE,) * len(curvature))
    solved = (longest, Span("longest/c", 0, 0.77), Span("a/t", 0.03))
    spacing = (1, 1, 0.9, 0.1)[: len(axes)]
    return CorrectionDomain(
        (),
        families,
        axes,
        (),
        solved,
        (longest,),
        tolerance=0.003,
        least_scale=0.5,
        spacing=spacing,
        even=even,
    )


def _axial_length() -> CorrectionDomain:
    """Return the correction for the length of axial cracks.

    For a deep crack it changes its sign between Ri/t 5 and 40, where the pipe's ovalisation decays
    within about the family's longest crack. So a regular grid of further nodes lies there.
    """
    chosen = _longer(
        ("axial-inside", "axial-outside"),
        Span("shortness", 0, 1),
        Span("shortness", 0.05),
        100,
        Span("t/Ri", 1 / LARGEST_RI_T, 2, 0, 1e4),
    )
    grids = [
        product([0.9], [4.5, 8, 12, 17, 25, 37], [0.08, 0.2, 0.35, 0.5, 0.65, 0.8]),
        product([0.85], [7, 14, 28], [0.14, 0.42, 0.72]),
    ]
    further = []
    for k, (a_t, ri_t, shortness) in enumerate(chain(*grids)):
        body = bodies_named(chosen.families[k.bit_count() % 2])[0]
        a_c = _ratios(body, {"a/t": a_t, "t/Ri": 1 / ri_t, "shortness": shortness})["a_c"]
        further.append(Geometry(side=body.side, ri_t=ri_t, a_t=a_t, a_c=a_c))
    validated = (Span("shortness", 0.1), Span("c/t", 0, 48_000))
    return replace(chosen, validated=validated, further=tuple(further))


def _circumferential_length() -> CorrectionDomain:
    """Return the correction for the length of circumferential cracks.

    K at B of a deep one changes quickly with the fraction of the circumference that it spans. So a
    regular grid of further nodes lies at the radii where the chosen ones are sparse.
    """
    chosen = _longer(
        ("circumferential-inside", "circumferential-outside"),
        _ANY_LENGTH,
        Span("longest/c", 0.008),
        55,
        Span("t/Ri", 1 / LARGEST_RI_T, 0.07, 0),
    )
    grid = chain(
        product(["outside"], [70, 140], [0.3, 0.5, 0.8]), product(["inside"], [45], [0.55, 0.8])
    )
    further = (
        Geometry(crack="circumferential", side=side, ri_t=r, a_t=0.9, a_c=0.9 / (x * np.pi * r))
        for side, r, x in grid
    )
    return replace(chosen, further=tuple(further))


CORRECTIONS = {
    "plate-length": _longer(("plate",), _ANY_LENGTH, Span("c/t", 0, 1000), 18),
    "axial-length": _axial_length(),
    "circumferential-length": _circumferential_length(),
    "plate-width": CorrectionDomain(
        ("width",),
        ("plate",),
        (Span("a/c", 1 / 256, 2, -0.05), Span("a/t", 0, 0.9, -0.5, 1.4), _ACROSS),
        (_WIDE, Span("c/t", 0, 50)),
        (_NOT_TOO_WIDE, Span("a/t", 0.02)),
    ),
    "plate-through-width": CorrectionDomain(
        ("width",),
        ("plate-through",),
        (Span("c/t", 0.25, 100, -0.1, 1e4), _ACROSS),
        (_WIDE,),
        (_NOT_TOO_WIDE,),
    ),
    "plate-buried-width": CorrectionDomain(
        ("width",),
        ("plate-buried",),
        (
            Span("a/c", 1 / 32, 2, -0.1),
            Span("a/d", **_HALF_HEIGHT),
            Span("a/(t - d)", **_HALF_HEIGHT),
            _ACROSS,
        ),
        (_WIDE,),
        (Span("2c/W", 0.2), Span("a/t", 0.02), Span("d/t", 0, 0.5)),
    ),
    "long-plate-clad": _long_clad("long-plate"),
    **{
        f"{family}-clad": _long_clad(family, Span("t/Ri", 0.01, 0.2, -0.01))
        for family in ("long-axial-inside", "long-circumferential-inside")
    },
    "surface-clad": CorrectionDomain(
        _CLADDING,
        ("plate", "axial-inside", "circumferential-inside"),
        (Span("a/c", 0, 1.25, -0.4), Span("clad/a", 0, 0.95, -0.05, 1.15), _CLAD_DEPTH, _MODULUS),
        (_THICKNESS, Span("t/Ri", 0, 0.2)),
        (Span("a/c", 0.1),),
        largest_error=0.02,
        spacing=(0.7, 1, 0.5, 0.25),
        is_paired=True,
    ),
}
"""Each correction by the name of its file."""
