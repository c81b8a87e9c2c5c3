"""The sections of a record that show a crack on the diagram, and how a limit was sought."""

from wf.cracks.flaw import Flaw
from wf.drawing.style import rendered
from wf.growth.critical.assessment import Assessment
from wf.growth.critical.result import Critical
from wf.records.diagram import diagram_figure
from wf.records.section import Section, amount

_FACTOR = (
    "The load factor is the least multiple of the primary loads that takes the crack to the curve, "
    "while the secondary and the steady loads stay. The crack is acceptable if it is 1 or more."
)


def diagram_section(found: Assessment, is_limit: bool = False) -> Section:
    """Draw one crack on the diagram, and list the steps from its stresses and its K to there.

    With `is_limit` the crack is a critical one, and the picture gives no verdict.
    """
    stress, figure = found.stress_unit, diagram_figure(found)
    if is_limit:
        figure.axes[0].set_title("The crack of the result")
    facts = [("Pm", amount(found.membrane, stress)), ("Pb", amount(found.bending, stress))]
    facts += [("pipe bending, sb", amount(found.pipe_bending, stress))] * bool(found.pipe_bending)
    place = f"{found.point}, at {found.angle:.4g}" + " degrees" * found.flaw.has_depth
    facts += [
        ("reference stress, sref", amount(found.reference_stress, stress)),
        ("Lr", amount(found.Lr)),
        ("the curve there, f(Lr)", amount(found.Kr_limit)),
        ("point with the largest Kr", place),
        ("primary K, Kp", amount(found.K_primary, found.unit)),
        ("secondary K, Ks", amount(found.K_secondary, found.unit)),
        (found.criterion.correction.symbol, amount(found.correction)),
        ("Kr", amount(found.Kr)),
    ]
    text = ["These values are under the loads as given." + f" {_FACTOR}" * (not is_limit)]
    figures = [(rendered(figure), "The crack, and its path as the primary loads rise.")]
    return Section("Failure assessment diagram", text, facts, figures=figures)


def search_section(answer: Critical, flaw: Flaw) -> Section:
    """Say what a critical size or load is the root of, and where it was sought."""
    reaches = "the largest K on the front reaches the toughness"
    if answer.is_on_diagram:
        reaches = "the crack reaches the curve, by fracture or by collapse"
    if answer.factor is not None:
        loads = "primary loads" if answer.is_on_diagram else "loads"
        others = "secondary and the steady" if answer.is_on_diagram else "steady"
        text = (
            f"The factor is the least multiple of the {loads} at which {reaches}, while the "
            f"{others} loads stay as they are."
        )
        return Section("The search", [text])
    size = flaw.outline.main_size
    searched = amount([answer.searched_from, answer.searched_to], answer.length_unit)
    text = (
        f"The result is the least {size} at which {reaches}, under the loads as given. If there is "
        "none, this record shows the largest crack that was searched."
    )
    sizes = {"a": flaw.a, "c": flaw.c} if flaw.has_depth else {"c": flaw.c}
    shown = ", ".join(f"{k} = {amount(v, answer.length_unit)}" for k, v in sizes.items())
    return Section("The search", [text], [(f"range of {size}", searched), ("crack shown", shown)])
