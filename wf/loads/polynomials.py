"""Loads that are polynomials in x/t."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Point
from wf.errors import InputError, finite, positive
from wf.loads import integration
from wf.loads.base import Load
from wf.numerics import Array, finite_array


class Polynomial(Load):
    """The sum of coefficients[..., n] (x/t)^n. Leading axes make an array of loads."""

    def __init__(self, coefficients: ArrayLike) -> None:
        self.coefficients = np.atleast_1d(finite_array("a polynomial's coefficient", coefficients))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.coefficients.shape[:-1]

    def stress(self, x: Array, flaw: Flaw) -> Array:
        return np.asarray(polyval(x / flaw.t, np.moveaxis(self.coefficients, -1, 0), tensor=False))

    def integrals(self, flaw: Flaw, point: Point, terms: int) -> Array:
        powers = flaw.a_t[..., None] ** np.arange(self.coefficients.shape[-1])
        return integration.polynomial(point, self.coefficients * powers, terms)


class Membrane(Polynomial):
    """A stress that is uniform through the wall."""

    def __init__(self, stress: float) -> None:
        super().__init__([finite("membrane stress", stress)])


class Bending(Polynomial):
    """Through-wall bending, stress (1 - 2 x/t): `stress` is the value at the cracked surface."""

    def __init__(self, stress: float) -> None:
        super().__init__(finite("bending stress", stress) * np.array([1, -2]))

    def check(self, flaw: Flaw) -> None:
        if flaw.crack in ("embedded", "pair"):
            raise InputError(
                f"bending does not apply to crack = {flaw.crack}, whose load is symmetric about "
                "the middle of a plate 2t thick; use --poly for a symmetric stress"
            )


class WeldResidual(Polynomial):
    """A seam weld's residual stress: API 579-1, equation 9D.22, with u = x/t.

    The yield stress times 1.230 - 9.269 u + 17.641 u^2 - 8.660 u^3.
    """

    def __init__(self, yield_stress: float) -> None:
        shape = np.array([1.230, -9.269, 17.641, -8.660])
        super().__init__(positive("yield stress", yield_stress) * shape)
