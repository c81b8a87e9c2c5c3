"""The options that describe a `Criterion`, as they are typed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wf.cracks import typed
from wf.cracks.quantities import read_in
from wf.cracks.units import Units
from wf.errors import InputError
from wf.failure.criterion import Criterion
from wf.failure.curves import CURVES, AssessmentCurve
from wf.failure.reference_stress import FORMULAS
from wf.inputs.inputs import Inputs
from wf.inputs.options import FURTHER, Choice, Names, Option, Switch
from wf.numerics import refuse
from wf.paths import declare_input
from wf.reading.service.curves import read_curve

MATERIAL = {"yield_stress": "stress", "tensile_strength": "stress", "toughness": "K"}
"""The options of the material, with their kinds. A list may have a column for each."""
CHOICES: dict[str, Option] = {
    option.name: option
    for option in (
        Choice("code", "[default: bs7910]", f"[{'|'.join(CURVES)}]", CURVES),
        Names("primary", "A load that is primary, such as profile, or one file's name.", "LOAD"),
        Names("secondary", "A load that is secondary, as thermal and residual ones are.", "LOAD"),
        Option(
            "reference_stress",
            f"Other formulas than the code's ({', '.join(FORMULAS)}), or this crack's own value.",
            "NAME|S",
        ),
        Option("fad_curve", "Your own curve: a table of Lr and Kr.", "FILE"),
        Switch("plane_strain", "For API 579's plasticity correction.  [default: plane stress]"),
    )
}
"""The other options of a criterion, which hold for all the rows of a list."""


def declared(inputs: Inputs, given: Mapping[str, Any]) -> Inputs:
    """Return the inputs with the loads that are `given` as primary or as secondary."""
    return inputs._declaring(given.get("primary") or (), given.get("secondary") or ())


def criterion_of(
    given: Mapping[str, Any], own: Units, inputs: Inputs, required: bool = False
) -> Criterion | None:
    """Return the criterion that the options describe, in the units of the `inputs`.

    Bare numbers are in the `own` units. It is None if no option asks for one, unless `required`.
    """
    given = {k: v for k, v in given.items() if v is not None and (np.ndim(v) == 0 or len(v))}
    asking = [FURTHER["tensile_strength"], *CHOICES.values()]
    if not required and not any(given.get(o.name, False) is not False for o in asking):
        return None
    for name in MATERIAL:
        reason = (
            f"the {name.replace('_', ' ')} is missing; an assessment needs --yield-stress, "
            "--tensile-strength and --toughness"
        )
        refuse(name not in given, str, reason)
    units, young = inputs.units, inputs.values.get("young")
    formula = given.get("reference_stress")
    if formula is not None and typed.match(str(formula), FORMULAS) is None:
        if isinstance(formula, str) and typed.split_unit(formula) is None:
            typed.name("--reference-stress", formula, FORMULAS)
        formula = float(read_in("--reference-stress", formula, "stress", own, units))
    if given.get("plane_strain") and typed.match(given.get("code", ""), CURVES) != "api579":
        raise InputError("--plane-strain is for --code api579; add that, or drop this")
    path = given.get("fad_curve")
    return Criterion(
        **{k: read_in(FURTHER[k].flag, given[k], kind, own, units) for k, kind in MATERIAL.items()},
        young=None if young is None else young.to(units),
        code=given.get("code", Criterion.code),
        curve=None if path is None else _curve(path, inputs.values.get("decimal")),
        reference_stress=formula,
        plane_strain=given.get("plane_strain", False),
    )


def _curve(path: str, decimal: str | None) -> AssessmentCurve:
    declare_input(path)
    return AssessmentCurve.through(*read_curve(path, decimal), name=f"the curve of {path}")
