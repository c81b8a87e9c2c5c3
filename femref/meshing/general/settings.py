"""How fine a general mesh is, the settings behind each quality, and the largest mesh."""

from dataclasses import dataclass, replace

from wf.errors import InputError

MOST_DOFS = 1_500_000
"""A model with more degrees of freedom is refused, however much memory there is."""


@dataclass(frozen=True)
class GeneralSettings:
    """Sizes are relative to the local feature size of `sizes.py`, so they serve every part."""

    degree: int
    front: float = 0.3
    """The size of the elements along a front, over its local feature size."""
    growth: float = 0.85
    """What the size of the elements gains for each unit of distance from a front."""
    vertex: float = 0.15
    """The least local feature size at a free surface, over that which the front has by itself."""
    arc: float = 0.7
    """The largest angle that an element spans on a curved surface, in radians."""
    sector: float = 1.3
    """The largest angle that an element spans round a front, in radians."""
    layers: int = 1
    """The layers of thin elements that are cut from those on a front, and on a sharp edge."""

    def refined(self, factor: float) -> "GeneralSettings":
        """The settings for elements that are about `factor` times smaller."""
        milder = factor**0.5
        return replace(
            self,
            front=self.front / factor,
            growth=self.growth / factor,
            arc=self.arc / milder,
            sector=min(self.sector / milder, 1.5),
        )


# Degree 4 is cheaper than degree 3 at equal accuracy, and the check by one degree less, which gives
# the error estimate, does not lock in a thin wall.
QUALITIES = {
    "draft": GeneralSettings(3, vertex=0.3),
    "standard": GeneralSettings(4),
    "balanced": GeneralSettings(4, vertex=0.05),
    "fine": GeneralSettings(4, front=0.22, growth=0.6, vertex=0.08, arc=0.55, sector=1.1),
}
AIMS = {"standard": 0.0025, "balanced": 0.0025, "fine": 0.001}
"""The relative error that each quality aims at for K at the deepest point."""
FRONT_LIMITS = {"draft": 0.1, "standard": 0.015, "balanced": 0.015, "fine": 0.0075}
"""The largest error estimate along a front, over the size of K there."""
_LOW_DEGREE_REFINEMENT = {2: 2.0, 3: 1.5}


def general_settings(quality: str, degree: int | None, refine: float) -> GeneralSettings:
    """The settings for a quality. A lower `degree` than its own gets smaller elements."""
    settings = QUALITIES[quality]
    if degree is not None:
        refine *= _LOW_DEGREE_REFINEMENT[degree] if degree < settings.degree else 1
        # A quadratic element cannot follow the quarter-point map within a layer.
        settings = replace(settings, degree=degree, layers=settings.layers * (degree > 2))
    return settings if refine == 1 else settings.refined(refine)


def gigabytes(dofs: float, degree: int) -> float:
    """The memory that a solve needs: the elements' arrays, and the factor of a solid body."""
    return 0.4 + dofs * (4.5e-6 * (degree / 4) ** 2 + 4.5e-6 * (dofs / 1e5) ** (1 / 3))


def check_size(name: str, dofs: float, degree: int, free: float) -> None:
    """Refuse a mesh that is too large, or whose solve needs more than the `free` gigabytes."""
    needed = gigabytes(dofs, degree)
    if dofs > MOST_DOFS or needed > free:
        limit = f"the limit is {MOST_DOFS:,}" if dofs > MOST_DOFS else f"{free:.1f} GB may be used"
        raise TooLarge(
            f"the mesh of {name} would have about {round(dofs, -3):,.0f} degrees of freedom and "
            f"need {needed:.1f} GB of memory, and {limit}. Use its symmetry, cut off what is far "
            "from the crack, or lower the quality; a slender crack in a plain wall suits the swept "
            "mesher"
        )


class TooLarge(InputError):
    """A mesh would exceed `MOST_DOFS`, or the memory."""
