"""How fine a mesh is, and the settings behind each quality."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from femref.model.front import STEEP_SLANT
from wf.errors import InputError, finite

DEGREES = range(2, 8)
ENGINES = ("fast", "scikit-fem")
REFINEMENTS = (0.5, 4.0)
NARROW, THIN = 0.45, 0.2
"""Under a ligament of `NARROW` times a, all elements keep the web's total degree. Under one of
`THIN` times a, the degree rises to 5."""
STEEP_GRADING, UNDERCUT_GRADING = 0.2, 0.05
"""The factors on the element at the surface, for a slanted front and for one that undercuts it."""


class Trunk(NamedTuple):
    """The degrees of a `femref.model.TrunkSpace`, by the kind of element."""

    degree: int
    """The highest degree along any one axis."""
    total: int
    """The highest sum of the degrees above 1."""
    outer_total: int
    """The highest sum in a compact element outside the web."""
    is_lean: bool
    """Whether the web's last ring counts as outside ahead of the front, and the extra modes for the
    crack's face are mostly on that face itself. That saves an eighth of the arithmetic."""


@dataclass(frozen=True)
class MeshSettings:
    """Sizes are relative to the crack, so that one setting serves every geometry."""

    degree: int
    rings: int = 2
    """Rings of the spider web round the front."""
    side_sectors: int = 1
    """Sectors of the web that end on each side of its box."""
    top_sectors: int = 2
    """Sectors of the web that end on the top of its box."""
    growth: float = 4.5
    """The largest ratio of successive distances from the front, near the crack."""
    step: float = 0.55
    """The largest element along the front, in the measure of `femref.meshing.swept.stations`."""
    surface: float = 0.3
    """The largest front angle, in radians, of an element that touches a free surface."""
    arc: float = 1.1
    """The largest angle that an element spans round a cylinder, in radians."""
    reach: float = 1.0
    """Scales the extent that stands in for an infinite body."""
    total: int = 0
    outer_total: int = 0
    """The total degrees of the `trunk`, or 0 for the full tensor-product space."""
    is_lean: bool = False
    """See `Trunk.is_lean`."""

    @property
    def trunk(self) -> Trunk | None:
        own = Trunk(self.degree, self.total, self.outer_total, self.is_lean)
        return own if self.total else None

    @property
    def wall_elements(self) -> int:
        """The number of elements through the wall in the far field."""
        return max(1, self.top_sectors // 2)

    def refined(self, factor: float) -> "MeshSettings":
        """The settings for elements that are about `factor` times smaller in every direction."""
        return replace(
            self,
            rings=max(2, round(self.rings * factor)),
            side_sectors=max(1, round(self.side_sectors * factor)),
            top_sectors=max(1, round(self.top_sectors * factor)),
            growth=self.growth ** (1 / factor),
            step=self.step / factor,
            surface=self.surface / factor,
            arc=self.arc / factor,
        )

    def for_section(self) -> "MeshSettings":
        """The settings for a long crack, whose plane mesh is so cheap that it is twice as fine."""
        return self.whole().refined(2)

    def whole(self) -> "MeshSettings":
        """The settings with the full tensor-product space in place of a trunk space."""
        return replace(self, total=0, outer_total=0, is_lean=False)

    def raised(self) -> "MeshSettings":
        """The settings for the next larger space, with smaller elements at the vertex
        singularities."""
        total = self.total and self.total + 1
        degree = total - 2 if total else self.degree + 1
        surface = self.surface / 2.5
        return replace(self.whole(), degree=degree, total=total, outer_total=total, surface=surface)

    def lower(self) -> "MeshSettings":
        """The settings one order lower, for the error estimate.

        A trunk space keeps its degree along an axis. With less, a curved element could not even
        turn as a rigid body, and a thin wall would lock.
        """
        if not self.total:
            return replace(self, degree=self.degree - 1)
        return replace(self, total=self.total - 1, outer_total=self.outer_total - 1)

    def for_ligament(self, ligament: float) -> "MeshSettings":
        """The settings for a ligament over a. The stress falls steeply from a thin one."""
        if self.total != 6 or self.step > QUALITIES["standard"].step or ligament >= NARROW:
            return self
        return replace(self, degree=self.degree + (ligament < THIN), outer_total=self.total)

    def for_measured_front(self, slant: float) -> "MeshSettings":
        """The settings for a front that is no ellipse, and meets the surface at a `slant`.

        The series of the vertex singularity holds only where the front's curvature hardly changes,
        so such a front needs a thinner boundary layer and first ring. A slant takes the singularity
        further from a square root, which needs still smaller elements round the vertex.
        """
        surface = min(self.surface, 0.1)
        if abs(slant) >= STEEP_SLANT:
            surface *= UNDERCUT_GRADING if slant < 0 else STEEP_GRADING
        return replace(self, rings=max(self.rings, 3), surface=surface, is_lean=False)

    def for_t_stress(self, ligament: float) -> "MeshSettings":
        """The settings for the T-stress, which as a derivative needs a finer mesh at the front.

        It also needs more sectors where a narrow ligament flattens the web.
        """
        return replace(
            self,
            rings=self.rings + 1,
            top_sectors=max(self.top_sectors, 2 + (ligament < NARROW)),
            step=min(self.step, 0.55),
            surface=min(self.surface, 0.1),
            is_lean=False,
        )


# Degree pays more than refinement: even `draft` is cheaper on a few elements of degree 4 than on
# more of degree 3, which are stiff in a thin wall's bending.
QUALITIES = {
    "draft": MeshSettings(
        4, top_sectors=1, growth=5.5, step=0.8, surface=0.9, arc=1.3, total=6, outer_total=6
    ),
    "standard": MeshSettings(4, total=6, outer_total=5, is_lean=True),
    # `standard` with smaller elements at a free surface, so that B is about as accurate as A.
    "balanced": MeshSettings(4, rings=3, step=0.5, surface=0.05, total=6, outer_total=6),
    "fine": MeshSettings(5, 3, growth=4.0, step=0.5, surface=0.05, arc=1.0, total=7, outer_total=7),
}

AIMS = {"standard": 0.001, "balanced": 0.001, "fine": 0.0003}
"""The relative error that each quality aims at for K at the deepest point, under a uniform and a
linear pressure."""
FRONT_LIMITS = {"draft": 0.1, "standard": 0.004, "balanced": 0.004, "fine": 0.004}
"""The largest error estimate along a front that meets a free surface, over G0. The aim of
`standard` there is 0.3%, and an estimate is usually several times the error."""

# How much finer than `standard` the elements of a lower degree must be to reach each quality.
_LOW_DEGREE_REFINEMENT = {
    2: {"draft": 2.0, "standard": 2.5, "balanced": 2.8, "fine": 3.0},
    3: {"draft": 1.15, "standard": 1.5, "balanced": 1.8, "fine": 2.0},
    4: {"fine": 1.4},
}


def choose_settings(quality: str, degree: int | None = None, refine: float = 1.0) -> MeshSettings:
    """The settings for a quality, in the cheapest space, or in the full space of a `degree`."""
    if not isinstance(quality, str) or quality not in QUALITIES:
        raise InputError(f"quality = {quality!r} is unknown; choose from {', '.join(QUALITIES)}")
    if degree is not None and (not isinstance(degree, int) or degree not in DEGREES):
        raise InputError(
            f"degree = {degree!r} must be a whole number from {DEGREES[0]} to {DEGREES[-1]}; "
            "leave it out for the cheapest one"
        )
    if not REFINEMENTS[0] <= finite("refine", refine) <= REFINEMENTS[1]:
        raise InputError(
            f"refine = {refine:g} must be from {REFINEMENTS[0]:g} to {REFINEMENTS[1]:g}; "
            "raise the degree for more accuracy"
        )
    settings = QUALITIES[quality]
    if degree is not None:
        if degree < settings.degree:
            settings = QUALITIES["standard"].refined(_LOW_DEGREE_REFINEMENT[degree][quality])
        settings = replace(settings.whole(), degree=degree)
    return settings if refine == 1 else settings.refined(refine)
