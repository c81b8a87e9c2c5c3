"""The atlas's corrections: the range of each, and the geometries that are solved for it."""

import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, cycle, islice
from typing import Any

import numpy as np
from scipy.stats.qmc import Sobol

from wf.cracks.crack import CrackType
from wf.cracks.geometry import Geometry
from wf.cracks.limits import check_range
from wf.errors import InputError
from wf.numerics import Array
from wf.sources.atlas.correction_range import QUANTITIES, Span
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
    largest_error: float = 0.01
    """The largest relative error of G0 at a named point that validation accepts."""
    spacing: tuple[float, ...] | float = 1.0
    """The weight of each axis in the distance between nodes. A low one spaces them widely."""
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
        distances, found = np.full(len(points), np.inf), list[Geometry]()
        while len(found) < number and distances.max() > 0:
            best = int(distances.argmax())
            distances[best] = 0
            if geometry := self._geometry(self.body, self._values(points[best]), self.solved):
                found.append(geometry)
                steps = (points - points[best]) * self.spacing
                distances = np.minimum(distances, np.linalg.norm(steps, axis=1))
        return found

    def random_geometries(self, number: int, seed: int) -> list[Geometry]:
        """Draw geometries uniformly along each axis, from each of the families in turn."""
        generator = np.random.default_rng([seed, zlib.crc32(self.families[0].encode())])
        curvature = next((own for own in self.limits if own.symbol == "t/Ri"), None)

        def drawn(family: str) -> Iterator[Geometry | None]:
            for _ in count():
                values = self._values(generator.random(len(self.axes)))
                if curvature:
                    values["t/Ri"] = float(curvature.at(np.array(generator.random())))
                yield self._geometry(bodies_named(family)[0], values, ())

        return [next(filter(None, drawn(own))) for own in islice(cycle(self.families), number)]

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


CORRECTIONS = {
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
