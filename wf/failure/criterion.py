"""The criterion: where a crack lies on the failure assessment diagram."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from wf.cracks import typed
from wf.cracks.flaw import Flaw
from wf.cracks.rows import changed
from wf.cracks.units import in_si
from wf.errors import positive, require
from wf.failure.curves import CURVES, AssessmentCurve
from wf.failure.linearisation import WallStress
from wf.failure.material import PROPERTIES, STEEL_MODULUS, Material, warn_of_strength
from wf.failure.net_section import ligament, uncracked
from wf.failure.plasticity import CORRECTIONS, PlasticityCorrection
from wf.failure.reference_stress import FORMULAS, ReferenceStress, formula_for
from wf.numerics import Array, Mask, Rows, refuse, warn_where

NOT_QUALIFIED = (
    "no standard has qualified this program; its formulas come from public transcriptions, so "
    "check them against your edition. It applies no partial safety factor"
)

_SMALLER = (1e-3, 0.2, 0.4, 0.6, 0.8, 0.9, 0.98)
"""The fractions of a crack's depth and length at which a formula is checked to be lower."""
_NO_BENDING = 1e-3
"""A Pb under this fraction of the other stresses counts as none."""


@dataclass(frozen=True, eq=False)
class AssessmentPoint:
    """Where each of some cracks lies on the diagram. The point of the front has the largest Kr."""

    reference_stress: Array
    Lr: Array
    least_Lr: Array
    """The lower bound on Lr from the statics of the uncracked body and of the ligament."""
    Kr: Array
    point: Rows
    """The index of the point of the front."""
    K_primary: Array
    K_secondary: Array
    correction: Array
    """The code's plasticity correction, rho or Phi."""
    argument: Array
    """The argument of that correction, chi or X."""
    fracture: Array
    """Kr over the curve's value."""
    collapse: Array
    """Lr, or its lower bound if that is larger, over the Lr at which the curve ends."""

    @property
    def utilisation(self) -> Array:
        """A measure that is under 1 inside the curve, and 1 on it."""
        return np.maximum(self.fracture, self.collapse)

    @property
    def mode(self) -> np.ndarray:
        """Whether a crack on the curve fails by "fracture", or by "collapse" at the curve's end."""
        return np.where(self.collapse >= self.fracture, "collapse", "fracture").astype(object)


