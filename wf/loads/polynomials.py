"""Loads that are polynomials in x/t."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from wf.cracks.flaw import Flaw
from wf.cracks.geometry import Point
from wf.loads import integration
from wf.loads.base import Load
from wf.numerics import Array, finite_array, positive_array, refuse, warn_where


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


class WeldResidual(Polynomial):
    """The residual stress across a seam weld: API 579-1, equation 9D.22, as HELPR applies it.

    It is the yield stress times 1.230 - 9.269 u + 17.641 u^2 - 8.660 u^3, where u is the distance
    from the INSIDE surface over t, whichever side is cracked. In a plate, u counts from the cracked
    surface.
    """

    is_secondary = True

    def __init__(self, yield_stress: ArrayLike) -> None:
        shape = [1.230, -9.269, 17.641, -8.660]
        super().__init__(np.multiply.outer(positive_array("yield stress", yield_stress), shape))

    def check(self, flaw: Flaw) -> None:
        reason = (
            "the weld residual stress is that across a pipe's seam weld, which opens an axial "
            "crack, and is not the stress on crack = {}; give that weld's stress as a --profile"
        )
        body = flaw.component
        is_other = body.crack_runs_round or body.is_doubled or body.solid is not None
        warn_where(is_other, reason.format, flaw.crack)

    def _from_cracked_surface(self, flaw: Flaw) -> Array:
        return self.coefficients @ _MIRROR if flaw.side == "outside" else self.coefficients


# Row n holds the coefficients of (1 - u)^n.
_MIRROR = np.array([[1, 0, 0, 0], [1, -1, 0, 0], [1, -2, 1, 0], [1, -3, 3, -1]])
