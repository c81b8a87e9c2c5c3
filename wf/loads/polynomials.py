"""Loads that are polynomials in x/t."""

from math import comb
from typing import ClassVar

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Point
from wf.cracks.quantities import Quantity, default_unit, unit_size
from wf.cracks.units import in_si
from wf.errors import require
from wf.loads import integration
from wf.loads.base import Load
from wf.numerics import (
    Array,
    common_shape,
    finite_array,
    positive_array,
    refuse,
    value_range,
    warn_where,
)


class Polynomial(Load):
    """The stress sum of coefficients[..., n] (x/t)^n. Leading axes make an array of loads."""

    is_secondary = False

    def __init__(self, coefficients: ArrayLike) -> None:
        self.coefficients = np.atleast_1d(finite_array("a polynomial's coefficient", coefficients))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.coefficients.shape[:-1]

    @property
    def is_gentle(self) -> bool:
        return self.coefficients.shape[-1] < 10

    def stress(self, x: Array, flaw: Flaw) -> Array:
        coefficients = np.moveaxis(self._from_cracked_surface(flaw), -1, 0)
        return np.asarray(polyval(x / flaw.t, coefficients, tensor=False))

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        coefficients, n = self._from_cracked_surface(flaw), np.arange(self.coefficients.shape[-1])
        if not flaw.starts_at_surface:
            shift = integration.substitution(flaw.top / flaw.t, 1, len(n))
            coefficients = (coefficients[..., None, :] @ shift)[..., 0, :]
        powers = (flaw.height / flaw.t)[..., None] ** n
        return integration.polynomial(point, coefficients * powers, terms)

    def _from_cracked_surface(self, flaw: Flaw) -> Array:
        return self.coefficients


class Membrane(Polynomial):
    """A stress that is uniform through the wall."""

    def __init__(self, stress: ArrayLike) -> None:
        super().__init__(finite_array("membrane stress", stress)[..., None])


class Bending(Polynomial):
    """Through-wall bending, stress (1 - 2 x/t): `stress` is the value at the cracked surface."""

    def __init__(self, stress: ArrayLike) -> None:
        super().__init__(np.multiply.outer(finite_array("bending stress", stress), [1, -2]))

    def check(self, flaw: Flaw) -> None:
        reason = (
            f"bending does not apply to crack = {flaw.crack}, whose load is symmetric about "
            "the middle of a plate 2t thick; use --poly for a symmetric stress"
        )
        refuse(flaw.component.is_doubled, reason.format)


class ResidualStress(Polynomial):
    """A weld's residual stress, as a polynomial in u, the distance from the INSIDE surface over t.

    That holds whichever side is cracked. In a plate, u counts from the cracked surface.
    """

    is_secondary = True
    source: ClassVar[str]

    def _from_cracked_surface(self, flaw: Flaw) -> Array:
        if flaw.side != "outside":
            return self.coefficients
        powers = range(self.coefficients.shape[-1])
        return self.coefficients @ [[(-1) ** k * comb(n, k) for k in powers] for n in powers]


class WeldResidual(ResidualStress):
    """The residual stress across a seam weld: API 579-1, equation 9D.22, as HELPR applies it.

    It is the yield stress times 1.230 - 9.269 u + 17.641 u^2 - 8.660 u^3, where u is the distance
    from the INSIDE surface over t, whichever side is cracked. In a plate, u counts from the cracked
    surface.
    """

    source = "API 579-1, equation 9D.22, as HELPR applies it"

    def __init__(self, yield_stress: ArrayLike) -> None:
        shape = [1.230, -9.269, 17.641, -8.660]
        super().__init__(np.multiply.outer(positive_array("yield stress", yield_stress), shape))

    def check(self, flaw: Flaw) -> None:
        body = flaw.component
        remedy = "a girth weld's with --girth-weld-residual, or " * body.takes_pipe_bending
        reason = (
            "the weld residual stress is that across a pipe's seam weld, which opens an axial "
            f"crack, and is not the stress on crack = {{}}; give {remedy}that weld's stress as a "
            "--profile"
        )
        is_other = body.crack_runs_round or body.is_doubled or body.solid is not None
        warn_where(is_other, reason.format, flaw.crack)