@dataclass(frozen=True, eq=False, kw_only=True)
class Criterion(Material):
    """Fracture and plastic collapse together, by a failure assessment diagram.

    The strengths, the toughness and `young` (200 GPa by default) are in the flaw's units, and may
    be arrays. `code` is "bs7910" or "api579". It sets the plasticity correction, and the `curve`
    and the `reference_stress` unless they are given. The latter may be a `wf.ReferenceStress`, the
    name of a set of formulas ("bs7910", "api579", "pinned" or "net-section"), or the value for one
    crack under its primary loads. API 579's correction is for plane stress unless `plane_strain`.
    """

    code: str = "bs7910"
    curve: AssessmentCurve | None = None
    reference_stress: ReferenceStress | str | float | None = None
    plane_strain: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["code"] = typed.name("code", self.code, CURVES)
        require("curve", self.curve, (AssessmentCurve, type(None)), "a wf.AssessmentCurve")
        require("plane_strain", self.plane_strain, bool, "True or False")
        given, kinds = self.reference_stress, (ReferenceStress, str, Real, type(None))
        require("reference_stress", given, kinds, "a wf.ReferenceStress, a name or a stress")
        if isinstance(given, str):
            vars(self)["reference_stress"] = typed.name("reference_stress", given, FORMULAS)
        elif isinstance(given, Real):
            positive("the reference stress", given)

    @property
    def is_for_one_crack(self) -> bool:
        """Whether the reference stress is a given value, which holds at no other size."""
        return isinstance(self.reference_stress, Real)

    @property
    def assessment_curve(self) -> AssessmentCurve:
        """The user's curve, or else the code's."""
        return self.curve or CURVES[self.code]

    @property
    def correction(self) -> PlasticityCorrection:
        """The code's plasticity correction."""
        return CORRECTIONS[self.code]

    @property
    def Lr_max(self) -> Array:
        """The Lr at which the curve ends."""
        return np.minimum(self.flow_ratio, self.assessment_curve.last_Lr)

    def Kr_limit(self, Lr: Array) -> Array:
        """Return the curve's Kr. Beyond the curve's end it is the last value, and not 0."""
        Kr = np.asarray(self.assessment_curve.function(np.minimum(Lr, self.Lr_max), self), float)
        refuse(~np.isfinite(Kr), "the curve is not finite at Lr = {:g}; it must be".format, Lr)
        return np.maximum(Kr, 1e-9)

    def flattened(self, flaw: Flaw, shape: tuple[int, ...]) -> Self:
        """Return it with each property as a row over the cracks, and warn of implausible ones."""
        units, complete = flaw.units, copy(self)
        steel = STEEL_MODULUS / in_si(units.stress, "stress")
        vars(complete)["young"] = steel if self.young is None else self.young
        flat = complete._mapped(lambda values: np.broadcast_to(values, shape).ravel())
        warn_of_strength("yield stress", flat.yield_stress, units)
        warn_of_strength("tensile strength", flat.tensile_strength, units)
        reason = "the tensile strength is {:.3g} times the yield strength; check their units"
        ratio = flat.tensile_strength / flat.yield_stress
        warn_where(ratio > 4.5, reason.format, ratio)
        reason = f"young = {{:g}} {units.stress} is no metal's; give it with its unit, as in 200GPa"
        refuse((flat.young < steel / 20) | (flat.young > 5 * steel), reason.format, flat.young)
        return flat

    def take(self, rows: Rows | slice) -> Self:
        """Return a `flattened` criterion for some of its cracks."""
        return self._mapped(lambda values: values[rows])

    def _mapped(self, select: Callable[[Array], Array]) -> Self:
        other = copy(self)
        vars(other).update({name: select(getattr(self, name)) for name in PROPERTIES})
        return other

    def formula(self, flaw: Flaw) -> ReferenceStress | None:
        """Return the reference stress for this kind of crack, or None if there is none."""
        given: Any = self.code if self.reference_stress is None else self.reference_stress
        if isinstance(given, Real):
            equation = f"sref = {given:g} {flaw.units.stress} times the factor on the primary loads"
            value = float(given)
            return ReferenceStress("a given value", lambda _, s: value * s.factor, equation)
        return formula_for(given, flaw) if isinstance(given, str) else given

    def no_formula(self, flaw: Flaw) -> str:
        """Say that there is no reference stress for this kind of crack, and what to do."""
        kind = ", ".join([" ".join(flaw.kind_words), *dict(flaw.parameters).keys() & {"gap"}])
        others = [name for name in FORMULAS if formula_for(name, flaw)]
        remedy = f"choose --reference-stress {' or '.join(others)}, or " * bool(others)
        return (
            f"{self.reference_stress or self.code} has no reference stress here for a crack of the "
            f"type [{kind}]; {remedy}give your own, as a wf.ReferenceStress in Python; to "
            "assess one crack as it is, its value with --reference-stress S will do"
        )

    def covers(self, flaw: Flaw) -> Mask:
        """Tell which cracks have a reference stress, within its range."""
        formula = self.formula(flaw)
        is_in = formula is not None and (formula.holds is None or formula.holds(flaw))
        return np.broadcast_to(is_in, flaw.shape)

    def check(self, flaw: Flaw, stress: WallStress) -> None:
        """Refuse the cracks and the stresses for which there is no reference stress."""
        formula = self.formula(flaw)
        refuse(formula is None, lambda: self.no_formula(flaw))
        assert formula is not None
        remedy = "give your own to wf assess with --reference-stress S"
        if flaw.crack == "circumferential":
            remedy = f"choose --reference-stress net-section, or {remedy}"
        reason = f"the reference stress [{formula.name}] is for {formula.range}; {remedy}"
        refuse(~self.covers(flaw), str, reason)
        reason = (
            f"the reference stress [{formula.name}] has no term for bending through the wall, and "
            f"Pb is {{:.3g}} {flaw.units.stress}; declare that load secondary if it is, or give "
            "your own reference stress"
        )
        others = np.abs(stress.membrane) + stress.pipe_bending
        is_bent = np.abs(stress.bending) > _NO_BENDING * others
        refuse(is_bent & (not formula.takes_bending), reason.format, stress.bending)

    def point(self, flaw: Flaw, stress: WallStress, Kp: Array, Ks: Array) -> AssessmentPoint:
        """Place cracks on the diagram, from their primary and their secondary K [point, crack]."""
        sref = self._reference_stress(flaw, stress)
        Lr, wall = sref / self.yield_stress, self._least(flaw, stress) / self.yield_stress
        each = np.arange(len(Lr))
        point = Kp.argmax(axis=0)
        if Ks.any():
            point = self._Kr(flaw, Lr, Kp, Ks)[0].argmax(axis=0)
        Kp, Ks = Kp[point, each], Ks[point, each]
        Kr, correction, argument = self._Kr(flaw, Lr, Kp, Ks)
        return AssessmentPoint(
            sref, Lr, wall, Kr, point, Kp, Ks, correction, argument,
            fracture=Kr / self.Kr_limit(Lr), collapse=np.maximum(Lr, wall) / self.Lr_max,
        )  # fmt: skip

    def _reference_stress(self, flaw: Flaw, stress: WallStress) -> Array:
        formula = self.formula(flaw)
        assert formula is not None
        sref = np.broadcast_to(formula.function(flaw, stress), flaw.shape)
        reason = (
            f"the reference stress [{formula.name}] is {{:g}}; it must be finite and not negative"
        )
        refuse(~((sref >= 0) & (sref < np.inf)), reason.format, sref)
        return sref

    def _least(self, flaw: Flaw, stress: WallStress) -> Array:
        """The reference stress that statics demands, whatever the formula gives."""
        formula, least = self.formula(flaw), uncracked(flaw, stress)
        if formula and formula.least:
            least = np.maximum(least, formula.least(flaw, stress))
        return np.maximum(least, ligament(flaw, stress))

    def _Kr(self, flaw: Flaw, Lr: Array, Kp: Array, Ks: Array) -> tuple[Array, Array, Array]:
        """Kr, the plasticity correction and its argument.

        With no primary load, Kp / Lr is that of a uniform stress with G = 1. Where the primary
        load does not open the crack, chi is infinite.
        """
        root_length = np.maximum(Ks, 0) / (self.yield_stress * flaw.units.K_factor)
        with np.errstate(all="ignore"):
            chi = np.where(Kp > 0, Ks * Lr / Kp, np.inf)
        chi = np.where(Ks > 0, np.where(Lr > 0, chi, root_length / flaw.normaliser), 0)
        size, b = flaw.a if flaw.has_depth else flaw.c, 3 if self.plane_strain else 1
        Phi0 = np.sqrt(1 + root_length**2 / (2 * np.pi * b * size))
        return self.correction.function(Kp / self.toughness, Ks / self.toughness, Lr, chi, Phi0)

    def warn(self, flaw: Flaw, stress: WallStress, at: AssessmentPoint) -> None:
        """Warn where a point of the diagram rests on a formula that is doubtful there."""
        own, formula = self.correction, self.formula(flaw)
        assert formula is not None
        reason = (
            f"the secondary stress dominates: {own.argument} is {{:.3g}}, and {own.symbol} is "
            f"meant for up to {own.limit:g}; {own.beyond}"
        )
        warn_where(at.argument > own.limit, reason.format, at.argument)
        reason = (
            "Kr is lowered by a compressive secondary stress; take that credit only if the stress "
            "is certain, and cannot relax"
        )
        warn_where(at.K_secondary < -0.01 * np.abs(at.K_primary), reason.format)
        reason = (
            "the pipe's moment enters the reference stress by the collapse of the whole section, "
            "which is statics and not BS 7910's formula, and a deep crack's ligament yields "
            "sooner; for that more cautious check, give the bending stress as --membrane"
        )
        warn_where(formula.uses_net_section & (stress.pipe_bending > 0), reason.format)
        reason = (
            "the loads close the whole front, so only collapse is assessed; check their signs, "
            "since a moment that closes this crack opens one on the other side of the pipe"
        )
        warn_where(at.K_primary + at.K_secondary < 0, reason.format)
        reason = "the reference stress counts the cladding as base metal"
        warn_where("clad" in dict(flaw.parameters) and not self.is_for_one_crack, reason.format)
        sizes = ["a"] * flaw.has_depth + ["c"] * (not flaw.is_long)
        smaller = (changed(flaw, {k: f * getattr(flaw, k)}) for k in sizes for f in _SMALLER)
        with np.errstate(all="ignore"):
            values = [np.broadcast_to(formula.function(one, stress), flaw.shape) for one in smaller]
        highest = np.fmax.reduce(values)
        reason = (
            f"the reference stress [{formula.name}] is {{:.2%}} higher for a smaller crack than "
            "for this one, so by it a larger crack can carry more load; do not rely on that"
        )
        is_falling = highest > at.reference_stress * (1 + 1e-6)
        excess = highest / np.maximum(at.reference_stress, np.finfo(float).tiny) - 1
        warn_where(is_falling, reason.format, excess)


def warn_if_wall_governs(at_failure: AssessmentPoint, fails: Mask | bool = True) -> None:
    """Warn where a crack `fails`, and statics gives a lower collapse load than the formula does."""
    reason = (
        "by statics, the uncracked body or the ligament collapses under a lower load than the "
        "reference stress gives for this crack; that lower load is taken, and Lr does not show it"
    )
    is_wall = (at_failure.mode == "collapse") & (at_failure.least_Lr > at_failure.Lr * 1.000001)
    warn_where(is_wall & fails, reason.format)
