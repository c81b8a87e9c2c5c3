"""Toor's magnification factors, beside his form of fit."""

from collections.abc import Iterator

from femref.checks.papers.recipes import Paper, Recipe, coefficient, keys_of
from femref.checks.papers.tables import Entry
from femref.study import Results
from wf.errors import ComputationError


def _factors(results: Results) -> Iterator[Entry]:
    if results.fit is None:
        raise ComputationError(f"Toor's form could not be fitted: {'; '.join(results.unfitted)}")
    for solution in results.solutions():
        g = solution.geometry
        for n, fitted in enumerate(results.fit.reference(g).deepest.G[:4]):
            ours = coefficient(solution, "deepest", n)
            yield Entry(keys_of(g, "ri_t", "a_t"), f"G{n}", *ours, float(fitted))


TOOR = Paper(
    "Toor's report on stress intensity factors for fully circumferential cracks in cylinders",
    {
        "factors": Recipe(
            "G0 to G3 of inside 360-degree cracks, as in Figures 7 to 11 and equations 9 to 12",
            "toor",
            _factors,
            (
                "The report's coefficients are illegible in the copy that was used. So 'paper' is "
                "its form, A (a/t)^B exp(C a/t), fitted to femref's values. With --out, the "
                "coefficients are in toor/fit.txt.",
            ),
            needs_fit=True,
        )
    },
)
