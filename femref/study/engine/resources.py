"""What a case costs, roughly, and how many this machine can solve at a time."""

from collections.abc import Sequence

from femref import system
from femref.meshing.general import settings as general
from femref.meshing.swept.settings import choose_settings
from femref.parts.model import Model
from femref.study.definition.case import Case
from wf.errors import InputError

# Seconds on one core and peak gigabytes for a typical and for a large case of each quality.
_SECONDS = {"draft": 0.5, "standard": 1.0, "balanced": 1.7, "fine": 4.0}
_GIGABYTES = {"draft": 0.6, "standard": 1.2, "balanced": 1.7, "fine": 2.8}
_LONG_SECONDS, _LONG_GIGABYTES = 0.15, 0.25
# With Gmsh: the degrees of freedom of a typical half of a part, and the seconds for each.
_GENERAL_DOFS = {"draft": 40e3, "standard": 90e3, "balanced": 120e3, "fine": 300e3}
_SECONDS_A_DOF, _GMSH_GIGABYTES = 1e-4, 0.25
_LARGE = 2
"""The degrees of freedom of a large or a refined mesh, over those of a typical one."""


def seconds(case: Case) -> float:
    """Return the estimated time of a case on one core."""
    geometry = case.geometry
    if isinstance(geometry, Model) or (case.options.mesher == "gmsh" and not geometry.is_long):
        return _SECONDS_A_DOF * _general_dofs(case)
    if geometry.is_long:
        return _LONG_SECONDS
    # A slender crack and a thin ligament need more elements along the front.
    ligament = 1 - geometry.sizes.get("a_t", 0)
    shape = 0.8 * min(geometry.a_c, 1 / geometry.a_c) ** -0.2 * ligament**-0.15
    return _SECONDS[case.options.quality] * _effort(case) * shape * geometry.shape_type.cost


def gigabytes(case: Case) -> float:
    """Return the estimated peak memory of a case."""
    geometry = case.geometry
    options = case.options
    if isinstance(geometry, Model) or (options.mesher == "gmsh" and not geometry.is_long):
        degree = options.degree or general.QUALITIES[options.quality].degree
        return general.gigabytes(_LARGE * _general_dofs(case), degree) + _GMSH_GIGABYTES
    if geometry.is_long:
        return _LONG_GIGABYTES + _GMSH_GIGABYTES * (options.mesher == "gmsh")
    has_long_front = geometry.shape_type.cost > 1 or geometry.sizes.get("a_c", 1) < 1 / 32
    return _GIGABYTES[case.options.quality] * _effort(case) * (2.5 if has_long_front else 1)


def choose_jobs(jobs: int | None, cases: Sequence[Case]) -> int:
    """The number asked for, or else as many as the cores and the free memory allow."""
    if jobs is None:
        largest = max(map(gigabytes, cases), default=_LONG_GIGABYTES)
        return max(1, min(system.available_cores(), int(system.free_gigabytes() / largest)))
    if isinstance(jobs, bool) or not isinstance(jobs, int) or not 1 <= jobs <= 1024:
        raise InputError(
            f"jobs = {jobs!r} must be a whole number from 1 to 1024; leave it out to use as many "
            "as the cores and the memory allow"
        )
    return jobs


def _general_dofs(case: Case) -> float:
    """A guess at the size of Gmsh's mesh, which grows with each crack's slenderness."""
    geometry, options = case.geometry, case.options
    if isinstance(geometry, Model):
        ratios, copies = (
            [own["a"] / own["c"] for own in geometry.cracks],
            1 + (not geometry.symmetry),
        )
    else:
        ratios, copies = [geometry.a_c], 1
    fronts = sum(0.7 * max(ratio, 1 / ratio) ** 0.5 for ratio in ratios)
    usual = general.QUALITIES[options.quality].degree
    finer = options.refine * max(1, (options.degree or usual) / usual)
    ladder = 1 if options.tolerance is None else 2
    return _GENERAL_DOFS[options.quality] * fronts * copies * finer**3 * ladder


def _effort(case: Case) -> float:
    """The cost of the options, over that of the quality alone."""
    options = case.options
    usual = choose_settings(options.quality).degree
    higher = max(1, (options.degree or usual) / usual) ** 5
    ladder = 1 if options.tolerance is None else 3
    return options.refine**3 * higher * ladder * (2 if options.t_stress else 1)