_LOW, _HIGH = 50, 120
"""The heat inputs over the wall thickness, in J/mm^2, that part the classes of girth weld."""
_GIRTH_WELDS = {
    f"low (under {_LOW})": (1, -6.80, 24.30, -28.68, 11.18),
    f"medium ({_LOW} to {_HIGH})": (1, -4.33, 13.53, -16.93, 7.03),
    f"high (over {_HIGH})": (1, -0.22, -3.06, 1.88, 0),
}
_NEAR_BOUNDARY = 0.05
_ARC_WELDS = (0.1, 10)
"""The plausible heat inputs, in kJ/mm."""


class GirthWeldResidual(ResidualStress):
    """The axial residual stress across a girth weld in the wall of `flaw`, after API 579-1.

    It is the weld's yield stress times a polynomial in the distance from the bore over t. The heat
    input over t chooses one of three: under 50 J/mm^2, from 50 to 120 inclusive, or over 120. Give
    `heat_input` with its unit, as "1.5 kJ/mm". A number or an array is in kJ/mm, or in kJ/in if the
    flaw's sizes are in inches. The coefficients are from only one transcription of the code.
    """

    source = "only one transcription, after API 579-1"

    def __init__(self, yield_stress: ArrayLike, heat_input: ArrayLike | str, flaw: Flaw) -> None:
        require("flaw", flaw, Flaw, "the wf.Flaw, whose wall sets the class of heat input")
        if not isinstance(heat_input, str):
            heat_input = positive_array("the heat input", heat_input)
        given = Quantity.read("the heat input", heat_input, "heat input").to(flaw.units)
        size = unit_size(default_unit("heat input", flaw.units), "heat input")
        heat = positive_array("the heat input", given) * size / 1e6
        strength, t = positive_array("yield stress", yield_stress), _in_millimetres(flaw)
        common_shape("the weld's numbers and the walls", strength.shape, heat.shape, t.shape)
        self._walls = np.unique(t)
        # It is rounded, so that no change of units takes a weld across a boundary.
        ratio = np.round(1000 * heat / (t if len(self._walls) > 1 else self._walls[0]), 4)
        kind = (ratio >= _LOW).astype(int) + (ratio > _HIGH)
        super().__init__(strength[..., None] * np.array(list(_GIRTH_WELDS.values()))[kind])
        ends = value_range(ratio, 4)
        names = " or ".join(list(_GIRTH_WELDS)[k] for k in np.unique(kind))
        self.description = f"heat input over t = {ends} J/mm^2, so its class is {names}"
        reason = (
            "the heat input {:.3g} kJ/mm is no arc weld's, which has about 0.5 to 5; give its "
            "unit, as in 1.5kJ/mm or 38kJ/in"
        )
        warn_where((heat < _ARC_WELDS[0]) | (heat > _ARC_WELDS[1]), reason.format, heat)
        reason = (
            f"the heat input over t is {{:.4g}} J/mm^2, within {_NEAR_BOUNDARY:.0%} of {{}}, where "
            "the girth weld's stress jumps to another class; try a heat input on the other side too"
        )
        for boundary in (_LOW, _HIGH):
            warn_where(abs(ratio / boundary - 1) < _NEAR_BOUNDARY, reason.format, ratio, boundary)

    def check(self, flaw: Flaw) -> None:
        body = flaw.component
        remedy = "a seam weld's with --weld-residual, or " * body.is_cylinder
        reason = (
            "the girth weld's residual stress is along a pipe's axis, and does not open crack = "
            f"{{}}, but is applied to it as given; give {remedy}that weld's stress as a --profile"
        )
        is_other = body.is_curved or body.is_doubled or body.solid is not None
        warn_where(is_other and not body.takes_pipe_bending, reason.format, flaw.crack)
        reason = (
            "the girth weld's class of heat input was chosen for another wall than t = {:g}; make "
            "the load with this flaw"
        )
        refuse(~np.isin(_in_millimetres(flaw), self._walls), reason.format, flaw.t)


def _in_millimetres(flaw: Flaw) -> Array:
    return np.asarray(np.round(flaw.t * (1000 * in_si(flaw.units.length, "length")), 9))
