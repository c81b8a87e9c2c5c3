"""The section of a record that states a failure assessment's properties, defaults and equations."""

from collections.abc import Sequence

from wf.cracks.flaw import Flaw
from wf.failure.criterion import NOT_QUALIFIED, Criterion
from wf.failure.net_section import LIGAMENT, NET_SECTION, UNCRACKED
from wf.growth.reporting import without_warnings
from wf.records.section import Section, amount, sentence

_ACCEPTANCE = (
    "Lr = sref / sy. A crack is inside the curve while Kr is under f(Lr) at every point of its "
    "front, and Lr is under Lr_max. It fails by fracture where Kr reaches f(Lr), and by collapse "
    "where Lr, or its lower bound by statics, reaches Lr_max. Kp and Ks are the K of the primary "
    "and of the secondary loads at one point. Only the primary loads enter sref"
)
_LINEARISATION = (
    "Pm = (1/t) integral of s(x) dx and Pb = (6/t^2) integral of s(x) (t/2 - x) dx, over the "
    "uncracked wall, for the primary stress s at the depth x. A stress that varies along the crack "
    "counts at the worst of 9 sections, by 3 |Pm| + 2 |Pb|. The built-in formulas take the "
    "magnitudes of Pm and Pb"
)
_HOOP = (
    "Pm = p Ri / t, and Pb = p/2 for a crack inside and -p/2 for one outside. Only API 579's "
    "formula keeps that sign"
)
_ALONG_AXIS = "Pm = p Ri^2 / (Ro^2 - Ri^2) with closed ends and 0 with open ones, and Pb = 0"
_MOMENT = (
    "M = sb pi (Ro^4 - Ri^4) / (4 Ro), for the largest outer-fibre stress sb of the pipe's "
    "bending. For collapse the crack is taken to lie where that stress is greatest, and th is c "
    "over the radius of the cracked surface"
)


def criterion_section(criterion: Criterion, flaws: Flaw | Sequence[Flaw]) -> Section:
    """State all that a criterion applies to these cracks, which are in the criterion's units.

    Give a flaw of each kind that was assessed. A property that is an array is given by its range.
    """
    flaws = [flaws] if isinstance(flaws, Flaw) else flaws
    units, curve, correction = flaws[0].units, criterion.assessment_curve, criterion.correction
    with without_warnings():  # The answer has already given them.
        flat = criterion.flattened(flaws[0], criterion.shape)
    default = ", the default" * (criterion.young is None)
    facts = [
        ("yield strength, sy", amount(flat.yield_stress, units.stress)),
        ("tensile strength, su", amount(flat.tensile_strength, units.stress)),
        ("toughness, Kmat", amount(flat.toughness, units.K)),
        ("Young's modulus, E", f"{amount(flat.young, units.stress)}{default}"),
        ("code", criterion.code + ", the default" * (criterion.code == Criterion.code)),
        ("end of the curve, Lr_max", amount(flat.Lr_max)),
    ]
    if criterion.code == "api579":
        state = "plane strain, b = 3" if criterion.plane_strain else "plane stress, b = 1"
        facts.append(("plastic zone", state + ", the default" * (not criterion.plane_strain)))
    end = "Lr_max = (sy + su) / (2 sy), where sref is the flow stress (sy + su) / 2"
    if curve.last_Lr < float("inf"):
        end += f", or the curve's last Lr, {curve.last_Lr:g}, if that is less"
    equations = [
        ("acceptance", _ACCEPTANCE, ""),
        (f"curve: {curve.name}", curve.equation or "a function in Python", curve.source),
        ("end of the curve", end, "two transcriptions of the codes"),
        *(row for flaw in flaws for row in _reference_stress(criterion, flaw)),
        ("plasticity correction", _correction(criterion), correction.source),
        ("linearisation", _LINEARISATION, ""),
        *(row for flaw in flaws for row in _cylinder(flaw)),
        ("uncracked body", UNCRACKED, "statics; this check is not from a code"),
    ]
    if any(flaw.component.is_cylinder for flaw in flaws):
        equations.append(("ligament", LIGAMENT, "statics; this check is not from a code"))
    has_section = any(NET_SECTION in equation for _, equation, _ in equations)
    if not has_section and any(flaw.component.takes_pipe_bending for flaw in flaws):
        equations.append(("whole section", f"{NET_SECTION}. Uncracked, a is 0", "statics"))
    return Section(
        "Failure criterion",
        [sentence(NOT_QUALIFIED)],
        facts,
        list(dict.fromkeys(equations)),
        notes=["Each source says how many public transcriptions of the code agreed."],
    )


def _reference_stress(criterion: Criterion, flaw: Flaw) -> list[tuple[str, str, str]]:
    formula = criterion.formula(flaw)
    if formula is None:
        return []
    equation = formula.equation or "a function in Python"
    equation += f". It is for {formula.range}" * bool(formula.range)
    return [(f"reference stress: {formula.name}", equation, formula.source)]


def _correction(criterion: Criterion) -> str:
    own = criterion.correction
    return (
        f"{own.equation}. It is meant for {own.argument} up to {own.limit:g}; beyond that, "
        f"{own.beyond}. With no primary load, Kp / Lr is that of a uniform stress with G = 1"
    )


def _cylinder(flaw: Flaw) -> list[tuple[str, str, str]]:
    """How a pressure and a moment enter the reference stress."""
    body = flaw.component
    if flaw.ri is None:
        return []
    if body.is_cylinder and not body.takes_pipe_bending:
        return [("pressure on an axial crack", _HOOP, "")]
    moment = [("pipe bending", _MOMENT, "statics")] * body.takes_pipe_bending
    sphere = ". An uncracked sphere collapses by p / (2 ln(Ro / Ri))" * (not body.is_cylinder)
    return [("pressure", _ALONG_AXIS + sphere, "statics"), *moment]
